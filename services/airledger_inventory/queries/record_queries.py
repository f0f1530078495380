"""Reads records for callers: by the page, or a whole parent at once."""

from collections.abc import Sequence

import sqlalchemy as sa

from airledger_api.inventory.v1.records_pb2 import Records
from airledger_core import names
from airledger_core.errors import InvalidInputError
from airledger_core.records import schema
from airledger_core.records.schema import AnyRecord, Kind
from airledger_core.rpc import chunks
from airledger_inventory import access
from airledger_inventory.changes import edits, past, seals
from airledger_inventory.changes.workspace import Workspace, copy_of, not_found
from airledger_inventory.queries import paging
from airledger_inventory.storage import filters, rows, tables
from airledger_runtime import context

_FROZEN = ("sites", "contaminants", "pollutants", "fee_settings", "hap_categories")
"""What a submittal's figures and reports depend on outside it. It is read as it stood when the submittal was made."""


def presented(name: str, record: AnyRecord) -> AnyRecord:
    """Returns a copy of a stored record with its name and etag."""
    shown = copy_of(record)
    shown.name, shown.etag = name, edits.etag_of(record)
    return shown


def require_parent(work: Workspace, kind: Kind, parent: str) -> None:
    if kind.parent_in(parent) != parent:
        raise InvalidInputError("BAD_NAME", f"{kind.collection} do not belong to {parent!r}.", field="parent")
    if parent:
        work.require(parent)


def _visible(kind: Kind) -> list[sa.ColumnElement[bool]]:
    sites = context.caller().sites
    if kind.collection != "sites" or sites is None:
        return []
    return [tables.RECORDS["sites"].c.site_id.in_(sites)]


def page(
    connection: sa.Connection, kind: Kind, parent: str, filter_text: str, size: int, token: str
) -> tuple[list[AnyRecord], str]:
    """Returns a page of records, and the next page's token."""
    work = Workspace(connection, for_writing=False)
    require_parent(work, kind, parent)
    query, size = f"{parent}/{kind.segment}?{filter_text}", paging.size_of(size)
    after = tables.RECORDS[kind.collection].c.id > paging.resume(query, token)
    conditions = [after, *filters.conditions(kind, filter_text, lambda: work.catalog(parent)), *_visible(kind)]
    records: list[AnyRecord] = []
    last, room = "", 2 * chunks.PIECE_BYTES
    for record_id, record in rows.select(connection, kind, parent, *conditions, limit=size + 1).items():
        if len(records) == size or room < 0:
            return records, paging.token_for(query, last)
        records.append(presented(kind.name(parent, record_id), record))
        last, room = record_id, room - records[-1].ByteSize()
    return records, ""


def _wanted(parent: str, collections: Sequence[str]) -> list[Kind]:
    depth = schema.depth_of(parent)
    above = ("inventories", *_FROZEN)
    default = [k for k in schema.KINDS.values() if k.depth == depth or (k.depth < depth and k.collection in above)]
    return list(map(schema.kind_named, dict.fromkeys(collections))) or default


def read_as_of(connection: sa.Connection, parent: str, collections: Sequence[str], submittal: str) -> Records | None:
    """Returns records as they stood when a submittal was made, or None if there is no such submittal."""
    schema.parse_inventory(submittal)
    for name in (parent, submittal):
        access.require_read(name)
    if parent and names.site_id_of(parent) != names.site_id_of(submittal):
        raise InvalidInputError("BAD_NAME", "The submittal is of another site.", field="as_of")
    is_stored = Workspace(connection, for_writing=False).get(*schema.parse_name(submittal)) is not None
    if not (is_stored and (made := past.making(connection, submittal))):
        return None
    if parent and not past.as_after(connection, schema.parse_name(parent)[0], parent, made):
        raise not_found(parent)
    records = Records()
    for kind in _wanted(parent, collections):
        if parent or kind.collection != "sites":
            getattr(records, kind.collection).extend(past.as_after(connection, kind, parent, made))
    return records


def read(connection: sa.Connection, parent: str, collections: Sequence[str]) -> Records:
    """Returns what `ReadRecords` does."""
    depth = schema.depth_of(parent)
    work = Workspace(connection, for_writing=False)
    if parent:
        work.require(parent)
    made = past.making(connection, parent) if depth == schema.INVENTORY and seals.is_submittal(parent) else 0
    wanted = _wanted(parent, collections)
    occupied = rows.occupied(connection, wanted, parent)
    records = Records()
    for kind in wanted:
        if made and kind.collection in _FROZEN:
            getattr(records, kind.collection).extend(past.as_after(connection, kind, parent, made))
        elif kind.collection in tables.CONTAINERS and kind.depth < depth:
            getattr(records, kind.collection).append(work.require(names.ancestor(parent, kind.depth + 1)))
        elif kind in occupied:
            records.MergeFromString(
                rows.select_frame(connection, kind, kind.parent_in(parent), *_visible(kind))[1].as_records()
            )
    return records
