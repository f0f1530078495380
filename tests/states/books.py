"""Makes, reads and edits workbooks as a user would."""

import io
import shutil
import subprocess

import openpyxl
import pytest

import airledger
from airledger.errors import InvalidInputError


def saved(book, name="book.xlsx"):
    data = io.BytesIO()
    book.save(data)
    return airledger.File(name, data.getvalue())


def opened(file, *, formulas=False):
    return openpyxl.load_workbook(io.BytesIO(file.data), data_only=not formulas)


def workbook(sheets):
    """Each sheet is a list of rows, and each row a dict by heading. Text stays text."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet, headings = book.create_sheet(title), list(dict.fromkeys(key for row in rows for key in row))
        for cells in (headings, *([row.get(heading) for heading in headings] for row in rows)):
            sheet.append(cells)
        for cell in (cell for cells in sheet for cell in cells if cell.data_type == "f"):
            cell.data_type = "s"
    return saved(book)


def tables(file):
    """The reverse of `workbook`, without the blank cells."""
    found = {}
    for sheet in opened(file):
        headings, *rows = sheet.values
        found[sheet.title] = [{h: c for h, c in zip(headings, row, strict=True) if c is not None} for row in rows]
    return found


def changed(row, changes):
    """Changes the cells whose headings are the shortest to begin with the keys. Any other key is a new column."""
    headings = sorted(row, key=len)
    return row | {next((h for h in headings if h.startswith(key)), key): value for key, value in changes.items()}


def imported(ledger, site, file, **options):
    (listed,) = ledger.import_file(file, site=site, **options).inventories
    return ledger.inventory(listed.site, listed.year, listed.kind)


def refusals(ledger, site, file, **options):
    """Returns the code, sheet and cell of each error."""
    with pytest.raises(InvalidInputError) as failure:
        ledger.import_file(file, site=site, **options)
    return [(f.code, f.location.sheet, f.location.cell) for f in failure.value.findings if f.severity == "error"]


def through_libreoffice(folder, *files):
    """Returns the files as LibreOffice saves them."""
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice is not installed")
    paths = [file.save(folder / f"{number}.xlsx") for number, file in enumerate(files)]
    command = ["soffice", "--headless", f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--convert-to"]
    subprocess.run([*command, "xlsx", "--outdir", folder / "out", *paths], check=True, capture_output=True, timeout=300)
    return [airledger.File(path.name, (folder / "out" / path.name).read_bytes()) for path in paths]
