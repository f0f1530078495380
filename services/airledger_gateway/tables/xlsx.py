"""Reads an XLSX workbook into grids of cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, time, timedelta
from typing import Any

import openpyxl
from openpyxl.cell.rich_text import CellRichText
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries
from openpyxl.xml.functions import fromstring

from airledger_gateway.tables import limits, workbook_cells
from airledger_gateway.tables.cells import Broken, Merge, Sheet
from airledger_gateway.tables.workbook_cells import MAX_COLUMNS, Draft, Run

_MERGE = re.compile(rb"<(?:\w+:)?mergeCell\s[^>]*?ref=\"([A-Z]{1,3}\d+:[A-Z]{1,3}\d+)\"")
_CELL_WITH_FORMULA = re.compile(rb"<((?:\w+:)?)c\s([^>]*)>\s*<\1f[\s>/].*?</\1c>", re.DOTALL)
_CELL_WITH_TEXT = re.compile(rb"<((?:\w+:)?)c\s([^>]*)>\s*(<\1is>.*?</\1is>)", re.DOTALL)
_HIDDEN = re.compile(rb"<(?:\w+:)?(row|col)(\s[^>]*?\bhidden=\"(?:1|true)\"[^>]*)>")
_STYLED_RUN = re.compile(rb"superscript|[<:]strike\b")
_TO_BE_CALCULATED = re.compile(rb"fullCalcOnLoad=\"(?:1|true)\"")


def _unescape(match: re.Match[str]) -> str:
    code = int(match[1], 16)
    return match[0] if code == 0 or 0xD800 <= code < 0xE000 else chr(code)


def _text(value: str) -> str:
    return re.sub(r"_x([0-9A-Fa-f]{4})_", _unescape, value) if "_x" in value else value


def _runs(rich: Any) -> list[Run]:
    return [
        Run(_text(part))
        if isinstance(part, str)
        else Run(_text(part.text or ""), part.font.vertAlign == "superscript", bool(part.font.strike))
        for part in rich
    ]


def _cell(cell: Any, draft: Draft) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Broken(value)
    if isinstance(value, str):
        return _text(value)
    if isinstance(value, bool):
        return workbook_cells.truth(value)
    if isinstance(value, int | float):
        return workbook_cells.number(value, cell.number_format or "General")
    if isinstance(value, date | time | timedelta):
        return workbook_cells.moment(value)
    return draft.joined(cell.row - 1, cell.column - 1, _runs(value))


def _attribute(name: bytes, attributes: bytes) -> str:
    match = re.search(rb"\b" + name + rb'="([^"]*)"', attributes)
    return match[1].decode() if match else ""


def _cells_matching(pattern: re.Pattern[bytes], xml: bytes) -> Iterator[tuple[int, int, re.Match[bytes]]]:
    for match in pattern.finditer(xml):
        if place := _attribute(b"r", match[2]):
            row, column = coordinate_to_tuple(place)
            yield row - 1, column - 1, match


def _mark_formulas(draft: Draft, xml: bytes, is_to_be_calculated: bool) -> None:
    """A program that writes formulas without working them out saves no result, or a zero and a request to calculate."""
    if not re.search(rb"[<:]f[ >/]", xml):
        return
    for row, column, match in _cells_matching(_CELL_WITH_FORMULA, xml):
        result = re.search(rb"[<:]v>([^<]+)", match[0])
        if is_to_be_calculated:
            is_missing = result is None or result[1] == b"0"
        else:
            is_missing = result is None and b't="str"' not in match[2]
        if is_missing:
            draft.put(row, column, Broken(workbook_cells.NOT_CALCULATED))


def _mark_inline_text(draft: Draft, xml: bytes) -> None:
    if not _STYLED_RUN.search(xml):
        return
    for row, column, match in _cells_matching(_CELL_WITH_TEXT, xml):
        if _STYLED_RUN.search(match[3]):
            element: Any = fromstring(re.sub(rb"(</?)\w+:", rb"\1", match[3]))
            draft.put(row, column, draft.joined(row, column, _runs(CellRichText.from_tree(element))))


def _mark_layout(draft: Draft, xml: bytes) -> None:
    for merged in _MERGE.findall(xml):
        left, top, right, bottom = ((bound or 1) - 1 for bound in range_boundaries(merged.decode()))
        draft.merges.append(Merge(top, left, bottom, right))
    for tag, attributes in _HIDDEN.findall(xml) if b"hidden=" in xml else ():
        if tag == b"col":
            last = min(int(_attribute(b"max", attributes)), MAX_COLUMNS)
            draft.hidden_columns.update(range(int(_attribute(b"min", attributes)) - 1, last))
        elif number := _attribute(b"r", attributes):
            draft.hidden_rows.add(int(number) - 1)


def _rows(sheet: Any, draft: Draft) -> Iterator[list[str]]:
    has_struck_fonts = any(font.strike for font in sheet.parent._fonts)
    for row in sheet.iter_rows():
        cells = row[:MAX_COLUMNS]
        if has_struck_fonts:
            struck = (cell for cell in cells if cell.value is not None and cell.font.strike)
            draft.struck_cells.update((cell.row - 1, cell.column - 1) for cell in struck)
        yield [_cell(cell, draft) for cell in cells]


def _sheet(archive: zipfile.ZipFile, sheet: Any, is_to_be_calculated: bool) -> Sheet:
    sheet.reset_dimensions()  # some programs write a wrong size
    draft = Draft(sheet.title, is_hidden=sheet.sheet_state != "visible")
    limits.gather(draft.rows, _rows(sheet, draft), limits.MAX_SHEET_ROWS, f"The sheet {sheet.title}")
    # openpyxl's fast reader does not give the rest.
    xml = archive.read(sheet._worksheet_path)
    _mark_formulas(draft, xml, is_to_be_calculated)
    _mark_inline_text(draft, xml)
    _mark_layout(draft, xml)
    return draft.sheet()


def _holds(archive: zipfile.ZipFile, ending: str, pattern: re.Pattern[bytes]) -> bool:
    return any(pattern.search(archive.read(name)) for name in archive.namelist() if name.lower().endswith(ending))


def read(data: bytes, archive: zipfile.ZipFile) -> list[Sheet]:
    has_styled_runs = _holds(archive, "sharedstrings.xml", _STYLED_RUN)
    is_to_be_calculated = _holds(archive, "workbook.xml", _TO_BE_CALCULATED)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        book = openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=True, keep_links=False, rich_text=has_styled_runs
        )
        return [_sheet(archive, sheet, is_to_be_calculated) for sheet in book.worksheets]
