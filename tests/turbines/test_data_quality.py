"""Hours that are estimated, blank, untested or short of a parameter, and units that are left out."""

import csv
import io
import json

import openpyxl
import pandas
import pytest

import airledger
from airledger import types
from airledger.errors import InvalidInputError, RefusedError
from support.helpers import codes, csv_file
from support.turbines import edr, edr_hour, emissions, listed, row, series, table, text_of

CAMPD = (
    "Facility ID,Unit ID,Date,Hour,Operating Time,Gross Load (MW),NOx Mass (lbs),NOx Mass Measure Indicator,"
    "NOx Rate (lbs/mmBtu),NOx Rate Measure Indicator,Heat Input (mmBtu),Heat Input Measure Indicator"
)
KKKK = {"subpart": "kkkk-4-hour", "nsps_limit": 25}


def campd(*cells):
    return csv_file(CAMPD, *(f"7,A,2025-01-01,{hour},{rest}" for hour, rest in enumerate(cells)))


def test_only_a_calculated_rate_takes_the_masss_indicator(local):
    pairs = ["Measured,0.1,CALC", "Measured and Substitute,0.1,Calculated", "Other,0.1,Calculated"]
    pairs += ["Substitute,0.1,Measured", "Calculated,0.1,Substitute", "Calculated,0.1,Calculated"]
    run = local.analyze_turbines(campd(*(f"1,9,50,{pair},500," for pair in pairs)), limits={"permit_limit": 50})
    assert run.hours()["status"].tolist() == ["valid", "downtime", "invalid", "valid", "downtime", "valid"]
    assert codes(run.findings, "warning") == ["QUALITY_UNKNOWN"]


def test_a_download_with_mass_and_no_rate(local):
    file = csv_file(
        "Facility ID,Unit ID,Date,Hour,Op Time,NOx Mass (lbs),Heat Input (mmBtu)", "7,A,2025-01-01,0,.5,25,250"
    )
    hours = local.analyze_turbines(file, limits={"permit_limit": 40, "permit_units": "lb/hr"}).hours()
    assert (listed(hours["permit_value"]), listed(hours["nox_lb"])) == ([50], [25])


def test_differences_in_mass_do_not_cancel_and_zero_heat_is_told(local):
    run = local.analyze_turbines(campd(*(f"1,9,{lb},,0.1,Measured,500," for lb in (40, 60)), "1,9,,,0.1,Measured,0,"))
    assert {"MASS_DIFFERS", "MASS_UNDERSTATED"} <= set(codes(run.findings, "warning"))


def test_a_blank_row_is_missing_in_any_layout_and_yields_to_a_full_one(local):
    file = table([row(0, "", time="", o2=""), row(0), row(1, "", time="", o2=""), row(2, time=0), row(3, time="")])
    for run in (local.analyze_turbines(file), local.analyze_turbine_hours(pandas.read_csv(io.BytesIO(file.data)))):
        assert (run.units[0].operating_hours, run.units[0].years[0].missing_hours) == (2, 8760 - 3)
        assert codes(run.findings)[:3] == ["NO_LIMIT", "BLANK_HOURS", "OPERATING_TIME_UNUSABLE"]
    nothing = local.analyze_turbines(campd(",,,,,,,"), limits=KKKK)
    assert (nothing.units[0].nox_tons, "BLANK_HOURS" in text_of(nothing, "full")) == (None, True)


def test_an_hour_of_unknown_length_counts_whole_in_the_60_7_report(local):
    test = local.analyze_turbines(table([row(0, 50, time=""), row(1, 5)]), limits={"permit_limit": 9}).units[0].permit
    assert (test.excess_duration, test.total_duration) == (1, 2)


def test_the_full_report_goes_by_the_chosen_basis(local):
    """One tenth of an hour is 0.2% of 49.1 hours. Counted whole, it is 2% of 50."""
    file = table([row(0, 50, time=0.1), *(row(n, 5) for n in range(1, 50))])
    runs = [local.analyze_turbines(file, limits={"permit_limit": 9, "whole_hours": whole}) for whole in (False, True)]
    assert [run.units[0].permit.needs_full_report for run in runs] == [False, True]


