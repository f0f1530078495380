"""Tables in a PDF: wrapped once, drawn straight onto the page, with the heading repeated on each."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

from reportlab.platypus import Flowable, FrameBreak

from airledger_reporting.document import ACCENT, ALERT, BAND, INK, RULE, TINT, Row, Table
from airledger_reporting.render import fonts

_PAD, _MAX_LINES, _SHORT_GROUP = 4.0, 25, 125.0
SHORT_TABLE = 215.0
"""A table up to this tall is not divided between pages."""
_CONTINUED = " (continued)"


class Band(NamedTuple):
    """One row, as the lines of each cell."""

    cells: Sequence[list[str]]
    style: str
    height: float
    bookmark: str = ""


class Grid(NamedTuple):
    """What all pages of a table share."""

    widths: list[float]
    numeric: list[bool]
    size: float
    heading: Band
    indents: list[dict[str, float]]


def _widths(
    table: Table, texts: list[list[str]], indents: list[dict[str, float]], size: float, room: float
) -> list[float] | None:
    """Shares the room among the columns, or returns None if their numbers and words do not fit at this size."""
    least, natural, digit = [], [], fonts.width("0", size)
    for position, column in enumerate(table.columns):
        cells = {fonts.drawable(row[position]) for row in texts}
        longest = max(
            (
                fonts.width(line, size, True) + digit * indents[position].get(line, 0)
                for cell in cells
                for line in cell.split("\n")
            ),
            default=0,
        )
        words = [fonts.width(word, size, True) for cell in cells for word in cell.split()]
        heading = max((fonts.width(word, size, True) for word in column.heading.split()), default=0)
        # While smaller type or a division can still help, a long name is not squeezed into a word a line.
        prose = min(longest / 3, 100) if size >= (7.5 if table.key_columns else 8.5) else 0
        needed = longest if column.is_numeric else max(prose, min(max(words, default=0), 90))
        least.append(max(heading, needed) + 2 * _PAD + 0.1)
        natural.append(
            max(least[-1], min(longest, room) + 2 * _PAD + 0.1, fonts.width(column.heading, size, True) * 0.6)
        )
    if sum(least) > room:
        return None
    if sum(natural) <= room:
        return [width + (room - sum(natural)) / len(natural) for width in natural]
    # Short columns get their full width first; the long ones share what is left.
    widths, spare = list(least), room - sum(least)
    order = sorted(range(len(least)), key=lambda position: natural[position] - least[position])
    for done, position in enumerate(order):
        extra = min(natural[position] - least[position], spare / (len(order) - done))
        widths[position] += extra
        spare -= extra
    return widths


def _bands(texts: Sequence[str], style: str, widths: Sequence[float], size: float) -> list[Band]:
    """Wraps a row. One too tall for a page goes on in further bands."""
    bold = style in ("heading", "total", "group")
    cells = [fonts.wrap(text, width - 2 * _PAD, size, bold) for text, width in zip(texts, widths, strict=True)]
    pieces = [
        [lines[start : start + _MAX_LINES] for lines in cells] for start in range(0, max(map(len, cells)), _MAX_LINES)
    ]
    bands = [Band(piece, style, max(map(len, piece)) * size * 1.2 + 4.5) for piece in pieces]
    return [bands[0]._replace(bookmark=texts[0]), *bands[1:]] if style == "group" else bands


def _texts(table: Table) -> list[list[str]]:
    return [
        [str(row.cells[0])]
        if row.style == "group"
        else [column.show(cell) for column, cell in zip(table.columns, row.cells, strict=True)]
        for row in table.rows
    ]


def _part(table: Table, positions: Sequence[int]) -> Table:
    """Returns the key columns and some others, without the rows that are blank in those."""
    rows = [row for row in table.rows if row.style == "group" or any(row.cells[n] != "" for n in positions)]
    rows = [row for row, after in pairwise([*rows, Row([], "group")]) if not row.style == after.style == "group"]
    return replace(table, rows=rows).only([*range(table.key_columns), *positions])


def lay_out(table: Table, room: float) -> list["TableFlowable"]:
    """Sets a table in the largest type that fits, or if it has key columns, in parts before the type gets small."""
    shown, indents = _texts(table), table.indents()
    body = [texts for texts, row in zip(shown, table.rows, strict=True) if row.style != "group"]
    others = range(table.key_columns, len(table.columns))
    for size in (8.5, 7.5, 6.5, 5.5):
        if widths := _widths(table, body, indents, size, room):
            break
        if table.key_columns and size <= 7.5 and (half := (len(others) + 1) // 2) > 1:
            parts = [_part(table, others[:half]), _part(table, others[half:])]
            return [flowable for part in parts if part.rows for flowable in lay_out(part, room)]
    else:
        widths = [room / len(table.columns)] * len(table.columns)
    heading = _bands([column.heading for column in table.columns], "heading", widths, size)[0]
    bands = [
        band
        for texts, row in zip(shown, table.rows, strict=True)
        for band in _bands(texts, row.style, [room] if row.style == "group" else widths, size)
    ]
    return [TableFlowable(Grid(widths, [column.is_numeric for column in table.columns], size, heading, indents), bands)]


class TableFlowable(Flowable):
    """Some or all of a table's rows, under its heading."""

    def __init__(self, grid: Grid, bands: list[Band], tail: float = 0) -> None:
        super().__init__()
        self._grid, self._bands = grid, bands
        self.width = sum(grid.widths)
        self.height = grid.heading.height + sum(band.height for band in bands)
        self.spaceAfter = 8
        self.tail = tail
        """The height of the notes that must share a page with its last rows."""

    def bookmarks(self) -> Iterator[tuple[str, float]]:
        """Yields each group that starts here, and its height above the table's foot."""
        top = self.height - self._grid.heading.height
        for band in self._bands:
            if band.bookmark:
                yield band.bookmark, top
            top -= band.height

    def keep_with(self, tail: float, page: float) -> None:
        """Keeps notes with its last rows, unless those would not fit on a page together."""
        last_rows = min(self.height, SHORT_TABLE) + self._bands[-1].height
        if last_rows + tail <= page:
            self.tail = tail

    def wrap(self, aW: float, aH: float) -> tuple[float, float]:
        strands_notes = self.height <= aH < self.height + self.tail
        return self.width, self.height + self.tail if strands_notes else self.height

    def _tidy_break(self, count: int) -> int:
        """Moves a break up, so that a short group stays whole, and a name or a total stays with its rows."""
        bands = self._bands
        start = next((n for n in reversed(range(count)) if bands[n].style == "group"), 0)
        end = next((n for n in range(count, len(bands)) if bands[n].style == "group"), len(bands))
        if start and count < end and sum(band.height for band in bands[start:end]) <= _SHORT_GROUP:
            count = start
        if count < len(bands) and bands[count].style == "total":
            last_row = next((n for n in reversed(range(count)) if bands[n].style != "total"), 0)
            count = last_row if last_row > max(1, count - 6) else count
        while count and bands[count - 1].style == "group":
            count -= 1
        return count

    def split(self, aW: float, aH: float) -> list[Flowable]:
        room, count = aH - self._grid.heading.height, 0
        while count < len(self._bands) and (room := room - self._bands[count].height) >= 0:
            count += 1
        if self.tail:
            count = min(count, len(self._bands) - 1)
        count = self._tidy_break(count)
        if not count or self.height <= SHORT_TABLE:
            return []
        rest = self._bands[count:]
        group = next((band for band in reversed(self._bands[:count]) if band.style == "group"), None)
        if group and rest and rest[0].style != "group":
            continued = _bands([" ".join(group.cells[0])[:300] + _CONTINUED], "group", [self.width], self._grid.size)[0]
            rest = [
                group if group.cells[0][-1].endswith(_CONTINUED.strip()) else continued._replace(bookmark=""),
                *rest,
            ]
        # Without the break, some of the rest could follow on the same page, under a second heading.
        first = TableFlowable(self._grid, self._bands[:count])
        return [first, FrameBreak(), TableFlowable(self._grid, rest, self.tail)] if rest else [first]

    def draw(self) -> None:
        canvas: Any = self.canv
        grid, top = self._grid, self.height
        text, rules, style = canvas.beginText(), [], None
        for band in (grid.heading, *self._bands):
            if band.style in ("heading", "group", "total"):
                canvas.setFillColor({"heading": ACCENT, "group": BAND}.get(band.style, TINT))
                canvas.rect(0, top - band.height, self.width, band.height, stroke=0, fill=1)
            bold = band.style in ("heading", "total", "group")
            if band.style != style:
                style = band.style
                text.setFont(fonts.BOLD if bold else fonts.REGULAR, grid.size)
                text.setFillColor({"heading": "#FFFFFF", "alert": ALERT, "group": ACCENT}.get(style, INK))
            left = 0.0
            for lines, width, numeric, indents in zip(
                band.cells, grid.widths, grid.numeric, grid.indents, strict=False
            ):
                for number, line in enumerate(lines):
                    right_aligned = numeric and style != "group"
                    taken = fonts.width(line, grid.size, bold) + indents.get(line, 0) * fonts.width("0", grid.size)
                    x = left + width - _PAD - taken if right_aligned else left + _PAD
                    text.setTextOrigin(x, top - 1.9 - grid.size * (0.95 + 1.2 * number))
                    text.textOut(line)
                left += width
            top -= band.height
            rules.append((0, top, self.width, top))
        canvas.setStrokeColor(RULE)
        canvas.setLineWidth(0.35)
        canvas.lines(rules)
        canvas.drawText(text)
