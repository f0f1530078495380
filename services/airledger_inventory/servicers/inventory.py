"""InventoryService: bulk reads and writes, renames, history and undo."""

from airledger_api.inventory.v1 import inventory_service_pb2 as api
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core import names
from airledger_core.records import schema, writes
from airledger_core.rpc import chunks
from airledger_inventory.changes import bulk_loads, edits, history, links, transaction, undo
from airledger_inventory.changes.workspace import Workspace
from airledger_inventory.jobs import copy_year
from airledger_inventory.queries import paging, record_queries
from airledger_inventory.stored_servicer import StoredServicer


class Servicer(StoredServicer):
    def read_records(self, request: api.ReadRecordsRequest) -> api.ReadRecordsResponse:
        with self.database.reading() as connection:
            if request.as_of:
                as_it_was = record_queries.read_as_of(connection, request.parent, request.collections, request.as_of)
                if as_it_was is not None:
                    return api.ReadRecordsResponse(records=as_it_was)
            if request.parent:
                Workspace(connection, for_writing=False).require(request.parent)
            version = history.version(connection, request.parent) if request.parent else ""
            if version and version == request.known_version:
                return api.ReadRecordsResponse(version=version)
            records = record_queries.read(connection, request.parent, request.collections)
            return api.ReadRecordsResponse(records=records, version=version)

    def write_records(self, request: api.WriteRecordsRequest) -> api.WriteRecordsResponse:
        findings: list[Finding] = []

        def edit(work: Workspace) -> None:
            copied = (name for copy in request.copies for name in (copy.inventory, copy.from_inventory))
            for parent in sorted({*copied, *(write.parent for write in request.writes)}):  # one order, no deadlock
                work.enter(parent)
            for copy in request.copies:
                findings.extend(copy_year.copy_records(work, copy))
            for move in request.moves:
                links.move_emission(work, move.name, move.process_id, move.point_id)
            may_load = not (request.validate_only or request.copies or request.moves)
            bulk_loads.apply(work, writes.whole(request.writes), may_load=may_load)
            for copy in request.copies:
                findings.extend(copy_year.carried_totals(work, copy))

        outcome = transaction.run(
            self.database,
            request,
            request.operation or "write records",
            edit,
            originals=chunks.files_from(request.originals),
            allow_orphans=request.allow_orphans,
        )
        return api.WriteRecordsResponse(change=outcome.change, findings=[*findings, *outcome.findings])

    def rename_record(self, request: api.RenameRecordRequest) -> api.RenameRecordResponse:
        kind, parent, record_id = schema.parse_name(request.name)

        def edit(work: Workspace) -> None:
            edits.require_etag(request.name, work.require(request.name), request.etag)
            links.rename(work, request.name, request.new_id)

        # The records that follow a renamed one may be orphans already, by another of their links.
        operation = f"rename {kind.label}"
        change = transaction.run(self.database, request, operation, edit, keep_times=True, allow_orphans=True).change
        del change.records[:]
        key = [*names.split_key(record_id), *[""] * len(kind.key)][: len(kind.key) - 1]
        return api.RenameRecordResponse(name=kind.name(parent, names.join_key([*key, request.new_id])), change=change)

    def list_changes(self, request: api.ListChangesRequest) -> api.ListChangesResponse:
        size, last = paging.size_of(request.page_size), paging.resume(request.resource, request.page_token)
        with self.database.reading() as connection:
            changes = history.page(connection, request.resource, int(last) if last.isdecimal() else None, size + 1)
        token = paging.token_for(request.resource, str(changes[size - 1].change_id)) if len(changes) > size else ""
        return api.ListChangesResponse(changes=changes[:size], next_page_token=token)

    def get_change(self, request: api.GetChangeRequest) -> api.GetChangeResponse:
        with self.database.reading() as connection:
            change = history.get(connection, request.change_id)
            records = history.records_of(connection, request.change_id, request.resource)
            change.records.extend(history.describe(*record) for record in records)
        return api.GetChangeResponse(change=change)

    def undo_change(self, request: api.UndoChangeRequest) -> api.UndoChangeResponse:
        with self.database.reading() as connection:
            operation = undo.operation_for(connection, request.change_id)
        outcome = transaction.run(
            self.database,
            request,
            operation,
            lambda work: undo.undo(work, request.change_id),
            allow_orphans=True,
            keep_times=True,
            undoes=request.change_id,
        )
        return api.UndoChangeResponse(change=outcome.change, findings=outcome.findings)

    def get_original(self, request: api.GetOriginalRequest) -> api.GetOriginalResponse:
        with self.database.reading() as connection:
            return api.GetOriginalResponse(
                parts=history.original(connection, request.change_id, request.sha256).parts()
            )