def test_modc_14_and_21_hold_only_in_their_own_hours(local):
    file = table([row(0, 1.9, o2=21, modc=14), row(1, 0.9, o2=20, modc=1), row(2, 0, modc=21), row(3, 0, modc=1)])
    assert listed(local.analyze_turbines(file, limits={"permit_limit": 9}).hours()["permit_value"]) == [
        5.9,
        5.9,
        0,
        None,
    ]
    zeroed = edr_hour(0, ppm=0)
    zeroed["201"] = zeroed["201"][:29] + "21"
    assert local.analyze_turbines(edr(zeroed), limits={"permit_limit": 9}).units[0].valid_hours == 1


def test_kkkk_downtime_covers_substitute_heat_but_not_zero_load_or_absent_columns(local):
    file = campd("1,0,50,,0.1,Measured,500,Measured", "1,9,50,,0.1,Measured,500,Substitute", "1,,50,,0.1,Measured,500,")
    bare = csv_file("oris,unit,date,hour,operating_time,nox_ppm,o2_pct", "7,A,2025-01-01,3,1,9,15", name="bare.csv")
    run = local.analyze_turbines(file, bare, limits=KKKK)
    assert run.hours()["status"].tolist() == ["valid", "downtime", "downtime", "valid"]
    assert codes(run.findings).count("DOWNTIME_NOT_CHECKED") == 2
    assert run.units[0].nsps.highest_average == pytest.approx((3 * 27.145 + 9) / 4, abs=1e-3)
    run = local.analyze_turbines(series(9, 9, 9, 9), limits=KKKK)
    assert (run.units[0].downtime_hours, codes(run.findings)[:2]) == (4, ["PARAMETER_BLANK", "DOWNTIME_NOT_CHECKED"])


@pytest.mark.parametrize(
    ("limit", "digits", "within", "above"),
    [
        (25, None, 25.49, 25.5),
        (2.0, None, 2.04, 2.05),
        (2, 1, 2.49, 2.5),
        (2.5, 3, 2.504, 2.505),
        (100, None, 100.4, 100.5),
        (100, 2, 104.9, 105),
        (0.43, None, 0.4349, 0.435),
    ],
)
def test_rounding_to_a_limits_digits(local, limit, digits, within, above):
    limits = {"permit_limit": limit, "permit_digits": digits, "round_to_limit": None if digits else True}
    limits["permit_units"] = "ppm" if limit > 1 else "lb/mmbtu"
    run = local.analyze_turbines(table(row(n, x, rate=x) for n, x in enumerate((within, above))), limits=limits)
    assert run.hours()["excess"].tolist() == ["C", "P"]
    assert codes(run.findings) == ([] if digits else ["DIGITS_ASSUMED"])


def test_each_fuels_limit_has_its_own_digits(local):
    file = table([row(0, 2.6, fuel="PNG"), row(1, 42.4, fuel="DSL")])
    limits = {"permit_fuel_limits": {"PNG": 2.5, "DSL": 42}, "round_to_limit": True}
    assert local.analyze_turbines(file, limits=limits).hours()["excess"].tolist() == ["P", "C"]


@pytest.mark.parametrize(
    "settings",
    [
        {"limits": {"permit_limit": 2.25, "permit_digits": 2}},
        {"limits": {"permit_fuel_limits": {"DSL": 42, "Diesel Oil": 25}}},
        {"same_units": {"A": "B", "B": "C"}},
        {"same_units": {"1/A": "2/B"}},
    ],
)
def test_settings_that_contradict_themselves_are_refused(local, settings):
    with pytest.raises(InvalidInputError) as failure:
        local.analyze_turbines(series(9), **settings)
    assert codes(failure.value.findings) == ["LIMITS_CONFLICT"]


