"""An engine's factor by work or by the hour. In the cases, engine 101 has 1,380 hp at 95% for 8,400 hours."""

from pathlib import Path

import pytest
from pytest import approx

from airledger import types
from airledger.errors import InvalidInputError
from states.books import imported, refusals
from states.station import ENGINES, station
from support.calculator import redo
from support.helpers import csv_file

CASES = Path(__file__).parents[1] / "cases/year"
NOX = ("101", "Engines G3516B", "", "NOX")
ROW = ("101", "G3516B")
VENDOR = {"value": 0.5, "unit": "g/bhp-hr"}
WORK_HP_HR = 1380 * 0.95 * 8400
GRAMS_PER_TON = 907_184.74


@pytest.fixture
def plant(local, site):
    return imported(local, site, CASES / "station2025.xlsx")


def nox(inventory, source="101"):
    (result,) = inventory.explain(source, "NOx").emissions
    return result


def doubts(inventory):
    watched = ("PA_ENGINE_ACTIVITY", "OUTPUT_AGAINST_INPUT")
    return [(found.severity, found.field) for found in inventory.check().findings if found.code in watched]


def next_year(ledger, site):
    ledger.inventory(site, 2025).copy_to(2026)
    return imported(ledger, site, CASES / "station2026.xlsx")


def test_a_vendors_factor_uses_the_rows_work_and_follows_its_hours(ledger, site):
    plant = imported(ledger, site, CASES / "station2025.xlsx")
    plant.emissions.update(NOX, factor=VENDOR)
    result = nox(plant)
    assert result.tons == approx(6.0695, abs=5e-5)
    assert result.trace.steps[0].expression == "1,380 ÷ 1 × 95 ÷ 100 × 8,400"
    assert redo(result.trace) == 3
    assert doubts(plant) == []
    assert nox(next_year(ledger, site)).tons == approx(3.0348, abs=5e-5)


def test_a_throughput_that_repeats_the_row_follows_it(local, site, plant):
    local.import_file(CASES / "pa-vendor-factor.csv", site=site, year=2025)
    assert nox(plant).tons == approx(6.0695, abs=5e-5)
    later = next_year(local, site)
    assert nox(later).tons == approx(3.0348, abs=5e-5)
    assert doubts(later) == []


@pytest.mark.parametrize(
    ("value", "unit", "tons"),
    [
        (0.5, "g/hp-hr", 0.5 * WORK_HP_HR / GRAMS_PER_TON),
        (0.002, "lb/hp-hr", 0.002 * WORK_HP_HR / 2000),
        (1, "g/kW-hr", 0.7457 * WORK_HP_HR / GRAMS_PER_TON),
        (1.5, "lb/hr", 6.3),
        (0.2, "g/sec", 0.2 * 3600 * 8400 / GRAMS_PER_TON),
    ],
)
def test_other_units_and_back_to_fuel(plant, value, unit, tons):
    plant.emissions.update(NOX, factor=VENDOR)
    plant.emissions.update(NOX, factor={"value": value, "unit": unit})
    assert nox(plant).tons == approx(tons, rel=1e-5)
    plant.emissions.update(NOX, factor={"value": 100, "unit": "lb/MMscf"})
    assert nox(plant).tons == approx(85 * 100 / 2000)


@pytest.mark.parametrize(
    "change", [{"total_hp": None}, {"total_hp": 0}, {"load_pct": None}, {"hours": None}, {"unit_count": None}]
)
def test_a_missing_input_is_named_and_the_fuel_does_not_stand_in(plant, change):
    plant.collection(types.EngineRow).update(ROW, fuel_unit="MMscf", **change)
    plant.emissions.update(NOX, factor=VENDOR)
    assert nox(plant).tons is None
    assert doubts(plant) == [("error", *change)]


def test_a_throughput_of_ones_own_stays_with_a_warning(plant):
    plant.emissions.update(NOX, factor=VENDOR)
    plant.emissions.update(NOX, activity={"throughput": 1e6, "throughput_unit": "hp-hr"})
    plant.collection(types.EngineRow).update(ROW, hours=8000)
    assert nox(plant).tons == approx(0.5e6 / GRAMS_PER_TON)
    assert doubts(plant) == [("warning", "hours")]


def test_a_sources_factor_takes_all_its_rows(local, site):
    # Two engines of 1,000 hp at 90% run 14,000 hours between them. A third has 500 hp at 80% for 1,000 hours.
    small = {
        "Engine Model": "EX-2",
        "Number of": 1,
        "Total hp": 500,
        "Average": 80,
        "Total Hours": 1000,
        "Total Fuel": 3,
    }
    inventory = imported(local, site, station({ENGINES: [{}, small]}))
    inventory.write([types.Emission(source_id="031", pollutant_id="NOX", factor={"value": 0.002, "unit": "lb/hp-hr"})])
    assert nox(inventory, "031").tons == approx(12.6 + 0.4)
    inventory.collection(types.EngineRow).delete(("031", "EX-2"))
    assert nox(inventory, "031").tons == approx(12.6)
    assert doubts(inventory) == []
    inventory.collection(types.EngineRow).delete(("031", "EX-1"))
    assert nox(inventory, "031").tons is None


def test_a_submittal_keeps_the_activity_that_it_was_sent_with(local, site, plant):
    plant.emissions.update(NOX, factor=VENDOR)
    plant.copy_to(2025, "submittal")
    plant.collection(types.EngineRow).update(ROW, hours=100)
    assert nox(local.inventory(site, 2025, "submittal")).tons == approx(6.0695, abs=5e-5)


@pytest.mark.parametrize(
    "rows",
    [
        ("source,pollutant,factor,factor_unit", "101,NOx,0.5,g/bhp-hr"),
        ("source,process,pollutant,factor,factor_unit", "101,Engines G3516B,NOx,0.5,g/bhp-hr"),
        ("source,pollutant,throughput,throughput_unit,factor,factor_unit", "101,NOx,,,0.5,g/bhp-hr"),
    ],
)
def test_a_lines_table_needs_no_throughput_for_an_engine(local, site, plant, rows):
    local.import_file(csv_file(*rows), site=site, year=2025)
    assert nox(plant).tons == approx(6.0695, abs=5e-5)
    assert nox(next_year(local, site)).tons == approx(3.0348, abs=5e-5)


def test_any_other_source_still_needs_one(local, site, plant):
    file = csv_file("source,pollutant,factor,factor_unit", "101,NOx,0.5,g/bhp-hr", "201,NOx,0.5,g/bhp-hr")
    assert [code for code, _, _ in refusals(local, site, file, year=2025)] == ["MISSING_INPUT"]


def test_fuel_beside_a_factor_by_work_is_to_be_left_blank(local, site, plant):
    heading = "source,pollutant,throughput,throughput_unit,factor,factor_unit"
    file = csv_file(heading, "101,CO,140,MMscf,0.5,g/bhp-hr", "201,CO,140,MMscf,0.5,g/bhp-hr")
    with pytest.raises(InvalidInputError) as refused:
        local.import_file(file, site=site, year=2025)
    engine, other = (finding.fix for finding in refused.value.findings if finding.code == "BAD_UNITS")
    assert engine.startswith("Leave the throughput") and "heat_content" not in engine
    assert "heat_content" in other
