"""A station's emissions, against the guide's example and hand arithmetic."""

import pytest
from pytest import approx

from airledger import types
from airledger.errors import InvalidInputError
from states.books import imported, opened
from states.station import BLOWDOWNS, DEHYS, ENGINES, FUGITIVES, HEATERS, PIGGING, PRINTED, PUMPS, TANKS, station
from support.calculator import redo
from support.helpers import codes, csv_file, pdf_pages, tons

GAS = types.StreamAnalysis(
    product="Gas", weight_fractions={"methane": 0.8, "propane": 0.04, "benzene": 0.01}, molecular_weight=20
)


def each(inventory):
    return {result.pollutant_id: result.tons for result in inventory.evaluate().emissions}


def noted(inventory):
    return {finding.code for finding in inventory.check("PA").findings if finding.code.startswith("PA_")}


def test_the_guides_fugitives_example_gives_all_18_tonnages(ledger, site):
    inventory = imported(ledger, site, station({FUGITIVES: [{}]}))
    assert {key: f"{value:.5f}" for key, value in each(inventory).items()} == dict(PRINTED.values())
    totals = tons(inventory)
    assert totals["VOC"] == approx(0.20075 * 0.0838)
    assert totals["HAP"] == approx(0.20075 * (0.002 + 0.0006 + 0.0014 + 0.0009 + 0.0002))
    assert noted(inventory) == set()


def test_other_components_take_epas_factor_and_the_sites_gas(local, site):
    inventory = imported(local, site, station({FUGITIVES: [{"Component Type": "Valves", "Component Count": 10}]}))
    leaked = 10 * 4.5e-3 * 2400 / 907.18474
    assert tons(inventory)["VOC"] == approx(leaked * 0.0838)
    assert noted(inventory) == {"PA_DEFAULT_GAS", "PA_EPA_LEAK_FACTOR"}
    inventory.write([GAS])
    assert each(inventory) == approx(
        {"CH4": leaked * 0.8, "PROPANE": leaked * 0.04, "BENZENE": leaked * 0.01, "VOC": leaked * 0.05}
    )


@pytest.mark.parametrize(
    ("row", "analysis", "code"),
    [
        ({"Component Type": "Hatch"}, None, "PA_NO_LEAK_FACTOR"),
        ({"Component Type": "Pump Seal", "Product": "Heavy Oil"}, None, "PA_NO_LEAK_FACTOR"),
        ({"Product": "Light Oil"}, None, "PA_NO_ANALYSIS"),
        ({"Component Type": "Flange"}, {"methane": 80, "propane": 4}, "PA_NO_ANALYSIS"),
    ],
)
def test_a_leak_that_cannot_be_worked_out_is_unknown(local, site, row, analysis, code):
    inventory = imported(local, site, station({FUGITIVES: [row]}))
    if analysis:
        inventory.write([GAS.replace(weight_fractions=analysis)])
    assert each(inventory) == {"VOC": None}
    assert code in codes(inventory.check("PA").findings, "error")


def test_an_override_goes_ahead_until_it_is_cleared(local, site):
    own = {f"{label} Tons": 0.01 for label in PRINTED} | {"VOCs Tons": 0.15}
    inventory = imported(local, site, station({FUGITIVES: [own]}))
    assert (tons(inventory)["VOC"], tons(inventory)["CH4"]) == (0.15, 0.01)
    assert noted(inventory) == {"PA_COMMENT"}
    assert tons(imported(local, site, station({FUGITIVES: [{}]})))["VOC"] == approx(0.01682, abs=5e-6)


def test_every_computed_pigging_column(local, site):
    inventory = imported(local, site, station({PIGGING: [{}, {"# of Purges": 0}]}))
    row, unpurged = inventory.midstream().rows
    by_hand = {
        "chamber_volume_ft3": 7.854,
        "gas_volume_ft3": 542.1,
        "pressurized_density_lb_per_ft3": 3.6599,
        "atmospheric_density_lb_per_ft3": 0.04613,
        "delta_density_lb_per_ft3": 3.6138,
        "event_lb": 28.38,
        "total_lb": 2838,
    }
    assert {name: getattr(row.pigging, name) for name in by_hand} == approx(by_hand, rel=1e-4)
    assert unpurged.throughput == approx(1419, rel=1e-4)
    assert tons(inventory)["CH4"] == approx((2838 + 1419) * 0.8132 / 2000, rel=1e-4)


