"""Limits, corrections, data status and events. Expected values are worked by hand."""

import numpy as np
import pytest

import airledger
from airledger.errors import InvalidInputError
from support.helpers import codes, csv_file
from support.turbines import listed, row, series, table

EQUATION = {"nsps_equation": "a1", "heat_rate_kj_per_wh": 12}
AMBIENT = {
    "ambient_temperature_k": 270,
    "humidity_g_per_g": 0.015,
    "reference_pressure_mmhg": 760,
    "observed_pressure_mmhg": 720,
}


def hours_of(ledger, file, **limits):
    return ledger.analyze_turbines(file, limits=limits, hourly=True).hours()


@pytest.mark.parametrize(("nitrogen", "ppm"), [(0.015, 90), (0.05, 110), (0.1, 130), (0.25, 140.05), (0.3, 140)])
def test_the_nitrogen_allowance_goes_by_fuel(local, nitrogen, ppm):
    file = table([row(0, fuel="PNG"), row(1, fuel="DSL"), row(2, fuel="png+dsl")])
    hours = hours_of(local, file, **EQUATION, nitrogen_pct={"DSL": nitrogen, "PNG": 0.2})
    assert listed(hours["nsps_limit"]) == [90, ppm, ppm]


def test_the_second_equation_with_an_entered_allowance(local):
    limits = EQUATION | {"nsps_equation": "a2", "nitrogen_allowance_pct": {"DSL": 0.005005}}
    assert listed(hours_of(local, series(1, fuel="DSL"), **limits)["nsps_limit"]) == [230.05]


@pytest.mark.parametrize(
    ("applies", "expected"), [("nsps", (24, 60.677966)), ("permit", (20, 72.813559)), ("both", (24, 72.813559))]
)
def test_o2_and_iso_corrections(local, applies, expected):
    limits = {"nsps_limit": 75, "permit_limit": 9, "permit_o2_pct": 3, "iso_factor": 1.2, "iso_applies": applies}
    hours = hours_of(local, series(10, o2=17.95), **limits)
    assert (hours["nsps_value"][0], hours["permit_value"][0]) == pytest.approx(expected)


def test_a_calculated_iso_factor(local):
    """1.027402 for pressure, 1.179075 for humidity and 1.103784 for temperature."""
    assert hours_of(local, series(10), nsps_limit=75, **AMBIENT)["nsps_value"][0] == pytest.approx(13.3711, abs=1e-4)


def test_the_o2_cap_is_optional(local):
    values = [hours_of(local, series(1.9, o2=20), nsps_limit=75, o2_cap=cap)["nsps_value"][0] for cap in (False, True)]
    assert values == pytest.approx([1.9 * 5.9 / 0.9, 5.9])


def test_ppm_and_rate_follow_from_each_other_and_say_so(local):
    rates = table([row(0, "", o2="", rate=0.1), row(1, "", o2="", rate=0.1, fuel="DSL"), row(2, "", o2="", rate=0)])
    run = local.analyze_turbines(rates, limits={"nsps_limit": 75})
    assert listed(run.hours()["nsps_value"]) == pytest.approx([27.145, 25.727, 0], abs=1e-3)
    run_ppm = local.analyze_turbines(series(21.4, o2=15.6), limits={"permit_limit": 1, "permit_units": "lb/mmbtu"})
    assert run_ppm.hours()["permit_value"][0] == pytest.approx(0.08776, abs=1e-5)
    assert ("PPM_DERIVED" in codes(run.findings), "RATE_DERIVED" in codes(run_ppm.findings)) == (True, True)


def test_reason_codes_apply_only_to_what_a_limit_needs(local):
    good = {"rate": 0.1, "heat": 500}
    faults = [{"modc": 40}, {"ppm": ""}, {"ppm": 0}, {"o2": ""}, {"o2": 20.9}, {"heat": 0}, {"time": 1.5}, {"modc": 30}]
    file = table(row(n, **good | fault) for n, fault in enumerate([*faults, {"time": 0.5}]))
    assert hours_of(local, file, nsps_limit=75)["reason"].tolist() == [2, 4, 5, 6, 7, 0, 0, 0, 0]
    assert hours_of(local, file, permit_limit=1, permit_units="lb/mmbtu")["reason"].tolist() == [2] + [0] * 8
    hours = hours_of(local, file, nsps_limit=75, permit_limit=49.9, permit_units="lb/hr")
    assert hours["reason"].tolist()[5:] == [9, 10, 0, 0]
    assert hours["status"].tolist()[4:] == ["invalid_for_nsps", *["invalid_for_permit"] * 2, "downtime", "valid"]
    assert (hours["permit_value"][8], hours["nox_lb"][8], hours["excess"][8]) == (50, 25, "P")