def test_no_report_shows_zero_excess_for_a_unit_that_was_not_tested(local, site):
    run = local.analyze_turbines(series(9, 9, modc=11), limits={"nsps_limit": 25}, save_as="a", saving={"site": site})
    assert "1 not tested" in repr(run)
    assert "Total excess emissions Not tested" in text_of(run, "excess")
    book = openpyxl.load_workbook(io.BytesIO(run.render("xlsx")[0].data))
    assert any("Not tested" in cells for sheet in book for cells in sheet.values)
    hours, summary = (list(csv.DictReader(io.StringIO(f.data.decode("utf-8-sig")))) for f in run.render("csv"))
    assert (hours[0]["excess"], summary[0]["nsps_excess_hours"], summary[0]["nsps_untested_hours"]) == ("U", "", "2")
    assert [saved.nsps_excess_hours for saved in local.turbine_analyses(site)] == [None]


def test_many_untested_hours_are_a_warning(local):
    run = local.analyze_turbines(table(row(24 * day) for day in range(31)), limits=KKKK | {"subpart": "kkkk-30-day"})
    assert (run.units[0].nsps_untested_hours, "HOURS_NOT_TESTED" in codes(run.findings)) == (29, True)


def test_a_wet_unit_is_left_out_of_a_saved_analysis_and_is_never_posted(local, site):
    wet = airledger.File("q1.json", json.dumps(emissions(basis="W")).encode())
    local.analyze_turbines(wet, series(9, heat=500), save_as="a", saving={"site": site})
    run = local.load_turbine_analysis(site, "a")
    assert ([unit.unit for unit in run], [unit.cause.code for unit in run.left_out]) == (["GT1"], ["WET_BASIS"])
    with pytest.raises(InvalidInputError, match="Say which unit"):
        local.inventory(site, 2025).post_turbine_nox("a")


def test_arrays_of_only_units_that_cannot_be_analysed_are_refused(local):
    columns = {"unit": ["01", "1"], "date": "2025-01-01", "hour": [0, 1], "operating_time": 1, "fuel": "PNG"}
    with pytest.raises(InvalidInputError, match="Unit 1 cannot be analysed") as failure:
        local.analyze_turbine_hours(columns, limits={"permit_fuel_limits": {"DSL": 42}}, same_units={"01": "1"})
    assert [finding.severity for finding in failure.value.findings] == ["error"]


def test_a_low_mass_emitters_filing_is_posted_as_an_estimate(local, site):
    hour = {"unitId": "T1", "date": "2025-01-01", "hour": 0, "operatingTime": 0.5}
    hour["derivedHourlyValueData"] = [{"parameterCode": "NOXM", "adjustedHourlyValue": 100}]
    filing = {"orisCode": 54, "quarter": 1, "hourlyOperatingData": [hour]}
    local.analyze_turbines(airledger.File("q1.json", json.dumps(filing).encode()), save_as="a", saving={"site": site})
    inventory = local.inventory(site, 2025)
    inventory.write([types.Source(source_id="T1")])
    with pytest.raises(RefusedError, match="no row"):
        inventory.post_turbine_nox("a")
    posted = inventory.post_turbine_nox("a", allow_missing_hours=True)
    assert (posted.nox_tons, codes(posted.findings)) == (0.05, ["NOT_MONITORED"])
    assert [emission.method for emission in inventory.emissions] == ["estimate"]


def test_pudl_with_zoned_times_single_precision_and_its_early_names(local):
    hours = pandas.DataFrame(
        {"operating_datetime_utc": pandas.date_range("2025-01-01 06:00", periods=2, freq="h", tz="UTC")}
    )
    hours = hours.assign(
        plant_id_eia=7, unitid="A", operating_time_hours=0.5, nox_mass_lbs=25.1, heat_content_mmbtu=251
    )
    hours = hours.assign(nox_mass_measurement_code=["Calculated", "Substitute"]).astype({"nox_mass_lbs": "float32"})
    known = hours.assign(state="OK")
    for data in (known.to_parquet(), known.to_csv(index=False).encode()):
        run = local.analyze_turbines(airledger.File("a", data), limits={"permit_limit": 1, "permit_units": "lb/mmbtu"})
        assert (run.units[0].first_hour, listed(run.hours()["permit_value"])) == ("2025-01-01 00:00", [0.1, None])
        assert codes(run.findings, "warning") == ["QUALITY_UNKNOWN"]
    with pytest.raises(InvalidInputError, match="names no state"):
        local.analyze_turbines(airledger.File("a", hours.to_parquet()))
