"""Writes small invented spreadsheets from text, and reads their totals."""

import io

import pytest
import xlsxwriter

import airledger


def typed(text):
    """Returns a cell as a spreadsheet would store what was typed."""
    try:
        return text if text[:1] == "0" and text[1:2].isdigit() else float(text)
    except ValueError:
        return text


def grid(text):
    """Divides lines at each `|`."""
    return [[cell.strip() for cell in line.split("|")] for line in text.strip("\n").splitlines()]


def table(text, name="plant.csv"):
    lines = (",".join('"' + cell.replace('"', '""') + '"' for cell in row) for row in grid(text))
    return airledger.File(name, "\n".join(lines).encode() + b"\n")


def workbook(sheets, dress=None, name="plant.xlsx"):
    """`sheets` is one text, or texts by name. `dress` is given the book and its first sheet."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        for title, text in ({"Sheet": sheets} if isinstance(sheets, str) else sheets).items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(grid(text)):
                sheet.write_row(number, 0, [typed(cell) for cell in row])
        if dress:
            dress(book, book.worksheets()[0])
    return airledger.File(name, buffer.getvalue())


def mapping(text):
    return airledger.File("map.toml", text.encode())


def totals(answer):
    """Returns an estimate's tons by category."""
    (own,) = answer.totals
    return {row.key: row.tons for row in own.rows}


def refusal(call, *arguments, **keywords):
    """Returns the errors with which a call is refused."""
    with pytest.raises(airledger.errors.InvalidInputError) as refused:
        call(*arguments, **keywords)
    return [finding for finding in refused.value.findings if finding.severity == "error"]
