"""Missouri's thresholds, lines and checks, against the examples in its instructions."""

from pathlib import Path

import pytest
from pytest import approx

from airledger import types
from support.helpers import codes, pdf_pages

SCC = "30200552"
PLACE = {"source_id": "EP01", "process_id": "P"}
PROCESS = types.Process(
    **PLACE,
    scc=SCC,
    activity={"throughput": 30_000, "throughput_unit": "ton"},
    schedule={"hours_per_day": 10, "days_per_week": 5, "weeks_per_year": 50},
    seasons={"winter_pct": 20, "spring_pct": 15, "summer_pct": 25, "fall_pct": 40},
)
STACK = types.Point(point_id="S1", kind="stack", stack={"height_ft": 40, "diameter_ft": 2})
GRAIN = types.Emission(**PLACE, pollutant_id="PM10", factor={"value": 0.91, "unit": "lb/ton"}, method="ap42")


def unit(ledger, *records, process=PROCESS, path=None, year=2024):
    account = {"county_fips": "051", "agency_account_number": "9999"}
    owners = [types.Inventory(year=year, account=account), types.Source(source_id="EP01", description="Pit"), process]
    return ledger.unstored([*owners, STACK, types.Path(source_id="EP01", point_id="S1", **path or {}), *records])


def pounds(**amounts):
    return [types.Emission(**PLACE, pollutant_id=key, reported_tons=lb / 2000) for key, lb in amounts.items()]


def devices(*efficiencies):
    """Devices in series."""
    for number, efficiency in enumerate(efficiencies):
        yield types.ControlDevice(device_id=f"C{number}", efficiency=efficiency)
        feed = f"C{number - 1}" if number else ""
        yield types.PathDevice(source_id="EP01", point_id="S1", device_id=f"C{number}", feeding_device_id=feed)


def verdict(ledger, *records, **options):
    return unit(ledger, *records, **options).missouri_questionnaire().units[0]


def lines(inventory):
    return {line.label: line for line in inventory.missouri_questionnaire().forms[0].lines}


def faults(inventory):
    found = inventory.check("MO").findings
    return [(f.code, f.severity) for f in found if f.code.startswith("MO_") and f.severity != "info"]


@pytest.mark.parametrize(
    ("pollutant", "level"),
    [
        *((key, 876) for key in ("PM10", "PM25", "VOC", "NH3")),
        *((key, 2000) for key in ("NOX", "SO2", "CO")),
        *(("BENZENE", 20), ("PB", 20), ("TOLUENE", 200), ("HCl", 200)),
    ],
)
def test_a_threshold_includes_its_level(local, pollutant, level):
    assert verdict(local, *pounds(**{pollutant: level - 0.001})).reportable is False
    reached = verdict(local, *pounds(**{pollutant: level}))
    assert reached.reportable is True
    assert f"{level:,} lb" in reached.reason


@pytest.mark.parametrize(
    ("amounts", "reportable"),
    [
        ({"BENZENE": 12.1, "ARSENIC": 7.9}, True),
        ({"TOLUENE": 150, "XYLENES": 50}, True),
        ({"BENZENE": 19, "TOLUENE": 199}, False),
        ({"VOC": 800, "TOLUENE": 100}, False),
        ({"PM10-FIL": 500, "PM-CON": 376}, True),
        ({"PM10": 500, "PM25": 500}, False),
        ({"HAP": 19}, False),
        ({"HAP": 199, "TOLUENE": 199}, False),
        ({"HAP": 20}, None),
        ({"HAP": 200}, True),
        ({"PM": 876}, None),
        ({}, None),
    ],
)
def test_what_adds_up_to_a_threshold(local, amounts, reportable):
    assert verdict(local, *pounds(**amounts)).reportable is reportable


def test_a_threshold_is_for_the_whole_unit_after_control(local):
    second = [PROCESS.replace(process_id="Q"), pounds(NOX=1000)[0].replace(process_id="Q")]
    assert verdict(local, *pounds(NOX=1000), *second).reportable is True
    exact = GRAIN.replace(factor={"value": 0.292, "unit": "lb/ton"})  # 8,760 lb before control
    assert verdict(local, exact.replace(control_pcts=[90])).reportable is True
    assert verdict(local, exact.replace(control_pcts=[90.001])).reportable is False
    assert verdict(local, types.Emission(**PLACE, pollutant_id="NOX")).reportable is None


