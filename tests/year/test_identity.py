"""One emission, counted once: which stored record an imported row means, and the merging of twins."""

import pytest
from pytest import approx

from airledger import types
from airledger.errors import RefusedError
from support.helpers import codes, tons
from support.sheets import refusal
from support.years import CASES, ESTIMATE, EXTRACT, Plant, sent


def keys(inventory, pollutant="NOX"):
    found = (e for e in inventory.emissions if e.pollutant_id == pollutant)
    return sorted((e.source_id, e.process_id, e.point_id) for e in found)


@pytest.mark.parametrize("order", [("scc-dashed.csv", "scc-plain.csv"), ("scc-plain.csv", "scc-dashed.csv")])
def test_an_scc_is_its_digits(ledger, site, order):
    plant = Plant(ledger, site)
    plant.load(order[0])
    assert codes(plant.load(order[1]).findings) == ["MATCHED"]
    assert tons(plant[2025]) == {"NOX": 27.5}
    assert [process.scc for process in plant[2025].processes] == ["10200204"]


def test_two_spellings_in_one_import_are_one_row_given_twice(plant, local, site):
    table = ("source,scc,pollutant,tons", "B,1-02-002-04,NOx,1", "B,10200204,NOx,1")
    assert codes(refusal(plant.load, *table)) == ["DUPLICATE_ROW"]
    both = refusal(local.import_file, CASES / "scc-dashed.csv", CASES / "scc-plain.csv", site=site, year=2025)
    assert codes(both) == ["DUPLICATE_ROW"]


def test_a_named_process_is_found_by_its_scc_and_two_names_stay_apart(plant):
    plant.load("source,process,scc,pollutant,tons", "B,Gas,10200602,NOx,5")
    plant.load("source,scc,pollutant,tons", "B,1-02-006-02,NOx,6")
    assert tons(plant[2025]) == {"NOX": 6}
    plant.load("source,process,scc,pollutant,tons", "B,Start-up,10200602,NOx,1")
    assert tons(plant[2025]) == {"NOX": 7}
    (error,) = refusal(plant.load, "source,scc,pollutant,tons", "B,10200602,NOx,9")
    assert "Gas, Start-up" in error.message


def test_a_row_with_no_point_means_the_one_that_it_fits(plant):
    inventory = plant.texas()
    (match,) = (f for f in plant.load("tx-nopoint.csv").findings if f.code == "MATCHED")
    assert match.location.row == 2 and "point S1" in match.message
    assert tons(inventory, "source")["B1", "NOX"] == 21
    assert sent(inventory.export("tceq"), "B1 S1 70400", "ANNUAL") == 21


def test_a_row_that_fits_several_is_refused_with_them_and_can_be_added(plant):
    plant.load("source,point,pollutant,tons", "B,S1,NOx,1", "B,S2,NOx,2")
    (error,) = refusal(plant.load, "source,pollutant,tons", "B,NOx,9")
    assert (error.code, error.location.row) == ("AMBIGUOUS_MATCH", 2)
    assert "point S1" in error.message and "point S2" in error.message
    plant.load("source,pollutant,tons", "B,NOx,9", add_as_new=True)
    assert tons(plant[2025]) == {"NOX": 12}


def test_a_row_that_adds_a_place_keeps_the_emissions_permit_and_months(plant):
    plant.load("source,pollutant,tons,permit_number", "B,NOx,5,P1")
    plant.load("month,source,pollutant,tons", "Jan,B,NOx,0.5")
    change = plant.load("source,point,scc,pollutant,tons", "B,S1,10200602,NOx,6").change
    (emission,) = plant[2025].emissions
    assert (emission.process_id, emission.point_id, emission.permit_number) == ("10200602", "S1", "P1")
    assert [month.point_id for month in plant[2025].collection(types.MonthlyEmission)] == ["S1"]
    plant.ledger.undo(change.change_id)
    assert (keys(plant[2025]), tons(plant[2025])) == ([("B", "", "")], {"NOX": 5})


def test_rows_that_divide_a_stored_emission_replace_it_and_never_one_another(plant):
    plant.load("source,pollutant,tons", "B,NOx,10")
    for _ in range(2):
        plant.load("source,point,pollutant,tons", "B,S1,NOx,4", "B,S2,NOx,7")
        assert tons(plant[2025]) == {"NOX": 11}
    plant.load("source,point,pollutant,tons", "C,S1,CO,1")
    plant.load("source,point,pollutant,tons", "C,,CO,2", "C,S1,CO,3")
    assert tons(plant[2025])["CO"] == 5