@pytest.mark.parametrize(
    ("limits", "code"),
    [
        ({"nsps_equation": "a1"}, "HEAT_RATE_MISSING"),
        (EQUATION | {"heat_rate_kj_per_wh": 14.5}, "HEAT_RATE_OUT_OF_RANGE"),
        (EQUATION | {"heat_rate_kj_per_wh": 6.9}, "HEAT_RATE_OUT_OF_RANGE"),
        (EQUATION | {"nitrogen_allowance_pct": {"DSL": 0.0005}}, "ALLOWANCE_OUT_OF_RANGE"),
        (EQUATION | {"nitrogen_pct": {"DSL": -1}}, "NITROGEN_OUT_OF_RANGE"),
        (EQUATION | {"nsps_limit": 75}, "LIMITS_CONFLICT"),
        ({"nsps_limit": float("nan")}, "NSPS_LIMIT_OUT_OF_RANGE"),
        ({"permit_limit": 0.5}, "PERMIT_PPM_OUT_OF_RANGE"),
        ({"permit_limit": 1.1, "permit_units": "lb/mmbtu"}, "PERMIT_RATE_OUT_OF_RANGE"),
        ({"permit_limit": 1000, "permit_units": "lb/hr"}, "PERMIT_MASS_RATE_OUT_OF_RANGE"),
        ({"permit_limit": 9, "permit_o2_pct": 20.5}, "REFERENCE_O2_OUT_OF_RANGE"),
        ({"permit_limit": 9, "period_hours": 5}, "PERIOD_NOT_SUPPORTED"),
        ({"permit_fuel_limits": {"DSL": 42}}, "FUEL_WITHOUT_LIMIT"),
        ({"period_hours": 3}, "LIMITS_INCOMPLETE"),
        ({"iso_factor": 1.6}, "ISO_FACTOR_OUT_OF_RANGE"),
        (AMBIENT | {"ambient_temperature_k": 205}, "ISO_FACTOR_OUT_OF_RANGE"),
        (AMBIENT | {"ambient_temperature_k": 25}, "TEMPERATURE_OUT_OF_RANGE"),
        (AMBIENT | {"humidity_g_per_g": 0.5}, "HUMIDITY_OUT_OF_RANGE"),
        (AMBIENT | {"reference_pressure_mmhg": 700}, "REFERENCE_PRESSURE_OUT_OF_RANGE"),
        (AMBIENT | {"observed_pressure_mmhg": 830}, "OBSERVED_PRESSURE_OUT_OF_RANGE"),
    ],
)
def test_bad_limits_are_refused(local, limits, code):
    with pytest.raises(InvalidInputError) as failure:
        local.analyze_turbines(series(10, fuel="PNG"), limits=limits)
    assert codes(failure.value.findings, "error") == [code]


def test_repeated_hours_count_once_and_conflicting_ones_are_invalid(local):
    rows = [row(0), row(1), row(0), row(1, 99, time=0.5, fuel="DSL"), row(2)]
    runs = [local.analyze_turbines(table(order), limits={"permit_limit": 20}) for order in (rows, rows[::-1])]
    assert runs[0].units == runs[1].units
    assert (runs[0].units[0].operating_time, runs[0].hours()["reason"].tolist()) == (3, [0, 1, 0])
    assert codes(runs[0].findings) == ["DUPLICATE_HOURS", "CONFLICTING_HOURS"]


def test_a_limit_that_tests_nothing_says_so(local):
    run = local.analyze_turbines(series(50, 50, 50, 50, o2=""), limits={"nsps_limit": 25})
    assert codes(run.findings) == ["NOTHING_TESTED"]
    assert (run.units[0].invalid_hours, run.units[0].permit_excess_hours, run.units[0].nox_tons) == (4, None, None)


def test_o2_given_as_a_fraction_is_doubted(local):
    assert codes(local.analyze_turbines(series(9, 9, o2=0.15), limits={"permit_limit": 9}).findings) == [
        "O2_IMPLAUSIBLE"
    ]


