"""Pennsylvania's workbook, in and out."""

import io
import zipfile

import openpyxl
import pytest
from openpyxl.worksheet.datavalidation import DataValidation
from pytest import approx

import airledger
from airledger import types
from airledger.errors import InvalidInputError, RefusedError
from states.books import imported, opened, refusals, saved, tables, through_libreoffice, workbook
from states.station import BLOWDOWNS, DEHYS, ENGINES, FUGITIVES, PIGGING, PRINTED, PUMPS, ROWS, SOURCE, TANKS, station
from support.helpers import codes, tons

OWN_TONS = {f"{label} Tons": number / 100 for number, label in enumerate(reversed(PRINTED))}
FULL = {title: [{}] for title in ROWS} | {
    PIGGING: [{}, {"Type": "Launch", "Total Amount Gas Vented (lbs)": 3000}],
    TANKS: [{}, {"Controlled": "Y", "Control Type": "Other", "Total Hours of Controlled": 0}],
    BLOWDOWNS: [{"Purpose": "=1+1"}],
    FUGITIVES: [{}, OWN_TONS],
}


def by_place(inventory):
    return {(r.source_id, r.process_id, r.pollutant_id): r.tons for r in inventory.evaluate().emissions}


def test_every_cell_survives_import_and_export(ledger, site):
    first = imported(ledger, site, given := station(FULL, {"Report": "A carbon bed."}))
    file = first.export("pa-midstream")
    before, after = tables(given), tables(file)
    assert list(after) == ["Summary", "Source ID - Name", *ROWS]
    for title in before:
        for old, new in zip(before[title], after[title], strict=True):
            assert set(map(str, old.values())) <= set(map(str, new.values())), title
    assert opened(file, formulas=True)[BLOWDOWNS]["C2"].data_type == "s"
    second = imported(ledger, f"{site}B", file)
    assert tables(second.export("pa-midstream")) == after
    assert by_place(second) == by_place(first)
    revision = first.read().inventories[0].revision
    assert imported(ledger, site, file).read().inventories[0].revision == revision


def test_libreoffice_keeps_the_workbook_and_works_its_formulas(local, site, tmp_path):
    first = imported(local, site, station(FULL, {"Report": "A carbon bed."}))
    file = first.export("pa-midstream")
    edited = opened(file, formulas=True)
    edited[PIGGING]["O2"] = 100
    same, recalculated = through_libreoffice(tmp_path, file, saved(edited))
    second = imported(local, f"{site}B", same)
    assert by_place(second) == approx(by_place(first))
    assert tables(second.export("pa-midstream"))[ENGINES] == tables(file)[ENGINES]
    computed = [opened(recalculated)[PIGGING][f"{column}2"].value for column in "EGKLMNQ"]
    assert computed == approx([7.854, 542.1, 3.6599, 0.04613, 3.6138, 28.38, 5676], rel=1e-4)
    assert imported(local, site, recalculated).midstream().rows[0].throughput == approx(5676, rel=1e-4)


def test_an_edited_export_does_not_bring_back_its_old_pigging_total(local, site):
    book = opened(imported(local, site, station({PIGGING: [{}]})).export("pa-pigging"), formulas=True)
    book[PIGGING]["O2"] = 100
    assert imported(local, site, saved(book)).midstream().rows[0].throughput == approx(5676, rel=1e-4)


def test_what_the_user_added_stays_with_its_row_when_rows_move(local, site):
    small, large = {"Number of Units": 3}, {"Number of Units": 4}
    inventory = imported(local, site, station({TANKS: [small, large]}))
    for process_id, amount in (("Vessels Tank", 1), ("Vessels Tank #2", 10)):
        own = types.Emission(source_id="301", process_id=process_id, pollutant_id="VOC", reported_tons=amount)
        inventory.write([own], mode="merge")
    assert "PA_ROW_REMOVED" in codes(local.import_file(station({TANKS: [large]}), site=site).findings)
    assert tons(inventory)["VOC"] == 10
    assert tons(imported(local, site, station({TANKS: [{"Number of Units": 5}]})))["VOC"] == 10


def test_the_guides_other_names_a_title_and_a_summary_down_the_page(local, site):
    plain, book = imported(local, site, station()), opened(station())
    for old, new in {DEHYS: "Dehys", PUMPS: "Pneumatic Devices", "Source ID - Name": "Station ID – Name"}.items():
        book[old].title = new
    book[ENGINES].insert_rows(1, 2)
    book[ENGINES]["A1"] = "Stationary Engines Worksheet"
    pairs = list(zip(*book["Summary"].values, strict=True))
    del book["Summary"]
    summary = book.create_sheet("Summary")
    for pair in pairs:
        summary.append(pair)
    varied = imported(local, f"{site}B", saved(book))
    assert tables(varied.export("pa-midstream")) == tables(plain.export("pa-midstream"))


def test_a_sheet_or_column_that_would_be_missed_is_refused(local, site):
    book = opened(station())
    book[TANKS].title = "Storage"
    book[FUGITIVES].delete_cols(4)
    book[DEHYS]["B2"] = "lots"
    found = {(code, sheet) for code, sheet, _ in refusals(local, site, saved(book))}
    assert {("UNKNOWN_SHEET", "Storage"), ("MISSING_COLUMN", FUGITIVES), ("NOT_A_NUMBER", DEHYS)} <= found


