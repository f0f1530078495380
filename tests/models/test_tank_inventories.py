"""Stored tanks: their months, their weather, their profiles, and Pennsylvania's sheet."""

from math import pi

import pytest
from pytest import approx

import airledger
from airledger import errors, types
from models import tank_reference as by_hand
from models.tank_tables import CONE, EXAMPLE_4, NO_WEATHER, file, lines, tanks
from states.books import imported
from states.station import TANKS, station
from support.calculator import redo
from support.helpers import codes, csv_file, tons
from support.models import pounds

DAYS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
MONTHS = [
    (30 + 7 * min(month, 12 - month), 50 + 7 * min(month, 12 - month), 900 + 50 * month, 14.5) for month in range(12)
]
BY_MONTH = CONE | NO_WEATHER | {"station": "Plant"}


def weather(name="Plant", state="", months=MONTHS):
    rows = [f"{name},{state},{number},{','.join(map(str, month))}" for number, month in enumerate(months, 1)]
    return ["station,state,month,t_min_f,t_max_f,insolation_btu_ft2_day,pressure_psia", *rows]


def each_month(barrels, *, rvp=10, weight=66, k_n=1):
    found = []
    for month, days, own in zip(MONTHS, DAYS, barrels, strict=True):
        heat = by_hand.temperatures(month, "bare", 0.8, 0.25, 0.58)
        outage = 8 + 0.625 / 3
        found.append(
            sum(by_hand.fixed(by_hand.gasoline(rvp), weight, heat, 14.5, 20, outage, own, days=days, factors=k_n))
        )
    return found


def stored(ledger, site, *files):
    for own in files:
        ledger.import_file(own, site=site, year=2025)
    return ledger.inventory(site, 2025)


def monthly(barrels):
    rows = [f"T1,tank,{month},{amount},bbl" for month, amount in enumerate(barrels, 1)]
    return csv_file("source,process,month,throughput,throughput_unit", *rows)


def test_real_months_give_the_monthly_tons_and_the_ozone_season(local, site):
    barrels = [1000 * month for month in range(1, 13)]
    tank = file(T1=BY_MONTH | {"throughput": ""})
    inventory = stored(local, site, csv_file(*weather()), tank, monthly(barrels))
    turnovers = 5.614 * 78000 / (pi * 100 * 14)
    expected = each_month(barrels, k_n=(180 + turnovers) / (6 * turnovers))
    (row,) = inventory.run_models(include_trace=True).rows
    redo(row.trace)
    assert [2000 * amount for amount in row.monthly_tons] == approx(expected)
    inventory.ozone("jun-aug")
    (total,) = inventory.totals("category").rows
    assert (total.tons, total.ozone_lb_per_day) == approx((sum(expected) / 2000, sum(expected[5:8]) / 92))


def test_part_of_a_year_does_not_pass_as_the_whole(local, site):
    tank = file(T1=CONE | {"throughput": "", "stock": "benzene", "rvp": ""})
    inventory = stored(local, site, tank)
    rows = [
        types.MonthlyActivity(
            source_id="T1", process_id="tank", year=2025, month=month, throughput=500, throughput_unit="bbl"
        )
        for month in (1, 2, 3)
    ]
    inventory.write(rows)
    assert (tons(inventory)["VOC"], tons(inventory, "pollutant")["BENZENE"]) == (None, None)
    stored(local, site, file(T1=CONE))
    result = inventory.run_models(include_trace=True)
    redo(result.rows[0].trace)
    assert any("9 months have no throughput" in finding.message for finding in result.findings)


def test_a_tank_that_changes_its_stock(local):
    summer = BY_MONTH | {"source": "T1", "process": "summer", "rvp": 7, "first_month": 5, "last_month": 9}
    winter = summer | {"process": "winter", "rvp": 13, "first_month": 10, "last_month": 4}
    result = tanks(local, [weather()], A=summer, B=winter)
    warm = each_month([10000 * days / 153 for days in DAYS], rvp=7, weight=68)
    cold = each_month([10000 * days / 212 for days in DAYS], rvp=13, weight=62)
    assert pounds(result)["VOC"] == approx(sum(warm[4:9] + cold[:4] + cold[9:]))
    assert set(codes(result.findings)) == {"MODEL_UNCONFIRMED"}


