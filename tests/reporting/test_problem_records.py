"""Shut-down and orphaned equipment come first among the problem records."""

from pathlib import Path

from airledger import types as t

EXTRACT = Path(__file__).parents[2] / "examples/texas/extract.txt"


def test_a_shut_down_sources_emissions_come_first(local, site, rows):
    local.import_file(EXTRACT, site=site, year=2025)
    inventory = local.inventory(site, 2025)
    inventory.sources.update("B1", status="shut_down")
    found = rows(inventory, "problem-records", state="none")
    assert [(row["Source"], "shut down" in row["Problem"]) for row in found[:7]] == [("B1", True)] * 7
    assert ("Nitrogen oxides", "20") in [
        (row["Pollutant"], row["Annual (tons)"].removesuffix(".0")) for row in found[:7]
    ]
    assert not any("shut down" in row["Problem"] for row in found[7:])


def test_points_and_orphans_come_before_other_errors(local, rows):
    records = [
        *(t.Source(source_id=key) for key in "ABC"),
        t.Point(point_id="OLD", status="demolished"),
        t.Emission(source_id="A", pollutant_id="CO"),
        t.Emission(source_id="B", pollutant_id="CO", reported_tons=1),
        t.Path(source_id="B", point_id="GONE"),
        t.Emission(source_id="C", point_id="OLD", pollutant_id="CO", reported_tons=1),
        t.Emission(source_id="Z", pollutant_id="CO", reported_tons=1),
    ]
    first = rows(local.unstored(records), "problem-records")[:4]
    assert [row["Source"] for row in first] in (["C", "B", "Z", "A"], ["C", "Z", "B", "A"])
    assert "point OLD is demolished" in first[0]["Problem"]
