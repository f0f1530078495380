"""The general checks, each on a sound plant with one fault put in; and acknowledgements."""

import re
from pathlib import Path

import pytest

import airledger
from airledger import types as t
from airledger.errors import InvalidInputError, NotFoundError, RefusedError
from support.helpers import codes, csv_file

ROOT = Path(__file__).resolve().parents[2]
PLACE = {"latitude_deg": 30, "longitude_deg": -93}
STACK = {"height_ft": 50, "diameter_ft": 2, "velocity_ft_per_s": 50, "flow_acfm": 9425}
ON_PATH = {"source_id": "B", "point_id": "S"}
SOUND = {
    "inventory": t.Inventory(year=2025, account={"coordinates": PLACE}),
    "source": t.Source(source_id="B", status="active", schedule={"weeks_per_year": 30}),
    "process": t.Process(
        source_id="B",
        process_id="P",
        scc="10200602",
        status="active",
        activity={"throughput": 100, "throughput_unit": "ton"},
    ),
    "point": t.Point(point_id="S", kind="stack", stack=STACK, coordinates=PLACE),
    "path": t.Path(**ON_PATH),
    "device": t.ControlDevice(device_id="D", efficiency={"voc_pct": 90}),
    "link": t.PathDevice(**ON_PATH, device_id="D"),
    "emission": t.Emission(**ON_PATH, process_id="P", pollutant_id="VOC", factor={"value": 1, "unit": "ton/ton"}),
}


def plant(*more, **changes):
    return [*(record.replace(**changes.get(name, {})) for name, record in SOUND.items()), *more]


def rows(**tons):
    """Further emissions of the process."""
    return [
        SOUND["emission"].replace(
            pollutant_id=name.replace("_", "-"),
            factor={"value": value / 100, "unit": "ton/ton", "status": "controlled"},
        )
        for name, value in tons.items()
    ]


def found(inventory, **options):
    return {f.code: f.severity for f in inventory.check(**options).findings if f.severity != "info"}


