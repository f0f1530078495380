"""Reads a planned table's columns: each figure with its unit, percents as percents, and months as their sum."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from airledger_api.type.v1.finding_pb2 import SEVERITY_WARNING, Finding, Location
from airledger_core.findings import quoted, warning
from airledger_core.records.frames import mapped
from airledger_core.rounding import significant, to_decimal
from airledger_gateway.formats.lines.layout import UNIT_OF
from airledger_gateway.formats.lines.plans import roles, unit_kinds
from airledger_gateway.formats.lines.plans.sheet_columns import SheetColumn
from airledger_gateway.formats.lines.plans.survey import Plan
from airledger_gateway.formats.lines.plans.unit_kinds import SHARES, TO_PERCENT, Kind, kind_of
from airledger_gateway.formats.lines.rows import periods
from airledger_gateway.formats.lines.rows.body_rows import Body
from airledger_gateway.tables import numbers
from airledger_gateway.tables.cells import ShownWithText, StoredDate, Superscripted, column_letters
from airledger_gateway.tables.column_reader import ColumnReader, Constant, Failure
from airledger_gateway.tables.layout import Column
from airledger_gateway.tables.numbers import NumberError
from airledger_gateway.tables.upload import Upload

_NOT_A_NUMBER = re.compile(r"\s*[+-]?(nan|inf|infinity)\s*", re.IGNORECASE)
_MOST_LOAD = 1.5
"""A load up to this, in a column that does not say percent, is a fraction."""
_USUAL_UNITS = {"hours": "hr", "days": "day", "weeks": "week"}


class _Cell(NamedTuple):
    value: float | str
    unit: str
    place: float | None


@dataclass
class Figures:
    """One column's figures, a value for each row. None is blank or unknown."""

    column: SheetColumn
    key: str
    """The reader's name for the column."""
    values: list[Any]
    """Numbers; or for a factor, formulas too."""
    units: list[str]
    places: list[float | None]
    """The last decimal place that each was written to, for emissions."""
    failures: dict[int, Failure] = field(default_factory=dict)
    """The cells that could not be read. Whoever needs one refuses it."""

    def fail(self, index: int, failure: Failure) -> None:
        self.failures[index] = failure
        self.values[index] = None


def factor_of(reader: ColumnReader, cell: str, key: str = "factor") -> float | str | None:
    """Returns a number, or the text of a formula."""
    try:
        text = reader.number_text(key, cell)
    except NumberError as failure:
        is_meant_as_a_number = numbers.looks_numeric(cell) or _NOT_A_NUMBER.fullmatch(cell)
        if failure.code != "NOT_A_NUMBER" or is_meant_as_a_number or isinstance(cell, StoredDate):
            raise
        formula = numbers.printed(cell)
        reader.remark(cell, numbers.footnote_remark(cell, formula))
        return numbers.in_formula(formula.text, reader.decimal_mark, reader.sheet.delimiter)
    return None if text is None else float(text)


