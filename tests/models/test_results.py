"""A model's results reach totals, permits, reports and submittals as any other emission's do."""

import pytest
from pytest import approx

from airledger import types
from airledger.errors import InvalidInputError
from support.helpers import codes, csv_file, pdf_pages

LOADING = "source,throughput,throughput_unit,saturation_factor,vapor_pressure_psia,vapor_molecular_weight,temperature_f"
TONS = 12.46 * 0.6 * 5.2 * 66 / 520 * 2000 / 2000
"""2,000,000 gal at 4.934 lb per 1,000 gal."""
TANK = types.TankModel(
    source_id="301",
    roof="cone",
    diameter_ft=12,
    height_ft=20,
    stock="toluene",
    throughput=1200,
    throughput_unit="bbl",
    station="Erie",
)


def voc(inventory):
    return next(row.tons for row in inventory.totals(by="category") if row.key == "VOC")


def rack(ledger, site):
    ledger.import_file(csv_file(LOADING, "RACK,2000000,gal,0.6,5.2,66,60"), site=site, year=2025)
    return ledger.inventory(site, 2025)


def test_a_result_goes_through_the_paths_and_follows_its_inputs(ledger, site):
    plant = rack(ledger, site)
    place = {"source_id": "RACK", "point_id": "VRU"}
    device = types.ControlDevice(device_id="CARBON", efficiency={"voc_pct": 95})
    path = [types.Path(**place, capture_pct=90), types.PathDevice(**place, device_id="CARBON")]
    plant.write([types.Point(point_id="VRU"), device, *path])
    assert voc(plant) == approx(TONS * (1 - 0.9 * 0.95))
    change = plant.write([types.LoadingModel(source_id="RACK", saturation_factor=1.2)], mode="merge")
    assert voc(plant) == approx(2 * TONS * (1 - 0.9 * 0.95))
    ledger.undo(change.change_id)
    assert voc(plant) == approx(TONS * (1 - 0.9 * 0.95))


def test_a_reported_total_overrides_it(local, site):
    plant = rack(local, site)
    plant.write([types.Emission(source_id="RACK", pollutant_id="VOC", reported_tons=1.5)])
    assert voc(plant) == 1.5
    assert "MODEL_OVERRIDDEN" in codes(plant.check().findings)


def test_potential_to_emit_takes_the_capacity(local, site):
    plant = rack(local, site)
    plant.write([types.ProcessCapacity(source_id="RACK", process_id="loading", annual_throughput=6_000_000)])
    (row,) = (row for row in plant.potential_to_emit().rows if row.key == "VOC")
    assert row.potential_tons == approx(3 * TONS)


def test_a_submittal_keeps_its_result_and_a_new_year_marks_its_inputs(local, site):
    plant = rack(local, site)
    plant.copy_to(2025, kind="submittal")
    plant.copy_to(2026)
    plant.write([types.LoadingModel(source_id="RACK", saturation_factor=1.2)], mode="merge")
    assert voc(local.inventory(site, 2025, "submittal")) == approx(TONS)
    assert "CARRIED_OVER" in codes(local.inventory(site, 2026).totals().findings)


def test_the_workbook_carries_the_model_and_not_its_result(local, site):
    book = rack(local, site).export("workbook")
    local.import_file(book, site=f"{site}-2", year=2025)
    copy = local.inventory(f"{site}-2", 2025)
    assert (voc(copy), list(copy.emissions)) == (approx(TONS), [])


def test_a_public_copy_withholds_a_confidential_models_inputs(local, site):
    plant = rack(local, site)
    plant.write([types.LoadingModel(source_id="RACK", confidential=True)], mode="merge")
    whole, public = (
        "".join(pdf_pages(plant.report("calculation-backup", public=flag).render("pdf").data)) for flag in (False, True)
    )
    assert "2,000,000" in whole
    assert "2,000,000" not in public


def test_an_impossible_input_stores_nothing(local, site):
    with pytest.raises(InvalidInputError, match=r"row 2.*moisture"):
        local.import_file(
            csv_file("source,throughput,throughput_unit,wind_mph,moisture_pct", "PILE,10,ton,5,0"), site=site, year=2025
        )
    assert site not in [found.site_id for found in local.sites]


def test_a_sheets_row_and_its_own_figure_can_be_written_together(local, site):
    plant = local.inventory(site, 2025)
    row = types.VesselRow(source_id="301", row_id="Tank", unit_type="Tank", unit_count=1, hours=8760)
    own = types.Emission(source_id="301", process_id="Vessels Tank", pollutant_id="VOC", reported_tons=0.62)
    plant.write([types.Site(site_id=site), types.Source(source_id="301"), row, own])
    plant.emissions.update(("301", "Vessels Tank", "", "CH4"), reported_tons=2)
    assert {row.key: row.tons for row in plant.totals(by="pollutant")} == {"VOC": 0.62, "CH4": 2}