@pytest.mark.parametrize(("total", "differs"), [(2833, False), (4257, True)])
def test_the_workbooks_own_pigging_total_is_kept_until_an_input_changes(local, site, total, differs):
    inventory = imported(local, site, station({PIGGING: [{"Total Amount Gas Vented (lbs)": total}]}))
    assert tons(inventory)["CH4"] == approx(total * 0.8132 / 2000)
    assert ("PA_PIGGING_DIFFERS" in noted(inventory)) == differs
    inventory.collection(types.PiggingRow).update(("801", "Receiving"), event_count=5)
    assert inventory.midstream().rows[0].throughput == approx(283.8, rel=1e-4)


def test_a_chamber_in_inches_or_rankine_is_questioned(local, site):
    found = local.import_file(station({PIGGING: [{"Chamber Diam": 12, "Temp": 520}]}), site=site).findings
    assert [finding.location.cell for finding in found if finding.code == "PA_IMPLAUSIBLE"] == ["D2", "F2"]


def test_blowdowns_are_speciated_and_a_control_counts_for_its_hours(local, site):
    row = {"Controlled": "Y", "Control Type": "VRU", "Total Hours of Controlled": 15}
    inventory = imported(local, site, station({BLOWDOWNS: [row]}))
    inventory.write([GAS])
    assert tons(inventory)["CH4"] == approx(8, rel=1e-5)  # 379,380 scf are 1,000 lb-moles, so 10 tons
    assert noted(inventory) == {"PA_NO_EFFICIENCY"}
    inventory.collection(types.BlowdownRow).update(("601", "Maintenance"), control_pct=80)
    assert tons(inventory)["VOC"] == approx(0.5 * (1 - 0.75 * 0.8), rel=1e-5)


@pytest.mark.parametrize(
    ("row", "nox_lb"),
    [
        ({}, 102_000 * 2.21),
        ({"Total Fuel": 100_000}, 102_000 * 2.21),
        ({"Average Load": 89.99}, 102_000 * 2.27),
        ({"Engine Type": "Lean Burn"}, 102_000 * 4.08),
        ({"Fuel Type": "Diesel", "Total hp": 200, "Total Fuel": 60_000}, 60 * 604),
    ],
)
def test_engines_take_ap42_for_their_type_load_and_fuel(local, site, row, nox_lb):
    inventory = imported(local, site, station({ENGINES: [row]}))
    assert tons(inventory)["NOX"] == approx(nox_lb / 2000)
    assert {"PA_FUEL_UNIT", "PA_LIBRARY_FACTORS"} <= noted(inventory)


def test_fuel_that_fits_no_unit_is_unknown_until_it_is_given_one(local, site):
    inventory = imported(local, site, station({ENGINES: [{"Total Fuel": 5, "Fuel %": 0.05}]}))
    assert tons(inventory)["NOX"] is None
    inventory.collection(types.EngineRow).update(("031", "EX-1"), fuel_unit="MMscf")
    assert tons(inventory)["NOX"] == approx(5100 * 2.21 / 2000)
    assert noted(inventory) == {"PA_FUEL_SULFUR", "PA_LIBRARY_FACTORS"}


def test_a_changed_engine_loses_the_factors_of_its_old_kind(local, site):
    inventory = imported(local, site, station({ENGINES: [{}]}))
    inventory.collection(types.EngineRow).update(("031", "EX-1"), scc="20200252")
    assert tons(inventory)["NOX"] is None
    inventory.cite_midstream_factors()
    assert tons(inventory)["NOX"] == approx(51 * 3.17)


