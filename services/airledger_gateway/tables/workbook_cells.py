"""What the readers of XLSX, XLS and ODS share: a typed or styled cell as text, and a grid as a sheet."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from decimal import Decimal
from typing import NamedTuple

from airledger_core import printed_numbers
from airledger_core.errors import LimitExceededError
from airledger_core.rounding import plain
from airledger_gateway.tables.cells import Merge, Sheet, ShownWithText, StoredDate, StoredNumber, Superscripted

MAX_COLUMNS = 1000
NOT_CALCULATED = "a formula that was never calculated"
_MAX_MERGED_CELLS = 1_000_000
_LITERALS = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|[_*].')
_TEXT_AFTER = re.compile(r'(?:"[^"]*"|\\.)+$')
_POWER = re.compile(r"[+\-−–]?\d*")


class Run(NamedTuple):
    """A stretch of a cell's text in one style."""

    text: str
    is_raised: bool = False
    is_struck: bool = False


def number(value: float, number_format: str) -> StoredNumber:
    text = str(value) if isinstance(value, int) else plain(value)
    if number_format == "General":
        return StoredNumber(text)
    shown = _formatted(text, number_format)
    if after := _TEXT_AFTER.search(number_format.partition(";")[0]):
        shown = ShownWithText(shown)
        shown.text = re.sub(r'["\\]', "", after[0]).strip()
    return shown


def _formatted(text: str, number_format: str) -> StoredNumber:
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


def moment(value: date | time | timedelta) -> StoredDate:
    return StoredDate(str(value).removesuffix(" 00:00:00"))


def truth(value: object) -> str:
    return "yes" if value else "no"


def _raised(text: str) -> str:
    """Digits keep their height, as they may be a power. Any other superscript is a footnote."""
    mark = text.strip()
    if _POWER.fullmatch(mark):
        return mark.translate(printed_numbers.RAISED)
    return f"[{mark.strip('()[]')}]" if any(map(str.isalnum, mark)) else mark


def rich_text(runs: Sequence[Run]) -> str:
    """Joins a cell's runs. What is struck out beside other text has been corrected, and is left out."""
    kept = [run for run in runs if not run.is_struck]
    if not "".join(run.text for run in kept).strip():
        kept = list(runs)
    level = "".join(run.text for run in kept if not run.is_raised)
    if not (level.strip() and any(run.is_raised for run in kept)):
        return "".join(run.text for run in kept)
    cell = Superscripted("".join(_raised(run.text) if run.is_raised else run.text for run in kept))
    cell.level = level
    return cell


@dataclass
class Draft:
    """A worksheet while it is read. Rows and columns count from 0."""

    name: str
    is_hidden: bool
    rows: list[list[str]] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck_cells: set[tuple[int, int]] = field(default_factory=set)

    def put(self, row: int, column: int, value: str) -> None:
        if row < len(self.rows) and column < MAX_COLUMNS:
            cells = self.rows[row]
            cells.extend([""] * (column + 1 - len(cells)))
            cells[column] = value

    def joined(self, row: int, column: int, runs: Sequence[Run]) -> str:
        """Returns a cell's text, and notes it if any is struck out."""
        if any(run.is_struck and run.text.strip() for run in runs):
            self.struck_cells.add((row, column))
        return rich_text(runs)

    def sheet(self) -> Sheet:
        """Finishes the sheet. A value that is merged down the rows holds for each of them."""
        merges = [merge._replace(bottom=min(merge.bottom, len(self.rows) - 1)) for merge in self.merges]
        merges = [merge for merge in merges if merge.top <= merge.bottom and merge.left < MAX_COLUMNS]
        if sum(merge.bottom - merge.top for merge in merges) > _MAX_MERGED_CELLS:
            message = f"A sheet may have {_MAX_MERGED_CELLS:,} merged cells at most."
            raise LimitExceededError("TOO_MANY_MERGED_CELLS", message)
        marks = (merges, self.hidden_rows, self.hidden_columns, self.struck_cells)
        sheet = Sheet(self.name, self.rows, "", self.is_hidden, *marks)
        for merge in merges:
            value = sheet.cell(merge.top, merge.left)
            for row in range(merge.top + 1, merge.bottom + 1):
                self.put(row, merge.left, value)
        return sheet
