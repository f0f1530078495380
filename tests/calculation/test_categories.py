"""Which emissions lie in a category: `explain`, a report's filter and a job must give one answer."""

import csv
import io

import pytest

from airledger import errors, types
from support.helpers import codes

# Each has its own tons, so that a report's rows can be told apart.
EMISSIONS = {
    1: ("PM", None),
    2: ("PM-FIL", None),
    3: ("PM-CON", None),
    4: ("PM10", None),
    5: ("PM10-FIL", None),
    6: ("PM25", None),
    7: ("lead", "pm"),
    8: ("lead", "pm10"),
    9: ("nickel", None),
    10: ("VOC", None),
    11: ("benzene", None),
    12: ("HAP", None),
    13: ("HCl", None),
    14: ("NO2", None),
}


@pytest.fixture(scope="module")
def inventory(local):
    emissions = [
        types.Emission(source_id="K1", pollutant_id=pollutant, size=size, reported_tons=tons)
        for tons, (pollutant, size) in EMISSIONS.items()
    ]
    inventory = local.inventory("CATEGORIES", 2025)
    inventory.write([types.Source(source_id="K1"), *emissions])
    return inventory


def in_report(inventory, **filters):
    text = inventory.report("detail", **filters).render("csv").data.decode("utf-8-sig")
    rows = [row for row in csv.DictReader(io.StringIO(text)) if not row.get("Row")]
    return {float(next(value for heading, value in row.items() if heading.startswith("Annual"))) for row in rows}


def deleted(inventory, **selection):
    change = inventory.jobs.delete_emissions(dry_run=True, **selection).change
    return {record.before.emission.reported_tons for record in change.records if record.before.emission}


@pytest.mark.parametrize(
    ("category", "expected"),
    [
        ("PM", {1, 2, 3, 7, 9}),
        ("pm10", {3, 4, 5, 8}),
        ("PM2.5", {3, 6}),
        ("lead", {7, 8}),
        ("VOC", {10, 11}),
        ("HAP", {7, 8, 9, 11, 12, 13}),
        ("OTHER", {13}),
        ("NOx", {14}),
    ],
)
def test_a_preview_shows_what_the_job_deletes(inventory, category, expected):
    assert {emission.tons for emission in inventory.explain("K1", category).emissions} == expected
    assert in_report(inventory, category=category) == expected
    assert deleted(inventory, category=category) == expected


@pytest.mark.parametrize(("pollutant", "expected"), [("24310", {8}), ("14310", {7}), ("7439-92-1", {7, 8})])
def test_a_code_for_one_size_chooses_only_that_size(inventory, pollutant, expected):
    assert {emission.tons for emission in inventory.explain("K1", pollutant).emissions} == expected
    assert in_report(inventory, pollutant=pollutant) == expected
    assert deleted(inventory, pollutant=pollutant) == expected


def test_what_a_total_includes_is_shown_and_not_added(inventory):
    explained = inventory.explain("K1", "VOC")
    assert explained.total_trace.steps[0].value == 10
    (benzene,) = (emission for emission in explained.emissions if emission.pollutant_id == "BENZENE")
    assert (benzene.lies_in, benzene.counted_in) == (["VOC", "HAP"], [])
    assert [emission.tons for emission in inventory.evaluate("K1", "VOC").emissions] == [10]


def test_the_catalog_takes_the_same_spellings(local):
    fine = {found.pollutant_id for found in local.pollutants(category="pm2.5")}
    assert fine > {"PM25", "PM25-FIL", "PM-CON"} and "PM10" not in fine
    assert "BENZENE" in {found.pollutant_id for found in local.pollutants("benzene", category="hap")}
    with pytest.raises(errors.InvalidInputError, match="not a category"):
        local.pollutants(category="benzene")


def test_a_spelling_that_could_be_cobalt_does_not_explain_carbon_monoxide(local):
    inventory = local.unstored([types.Emission(pollutant_id="CO", reported_tons=1)])
    assert [len(inventory.explain("", spelling).emissions) for spelling in ("CO", "Co")] == [1, 0]


def test_a_pollutant_in_the_category_hap_is_checked_against_the_hap_total(local):
    records = [
        types.Pollutant(pollutant_id="RESIN", category="HAP"),
        types.Source(source_id="K1"),
        types.Emission(source_id="K1", pollutant_id="HAP", reported_tons=10),
        types.Emission(source_id="K1", pollutant_id="RESIN", reported_tons=40),
    ]
    assert "SPECIES_ABOVE_TOTAL" in codes(local.unstored(records).check().findings)