def test_rows_with_no_process_bring_its_throughput_up_to_date(plant):
    plant.load(f"source,scc,pollutant,{ESTIMATE}", *(f"B,10200602,{p},400,MMscf,100,lb/MMscf" for p in ("NOx", "CO")))
    assert "PROCESS_CHANGED" in codes(
        plant.load(f"source,pollutant,{ESTIMATE}", "B,NOx,500,MMscf,100,lb/MMscf").findings
    )
    assert tons(plant[2025]) == {"NOX": 25, "CO": 25}
    plant.load(f"source,pollutant,{ESTIMATE}", *(f"B,{p},600,MMscf,100,lb/MMscf" for p in ("NOx", "CO")))
    assert tons(plant[2025]) == {"NOX": 30, "CO": 30}
    assert [process.activity.throughput for process in plant[2025].processes] == [600]


def test_a_row_that_may_be_another_fuel_or_a_second_listing_is_a_warning(plant):
    head = f"source,point,scc,pollutant,{ESTIMATE}"
    plant.load(head, "B,S1,10200602,NOx,400,MMscf,100,lb/MMscf")
    assert "ADDED_BESIDE" in codes(plant.load(head, "B,S1A,10200602,NOx,400,MMscf,100,lb/MMscf", dry_run=True).findings)
    assert "ADDED_BESIDE" in codes(plant.load("source,pollutant,tons", "B,NO2,20", dry_run=True).findings)
    (match,) = (f for f in plant.load(head, "B,,,NOx,50,Mgal,20,lb/Mgal").findings if f.code == "MATCHED")
    assert match.severity == "warning" and "Mgal" in match.message and "MMscf" in match.message


def test_two_fuels_are_never_merged(plant):
    plant.load(f"source,pollutant,{ESTIMATE}", "B,NOx,400,MMscf,100,lb/MMscf")
    plant.load(f"source,scc,pollutant,{ESTIMATE}", "B,10200502,NOx,50,Mgal,20,lb/Mgal", add_as_new=True)
    assert not plant[2025].jobs.merge_twins().change.counts
    assert tons(plant[2025]) == {"NOX": 20.5}


@pytest.mark.parametrize("mode", [None, "above-zero", "existing-annual", "replace"])
def test_an_id_from_before_a_rename_names_its_source_in_every_mode(plant, mode):
    inventory = plant.texas()
    inventory.sources.rename("B1", "B-ONE")
    inventory.sources.rename("B-ONE", "BOILER-1")
    inventory.points.rename("S1", "STACK-1")
    assert "MATCHED" in codes(plant.load("tx-point.csv", mode=mode).findings)
    assert (keys(inventory), tons(inventory)["NOX"]) == ([("BOILER-1", "", "STACK-1")], 21)
    plant.load("source,pollutant,tons", "B-ONE,NOx,22", mode=mode)
    assert tons(inventory)["NOX"] == 22
    assert sorted(source.source_id for source in inventory.sources) == ["BOILER-1", "MIXER 2"]


def test_a_table_with_both_ids_of_a_source_is_refused(plant):
    plant.texas().sources.rename("B1", "BOILER-1")
    assert codes(refusal(plant.load, "source,pollutant,tons", "B1,CO,1", "BOILER-1,NOx,2")) == ["AMBIGUOUS_MATCH"]


@pytest.mark.parametrize("case", ["mo-series.xlsx", "station2025.xlsx", "workbook", "caers", "tceq"])
def test_each_format_finds_a_renamed_source(plant, local, site, case, request):
    how = {"kind": "active"} if case == "tceq" else {}
    if case == "workbook":
        other = Plant(local, f"{site}-OTHER")
        file = other.texas().export("workbook")
    elif case == "caers":
        file = request.getfixturevalue("shared_data") / "caers/sawmill_2018.json"
    else:
        file = EXTRACT if case == "tceq" else case
    plant.load(file, **how)
    inventory = plant[2025]
    before = tons(inventory)
    source_id = next(iter(inventory.emissions)).source_id
    inventory.sources.rename(source_id, "RENAMED")
    plant.load(file, **how)
    assert tons(inventory) == approx(before)
    assert source_id not in {source.source_id for source in inventory.sources}


def test_ids_that_are_nearly_alike_stay_apart_with_a_warning(local, site, plant):
    (similar,) = local.import_file(CASES / "leading-zeros.csv", site=site).findings
    assert (similar.code, similar.severity) == ("SIMILAR_IDS", "warning")
    assert tons(plant[2025]) == {"NOX": 10}
    assert "SIMILAR_IDS" in codes(plant[2025].totals().findings)
    plant.load("source,pollutant,tons", "B-1,CO,1", "1-11,CO,1", "11-1,CO,1")
    assert codes(plant.load("source,pollutant,tons", "b 01,CO,1", "B\u20131,CO,1").findings).count("SIMILAR_IDS") == 2