FAULTS = [
    (plant(), {}),
    (plant(path={"flow_pct": 80}), {"FLOW_SUM": "error"}),
    (plant(link={"feeding_device_id": "D"}), {"CONTROL_CYCLE": "error"}),
    (plant(emission={"control_pcts": [90]}), {}),
    (plant(emission={"control_pcts": [80]}), {"CONTROL_PATH_MISMATCH": "warning"}),
    (plant(emission={"ignore_path_controls": True}), {"CONTROL_PATH_MISMATCH": "warning"}),
    (plant(emission={"pollutant_id": "CO", "control_pcts": [80]}), {"CONTROL_WITHOUT_DEVICE": "warning"}),
    (plant(emission={"control_pcts": [90], "capture_pct": 80}, path={"capture_pct": 80}), {}),
    (
        plant(emission={"control_pcts": [90]}, path={"capture_pct": 80}),
        {"PATH_CAPTURE_NOT_USED": "warning", "CONTROL_PATH_MISMATCH": "warning"},
    ),
    (plant(path={"process_id": "P"}, link={"process_id": "P"}), {}),
    (
        plant(
            t.Emission(**ON_PATH, pollutant_id="CO", uncontrolled_tons=1),
            path={"process_id": "P"},
            link={"process_id": "P"},
        ),
        {"CONTROL_NOT_REACHED": "warning"},
    ),
    (
        plant(t.Point(point_id="T"), t.Path(source_id="B", process_id="P", point_id="T")),
        {"CONTROL_NOT_REACHED": "warning"},
    ),
    (plant(emission={"method": "measured"}), {"CONTROL_TWICE": "warning"}),
    (plant(device={"efficiency": {"voc_pct": 0.9}}), {"CONTROL_RANGE": "warning"}),
    (
        plant(device={"efficiency": {"voc_pct": 100}}),
        dict.fromkeys(("CONTROL_RANGE", "CONTROL_COMPLETE", "ZERO_EMISSIONS"), "warning"),
    ),
    (plant(device={"efficiency": None}), {"DEVICE_NO_POLLUTANT": "warning"}),
    (plant(device={"status": "idle"}), {"DEVICE_NOT_OPERATING": "error"}),
    (
        plant(
            SOUND["device"].replace(device_id="E", capture_pct=80),
            t.PathDevice(**ON_PATH, device_id="E", feeding_device_id="D"),
        ),
        {"CAPTURE_NOT_USED": "warning"},
    ),
    (plant(t.Source(source_id="C")), {"NO_EMISSIONS": "warning"}),
    (plant(t.Source(source_id="C", status="idle")), {}),
    (plant(t.Process(source_id="B", process_id="Q")), {"NO_EMISSIONS": "warning"}),
    (
        plant(t.Source(source_id="C"), t.Emission(source_id="C", pollutant_id="CO", uncontrolled_tons=1)),
        {"NO_RELEASE_POINT": "warning"},
    ),
    (plant(point={"status": "shut_down"}), {"EMITS_WHILE_SHUT": "warning", "NO_SHUTDOWN_DATE": "warning"}),
    (plant(point={"status": "shut_down", "status_date": "2025-06-01"}), {}),
    (
        plant(source={"status": "shut_down", "status_date": "2024-12-31"}),
        {"EMITS_WHILE_SHUT": "error", "PARENT_NOT_OPERATING": "warning"},
    ),
    (plant(t.Point(point_id="T", agency_id="S")), {"AGENCY_ID_REPEATED": "error", "TWIN_RECORD": "warning"}),
    (plant(point={"stack": STACK | {"height_ft": 1400}}), {"POINT_RANGE": "warning"}),
    (plant(point={"stack": STACK | {"height_ft": 1.5}}), {"POINT_RANGE": "warning"}),
    (plant(point={"stack": STACK | {"flow_acfm": 10000}}), {"STACK_FLOW": "warning"}),
    (plant(point={"coordinates": PLACE | {"longitude_deg": 93}}), {"POINT_FAR_FROM_SITE": "warning"}),
    (
        plant(point={"coordinates": {"utm_zone": 15, "utm_easting_m": 501000, "utm_northing_m": 3318785}}),
        {"POINT_FAR_FROM_SITE": "warning"},
    ),
    (plant(source={"seasons": {"summer_pct": 50, "fall_pct": 50}}), {"SEASONS_TOO_FEW": "warning"}),
    (plant(source={"schedule": {"hours_per_year": 8784}}), {"SCHEDULE_RANGE": "warning"}),
    (plant(emission={"activity": {"sulfur_pct": 15}}), {"FUEL_RANGE": "warning"}),
    (plant(emission={"method": "estimate"}), {"NO_EXPLANATION": "warning"}),
    (plant(emission={"ozone_lb_per_day": 132}), {}),  # 10.098 tons in 153 days, of 10
    (plant(emission={"ozone_lb_per_day": 133}), {"OZONE_ABOVE_ANNUAL": "warning"}),
    (plant(*rows(TOLUENE=6, BENZENE=4)), {}),
    (plant(*rows(TOLUENE=6, BENZENE=5)), {"SPECIES_ABOVE_TOTAL": "warning"}),
    (plant(*rows(TOLUENE=6, BENZENE=5), emission={"convention": "itemised"}), {}),
    (plant(*rows(HAP=1, TOLUENE=2)), {"SPECIES_ABOVE_TOTAL": "warning"}),
    (plant(*rows(PM=1, PB=2)), {"SPECIES_ABOVE_TOTAL": "warning"}),
    (plant(*rows(PM10=5, PM25=5, PM10_FIL=2, PM_CON=3)), {}),
    (plant(*rows(PM10=5, PM10_FIL=6)), {"PM_PART_ABOVE": "error"}),
    (plant(*rows(PM10=9, PM25=5, PM10_FIL=2, PM_CON=3)), {"PM_PARTS_SUM": "error"}),
    (plant(*rows(PM_FIL=2)), {"PM_SIZES_MISSING": "warning"}),
    (plant(*rows(HF=2, FLUORIDES=1)), {"HF_ABOVE_FLUORIDES": "warning"}),
    (plant(emission={"pollutant_id": "NMOC"}), {"NMOC_WITHOUT_VOC": "warning"}),
    (plant(*rows(RADIONUCLIDES=1)), {"RADIONUCLIDES_IN_TONS": "warning"}),
    (plant(SOUND["emission"].replace(point_id=None)), {"POLLUTANT_TWICE": "warning"}),
    (plant(t.Emission(pollutant_id="VOC", reported_tons=10)), {"SITE_TOTAL_BESIDE_SOURCES": "warning"}),
    (plant(t.Emission(pollutant_id="CO", reported_tons=10)), {}),
    (
        plant(SOUND["process"].replace(process_id="Q"), SOUND["emission"].replace(process_id="Q")),
        {"SCC_REPEATED": "warning"},
    ),
]


