"""Imports a midstream workbook. Its sheets replace the stored ones, with a copy of the emissions that follow."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from airledger_api.calculation.v1.calculation_service_pb2 import Subject
from airledger_api.calculation.v1.midstream_service_pb2 import CalculateMidstreamRequest, CalculateMidstreamResponse
from airledger_api.gateway.v1.gateway_service_pb2 import IMPORT_MODE_MERGE, IMPORT_MODE_REPLACE, IMPORT_MODE_UNSPECIFIED
from airledger_api.inventory.v1.inventory_service_pb2 import WRITE_MODE_DELETE, WRITE_MODE_MERGE, Write
from airledger_api.inventory.v1.midstream_pb2 import MidstreamSummary
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.inventory.v1.site_pb2 import Inventory, Site
from airledger_api.inventory.v1.source_pb2 import Source
from airledger_api.type.v1.finding_pb2 import SEVERITY_WARNING, Finding, Location
from airledger_core import names
from airledger_core.errors import InvalidInputError
from airledger_core.findings import error, is_error, quoted, warning
from airledger_core.records import models, schema
from airledger_core.records.snapshot import Snapshot
from airledger_gateway.formats.pennsylvania import contact, row_ids, sheet_lookup
from airledger_gateway.import_job import Import
from airledger_gateway.tables import dates
from airledger_gateway.tables.cells import Broken, Sheet, StoredNumber
from airledger_gateway.tables.table import Table
from airledger_gateway.tables.text import unreadable
from airledger_gateway.tables.upload import Upload
from airledger_states.pennsylvania import dep_rules, derived_records, equations, layout
from airledger_states.pennsylvania.engine_activity import Engines
from airledger_states.pennsylvania.layout import Field

_DASH = re.compile(r" [-–—] ?|(?<=\d) ?[-–—] ")
_YES = ("yes", "y", "true", "1")


def _split(label: str) -> tuple[str, str]:
    """Reads `101 - Engine 1` as an id and a name."""
    source_id, *name = _DASH.split(" ".join(label.split()), maxsplit=1)
    return source_id, "".join(name)


def _values(table: Table, field: Field) -> list[Any]:
    if field.is_number:
        return table.numbers(field.heading)
    if field.kind == "flag":
        return table.flags(field.heading)
    texts = table.texts(field.heading)
    if field is layout.SOURCE:
        return [_split(text)[0] or None for text in texts]
    return [(layout.listed(text, field.choices) or text) if text else None for text in texts]


def _refuse_pointed_thousands(table: Table, sheet: layout.Sheet) -> None:
    """Where a whole number is due, the text 14.000 is hardly fourteen."""
    for field in (field for field in sheet.fields if field.kind == "whole" and table.decimal_mark == "."):
        for index, cell in enumerate(table.cells(field.heading)):
            if not isinstance(cell, StoredNumber) and re.fullmatch(r"[1-9]\d{0,2}\.000", cell.strip()):
                message, fix = f"{quoted(cell)} could be in thousands.", "Write it without the point."
                table.refuse(index, field.heading, "AMBIGUOUS_NUMBER", message, fix)


def _without_formulas(found: Sheet, sheet: layout.Sheet) -> Sheet:
    """Blanks what DEP's formulas and links leave in rows that hold no entry, and their unsaved results."""
    own = sheet_lookup.layout_of("", tuple(field for field in sheet.fields if field.kind in ("computed", "link")))
    everything, rows, positions = sheet_lookup.layout_of("", sheet.fields), [], set[int]()
    for cells in found.rows:
        if everything.score(cells) >= 2:
            positions = {position for position, cell in enumerate(cells) if own.column_for(cell)}
        elif not any(cell.strip() for position, cell in enumerate(cells) if position not in positions):
            cells = []
        else:
            cells = ["" if at in positions and isinstance(cell, Broken) else cell for at, cell in enumerate(cells)]
        rows.append(cells)
    return replace(found, rows=rows)


def _drop_agreeing_figures(row: Any) -> None:
    ours = equations.pigging(row)
    for field, value in row.workbook.ListFields() if ours else ():
        if math.isclose(value, getattr(ours, field.name), rel_tol=1e-12):
            row.workbook.ClearField(field.name)
    if not row.workbook.ListFields():
        row.ClearField("workbook")


