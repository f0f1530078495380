"""Figures read back out of the PDFs, against the hand arithmetic in conftest.py."""

import pytest

from airledger import types as t

SITE_TOTALS = [
    "NOx total 50.0000",
    "VOC total 23.0000",
    "PM total 10.0000",
    "PM10 total 6.0000",
    "PM2.5 total 2.0000",
    "Lead total 0.5000",
    "HAP total 4.5000",
]
EXPECTED = {
    "detail": [*SITE_TOTALS, "Benzene P HAP Calculated 1.0E-6", "Toluene P HAP Calculated 3.0000 0.3750"],
    "detail-by-point": [*SITE_TOTALS, "Toluene MIX HAP 1.0000 0.1250"],
    "detail-by-source-point": [*SITE_TOTALS, "Lead (in PM10) 7439-92-1 0.3000"],
    "contaminant-by-site": [*SITE_TOTALS, "Toluene 108-88-3 HAP 4.0000 0.5000"],
    "contaminant-by-point": [*SITE_TOTALS, "HAP total 3.5000"],
    "contaminant-by-process-unit": [*SITE_TOTALS, "Process unit PAINT", "VOC total 20.0000"],
    "gross-by-point": ["HAP 3.5000 0.3750 3.8750", "HAP total 4.5000 0.5000 5.0000"],
    "gross-by-source-point": ["HAP 1.0000 0.1250 1.1250"],
    "ranked-points": ["S2 15.0000 65.22 F1 5.0000 21.74 S1 3.0000 13.04 VOC total 23.0000 100.00"],
    "category-by-source": [
        "MIX Mixer 20.0000 4.0000",
        "Total 50.0000 0.0000 23.0000 10.0000 6.0000 2.0000 0.5000 4.5000",
    ],
    "category-by-point": ["S2 15.0000 10.0000 6.0000 2.0000 0.5000 3.5000"],
    "category-by-process-unit": ["UTIL 50.0000 3.0000 1.0E-6"],
    "category-by-equipment-type": ["Combustion 50.0000 3.0000 1.0E-6"],
    "category-by-source-point": ["F1 5.0000 1.0000 S2 15.0000 3.0000 Subtotal 20.0000 4.0000"],
    "category-by-point-source": ["Subtotal 15.0000 10.0000 6.0000 2.0000 0.5000 3.5000"],
    "control-by-source": ["Toluene 30.0000 3.0000 27.0000 90.00", "VOC total 203.0000 23.0000 180.0000 88.67"],
    "control-by-process-unit": ["Toluene 40.0000 4.0000 36.0000 90.00", "PM10 – 6.0000 – –"],
    "compare-years": ["NOx 40.0000 50.0000 10.0000 25.0 Up", "SO2 7.0000 -7.0000 Vanished", "CO 0.0000 0.0000 New"],
    "compare-paths": ["MIX S2 VOC 14.2500 15.0000 0.7500 5.3 Up", "MILL S2 PM 10.0000 10.0000 0.0000 0.0 Same"],
    "compare-path-contaminants": ["KILN S1 Sulfur dioxide 7.0000 -7.0000 Vanished"],
    "compare-source-status": ["KILN Not given Vanished", "OLD Shut down New", "B1 Boiler Active Active Same"],
    "two-year-chart": ["40.00 50.00", "VOC 21.4000 23.0000 1.6000 7.5 Up"],
    "sara-summary": ["Toluene 108-88-3 80,000.00 8,000.00 1,000.00 9,000.00"],
    "sara-by-contaminant": ["Toluene 108-88-3 8,000.00 1,000.00 9,000.00"],
    "sara-fugitive": ["Toluene 108-88-3 2,000.00 250.00 2,250.00"],
    "sara-stack": ["Toluene 108-88-3 6,000.00 750.00 6,750.00"],
    "sara-by-source": ["F1 Toluene 108-88-3 2,000.00"],
    "sara-by-point": ["Point S2 Toluene 108-88-3 6,000.00"],
    "sara-by-point-type": ["Point type Fugitive Toluene 108-88-3 2,000.00"],
    "sara-control-by-source": ["80,000.00 8,000.00 72,000.00 90.00"],
    "sara-control-by-device": ["None on the path 80,000.00 8,000.00 72,000.00 90.00"],
    "sara-compare-fugitive": ["2,150.00 2,250.00 100.00 4.7 Up"],
    "sara-compare-stack": ["6,450.00 6,750.00 300.00 4.7 Up"],
    "nox-profile": ["B1 Boiler S1 Calculated 100 lb/MMscf 50.0000 100.00"],
    "voc-profile": ["Toluene 108-88-3 HAP 4.0000 17.39", "VOC total 23.0000 100.00"],
    "voc-emissions": ["MIX Mixer S2 15.0000 65.22", "VOC total 23.0000"],
    "facility-type": ["Combustion 3.0000 13.04"],
    "materials": ["B1 P 1,000 MMscf"],
    "calculation-backup": ["1,000 × 100 ÷ 2,000 50 tons", "Test table 1", "Leaving by S2 20 ×"],
    "ny-statement": [
        "000108-88-3 Toluene HAP 8,000.00 1,000.00 9,000.00",
        "Combustion processes Process UTIL",
        "Industrial processes Process PAINT Pigment is ground and mixed.",
        "I certify",
    ],
    "permit-compliance": ["Nitrogen oxides 100 50.0000 45.0000 111.1 EXCEEDED", "Limits exceeded: 1."],
    "flow-diagram": ["Point F1 25%", "Point S2 75%"],
}


