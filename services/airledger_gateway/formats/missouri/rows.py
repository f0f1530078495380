"""A form's sheet as rows, each of which knows its process and its cells."""

import unicodedata
from collections import defaultdict
from typing import Any

from airledger_api.type.v1.finding_pb2 import Finding, Location
from airledger_core.findings import error, quoted
from airledger_core.records import field_rules, schema
from airledger_gateway.formats.missouri import layout
from airledger_gateway.tables.layout import Column
from airledger_gateway.tables.table import Table

_FLAGS = (layout.HAS_STACK, layout.IS_FUGITIVE, layout.BACK_CALCULATED)
_STATUSES = {"C": "C", "Controlled": "C", "U": "U", "Uncontrolled": "U"}


class Row:
    """A blank cell, or one that was refused, reads as None."""

    def __init__(self, table: Table, index: int, values: dict[Column, Any]) -> None:
        self.table, self.index, self._values = table, index, values
        segment = self[layout.SEGMENT] or ""
        self.key = (self[layout.UNIT] or "", segment.zfill(2) if segment.isdigit() else segment)
        """Its unit and segment. A spreadsheet turns 01 into 1."""

    def __getitem__(self, column: Column) -> Any:
        return self._values.get(column)

    def at(self, column: Column | None = None) -> Location:
        return self.table.locate(self.index, column.name if column else "")

    def refuse(self, column: Column, code: str, message: str, fix: str) -> None:
        self.table.refuse(self.index, column.name, code, message, fix)

    def report(self, column: Column, finding: Finding) -> None:
        self.table.report(self.index, column.name, finding)

    def vet(self, record: schema.AnyRecord, columns: dict[str, Column]) -> None:
        """Reports a record's impossible values at the columns that they came from."""
        for finding in field_rules.vet(record):
            self.report(columns.get(finding.field, layout.UNIT), finding)


def _column(table: Table, column: Column) -> list[Any]:
    if column in _FLAGS:
        return table.flags(column.name)
    if column is layout.STATUS:
        return table.choices(column.name, _STATUSES, "Write C or U.")
    if column is layout.HEADER["year"]:
        return table.integers(column.name)
    if column.numeric:
        return table.numbers(column.name)
    return [unicodedata.normalize("NFC", text).replace("\xa0", " ") or None for text in table.texts(column.name)]


def rows_of(table: Table | None) -> list[Row]:
    """Returns the rows that name their unit and segment, and refuses the others."""
    if not table:
        return []
    columns = {column: _column(table, column) for column in table.layout.columns}
    rows = [
        Row(table, index, {column: values[index] for column, values in columns.items()}) for index in range(len(table))
    ]
    for row in rows:
        for column in (column for column in table.layout.columns if column.required and column.name in table):
            if row[column] is None:
                row.refuse(column, "MISSING_KEY", f"{column.name} is blank.", "Give it on every row.")
    return [row for row in rows if all(row[column] is not None for column in table.layout.columns if column.required)]


def grouped(rows: list[Row], *columns: Column) -> list[list[Row]]:
    """Groups rows by some columns, and leaves out those in which the last is blank."""
    groups = defaultdict(list)
    for row in (row for row in rows if row[columns[-1]]):
        groups[tuple(row[column] for column in columns)].append(row)
    return list(groups.values())


def agreed(rows: list[Row], column: Column) -> Any:
    """Returns the value that several rows repeat. It may be left blank on all but one of them."""
    given = [row for row in rows if row[column] is not None]
    for row in (row for row in given if row[column] != given[0][column]):
        values = (quoted(str(each[column]).removesuffix(".0")) for each in (row, given[0]))
        message = "{} here differs from {} on row {}.".format(*values, given[0].at().row)
        row.report(column, error("CONFLICTING_ROWS", message, "Give the one value on each of these rows."))
    return given[0][column] if given else None