class PlanReader(ColumnReader):
    """Reads the rows of one table. Each column is named by `key`."""

    def __init__(self, upload: Upload, plan: Plan, body: Body, findings: list[Finding]) -> None:
        table = plan.table
        super().__init__(upload.file.name, table.sheet, table.heading_rows[-1], upload.options, findings)
        self.plan, self.body = plan, body
        self.rows, self.row_numbers = body.rows, body.row_numbers
        self.headings = [heading.label if heading.is_given else "" for heading in table.headings]
        self.used: set[SheetColumn] = set()
        """The columns that some row has drawn on."""
        self.is_strict = True
        """Off, a bad cell that changes no tons is only a warning."""
        self._keys = {column: f"{number}" for number, column in enumerate(plan.columns)}
        self._figures: dict[SheetColumn, Figures] = {}
        for column in (column for column in plan.columns if column.role):
            for part in filter(None, (*column.parts, column.total)):
                self._add(part, column.role)

    def _add(self, column: SheetColumn, role: str) -> None:
        key = self._keys[column]
        takes_percents = role in roles.PERCENTS or role == "factor"
        self.columns[key] = Column(
            role, numeric=role in roles.FIGURES, percent=takes_percents, adds_up=role in roles.TONS
        )
        if column.value is None:
            self.positions[key] = column.position
        else:
            self.constants[key] = Constant(column.value.cell, self.place_of(column))

    def key(self, column: SheetColumn) -> str:
        return self._keys[column.parts[0]]

    def cell_of(self, column: SheetColumn, index: int) -> str:
        """Returns a row's cell in any column, read or not."""
        cells = self.rows[index]
        if column.value:
            return column.value.cell
        return cells[column.position] if column.position < len(cells) else ""

    @contextmanager
    def leniently(self, is_wanted: bool) -> Iterator[None]:
        """Makes warnings of the cells that are refused meanwhile."""
        start, bad_cells = len(self.findings), set(self.bad_cells)
        yield
        if is_wanted:
            self.bad_cells = bad_cells
            for finding in self.findings[start:]:
                finding.severity = SEVERITY_WARNING

    def place_of(self, column: SheetColumn) -> Location:
        """Returns where a column's heading is, or where a value is."""
        if column.value is None:
            return self.at(None, column.position)
        location = Location(file=self.file_name, sheet=self.sheet.name)
        if column.value.row >= 0:
            location.row = column.value.row + 1
            location.column = column.label
            location.cell = "" if self.sheet.delimiter else f"{column_letters(column.value.position)}{location.row}"
        return location

    def labels(self, column: SheetColumn) -> list[str]:
        """Returns a column of names, without the footnotes that a superscript adds to them."""
        key = self.key(column)
        texts = self.texts(key)
        if self.sheet.delimiter:
            return texts
        cells = self.cells(key)
        return [
            cell.level.strip() if type(cell) is Superscripted else text for cell, text in zip(cells, texts, strict=True)
        ]

    def figures(self, column: SheetColumn) -> Figures:
        if column not in self._figures:
            found = self._sum(column) if column.periods else self._read(column, column.role)
            self._figures[column] = self._converted(found)
        return self._figures[column]

    def months(self, column: SheetColumn) -> dict[str, Figures]:
        """Returns the figures under each of a sum's months, by the month's name."""
        return {part.meaning.period: self._read(part, column.role) for part in column.periods}

    def _cell(self, key: str, role: str, cell: str) -> _Cell | None:
        may_have_unit = not (cell[-1].isdigit() or role in roles.PERCENTS)
        figure, unit = unit_kinds.split(cell) if may_have_unit else (cell, "")
        if "%" in cell:
            unit = "%"
        if role in roles.EFFICIENCIES and cell[0].isalpha() and len(percents := numbers.percents_in(cell)) == 1:
            figure = percents[0]
        value, place = self._value(key, role, figure)
        if figure is not cell:
            self.remark(cell, self._remarks.pop(figure, None))
        return None if value is None else _Cell(value, unit, place)

    def _value(self, key: str, role: str, figure: str) -> tuple[float | str | None, float | None]:
        """Returns a figure, and for emissions the last decimal place that it was written to."""
        if role == "factor":
            return factor_of(self, figure, key), None
        text = self.number_text(key, figure)
        if text is None:
            return None, None
        return float(text), numbers.place_of(figure, text) if role in roles.TONS else None

    def _read(self, column: SheetColumn, role: str) -> Figures:
        key = self._keys[column]
        cells, failures = self.attempt(key, partial(self._cell, key, role))
        values = [cell and cell.value for cell in cells]
        places = [cell.place if cell else None for cell in cells]
        found = Figures(column, key, values, [], places, failures)
        in_cells = [cell.unit if cell else "" for cell in cells]
        if not self.sheet.delimiter and ShownWithText in set(map(type, self.cells(key))):
            in_cells = [own or unit_kinds.shown_with(cell) for own, cell in zip(in_cells, self.cells(key), strict=True)]
        found.units = self._units(found, role, in_cells)
        return found

    def _units_beside(self, column: SheetColumn) -> list[str]:
        if column.unit_column is None:
            return [""] * len(self)
        texts = self.texts(self.key(column.unit_column))
        return mapped(lambda text: "" if text.casefold() in numbers.BLANKS else text, texts)

    def _units(self, found: Figures, role: str, in_cells: list[str]) -> list[str]:
        """A unit may be in the heading, in a column beside it or in the cell. Where there are two they must agree."""
        column = found.column
        beside = self._units_beside(column)
        if not (any(in_cells) or column.unit):
            return beside if column.unit_column else [_USUAL_UNITS.get(role, "")] * len(self)

        def agreed(given: tuple[str, str]) -> str | NumberError:
            in_cell, in_column = given
            if in_cell == "%" and role in roles.PERCENTS:
                return in_cell
            spellings = list(dict.fromkeys(filter(None, (in_column, in_cell, column.unit))))
            if all(unit_kinds.is_same(spellings[0], unit) for unit in spellings[1:]):
                return spellings[0] if spellings else _USUAL_UNITS.get(role, "")
            message = f"The figure is said to be in {' and in '.join(map(quoted, spellings))}."
            return NumberError("BAD_UNITS", message, "Correct one of them.")

        units = mapped(agreed, zip(in_cells, beside, strict=True))
        for index, value in enumerate(found.values):
            if value is not None and type(units[index]) is NumberError:
                found.fail(index, units[index])
            if found.values[index] is None:
                units[index] = ""
        return units

    def _sum(self, column: SheetColumn) -> Figures:
        """Adds up each row's months. A row that gives none has the table's own total, if there is one."""
        parts = [self._read(part, column.role) for part in column.periods]
        for part in parts:
            for index, failure in part.failures.items():
                self.refuse(index, part.key, failure.code, str(failure), failure.fix)
        blank: list[Any] = [None] * len(self)
        total = self._read(column.total, column.role) if column.total else Figures(column, "", blank, blank, blank)
        units = [
            unit or column.unit or beside for unit, beside in zip(total.units, self._units_beside(column), strict=True)
        ]
        found = Figures(column, parts[0].key, list(total.values), units, list(total.places))
        for index in range(len(self)):
            if any(part.values[index] is not None for part in parts):
                self._add_row(found, index, parts, total)
        return found

    def _add_row(self, found: Figures, index: int, parts: list[Figures], total: Figures) -> None:
        row = [periods.Period(part.column.meaning.period, part.values[index], part.units[index]) for part in parts]
        stated = total.values[index]
        try:
            found.values[index] = periods.total(row, stated)
        except NumberError as failure:
            found.fail(index, failure)
            return
        found.units[index] = next(period.unit for period in row if period.value is not None)
        found.places[index] = max(part.places[index] or 0 for part in parts)
        if stated is not None and not periods.agrees(row, stated):
            ours = significant(found.values[index])
            message = f"The row's total says {significant(stated)}. Its periods add up to {ours}, which was used."
            self.report(index, total.key, warning("PERIODS_DIFFER", message, "Correct one of them."))

    def _converted(self, found: Figures) -> Figures:
        role = found.column.role
        if role in roles.PERCENTS:
            self._to_percents(found)
        elif role in UNIT_OF:
            self._to_own_unit(found, UNIT_OF[role])
        return found

    def _to_own_unit(self, found: Figures, own_unit: str) -> None:
        for index, unit in self.body.total_units.items() if found.column.role in roles.TONS else ():
            found.units[index] = unit
        ratios = {unit: unit_kinds.ratio(unit, own_unit) for unit in set(found.units)}
        if found.column.unit and all(ratio == 1 for unit, ratio in ratios.items() if unit):
            return
        for index, (value, unit) in enumerate(zip(found.values, found.units, strict=True)):
            ratio = ratios[unit]
            if value is None or ratio == 1:
                continue
            if ratio is None:
                fault = f"is in {quoted(unit)}, which cannot be made {own_unit}" if unit else "has no unit"
                found.fail(index, NumberError("BAD_UNITS", f"The figure {fault}.", f"Give it in {own_unit}."))
                continue
            place = found.places[index]
            found.values[index] = float(to_decimal(value * ratio))
            found.places[index] = place and place * ratio

    def _holds_fractions(self, found: Figures) -> bool:
        """Says whether a column that does not say percent holds efficiencies such as 0.98."""
        bare = [value for value, unit in zip(found.values, found.units, strict=True) if value and not unit]
        return found.column.role in (*roles.EFFICIENCIES, "weight_pct") and bool(bare) and max(bare) <= 1

    def _to_percents(self, found: Figures) -> None:
        column = found.column
        if column.unit == "%" and not column.unit_column:
            return
        holds_fractions = self._holds_fractions(found)
        if holds_fractions:
            message = (
                "The heading does not say percent, and no figure is above 1, so they were read as fractions: 1 is 100%."
            )
            self.findings.append(
                warning("READ_AS_FRACTIONS", message, "Add (%) or (fraction) to it.", location=self.place_of(column))
            )
        for index, (value, unit) in enumerate(zip(found.values, found.units, strict=True)):
            kind = kind_of(unit)
            if value and not unit and (holds_fractions or (column.role == "load_pct" and value <= _MOST_LOAD)):
                kind = Kind.FRACTION
            if value and kind in SHARES and kind is not None:
                found.values[index] = float(to_decimal(value * TO_PERCENT[kind]))
