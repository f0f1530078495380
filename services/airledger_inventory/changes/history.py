"""The record of every change: who, when, why, and each record before and after."""

import hashlib
import json
import sys
import zlib
from collections.abc import Iterator, Sequence
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from airledger_api.inventory.v1 import change_pb2
from airledger_api.inventory.v1.change_pb2 import Change, RecordChange
from airledger_api.inventory.v1.record_columns_pb2 import RecordColumns
from airledger_core import names
from airledger_core.errors import InvalidInputError, NotFoundError
from airledger_core.records import frame_messages, schema
from airledger_core.records.frames import Frame
from airledger_core.records.schema import AnyRecord
from airledger_core.rpc.chunks import File
from airledger_inventory import access
from airledger_inventory.changes.bulk_loads import Load
from airledger_inventory.changes.differences import Group
from airledger_inventory.storage import database, rows, tables
from airledger_runtime import context

_REFERENCE = ""
"""The parent under which changes to the ledger's reference records are listed."""


def describe(name: str, before: AnyRecord | None, after: AnyRecord | None) -> RecordChange:
    kind = schema.kind_of(after if before is None else before)  # type: ignore[arg-type]
    action = change_pb2.ACTION_UPDATE
    if before is None or after is None:
        action = change_pb2.ACTION_CREATE if before is None else change_pb2.ACTION_DELETE
    described = RecordChange(resource=name, action=action)
    for side, record in ((described.before, before), (described.after, after)):
        if record is not None:
            getattr(side, kind.singular).CopyFrom(record)
    if before is not None and after is not None:
        leaves = (leaf for leaf in kind.leaves if not leaf.rule.output_only)
        described.changed_fields.extend(leaf.path for leaf in leaves if leaf.get(before) != leaf.get(after))
    return described


def summarise(change: Change, groups: Sequence[Group], loads: Sequence[Load], *, with_records: bool) -> None:
    """Fills in what a change touched."""
    parents: set[str] = set()
    counts: dict[str, change_pb2.ChangeCount] = {}
    for group in groups:
        collection = group.kind.collection
        parents.update(map(group.name, group.items) if collection in tables.CONTAINERS else [group.parent])
        if collection not in counts:
            counts[collection] = change.counts.add(collection=collection)
        created = sum(item.before is None for item in group.items)
        deleted = sum(item.after is None for item in group.items)
        counts[collection].created += created
        counts[collection].deleted += deleted
        counts[collection].updated += len(group.items) - created - deleted
        if with_records:
            change.records.extend(describe(group.name(item), item.before, item.after) for item in group.items)
    for load in loads:
        collection = load.frame.kind.collection
        parents.add(load.parent)
        if collection not in counts:
            counts[collection] = change.counts.add(collection=collection)
        counts[collection].created += load.frame.rows
    change.parents.extend(sorted(parents - {""}))


def _bytes(record: AnyRecord | None) -> bytes | None:
    return None if record is None else record.SerializeToString()


def _keep_original(connection: sa.Connection, change: Change, file: File) -> None:
    digest, size = hashlib.sha256(file.data).hexdigest(), len(file.data)
    insert: Any = sqlite.insert if connection.dialect.name == "sqlite" else postgresql.insert
    blob = insert(tables.originals).values(sha256=digest, size_bytes=size, zlib_data=zlib.compress(file.data, 1))
    connection.execute(blob.on_conflict_do_nothing())
    link = {"change_id": change.change_id, "position": len(change.originals), "sha256": digest, "file_name": file.name}
    connection.execute(tables.change_originals.insert(), link)
    change.originals.add(file_name=file.name, sha256=digest, size_bytes=size)


def append(
    connection: sa.Connection,
    change: Change,
    groups: Sequence[Group],
    loads: Sequence[Load],
    originals: Sequence[File],
    request_id: str,
) -> None:
    """Writes a change to the history, and gives it its id."""
    header = tables.changes.insert().values(
        time=change.time.ToMicroseconds(),
        actor=change.actor,
        operation=change.operation,
        reason=change.reason,
        undoes_change_id=change.undoes_change_id or None,
        counts=json.dumps([[count.collection, count.created, count.updated, count.deleted] for count in change.counts]),
    )
    change_id = change.change_id = connection.execute(header.returning(tables.changes.c.change_id)).scalar_one()
    is_reference = any(not group.parent and group.kind.collection != "sites" for group in groups)
    parents = [*change.parents, *[_REFERENCE] * is_reference]
    rows.bulk_insert(connection, tables.change_parents, [(change_id, parent) for parent in parents])
    records = [(change_id, g.name(item), _bytes(item.before), _bytes(item.after)) for g in groups for item in g.items]
    rows.bulk_insert(connection, tables.change_records, records)
    for load in loads:
        columns = frame_messages.to_message(load.frame).SerializeToString()
        rows.bulk_insert(
            connection, tables.change_loads, [(change_id, load.parent, load.frame.kind.collection, columns)]
        )
    for file in originals:
        _keep_original(connection, change, file)
    if request_id:
        rows.bulk_insert(connection, tables.requests, [(change.actor, request_id, change.operation, change_id)])


