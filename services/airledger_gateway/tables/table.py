"""A table whose heading row has been found, read a column at a time.

A bad cell reads as unknown and adds a located finding, so that one pass reports them all.
"""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from functools import cached_property
from itertools import islice, zip_longest
from typing import Any, TypeVar

from airledger_api.gateway.v1.gateway_service_pb2 import ReadOptions
from airledger_api.type.v1.finding_pb2 import Finding, Location
from airledger_core import spreadsheets
from airledger_core.findings import error, quoted, suggest, warning
from airledger_core.records.frames import mapped
from airledger_gateway.tables import dates, numbers
from airledger_gateway.tables.cells import Broken, Sheet, StoredDate, StoredNumber
from airledger_gateway.tables.layout import Column, Layout, fold

T = TypeVar("T")
_TRUTH = dict.fromkeys(("y", "yes", "true", "1", "x"), True) | dict.fromkeys(("n", "no", "false", "0"), False)
_TOTAL = re.compile(r"(?:grand )?(?:totals?|sum):?", re.IGNORECASE)
_UNIT_LABEL = re.compile(r"%|\(.+\)|\[.+\]|[a-zA-Z]{2,}/[a-zA-Z]+|tons?|lbs?|ppm")
_PLAIN = re.compile(r"[0-9]{1,30}(?:\.[0-9]+)?")
_FORCED_TEXT = re.compile(r'="([^"]*)"')