@pytest.mark.parametrize("name", EXPECTED)
def test_the_pdf_holds_the_hand_figures(plant, printed, name):
    text = printed(plant, name)
    assert [figure for figure in EXPECTED[name] if figure not in text] == [], text
    assert f"{plant.site_id} · 2025 active inventory · revision 1" in text


def test_an_unknown_emission_makes_its_totals_unknown(local, build_plant, printed, rows):
    inventory = build_plant(local)
    inventory.write([t.Emission(source_id="OLD", point_id="S2", pollutant_id="VOC")])
    text = printed(inventory, "contaminant-by-site")
    assert "VOC total –" in text and "NOx total 50.0000" in text and "cannot be calculated" in text
    assert "VOC 21.4000 – – – Unknown" in printed(inventory, "compare-years", min_change=1000)
    assert "VOC 21.4000 –" in printed(inventory, "corporate-rollup", site=inventory.site_id)
    total = rows(inventory, "category-by-point")[-1]
    assert (total["VOC (tons)"], total["Unknown"]) == ("", "VOC (tons)")
    assert [row["Source"] for row in rows(inventory, "problem-records", state="none") if row["Unknown"]][:1] == ["OLD"]


def test_itemised_species_add_to_the_total(local, site, printed):
    inventory = local.inventory(site, 2025)
    amounts = {"VOC": 5, "toluene": 2}
    inventory.write([t.Emission(pollutant_id=p, reported_tons=n, convention="itemised") for p, n in amounts.items()])
    text = printed(inventory, "voc-profile")
    assert "Volatile organic compounds, unclassified VOC 5.0000 71.43" in text and "VOC total 7.0000" in text


def test_two_sites_and_their_rollup(local, plant, site, printed):
    local.inventory(site, 2025).write([t.Emission(pollutant_id="NOX", reported_tons=200)])
    assert "NOx 200.0000 50.0000 -150.0000 -75.0 Down" in printed(plant, "compare-sites", compare_site=site)
    text = printed(plant, "corporate-rollup", site=[plant.site_id, site])
    assert "NOx total 40.0000 250.0000" in text and "1 in 2024, 2 in 2025" in text and "change in coverage" in text


def test_the_percent_filter_keeps_its_edge_and_new_and_vanished_rows(plant, rows):
    def kept(percent):
        return [row["Category"] for row in rows(plant, "compare-years", "By category", min_change=percent)]

    assert kept(25) == ["NOx", "CO", "SO2"]
    assert kept(25.01) == ["CO", "SO2"]


def test_download_against_active(local, site, printed):
    def records(height, tons, extra):
        point = t.Point(point_id="S", stack={"height_ft": height})
        return [point, t.Source(source_id=extra), t.Emission(point_id="S", pollutant_id="CO", reported_tons=tons)]

    local.inventory(site, 2025, "download").write(records(30, 4, "GONE"))
    local.inventory(site, 2025).write(records(45.5, 5, "ADDED"))
    text = printed(local.inventory(site, 2025), "compare-download")
    for row in ("ADDED New", "GONE Vanished", "S Changed stack.height_ft 30 45.5", "4.0000 5.0000 1.0000 25.0 Up"):
        assert row in text


def test_orphans_and_inactive_emitters_are_shown(local, rows):
    inventory = local.unstored(
        [
            t.Source(source_id="A", status="demolished"),
            t.Emission(source_id="A", point_id="LOST", pollutant_id="CO", reported_tons=3),
        ]
    )
    assert [(row["Missing"], row["Annual (tons)"]) for row in rows(inventory, "orphans")] == [("point LOST", "3")]
    assert rows(inventory, "equipment-status")[0]["Remark"] == "Inactive, yet emits"


def test_sara_by_point_type_names_the_points_that_it_cannot_place(local, build_plant, printed):
    inventory = build_plant(local)
    inventory.points.update("S2", kind=None)
    assert "not marked as a stack, a flare or fugitive: S2" in printed(inventory, "sara-stack")


def test_each_path_has_its_own_uncontrolled_share(local, printed):
    # Half of 100 tons goes through a 90% scrubber, and half goes straight out.
    inventory = local.unstored(
        [
            t.Source(source_id="K"),
            t.ControlDevice(device_id="D", efficiency={"so2_pct": 90}),
            *(t.Path(source_id="K", point_id=point, flow_pct=50) for point in "AB"),
            t.PathDevice(source_id="K", point_id="A", device_id="D"),
            t.Emission(source_id="K", pollutant_id="SO2", uncontrolled_tons=100),
        ]
    )
    text = printed(inventory, "control-by-source")
    assert "Point A Sulfur dioxide 50.0000 5.0000 45.0000 90.00" in text
    assert "Point B Sulfur dioxide 50.0000 50.0000 0.0000 0.00" in text
    assert "SO2 total 100.0000 55.0000 45.0000 45.00" in text


def test_comparisons_follow_renamed_equipment(local, build_plant, rows, printed):
    plant = build_plant(local)
    plant.copy_to(2025, "download")
    plant.sources.rename("B1", "BOILER")
    plant.points.rename("S1", "TALL")
    (nox,) = rows(plant, "compare-paths", source="BOILER", category="NOX")
    assert [nox[key] for key in ("Point", "2024 (tons)", "2025 (tons)", "Status")] == ["TALL", "40", "50", "Up"]
    text = printed(plant, "compare-download")
    assert "B1 is now BOILER; S1 is now TALL" in text and "Vanished" not in text


def test_a_report_by_category_says_what_it_cannot_show(local, build_plant):
    plant = build_plant(local)
    plant.emissions.create(source_id="MIX", process_id="P", pollutant_id="ethanol", reported_tons=1)
    report = plant.report("category-by-source", pollutant="ethanol")
    assert b"Ethanol adds to no category" in report.render("csv").data
