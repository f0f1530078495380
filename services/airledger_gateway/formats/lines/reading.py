"""Reads a file of any layout into entries, one for each emission, and accounts for the rest of it.

1. `survey` finds the tables, and decides what each column is.
2. `views` reads each table's rows into entries. `logs` adds the throughputs that stand on other sheets.
3. The calculation service works out each entry's tons.
4. With those, `total_rows` and `repeats` leave out what would be counted twice.
5. `unread` names whatever was not read.
"""

from collections import defaultdict
from dataclasses import dataclass

from airledger_api.gateway.v1.sheet_reading_pb2 import SheetReading
from airledger_api.type.v1.finding_pb2 import Finding, Location
from airledger_core.errors import InvalidInputError
from airledger_core.findings import error
from airledger_core.rpc.calls import Connection
from airledger_gateway.formats.lines import estimates
from airledger_gateway.formats.lines.accounts import doubts, notes, receipt, repeats, total_rows, unread
from airledger_gateway.formats.lines.layout import SEASONS
from airledger_gateway.formats.lines.plans import mapping, survey
from airledger_gateway.formats.lines.plans.mapping import FileMap
from airledger_gateway.formats.lines.plans.survey import Plan, SheetPlan, Use
from airledger_gateway.formats.lines.rows import body_rows, details, logs, views, years
from airledger_gateway.formats.lines.rows.entries import Entries
from airledger_gateway.formats.lines.rows.figures import PlanReader
from airledger_gateway.tables.upload import Upload

_UNSEEN_FIX = "To leave them out, set skip_hidden_rows or skip_struck_rows = true in a mapping."


@dataclass
class Reading:
    entries: Entries
    sheets: list[SheetReading]


class NoTableError(InvalidInputError):
    """A file in which no emissions could be found. `sheets` says why, for each."""

    sheets: list[SheetReading]
    has_logs: bool
    """It has a table of throughputs or hours, which an import can lay over a stored year."""


def _no_table(upload: Upload, sheets: list[SheetPlan]) -> NoTableError:
    findings = []
    for sheet in [sheet for sheet in sheets if sheet.is_asked_for and sheet.plans] or sheets[:1]:
        message = (
            f"No table of emissions was found, as {sheet.reason}." if upload.file.data.strip() else "The file is empty."
        )
        at = Location(file=upload.file.name, sheet=sheet.sheet.name)
        fix = f"A table needs a pollutant, and its tons or a throughput and a factor. {mapping.FIX}"
        findings.append(error("UNREADABLE_FILE", message, fix, location=at))
    failure = NoTableError("UNREADABLE_FILE", f"{upload.file.name} cannot be read.", findings)
    failure.sheets = [receipt.of_sheet(upload.file.name, sheet, {}, set()) for sheet in sheets]
    failure.has_logs = any(plan.reason == survey.ONLY_A_LOG for sheet in sheets for plan in sheet.plans)
    return failure


def open_plan(upload: Upload, plan: Plan, findings: list[Finding], is_strict: bool) -> PlanReader:
    reader = PlanReader(upload, plan, body_rows.sort(plan), findings)
    reader.is_strict = is_strict
    reader.refuse_strays()
    reader.warn_of_unseen_rows(_UNSEEN_FIX)
    return reader


def _refuse_shared_throughputs(reader: PlanReader) -> None:
    """A throughput that is merged over a source's pollutants is each one's. Over two sources it may be their sum."""
    sources = reader.plan.having("source")
    for column in reader.plan.having("throughput") if reader.sheet.merges and sources else ():
        names = reader.labels(sources[0])
        for key in map(reader.key, column.parts):
            for _, spanned in reader.merged(key):
                if len({names[index] for index in spanned}) > 1:
                    reader.refuse_merged(key, spanned, "sources")


def _refuse_seasons(entries: Entries) -> None:
    for name in entries.columns.keys() & SEASONS:
        for entry, value in enumerate(entries.columns[name]):
            if value is not None and not 0 <= value <= 100:
                entries.refuse(
                    entry, name, "OUT_OF_RANGE", f"{value:g} is out of range.", "Give a percent from 0 to 100."
                )


