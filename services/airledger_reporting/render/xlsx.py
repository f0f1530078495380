"""Writes a document as a workbook, with a sheet for each table and one that says what it is about."""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from airledger_core import spreadsheets
from airledger_core.rounding import round_half_up
from airledger_reporting.document import ACCENT, ALERT, TINT, Cell, Column, Document
from airledger_reporting.render import flat

MEDIA_TYPE = spreadsheets.XLSX_TYPE
_WIDEST, _TALLEST = 70, 405
_font = partial(Font, name="Calibri", size=11)
_FONTS = {"heading": _font(bold=True, color="FFFFFF"), "total": _font(bold=True), "alert": _font(color=ALERT[1:])}
_FILLS = {"heading": PatternFill("solid", fgColor=ACCENT[1:]), "total": PatternFill("solid", fgColor=TINT[1:])}
_WRAPPED, _RIGHT = Alignment(wrap_text=True, vertical="top"), Alignment(horizontal="right")


def _titles(names: list[str]) -> Iterator[str]:
    """Yields distinct names that Excel accepts for sheets."""
    taken = {"history"}
    for name in names:
        title = stem = re.sub(r"[\\/*?:\[\]'\x00-\x1f]", " ", name).strip()[:31].strip() or "Table"
        number = 1
        while title.casefold() in taken:
            number += 1
            title = f"{stem[:25]} {number}"
        taken.add(title.casefold())
        yield title


def _cell(sheet: Any, column: Column, value: Cell, style: str) -> Any:
    if value in (None, "") and style not in _FILLS:
        return None
    cell = spreadsheets.set_cell(WriteOnlyCell(sheet), value)
    if isinstance(value, str):
        if column.is_numeric:
            cell.alignment = _RIGHT
        elif len(value) > _WIDEST or "\n" in value:
            cell.alignment = _WRAPPED
    elif value is not None and column.places is not None:
        is_tiny = value and not round_half_up(value, column.places)
        cell.number_format = "0.0E+00" if is_tiny else ("#,##0." + "0" * column.places).rstrip(".")
    if style in _FONTS:
        cell.font = _FONTS[style]
    if style in _FILLS:
        cell.fill = _FILLS[style]
    return cell


def _line_count(value: Cell) -> int:
    return sum(len(line) // _WIDEST + 1 for line in value.split("\n")) if isinstance(value, str) else 1


def _add_sheet(book: Any, title: str, table: flat.FlatTable, document: Document) -> None:
    sheet = book.create_sheet(title)
    if document.draft_mark:
        spreadsheets.mark_pages(sheet, document.draft_mark)
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    sheet.oddHeader.left.text = re.sub(r"[^\w .,()·-]", " ", document.subject)[:200]
    sheet.oddFooter.right.text = "Page &P of &N"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    if table.rows:
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(table.columns))}{len(table.rows) + 1}"
    for number, column in enumerate(table.columns):
        longest = max((len(column.show(row[number])) for row in table.rows), default=0)
        width = min(_WIDEST, max(len(column.heading) + 2, longest)) + 3
        sheet.column_dimensions[get_column_letter(number + 1)].width = width
    sheet.append([_cell(sheet, Column(""), column.heading, "heading") for column in table.columns])
    for number, (row, style) in enumerate(zip(table.rows, table.styles, strict=True), 2):
        if (lines := max(map(_line_count, row))) > 1:
            sheet.row_dimensions[number].height = min(15 * lines, _TALLEST)
        sheet.append([_cell(sheet, column, value, style) for column, value in zip(table.columns, row, strict=True)])


def render(document: Document) -> bytes:
    book: Any = Workbook(write_only=True)
    book.properties.creator = "airledger"
    tables = [*(table for table in flat.tables(document) if table.rows), flat.about(document)]
    if document.warnings:  # the sheet that says so must be the one that opens
        tables.insert(0, tables.pop())
    for title, table in zip(_titles([table.name for table in tables]), tables, strict=True):
        _add_sheet(book, title, table, document)
    return spreadsheets.workbook_bytes(book)
