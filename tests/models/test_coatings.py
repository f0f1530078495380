"""Coatings and solvents, against hand arithmetic."""

from pathlib import Path

import pytest

from airledger import errors
from airledger import types as t
from support.helpers import codes, csv_file, tons
from support.models import pounds, refused_fields, run

ROOT = Path(__file__).parents[2]
SIZES = ("PM", "PM10", "PM25")


def test_each_way_to_give_the_usage_and_the_voc(local):
    result = run(
        local,
        "coating",
        "source,throughput,unit,density (lb/gal),SG,VOC (wt %),VOC (lb/gal),VOC less water (lb/gal),species",
        "A,100,gal,10,,30,,,",
        "B,100,gal,,1.2,30,,,",
        "C,100,gal,,,,3.5,,",
        "D,2,ton,,,25,,,",
        "E,1000,lb,10,,,3.5,4.1,",
        "F,100,gal,,,,,4.1,",
        "G,100,gal,7,,,,,toluene=60; acetone=40",
    )
    voc = {source: pounds(result, source)["VOC"] for source in "ABCDEFG"}
    assert voc == pytest.approx({"A": 300, "B": 300.24, "C": 350, "D": 1000, "E": 350, "F": 410, "G": 420})
    assert [(found.location.row, found.field) for found in result.findings] == [(7, "voc_less_water_lb_per_gal")]


def test_products_add_up_with_a_column_for_each_species(local):
    result = run(
        local,
        "coating",
        "EU ID,Emission Unit,Coating,Gallons used,Density (lb/gal),VOC %,Xylene wt %,wt% Acetone,toluene_pct,"
        "Lead (% by weight),Solids (wt %),Transfer Eff. (%),Filter Eff. (%),capture_pct,control_pct,pm25_pct",
        "PB,Booth,Primer,100,10,30,12%,5,,2,60,60,95,80,90,50",
        "PB,Booth,Thinner,10,7,100,50,,50,,,60,95,80,90,",
    )
    # 1,000 lb and 70 lb. Of the vapors 1 - 0.8 x 0.9 = 0.28 gets out, and of the solids 0.4 x 0.05 = 0.02.
    vapors = {"VOC": 103.6, "XYLENES": 43.4, "TOLUENE": 9.8, "ACETONE": 14}
    assert pounds(result) == pytest.approx(vapors | {"PB": 0.4, "PM": 12, "PM10": 12, "PM25": 6})
    assert not result.findings


def test_a_control_for_vapors_does_not_treat_overspray(local):
    heading = "source,usage (lb),voc_pct,solids_pct,transfer_pct,control_pct"
    result = run(local, "coating", heading, "A,1000,30,70,50,90")
    assert pounds(result) == pytest.approx({"VOC": 30} | dict.fromkeys(SIZES, 350))


def test_waste_is_taken_off(local):
    heading = "source,usage (gal),density_lb_per_gal,voc_pct,Xylene wt %,waste_gal,waste_lb,waste_voc_pct"
    result = run(local, "coating", heading, "A,100,10,40,10,20,,", "B,100,10,40,10,,200,", "C,100,10,40,10,,200,50")
    assert pounds(result, "A") == pytest.approx({"VOC": 320, "XYLENES": 80})
    assert pounds(result, "B") == pytest.approx({"VOC": 320, "XYLENES": 80})
    assert pounds(result, "C") == pytest.approx({"VOC": 300, "XYLENES": 75})


def test_totals_hold_the_species_of_every_product(local):
    result = run(
        local,
        "coating",
        "source,product,usage (lb),voc_pct,Total HAP wt %,composition",
        "A,One,1000,30,20,xylene=12",
        "A,Two,1000,30,,toluene=7; MEK=3",
        "B,One,1000,30,,xylene=30.3",
        "C,One,1000,,,Blend",
        also=[("stream,component,weight_pct", "Blend,VOC,40", "Blend,HAP,9", "Blend,xylene,5")],
    )
    assert pounds(result, "A")["HAP"] == pytest.approx(270)
    assert pounds(result, "B") == pytest.approx({"VOC": 303, "XYLENES": 303})
    assert pounds(result, "C") == pytest.approx({"VOC": 400, "HAP": 90, "XYLENES": 50})


