"""Missouri's questionnaire, in and out."""

import pytest
from pytest import approx

from airledger import types
from airledger.errors import InvalidInputError, RefusedError
from airledger_cli.examples import elevator, station
from states.books import changed, imported, opened, refusals, tables, through_libreoffice, workbook
from support.helpers import codes, csv_file, pdf_pages, tons

TONS = "Actual Emissions (tons/year)"
KEY = {"Emission Unit Number": "EP01", "Segment Number": "01"}
GRAIN = {
    "Facility Name": "Invented Mill",
    "FIPS County Number": "051",
    "Plant Number": "0042",
    "Year of Data": 2024,
    **KEY,
    "Emission Unit Description": "=Pit",
    "Source Classification Code": "30200552",
    "SCC Description": "Unloading",
    "Emissions Flow Through Stack or Vent": "Yes",
    "Fugitive Emissions": "Yes",
    "Fugitive (percent)": 20,
    "Annual Throughput": 30_000,
    "Annual Throughput Units": "ton",
    "Hours/Day": 10,
    "Days/Week": 5,
    "Weeks/Year": 50,
    "Total Hours Per Year": 2500,
    "Dec-Feb (percent)": 20,
    "Mar-May (percent)": 15,
    "Jun-Aug (percent)": 25,
    "Sept-Nov (percent)": 40,
    "Heat Content": 24,
    "Heat Content Units": "MMBtu/ton",
    "Ash Content (percent)": 8,
    "Sulfur Content (percent)": 2,
    "Air Pollutant": "PM10",
    "Source of Emission Factor": "4F",
    "Emission Factor": 0.91,
    "Emission Factor Control Status": "U",
    "Overall Control Efficiency (percent)": 90,
    TONS: 1.37,
}
UNCONTROLLED = GRAIN | {"Overall Control Efficiency (percent)": None}
ACID = KEY | {
    "Source of Emission Factor": "4F",
    "Air Pollutant": "Hydrogen chloride",
    "Emission Factor": 0.1,
    "Actual Emissions (lb/year)": 3000,
}
HAPS = UNCONTROLLED | {"Air Pollutant": "HAPs", "Emission Factor": 0.1, TONS: 1.5}
FORMS = {
    "Form 2.0": [GRAIN, UNCONTROLLED | {"Air Pollutant": "SOx", "Emission Factor": 78, TONS: 1170}, HAPS],
    "Form 2.0C": [
        KEY
        | {"Device Number": "CD1", "Device Code": "075", "Stack Number": "S1", "Capture Efficiency (percent)": 100}
        | {"Air Pollutant": "PM10", "Control Efficiency (percent)": 90}
    ],
    "Form 2.0S": [
        KEY | {"Stack Number": "F1", "Release Type": "Fugitive", "Share of Emissions (percent)": 20},
        KEY | {"Stack Number": "S1", "Release Type": "Stack", "Share of Emissions (percent)": 80, "Height (ft)": 40},
    ],
    "Form 2.T": [ACID],
}


def grain(ledger, site, year=2024):
    heading = "source,scc,pollutant,throughput,throughput_unit,factor,factor_unit,control_pct"
    return imported(ledger, site, csv_file(heading, "EP01,30200552,PM10,30000,ton,0.91,lb/ton,90"), year=year)


def test_the_grain_example_shows_1_37(local, site):
    inventory = grain(local, site)
    file = inventory.export("mo-eiq")
    (row,) = tables(file)["Form 2.0"]
    assert (row[TONS], row["Emission Factor"], row["Overall Control Efficiency (percent)"]) == (1.37, 0.91, 90)
    assert "MO_EFFICIENCY_NO_DEVICE" in codes(file.findings)
    page = next(page for page in pdf_pages(inventory.export("mo-eiq", "eiq.pdf").data) if "segment 01\n" in page)
    assert "1.37" in page
    back = imported(local, f"{site}B", file)
    (result,) = back.evaluate().emissions
    assert (result.tons, result.basis, result.calculated_tons) == (1.37, "reported", approx(1.365))
    assert "REPORTED_MISMATCH" not in codes(back.check().findings)


def test_every_field_survives_import_and_export(ledger, site):
    first = imported(ledger, site, workbook(FORMS))
    assert tons(first) == approx({"PM10": 1.37, "SO2": 1170, "HAP": 1.5, "OTHER": 1.5})
    file = first.export("mo-eiq")
    after = tables(file)
    for title, rows in tables(workbook(FORMS)).items():
        for old, new in zip(rows, after[title], strict=True):
            assert old == {heading: new.get(heading) for heading in old}
    assert opened(file, formulas=True)["Form 2.0"]["F2"].data_type == "s"
    assert tables(imported(ledger, site, file).export("mo-eiq")) == after


