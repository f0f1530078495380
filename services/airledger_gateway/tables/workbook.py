"""Reads an XLSX workbook into grids of cells."""

import io
import re
import warnings
import zipfile
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any

from airledger_core.errors import AirledgerError, LimitExceededError
from airledger_core.rounding import plain
from airledger_core.rpc.chunks import File
from airledger_gateway.tables import limits
from airledger_gateway.tables.cells import Broken, Sheet, StoredDate, StoredNumber
from airledger_gateway.tables.text import unreadable

MAX_UNPACKED_BYTES = 1 << 30
MAX_COLUMNS = 1000
_MAX_MERGED_CELLS = 1_000_000
_MERGE = re.compile(rb"<(?:\w+:)?mergeCell\s[^>]*?ref=\"([A-Z]{1,3}\d+:[A-Z]{1,3}\d+)\"")
_CELL_WITH_FORMULA = re.compile(rb"<((?:\w+:)?)c\s([^>]*)>\s*<\1f[\s>/].*?</\1c>", re.DOTALL)
_LITERALS = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|[_*].')


def _number(value: float, number_format: str) -> StoredNumber:
    text = str(value) if isinstance(value, int) else plain(value)
    if number_format == "General":
        return StoredNumber(text)
    shape = _LITERALS.sub("", number_format).partition(";")[0]
    if "%" in shape:
        return StoredNumber(f"{Decimal(text).scaleb(2):f}%")
    if re.fullmatch(r"00+", shape) and text.isdigit():
        return StoredNumber(text.zfill(len(shape)))
    places = re.fullmatch(r"[#,0]*\.(0+)", shape)
    if places and "e" not in text:  # 1.4 shown as 1.40 was reported to two places
        whole, _, fraction = text.partition(".")
        text = f"{whole}.{fraction.ljust(len(places[1]), '0')}"
    return StoredNumber(text)


def _cell(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Broken(value)
    if isinstance(value, str):
        return re.sub(r"_x([0-9A-Fa-f]{4})_", _unescape, value) if "_x" in value else value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, date | time | timedelta):
        return StoredDate(str(value).removesuffix(" 00:00:00"))
    return _number(value, cell.number_format or "General")


def _unescape(match: re.Match[str]) -> str:
    code = int(match[1], 16)
    return match[0] if code == 0 or 0xD800 <= code < 0xE000 else chr(code)


def _put(rows: list[list[str]], row: int, column: int, value: str) -> None:
    if row <= len(rows) and column <= MAX_COLUMNS:
        cells = rows[row - 1]
        cells.extend([""] * (column - len(cells)))
        cells[column - 1] = value


def _mend(rows: list[list[str]], xml: bytes) -> None:
    """Adds what openpyxl's fast reader leaves blank: formulas with no saved result, and merged cells."""
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

    for match in _CELL_WITH_FORMULA.finditer(xml) if re.search(rb"[<:]f[ >/]", xml) else ():
        place = re.search(rb'\br="([A-Z]+\d+)"', match[2])
        if place and b't="str"' not in match[2] and not re.search(rb"[<:]v>[^<]", match[0]):
            _put(rows, *coordinate_to_tuple(place[1].decode()), Broken("a formula with no saved result"))
    budget = _MAX_MERGED_CELLS
    for merged in _MERGE.findall(xml):
        column, top, _, bottom = (bound or 1 for bound in range_boundaries(merged.decode()))
        value = rows[top - 1][column - 1] if top <= len(rows) and column <= len(rows[top - 1]) else ""
        below = range(top + 1, min(bottom, len(rows)) + 1)
        if (budget := budget - len(below)) < 0:
            raise LimitExceededError(
                "TOO_MANY_MERGED_CELLS", f"A sheet may have {_MAX_MERGED_CELLS:,} merged cells at most."
            )
        for row in below:  # a value merged down the rows holds for each of them
            _put(rows, row, column, value)


def _sheet(archive: zipfile.ZipFile, sheet: Any) -> Sheet:
    sheet.reset_dimensions()  # some programs write a wrong size
    rows: list[list[str]] = []
    source = ([_cell(cell) for cell in row[:MAX_COLUMNS]] for row in sheet.iter_rows())
    limits.gather(rows, source, limits.MAX_SHEET_ROWS, f"The sheet {sheet.title}")
    _mend(rows, archive.read(sheet._worksheet_path))
    return Sheet(sheet.title, rows, is_hidden=sheet.sheet_state != "visible")


def read(file: File) -> list[Sheet]:
    """Returns every worksheet, with the values that the spreadsheet last saved."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive, warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
                message = f"{file.name} unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20:,} MB."
                raise LimitExceededError("UNPACKED_TOO_LARGE", message)
            book = openpyxl.load_workbook(io.BytesIO(file.data), read_only=True, data_only=True, keep_links=False)
            return [_sheet(archive, sheet) for sheet in book.worksheets]
    except AirledgerError:
        raise
    except Exception:  # a damaged workbook fails in many ways, deep in zipfile, XML or openpyxl
        raise unreadable(
            file, "The file is damaged, or is not an XLSX workbook.", "Save it again as XLSX or CSV."
        ) from None
