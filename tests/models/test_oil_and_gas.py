"""Pneumatics, dehydrators, blowdowns and compressor seals, against hand arithmetic."""

import pytest
from pytest import approx

from airledger import errors
from support.helpers import csv_file
from support.models import pounds, run

GAS = (
    "stream,component,mole_pct",
    *("Gas,methane,90", "Gas,CO2,2", "Gas,nitrogen,2.9", "Gas,propane,5", "Gas,benzene,0.1"),
)
PURE_METHANE_LB = 0.0192 / 0.45359237
PURE_CO2_LB = 0.0526 / 0.45359237
BENZENE_LB = 0.001 * 78.11 / 379.38
VOC_LB = 0.05 * 44.097 / 379.38 + BENZENE_LB


def of_whole_gas(scf):
    each = {"CH4": 0.9 * PURE_METHANE_LB, "CO2": 0.02 * PURE_CO2_LB, "VOC": VOC_LB, "BENZENE": BENZENE_LB}
    each["PROPANE"] = VOC_LB - BENZENE_LB
    return {pollutant: scf * lb for pollutant, lb in each.items()}


def assert_vents(result, volumes):
    for source, scf in volumes.items():
        assert pounds(result, source) == approx(of_whole_gas(scf), rel=1e-4), source


def tons_of(result, source):
    return {row.pollutant: row.tons for row in result.rows if row.source == source}


def doubted(result):
    return {(found.location.row, found.field) for found in result.findings if found.code == "MODEL_DOUBT"}


def refused(ledger, model, *lines, also=(GAS,)):
    """Returns the field that each row is stopped at."""
    with pytest.raises(errors.InvalidInputError) as failure:
        run(ledger, model, *lines, also=also)
    by_row = {found.location.row: found.field for found in failure.value.findings if found.severity == "error"}
    return [by_row.get(number) for number in range(2, len(lines) + 1)]


def test_pneumatics_by_segment_survey_and_own_rate(local):
    result = run(
        local,
        "pneumatic",
        "Source,Device Type,Segment,Count,Hours,Bleed rate (scfh),Surveyed,Malfunctioning,malfunction_hours",
        "LOW,Low Bleed,production,2,,,,,",
        "HIGH,high-bleed,Gathering and Boosting,1,1000,,,,",
        "MIXED,high,transmission,1,1000,,,,",
        "MIXED,intermittent,transmission,10,500,,,0,",
        "PUMP,pump,gathering,3,100,,,,",
        "OWN,pump,,2,1000,4.5,,,",
        "PAD,intermittent,production,10,,,yes,2,",
        "TWICE,intermittent,gathering,10,8000,,yes,1,2000",
        also=[GAS],
    )
    volumes = {"LOW": 119_136, "HIGH": 21_000, "MIXED": 30_000 + 11_500, "PUMP": 3990, "OWN": 9000}
    assert_vents(result, volumes | {"PAD": (2 * 24.1 + 8 * 0.3) * 8760, "TWICE": 2000 * 16.1 + 78_000 * 2.8})
    assert {found.code for found in result.findings} == {"MODEL_UNCONFIRMED"}


def test_the_former_factors_apply_before_2025_unless_the_row_says(local):
    rows = ("A,low,production,1,100,", "B,high,gathering,1,100,", "C,intermittent,production,1,100,")
    heading = "source,device,segment,count,hours,edition"
    result = run(local, "pneumatic", heading, *rows, "D,low,production,1,100,revised", also=[GAS], year=2024)
    assert_vents(result, {"A": 139, "B": 3730, "C": 1350, "D": 680})
    assert [found.location.row for found in result.findings if "2025" in found.message] == [2, 3, 4]


def test_the_assumed_gas_leaves_voc_unknown(local):
    result = local.model_file("pneumatic", csv_file("source,device,segment,count,hours", "A,high,storage,1,1000"))
    expected = {"CH4": 28_500 * PURE_METHANE_LB / 2000, "CO2": 300 * PURE_CO2_LB / 2000, "VOC": None}
    assert tons_of(result, "A") == approx(expected)
    assert "MODEL_INPUT_MISSING" in {found.code for found in result.findings}


def test_only_vapor_recovery_lowers_carbon_dioxide(local):
    heading = "source,device,count,hours,scfh,control_type,control_pct"
    result = run(local, "pneumatic", heading, "F,pump,1,100,10,flare,98", "V,pump,1,100,10,VRU,95", also=[GAS])
    assert pounds(result, "F") == approx(of_whole_gas(20) | {"CO2": 20 * PURE_CO2_LB}, rel=1e-4)
    assert_vents(result, {"V": 50})
    assert doubted(result) == {(2, "control_type")}


def test_pneumatics_that_have_no_meaning_are_refused(local):
    rows = {
        "A,pump,processing,1,,,,,": "rate_scf_per_hr",
        "B,low,,1,,,,,": "segment",
        "C,low,production,,,,,,": "device_count",
        "D,low,production,3,26280,,,,": "hours",
        "E,low,production,3,,,yes,1,": "surveyed",
        "F,intermittent,storage,3,,,yes,1,": "surveyed",
        "G,intermittent,production,3,,,yes,4,": "malfunctioning_count",
        "H,intermittent,production,3,,,,1,": "malfunctioning_count",
        "I,intermittent,production,3,,,yes,,": "malfunctioning_count",
        "J,intermittent,production,3,,5,yes,1,": "rate_scf_per_hr",
        "K,low,production,3,,,,,methane=80; propane=5": "stream",
    }
    heading = "source,device,segment,count,hours,scfh,surveyed,malfunctioning,gas"
    assert refused(local, "pneumatic", heading, *rows) == list(rows.values())
    assert refused(local, "pneumatic", heading, "A,low,production,1,,,,,", also=()) == ["stream"]


