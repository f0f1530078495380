"""Stores the rows of source models, with their sources and processes."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress

from airledger_api.gateway.v1.gateway_service_pb2 import IMPORT_MODE_MERGE, IMPORT_MODE_REPLACE, IMPORT_MODE_UNSPECIFIED
from airledger_api.inventory.v1.inventory_service_pb2 import (
    WRITE_MODE_CREATE_MISSING,
    WRITE_MODE_DELETE,
    WRITE_MODE_PUT,
    Write,
)
from airledger_api.inventory.v1.process_pb2 import Process
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.inventory.v1.site_pb2 import Inventory, Site
from airledger_api.inventory.v1.source_pb2 import Source
from airledger_api.inventory.v1.stream_pb2 import StreamComponent
from airledger_core import names
from airledger_core.errors import InvalidInputError
from airledger_core.findings import error, is_error, listed, warning
from airledger_core.records import identity, models, schema, writes
from airledger_core.records.schema import AnyRecord, Kind
from airledger_gateway import receipts
from airledger_gateway.formats.lines import reader as lines
from airledger_gateway.formats.lines.reading import NoTableError
from airledger_gateway.formats.models import tables, weather
from airledger_gateway.formats.models.tables import Row
from airledger_gateway.import_job import Import
from airledger_gateway.tables.upload import Upload

_MAY_JOIN_A_SHEET = ("dehydrator", "pneumatic")
"""With no process named, these models' results may go into that of a row on Pennsylvania's sheets."""


def _by_inventory(rows: list[Row], job: Import) -> dict[tuple[str, int], list[Row]]:
    found = defaultdict(list)
    said = set()
    for row in rows:
        key = {"site": job.site_id(row.place["site"]), "year": job.year(row.place["year"])}
        for name in (name for name, value in key.items() if not value):
            if name in row.table or (row.table, name) not in said:
                said.add((row.table, name))
                fix = f"Give it in a {name} column, or give the import a {name} (--{name})."
                row.table.report(row.index, name, error("MISSING_KEY", f"There is no {name}.", fix))
        if all(key.values()):
            found[key["site"], key["year"]].append(row)
    return found  # type: ignore[return-value]


def _process(row: Row) -> Process:
    """A throughput that is a whole process's goes to the process, where logs and the activity sheet keep it."""
    record = row.record
    kind = schema.kind_of(record)
    process = Process(source_id=record.source_id, process_id=models.process_id_of(record))
    process.scc = identity.plain_scc(row.place["scc"])
    is_whole_process = "throughput" in kind.descriptor.fields_by_name and kind.key == ("source_id", "process_id")
    if is_whole_process and record.HasField("throughput"):
        process.activity.throughput = record.throughput
        process.activity.throughput_unit = record.throughput_unit
        record.ClearField("throughput")
        record.ClearField("throughput_unit")
    return process


def _has_a_process(row: Row) -> bool:
    kind = schema.kind_of(row.record)
    if kind.model_table in _MAY_JOIN_A_SHEET:
        return bool(row.record.process_id or row.place["scc"])
    return models.belongs_to_a_process(kind)


def _equipment(rows: list[Row]) -> Records:
    records: dict[tuple[Kind, str], schema.AnyRecord] = {}
    for row in (row for row in rows if "source_id" in schema.kind_of(row.record).key):
        source_id = row.record.source_id
        found = [schema.KINDS["sources"].message(source_id=source_id, description=row.place["description"])]
        if _has_a_process(row):
            found.append(_process(row))
        if point_id := row.place["point"]:
            found.append(schema.KINDS["points"].message(point_id=point_id))
        for record in found:
            kind = schema.kind_of(record)
            key = (kind, kind.id_of(record))
            records.setdefault(key, kind.message())
            records[key].MergeFrom(record)
    return writes.records_of(records.values())


def _awaiting_throughput(rows: list[Row]) -> Records:
    """A new process takes its row's unit even with no throughput, so that a log or its months can supply one."""
    records = Records()
    for record in (row.record for row in rows if schema.kind_of(row.record).key == ("source_id", "process_id")):
        if getattr(record, "throughput_unit", "") and not record.HasField("throughput"):
            process = records.processes.add(source_id=record.source_id, process_id=models.process_id_of(record))
            process.activity.throughput_unit = record.throughput_unit
    records.sources.extend(Source(source_id=key) for key in sorted({item.source_id for item in records.processes}))
    return records


def _paths(rows: list[Row], stored: Records) -> Records:
    """A point becomes the path of a source that has none."""
    with_paths = {path.source_id for path in stored.paths}
    known = {(path.source_id, path.point_id) for path in stored.paths}
    by_pair = {(row.record.source_id, row.place["point"]): row for row in rows if row.place["point"]}
    paths = Records()
    for (source_id, point_id), row in by_pair.items():
        if source_id not in with_paths:
            paths.paths.add(source_id=source_id, point_id=point_id)
        elif (source_id, point_id) not in known:
            message = "The source's paths lead to other points, and its emissions still follow them."
            row.table.report(row.index, "point", warning("POINT_NOT_USED", message, "Change the source's paths."))
    return paths


