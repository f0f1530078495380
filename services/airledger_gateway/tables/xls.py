"""Reads an Excel 97 to 2003 workbook into grids of cells."""

import io
from itertools import pairwise
from typing import Any

import xlrd

from airledger_gateway.tables import workbook_cells
from airledger_gateway.tables.cells import Broken, Merge, Sheet
from airledger_gateway.tables.workbook_cells import Draft, Run
from airledger_runtime.context import stop_if_abandoned

_SUPERSCRIPT = 1


def _runs(book: Any, text: str, cell_font: int, changes: list[tuple[int, int]]) -> list[Run]:
    """`changes` gives each place in the text at which another font begins."""
    runs = []
    for (start, font_index), (end, _) in pairwise([(0, cell_font), *changes, (len(text), 0)]):
        font = book.font_list[font_index]
        runs.append(Run(text[start:end], font.escapement == _SUPERSCRIPT, bool(font.struck_out)))
    return runs


def _cell(sheet: Any, row: int, column: int, draft: Draft) -> str:
    book = sheet.book
    cell = sheet.cell(row, column)
    if cell.ctype in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
        return ""
    style = book.xf_list[cell.xf_index]
    if cell.ctype == xlrd.XL_CELL_TEXT:
        changes = sheet.rich_text_runlist_map.get((row, column), [])
        return draft.joined(row, column, _runs(book, cell.value, style.font_index, changes))
    if book.font_list[style.font_index].struck_out:
        draft.struck_cells.add((row, column))
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Broken(xlrd.error_text_from_code.get(cell.value, "an error"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return workbook_cells.truth(cell.value)
    if cell.ctype == xlrd.XL_CELL_DATE:
        moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
        return workbook_cells.moment(moment if cell.value >= 1 else moment.time())
    number_format = book.format_map.get(style.format_key)
    return workbook_cells.number(cell.value, number_format.format_str or "General" if number_format else "General")


def _sheet(sheet: Any) -> Sheet:
    stop_if_abandoned()
    draft = Draft(sheet.name, is_hidden=bool(sheet.visibility))
    for row in range(sheet.nrows):
        draft.rows.append([_cell(sheet, row, column, draft) for column in range(sheet.ncols)])
    draft.merges = [Merge(top, left, end - 1, right_end - 1) for top, end, left, right_end in sheet.merged_cells]
    draft.hidden_rows = {row for row, about in sheet.rowinfo_map.items() if about.hidden}
    draft.hidden_columns = {column for column, about in sheet.colinfo_map.items() if about.hidden}
    return draft.sheet()


def read(data: bytes) -> list[Sheet]:
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
    return [_sheet(sheet) for sheet in book.sheets()]
