"""The invented files in `cases/turbines`. Each once gave a wrong answer, or a wrong cause."""

import json
from pathlib import Path

import pytest

import airledger
from airledger.errors import InvalidInputError
from support.helpers import codes
from support.turbines import emissions, listed, text_of

CASES = Path(__file__).parents[1] / "cases/turbines"
KKKK = {"subpart": "kkkk-4-hour"}


def analysed(ledger, name, *others, **limits):
    return ledger.analyze_turbines(CASES / name, *others, limits={"nsps_limit": 25} | limits)


def message_of(run, code):
    (finding,) = (finding for finding in run.findings if finding.code == code and finding.severity == "warning")
    return finding.message


@pytest.fixture
def plan(shared_data):
    return shared_data / "hourly/monitoring_plan_54_SCT1.json"


def test_with_no_heat_input_the_files_own_mass_is_used(local):
    run = analysed(local, "campd-nox-only-zero-heat.csv")
    assert run.units[0].nox_tons == pytest.approx(0.060)
    assert "MASS_FROM_FILE" in codes(run.findings)


def test_a_mass_that_differs_from_the_files_is_a_warning(local):
    run = analysed(local, "campd-mass-differs.csv")
    assert run.units[0].nox_tons == pytest.approx(0.060)
    assert "0.12 tons" in message_of(run, "MASS_DIFFERS")


def test_low_mass_emitter_hours_are_not_monitored(local):
    run = analysed(local, "campd-lme.csv", nsps_limit=75)
    (unit,) = run
    assert (unit.valid_hours, unit.nsps.unmonitored_hours, unit.nsps_untested_hours) == (0, 6, 6)
    assert unit.nox_tons == pytest.approx(6 * 350 / 2000)
    assert "LME" in message_of(run, "NOT_MONITORED")


def test_a_rate_calculated_from_a_substitute_mass_is_downtime(local):
    (unit,) = analysed(local, "campd-sub.csv", nsps_limit=75)
    assert (unit.downtime_hours, unit.nsps_excess_hours, unit.nsps_untested_hours) == (6, 0, 6)


def test_a_download_without_indicators_is_tested_with_a_warning(local):
    run = analysed(local, "campd-no-indicator.csv")
    assert (run.units[0].nsps_excess_hours, run.units[0].nox_tons) == (3, pytest.approx(0.600))
    assert codes(run.findings, "warning") == ["QUALITY_UNKNOWN"]


def test_blank_hours_are_missing(local):
    run = analysed(local, "campd-blank-off-season.zip")
    assert run.units[0].years[0].missing_hours == 5088
    assert "5,088" in message_of(run, "BLANK_HOURS")


def test_a_shared_stack_leaves_out_only_its_unit(local):
    run = analysed(local, "campd-one-shared-stack.csv")
    assert [(unit.unit, unit.operating_hours) for unit in run] == [("CT1", 4)]
    assert [(unit.oris, unit.unit) for unit in run.left_out] == [("99001", "CT2"), ("99002", "1")]
    assert codes(run.findings, "warning") == ["SHARED_STACK"] * 2
    assert "Unit 99001/CT2 was not analysed. NOx is monitored at" in text_of(run, "excess", agency_copy=True)


@pytest.mark.parametrize(("fuel", "excess"), [("PRG", 0), ("process gas", 0), ("DSL", 3)])
def test_campds_fuel_names_match_their_codes(local, fuel, excess):
    run = analysed(local, "campd-process-gas.csv", nsps_fuel_limits={fuel: 75})
    assert run.units[0].nsps_excess_hours == excess
    assert codes(run.findings, "warning") == (["FUEL_LIMIT_UNUSED"] if excess else [])


def test_a_combined_cycles_load_is_doubted_where_it_counts(local):
    run = local.analyze_turbines(CASES / "campd-combined-cycle.csv", limits_file=CASES / "kkkk-lb-mwh.toml")
    assert "may omit the steam turbine" in message_of(run, "LOAD_MAY_OMIT_STEAM")
    assert not codes(analysed(local, "campd-combined-cycle.csv").findings, "warning")


def test_ids_that_differ_in_leading_zeros_can_be_joined(local, site):
    path = CASES / "unit-leading-zeros.csv"
    apart = local.analyze_turbines(path, limits={"nsps_limit": 25}, save_as="apart", saving={"site": site})
    assert [unit.nsps_excess_hours for unit in apart] == [5, 5]
    assert "'99001/002001' and '99001/2001'" in message_of(apart, "SIMILAR_UNIT_IDS")
    toml = airledger.File("limits.toml", b'nsps_limit = 25\nsame_units = { "99001/002001" = "2001" }')
    for run in (
        local.analyze_turbines(path, limits_file=toml),
        local.load_turbine_analysis(site, "apart", same_units={"002001": "2001"}, save_as="joined"),
        local.load_turbine_analysis(site, "joined"),
    ):
        assert [(unit.unit, unit.nsps_excess_hours) for unit in run] == [("2001", 13)]
        assert not codes(run.findings, "warning")