def test_above_zero_erases_nothing(local, site, plant):
    local.import_file(CASES / "permits.csv", site=site)
    local.import_file(CASES / "permits-blank.csv", site=site, mode="above-zero")
    voc = plant[2025].emissions.get("A", "", "SA", "VOC")
    assert (voc.permit_number, voc.allowable_tons, voc.event_tons, voc.reported_tons) == ("P1", 5, 0.5, 3)
    nox = plant[2025].emissions.get("A", "", "SA", "NOX")
    assert (nox.reported_tons, nox.ozone_lb_per_day, nox.permit_number) == (12, 99, "P9")
    blanks = (f"source,point,pollutant,{ESTIMATE},control_pct,method,comment", "A,SA,toluene,2000,ton,4,lb/ton,,,")
    plant.load(*blanks, mode="above-zero")
    assert tons(plant[2025], "pollutant")["TOLUENE"] == approx(2000 * 4 / 2000 * 0.1)


def test_above_zero_leaves_a_process_to_the_rows_that_it_takes(plant):
    head = f"source,scc,pollutant,{ESTIMATE},sulfur_pct,tons"
    plant.load(head, "B,10200502,SO2,100,Mgal,142*S,lb/Mgal,0.5,")
    assert not plant.load(head, "B,10200502,SO2,900,Mgal,142*S,lb/Mgal,2,0", mode="above-zero").change.counts
    plant.load(head, "B,10200502,SO2,200,Mgal,142*S,lb/Mgal,0,", mode="above-zero")
    assert tons(plant[2025]) == approx({"SO2": 7.1})


TWINS = {
    "scc": (["scc-dashed.csv", "scc-plain.csv"], "TWIN_RECORD", 55, 27.5),
    "point": ([EXTRACT, "tx-nopoint.csv"], "POLLUTANT_TWICE", 41, 21),
    "rename": ([EXTRACT, "tx-point.csv"], "TWIN_RECORD", 41, 21),
}


@pytest.mark.parametrize("case", TWINS)
def test_stored_twins_are_found_and_merged(plant, case):
    (first, second), code, doubled, single = TWINS[case]
    inventory = plant[2025]
    plant.load(first)
    if case == "rename":
        inventory.sources.rename("B1", "BOILER-1")
    plant.load(second, add_as_new=True)
    others = {key: value for key, value in tons(inventory).items() if key != "NOX"}
    assert tons(inventory)["NOX"] == doubled
    assert code in codes(inventory.totals().findings)
    change = inventory.jobs.merge_twins().change
    assert tons(inventory) == {**others, "NOX": single}
    assert {"TWIN_RECORD", "POLLUTANT_TWICE", "ORPHAN"}.isdisjoint(codes(inventory.check().findings))
    plant.ledger.undo(change.change_id)
    assert tons(inventory)["NOX"] == doubled


def test_merged_processes_leave_each_emission_its_own_throughput(plant):
    head = f"source,scc,pollutant,{ESTIMATE}"
    plant.load(head, "B,1-02-002-04,NOx,1000,ton,2,lb/ton", "B,1-02-002-04,CO,1000,ton,4,lb/ton")
    plant.load(head, "B,10200204,NOx,3000,ton,2,lb/ton", add_as_new=True)
    plant[2025].jobs.merge_twins()
    assert tons(plant[2025]) == {"NOX": 3, "CO": 2}
    assert [process.process_id for process in plant[2025].processes] == ["10200204"]


def test_twins_of_one_table_need_a_choice(plant):
    plant.load("source,point,pollutant,tons", "B,,NOx,2", "B,S1,NOx,3")
    with pytest.raises(RefusedError, match="--keep main"):
        plant[2025].jobs.merge_twins()
    plant[2025].jobs.merge_twins(keep="twin", source="B")
    assert (keys(plant[2025]), tons(plant[2025])) == ([("B", "", "S1")], {"NOX": 2})


def test_the_command_line(cli, tmp_path):
    def load(name, *options):
        return cli("import", CASES / name, "--site", "X", "--year", 2025, *options)

    load("scc-dashed.csv")
    load("scc-plain.csv", "--add-as-new")
    assert "job merge-twins" in cli("totals", "X", 2025).stderr
    cli("job", "merge-twins", "X", 2025)
    assert cli("totals", "X", 2025, "--json").json["rows"][0]["tons"] == 27.5
