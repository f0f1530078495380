"""The one document model. Reports build it, renderers draw it, and every text in it is plain text."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Literal

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core.printed_sums import rounding_difference
from airledger_core.rounding import fixed, significant

Cell = str | float | int | Decimal | None
"""None is unknown. It shows as a dash, never as zero."""

UNKNOWN = "–"
INK, MUTED, ACCENT, RULE, TINT, ALERT = "#1B2430", "#5B6675", "#1F3A5F", "#C9D0D9", "#EEF2F6", "#A3231B"
BAND = "#DAE3EE"
SERIES = ("#2F6690", "#D98E32", "#4C956C", "#8D5A97", "#A3231B", "#5B6675")


@dataclass(frozen=True)
class Heading:
    """Starts a section, and is a bookmark in a PDF."""

    text: str
    level: Literal[1, 2] = 1
    on_new_page: bool = False


@dataclass(frozen=True)
class Paragraph:
    text: str
    is_note: bool = False
    warning: str = ""
    """A finding's code, where the text says that the report is incomplete. Every format and the caller get it."""
    fix: str = ""
    """What the preparer should do about the warning. An agency copy leaves it out."""


@dataclass(frozen=True)
class Facts:
    """Labelled values, set in two columns. Those with a blank value are left out."""

    pairs: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Column:
    """A table's column. Put its unit in its heading."""

    heading: str
    places: int | None = None
    """For numbers: the decimals to show. With none, a number shows its significant digits."""
    numeric: bool = False
    digits: int = 7
    if_used: bool = False
    """A printed table leaves it out where it is blank in every row. Spreadsheets keep it."""
    keeps_places: bool = False
    """A Decimal shows the decimals that it has, as where tons and dollars share a column."""

    @property
    def is_numeric(self) -> bool:
        return self.numeric or self.places is not None

    def show(self, cell: Cell) -> str:
        if cell is None or isinstance(cell, str):
            return UNKNOWN if cell is None else cell
        if not self.is_numeric:
            return str(cell)
        if self.keeps_places and isinstance(cell, Decimal):
            return f"{cell:,f}"
        return significant(cell, self.digits) if self.places is None else fixed(cell, self.places)


@dataclass(frozen=True)
class Row:
    cells: Sequence[Cell]
    style: Literal["", "total", "alert", "group"] = ""
    """A `group` row's first cell heads the rows after it. Any others are the values of the table's `group_columns`."""


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    rows: Sequence[Row]
    name: str = ""
    """Names its sheet in a workbook. By default that is the heading above it."""
    if_empty: str = "None."
    group_columns: Sequence[str] = ()
    """The headings under which a spreadsheet gives each row's group."""
    key_columns: int = 0
    """How many columns name a row. With some, a table too wide for the page is set in parts that repeat them."""
    in_print: bool = True
    """False for the figures behind a drawing, which only spreadsheets need."""
    in_sheets: bool = True
    """False for a condensed table, whose full rows spreadsheets are given apart."""
    adds_up: bool = False
    """Its last row is the sum of the others. In print, a row above it gives any difference that rounding makes."""

    def only(self, positions: Sequence[int]) -> "Table":
        """Returns some of its columns."""
        rows = [row if row.style == "group" else Row([row.cells[n] for n in positions], row.style) for row in self.rows]
        keys = sum(position < self.key_columns for position in positions)
        return replace(self, columns=[self.columns[n] for n in positions], rows=rows, key_columns=keys)

    def _rounding_in(self, position: int) -> Cell:
        places = self.columns[position].places
        *parts, total = (row.cells[position] for row in self.rows)
        if places is None or isinstance(total, str | None):
            return ""
        numbers = [part for part in parts if not isinstance(part, str | None)]
        return rounding_difference(numbers, total, places) or ""

    def _with_rounding(self) -> "Table":
        differences = [self._rounding_in(position) for position in range(1, len(self.columns))]
        if not any(differences):
            return self
        return replace(self, rows=[*self.rows[:-1], Row(["Rounding", *differences]), self.rows[-1]])

    def printed(self) -> "Table":
        table = self._with_rounding() if self.adds_up and self.rows else self
        body = [row.cells for row in table.rows if row.style != "group"]
        kept = [n for n, column in enumerate(self.columns) if not column.if_used or any(row[n] != "" for row in body)]
        return table if len(kept) == len(self.columns) else table.only(kept)

    def indents(self) -> list[dict[str, float]]:
        """For each column of numbers with no fixed decimals: the room after each, in digits, that lines them up."""
        indents = []
        for position, column in enumerate(self.columns):
            body = self.rows if column.numeric and column.places is None else ()
            cells = (row.cells[position] for row in body if row.style != "group")
            texts = {column.show(cell) for cell in cells if not isinstance(cell, str | None)}
            tails = {text: len(text.partition(".")[2]) + 0.5 * ("." in text) for text in texts}  # a point is half wide
            longest = max(tails.values(), default=0)
            indents.append({text: longest - tail for text, tail in tails.items()})
        return indents


@dataclass(frozen=True)
class Box:
    x: float
    y: float
    width: float
    height: float
    fill: str = ""
    stroke: str = ""
    radius: float = 0


@dataclass(frozen=True)
class Line:
    """Straight segments through points. With `fill` it is a closed shape."""

    points: Sequence[tuple[float, float]]
    stroke: str = INK
    width: float = 0.6
    dashed: bool = False
    fill: str = ""


@dataclass(frozen=True)
class Label:
    """One line of text, with its baseline at `y`."""

    x: float
    y: float
    text: str
    size: float = 8
    anchor: Literal["start", "middle", "end"] = "start"
    color: str = INK
    bold: bool = False


@dataclass(frozen=True)
class Figure:
    """A vector drawing, in points from its top left corner. It shrinks to fit the page."""

    description: str
    width: float
    height: float
    shapes: Sequence[Box | Line | Label]
    bookmark: str = ""


@dataclass(frozen=True)
class Signature:
    """A statement, and lines to fill in by hand."""

    statement: str
    lines: Sequence[str] = ("Name", "Title", "Signature", "Date")


@dataclass(frozen=True)
class Internal:
    """A part that is for the preparer. An agency copy leaves it out, and the caller gets its findings instead."""

    blocks: Sequence["Block"]
    findings: Sequence[Finding] = ()


Block = Heading | Paragraph | Facts | Table | Figure | Signature | Internal
"""`copies.finish` resolves each `Internal`, so a renderer never sees one."""


@dataclass
class Document:
    title: str
    subject: str
    """What every page's header says it is about: the site, the year and the revision."""
    blocks: list[Block] = field(default_factory=list)
    footer: str = ""
    landscape: bool = False
    identity: Sequence[tuple[str, Cell]] = ()
    """The subject as labelled values, which a CSV file gives on every row."""
    draft_mark: str = ""
    """What every page of a draft carries."""
    findings: list[Finding] = field(default_factory=list)
    """What the caller is told."""

    @property
    def warnings(self) -> list[Paragraph]:
        return [block for block in self.blocks if isinstance(block, Paragraph) and block.warning]

    @property
    def printed(self) -> list[Block]:
        blocks = [block for block in self.blocks if not isinstance(block, Table) or block.in_print]
        return [block.printed() if isinstance(block, Table) else block for block in blocks]