class _Reader:
    def __init__(self, upload: Upload, job: Import, workbook: str) -> None:
        self._upload, self._job = upload, job
        self._summary = MidstreamSummary(workbook=workbook)
        self._records = Records()
        self._places: dict[str, tuple[Table, int, layout.Sheet]] = {}
        self._is_draft = job.request.options.get("draft", "").lower() in _YES
        sheet = sheet_lookup.named(upload, layout.SUMMARY_TITLE)
        self._summary_sheet = sheet.name if sheet else layout.SUMMARY_TITLE
        self._summary_cells = sheet_lookup.summary_cells(sheet) if sheet else {}
        self._year = self._read_summary(sheet) if sheet else None

    def _at_summary(self, heading: str) -> Location:
        from openpyxl.utils import get_column_letter

        location = Location(file=self._upload.file.name, sheet=self._summary_sheet, column=heading)
        if place := self._summary_cells.get(heading):
            location.row, location.cell = place[0] + 1, f"{get_column_letter(place[1] + 1)}{place[0] + 1}"
        return location

    def _read_summary(self, sheet: Sheet) -> int | None:
        before, year = len(self._job.findings), None
        table = sheet_lookup.summary_table(self._upload, sheet)
        if not table:
            return None
        for field in layout.SUMMARY:
            if field.path == "year":
                year = table.integers(field.heading)[0]
            elif field.path.endswith("_date"):
                day = table.convert(field.heading, self._date)[0]
                year = year or (day.year if day else None)
                is_usual = day and day.year == year and f"{day:%m-%d}" == ("01-01", "12-31")[field.path == "end_date"]
                field.set(self._summary, f"{day:%Y-%m-%d}" if day and not is_usual else "")
            else:
                field.set(self._summary, table.texts(field.heading)[0])
        if not any(field.path in contact.PARTS and field.heading in table for field in layout.SUMMARY):
            contact.divide(self._summary)
        for problem in self._job.findings[before:]:
            problem.location.CopyFrom(self._at_summary(problem.location.column))
        return year

    def _date(self, cell: str) -> Any:
        return dates.parse(cell, self._upload.options.date_order or dates.order_of([cell]) or "mdy")

    def _table(self, found: Sheet, title: str, fields: tuple[Field, ...]) -> Table | None:
        table = self._upload.table_on(found, sheet_lookup.layout_of(title, fields))
        if table is None and any(cell.strip() for cells in found.rows for cell in cells):
            message, fix = "The sheet has no heading row.", f"Head its columns as DEP does: {fields[0].heading}, ..."
            at = Location(file=self._upload.file.name, sheet=found.name)
            self._job.findings.append(error("MISSING_COLUMN", message, fix, location=at))
        return table

    def _read_sources(self) -> None:
        found = sheet_lookup.sources_sheet(self._upload)
        table = found and self._table(found, layout.SOURCES_TITLE, (layout.SOURCE, sheet_lookup.SOURCE_NAME))
        if not table:
            return
        seen: dict[str, int] = {}
        cells = zip(table.texts(layout.SOURCE.heading), table.texts(sheet_lookup.SOURCE_NAME.heading), strict=True)
        for index, (label, name) in enumerate(cells):
            source_id, description = _split(label)
            if not source_id:
                table.refuse(index, layout.SOURCE.heading, "PA_REQUIRED", "The source has no id.", "Give one.")
            elif seen.setdefault(source_id, index) != index:
                message = f"The source {quoted(source_id)} is on row {table.row_numbers[seen[source_id]]} too."
                table.refuse(index, layout.SOURCE.heading, "DUPLICATE_ROW", message, "Give each source its own id.")
            else:
                self._records.sources.append(Source(source_id=source_id, description=name or description))

    def _read_rows(self, sheet: layout.Sheet, found: Sheet, inventory: str) -> None:
        table = self._table(_without_formulas(found, sheet), sheet.title, sheet.fields)
        if not table:
            return
        if not self._upload.options.decimal_mark:
            _refuse_pointed_thousands(table, sheet)
        columns = [(field, _values(table, field)) for field in sheet.fields if field.kind != "link"]
        rows = getattr(self._records, sheet.collection)
        for index in range(len(table)):
            row = rows.add(position=index + 1)
            for field, values in columns:
                if values[index] is not None:
                    field.set(row, values[index])
            if sheet is layout.PIGGING:
                _drop_agreeing_figures(row)
        row_ids.name_rows(sheet, rows, sheet.rows(self._job.stored(inventory)))
        for index, row in enumerate(rows):
            self._places[sheet.kind.name_of(inventory, row)] = (table, index, sheet)
            self._job.claim(inventory, row, partial(self._locate, table, index, sheet))

    @staticmethod
    def _heading(sheet: layout.Sheet, path: str) -> str:
        return next((field.heading for field in sheet.fields if field.path == path), "")

    def _locate(self, table: Table, index: int, sheet: layout.Sheet, path: str) -> Location:
        return table.locate(index, self._heading(sheet, path))

    def _report(self, problems: Iterable[Finding], *, is_lenient: bool) -> None:
        """Moves findings to the cells of this file."""
        for problem in problems:
            if is_lenient and is_error(problem):
                problem.severity = SEVERITY_WARNING
            if place := self._places.get(problem.resource):
                table, index, sheet = place
                heading = self._heading(sheet, problem.field)
                if heading in table or problem.code != "PA_REQUIRED":  # a missing column is reported once
                    table.report(index, heading, problem)
            else:
                problem.location.CopyFrom(self._at_summary(problem.location.column))
                self._job.findings.append(problem)

    def _open(self) -> tuple[Site, Inventory, str]:
        summary, job = self._summary, self._job
        suffix = "-PIGGING" if summary.workbook == layout.PIGGING_ONLY and summary.facility_id else ""
        site_id, year = job.site_id(summary.facility_id + suffix), job.year(self._year)
        if not (site_id and year):
            lack, option = ("AQ Reporting Year", "year") if site_id else ("PF ID", "site")
            fix = f"Give it on the Summary sheet, or give the import a {option} (--{option})."
            raise unreadable(self._upload.file, f"The workbook has no usable {lack}.", fix)
        site, inventory = Site(site_id=site_id, display_name=summary.facility_name, state="PA"), Inventory(year=year)
        name = job.open(site, inventory)
        if any(
            other.workbook != summary.workbook for other in job.stored(name, "midstream_summaries").midstream_summaries
        ):
            message = f"The {names.describe(name)} of site {site_id} holds the other kind of midstream workbook."
            fix = "Pigging outside a station is an inventory of its own. Choose another --site, or another --format."
            raise unreadable(self._upload.file, message, fix)
        return site, inventory, name

    def _as_it_will_be(self, snapshot: Snapshot, present: list[layout.Sheet]) -> Snapshot:
        """Adds what the ledger holds and the file does not."""
        stored, records = self._job.stored(snapshot.name), Records()
        records.CopyFrom(snapshot.records)
        of_models = [kind.collection for kind in models.TABLES.values()]
        for collection in ("pollutants", "contaminants", "stream_analyses", "processes", *of_models):
            getattr(records, collection).extend(getattr(stored, collection))
        if self._job.request.mode != IMPORT_MODE_REPLACE:
            # A throughput that repeats the old row is known for an echo only beside that row.
            records.emissions.extend(map(Engines(Snapshot(stored)).in_step, stored.emissions))
        for sheet in layout.SHEETS:
            before = {sheet.kind.id_of(row): row for row in getattr(stored, sheet.collection)}
            for row in getattr(records, sheet.collection):
                kept = before.get(sheet.kind.id_of(row))
                for field, value in kept.ListFields() if kept else ():
                    if field.name in ("fuel_unit", "scc", "control_pct"):
                        setattr(row, field.name, value)
            getattr(records, sheet.collection).extend(() if sheet in present else before.values())
        return Snapshot(records)

    def _derive(self, snapshot: Snapshot) -> None:
        """Adds the emissions that follow from the rows, with their library factors, and says what they assume."""
        request = CalculateMidstreamRequest(subject=Subject(records=snapshot.records))
        try:
            result = self._job.peers.call(request, CalculateMidstreamResponse)
        except InvalidInputError as failure:
            self._report(failure.findings, is_lenient=False)
            return
        self._report((found for found in result.findings if found.resource in self._places), is_lenient=True)
        replaced = ["emissions"] if self._job.request.mode == IMPORT_MODE_REPLACE else []
        self._job.writes.append(Write(parent=snapshot.name, records=result.records, replace_collections=replaced))
        self._job.settle(snapshot.name, len(result.records.emissions))
        self._remove_unused(snapshot, result.records)

    def _remove_unused(self, snapshot: Snapshot, wanted: Records) -> None:
        """Deletes the stored copies of what the file's rows no longer give."""
        gone = derived_records.unused(snapshot, wanted)
        stored = self._job.stored(snapshot.name)
        gone_keys = {(process.source_id, process.process_id) for process in gone.processes}
        for kind in schema.KINDS.values():
            if ("processes", ("source_id", "process_id")) in kind.links and kind.collection != "emissions":
                linked = getattr(stored, kind.collection)
                getattr(gone, kind.collection).extend(r for r in linked if (r.source_id, r.process_id) in gone_keys)
        of_models = (record for kind in models.TABLES.values() for record in getattr(gone, kind.collection))
        for record in (*filter(derived_records.is_own, gone.emissions), *of_models):
            message = f"This {schema.kind_of(record).label} was deleted with its row of the sheet."
            fix = "If it still applies, enter it again."
            self._job.findings.append(warning("PA_ROW_REMOVED", message, fix, resource=snapshot.name_of(record)))
        if gone.ByteSize():
            self._job.writes.append(Write(parent=snapshot.name, records=gone, mode=WRITE_MODE_DELETE))

    def _identify(self, inventory: str) -> None:
        """Gives the rows the stored ids of their sources. Each keeps its place in the file under its new name."""
        rows = [(sheet.kind, row) for sheet in layout.SHEETS for row in getattr(self._records, sheet.collection)]
        places = [self._places.get(kind.name_of(inventory, row)) for kind, row in rows]
        self._job.identify(inventory, self._records)
        pairs = zip(rows, places, strict=True)
        self._places = {kind.name_of(inventory, row): place for (kind, row), place in pairs if place}

    def read(self) -> None:
        site, inventory, name = self._open()
        self._read_sources()
        is_station, present = self._summary.workbook == layout.STATION, []
        for sheet in layout.SHEETS:
            found = sheet_lookup.equipment_sheet(self._upload, sheet)
            if found and (is_station or sheet is layout.PIGGING):
                self._read_rows(sheet, found, name)
                present.append(sheet)
        if not (is_station or sheet_lookup.sources_sheet(self._upload)):  # a lone pigging sheet names its own
            named = dict.fromkeys(row.source_id for row in self._records.pigging_rows if row.source_id)
            self._records.sources.extend(Source(source_id=source_id) for source_id in named)
        self._note_unread(present)
        self._records.midstream_summaries.append(self._summary)
        snapshot = Snapshot(Records(sites=[site], inventories=[inventory]))
        snapshot.records.MergeFrom(self._records)
        self._report(dep_rules.of_inventory(snapshot), is_lenient=self._is_draft)
        self._identify(name)
        snapshot = Snapshot(Records(sites=[site], inventories=[inventory]))
        snapshot.records.MergeFrom(self._records)
        fields = [f"midstream_summaries.{field.path}" for field in layout.SUMMARY if field.path != "year"]
        for sheet in present:
            paths = {field.path.partition(".")[0] for field in sheet.own_fields if field.kind != "link"}
            fields += [f"{sheet.collection}.{path}" for path in (*sorted(paths), "position")]
        replaced = [sheet.collection for sheet in present]
        self._job.writes.append(
            Write(
                parent=name, records=self._records, mode=WRITE_MODE_MERGE, fields=fields, replace_collections=replaced
            )
        )
        if not any(map(is_error, self._job.findings)):
            self._derive(self._as_it_will_be(snapshot, present))

    def _note_unread(self, present: list[layout.Sheet]) -> None:
        """A sheet that lists sources under another name holds emissions that would be missed."""
        read = [
            sheet_lookup.sources_sheet(self._upload),
            *(sheet_lookup.equipment_sheet(self._upload, s) for s in present),
        ]
        for found in self._upload.worksheets:
            has_sources = any(sheet_lookup.SOURCES.score(cells[:3]) and len(cells) > 2 for cells in found.rows[:30])
            if has_sources and not found.is_hidden and not any(found is other for other in read):
                titles = ", ".join(sheet.title for sheet in layout.SHEETS)
                report = warning if self._is_draft else error
                at = Location(file=self._upload.file.name, sheet=found.name)
                fix = f"Name it as one of a station's sheets, each once: {titles}."
                self._job.findings.append(report("UNKNOWN_SHEET", "The sheet cannot be read.", fix, location=at))


def read(workbook: str, upload: Upload, job: Import) -> None:
    if not any(sheet_lookup.equipment_sheet(upload, sheet) for sheet in layout.SHEETS):
        fix = f"Give an XLSX workbook with DEP's sheets, such as {layout.PIGGING.title} or {layout.FUGITIVES.title}."
        raise unreadable(upload.file, "The file is not a midstream workbook.", fix)
    if job.request.mode not in (IMPORT_MODE_UNSPECIFIED, IMPORT_MODE_MERGE, IMPORT_MODE_REPLACE):
        raise unreadable(upload.file, "A midstream workbook cannot be imported in this mode.", "Use merge or replace.")
    _Reader(upload, job, workbook).read()