def _counted_once(entries: Entries, peers: Connection) -> Entries:
    """Works out the entries' tons, and leaves out the totals and the repeats. A bad cell in a total stops nothing."""
    estimates.work_out(entries, peers)
    totals = total_rows.checked(entries)
    dropped_rows = {(at.sheet, at.row) for at in map(entries.locate, totals) if at.row}
    entries.findings[:] = [
        finding
        for finding in entries.findings
        if finding.code in total_rows.CODES or (finding.location.sheet, finding.location.row) not in dropped_rows
    ]
    entries = entries.without(totals)
    entries = entries.without(repeats.counted_elsewhere(entries))
    total_rows.warn_of_unlabelled_sums(entries)
    details.tell_apart(entries)
    estimates.report(entries)
    return entries


def _without_control(entries: Entries, calculated: list[int]) -> set[int]:
    """Returns the rows of a table in which no entry has an efficiency, or a factor that is net of one."""
    efficiencies = entries.column("control_pcts")
    statuses = entries.column("factor_status")
    controlled = [entry for entry in calculated if efficiencies[entry] or statuses[entry] == "controlled"]
    return set(map(entries.indexes.__getitem__, calculated)).difference(map(entries.indexes.__getitem__, controlled))


def _name_the_unread(reader: PlanReader, entries: Entries, own: list[int]) -> set[int]:
    """Reports what was not read of a table, and returns the numbers of the rows that were."""
    reported = entries.column("reported_tons")
    calculated = [entry for entry in own if reported[entry] is None]
    doubts.of_controls(reader, entries, calculated)
    indexes = {entries.indexes[entry] for entry in own}
    entries.findings += notes.unheeded(reader, indexes, _without_control(entries, calculated))
    entries.findings += unread.of_columns(reader, {entries.indexes[entry] for entry in calculated})
    filled_rows = [reader.row_numbers[index] for index in sorted(indexes & reader.body.filled)]
    entries.findings += unread.of_rows(reader, filled_rows)
    return set(map(reader.row_numbers.__getitem__, indexes))


def _account(upload: Upload, sheets: list[SheetPlan], readers: dict[Plan, PlanReader], entries: Entries) -> Reading:
    by_reader = defaultdict(list)
    for entry, view in enumerate(entries.views):
        by_reader[view.reader].append(entry)
    readings = []
    for sheet in sheets:
        read_rows: set[int] = set()
        for reader in (readers[plan] for plan in sheet.plans if plan in readers):
            read_rows |= _name_the_unread(reader, entries, by_reader[reader])
        entries.findings += unread.of_sheet(upload.file.name, sheet)
        readings.append(receipt.of_sheet(upload.file.name, sheet, readers, read_rows))
    return Reading(entries, readings)


def distinct(findings: list[Finding]) -> list[Finding]:
    """A cell that serves several pollutants is found wanting once for each."""
    return list({finding.SerializeToString(): finding for finding in findings}.values())


def read(upload: Upload, peers: Connection, year: int = 0, *, is_strict: bool = False) -> Reading:
    """Problems go to the entries' `findings`. With `is_strict`, a bad cell is refused even if it changes no tons."""
    settings = FileMap(upload.options.mapping)
    sheets = survey.survey(upload, settings, year)
    plans = [plan for sheet in sheets for plan in sheet.plans if plan.use is not Use.NONE]
    if not plans:
        raise _no_table(upload, sheets)
    findings = list(settings.unused(sheet.sheet.name for sheet in sheets if sheet.is_asked_for))
    readers = {plan: open_plan(upload, plan, findings, is_strict) for plan in plans}
    entries = Entries.joined(
        [views.read(reader) for plan, reader in readers.items() if plan.use is Use.EMISSIONS], findings
    )
    for plan, reader in readers.items():
        _refuse_shared_throughputs(reader)
        if plan.use is Use.LOG:
            logs.apply(entries, reader)
    _refuse_seasons(entries)
    entries = _counted_once(years.settled(entries, year), peers)
    if not entries:
        at = Location(file=upload.file.name, sheet=plans[0].table.sheet.name)
        findings.append(error("NO_ROWS", "The table has a heading and no rows.", "Add its rows.", location=at))
    return _account(upload, sheets, readers, entries)