def earlier(connection: sa.Connection, actor: str, request_id: str, operation: str) -> Change | None:
    """Returns the change that a request id has already made, waiting for one that is being made."""
    if not request_id:
        return None
    database.lock(connection, f"request {actor} {request_id}")
    row = connection.execute(sa.select(tables.requests).filter_by(actor=actor, request_id=request_id)).first()
    if row is not None and row.operation != operation:
        message = f"This request id was used for another change ({row.operation}). Give each change its own."
        raise InvalidInputError("REQUEST_ID_REUSED", message, field="request_id")
    return None if row is None else get(connection, row.change_id)


def _headers(connection: sa.Connection, query: Any) -> list[Change]:
    changes = {}
    for row in connection.execute(query):
        change = Change(change_id=row.change_id, actor=row.actor, operation=row.operation, reason=row.reason)
        change.time.FromMicroseconds(row.time)
        if row.undoes_change_id is not None:
            change.undoes_change_id = row.undoes_change_id
        for collection, created, updated, deleted in json.loads(row.counts):
            change.counts.add(collection=collection, created=created, updated=updated, deleted=deleted)
        changes[row.change_id] = change
    parents, files = tables.change_parents, tables.change_originals
    for row in connection.execute(parents.select().where(parents.c.change_id.in_(changes)).order_by(parents.c.parent)):
        if row.parent != _REFERENCE:
            changes[row.change_id].parents.append(row.parent)
    listed = sa.select(files, tables.originals.c.size_bytes).join(tables.originals).order_by(files.c.position)
    for row in connection.execute(listed.where(files.c.change_id.in_(changes))):
        changes[row.change_id].originals.add(file_name=row.file_name, sha256=row.sha256, size_bytes=row.size_bytes)
    return list(changes.values())


def get(connection: sa.Connection, change_id: int) -> Change:
    """Returns a change without its records. The caller must have every site that it touched."""
    found = _headers(connection, tables.changes.select().filter_by(change_id=change_id))
    if not found:
        raise NotFoundError("NOT_FOUND", f"There is no change {change_id} in the history.", field="change_id")
    access.require_whole_change(found[0])
    return found[0]


def at_or_under(column: Any, name: str) -> Any:
    return (column == name) | ((column > name + "/") & (column < name + "0"))  # "0" follows "/"


def version(connection: sa.Connection, name: str) -> str:
    """Identifies the state of a name's site and of the reference records, by the last change to each."""
    parents, changes, marks = tables.change_parents, tables.changes, []
    for touched in (at_or_under(parents.c.parent, names.ancestor(name, 1)), parents.c.parent == _REFERENCE):
        last = sa.select(sa.func.max(parents.c.change_id)).where(touched).scalar_subquery()
        marks.append(
            connection.execute(
                sa.select(changes.c.change_id, changes.c.time).where(changes.c.change_id == last)
            ).first()
        )
    return hashlib.sha256(repr((name, marks)).encode()).hexdigest()[:24]


def loads_of(connection: sa.Connection, **where: object) -> Iterator[tuple[int, str, Frame]]:
    """Yields the change, the parent and the records of each load."""
    table = tables.change_loads
    for row in connection.execute(table.select().filter_by(**where).order_by(table.c.parent, table.c.collection)).all():
        yield (
            row.change_id,
            row.parent,
            frame_messages.from_messages([RecordColumns.FromString(row.columns)], sys.maxsize),
        )


def _withdrawals(submittal: str) -> Any:
    """Selects the changes that took a submittal away, or put it back."""
    links = tables.change_parents
    records = tables.change_records
    of_the_submittal = sa.select(links.c.change_id).where(links.c.parent == submittal)
    is_undone = records.c.after.is_(None) | tables.changes.c.undoes_change_id.is_not(None)
    own = sa.select(records.c.change_id).join(tables.changes).where(records.c.resource == submittal, is_undone)
    return own.where(records.c.change_id.in_(of_the_submittal)).correlate(None)