def test_blowdowns_full_purged_and_partial(local):
    result = run(
        local,
        "blowdown",
        "source,events,volume (ft³),pressure (psig),psia,final pressure (psig),temperature (°F),Z,purged",
        "FULL,10,100,720.3,,,60,,",  # 50 atmospheres
        "PURGED,10,100,,735,,60,,yes",
        "PART,10,100,720.3,,573.3,60,,",
        "REAL,1,100,720.3,,,100,0.9,",
        "HOT,1,100,720.3,,,560,,",
        also=[GAS],
    )
    assert_vents(result, {"FULL": 49_000, "PURGED": 50_000, "PART": 10_000, "REAL": 5058.496})
    assert doubted(result) == {(6, "temperature_f")}


def test_blowdowns_that_have_no_meaning_are_refused(local):
    rows = {
        "A,1,100,500,,600,60,": "final_pressure_psig",
        "B,1,100,500,514.7,,60,": "pressure_psia",
        "C,1,100,,10,,60,": "pressure_psia",
        "D,1,100,500,,100,60,yes": "purged",
        "E,1,100,500,,,,": "temperature_f",
    }
    heading = "source,events,volume_ft3,psig,psia,final_pressure_psig,temperature_f,purged"
    assert refused(local, "blowdown", heading, *rows) == list(rows.values())


def test_compressor_seals_by_factor_and_by_measurement(local):
    heading = "source,seal type,segment,compressors,hours,scfh,scfm"
    rows = ("WET,wet,gathering,,4380,,", "ROD,reciprocating,production,2,,,", "HR,dry,transmission,2,1000,30,")
    result = run(local, "compressor_seal", heading, *rows, "MIN,rod packing,storage,,1000,,0.5", also=[GAS])
    wet = of_whole_gas(6e6 / 0.95) | {"CO2": 265_000 * 0.02 / 0.05 * PURE_CO2_LB}
    assert pounds(result, "WET") == approx(wet, rel=1e-4)
    assert pounds(result, "ROD") == approx(of_whole_gas(426_000 / 0.98) | {"CO2": 23_600 * PURE_CO2_LB}, rel=1e-4)
    assert_vents(result, {"HR": 60_000, "MIN": 30_000})
    rows = ("A,wet,transmission,,,,", "B,dry,gathering,,,,", "C,wet,gathering,,,60,1")
    assert refused(local, "compressor_seal", heading, *rows) == [*["rate_scf_per_hr"] * 2, "rate_scf_per_min"]


def test_a_small_dehydrator_leaves_voc_and_benzene_unknown(local):
    result = local.model_file("dehydrator", csv_file("source,method,MMscfd", "A,small,0.39"))
    gases = {"CH4": 73_400 * PURE_METHANE_LB / 2000, "CO2": 3210 * PURE_CO2_LB / 2000}
    assert tons_of(result, "A") == approx(gases | {"VOC": None, "BENZENE": None})


DEHYDRATORS = "source,method,MMscfd,gas ratio,hours,results are,VOC (lb/hr),VOC (tpy),benzene (lb/hr),CH4 (tpy),DRE"


def test_a_dehydrator_by_gas_ratio_or_by_a_simulator(local):
    result = run(
        local,
        "dehydrator",
        DEHYDRATORS,
        "RATIO,,0.2,yes,,,,,,,",
        "BEFORE,GLYCalc,,,8000,uncontrolled,10,,0.5,20,95",
        "AFTER,,,,1000,after control,,2,0.1,3,",
        "BOTH,small,0.2,,,before,1,,0.1,,",
        also=[GAS],
    )
    small = {"CH4": 73_400 * PURE_METHANE_LB, "CO2": 3210 * PURE_CO2_LB}
    assert pounds(result, "RATIO") == approx(of_whole_gas(73_400 / 0.9) | small, rel=1e-4)
    assert pounds(result, "BEFORE") == approx({"VOC": 4000, "BENZENE": 200, "CH4": 2000})
    assert pounds(result, "AFTER") == approx({"VOC": 4000, "BENZENE": 100, "CH4": 6000})
    assert pounds(result, "BOTH") == approx({"VOC": 8760, "BENZENE": 876} | small)
    assert doubted(result) == {(2, "voc_by_gas_ratio")}


def test_dehydrators_that_have_no_meaning_are_refused(local):
    rows = {
        "A,small,0.4,,,,,,,,": "gas_mmscf_per_day",
        "B,small,,,,,,,,,": "gas_mmscf_per_day",
        "C,,,,,,1,,,,": "results_basis",
        "D,,,,,after,1,,,,95": "control_pct",
        "E,,,,,before,1,,2,,": "voc_lb_per_hr",
        "F,,,,,before,1,4.38,,,": "voc_tons",
        "G,simulation,,,,,,,,,": "voc_lb_per_hr",
        "H,,0.2,yes,,before,1,,,,": "voc_by_gas_ratio",
    }
    assert refused(local, "dehydrator", DEHYDRATORS, *rows) == list(rows.values())