@pytest.mark.parametrize(("records", "expected"), FAULTS, ids=["+".join(expected) or "sound" for _, expected in FAULTS])
def test_each_fault_and_no_other(local, records, expected):
    assert found(local.unstored(records)) == expected


def activity(throughput, unit="ton"):
    return {"activity": {"throughput": throughput, "throughput_unit": unit}}


@pytest.mark.parametrize(
    ("records", "expected"),
    [
        (plant(), {"YEAR_SAME"}),
        (plant(process=activity(119)), set()),
        (plant(process=activity(80)), {"YEAR_CHANGE", "YEAR_THROUGHPUT"}),
        (plant(process=activity(210_000, "lb")), {"YEAR_BASIS"}),
        (plant(emission={"pollutant_id": "CO"}), {"YEAR_DROPPED"}),
        (plant(t.Source(source_id="C", status="idle")), {"YEAR_SAME", "NEW_NOT_OPERATING"}),
    ],
)
def test_against_the_previous_year(local, records, expected):
    previous = local.unstored(plant(inventory={"year": 2024}))
    assert set(found(local.unstored(records), previous=previous)) == expected


@pytest.mark.parametrize(
    ("changes", "fields"),
    [
        ({"quantity": 119}, []),
        ({"quantity": 120}, ["quantity"]),
        ({"quantity": 1, "unit": "Mgal"}, ["unit"]),
        ({"fuel": "lpg"}, ["fuel"]),
    ],
)
def test_fuel_against_the_previous_year(local, changes, fields):
    use = t.FuelUse(source_id="B", fuel="kerosene", quantity=100, unit="gal")
    previous = local.unstored(plant(use, inventory={"year": 2024}))
    findings = local.unstored(plant(use.replace(**changes))).check(previous=previous).findings
    assert [finding.field for finding in findings if finding.code == "YEAR_FUEL"] == fields


def test_a_fuel_against_its_scc(tmp_path):
    sccs = {"10200602": "Natural Gas", "10100222": "Subbituminous Coal", "10200701": "Process Gas"}
    uses = {
        "A": ("10200602", "natural-gas"),
        "B": ("10200602", "diesel"),
        "C": ("10100222", "bituminous"),
        "D": ("10200701", "propane"),
    }
    with airledger.local(tmp_path) as ledger:
        for scc, text in sccs.items():
            ledger.collection(t.SourceClassification).create(scc=scc, description=f"Boilers; {text}")
        inventory = ledger.inventory("X", 2025)
        inventory.write(
            [t.Source(source_id=key, scc=scc) for key, (scc, _) in uses.items()]
            + [t.FuelUse(source_id=key, fuel=fuel) for key, (_, fuel) in uses.items()]
        )
        flagged = [f.resource.rpartition("/")[2][0] for f in inventory.check().findings if f.code == "FUEL_NOT_FOR_SCC"]
    assert flagged == ["B", "C"]