def test_devices_in_series_survive_with_their_capture(local, site):
    device = KEY | {"Stack Number": "S1", "Capture Efficiency (percent)": 75, "Air Pollutant": "PM10"}
    series = [
        device | {"Device Number": "CD1", "Control Efficiency (percent)": 50},
        device | {"Device Number": "CD2", "Fed by Device": "CD1", "Control Efficiency (percent)": 80},
    ]
    row = changed(GRAIN, {"Overall": 67.5, "Actual": None, "Fugitive Emissions": "No", "Fugitive (": None})
    file = imported(local, site, workbook({"Form 2.0": [row], "Form 2.0C": series})).export("mo-eiq")
    after = tables(file)
    assert after["Form 2.0"][0][TONS] == 4.44  # 13.65 tons less 67.5%, once
    assert all(old.items() <= new.items() for old, new in zip(series, after["Form 2.0C"], strict=True))


def test_libreoffice_keeps_the_workbook(local, site, tmp_path):
    file = imported(local, site, workbook(FORMS)).export("mo-eiq")
    (resaved,) = through_libreoffice(tmp_path, file)
    assert tables(imported(local, site, resaved, kind="download").export("mo-eiq")) == tables(file)


def test_a_form_goes_back_into_its_inventory_without_counting_twice(local, site):
    inventory = local.inventory(site, 2024)
    amounts = {"VOC": 2, "TOLUENE": 1, "PM10-FIL": 3, "PM-CON": 1, "70401": 4, "70402": 1, "PB": 0.25}
    emissions = (
        types.Emission(source_id="EP01", pollutant_id=key, reported_tons=value, convention="itemised")
        for key, value in amounts.items()
    )
    inventory.write([types.Source(source_id="EP01"), *emissions])
    back = imported(local, site, inventory.export("mo-eiq"))
    assert tons(back) == approx({"NOX": 5, "VOC": 3, "PM10": 4, "PM25": 1, "PB": 0.25, "HAP": 1.25})


@pytest.mark.parametrize("name", ["sawmill_2018", "assembly_plant_2019"])
def test_a_real_report_keeps_its_totals_within_the_forms_rounding(local, site, shared_data, name):
    inventory = imported(local, site, shared_data / f"caers/{name}.json")
    before, file = tons(inventory), inventory.export("mo-eiq", force=True)
    before.pop("UNKNOWN", None)
    assert tons(imported(local, f"{site}B", file)) == approx(before, abs=0.015)


def test_a_lone_form_names_its_site_and_takes_what_a_spreadsheet_made_of_its_numbers(local):
    row = GRAIN | {"FIPS County Number": 51, "Segment Number": 1, "Source Classification Code": 30200552, TONS: None}
    inventory = imported(local, None, workbook({"Sheet1": [row]}))
    (form,) = inventory.missouri_questionnaire().forms
    assert inventory.name.startswith("sites/051-0042/")
    assert (form.segment, form.scc, form.fugitive_pct, form.lines[0].tons) == ("01", "30200552", 20, approx(1.365))


@pytest.mark.parametrize(
    ("changes", "code", "cell"),
    [
        ({"Annual Throughput": 31_000}, "CONFLICTING_ROWS", "M3"),
        ({"Emission Factor Control": "X"}, "UNKNOWN_CODE", "AD3"),
        ({"Overall": 120}, "OUT_OF_RANGE", "AE3"),
        ({"Actual": -1}, "OUT_OF_RANGE", "AF3"),
        ({"Actual": None, "Emission Factor": None}, "MISSING_INPUT", "AF3"),
        ({"Air": "PM10"}, "DUPLICATE_ROW", "AA3"),
        ({"Segment": None}, "MISSING_KEY", "F3"),
        ({"Segment": "02", "Emissions Flow": "No"}, "MO_SHARES", "L3"),
    ],
)
def test_a_bad_cell_is_named(local, site, changes, code, cell):
    second = changed(GRAIN | {"Air Pollutant": "VOC"}, changes)
    assert refusals(local, site, workbook({"Form 2.0": [GRAIN, second]})) == [(code, "Form 2.0", cell)]


