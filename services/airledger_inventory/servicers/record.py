"""RecordService: one implementation of the five standard methods, bound to every kind of record."""

from functools import partial
from typing import Any

from airledger_api.inventory.v1 import record_service_pb2 as api
from airledger_api.inventory.v1.change_pb2 import Change
from airledger_core import names
from airledger_core.errors import AlreadyExistsError, InvalidInputError
from airledger_core.records import models, schema
from airledger_core.records.schema import AnyRecord, Kind
from airledger_inventory.changes import edits, history, links, transaction
from airledger_inventory.changes.workspace import Workspace, copy_of
from airledger_inventory.queries import record_queries
from airledger_inventory.stored_servicer import StoredServicer
from airledger_runtime.servicer import Environment

_LISTED = 1000
"""The most records that a delete's dry run lists, as its answer is one message."""


def _to_update(work: Workspace, name: str) -> AnyRecord:
    """An emission of a sheet's row can be given a figure before any copy of it is stored."""
    kind, parent, record_id = schema.parse_name(name)
    if kind.collection == "emissions" and work.get(kind, parent, record_id) is None:
        blank = kind.message(**dict(zip(kind.key[:4], names.split_key(record_id), strict=False)))
        processes = schema.KINDS["processes"]
        process = work.get(processes, parent, schema.link_id(blank, processes.key))
        if process is not None and models.KEPT_MARK in process.attributes and kind.id_of(blank) == record_id:
            return blank
    return work.require(name)


def _locate(kind: Kind, name: str) -> tuple[str, str]:
    found, parent, record_id = schema.parse_name(name)
    if found is not kind:
        raise InvalidInputError("BAD_NAME", f"{name!r} is not the name of a {kind.label}.", field="name")
    return parent, record_id


class Servicer(StoredServicer):
    def __init__(self, environment: Environment) -> None:
        super().__init__(environment)
        for kind in schema.KINDS.values():
            setattr(self, f"list_{kind.collection}", partial(self._list, kind))
            for verb in ("get", "create", "update", "delete"):
                setattr(self, f"{verb}_{kind.singular}", partial(getattr(self, f"_{verb}"), kind))

    def _get(self, kind: Kind, request: Any) -> AnyRecord:
        _locate(kind, request.name)
        with self.database.reading() as connection:
            return record_queries.presented(
                request.name, Workspace(connection, for_writing=False).require(request.name)
            )

    def _list(self, kind: Kind, request: Any) -> Any:
        parent = getattr(request, "parent", "")
        with self.database.reading() as connection:
            records, token = record_queries.page(
                connection, kind, parent, request.filter, request.page_size, request.page_token
            )
        response = getattr(api, request.DESCRIPTOR.name.replace("Request", "Response"))
        return response(**{kind.collection: records}, next_page_token=token)

    def _save(self, request: Any, verb: str, kind: Kind, parent: str, make: Any) -> AnyRecord:
        """Stores the record that `make` returns from a workspace, and returns it as stored."""
        made: list[AnyRecord] = []

        def edit(work: Workspace) -> None:
            work.claim(kind)
            made.append(make(work))
            work.put(parent, made[0])

        change = transaction.run(self.database, request, f"{verb} {kind.label}", edit).change
        if not made:  # a repeated request id
            with self.database.reading() as connection:
                made = [after for _, _, after in history.records_of(connection, change.change_id)]
        if kind.collection == "inventories" and change.HasField("change_id"):
            made[0].revision += 1
        return record_queries.presented(kind.name_of(parent, made[0]), made[0])

    def _create(self, kind: Kind, request: Any) -> AnyRecord:
        parent, record = getattr(request, "parent", ""), getattr(request, kind.singular)

        def make(work: Workspace) -> AnyRecord:
            record_queries.require_parent(work, kind, parent)
            edits.normalise(work, kind, parent, record)
            if work.get(kind, parent, kind.id_of(record)) is not None:
                subject = names.describe(kind.name_of(parent, record))
                raise AlreadyExistsError("ALREADY_EXISTS", f"This {kind.label} exists: {subject}. Update it instead.")
            return record

        return self._save(request, "create", kind, parent, make)

    def _update(self, kind: Kind, request: Any) -> AnyRecord:
        record, paths = getattr(request, kind.singular), list(request.update_mask.paths)
        name, etag = record.name, record.etag
        parent, record_id = _locate(kind, name)
        if paths != ["*"]:
            edits.check_paths(kind, paths, "update_mask")

        def make(work: Workspace) -> AnyRecord:
            stored = _to_update(work, name)
            edits.require_etag(name, stored, etag)
            updated = copy_of(record) if paths == ["*"] else edits.merged(stored, record, paths)
            updated.name = updated.etag = ""
            edits.note_restated(work, parent, record_id, record, paths)
            if kind.id_of(updated) != record_id:
                message = f"An update cannot change a {kind.label}'s key ({', '.join(kind.key)}). Rename it instead."
                raise InvalidInputError("KEY_CHANGED", message, field="update_mask")
            return updated

        return self._save(request, "update", kind, parent, make)

    def _delete(self, kind: Kind, request: Any) -> Change:
        parent, record_id = _locate(kind, request.name)

        def edit(work: Workspace) -> None:
            work.claim(kind)
            edits.require_etag(request.name, work.require(request.name), request.etag)
            links.delete(work, kind, parent, [record_id], cascade=request.cascade)

        change = transaction.run(self.database, request, f"delete {kind.label}", edit).change
        del change.records[_LISTED:]
        return change
