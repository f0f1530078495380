"""A table's cells. Each is text; a workbook's typed cells are subclasses that say how it was stored."""

from dataclasses import dataclass


class StoredNumber(str):
    """A cell stored as a number, spelled with a decimal point, and with % if it is shown as a percent."""

    __slots__ = ()


class StoredDate(str):
    """A cell stored as a date or a time, spelled in ISO form."""

    __slots__ = ()


class Broken(str):
    """A cell with no usable value: an error such as #DIV/0!, or a formula that was never worked out."""

    __slots__ = ()


@dataclass(frozen=True)
class Sheet:
    """A grid of cells. Row i of `rows` is row i + 1 to the user."""

    name: str
    rows: list[list[str]]
    delimiter: str = ""
    """Blank for a worksheet."""
    is_hidden: bool = False