def test_the_hap_line_is_the_sum_of_form_2t_and_whatever_that_does_not_name(local, site):
    more = workbook({"Form 2.0": [HAPS | {TONS: 2}], "Form 2.T": [ACID]})
    assert tons(imported(local, site, more))["HAP"] == approx(2)
    assert tons(imported(local, site, workbook({"Form 2.0": [HAPS], "Form 2.T": [ACID]})))["HAP"] == approx(1.5)
    blank = workbook({"Form 2.0": [HAPS], "Form 2.T": [ACID | {"Actual Emissions (lb/year)": None}]})
    assert refusals(local, site, blank) == [("MISSING_INPUT", "Form 2.T", "F2")]
    stray = workbook({"Form 2.0": [GRAIN], "Form 2.T": [ACID | {"Segment Number": "02"}]})
    assert refusals(local, site, stray) == [("MO_NO_FORM", "Form 2.T", "B2")]


def test_the_fee_is_never_guessed(local, site):
    def total(file):
        return [row["Dollars"] for row in tables(file)["Form 3.0"] if row.get("Item of the fee") == "Total fee"]

    assert total(grain(local, site).export("mo-eiq")) == [75.08]  # 1.365 tons at $55
    later = grain(local, site, 2025)
    assert total(file := later.export("mo-eiq")) == []
    assert "MO_NO_FEE" in codes(file.findings)
    assert total(later.export("mo-eiq", options={"rate": "60", "base_fee": "100"})) == [181.9]
    partial = later.export("mo-eiq", "eiq.pdf", options={"rate": "60"})
    assert "BASE_FEE_MISSING" in codes(partial.findings)
    assert "base_fee=USD" in "".join(pdf_pages(partial.data))
    with pytest.raises(InvalidInputError, match="rate"):
        later.export("mo-eiq", options={"rate": "sixty"})


def test_unknown_tons_stop_an_export_and_are_blank_when_it_is_forced(local, site):
    inventory = grain(local, site)
    inventory.write([types.Emission(source_id="EP01", process_id="30200552", pollutant_id="VOC")])
    with pytest.raises(RefusedError, match="unknown"):
        inventory.export("mo-eiq")
    assert [row.get(TONS) for row in tables(inventory.export("mo-eiq", force=True))["Form 2.0"]] == [1.37, None]


def test_a_public_copy_withholds_confidential_throughputs_and_factors(local, site):
    inventory = grain(local, site)
    inventory.processes.update(("EP01", "30200552"), confidential=True)
    text = "".join(pdf_pages(inventory.report("mo-eiq", public=True).render("pdf").data))
    assert ("1.37" in text, "30,000" in text, "0.91" in text) == (True, False, False)


def test_the_demos_two_examples(local, tmp_path):
    _, pdf = elevator.run(local, tmp_path)
    text = "".join(pdf_pages(pdf.read_bytes()))
    assert all(f"Form {number} " in text for number in ("1.1", "1.2", "2.0", "2.0C", "2.0S", "2.T", "3.0"))
    station.run(local, tmp_path)
    for example, state in ((elevator, "MO"), (station, "PA")):
        inventory = local.inventory(example.SITE, example.YEAR)
        assert codes(inventory.check(state).findings, "error") == []
        assert inventory.fee(state, rate=50).total_usd > 0
    assert "NOT_EXPORTED" in codes(inventory.export("pa-midstream").findings, "info")  # the station has a gas analysis


def test_a_device_that_rates_two_processes_haps_differently_is_read_back(local, site):
    rows = ("K,S,30500606,HCl,100,ton,20,lb/ton", "K,S,30500613,nickel,100,ton,20,lb/ton")
    head = "source,point,scc,pollutant,throughput,throughput_unit,factor,factor_unit"
    local.import_file(csv_file(head, *rows, "K,S,30500613,PM-CON,100,ton,40,lb/ton"), site=site, year=2024)
    kiln = local.inventory(site, 2024)
    device = types.ControlDevice(device_id="D", efficiency={"inorganic_pct": 50, "pm_pct": 90})
    kiln.collection(types.ControlDevice).create(device)
    kiln.collection(types.PathDevice).create(types.PathDevice(source_id="K", point_id="S", device_id="D"))
    file = kiln.export("mo-eiq")
    # Condensable particulate does not hold the nickel, so that is on the HAPs line, as the fee has it.
    assert [row[TONS] for row in tables(file)["Form 2.0"] if "HAP" in row["Air Pollutant"]] == [0.5, 0.1]
    assert "MO_FORMS_DIFFER" in codes(local.import_file(file, site=f"{site}-2").findings, "warning")
    assert tons(local.inventory(f"{site}-2", 2024))["HAP"] == approx(0.6)
