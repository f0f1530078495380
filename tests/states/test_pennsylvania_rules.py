"""Each rule of DEP's guide, on both sides of its limit."""

import pytest

from airledger import types
from airledger.errors import RefusedError
from states.books import imported, refusals, tables
from states.station import BLOWDOWNS, DEHYS, ENGINES, FUGITIVES, HEATERS, PIGGING, PRINTED, PUMPS, TANKS, station
from support.helpers import codes

MOST = 99_999_999
FLARED = {"Controlled": "Y", "Control Type": "Flared", "Total Hours of Controlled": 1}
LIMITS = [
    # sheet, heading, its column, values that pass, values that fail, code
    (PIGGING, "Type", "B", ["Launch", "receiving"], ["Sending"], "PA_CHOICE"),
    (PIGGING, "Chamber Length", "C", [0.5], [-1], "PA_RANGE"),
    (PIGGING, "Compressibility", "H", [1], [0], "PA_RANGE"),
    (PIGGING, "# of Events", "I", [0], [1.5], "PA_WHOLE_NUMBER"),
    (ENGINES, "Engine Make", "B", ["x" * 25], ["x" * 26], "PA_LENGTH"),
    (ENGINES, "Engine Model", "C", ["x" * 25], ["x" * 26], "PA_LENGTH"),
    (ENGINES, "Engine Model Year", "D", ["1999"], [99, 20155], "PA_LENGTH"),
    (ENGINES, "Engine Type", "E", ["Lean Burn"], ["Turbine"], "PA_CHOICE"),
    (ENGINES, "Number of Engines", "F", [99], [100], "PA_RANGE"),
    (ENGINES, "Fuel Type", "G", ["Propane"], [None], "PA_REQUIRED"),
    (ENGINES, "Total Fuel", "H", [0.01, 999_999.99], [0, 1_000_000], "PA_RANGE"),
    (ENGINES, "Fuel %", "I", [0, 99.99], [-0.01, 100], "PA_RANGE"),
    (ENGINES, "Total hp", "J", [0, 999_999.99], [1_000_000], "PA_RANGE"),
    (ENGINES, "Average Load", "K", [0.01, 100], [0, 100.01], "PA_RANGE"),
    (ENGINES, "Total Hours", "L", [17520], [17521], "PA_PERIOD"),
    (ENGINES, "Total Hours", "L", [0], [10.5], "PA_WHOLE_NUMBER"),
    (ENGINES, "Total Hours", "L", ["14000"], ["14.000"], "AMBIGUOUS_NUMBER"),
    (ENGINES, "Emissions Factor", "M", ["x" * 50], ["x" * 51], "PA_LENGTH"),
    (ENGINES, "Type of Control", "N", ["x" * 50, None], ["x" * 51], "PA_LENGTH"),
    (HEATERS, "Heater/", "B", [8760], [8761], "PA_PERIOD"),
    (HEATERS, "Total MMBTU", "C", [0.01, 99_999.99], [0, 100_000], "PA_RANGE"),
    (TANKS, "Unit Type", "B", ["Impoundments", "Pressurized Vessels"], ["Drum"], "PA_CHOICE"),
    (TANKS, "Number of Units", "C", [999], [1000], "PA_RANGE"),
    (TANKS, "Total Hours Operated", "D", [1], [1.5], "PA_WHOLE_NUMBER"),
    (TANKS, "Controlled", "E", ["n"], [None], "PA_REQUIRED"),
    (DEHYS, "Gas Processed", "B", [1, MOST], [0, MOST + 1], "PA_RANGE"),
    (DEHYS, "Dehydration Unit", "C", [1, MOST], [0, MOST + 1], "PA_RANGE"),
    (DEHYS, "Actual Operating", "D", [1, 8760], [8761], "PA_PERIOD"),
    (DEHYS, "Actual Lean", "E", [1], [3.5], "PA_WHOLE_NUMBER"),
    (PUMPS, "Condensate", "C", [0, MOST], [-1, MOST + 1], "PA_RANGE"),
    (PUMPS, "Unit Type", "D", ["Pumps", "Valves"], ["Motors"], "PA_CHOICE"),
    (PUMPS, "Number of Devices", "E", [999], [1000], "PA_RANGE"),
    (PUMPS, "Total Operated", "F", [26280], [26281], "PA_PERIOD"),
    (BLOWDOWNS, "Number of Blowdowns", "B", [1, 999], [0, 1000], "PA_RANGE"),
    (BLOWDOWNS, "Purpose", "C", ["Test"], [None], "PA_REQUIRED"),
    (BLOWDOWNS, "Average Blowdown rate", "D", [1, MOST], [0, MOST + 1], "PA_RANGE"),
    (BLOWDOWNS, "Average Blowdown Length", "E", [1], [0.25], "PA_RANGE"),
    (FUGITIVES, "AIMS", "A", ["701", "701 – Piping"], ["702 - Piping"], "PA_SOURCE"),
    (FUGITIVES, "Component Count", "D", [1, 999_999], [0, 1_000_000], "PA_RANGE"),
    (FUGITIVES, "Operating Days", "E", [1, 365], [366], "PA_PERIOD"),
]


