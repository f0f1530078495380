"""Tier 1 and CO2 equivalent. Expected values are worked by hand."""

import pytest

from airledger import types
from airledger.errors import InvalidInputError
from support.helpers import codes, csv_file, tons

GAS = {"fuel": "natural-gas", "quantity": 100, "unit": "MMscf"}


@pytest.mark.parametrize(("year", "co2e"), [(2023, 5449.57848), (2024, 5449.5477)])
def test_natural_gas_on_both_sides_of_the_new_potentials(ledger, year, co2e):
    result = ledger.tier1(year, [GAS])
    total = result.total
    assert (total.heat_input_mmbtu, total.co2_metric_tons) == pytest.approx((102_600, 5443.956), rel=1e-12)
    assert (total.ch4_metric_tons, total.n2o_metric_tons) == pytest.approx((0.1026, 0.01026))
    assert (total.co2e_metric_tons, total.co2e_tons) == pytest.approx((co2e, co2e / 0.90718474), rel=1e-9)
    assert result.lines[0].trace.steps[1].expression == "100 × 1,000,000 × 0.001026"


def test_therms_barrels_and_wet_wood(local):
    uses = [
        {"fuel": "Natural gas", "quantity": 10_000, "unit": "therm"},
        {"fuel": "residual-6", "quantity": 100, "unit": "bbl"},
        {"fuel": "wood", "quantity": 100, "unit": "ton", "moisture_pct": 50},
    ]
    gas, oil, wood = (line.amounts for line in local.tier1(2025, uses).lines)
    assert (gas.co2_metric_tons, oil.co2_metric_tons) == pytest.approx((53.06, 47.313))
    assert (wood.co2_metric_tons, wood.biogenic_co2_metric_tons) == pytest.approx((0, 81.9812))
    assert wood.co2e_metric_tons == pytest.approx(0.0062928 * 28 + 0.0031464 * 265)


@pytest.mark.parametrize(
    ("year", "change", "code"),
    [
        (2015, {}, "NO_RULE_FOR_YEAR"),
        (2016, {"fuel": "gas"}, "UNKNOWN_FUEL"),
        (2025, {"unit": "acf"}, "BAD_UNITS"),
        (2025, {"unit": "hp-hr"}, "BAD_UNITS"),
        (2025, {"quantity": None}, "MISSING_INPUT"),
        (2025, {"quantity": -1}, "OUT_OF_RANGE"),
        (2025, {"quantity": float("nan")}, "OUT_OF_RANGE"),
        (2025, {"moisture_pct": 5}, "BAD_FUEL_USE"),
    ],
)
def test_refusals(local, year, change, code):
    with pytest.raises(InvalidInputError) as refusal:
        local.tier1(year, [GAS | change])
    assert codes(refusal.value.findings, "error") == [code]


def gases(ledger, year, *more):
    emissions = [
        types.Emission(source_id="K", pollutant_id="CO2", reported_tons=1000, biogenic_pct=30),
        types.Emission(source_id="K", pollutant_id="methane", reported_tons=2),
        types.Emission(source_id="L", pollutant_id="SF6", reported_tons=0.01),
        types.Emission(source_id="L", pollutant_id="NOX", reported_tons=5),
    ]
    return ledger.unstored([types.Inventory(year=year), *emissions, *more])


def test_co2e_of_an_inventory(ledger):
    result = gases(ledger, 2025).co2e(include_trace=True)
    assert (result.co2e_tons, result.biogenic_co2_tons) == pytest.approx((700 + 56 + 235, 300))
    assert result.co2e_metric_tons == pytest.approx(991 * 0.90718474)
    assert [row.source_id for row in result.sources] == ["K", "K", "K", "L"]
    assert gases(ledger, 2023).co2e().co2e_tons == pytest.approx(700 + 50 + 228)


@pytest.mark.parametrize(("year", "potential"), [(2023, 1430), (2024, 1300)])
def test_a_refrigerant(local, year, potential):
    records = [types.Inventory(year=year), types.Emission(pollutant_id="811-97-2", reported_tons=2)]
    assert local.unstored(records).co2e().co2e_tons == 2 * potential


def test_no_rule_is_never_zero(local):
    early = gases(local, 2013).co2e()
    assert (early.co2e_tons, codes(early.findings)) == (None, ["NO_RULE_FOR_YEAR"])
    assert gases(local, 2013).co2e(potentials_year=2014).co2e_tons == pytest.approx(978)
    blend = gases(local, 2025, types.Emission(source_id="L", pollutant_id="HFC", reported_tons=1)).co2e()
    assert (blend.co2e_tons, codes(blend.findings, "error")) == (None, ["NO_WARMING_POTENTIAL"])
    assert local.unstored([types.Inventory(year=2025)]).co2e().co2e_tons is None


def test_stored_emissions_follow_the_process_and_drift_is_caught(local, site):
    rows = (
        "source,process,pollutant,throughput,throughput_unit,factor,factor_unit",
        "B,1,CO2,100,MMscf,120000,lb/MMscf",
    )
    local.import_file(csv_file(*rows), site=site, year=2025)
    inventory = local.inventory(site, 2025)
    inventory.write([types.FuelUse(source_id="B", process_id="1", fuel="natural-gas")])
    assert "FUEL_WITHOUT_EMISSIONS" in codes(inventory.co2e().findings)
    assert codes(inventory.store_tier1().findings, "warning") == ["EMISSION_KEPT"]
    assert tons(inventory)["CO2"] == 6000
    inventory.store_tier1(replace=True)
    assert not inventory.store_tier1().change.counts
    inventory.processes.update(("B", "1"), activity={"throughput": 200})
    assert inventory.co2e().co2e_metric_tons == pytest.approx(2 * 5449.5477) == inventory.tier1().total.co2e_metric_tons
    inventory.collection(types.FuelUse).update(("B", "1"), quantity=50, unit="MMscf")
    assert codes(inventory.check().findings).count("TIER1_OUT_OF_DATE") == 3
    inventory.store_tier1()
    assert inventory.co2e().co2e_metric_tons == pytest.approx(5449.5477 / 2)


def test_command_line(cli):
    result = cli("ghg", "estimate", 2025, "diesel", 1000, "gal", "--json").json
    assert result["total"]["co2_metric_tons"] == pytest.approx(10.20648)