def test_a_tank_beside_its_rows_reported_total_is_a_doubt(local, site):
    plant = local.inventory(site, 2025)
    row = types.VesselRow(source_id="301", row_id="Tank", unit_type="Tank", unit_count=1, hours=8760)
    plant.write([types.Site(site_id=site), types.Source(source_id="301"), row, TANK])
    assert "MODEL_BESIDE_FIGURE" not in codes(plant.totals().findings)
    plant.calculate()
    plant.emissions.update(("301", "Vessels Tank", "", "VOC"), reported_tons=0.62)
    assert "MODEL_BESIDE_FIGURE" in codes(plant.totals().findings)


def test_the_backup_gives_januarys_arithmetic_and_every_months_weather_and_result(local):
    plant = local.unstored([types.Source(source_id="301"), TANK])
    steps = {step.label: step for step in plant.run_models(include_trace=True).rows[0].trace.steps}
    text = plant.report("calculation-backup").render("csv").data.decode()
    assert steps["Mean air temperature T_AA, Jul"].expression in text
    january, july = (steps[f"Vapor density W_V, {month}"] for month in ("Jan", "Jul"))
    assert january.expression in text
    assert july.expression not in text
    assert f"Jul\N{NO-BREAK SPACE}{july.value:.6g}" in text


def test_a_sources_reported_total_overrides_all_of_its_models(local, site):
    plant = rack(local, site)
    plant.write([types.TankModel(**{**TANK.to_dict(), "source_id": "RACK"})])
    plant.write([types.Emission(source_id="RACK", pollutant_id="VOC", reported_tons=5)])
    assert voc(plant) == approx(5)


def test_species_that_an_unclassified_total_holds_are_named(local):
    rest = types.Emission(source_id="301", pollutant_id="VOC", reported_tons=2, convention="itemised")
    totals = local.unstored([types.Source(source_id="301"), TANK, rest]).totals()
    assert any("TOLUENE" in found.message for found in totals.findings if found.code == "MODEL_DOUBT")


def test_a_stack_test_beside_a_factor_is_a_doubt(local, site):
    local.import_file(csv_file("source,scc,pollutant,tons", "B1,10200502,NOx,5"), site=site, year=2025)
    local.import_file(csv_file("source,pollutant,ppmvd,dscfm,hours", "B1,NOx,100,1000,8000"), site=site, year=2025)
    assert "MODEL_BESIDE_FIGURE" in codes(local.inventory(site, 2025).totals().findings)


def potential(records, local, category):
    return next(row.potential_tons for row in local.unstored(records).potential_to_emit().rows if row.key == category)


def test_at_capacity_every_row_runs_all_year(local):
    rows = [
        types.LeakModel(source_id="F", component=part, count=10, factor_lb_per_hr=0.01, voc_pct=100, hours=hours)
        for part, hours in (("valve", 8000), ("pump", 2000))
    ]
    assert potential([types.Source(source_id="F"), *rows], local, "VOC") == approx(20 * 0.01 * 8760 / 2000)


def test_at_capacity_a_sheets_devices_each_run_all_year(local):
    row = types.PneumaticRow(source_id="P", row_id="C", unit_type="Controllers", unit_count=10, hours=80_000)
    model = types.PneumaticModel(
        source_id="P", device="low_bleed", rate_scf_per_hr=5, stream="mole: methane=90; propane=10"
    )
    records = [types.Source(source_id="P"), row, model]
    assert potential(records, local, "VOC") == approx(voc(local.unstored(records)) * 8760 / 8000)


def test_at_capacity_the_fuel_has_its_greatest_sulfur(local):
    model = types.FuelSulfurModel(source_id="B", throughput=1000, throughput_unit="ton", sulfur_pct=0.05)
    capacity = types.ProcessCapacity(source_id="B", process_id="fuel_sulfur", annual_throughput=2000, sulfur_pct=0.5)
    records = [types.Source(source_id="B"), model, capacity]
    assert potential(records, local, "SO2") == approx(2000 * 0.005 * 64.058 / 32.06)


def test_a_stream_named_gas_is_the_analysis_of_the_sheets(local):
    row = types.FugitiveRow(
        source_id="F", row_id="V", component="Valve", product="Gas", component_count=10, operating_days=100
    )
    stream = [types.StreamComponent(stream="gas", component=name, weight_pct=50) for name in ("methane", "propane")]
    plant = local.unstored([types.Source(source_id="F"), row, *stream])
    assert voc(plant) == approx(10 * 0.0045 * 2.20462 * 24 * 100 * 0.5 / 2000, rel=1e-4)