def test_notes_on_what_a_draft_lacks(local):
    notes = {"FACTOR_NOT_CITED", "SITE_DETAILS"}
    assert notes <= set(codes(local.unstored(plant()).check().findings, "info"))
    whole = plant(
        t.Contact(contact_id="1"),
        inventory={"account": {"primary_naics": "325211"}},
        emission={"factor": {"value": 1, "unit": "ton/ton", "citation": "Invented"}},
    )
    assert not notes & set(codes(local.unstored(whole).check().findings))


def test_a_plain_spreadsheet_has_no_errors_or_warnings(local, site):
    table = ("source,pollutant,throughput,throughput_unit,factor,factor_unit,control_pct", "B,PM10,5,ton,2,lb/ton,90")
    local.import_file(csv_file(*table), site=site, year=2025)
    assert found(local.inventory(site, 2025)) == {}


def test_acknowledgements_are_kept_until_the_figures_change(ledger, site):
    for year, tons in ((2022, 99), (2023, 10), (2025, 15)):
        lines = (f"{source},NOx,{tons},cems" for source in "AB")
        ledger.import_file(csv_file("source,pollutant,tons,method", *lines), site=site, year=year)
    inventory = ledger.inventory(site, 2025)

    def reasons():
        return [f.acknowledgement for f in inventory.check().findings if f.code == "YEAR_CHANGE"]

    (warning,) = inventory.acknowledge("YEAR_CHANGE", "A second shift", source="B").findings
    assert "from 10 tons in 2023 to 15" in warning.message
    assert reasons() == ["", "A second shift"]
    assert len(inventory.acknowledge("YEAR_CHANGE", withdraw=True).findings) == 1
    assert not inventory.acknowledge(warning, withdraw=True).change.counts
    assert reasons() == ["", ""]
    inventory.acknowledge("YEAR_CHANGE", "Sales rose")
    inventory.emissions.update(next(iter(inventory.emissions)), reported_tons=150)
    assert reasons() == ["", "Sales rose"]


def test_only_a_warning_can_be_acknowledged_and_only_with_a_reason(local, site):
    inventory = local.inventory(site, 2025)
    inventory.write(plant(path={"flow_pct": 80}, emission={"method": "estimate"}))
    with pytest.raises(RefusedError, match="must be fixed"):
        inventory.acknowledge("FLOW_SUM", "No time")
    with pytest.raises(InvalidInputError, match="reason"):
        inventory.acknowledge("NO_EXPLANATION", " ")
    with pytest.raises(NotFoundError, match="NO_EXPLANATION"):
        inventory.acknowledge("NO_SUCH", "Why not")


def test_a_real_ozone_rate_above_the_annual_total(cli, tmp_path, shared_data):
    heading, *lines = (shared_data / "texas/stars_site_totals.csv").read_bytes().splitlines()
    (tmp_path / "site.csv").write_bytes(b"\n".join([heading, *(line for line in lines if b"JE0040F" in line)]))
    cli("import", "site.csv")
    printed = cli("check", "JE0040F", 2022, "--all").stdout
    assert re.search(r"warning: SO2.* 1,557,771 lb/day for 153 days is 119,169 tons.*OZONE_ABOVE_ANNUAL", printed)
    assert "more of" not in printed


def test_caers_paths_that_are_cited_and_absent(local, site, shared_data):
    local.import_file(shared_data / "caers/sawmill_2018.json", site=site)
    assert "CONTROL_PATH_ABSENT" in codes(local.inventory(site, 2018).check().findings)


def test_the_docs_answer_all_forty_of_caers_checks_with_real_codes(local):
    table = (ROOT / "docs/checks.md").read_text(encoding="utf-8").partition("## Against EPA's CAERS")[2]
    assert re.findall(r"^\| (\d+) \|", table, re.M) == [str(number) for number in range(1, 41)]
    assert set(re.findall(r"`([A-Z_]+)`", table)) <= {code for check in local.checks() for code in check.codes}
