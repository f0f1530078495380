"""A table's cells. Each is text; a workbook's typed cells are subclasses that say how it was stored."""

from collections.abc import Sequence, Set
from dataclasses import dataclass
from typing import NamedTuple


class StoredNumber(str):
    """A cell stored as a number, spelled with a decimal point, and with % if it is shown as a percent."""

    __slots__ = ()


class ShownWithText(StoredNumber):
    """A number whose format puts text after it, such as a unit."""

    text: str


class StoredDate(str):
    """A cell stored as a date or a time, spelled in ISO form."""

    __slots__ = ()


class Broken(str):
    """A cell with no usable value: an error such as #DIV/0!, or a formula that was never worked out."""

    __slots__ = ()


class Superscripted(str):
    """Text with a true superscript, spelled with raised digits or as `[a]`."""

    level: str
    """The text without it."""


class Merge(NamedTuple):
    """The first and last rows and columns of merged cells, from 0."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(frozen=True)
class Sheet:
    """A grid of cells. Row i of `rows` is row i + 1 to the user."""

    name: str
    rows: list[list[str]]
    delimiter: str = ""
    """Blank for a worksheet."""
    is_hidden: bool = False
    merges: Sequence[Merge] = ()
    """The first column of each has its value in every row."""
    hidden_rows: Set[int] = frozenset()
    hidden_columns: Set[int] = frozenset()
    struck_cells: Set[tuple[int, int]] = frozenset()
    """The row and column of each cell that is struck out, whole or in part."""
    is_turned: bool = False
    """Its table lay on its side. Column i is the user's row i + 1, and row i + 1 the user's column i."""

    def cell(self, row: int, column: int) -> str:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def row_name(self, number: int) -> str:
        """Returns what its user calls the row with a number, from 1."""
        return f"column {column_letters(number - 2)}" if self.is_turned else str(number)


def column_letters(position: int) -> str:
    return (column_letters(position // 26 - 1) if position >= 26 else "") + chr(65 + position % 26)
