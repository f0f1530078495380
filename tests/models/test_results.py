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
