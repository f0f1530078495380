"""Reads an engineer's own list of throughputs, or log with a column for each month, by the rules of `lines` tables."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from airledger_api.gateway.v1.sheet_reading_pb2 import SheetReading
from airledger_api.type.v1.finding_pb2 import Finding, Location
from airledger_core.findings import error, is_error, listed, quoted, warning
from airledger_gateway.formats.activity import holders
from airledger_gateway.formats.activity.figures import Given, Month, Row, Wanted
from airledger_gateway.formats.lines import reading
from airledger_gateway.formats.lines.accounts import receipt, unread
from airledger_gateway.formats.lines.plans import mapping, meanings, roles, survey
from airledger_gateway.formats.lines.plans.meanings import MONTHS
from airledger_gateway.formats.lines.plans.unit_kinds import Kind, kind_of
from airledger_gateway.formats.lines.rows import text_fields
from airledger_gateway.formats.lines.rows.figures import Figures, PlanReader
from airledger_gateway.tables.upload import Upload

_FIGURES = {"throughput": holders.THROUGHPUT, "hours": holders.HOURS, "days": holders.DAYS, "count": holders.COUNT}
_WITH_UNIT = re.compile(r"(.+?)\s*[(\[]([^()]+)[)\]]")
_PROPERTIES = ("sulfur_pct", "ash_pct", "heat_content")
_PARTS = ("rate", "load_pct")
_NOT_ACTIVITY = (*roles.EFFICIENCIES, "density", "weeks", "hours_per_day", "days_per_week")


class Reading(NamedTuple):
    rows: list[Row]
    sheets: list[SheetReading]
    findings: list[Finding]


def _shorter_labels(label: str) -> list[str]:
    """Returns what is left of `B-2 gas` or `Gas B-2` without its last or its first words, longest first."""
    words = label.split()
    lengths = range(len(words) - 1, 0, -1)
    return [" ".join(part) for length in lengths for part in (words[:length], words[-length:])]


class _Log:
    """One table."""

    def __init__(self, reader: PlanReader) -> None:
        self._reader = reader
        self._labels = {role: self._first(role) for role in ("site", "source", "process", "scc", "point", "detail")}
        self._words = [reader.labels(column) for column in reader.plan.having("detail", "source_description")]
        years = reader.plan.having("year")
        self._years = text_fields.read(reader, years[0]) if years else [None] * len(reader)

    def _first(self, role: str) -> list[str]:
        columns = self._reader.plan.having(role)
        labels = self._reader.labels(columns[0]) if columns else [""] * len(self._reader)
        return [label.replace("\xa0", " ").replace("\n", " ") for label in labels]

    def _about(self, found: Figures, index: int, unit: str) -> Given:
        """In a table that lies on its side, a source's heading may also hold a fuel and a unit: `B-1 gas (MMscf)`."""
        reader = self._reader
        source = self._labels["source"][index]
        if (named := _WITH_UNIT.fullmatch(source)) and not unit and kind_of(named[2]):
            source, unit = named.groups()
        words = [*(own[index] for own in self._words), *found.column.meaning.other_words]
        other_sources = []
        if reader.sheet.is_turned:
            other_sources = [*_shorter_labels(source), reader.sheet.name]
            words += source.split()
            unit = unit or ("hr" if meanings.of_cell(source).role == "hours" else "")
        process = self._labels["process"][index] or self._labels["scc"][index]
        wanted = Wanted(source, _FIGURES[found.column.role], unit, process, self._labels["point"][index])
        wanted = replace(wanted, fuel=self._labels["detail"][index], words=tuple(words))
        return Given(wanted, reader.locate(index, found.key), other_sources=other_sources)

    def _beside(self, wanted: tuple[str, ...], index: int) -> dict[str, Any]:
        """Returns a row's figures in some roles, with their units, by their fields in `ActivityData`."""
        values: dict[str, Any] = {}
        for column in self._reader.plan.having(*wanted):
            found = self._reader.figures(column)
            self._reader.used.add(column)
            if failure := found.failures.get(index):
                self._reader.refuse(index, found.key, failure.code, str(failure), failure.fix)
            elif found.values[index] is not None:
                values[column.role] = found.values[index]
                if not column.role.endswith("_pct"):
                    values[f"{column.role}_unit"] = found.units[index]
        return values

    def _months(self, amounts: dict[str, float], by_month: dict[str, Figures], *, has_total: bool) -> list[Month]:
        """A row's own total shows that its blank months are idle ones, but not those that no row has reached."""
        reached = [name for name, own in by_month.items() if any(value is not None for value in own.values)]
        last = max(map(MONTHS.index, reached))
        idle = dict.fromkeys(MONTHS[: last + 1], 0.0) if has_total else {}
        return [Month(MONTHS.index(name) + 1, amount) for name, amount in (idle | amounts).items()]

    def _given(self, found: Figures, by_month: dict[str, Figures], index: int) -> Given | None:
        amounts = {name: own.values[index] for name, own in by_month.items() if own.values[index] is not None}
        failure = found.failures.get(index)
        if failure and not (amounts and failure.code == "INCOMPLETE_YEAR"):
            self._reader.refuse(index, found.key, failure.code, str(failure), failure.fix)
            return None
        if found.values[index] is None and not amounts:
            return None
        plan = self._reader.plan
        given = self._about(found, index, by_month[next(iter(amounts))].units[index] if amounts else found.units[index])
        given.is_needed = found.column.role == "throughput"
        if given.is_needed and len(plan.having("throughput")) == 1:
            given.properties = self._beside(_PROPERTIES, index)
        if found.column.role == "hours" or kind_of(given.wanted.unit) is Kind.TIME:
            given.parts = self._beside(_PARTS, index)
        if amounts:
            given.months = self._months(amounts, by_month, has_total=not failure)
        elif plan.periods:
            given.months = [Month(MONTHS.index(name) + 1, found.values[index]) for name in plan.periods]
        else:
            given.annual = found.values[index]
        return given

    def _doubts(self) -> Iterator[Finding]:
        """Yields what the table's name, its titles and its other columns say against taking it as it is."""
        plan = self._reader.plan
        at = self._reader.at(None, None)
        if len(plan.periods) > 1 or not plan.periods <= set(MONTHS):
            message = f"{quoted(plan.name)} names a part of the year, so its figures are not the year's."
            yield error(
                "INCOMPLETE_YEAR", message, "Give the whole year, or a column or a sheet for each month.", location=at
            )
        has_months = plan.periods or any(column.periods for column in plan.columns)
        for title in (title for title in plan.table.titles if not has_months and survey.periods_in(title)):
            message = f"The title {quoted(title)} names a part of the year. The figures were taken for the whole of it."
            yield warning("ASSUMED", message, "If they are not, give them by month.", location=at)
        for column in plan.having(*_NOT_ACTIVITY):
            if column.has_figures:
                column.leave("a log changes only activity, and the stored value stays. A lines table can change it")

    def rows(self) -> Iterator[Row]:
        reader = self._reader
        doubts = list(self._doubts())
        reader.findings += doubts
        titled_years = (survey.year_in(title) for title in reader.plan.table.titles)
        table_year = reader.plan.own_year or next(filter(None, titled_years), 0)
        for column in () if any(map(is_error, doubts)) else reader.plan.having(*_FIGURES):
            reader.used.add(column)
            found = reader.figures(column)
            by_month = {name: own for name, own in reader.months(column).items() if name in MONTHS}
            for index in (index for index in range(len(reader)) if index not in reader.body.totals):
                if (given := self._given(found, by_month, index)) is not None:
                    year = column.meaning.year or self._years[index] or table_year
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