def test_the_blank_template_has_dropdowns_and_ranges_and_can_be_filled_in(local, site):
    book = opened(local.template("pa-midstream"), formulas=True)
    rules = {(s.title, str(r.sqref)[0]): r for s in book for r in s.data_validations.dataValidation}
    assert rules[TANKS, "F"].formula1 == '"VRU,Flared,Other"'
    assert rules[BLOWDOWNS, "G"].formula1 == '"VRU,Flared"'
    assert (rules[ENGINES, "F"].type, rules[ENGINES, "F"].formula1, rules[ENGINES, "F"].formula2) == (
        "whole",
        "1",
        "99",
    )
    assert all(rules[title, "A"].formula1 == "SourceIds" for title in ROWS)
    book["Summary"]["C2"], book["Source ID - Name"]["A2"] = 2025, "701 - Piping"
    for column, value in enumerate(ROWS[FUGITIVES].values(), 1):
        book[FUGITIVES].cell(2, column, value)
    assert tons(imported(local, site, saved(book)))["CH4"] == approx(0.16325, abs=5e-6)


EXTENSION = (
    b'<extLst><ext uri="{CCE6A557-97BC-4b89-ADB6-D9C93CAAB3DF}"><dataValidations count="1" '
    b'xmlns="http://schemas.microsoft.com/office/spreadsheetml/2009/9/main"><dataValidation type="list"/>'
    b"</dataValidations></ext></extLst></worksheet>"
)


def downloaded(year=2025):
    """Stands in for DEP's file: a title, its own order of columns, a formula, validations and two old entries."""
    book = openpyxl.Workbook()
    book.active.title = "Summary"
    for pair in (["PF ID"], ["Primary Facility Name"], ["AQ Reporting Year", year], ["Report Comments"]):
        book.active.append(pair)
    book.create_sheet("Source ID - Name").append([SOURCE])
    sheet = book.create_sheet(PIGGING)
    for cells in (["Pigging"], [*reversed(ROWS[PIGGING]), "Volume of Chamber (Ft3)"], [9] * 10, [9] * 10):
        sheet.append(cells)
    sheet["K3"] = "=H3*PI()/4"
    sheet.add_data_validation(DataValidation("list", '"Launch,Receiving"', sqref="I3:I99"))
    book.create_sheet(FUGITIVES).append(list(ROWS[FUGITIVES]))
    data = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(saved(book).data)) as old, zipfile.ZipFile(data, "w") as new:
        for part in old.namelist():
            new.writestr(
                part, old.read(part).replace(b"</worksheet>", EXTENSION if "sheet3" in part else b"</worksheet>")
            )
    return airledger.File("dep.xlsx", data.getvalue())


@pytest.mark.filterwarnings("ignore:Data Validation extension")
def test_filling_a_downloaded_workbook_changes_only_its_entries(local, site):
    inventory = imported(local, site, station({PIGGING: [{}], FUGITIVES: [{}]}))
    file = inventory.fill_midstream_workbook(downloaded())
    book, before = opened(file, formulas=True), opened(downloaded())
    rows = list(book[PIGGING].values)
    assert rows[:2] == list(before[PIGGING].values)[:2]
    assert rows[2] == (*reversed(ROWS[PIGGING].values()), "=H3*PI()/4")
    assert not any(any(row) for row in rows[3:])
    assert book[PIGGING].data_validations == before[PIGGING].data_validations
    assert b"2009/9/main" in zipfile.ZipFile(io.BytesIO(file.data)).read("xl/worksheets/sheet3.xml")
    assert book["Summary"]["B1"].value == "700001"
    assert by_place(imported(local, f"{site}B", file)) == by_place(inventory)


def test_a_workbook_that_cannot_take_the_inventory_is_not_filled(local, site):
    with pytest.raises(InvalidInputError, match="2024"):
        imported(local, site, station({FUGITIVES: [{}]})).fill_midstream_workbook(downloaded(2024))
    with pytest.raises(InvalidInputError, match=f"no sheet {TANKS}"):
        imported(local, site, station({TANKS: [{}]})).fill_midstream_workbook(downloaded())


def test_pigging_outside_a_station_is_a_workbook_and_a_site_of_its_own(local, site):
    (listed,) = local.import_file(station({PIGGING: [{}]}, {"PF ID": site})).inventories
    assert listed.site == f"{site}-PIGGING"
    inventory = local.inventory(listed.site, 2025)
    file = inventory.export("pa-pigging")
    assert list(tables(file)) == ["Summary", "Source ID - Name", PIGGING]
    assert by_place(imported(local, site, file)) == by_place(inventory)
    with pytest.raises(RefusedError, match="pa-pigging"):
        inventory.export("pa-midstream")
    with pytest.raises(InvalidInputError, match="other kind"):
        local.import_file(station(), site=listed.site)


def test_a_lone_pigging_sheet_goes_in_and_out(local, site):
    inventory = imported(local, site, workbook({PIGGING: [ROWS[PIGGING]]}), year=2025)
    filled = inventory.fill_midstream_workbook(workbook({PIGGING: [dict.fromkeys(ROWS[PIGGING])]}))
    assert tables(filled) == {PIGGING: [ROWS[PIGGING] | {SOURCE: "801"}]}


def test_the_midstream_commands(cli, tmp_path):
    station({PIGGING: [{}], FUGITIVES: [{}]}).save(tmp_path / "station.xlsx")
    downloaded().save(tmp_path / "dep.xlsx")
    with airledger.local(tmp_path / "cli-ledger") as ledger:
        ledger.import_file(tmp_path / "station.xlsx")
    assert "365 × 0.011 × 100" in cli("midstream", "rows", "700001", 2025).stdout
    filled = cli("midstream", "fill", "700001", 2025, "dep.xlsx", "-o", "filled.xlsx", "--json").json["file"]
    assert openpyxl.load_workbook(tmp_path / filled, read_only=True)["Summary"]["B2"].value == "Invented Station"