def test_the_built_in_cities(local):
    names = {"A": "Houston", "B": "houston, texas", "C": "722430", "D": "Saint Louis MO", "E": "Pittsburgh, PA"}
    result = tanks(local, **{source: BY_MONTH | {"station": name} for source, name in names.items()})
    january = by_hand.temperatures((43.8, 62.6, 832, 14.65), "bare", 0.8, 0.25, 0.58)
    lb = by_hand.fixed(by_hand.gasoline(10), 66, january, 14.65, 20, 8 + 0.625 / 3, 10000 * 31 / 365, days=31)
    assert [row.monthly_tons[0] * 2000 for row in result.rows[:3]] == approx([sum(lb)] * 3)


def test_weather_for_the_whole_ledger(tmp_path):
    both = [
        *weather("SPRINGFIELD CAPITAL", "Illinois"),
        *weather("ELK CITY", "Oklahoma")[1:],
        "ELK CITY,Oklahoma,annual,1,2,3,14",
    ]
    year = sum(each_month([10000 * days / 365 for days in DAYS]))
    with airledger.local(tmp_path) as ledger:
        with pytest.raises(errors.InvalidInputError, match="month 12"):
            ledger.import_file(csv_file(*weather(months=MONTHS[:11])))
        ledger.import_file(csv_file(*both))
        elk = file(T1=BY_MONTH | {"station": "Elk City, OK"})
        assert pounds(ledger.model_file("tank", elk))["VOC"] == approx(year)
        inventory = stored(ledger, "S1", elk)
        ledger.import_file(csv_file(*weather("ELK CITY", "Oklahoma", [MONTHS[0]] * 12)))
        assert tons(inventory)["VOC"] == approx(year / 2000)
        with pytest.raises(errors.InvalidInputError, match=r"SPRINGFIELD REGIONAL.*SPRINGFIELD CAPITAL, IL"):
            stored(ledger, "S1", file(T2=BY_MONTH | {"station": "Springfield"}))


def test_the_sources_profile_fills_the_blanks(local, site):
    profile = {"diameter_ft": 70, "height_ft": 35, "shell_color": "White", "roof_color": "White", "deck_type": "Welded"}
    profile |= {"primary_seal": "Liquid mounted resilient", "secondary_seal": "Rim mounted", "column_count": 1}
    kept = (*NO_WEATHER, "throughput", "throughput_unit", "stock", "rvp", "fittings")
    inventory = stored(local, site, file(T4={field: EXAMPLE_4[field] for field in kept}))
    assert tons(inventory)["VOC"] is None
    inventory.write([types.Source(source_id="T4", equipment_profile="Internal Floating Roof", tank=profile)])
    assert tons(inventory)["VOC"] * 2000 == approx(4330.2, rel=0.005)


def test_at_capacity_only_the_working_loss_grows(local, site):
    inventory = stored(local, site, file(T1=CONE))
    capacity = {"annual_throughput": 20000, "throughput_unit": "bbl"}
    inventory.write([types.ProcessCapacity(source_id="T1", process_id="tank", **capacity)])
    heat = by_hand.temperatures(by_hand.TULSA, "bare", 0.8, 0.25, 0.58)
    lb = by_hand.fixed(by_hand.gasoline(10), 66, heat, 14.36, 20, 8 + 0.625 / 3, 20000)
    (row,) = inventory.potential_to_emit().emissions
    assert row.capacity_tons * 2000 == approx(sum(lb))


def test_pennsylvanias_sheet_lends_its_count_and_its_controlled_hours(local, site):
    row = {"Number of Units": 2, "Total Hours Operated (hrs)": 17520, "Controlled": "Y", "Control Type": "VRU"}
    inventory = imported(local, site, station({TANKS: [row | {"Total Hours of Controlled Operations (hrs)": 13140}]}))
    assert tons(inventory)["VOC"] is None
    stored(local, site, csv_file(*lines(**{"301": CONE | {"throughput": 20000, "control_pct": 96}})))
    heat = by_hand.temperatures(by_hand.TULSA, "bare", 0.8, 0.25, 0.58)
    one = sum(by_hand.fixed(by_hand.gasoline(10), 66, heat, 14.36, 20, 8 + 0.625 / 3, 10000))
    inventory.calculate()
    assert tons(inventory)["VOC"] * 2000 == approx(2 * one * (1 - 0.75 * 0.96))
    assert "PA_NO_ESTIMATE" not in codes(inventory.check("PA").findings)