def page(connection: sa.Connection, resource: str, before_id: int | None, size: int) -> list[Change]:
    """Returns the newest changes to a resource, or to anything under it, that the caller may see."""
    changes, parents, records = tables.changes, tables.change_parents, tables.change_records
    query = changes.select().order_by(changes.c.change_id.desc()).limit(size)
    if before_id is not None:
        query = query.where(changes.c.change_id < before_id)
    if resource:
        kind, parent, record_id = schema.parse_name(resource)
        access.require_read(resource)
        if kind.collection in tables.CONTAINERS:
            touches = changes.c.change_id.in_(
                sa.select(parents.c.change_id).where(at_or_under(parents.c.parent, resource))
            )
            withdraws = changes.c.change_id.in_(_withdrawals(f"{resource}-submittal"))
            query = query.where(touches | withdraws)
        else:
            loaded = loads_of(connection, parent=parent, collection=kind.collection)
            by_load = changes.c.change_id.in_([change_id for change_id, _, frame in loaded if record_id in frame.ids()])
            query = query.where(
                by_load | sa.exists().where(records.c.change_id == changes.c.change_id, records.c.resource == resource)
            )
    sites = context.caller().sites
    allowed = [] if sites is None else [at_or_under(parents.c.parent, names.site(site_id)) for site_id in sites]
    if sites is not None:
        query = query.where(changes.c.change_id.in_(sa.select(parents.c.change_id).where(sa.or_(sa.false(), *allowed))))
    found = _headers(connection, query)
    for change in found:
        access.redact(change)
    return found


def records_of(
    connection: sa.Connection, change_id: int, resource: str = ""
) -> Iterator[tuple[str, AnyRecord | None, AnyRecord | None]]:
    """Yields the name of each record in a change, with the record before and after."""
    table = tables.change_records
    query = table.select().filter_by(change_id=change_id).order_by(table.c.resource)
    for row in connection.execute(query.where(at_or_under(table.c.resource, resource)) if resource else query).all():
        parse = schema.parse_name(row.resource)[0].message.FromString
        yield (
            row.resource,
            None if row.before is None else parse(row.before),
            None if row.after is None else parse(row.after),
        )
    for _, parent, frame in loads_of(connection, change_id=change_id):
        for record_id, data in zip(frame.ids(), frame.serialised(), strict=True):
            name = frame.kind.name(parent, record_id)
            if not resource or f"{name}/".startswith(f"{resource}/"):
                yield name, None, frame.kind.message.FromString(data)


def _since(connection: sa.Connection, change: Change) -> list[sa.Row[Any]]:
    """Returns the later changes in the same places or to reference records, oldest first."""
    changes, links, parents = tables.changes, tables.change_parents, [*change.parents, _REFERENCE]
    touched = sa.select(links.c.change_id).where(links.c.parent.in_(parents), links.c.change_id > change.change_id)
    return [*connection.execute(changes.select().where(changes.c.change_id.in_(touched)).order_by(changes.c.change_id))]


def standing_since(connection: sa.Connection, change: Change) -> list[tuple[int, str]]:
    """Returns the id and operation of each later change in the same places, leaving out those that cancel."""
    standing: dict[int, str] = {}
    for row in _since(connection, change):
        if standing.pop(row.undoes_change_id, None) is None:
            standing[row.change_id] = row.operation
    return list(standing.items())


def undoing(connection: sa.Connection, change: Change) -> int | None:
    """Returns the id of the change that undid another, unless it has been undone in its turn."""
    later = _since(connection, change)
    undone = {row.undoes_change_id for row in later}
    undos = (row.change_id for row in later if row.undoes_change_id == change.change_id)
    return next((change_id for change_id in undos if change_id not in undone), None)


def original(connection: sa.Connection, change_id: int, sha256: str) -> File:
    """Returns a file that a change imported."""
    for listed in get(connection, change_id).originals:
        if listed.sha256 == sha256.lower():
            blob = sa.select(tables.originals.c.zlib_data).filter_by(sha256=listed.sha256)
            return File(listed.file_name, zlib.decompress(connection.execute(blob).scalar_one()))
    raise NotFoundError("NOT_FOUND", f"Change {change_id} imported no file with that SHA-256.", field="sha256")
