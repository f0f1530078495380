"""Finds the tables on a sheet, each with its heading, its titles and the labelled values that stand beside it."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from airledger_gateway.formats.lines.plans import headings, labelled_values, meanings, turned
from airledger_gateway.formats.lines.plans.headings import Heading, HeadingReader
from airledger_gateway.formats.lines.plans.labelled_values import Value, filled
from airledger_gateway.formats.lines.plans.mapping import SheetMap
from airledger_gateway.tables import row_kinds
from airledger_gateway.tables.cells import Sheet
from airledger_gateway.tables.column_reader import first_text

_PLAIN_FIGURE = re.compile(r"\t(?!(?:19|20)\d\d(?:\.0+)?\t)\d+(?:[.,]\d+)?\t")
"""A row that has a plain number, other than a year, is no heading. Most rows are told by this alone."""
_LOOKED_AT = 200
_NEAR_ROWS = 12


@dataclass
class SheetTable:
    """Rows count from 0."""

    sheet: Sheet
    heading_rows: list[int]
    headings: list[Heading]
    body: list[int] = field(default_factory=list)
    """The rows under the heading that are not blank."""
    titles: list[str] = field(default_factory=list)
    values: list[Value] = field(default_factory=list)
    stray_rows: list[int] = field(default_factory=list)
    """Rows above it that hold figures with no label."""

    def take_rows_above(self, rows: list[int]) -> None:
        own_titles = self.titles
        self.titles = []
        for row in rows:
            cells = self.sheet.rows[row]
            values = list(labelled_values.in_row(row, cells))
            self.values += values
            if sum(map(row_kinds.is_figure, cells)) > len(values) and not _is_a_year(cells):
                self.stray_rows.append(row)
            elif not values:
                self.titles.append(" ".join(cell.strip() for _, cell in filled(cells)))
        self.titles += own_titles

    def margin(self) -> list[int]:
        """Returns the last rows of its body that are lone texts or labelled values."""
        start = len(self.body)
        while start and len(self.body) - start < _LOOKED_AT:
            row = self.body[start - 1]
            cells = self.sheet.rows[row]
            near = self.body[max(start - _NEAR_ROWS, 0) : start]
            is_after_gap = any(later - earlier > 1 for earlier, later in pairwise(near))
            is_lone_text = len(filled(cells)) == 1 and (_is_a_year(cells) or not row_kinds.holds_figures([cells]))
            if not (is_lone_text or labelled_values.stands_apart(row, cells, is_after_gap)):
                break
            start -= 1
        return self.body[start:]

    def take_values_under(self) -> None:
        """Takes the labelled figures from the end of its body. Its notes stay, to be counted as skipped."""
        for row in self.margin():
            if values := list(labelled_values.in_row(row, self.sheet.rows[row])):
                self.values += [value for value in values if row_kinds.starts_as_figure(value.cell)]
                self.body.remove(row)


def _is_a_year(cells: list[str]) -> bool:
    return bool(meanings.YEAR.fullmatch("".join(cells).strip()))


class _Finder:
    def __init__(self, sheet: Sheet, settings: SheetMap) -> None:
        self._sheet, self._settings = sheet, settings
        self._reader = HeadingReader(sheet, settings)
        self._width = max(map(len, sheet.rows), default=0)
        self.tables: list[SheetTable] = []
        self._above: list[int] = []
        """The rows above the first table."""

    def _headed_at(self, row: int) -> SheetTable:
        rows = [row]
        while self._reader.goes_on(rows):
            rows.append(rows[-1] + 1)
        return SheetTable(self._sheet, rows, self._reader.read(rows, self._width))

    def _belongs_to_open_table(self, row: int) -> bool:
        """A note, or a row of data that has no figures, may hold words that headings have too."""
        if not self.tables:
            return False
        named = [position for position, text in self._reader.texts(row).items() if meanings.is_pollutant(text)]
        is_data = len(named) == 1 and self.tables[-1].headings[named[0]].meaning.text_role in ("pollutant", "substance")
        return is_data or row_kinds.starts_a_note(first_text(self._sheet.rows[row]))

    def _list_at(self, row: int) -> SheetTable | None:
        """Finds pollutants and their figures with no heading but a title, such as `Plant totals (tpy)`."""
        rows = [filled(cells) for cells in self._sheet.rows[row : row + 3]]
        is_after_gap = row == 0 or not filled(self._sheet.rows[row - 1])
        if not is_after_gap or list(map(len, rows)) != [1, 2, 2]:
            return None
        title = meanings.text_of(rows[0][0][1])
        masses = meanings.masses_in(title)
        is_a_list = all(meanings.is_pollutant(name) and row_kinds.is_figure(cell) for (_, name), (_, cell) in rows[1:])
        if not (is_a_list and len(masses) == 1):
            return None
        (names_at, _), (figures_at, _) = rows[1]
        found = self._reader.supplied({names_at: "Pollutant", figures_at: f"Emissions ({masses[0]})"}, self._width)
        return SheetTable(self._sheet, [row], found, titles=[title])

    def _table_at(self, row: int, text: str) -> SheetTable | None:
        if self._settings.heading_row:
            return self._headed_at(row) if row + 1 == self._settings.heading_row else None
        if _PLAIN_FIGURE.search(f"\t{text}\t") or not all(map(headings.is_heading_cell, self._sheet.rows[row])):
            return None
        if not self._reader.texts(row) or self._belongs_to_open_table(row):
            return None
        if listed := self._list_at(row):
            return listed
        table = self._headed_at(row)
        has_columns = sum(heading.is_given for heading in table.headings) > 1
        is_one_cell = len(table.heading_rows) == 1 and len(self._reader.texts(row)) == 1
        return table if has_columns and not is_one_cell and headings.name_a_table(table.headings) else None

    def _open(self, table: SheetTable) -> None:
        above = self._above
        if self.tables:
            before = self.tables[-1]
            above = before.margin()
            if not above and before.headings == table.headings:
                return  # the heading is only repeated, as on a new page
            del before.body[len(before.body) - len(above) :]
            if not before.body:  # it only looked like a heading
                self.tables.pop()
                above = [*([] if self.tables else self._above), *before.heading_rows, *above]
        table.take_rows_above(above)
        self.tables.append(table)

    def find(self) -> None:
        next_row = 0
        for row, cells in enumerate(self._sheet.rows):
            text = "\t".join(cells)
            if row < next_row or not text.strip():
                continue
            if table := self._table_at(row, text):
                self._open(table)
                next_row = table.heading_rows[-1] + 1
            elif self.tables:
                self.tables[-1].body.append(row)
            else:
                self._above.append(row)
        if self.tables:
            self.tables[-1].take_values_under()
        if len(self.tables) > 1 and not self.tables[-1].body:
            self.tables.pop()

    def guess(self) -> None:
        """Takes the row above the first figures for a heading, so that a mapping has something to name."""
        rows = self._above
        for index, (row, following) in enumerate(pairwise(rows[:_LOOKED_AT])):
            cells = self._sheet.rows[row]
            is_text = len(filled(cells)) > 1 and all(map(headings.is_heading_cell, cells))
            if is_text and row_kinds.holds_figures([self._sheet.rows[following]]):
                self._above = rows[:index]
                self._open(SheetTable(self._sheet, [row], self._reader.read([row], self._width), rows[index + 1 :]))
                return


def find(sheet: Sheet, settings: SheetMap) -> list[SheetTable]:
    """Returns a sheet's tables, from the top. One that has no labelled values takes those of the one above it."""
    stood_up = None if settings.heading_row else turned.turned(sheet)
    finder = _Finder(stood_up.sheet if stood_up else sheet, settings)
    finder.find()
    if not finder.tables:
        finder.guess()
    if stood_up and finder.tables:
        finder.tables[0].titles = stood_up.titles
    for before, table in pairwise(finder.tables):
        table.values = table.values or before.values
    return finder.tables