def test_heaters(local, site):
    totals = tons(imported(local, site, station({HEATERS: [{}]})))  # 10,200 MMBtu are 10 MMscf
    assert [totals[key] for key in ("NOX", "CO", "VOC", "PM10")] == approx([0.5, 0.42, 0.0275, 0.038])
    two = imported(local, site, station({HEATERS: [{"Number": 2}]}))
    assert tons(two)["NOX"] == approx(0.25)
    assert "PA_HEATER_HOURS" in noted(two)


def test_tanks_dehydrators_and_pneumatics_need_a_factor_or_a_reported_value(local, site):
    file = station({TANKS: [{}], DEHYS: [{}], PUMPS: [{}]})
    inventory = imported(local, site, file)
    missing = [f.location.sheet for f in inventory.check("PA").findings if f.code == "PA_NO_ESTIMATE"]
    assert (sorted(missing), tons(inventory)["VOC"]) == ([DEHYS, PUMPS, TANKS], None)
    local.import_file(csv_file("source,pollutant,tons", "301,VOC,1.5", "501,VOC,0.25"), site=site, year=2025)
    factor = {"value": 0.002, "unit": "lb/Mcf"}
    own = types.Emission(source_id="401", process_id="Dehydrator 1", pollutant_id="VOC", factor=factor)
    inventory.write([own], mode="merge")
    assert (tons(inventory)["VOC"], noted(inventory)) == (approx(3.75), set())
    assert tons(imported(local, site, file))["VOC"] == approx(3.75)


def test_a_sources_own_figure_replaces_the_librarys_and_says_what_it_covers(local, site):
    inventory = imported(local, site, station({ENGINES: [{}, {"Engine Model": "EX-2"}]}))
    inventory.write([types.Emission(source_id="031", pollutant_id="NOX", reported_tons=7)])
    assert tons(inventory)["NOX"] == 7
    assert "PA_OWN_FIGURE" in noted(inventory)


def test_derived_emissions_follow_their_row_and_no_other_edit(local, site):
    inventory = imported(local, site, station({FUGITIVES: [{}]}))
    rows, key = inventory.collection(types.FugitiveRow), ("701", "Connector Gas")
    inventory.calculate()
    rows.update(key, component_count=730)
    assert tons(inventory)["CH4"] == approx(0.3265, abs=1e-5)
    with pytest.raises(InvalidInputError, match="Change the row"):
        inventory.emissions.update(next(iter(inventory.emissions)), factor={"value": 0.5})
    change = rows.delete(key)
    assert tons(inventory) == {}
    local.undo(change.change_id)
    inventory.write([types.Emission(source_id="701", pollutant_id="CH4", reported_tons=1)])
    assert tons(inventory)["CH4"] == approx(1.3265, abs=1e-5)
    assert noted(inventory) == {"PA_COUNTED_TWICE"}


def test_the_calculations_workbook_holds_the_traces(local, site):
    inventory = imported(local, site, station())
    rows = inventory.midstream().rows
    assert sum(redo(row.trace) for row in rows) == 14
    book = opened(inventory.report("pa-calculations").render("xlsx"))
    steps = {row[2]: row[3] for row in book["Activity"].values}
    assert (steps["365 × 0.011 × 100"], steps["10 × 18,969 × 2"]) == approx((401.5, 379_380))
    factors = {(row[0], row[1]): row[2] for row in book["Emissions and factors"].values}
    assert factors["031, Engines EX-1", "Nitrogen oxides"] == 2.21
    assert "PA_NO_ESTIMATE" in {row[1] for row in book["Assumptions and findings"].values}


def test_a_public_copy_withholds_a_confidential_rows_arithmetic(local, site):
    inventory = imported(local, site, station({BLOWDOWNS: [{}]}))
    inventory.processes.update(("601", "Blowdown Maintenance"), confidential=True)
    for public in (False, True):
        text = "".join(pdf_pages(inventory.report("pa-calculations", public=public).render("pdf").data))
        assert ("18,969" in text, "379,380" in text) == (not public, not public)
