"""Roof landings, against the equations written out a second time, and flashing, against the API Compendium."""

from math import exp, log10, pi

import pytest
from pytest import approx

from airledger import errors
from models import tank_reference as by_hand
from models.tank_tables import EXAMPLE_4, NO_WEATHER, file, lines
from support.helpers import tons
from support.models import pounds, run, step

LANDING = {"idle_days": 5, "deck_height_ft": 4, "heel": "full", "heel_depth_ft": 0.5}
HEAT = by_hand.temperatures(by_hand.TULSA, "bare", 0.5, 0.25, 0.25)
AREA = pi / 4 * 4900


def saturated(pressure, weight, height):
    return pressure(HEAT[0]) * AREA * height * weight / (10.731 * HEAT[1])


def test_landings_take_their_tank_from_its_row(local):
    rows = {"FULL": LANDING, "NEW": LANDING | {"heel": "partial", "refill_stock": "toluene"}}
    rows["FILM"] = LANDING | {"heel_depth_ft": 0.001, "idle_days": 30}
    rows["DRY"] = LANDING | {"heel": "drain dry", "heel_depth_ft": ""}
    result = run(local, "landing", *lines(**rows), also=[lines(**dict.fromkeys(rows, EXAMPLE_4))])
    found = {(row.source, row.pollutant): row.tons * 2000 for row in result.rows if row.process == "landing"}
    gasoline = by_hand.gasoline(13)
    vapor = saturated(gasoline, 62, 3.5)
    daily = by_hand.expansion(gasoline, HEAT, 14.36, 0) * vapor
    k_s = 1 / (1 + 0.053 * gasoline(HEAT[0]) * 3.5)
    toluene = 0.15 * saturated(by_hand.toluene, 92.14, 3.5)
    assert found == approx(
        {
            ("FULL", "VOC"): 5 * daily * min(k_s, 0.6) + 0.6 * vapor,
            ("NEW", "VOC"): 5 * daily * min(k_s, 0.5) + 0.35 * vapor + toluene,
            ("NEW", "TOLUENE"): toluene,
            ("FILM", "VOC"): AREA * 0.001 * 7.48 * 5.6 + 0.15 * saturated(gasoline, 62, 3.999),
            ("DRY", "VOC"): 0.0063 * 5.6 * AREA + 0.15 * saturated(gasoline, 62, 4),
        }
    )
    routine = next(row.tons for row in result.rows if (row.source, row.process) == ("FULL", "tank"))
    assert routine * 2000 == approx((231.8 + 3961.9) * 360 / 365 + 136.5, rel=0.003)


def test_a_stored_landing_falls_in_its_month(local, site):
    local.import_file(file(T4=EXAMPLE_4 | NO_WEATHER | {"station": "Waco"}), site=site, year=2025)
    inventory = local.inventory(site, 2025)
    before = inventory.run_models().rows[0].monthly_tons
    local.import_file(file(T4=LANDING | {"month": 7}), site=site, year=2025)
    months = {row.process: row.monthly_tons for row in inventory.run_models().rows}
    assert [bool(amount) for amount in months["landing"]] == [month == 7 for month in range(1, 13)]
    assert [after < 0.999 * own for after, own in zip(months["tank"], before, strict=True)] == list(
        map(bool, months["landing"])
    )
    local.import_file(file(T4=LANDING | {"event": "2"}), site=site, year=2025)
    assert tons(inventory)["VOC"] is None


def test_a_landing_that_has_no_meaning_is_refused(local):
    tank = EXAMPLE_4 | {"roof": "cone"}
    rows = {"A": LANDING | {"heel_depth_ft": 4}, "B": LANDING | {"deck_height_ft": 40}, "C": LANDING}
    with pytest.raises(errors.InvalidInputError) as caught:
        local.model_file("landing", file("landings.csv", **rows), file(A=EXAMPLE_4, B=EXAMPLE_4, C=tank))
    fields = [item.field for item in caught.value.findings if item.severity == "error"]
    assert fields == ["heel_depth_ft", "deck_height_ft", "source_id"]


OIL = {"throughput": 451 * 365, "throughput_unit": "bbl", "stream": "mole: methane=27.4; propane=72.6"}
SEPARATOR = OIL | {"api_gravity": 48.8, "separator_psig": 28.6, "separator_temperature_f": 112}


def test_the_compendiums_flashing(local):
    result = run(local, "flashing", *lines(T1=SEPARATOR))
    assert step(result, "Gas-to-oil ratio") == approx(9.33, rel=0.01)
    assert pounds(result)["CH4"] / 2204.62 == approx(8.04, rel=0.01)
    assert [finding.field for finding in result.findings] == ["separator_psig"]


def test_heavy_oil_and_a_measured_ratio(local):
    gas = {"throughput": 1000, "stream": "VOC=60; benzene=1; methane=30", "gas_molecular_weight": 37.95}
    heavy = SEPARATOR | gas | {"api_gravity": 25, "separator_psig": 85.3, "gas_gravity": 0.8}
    result = run(local, "flashing", *lines(HEAVY=heavy, MEASURED=OIL | gas | {"gas_oil_ratio": 20}))
    ratio = 0.0362 * 0.8 * (1 + 5.912e-5 * 25 * 112 * log10(100 / 114.7)) * 100**1.0937 * exp(25.724 * 25 / 572)
    assert pounds(result, "HEAVY")["VOC"] == approx(ratio * 100 * 0.6)
    assert pounds(result, "MEASURED") == approx({"VOC": 1200, "BENZENE": 20, "CH4": 600})


def test_flashing_that_lacks_an_input_leaves_its_totals_unknown(local, site):
    local.import_file(file(T1=SEPARATOR | {"stream": "Flash gas"}), site=site, year=2025)
    totals = tons(local.inventory(site, 2025))
    assert (totals["VOC"], totals["HAP"]) == (None, None)
