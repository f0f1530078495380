"""What is missing or unknown never passes for idle, compliant or monitored."""

import pytest

from support.helpers import codes, csv_file
from support.turbines import edr, edr_hour, row, series, table, text_of

CAMPD = (
    "Facility ID,Unit ID,Date,Hour,Operating Time,Gross Load (MW),NOx Mass (lbs),NOx Mass Measure Indicator,"
    "NOx Rate (lbs/mmBtu),NOx Rate Measure Indicator,Heat Input (mmBtu),Primary Fuel Type,Secondary Fuel Type"
)
KKKK = {"subpart": "kkkk-4-hour", "nsps_limit": 25}
BLANK = row(1, "", time="", o2="")


def campd(**units):
    return csv_file(CAMPD, *(f"7,{unit},2025-01-01,0,1,{cells}" for unit, cells in units.items()))


@pytest.mark.parametrize(
    ("rows", "dates"),
    [([BLANK], {}), ([row(0, time=0), BLANK], {}), ([row(0)], {"first_date": "2025-08-01"})],
)
def test_missing_hours_are_not_tested(local, site, rows, dates):
    run = local.analyze_turbines(table(rows), limits={"nsps_limit": 25}, save_as="a", saving={"site": site}, **dates)
    form = text_of(run, "excess", agency_copy=True)
    assert run.units[0].nsps.not_tested
    assert "Total excess emissions Not tested Total monitor downtime No data" in form
    assert "gave valid data" not in form
    assert ("no usable hours" in form) == (len(rows) == 1)
    assert [saved.nsps_excess_hours for saved in local.turbine_analyses(site)] == [None]


def test_an_idle_unit_has_no_excess(local):
    run = local.analyze_turbines(series(0, time=0), limits={"nsps_limit": 25})
    assert not run.units[0].nsps.not_tested
    assert "Total excess emissions 0.00" in text_of(run, "excess")


def test_the_form_as_csv_names_unit_test_period_and_limit(local):
    limits = {"nsps_limit": 25, "permit_limit": 2.5, "permit_digits": 3}
    run = local.analyze_turbines(series(9, 9, 9, 9), limits=limits, first_date="2025-01-01", last_date="2025-03-31")
    text = run.render("csv", "excess")[0].data.decode()
    for words in ("Unit GT1: NSPS limit: Causes", "2025-01-01 to 2025-03-31", "4.00 hours", "tested: 3.", "2.50 ppm"):
        assert words in text


def test_a_dead_meter_is_kkkk_downtime(local):
    file = campd(A="0,50,,0.1,Measured,500,,", B="9,50,,0.1,Measured,0,,", C=",50,,0.1,Measured,500,,")
    run = local.analyze_turbines(file, limits=KKKK)
    assert [unit.downtime_hours for unit in run] == [0, 1, 1]
    assert "DOWNTIME_NOT_CHECKED" not in codes(run.findings)
    assert local.analyze_turbines(edr(edr_hour(0)), limits=KKKK).units[0].downtime_hours == 0  # EDRs give no load


def test_compliant_means_that_every_test_was_made(local):
    run = local.analyze_turbines(series(9, 9, 9, 9), limits={"nsps_limit": 25, "permit_limit": 99})
    assert run.hours()["excess"].tolist() == ["U", "U", "U", "C"]
    assert len(run.render("csv", excess="compliant")[0].data.splitlines()) == 1 + 1


def test_a_blank_rate_with_a_substitute_mass_is_downtime(local):
    run = local.analyze_turbines(campd(A="9,50,Substitute,,,500,,", B="9,50,Measured,,,500,,"), limits=KKKK)
    assert [(unit.downtime_hours, unit.invalid_hours) for unit in run] == [(1, 0), (0, 1)]


@pytest.mark.parametrize(("named", "warns"), [("DSL,PNG", True), ("DSL+PNG,", True), ("PNG,DSL", False)])
def test_a_second_fuel_with_a_lower_limit(local, named, warns):
    limits = {"permit_limit": 9, "permit_fuel_limits": {"DSL": 42}}
    run = local.analyze_turbines(campd(A=f"9,50,,0.1,Measured,500,{named}"), limits=limits)
    assert ("SECOND_FUEL_LIMIT_LOWER" in codes(run.findings, "warning")) == warns


def test_a_joined_unit_answers_to_its_old_id(local):
    file = table([row(0, unit="001"), row(1, unit="1"), row(0, unit="2")])
    run = local.analyze_turbines(file, units=["001"], same_units={"001": "1"})
    assert [(unit.unit, unit.operating_hours) for unit in run] == [("1", 2)]
