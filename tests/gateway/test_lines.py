"""The `lines` table in and out, on both databases."""

import csv
import io

import openpyxl
import pytest

from airledger import errors, types
from support.helpers import codes, csv_file, tons

HEAD = "source,point,scc,pollutant,throughput,throughput_unit,factor,factor_unit,control_pct,sulfur_pct,tons"
ROWS = (
    "B1,S1,10200502,NOx,100,Mgal,20,lb/Mgal,,,",
    "B1,S1,10200502,SOx,100,Mgal,142*S,lb/Mgal,50,2,",
    "B1,S1,10200502,PM-10,8000,hr,0.5,lb/hr,,,",
    "007,S2,,71-43-2,,,,,,,1.40",
)
TOTALS = {"NOX": 1, "SO2": 7.1, "PM10": 2, "VOC": 1.4, "HAP": 1.4}


@pytest.fixture
def plant(ledger, site):
    ledger.import_file(csv_file(HEAD, *ROWS), site=site, year=2025)
    return ledger.inventory(site, 2025)


def test_import_calculate_and_total(plant):
    result = plant.calculate()
    assert (result.calculated_count, result.reported_count, result.unknown_count) == (3, 1, 0)
    assert tons(plant) == pytest.approx(TOTALS)
    assert tons(plant, "point")["S2", "VOC"] == tons(plant, "source")["007", "VOC"] == 1.4
    so2 = plant.emissions.get("B1", "10200502", "S1", "SO2")
    assert (so2.calculated_tons, so2.calculated_uncontrolled_tons) == pytest.approx((7.1, 14.2))
    assert so2.calculate_time and not so2.update_time
    assert plant.explain("B1", "sox").emissions[0].trace.steps[-1].value == pytest.approx(7.1)
    assert not codes(plant.check().findings, "error")


def test_totals_follow_an_edit_without_a_new_calculation(plant):
    plant.calculate()
    plant.processes.update(("B1", "10200502"), activity={"throughput": 200})
    assert tons(plant) == pytest.approx(TOTALS | {"NOX": 2, "SO2": 14.2})


def test_importing_twice_changes_nothing(ledger, plant, site):
    plant.calculate()
    file = csv_file(HEAD, *ROWS)
    assert ledger.import_file(file, file, site=site, year=2025).change.counts == []
    assert tons(plant) == pytest.approx(TOTALS)


def test_a_second_file_updates_and_says_what_it_kept(ledger, plant, site):
    plant.emissions.update(("B1", "10200502", "S1", "SO2"), permit_number="P-9")
    file = csv_file(HEAD, "B1,S1,10200502,SOx,300,Mgal,142*S,lb/Mgal,,1,")
    assert sorted(codes(ledger.import_file(file, site=site, year=2025).findings)) == [
        "EMISSIONS_KEPT",
        "PROCESS_CHANGED",
    ]
    assert tons(plant) == pytest.approx(TOTALS | {"NOX": 3, "SO2": 21.3})
    ledger.import_file(file, site=site, year=2025, mode="replace")
    assert tons(plant) == pytest.approx({"SO2": 21.3})
    assert [emission.permit_number for emission in plant.emissions] == [""]


def test_every_bad_row_is_reported_and_nothing_changes(ledger, plant, site):
    before = plant.read()
    bad = csv_file(
        HEAD,
        "B2,S1,,CO,5,ton,1,lb/ton,,,",
        "B3,S1,,CO,-5,ton,1,lb/ton,120,,",
        "B4,S1,,CO,lots,ton,1,lb/ton,,,",
        "B5,S1,,CO,5,gal,1,lb/ton,,,",
        "B6,S1,,CO,5,ton,9^9^9,lb/ton,,,",
        "B7,S1,,,5,ton,1,lb/ton,,,inf",
        "B2,S1,,CO,6,ton,1,lb/ton,,,",
        name="bad.csv",
    )
    with pytest.raises(errors.InvalidInputError) as refusal:
        ledger.import_file(csv_file(HEAD, "OK,S1,,CO,,,,,,,1"), bad, site=site, year=2025)
    found = refusal.value.findings
    assert sorted((f.location.row, f.location.column) for f in found) == [
        (3, "control_pct"),
        (3, "throughput"),
        (4, "throughput"),
        (5, "throughput_unit"),
        (6, "factor"),
        (7, "pollutant"),
        (7, "tons"),
        (8, ""),
    ]
    assert all(finding.location.file == "bad.csv" and finding.fix for finding in found)
    assert plant.read() == before


def test_a_file_may_hold_several_sites_and_years(ledger, site):
    file = csv_file(
        "site,year,source,pollutant,tons", f"{site},2024,A,CO,1", f"{site},2025,A,CO,2", f"{site}/b,2025,A,smog,4"
    )
    assert [(i.site, i.year) for i in ledger.import_file(file, dry_run=True).inventories] == [
        (site, 2024),
        (site, 2025),
        (f"{site}/b", 2025),
    ]
    with pytest.raises(errors.NotFoundError, match=f"no site {site}"):
        ledger.inventory(site, 2024).totals()
    assert codes(ledger.import_file(file).findings) == ["UNKNOWN_POLLUTANT"]
    assert tons(ledger.inventory(f"{site}/b", 2025), "pollutant") == {"smog": 4}