def test_a_site_can_change_the_category_1_list(local, site):
    inventory = local.inventory(site, 2024)
    others = [
        types.Source(source_id="EP02"),
        types.Emission(source_id="EP02", pollutant_id="TOLUENE", reported_tons=0.01),
    ]
    inventory.write([types.Source(source_id="EP01"), PROCESS, *pounds(BENZENE=20), *others])
    before = inventory.missouri_questionnaire(reportable_only=True)
    assert ([form.source_id for form in before.forms], codes(before.findings)) == (["EP01"], ["MO_CATEGORY_LIST"])
    for pollutant, category in (("BENZENE", 2), ("TOLUENE", 1)):
        local.collection(types.HapCategory, site).create(pollutant_id=pollutant, category=category)
    assert [found.reportable for found in inventory.missouri_questionnaire().units] == [False, True]


@pytest.mark.parametrize(
    ("capture", "series", "overall"), [(None, [], None), (None, [90], 90), (50, [75], 37.5), (75, [50, 80], 67.5)]
)
def test_the_instructions_efficiencies(local, capture, series, overall):
    inventory = unit(local, GRAIN, *devices(*({"pm10_pct": pct} for pct in series)), path={"capture_pct": capture})
    line = lines(inventory)["PM10"]
    assert (line.factor_lb, line.overall_control_pct, line.back_calculated) == (0.91, overall, False)
    assert line.tons == approx(13.65 * (100 - (overall or 0)) / 100)
    assert inventory.missouri_questionnaire().forms[0].schedule.hours_per_year == 2500
    assert faults(inventory) == []


def test_a_formula_is_shown_worked_out_and_in_the_throughputs_unit(local):
    coal = PROCESS.replace(activity={"throughput": 100, "throughput_unit": "ton", "sulfur_pct": 2})
    sulfur = GRAIN.replace(pollutant_id="SO2", factor={"formula": "39*S", "unit": "lb/ton"})
    inventory = unit(local, sulfur, GRAIN.replace(factor={"value": 2, "unit": "kg/Mg"}), process=coal)
    assert {label: line.factor_lb for label, line in lines(inventory).items()} == {"SOx": 78, "PM10": 4}
    assert faults(inventory) == [("MO_UNITS", "warning")]


@pytest.mark.parametrize(("status", "factor", "overall"), [("uncontrolled", 2, 90), ("controlled", 0.2, None)])
def test_a_factor_is_back_calculated_from_measured_tons(local, status, factor, overall):
    measured = GRAIN.replace(factor={"status": status}, reported_tons=3, method="measured")
    line = lines(unit(local, measured, *devices({"pm10_pct": 90})))["PM10"]
    assert (line.factor_lb, line.overall_control_pct, line.tons, line.back_calculated) == (factor, overall, 3, True)


def test_itemised_species_become_totals_and_no_hap_is_on_two_lines(local):
    itemised = [e.replace(convention="itemised") for e in pounds(VOC=2000, TOLUENE=1000)]
    inventory = unit(local, *itemised, *pounds(HCl=500, PB=40, PM10=600, NICKEL=10))
    assert {key: line.tons for key, line in lines(inventory).items()} == approx(
        {"VOC": 1.5, "PM10": 0.3, "Lead": 0.02, "HAPs": 0.25}
    )
    haps = inventory.missouri_questionnaire().forms[0].haps
    assert sorted((hap.counted_as, hap.hap_category) for hap in haps) == [
        ("HAPs", 2),
        ("Lead", 1),
        ("PM10", 1),
        ("VOC", 2),
    ]


def test_event_tons_are_not_left_out_quietly(local):
    found = unit(local, GRAIN.replace(event_tons=1)).missouri_questionnaire().findings
    assert codes(found, "warning") == ["NOT_EXPORTED"]


NET = GRAIN.replace(factor={"value": 0.091, "unit": "lb/ton", "status": "controlled"})
LEAK = [types.Point(point_id="F1", kind="fugitive"), types.Path(source_id="EP01", point_id="F1", flow_pct=30)]


