"""A table gives the same result however it was saved, or a message that names the cause."""

import codecs
import csv
import io

import openpyxl
import pytest

from airledger import File, errors
from support.helpers import codes, csv_file

HEAD = ["source", "pollutant", "throughput", "throughput_unit", "factor", "factor_unit", "control_pct", "sulfur_pct"]
ROWS = [
    ["001", "PM10", "30000", "ton", "0.91", "lb/ton", "90", ""],
    ["Kühler Nº2", "SO2", "1250.5", "Mgal", "143.6*S", "lb/1000 gal", "", "0.5"],
]
EXPECTED = [("001", pytest.approx(1.365)), ("Kühler Nº2", pytest.approx(1250.5 * 71.8 / 2000))]


def text(rows, delimiter=",", **dialect):
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter, **dialect).writerows(rows)
    return buffer.getvalue()


def changed(change):
    return [HEAD, *([change(cell) for cell in row] for row in ROWS)]


def workbook(rows, formats=(), merge=None, more_sheets=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, number_format in dict(formats).items():
        book.active[cell].number_format = number_format
    if merge:
        book.active.merge_cells(merge)
    for title, sheet_rows in more_sheets:
        sheet = book.create_sheet(title, 0)
        for row in sheet_rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


CLEAN = text([HEAD, *ROWS])
TYPED = [
    [1, "PM10", 30000, "ton", 0.91, "lb/ton", 0.9],
    ["Kühler Nº2", "SO2", 1250.5, "Mgal", "143.6*S", "lb/1000 gal", None, 0.005],
]
SPELLED = {"30000": "30,000", "1250.5": "1,250.5", "90": "90%", "0.5": "0.5 %", "": "N/A"}
EUROPEAN = {"30000": "30.000", "1250.5": "1.250,5"}
FORMS = {
    "utf-8": CLEAN.encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": text([HEAD, *ROWS], "\t").encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "cp1252": CLEAN.encode("cp1252"),
    "carriage returns": CLEAN.replace("\n", "").encode(),
    "semicolons": text([HEAD, *ROWS], ";").encode(),
    "separator line": ("sep=;\n" + text([HEAD, *ROWS], ";")).encode(),
    "decimal commas": text(changed(lambda cell: EUROPEAN.get(cell, cell.replace(".", ","))), ";").encode(),
    "quoted decimal commas": text(changed(lambda cell: cell.replace(".", ","))).encode(),
    "thousands and percents": text(changed(lambda cell: SPELLED.get(cell, cell))).encode(),
    "padded": text(changed(lambda cell: f" {cell} "), quoting=csv.QUOTE_ALL).encode(),
    "headings": text(
        [
            [
                "SOURCE",
                "Pollutant",
                "Throughput",
                "Throughput Unit",
                "Emission Factor",
                "factor-unit",
                "Control %",
                "Sulfur (%)",
            ],
            *ROWS,
        ]
    ).encode(),
    "title and blank rows": text(
        [["Plant emissions, by source"], [], HEAD, ROWS[0], [""] * 8, HEAD, ROWS[1], []]
    ).encode(),
    "formula with a point": text(changed(lambda cell: cell if "*" in cell else cell.replace(".", ",")), ";").encode(),
    "trailing separators": text([[*row, ""] for row in (HEAD, *ROWS)]).encode(),
    "workbook of text": workbook([HEAD, *ROWS]),
    "typed workbook": workbook(
        [["Title"], [], HEAD, *TYPED],
        {"A4": "000", "G4": "0%", "H5": "0.00%", "C5": "#,##0.00"},
        more_sheets=[("Notes", [["x"]])],
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_result(local, form):
    answer = local.estimate_file(File("plant.dat", FORMS[form]))
    assert [(line.source, line.tons) for line in answer.lines] == EXPECTED
    assert not codes(answer.findings, "warning")


def test_another_alphabets_code_page_is_read_and_said(local):
    data = CLEAN.replace("Kühler Nº2", "Котельная установка номер два").encode("cp1251")
    answer = local.estimate_file(File("plant.csv", data))
    assert (answer.lines[1].source, codes(answer.findings)) == ("Котельная установка номер два", ["ENCODING_ASSUMED"])


def test_a_row_of_totals_is_left_out_with_a_warning(local):
    answer = local.estimate_file(File("plant.csv", text([HEAD, *ROWS, ["Total", "", "31250.5"]]).encode()))
    assert (len(answer.lines), codes(answer.findings)) == (2, ["TOTAL_ROW"])


def test_a_value_merged_down_holds_for_each_row(local):
    data = workbook([HEAD, ROWS[0], ["002", *ROWS[0][1:]]], merge="G2:G3")
    assert [line.tons for line in local.estimate_file(File("plant.xlsx", data))] == pytest.approx([1.365, 1.365])


SHORT = "throughput;throughput_unit;factor;factor_unit"
REFUSED = {
    "AMBIGUOUS_NUMBER": f"{SHORT}\n1,250;ton;2;lb/ton".encode(),
    "MIXED_DECIMAL_MARKS": f"{SHORT}\n1,5;ton;2,5;lb/ton\n1.5;ton;2;lb/ton".encode(),
    "EXTRA_CELLS": CLEAN.replace("1250.5", "1,250.5").encode(),
    "UNKNOWN_COLUMN": CLEAN.replace("control_pct", "contol_pct").encode(),
    "DUPLICATE_COLUMN": CLEAN.replace("sulfur_pct", "Control Efficiency")
    .replace(",90,", ",90,80")
    .replace("*S", "")
    .encode(),
    "BAD_UNITS": text([HEAD, ["", "", "(tons)", "", "", "", "%", "%"], *ROWS]).encode(),
    "NO_ROWS": text([HEAD]).encode(),
    "BROKEN_CELL": workbook([HEAD, [*ROWS[0][:6], "=45*2"]]),
}


@pytest.mark.parametrize("code", REFUSED)
def test_what_is_unclear_is_refused_with_its_cause(local, code):
    with pytest.raises(errors.InvalidInputError) as refusal:
        local.estimate_file(File("plant.csv", REFUSED[code]))
    assert codes(refusal.value.findings, "error") == [code]


def test_an_option_settles_an_ambiguous_number(local):
    file = File("plant.csv", REFUSED["AMBIGUOUS_NUMBER"])
    assert [local.estimate_file(file, decimal_mark=mark).lines[0].tons for mark in ".,"] == [1.25, 0.00125]


@pytest.mark.parametrize(
    "data",
    [
        b"",
        CLEAN.encode() + b"caf\xe9",
        b"\x89PNG\r\n\x1a\n\0\0",
        b"PK\x03\x04 cut short",
        b"\xd0\xcf\x11\xe0 old",
        CLEAN.replace("001", '"001').encode(),
    ],
    ids=["empty", "two encodings", "picture", "damaged workbook", "damaged xls", "open quote"],
)
def test_unreadable_files_are_named(local, data):
    with pytest.raises(errors.InvalidInputError, match=r"plant\.csv") as refusal:
        local.estimate_file(File("plant.csv", data))
    assert refusal.value.reason == "UNREADABLE_FILE"


def test_thousands_of_bad_rows_are_all_reported(ledger):
    with pytest.raises(errors.InvalidInputError) as refusal:
        ledger.estimate_file(csv_file(SHORT, *["-1;ton;2;lb/ton"] * 6000))
    assert [finding.location.row for finding in refusal.value.findings] == list(range(2, 6002))