@pytest.mark.parametrize(("name", "average"), [("modc21.json", 22.5), ("modc14.json", (4 * 5.9 / 1.9 + 27) / 4)])
def test_modc_21_is_a_valid_zero_and_14_takes_the_cap(local, plan, name, average):
    (unit,) = analysed(local, name, plan, **KKKK)
    assert (unit.invalid_hours, unit.downtime_hours, unit.nsps_excess_hours) == (0, 0, 0)
    assert unit.nsps.highest_average == pytest.approx(average)


def test_kkkk_has_no_iso_correction(local):
    run = analysed(local, "ppm28.csv", **KKKK, iso_factor=0.85)
    assert run.units[0].nsps_excess_hours == 3
    assert "KKKK has no ISO" in message_of(run, "ISO_NOT_APPLIED")
    (unit,) = analysed(local, "ppm28.csv", **KKKK, iso_factor=0.85, iso_applies="both", permit_limit=25)
    assert (unit.nsps_excess_hours, unit.permit_excess_hours) == (3, 0)


def test_under_kkkk_an_hour_without_load_is_downtime(local):
    (unit,) = analysed(local, "no-mw.csv", **KKKK, permit_limit=25)
    assert (unit.downtime_hours, unit.nsps.unmonitored_hours, unit.permit.unmonitored_hours) == (2, 2, 0)
    assert analysed(local, "no-mw.csv").units[0].downtime_hours == 0


def test_averages_are_rounded_to_the_limits_digits_on_request(local):
    runs = [analysed(local, "ppm25-3.csv", **KKKK, **asked) for asked in ({}, {"round_to_limit": True})]
    assert [run.units[0].nsps_excess_hours for run in runs] == [3, 0]


@pytest.mark.parametrize(("whole_hours", "total", "excess"), [(False, 3, 2.25), (True, 12, 9)])
def test_the_60_7_report_has_one_basis(local, whole_hours, total, excess):
    """Nine of twelve quarter-hours are excess. The turbine tool's percent divides 9 by 3."""
    run = analysed(local, "part-hours.csv", nsps_limit=75, whole_hours=whole_hours)
    test = run.units[0].nsps
    assert (test.total_duration, test.excess_duration, test.excess_duration_pct) == (total, excess, 75)
    assert test.excess_pct == 300
    assert "Share of operating time 75.00%" in text_of(run, "excess")


@pytest.mark.parametrize("has_plan", [True, False])
def test_appendix_e_rates_are_called_estimates(local, plan, has_plan):
    run = analysed(local, "appendix-e.json", *([plan] if has_plan else []))
    assert "Appendix E estimates" in message_of(run, "NOT_MONITORED")
    assert set(run.hours()["reason"].tolist()) == {12}


def test_campds_api_json_is_read(local):
    """0.2 lb/MMBtu is 54.3 ppm."""
    records = json.loads((CASES / "campd-api.json").read_text())
    wrapped = airledger.File("a.json", json.dumps({"items": records}).encode("utf-16"))
    for source in (CASES / "campd-api.json", wrapped):
        (unit,) = local.analyze_turbines(source, limits={"nsps_limit": 25})
        assert (unit.oris, unit.unit, unit.state, unit.nsps_excess_hours) == ("99001", "CT1", "ID", 3)
        assert unit.nox_tons == pytest.approx(0.600)


def test_pudls_parquet_is_read_in_standard_time(local):
    run = analysed(local, "pudl-columns.parquet")
    (unit,) = run
    assert (unit.nsps_excess_hours, unit.nox_tons, unit.first_hour) == (3, pytest.approx(0.600), "2018-07-01 01:00")
    assert codes(run.findings, "warning") == ["TIME_ZONE_ASSUMED"]
    pacific = local.analyze_turbines(CASES / "pudl-columns.parquet", limits={"nsps_limit": 25}, utc_offset_hours=-8)
    assert (pacific.units[0].first_hour, codes(pacific.findings, "warning")) == ("2018-07-01 00:00", [])


def test_the_older_json_monitoring_plan_is_read(local, shared_data):
    older = shared_data / "hourly/monitoring_plan_54_SCT5_older_layout.json"
    filing = airledger.File("q1.json", json.dumps(emissions("SCT5")).replace("M9H", "M5H").encode())
    run = local.analyze_turbines(filing, older, limits={"permit_limit": 9})
    assert codes(run.findings) == ["LAYOUT_UNVERIFIED"]
    assert listed(run.hours()["permit_value"]) == [pytest.approx(21.4 * 5.9 / 5.3)]
    with pytest.raises(InvalidInputError, match="wet"):
        local.analyze_turbines(filing, airledger.File("plan.json", older.read_bytes().replace(b'"F-5"', b'"19-2"')))