@pytest.mark.parametrize(
    ("records", "options", "code"),
    [
        ([GRAIN.replace(factor={"value": 1, "unit": "lb/gal"})], {}, "MO_UNITS"),
        ([NET], {}, "MO_STATUS_C_NO_DEVICE"),
        ([NET, *devices({"pm10_pct": 90})], {}, None),
        ([GRAIN.replace(control_pcts=[90]), *devices({"voc_pct": 90})], {}, "MO_EFFICIENCY_NO_DEVICE"),
        ([GRAIN.replace(control_pcts=[90]), *devices({"pm10_pct": 90})], {}, None),
        ([GRAIN], {"process": PROCESS.replace(seasons=PROCESS.seasons.replace(fall_pct=39.9))}, "MO_SEASONS"),
        ([GRAIN, *LEAK], {"path": {"flow_pct": 60}}, "MO_SHARES"),
        ([GRAIN, *LEAK], {"path": {"flow_pct": 70}}, None),
        ([GRAIN], {"process": PROCESS.replace(segment="1")}, "MO_SEGMENT"),
        ([GRAIN], {"process": PROCESS.replace(scc="")}, "MO_INCOMPLETE"),
    ],
)
def test_errors(local, records, options, code):
    errors = [found for found, severity in faults(unit(local, *records, **options)) if severity == "error"]
    assert errors == ([code] if code else [])


def test_stored_hours_that_are_not_the_product_are_questioned(local):
    process = PROCESS.replace(schedule=PROCESS.schedule.replace(hours_per_year=2000))
    assert faults(unit(local, GRAIN, process=process)) == [("MO_HOURS", "warning")]


def test_segments_stay_from_year_to_year_and_change_with_the_scc(ledger, site):
    def year(number, **processes):
        inventory = ledger.inventory(site, number)
        rows = (types.Process(source_id="EP01", process_id=k, scc=v[0], segment=v[1]) for k, v in processes.items())
        inventory.write([types.Source(source_id="EP01"), *rows])
        segments = {form.process_id: form.segment for form in inventory.missouri_questionnaire().forms}
        return segments, [code for code, _ in faults(inventory) if "SEGMENT" in code]

    assert year(2021, P=(SCC, "01"), Q=("10200603", "02")) == ({"P": "01", "Q": "02"}, [])
    assert year(2022, A=("40100398", ""), Q=("10200603", "")) == ({"A": "03", "Q": "02"}, [])
    assert year(2023, P=("30200553", "01"))[1] == ["MO_SEGMENT_REUSED"]
    assert year(2024, Q=("10200603", "07"))[1] == ["MO_SEGMENT_CHANGED"]


def test_uncaptured_emissions_are_fugitive(local, site):
    local.import_file(Path(__file__).parents[1] / "cases/year/mo-capture.csv", site=site, year=2024)
    inventory = local.inventory(site, 2024)
    inventory.points.update("S1", kind="stack")
    text = " ".join(" ".join(pdf_pages(inventory.export("mo-eiq", "eiq.pdf").data)).split())
    # 10.32 tons are generated. 5% of them, 0.516, escape, and 1% of the rest, 0.09804, leave by the stack.
    assert "Fugitive emissions Yes, 84.03%" in text and "0.516 of the 0.614 tons of PM10" in text
    assert "S1 Stack 15.97" in text and "Uncaptured Fugitive 84.03" in text


@pytest.mark.parametrize("has_roof", [False, True])
def test_what_a_device_does_not_capture_is_fugitive_once(local, has_roof):
    roof = [types.Point(point_id="F", kind="fugitive"), types.Path(source_id="EP01", point_id="F", flow_pct=0)]
    path = {"capture_pct": 75, "flow_pct": 100}
    inventory = unit(local, GRAIN, *devices({"pm10_pct": 90}), *roof * has_roof, path=path)
    (form,) = inventory.missouri_questionnaire().forms
    assert form.fugitive_pct == approx(100 * 25 / 32.5)
    assert form.lines[0].uncaptured_tons == approx(13.65 * 0.25)
    assert form.uncaptured_pct + sum(release.share_pct for release in form.releases) == approx(100)


def test_a_total_measured_at_a_stack_is_not_fugitive(local):
    measured = types.Emission(**PLACE, point_id="S1", pollutant_id="PM10", reported_tons=2)
    inventory = unit(local, measured, *devices({"pm10_pct": 90}), path={"capture_pct": 75})
    assert inventory.missouri_questionnaire().forms[0].fugitive_pct == 0
