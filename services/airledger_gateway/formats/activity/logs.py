"""Reads an engineer's own list of throughputs, or log with a column for each month, by the rules of `lines` tables."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from airledger_api.gateway.v1.sheet_reading_pb2 import SheetReading
from airledger_api.type.v1.finding_pb2 import Finding, Location
from airledger_core.findings import error, listed, warning
from airledger_gateway.formats.activity import holders
from airledger_gateway.formats.activity.lookup import Wanted
from airledger_gateway.formats.activity.months import Month
from airledger_gateway.formats.activity.targets import Row
from airledger_gateway.formats.activity.year import Given
from airledger_gateway.formats.lines import reading
from airledger_gateway.formats.lines.accounts import receipt, unread
from airledger_gateway.formats.lines.plans import mapping, survey
from airledger_gateway.formats.lines.plans.meanings import MONTHS
from airledger_gateway.formats.lines.plans.sheet_columns import SheetColumn
from airledger_gateway.formats.lines.plans.unit_kinds import kind_of
from airledger_gateway.formats.lines.rows import text_fields
from airledger_gateway.formats.lines.rows.figures import Figures, PlanReader
from airledger_gateway.tables.upload import Upload

_FIGURES = {"throughput": holders.THROUGHPUT, "hours": holders.HOURS, "days": holders.DAYS, "count": holders.COUNT}
_WITH_UNIT = re.compile(r"(.+?)\s*[(\[]([^()]+)[)\]]")
_PROPERTIES = ("sulfur_pct", "ash_pct", "heat_content")


class Reading(NamedTuple):
    rows: list[Row]
    sheets: list[SheetReading]
    findings: list[Finding]


class _Log:
    """One table."""

    def __init__(self, reader: PlanReader) -> None:
        self._reader = reader
        self._labels = {role: self._first(role) for role in ("site", "source", "process", "scc", "point")}
        self._words = [reader.labels(column) for column in reader.plan.having("detail", "source_description")]
        years = reader.plan.having("year")
        self._years = text_fields.read(reader, years[0]) if years else [None] * len(reader)

    def _first(self, role: str) -> list[str]:
        columns = self._reader.plan.having(role)
        labels = self._reader.labels(columns[0]) if columns else [""] * len(self._reader)
        return [label.replace("\xa0", " ").replace("\n", " ") for label in labels]

    def _wanted(self, column: SheetColumn, index: int, unit: str) -> Wanted:
        source = self._labels["source"][index]
        if (named := _WITH_UNIT.fullmatch(source)) and not unit and kind_of(named[2]):  # as in `B-1 (MMscf)`
            source, unit = named.groups()
        words = (*(own[index] for own in self._words), *column.meaning.other_words)
        process = self._labels["process"][index] or self._labels["scc"][index]
        return Wanted(source, _FIGURES[column.role], unit, process, self._labels["point"][index], words=words)

    def _properties(self, index: int) -> dict[str, Any]:
        """Returns the fuel's properties, where the table has one throughput that they can be those of."""
        plan = self._reader.plan
        properties: dict[str, Any] = {}
        for column in plan.having(*_PROPERTIES) if len(plan.having("throughput")) == 1 else ():
            found = self._reader.figures(column)
            self._reader.used.add(column)
            if failure := found.failures.get(index):
                self._reader.refuse(index, found.key, failure.code, str(failure), failure.fix)
            elif found.values[index] is not None:
                properties[column.role] = found.values[index]
                if column.role == "heat_content":
                    properties["heat_content_unit"] = found.units[index]
        return properties

    def _given(self, found: Figures, by_month: dict[str, Figures], index: int) -> Given | None:
        """Where the table's own total shows that the blank months are idle ones, they are zero."""
        amounts = {name: own.values[index] for name, own in by_month.items() if own.values[index] is not None}
        failure = found.failures.get(index)
        if failure and not (amounts and failure.code == "INCOMPLETE_YEAR"):
            self._reader.refuse(index, found.key, failure.code, str(failure), failure.fix)
            return None
        if found.values[index] is None and not amounts:
            return None
        unit = by_month[next(iter(amounts))].units[index] if amounts else found.units[index]
        given = Given(self._wanted(found.column, index, unit), self._reader.locate(index, found.key))
        given.is_needed = found.column.role == "throughput"
        given.properties = self._properties(index) if given.is_needed else {}
        if not amounts:
            given.annual = found.values[index]
            return given
        every_month = amounts if failure else dict.fromkeys(MONTHS, 0.0) | amounts
        given.months = [Month(MONTHS.index(name) + 1, amount) for name, amount in every_month.items()]
        return given

    def rows(self) -> Iterator[Row]:
        reader = self._reader
        for column in reader.plan.having(*_FIGURES):
            reader.used.add(column)
            found = reader.figures(column)
            by_month = {name: own for name, own in reader.months(column).items() if name in MONTHS}
            for index in (index for index in range(len(reader)) if index not in reader.body.totals):
                if (given := self._given(found, by_month, index)) is not None:
                    year = column.meaning.year or self._years[index] or reader.plan.own_year
                    yield Row(self._labels["site"][index], year or None, given)


def _of_the_year(rows: list[Row], year: int, findings: list[Finding]) -> list[Row]:
    """Of a log that holds several years, returns the one that was asked for. Any other log's year is overridden."""
    others = [row for row in rows if year and row.year not in (None, year)]
    if not others:
        return rows
    years = listed(sorted({str(row.year) for row in others}))
    has_several = len({row.year for row in rows} - {None}) > 1
    message = f"The rows for {years} were {'not read' if has_several else f'read as those of {year}'}."
    findings.append(warning("OTHER_YEARS", message, location=others[0].given.location))
    return [row for row in rows if row.year in (None, year)] if has_several else rows


def read(upload: Upload, year: int) -> Reading:
    """Returns the figures of every log in a file, and accounts for the rest of it."""
    sheets = survey.survey_logs(upload, mapping.FileMap(upload.options.mapping), year)
    findings: list[Finding] = []
    plans = [plan for sheet in sheets for plan in sheet.plans if plan.use is survey.Use.LOG]
    readers = {plan: reading.open_plan(upload, plan, findings, is_strict=True) for plan in plans}
    rows = [row for reader in readers.values() for row in _Log(reader).rows()]
    for reader in readers.values():
        findings += unread.of_columns(reader, set())
        findings += unread.of_rows(reader, [])
    readings = []
    for sheet in sheets:
        readings.append(receipt.of_sheet(upload.file.name, sheet, readers, set()))
        if plans:
            findings += unread.of_sheet(upload.file.name, sheet)
        elif sheet.is_asked_for:
            at = Location(file=upload.file.name, sheet=sheet.sheet.name)
            fix = f"It needs a column of sources, and throughputs or hours. {mapping.FIX}"
            findings.append(
                error("UNREADABLE_FILE", f"No list of throughputs was found, as {sheet.reason}.", fix, location=at)
            )
    rows = _of_the_year(rows, year, findings)
    return Reading(rows, readings, reading.distinct(findings))