@pytest.mark.parametrize(
    ("first", "last", "found", "tons"),
    [
        ("2025-01-01", "2025-01-01", [], 0.6),
        ("2024-12-31", None, ["PERIOD_NOT_COVERED"], 0.6),
        (None, "2025-06-30", ["PERIOD_NOT_COVERED"], 0.6),
        ("2025-07-01", None, ["NO_HOURS_IN_PERIOD"], None),
    ],
)
def test_dates_beyond_the_data_are_pointed_out(local, first, last, found, tons):
    file = series(*[9] * 24, rate=0.1, heat=500)
    run = local.analyze_turbines(file, limits={"permit_limit": 9}, first_date=first, last_date=last)
    assert (codes(run.findings), run.units[0].nox_tons) == (found, tons)


def test_a_limits_file_by_unit_with_options_ahead_of_it(local):
    text = 'permit_limit = 9\nnsps_limit = 75\n[units.B]\npermit_limit = 0.5\npermit_units = "lb/MMBtu"\n'
    text += "[units.X]\no2_cap = true"
    file, limits_file = table([row(0, unit="A"), row(0, unit="B")]), airledger.File("limits.toml", text.encode())
    run = local.analyze_turbines(file, limits_file=limits_file, limits={"nsps_limit": 50})
    assert [(unit.nsps.limit[:2], unit.permit.limit) for unit in run] == [
        ("50", "9 ppm at 15% O2"),
        ("50", "0.5 lb/MMBtu"),
    ]
    assert "UNIT_NOT_IN_DATA" in codes(run.findings)
    with pytest.raises(InvalidInputError, match="Did you mean permit_limit") as failure:
        local.analyze_turbines(
            file, limits_file=airledger.File("l.toml", b'permit_limt = 9\n[units.A]\nnsps_limit = "x"')
        )
    assert [finding.location.column for finding in failure.value.findings] == ["permit_limt", "units.A.nsps_limit"]


EVENTS = csv_file(
    "unit,start,end,kind,cause,note",
    "GT1,2025-01-01 00:20,2025-01-01 01:00,Startup,,Cold start",
    "GT1,2025-01-01 03:00,2025-01-01 03:01,,control equipment,",
    ",2025-01-01 05:00,2025-01-01 06:00,,calibration,",
)


def test_events_explain_excess_and_are_left_out_of_the_permit_test_on_request(local):
    file = table([*(row(n, ppm) for n, ppm in enumerate([50, 12, 5, 30, 5])), row(5, modc=11), row(6, "")])
    run = local.analyze_turbines(file, limits={"permit_limit": 9}, events=EVENTS)
    found = [(e.start[11:], e.end[11:], round(e.highest_average, 9), e.kinds, e.notes) for e in run.episodes]
    assert found == [("00:00", "02:00", 50, ["startup"], ["Cold start"]), ("03:00", "04:00", 30, [], [])]
    test = run.units[0].permit
    assert {c.cause: c.hours for c in test.excess_causes} == {None: 1, "startup_shutdown": 1, "control_equipment": 1}
    assert {c.cause: c.hours for c in test.unmonitored_causes} == {None: 1, "calibration": 1}
    limits = {"permit_limit": 9, "period_hours": 2, "exclude_events": True, "nsps_limit": 20}
    hours = local.analyze_turbines(file, limits=limits, events=EVENTS).hours()
    assert (listed(hours["permit_average"])[:3], hours["nsps_average"][3]) == ([None, 12, 8.5], 24.25)
    assert codes(local.analyze_turbines(file, limits=limits).findings, "warning") == ["NO_EVENTS"]


@pytest.mark.parametrize(("excess", "down", "full"), [(1, 9, False), (2, 0, True), (0, 10, True)])
def test_the_full_report_is_due_from_1_and_5_percent(local, excess, down, full):
    hour = np.arange(200)
    columns = {"unit": "A", "time": np.datetime64("2025-01-01T00") + hour, "operating_time": 1, "o2_pct": 15}
    columns |= {"nox_ppm": np.where(hour < excess, 50, 5), "modc": np.where(hour >= 200 - down, 6, 1)}
    assert local.analyze_turbine_hours(columns, limits={"permit_limit": 9}).units[0].permit.needs_full_report == full


@pytest.mark.parametrize(
    "wrong",
    [
        {"hour": [24]},
        {"date": [None]},
        {"time": ["2025-01-01T00:00-06:00"]},
        {"nox_pmm": [1]},
        {"nox_ppm": ["x"]},
        {"unit": ""},
        {"nox_ppm": np.inf},
    ],
)
def test_bad_arrays_are_refused(local, wrong):
    with pytest.raises(InvalidInputError, match=r"column|outside"):
        local.analyze_turbine_hours({"unit": "A", "date": ["2025-01-01"], "hour": [0], "operating_time": [1]} | wrong)