def test_what_has_no_meaning_is_refused(local):
    rows = {
        "A,100,,,30,,,,,,": "density_lb_per_gal",
        "B,100,10,,,,,,,,xylene=10": "voc_pct",
        "C,100,10,,30,,70,,,,": "transfer_pct",
        "D,100,10,,30,,,65,,,": "solids_pct",
        "E,100,10,,40,,70,65,,,": "solids_pct",
        "F,100,10,,30,,,,101,,": "waste_gal",
        "G,100,10,,30,,,,,,xylene=35": "voc_pct",
        "H,100,10,,,11,,,,,": "voc_lb_per_gal",
        "I,100,10,0.9,30,,,,,,": "specific_gravity",
        "J,100,10,,30,,,,50,90,": "waste_voc_pct",
        "K,100,10,,30,,,,,,lead=2": "solids_pct",
        "L,100,10,,30,,,,,,xylen oil=2": "species",
    }
    heading = "source,gallons,density_lb_per_gal,SG,voc_pct,voc_lb_per_gal,solids_pct,transfer_pct,waste_gal,"
    assert refused_fields(local, "coating", f"{heading}waste_voc_pct,species", *rows) == list(rows.values())


def test_slips_are_doubted(local):
    heading = "source,gallons,density_lb_per_gal,voc_pct,voc_lb_per_gal,solids_pct,transfer_pct,capture_pct"
    rows = ("A,1,1.2,30,,,,", "B,1,10,0.3,,,,", "C,1,10,30,4,,,", "D,1,10,30,,70,0.65,", "E,1,10,30,,,,90")
    fields = [found.field for found in run(local, "coating", heading, *rows).findings]
    assert fields == ["density_lb_per_gal", "voc_pct", "voc_lb_per_gal", "transfer_pct", "capture_pct"]


def test_a_column_that_looks_like_an_input_is_never_passed_over(local):
    unread = ["Xylene (vol %)", "Toluene", "Methanol (lb/gal)", "Retention %"]
    table = csv_file(f"source,usage (lb),voc_pct,Cost,{','.join(unread)}", "A,100,30,12,1,2,3,4")
    with pytest.raises(errors.InvalidInputError) as refusal:
        local.model_file("coating", table)
    assert [found.location.column for found in refusal.value.findings if found.code == "UNKNOWN_COLUMN"] == unread


def test_the_paint_sheet_of_a_workbook_is_imported_with_the_rest(local, site):
    answer = local.import_file(ROOT / "tests/cases/sheets/chemical-plant.xlsx", site=site, year=2025)
    assert "IGNORED_SHEET" not in codes(answer.findings)
    by_source = tons(local.inventory(site, 2025), "source")
    booth = {category: figure for (source, category), figure in by_source.items() if source == "PB-1"}
    # 1,200 x 11.2 x 0.28 + 800 x 9.4 x 0.41 = 6,846.4 lb, and 14,113.6 lb of solids x 0.35 x 0.02.
    assert booth == pytest.approx({"VOC": 3.4232} | dict.fromkeys(SIZES, 0.0493976))


def test_vapors_and_overspray_meet_the_devices_on_the_path(local, site):
    heading = "source,EPN,product,usage (lb),voc_pct,Xylene wt %,solids_pct,transfer_pct,filter_pct"
    local.import_file(csv_file(heading, "PB,S1,Primer,20000,30,10,70,50,90"), site=site, year=2025)
    plant = local.inventory(site, 2025)
    device = t.ControlDevice(device_id="RTO", efficiency={"voc_pct": 95, "pm10_pct": 50})
    plant.write([device, t.PathDevice(source_id="PB", point_id="S1", device_id="RTO")])
    assert tons(plant) == pytest.approx({"VOC": 0.15, "HAP": 0.05} | dict.fromkeys(SIZES, 0.35))