def _take_stored_keys(rows: list[Row], stored: Records) -> None:
    """Gives each row the key of the stored record that it means, which may be spelled in another way."""
    kinds = {schema.kind_of(row.record) for row in rows}
    held = {(kind, tables.folded_key(old)): old for kind in kinds for old in getattr(stored, kind.collection)}
    for row in rows:
        kind = schema.kind_of(row.record)
        old = held.get((kind, tables.folded_key(row.record)))
        for field in kind.key if old is not None else ():
            setattr(row.record, field, getattr(old, field))


def _left_out(rows: list[Row], stored: Records) -> Iterator[AnyRecord]:
    """Yields the stored rows that a table no longer lists, of the sources or streams that it does list."""
    given = {(schema.kind_of(row.record), tables.folded_key(row.record)) for row in rows}
    owners = {(kind, key[0]) for kind, key in given}
    for kind in {kind for kind, _ in given}:
        for old in getattr(stored, kind.collection):
            key = tables.folded_key(old)
            if (kind, key[0]) in owners and (kind, key) not in given:
                yield old


def _settle_left_out(rows: list[Row], stored: Records, job: Import, inventory: str) -> None:
    """A stream is always given whole. Readings come in batches, so keeping the earlier ones needs no word."""
    gone = []
    kept = []
    for old in _left_out(rows, stored):
        if job.request.mode == IMPORT_MODE_REPLACE or isinstance(old, StreamComponent):
            gone.append(old)
        elif models.belongs_to_a_process(schema.kind_of(old)):
            kept.append(names.describe(schema.kind_of(old).name_of(inventory, old)))
    if gone:
        job.writes.append(Write(parent=inventory, records=writes.records_of(gone), mode=WRITE_MODE_DELETE))
    if kept:
        message = f"Stored rows of these sources are not in the file, and still count: {listed(sorted(kept), 3)}."
        fix = "If the file takes their place, import it with --mode replace."
        job.findings.append(warning("MODEL_ROWS_KEPT", message, fix, resource=inventory))


def _add(rows: list[Row], job: Import, inventory: str) -> None:
    meant = job.matching.source_ids(inventory, {getattr(row.record, "source_id", "") for row in rows} - {""})
    for row in rows:
        if "source_id" in schema.kind_of(row.record).key:
            row.record.source_id = meant[row.record.source_id]
    held = job.stored(inventory, *{schema.kind_of(row.record).collection for row in rows})
    _take_stored_keys(rows, held)
    _settle_left_out(rows, held, job, inventory)
    job.has_models.add(inventory)
    if (awaiting := _awaiting_throughput(rows)).processes:
        job.add(inventory, awaiting, WRITE_MODE_CREATE_MISSING)
    job.add(inventory, _equipment(rows))
    job.add(inventory, _paths(rows, job.stored(inventory, "paths")), WRITE_MODE_CREATE_MISSING)
    if weather.named_in(rows):
        stored = job.stored(inventory, "weather_months").weather_months
        job.add(inventory, weather.from_library(job.peers, rows, stored), WRITE_MODE_CREATE_MISSING)
    by_table = defaultdict(list)
    for row in rows:
        kind = schema.kind_of(row.record)
        job.claim(inventory, row.record, row.locate)
        by_table[kind, row.table].append(row.record)
    for (kind, table), records in by_table.items():
        if job.request.mode == IMPORT_MODE_REPLACE:
            job.add(inventory, writes.records_of(records), WRITE_MODE_PUT)
        else:
            fields = [f"{kind.collection}.{field}" for field in tables.fields_of(table, kind)]
            job.add(inventory, writes.records_of(records), fields=fields)


def read(named: Kind, upload: Upload, job: Import) -> None:
    if job.request.mode not in (IMPORT_MODE_UNSPECIFIED, IMPORT_MODE_MERGE, IMPORT_MODE_REPLACE):
        raise InvalidInputError("BAD_OPTION", "A model's table is imported in merge or replace mode.", field="mode")
    rows = tables.read(upload, named)
    tables.refuse_repeats(rows)
    if weather.is_for_the_library(rows, job):
        weather.store(rows, job)
        return
    groups = _by_inventory(rows, job)
    if not any(map(is_error, job.findings)):
        for (site_id, year), own in groups.items():
            _add(own, job, job.open(Site(site_id=site_id), Inventory(year=year)))
    _read_other_sheets(upload, job, named)


def _read_other_sheets(upload: Upload, job: Import, named: Kind) -> None:
    """A workbook's other sheets may hold emissions with factors or totals."""
    read_names = {table.sheet.name for table in upload.tables}
    rest = upload.without(read_names)
    if job.request.format or upload.options.sheet or not rest.worksheets:
        return
    own = [sheet for sheet in receipts.sheets_of(upload, named.model_table) if sheet.name in read_names]
    with suppress(NoTableError):
        lines.read(rest, job)
        job.sheets += own