def test_a_missing_site_or_year_is_said_once(local):
    with pytest.raises(errors.InvalidInputError) as refusal:
        local.import_file(csv_file(HEAD, *ROWS))
    assert [finding.location.column for finding in refusal.value.findings] == ["site", "year"]


@pytest.mark.parametrize("extension", ["csv", "tsv", "xlsx"])
def test_export_then_import_keeps_emissions_and_text(ledger, plant, site, extension):
    names = ["=1+1", "+x", "-5", "@cmd", "'=quoted", 'a,"b"']
    for name in names:
        plant.sources.create(source_id=name)
        plant.emissions.create(source_id=name, pollutant_id="24310", reported_tons=0.1 + 0.2, comment="two\nlines")
    file = plant.export("lines", f"out.{extension}")
    if extension == "xlsx":
        assert {cell.data_type for row in openpyxl.load_workbook(io.BytesIO(file.data)).active for cell in row} == {
            "s",
            "n",
        }
    else:
        cells = [
            cell
            for row in csv.reader(io.StringIO(file.data.decode()), delimiter={"csv": ",", "tsv": "\t"}[extension])
            for cell in row
        ]
        assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]
    ledger.import_file(file, year=2026)
    copy = ledger.inventory(site, 2026)
    assert {source.source_id for source in copy.sources} == {"B1", "007", *names}
    assert tons(copy, "source") == tons(plant, "source")
    assert copy.emissions.get("007", "", "S2", "BENZENE").reported_precision_tons == 0.01
    assert copy.emissions.get("-5", "", "", "PB", "pm10").comment == "two\nlines"


def test_a_first_import_stores_what_the_general_way_does(ledger, plant, site):
    """A lone file into an empty year goes as columns. Beside a second file it goes as messages."""
    other = csv_file("site,year,source,pollutant,tons", f"{site},2020,A,CO,1")
    ledger.import_file(csv_file(f"site,year,{HEAD}", *(f"{site},2024,{row}" for row in ROWS)), other)
    quick, general = plant.read(), ledger.inventory(site, 2024).read()
    assert all(emission.create_time for emission in quick.emissions)

    def timeless(records):
        return records.replace(inventories=[], emissions=[e.replace(create_time=None) for e in records.emissions])

    assert timeless(quick) == timeless(general)


def test_a_first_import_is_on_record_and_can_be_undone(ledger, plant, site):
    (change,) = ledger.history(plant.emissions.get("007", "", "S2", "BENZENE").name)
    created = [record.after.emission for record in ledger.change(change.change_id).records if record.after.emission]
    assert sorted(created, key=repr) == sorted(plant.read().emissions, key=repr)
    assert ledger.original(change.change_id, change.originals[0].sha256).data == csv_file(HEAD, *ROWS).data
    with pytest.raises(errors.RefusedError, match="in use"):
        plant.points.delete("S2")
    ledger.undo(change.change_id)
    with pytest.raises(errors.NotFoundError):
        ledger.sites.get(site)


def test_totals_follow_changes_to_the_site_and_the_catalog(empty_ledger):
    empty_ledger.import_file(csv_file("source,pollutant,tons", "A,smog,4"), site="S", year=2025)
    inventory = empty_ledger.inventory("S", 2025)
    assert tons(inventory) == tons(inventory) == {"UNKNOWN": 4}
    empty_ledger.collection(types.Pollutant).create(pollutant_id="SMOG", category="VOC")
    assert tons(inventory) == {"VOC": 4}
    empty_ledger.contaminants("S").create(pollutant_id="SMOG", hap=True)
    assert tons(inventory) == {"VOC": 4, "HAP": 4}


def test_cobalts_symbol_is_not_taken_for_carbon_monoxide(local):
    assert [line.pollutant for line in local.estimate_file(csv_file("pollutant,tons", "CO,1", "co,1"))] == ["CO", "CO"]
    with pytest.raises(errors.InvalidInputError) as failure:
        local.estimate_file(csv_file("pollutant,tons", "Ni,1", "Co,1"))
    assert codes(failure.value.findings) == ["AMBIGUOUS_POLLUTANT"]


def test_new_factors_warn_of_a_cleared_control_and_of_a_reported_total_that_stays(local, site):
    head = "source,pollutant,throughput,throughput_unit,factor,factor_unit"
    whole = csv_file(f"{head},control_pct,tons", "A,CO,1000,ton,2,lb/ton,90,", "A,NOx,1000,ton,2,lb/ton,,1.005")
    local.import_file(whole, site=site, year=2025)
    assert not local.import_file(whole, site=site, year=2025).findings
    result = local.import_file(
        csv_file(head, "A,CO,3000,ton,2,lb/ton", "A,NOx,3000,ton,2,lb/ton"), site=site, year=2025
    )
    assert sorted(codes(result.findings)) == ["CONTROL_CLEARED", "REPORTED_KEPT"]
    assert tons(local.inventory(site, 2025)) == pytest.approx({"CO": 3, "NOX": 1.005})