def _letters(position: int) -> str:
    return (_letters(position // 26 - 1) if position >= 26 else "") + chr(65 + position % 26)


class Table:
    """Rows are counted from 0 among the data rows. `row_numbers` gives each one's row in the file."""

    def __init__(
        self,
        file_name: str,
        sheet: Sheet,
        heading_row: int,
        layout: Layout,
        options: ReadOptions,
        findings: list[Finding],
    ) -> None:
        self.file_name, self.sheet, self.layout, self.findings = file_name, sheet, layout, findings
        self._options, self._heading_row = options, heading_row
        self.headings = [cell.strip() for cell in sheet.rows[heading_row]]
        self.positions: dict[str, int] = {}
        self.bad_cells: set[tuple[int, str]] = set()
        """The row and column of each cell that has been refused."""
        self._columns = {column.name: column for column in layout.columns}
        body = enumerate(sheet.rows[heading_row + 1 :], heading_row + 2)
        kept = [(number, row) for number, row in body if "".join(row).strip() and not self._is_furniture(row)]
        self.row_numbers, self.rows = [number for number, _ in kept], [row for _, row in kept]
        self._match_headings()
        self._drop_margins()
        self._refuse_strays()

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, column: str) -> bool:
        return column in self.positions

    def _is_furniture(self, row: list[str]) -> bool:
        """Spots a repeated heading row, and a comment line that begins with # and a space."""
        if row[0].startswith("# ") and not "".join(row[1:]).strip():
            return True
        return row[0].strip() == self.headings[0] and [cell.strip() for cell in row] == self.headings

    def _match_headings(self) -> None:
        unknown = []
        for position, heading in enumerate(self.headings):
            column = self.layout.column_for(heading)
            if column is None:
                unknown.append(position)
            elif self.positions.setdefault(column.name, position) != position:
                first = self.headings[self.positions[column.name]]
                message = f"{quoted(first)} and {quoted(heading)} both mean {column.name}."
                self.findings.append(
                    error("DUPLICATE_COLUMN", message, "Remove or rename one.", location=self._at(None, position))
                )
        absent = {fold(column.name): column for column in self.layout.columns if column.name not in self}
        for column in (column for column in absent.values() if column.required):
            message, fix = f"There is no column {column.name}.", "Add it to the heading row."
            self.findings.append(error("MISSING_COLUMN", message, fix, location=self._at(None, None)))
        for position in unknown if self.layout.note_unknown_columns else ():
            heading = self.headings[position]
            if heading and any(len(row) > position and row[position].strip() for row in self.rows):
                self._note_unknown(position, absent)

    def _note_unknown(self, position: int, absent: Mapping[str, Column]) -> None:
        """A misspelled column of numbers would change results if it were passed over, so it is refused."""
        heading, at = self.headings[position], self._at(None, position)
        near = [column for key, column in absent.items() if suggest(fold(heading), [key])]
        if any(column.numeric or column.name.endswith("status") for column in near):
            hint = suggest(heading, [column.name for column in near]) or f"Did you mean {near[0].name}? "
            fix = f"{hint}Correct the heading, or give it a clearly different name."
            self.findings.append(
                error("UNKNOWN_COLUMN", f"The heading {quoted(heading)} is not known.", fix, location=at)
            )
        else:
            fix = (
                f"Did you mean {near[0].name}?" if near else "If it holds an input, give it one of the known headings."
            )
            self.findings.append(
                warning("IGNORED_COLUMN", f"The column {quoted(heading)} was not read.", fix, location=at)
            )

    def _drop_margins(self) -> None:
        """Leaves out a last row of totals. A row of units under the heading could change the meaning, so is refused."""
        if self.rows:
            label, *rest = filter(None, map(str.strip, self.rows[-1]))
            if _TOTAL.fullmatch(label) and rest and all(map(numbers.looks_numeric, rest)):
                message, fix = "The last row holds totals, so it was not read.", "Remove it to silence this."
                self.findings.append(warning("TOTAL_ROW", message, fix, location=self._at(-1, None)))
                del self.rows[-1], self.row_numbers[-1]
        if len(self.rows) > 1:
            first = dict(enumerate(self.rows[0]))
            cells = [first.get(at, "").strip() for name, at in self.positions.items() if self._columns[name].numeric]
            if any(map(_UNIT_LABEL.fullmatch, cells)) and not any(map(numbers.looks_numeric, first.values())):
                fix = "Check that the figures are in the units that the headings stand for, then delete the row."
                message = "The row under the heading holds units, not data."
                self.findings.append(error("UNITS_ROW", message, fix, location=self._at(0, None)))
                del self.rows[0], self.row_numbers[0]

    def _refuse_strays(self) -> None:
        """In a text file, a cell past the last heading means that the row's cells have shifted."""
        width = max(position for position, heading in enumerate(self.headings) if heading) + 1
        for index, row in enumerate(self.rows if self.sheet.delimiter else ()):
            # Where the heading has no trailing separator, a shifted row may end in blanks too.
            if len(row) > width and ("".join(row[width:]).strip() or len(row) > self._usual_width):
                message = f"The row has {len(row)} cells, where the heading has {width}."
                fix = f"Put quote marks around any value that holds {self.sheet.delimiter!r}."
                self.findings.append(error("EXTRA_CELLS", message, fix, location=self._at(index, None)))
                self.bad_cells.update((index, column) for column in self._columns)

    @cached_property
    def _usual_width(self) -> int:
        return max(len(self.headings), min(map(len, self.rows)))

    def _at(self, index: int | None, position: int | None) -> Location:
        row = self._heading_row + 1 if index is None else self.row_numbers[index]
        location = Location(file=self.file_name, sheet=self.sheet.name, row=row)
        if position is not None:
            location.column = self.headings[position]
            location.cell = "" if self.sheet.delimiter else f"{_letters(position)}{row}"
        return location

    def locate(self, index: int, column: str = "") -> Location:
        """Returns where a cell is, or would be if the table had its column."""
        location = self._at(index, self.positions.get(column))
        location.column = location.column or column
        return location

    def report(self, index: int, column: str, finding: Finding) -> None:
        """Adds a finding at a cell, unless that cell has been refused already."""
        if (index, column) not in self.bad_cells:
            located = Finding()
            located.CopyFrom(finding)
            located.ClearField("index")
            located.field = column
            located.location.CopyFrom(self.locate(index, column))
            self.findings.append(located)

    def refuse(self, index: int, column: str, code: str, message: str, fix: str) -> None:
        self.report(index, column, error(code, message, fix))
        self.bad_cells.add((index, column))

    def cells(self, column: str) -> list[str]:
        """Returns a column's cells as they are, or blanks if the table lacks it."""
        position = self.positions.get(column, len(self._grid))
        return list(self._grid[position]) if position < len(self._grid) else [""] * len(self)

    @cached_property
    def _grid(self) -> list[tuple[str, ...]]:
        return list(islice(zip_longest(*self.rows, fillvalue=""), len(self.headings)))

    def convert(self, column: str, read: Callable[[str], T]) -> list[T | None]:
        """Reads each cell that is not blank. `read` raises NumberError or DateError to refuse one."""
        if column not in self:
            return [None] * len(self)
        failures: dict[Any, numbers.NumberError | dates.DateError] = {}

        def read_one(key: Any) -> T | None:
            cell = key if self.sheet.delimiter else key[1]
            try:
                if isinstance(cell, Broken):
                    fix = "Correct it in the spreadsheet, recalculate, and save again."
                    raise numbers.NumberError("BROKEN_CELL", f"The cell holds {cell}.", fix)
                return read(cell) if cell.strip() else None
            except (numbers.NumberError, dates.DateError) as failure:
                failures[key] = failure
                return None

        cells = self.cells(column)
        # In a workbook, a number and a text may be spelled alike and still be read differently.
        keys: Sequence[Any] = cells if self.sheet.delimiter else list(zip(map(type, cells), cells, strict=True))
        values = mapped(read_one, keys)
        for index, key in enumerate(keys if failures else ()):
            if failure := failures.get(key):
                self.refuse(index, column, failure.code, str(failure), failure.fix)
        return values

    def texts(self, column: str) -> list[str]:
        """Returns trimmed text. Leading zeros are kept."""

        def read(cell: str) -> str:
            text = cell.strip().strip("\u200b\ufeff")
            if isinstance(cell, StoredNumber):
                return re.sub(r"\.0+$", "", text)
            forced = _FORCED_TEXT.fullmatch(text)
            return forced[1] if forced else spreadsheets.unguard(text) if self.sheet.delimiter else text

        return [text or "" for text in self.convert(column, read)]

    @cached_property
    def decimal_mark(self) -> str:
        numeric = [column.name for column in self.layout.columns if column.numeric and column.name in self]
        cells = [cell for column in numeric for cell in self.cells(column)]
        if self.sheet.delimiter != ";" and "," not in "".join(cells):
            return self._options.decimal_mark or "."
        return self._options.decimal_mark or numbers.decimal_mark(cells, self.sheet.delimiter)

    def number_text(self, column: str, cell: str) -> str | None:
        """Returns a cell's number as Python reads it, to the places that it was written to."""
        if _PLAIN.fullmatch(cell) and self.decimal_mark == ".":
            return cell
        if cell.strip().casefold() in numbers.BLANKS:
            return None
        if isinstance(cell, StoredDate):
            raise numbers.NumberError(
                "NOT_A_NUMBER", f"The cell holds a date ({cell}).", "Format it as a number and retype it."
            )
        text = numbers.canonical(cell, self.decimal_mark, self.sheet.delimiter)
        if "%" in cell and not self._columns[column].percent:
            raise numbers.NumberError(
                "NOT_A_NUMBER", f"{quoted(cell)} is a percent, and {column} is not.", "Give a plain number."
            )
        if not math.isfinite(float(text)):
            raise numbers.NumberError("NOT_FINITE", f"{quoted(cell)} is too large.", "Give a finite number.")
        return text

    def numbers(self, column: str) -> list[float | None]:
        return self.convert(
            column, lambda cell: None if (text := self.number_text(column, cell)) is None else float(text)
        )

    def integers(self, column: str) -> list[int | None]:
        def read(cell: str) -> int | None:
            text = self.number_text(column, cell)
            if text is not None and not (float(text).is_integer() and abs(float(text)) < 2**31):
                raise numbers.NumberError(
                    "NOT_A_WHOLE_NUMBER", f"{quoted(cell)} is not a usable whole number.", "Give one."
                )
            return None if text is None else int(float(text))

        return self.convert(column, read)

    def choices(self, column: str, meanings: Mapping[str, T], fix: str) -> list[T | None]:
        """Reads words from a list, whatever their case, spaces and punctuation."""
        folded = {fold(word): meaning for word, meaning in meanings.items()}

        def read(cell: str) -> T | None:
            if fold(cell) not in folded and cell.strip().casefold() not in numbers.BLANKS:
                raise numbers.NumberError("UNKNOWN_CODE", f"{quoted(cell)} is not a value of {column}.", fix)
            return folded.get(fold(cell))

        return self.convert(column, read)

    def flags(self, column: str) -> list[bool | None]:
        return self.choices(column, _TRUTH, "Write yes or no.")

    def dates(self, column: str) -> list[datetime | None]:
        """Reads dates, each with its time of day if it has one."""
        order = self._options.date_order or dates.order_of(set(self.cells(column)))
        return self.convert(column, lambda cell: dates.parse(cell, order))
