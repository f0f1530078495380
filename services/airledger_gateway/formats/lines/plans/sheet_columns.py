"""A table's columns, each with what its heading says and what it is read as."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import islice

from airledger_gateway.formats.lines.plans import mapping, meanings, unit_kinds
from airledger_gateway.formats.lines.plans.labelled_values import Value
from airledger_gateway.formats.lines.plans.mapping import SheetMap
from airledger_gateway.formats.lines.plans.meanings import Meaning
from airledger_gateway.formats.lines.plans.sheet_tables import SheetTable
from airledger_gateway.formats.lines.plans.unit_kinds import kind_of
from airledger_gateway.tables import numbers, row_kinds, vocabulary

_SAMPLED = 300


@dataclass(eq=False)
class SheetColumn:
    """A column of a table; or a value that holds for all its rows; or the sum of its months."""

    label: str
    meaning: Meaning
    samples: list[str]
    """Its first cells that are not blank."""
    position: int = -1
    value: Value | None = None
    name: str = ""
    """The lowest cell of its heading that is more than a unit."""
    is_mapped: bool = False
    role: str = ""
    """What it is read as. Blank if it is not read."""
    unit: str = ""
    unit_column: "SheetColumn | None" = None
    periods: "list[SheetColumn]" = field(default_factory=list)
    """For a sum, its months or quarters."""
    total: "SheetColumn | None" = None
    """For a sum, the table's own column of it."""
    reason: str = ""
    """Why it is not read, where it is understood."""
    is_minor: bool = False
    """Nobody would expect it to be read."""
    assumption: str = ""
    """What was taken for granted in reading it."""
    doubt: str = ""
    """The same, where that changes the tons."""

    @property
    def has_figures(self) -> bool:
        return any(map(row_kinds.starts_as_figure, self.samples))

    @property
    def is_undecided(self) -> bool:
        return not (self.role or self.reason)

    @property
    def is_suspect(self) -> bool:
        """Says whether its heading has a word such as `recovered`, which may change what a figure counts for."""
        return not self.is_mapped and "suspect" in vocabulary.found_in(self.label, "words")

    @property
    def usual_unit(self) -> str:
        """Its unit; or the commonest of those that its rows give."""
        if self.unit:
            return self.unit
        in_cells = (unit_kinds.shown_with(cell) or unit_kinds.split(cell)[1] for cell in self.samples)
        given = self.unit_column.samples if self.unit_column else in_cells
        known = Counter(unit.strip() for unit in given if kind_of(unit.strip()))
        return next((unit for unit, _ in known.most_common(1)), "")

    @property
    def parts(self) -> "list[SheetColumn]":
        """The columns that hold its figures: its months, or itself."""
        return self.periods or [self]

    def says(self, *qualifiers: str) -> bool:
        """Says whether its heading has any of some qualifiers."""
        return not self.meaning.qualifiers.isdisjoint(qualifiers)

    def mostly(self, test: Callable[[str], object]) -> bool:
        return 2 * sum(bool(test(cell.strip())) for cell in self.samples) > len(self.samples)

    def leave(self, reason: str, *, is_minor: bool = False) -> None:
        self.role = ""
        self.reason = reason
        self.is_minor = is_minor

    def amend(self, **changes: object) -> None:
        self.meaning = replace(self.meaning, **changes)  # type: ignore[arg-type]


class Columns(list[SheetColumn]):
    """A table's own columns from the left, and then its values and its sums."""

    def having(self, *roles: str) -> list[SheetColumn]:
        return [column for column in self if column.role in roles]

    def in_table(self, *roles: str) -> list[SheetColumn]:
        return [column for column in self.having(*roles) if column.value is None]


def _samples(table: SheetTable, position: int) -> list[str]:
    cells = (table.sheet.cell(row, position) for row in table.body)
    given = (cell for cell in cells if cell and cell.strip().casefold() not in numbers.BLANKS)
    return list(islice(given, _SAMPLED))


def _of_value(value: Value, settings: SheetMap) -> SheetColumn:
    meaning = meanings.of_cell(value.label)
    if value.unit and meaning.unit and not unit_kinds.is_same(meaning.unit, value.unit):
        meaning = replace(meaning, role=meanings.CLASH)
    meaning = replace(meaning, unit=value.unit or meaning.unit)
    if entry := settings.entry_for(value.label):
        meaning = mapping.mapped(entry, meaning)
    return SheetColumn(value.label, meaning, [value.cell], value=value, is_mapped=bool(entry))


def given_value(role: str, text: str, label: str) -> SheetColumn:
    """Returns a value for every row that stands in no cell: one from a mapping, a title or a sheet's name."""
    meaning = mapping.mapped(mapping.Entry(role), Meaning())
    return SheetColumn(label, meaning, [text], value=Value(label, text), is_mapped=True, role=role)


def of_table(table: SheetTable, settings: SheetMap) -> Columns:
    """Returns a table's columns and values, with no role yet."""
    columns = Columns()
    for heading in table.headings:
        column = SheetColumn(heading.label, heading.meaning, _samples(table, heading.position), heading.position)
        column.name = heading.name
        column.is_mapped = heading.is_mapped
        columns.append(column)
    columns += [_of_value(value, settings) for value in table.values]
    return columns