def test_values_at_each_limit_are_imported(local, site):
    sheets = {}
    for title, heading, _, good, _, _ in LIMITS:
        sheets.setdefault(title, []).extend({heading: value} for value in good)
    rows = imported(local, site, station(sheets)).midstream().rows
    assert len(rows) == sum(map(len, sheets.values()))


def test_values_beyond_each_limit_are_all_named_and_nothing_is_stored(local, site):
    sheets, expected = {}, []
    for title, heading, column, _, bad, code in LIMITS:
        for value in bad:
            sheets.setdefault(title, []).append({heading: value})
            expected.append((code, title, f"{column}{len(sheets[title]) + 1}"))
    assert sorted(refusals(local, site, station(sheets))) == sorted(expected)
    assert site not in [stored.site_id for stored in local.sites]


@pytest.mark.parametrize(
    ("summary", "days"),
    [({"AQ": 2024}, 366), ({"AQ": 2100}, 365), ({"Start Date": "7/1/2025", "End Date": "7/31/2025"}, 31)],
)
def test_the_period_bounds_hours_and_days(local, site, summary, days):
    sheets = {
        DEHYS: [{"Actual Operating": days * 24}, {"Actual Operating": days * 24 + 1}],
        FUGITIVES: [{"Operating Days": days}, {"Operating Days": days + 1}],
    }
    assert refusals(local, site, station(sheets, summary)) == [
        ("PA_PERIOD", DEHYS, "D3"),
        ("PA_PERIOD", FUGITIVES, "E3"),
    ]


def test_a_control_needs_its_type_its_hours_and_for_other_a_comment(local, site):
    other = FLARED | {"Control Type": "Other"}
    rows = [FLARED, {"Controlled": "Y"}, FLARED | {"Total Hours of Controlled": 17521}, other]
    assert refusals(local, site, station({TANKS: rows, BLOWDOWNS: [other]})) == [
        ("PA_CONTROL", TANKS, "F3"),
        ("PA_CONTROL", TANKS, "G3"),
        ("PA_CONTROL", TANKS, "G4"),
        ("PA_COMMENT", TANKS, "F5"),
        ("PA_CHOICE", BLOWDOWNS, "G2"),
    ]
    explained = imported(local, site, station({TANKS: [other]}, {"Report": "A carbon bed."}))
    assert [row.control_type for row in explained.collection(types.VesselRow)] == ["Other"]


def test_an_override_is_all_or_none(local, site):
    own = {f"{label} Tons": 0 for label in PRINTED}
    file = station({FUGITIVES: [{}, own, own | {"Methane Tons": None}]})
    assert refusals(local, site, file) == [("PA_OVERRIDE", FUGITIVES, "G4")]


def test_a_draft_is_kept_but_not_exported_unless_forced(local, site):
    draft = imported(local, site, station({DEHYS: [{"Actual Operating": 9000}]}), options={"draft": "yes"})
    (found,) = (finding for finding in draft.check("PA").findings if finding.code == "PA_PERIOD")
    assert (found.severity, found.location.sheet, found.location.cell) == ("error", DEHYS, "D2")
    with pytest.raises(RefusedError, match="DEP's rules"):
        draft.export("pa-midstream")
    forced = draft.export("pa-midstream", force=True)
    assert tables(forced)[DEHYS][0]["Actual Operating Hours (hrs)"] == 9000
    assert codes(forced.findings) == ["PA_PERIOD"]


def test_a_copied_year_is_held_to_its_own_period(local, site):
    imported(local, site, station({FUGITIVES: [{"Operating Days": 366}]}, {"AQ": 2024})).copy_to(2025)
    assert "PA_PERIOD" not in codes(local.inventory(site, 2024).check("PA").findings)
    assert codes(local.inventory(site, 2025).check("PA").findings, "error") == ["PA_PERIOD"]
