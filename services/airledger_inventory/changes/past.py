"""Reads records as they stood when a submittal was made, by taking the later changes back out of the present ones."""

import sqlalchemy as sa

from airledger_core import names
from airledger_core.records import schema
from airledger_core.records.schema import AnyRecord, Kind
from airledger_inventory.changes import history
from airledger_inventory.storage import rows, tables


def making(connection: sa.Connection, submittal: str) -> int:
    """Returns the change that made a submittal, or 0. One that was put back dates from its first making."""
    links = tables.change_parents
    changes = tables.changes
    records = tables.change_records
    query = (
        sa.select(changes.c.change_id, changes.c.undoes_change_id, records.c.before.is_(None).label("creates"))
        .select_from(changes.join(links).join(records))
        .where(links.c.parent == submittal, records.c.resource == submittal)
    )
    found = connection.execute(query).all()
    undoes = {row.change_id: row.undoes_change_id for row in found}
    change_id: int = max((row.change_id for row in found if row.creates), default=0)
    while undone := undoes.get(change_id):
        change_id = undone
    return change_id


def as_after(connection: sa.Connection, kind: Kind, name: str, change_id: int) -> list[AnyRecord]:
    """Returns the records of one kind that `name` holds or lies in, as they stood after a change."""
    links = tables.change_parents
    table = tables.change_records
    parent = kind.parent_in(name)
    is_ancestor = kind.collection in tables.CONTAINERS and kind.depth < schema.depth_of(name)
    wanted = names.ancestor(name, kind.depth + 1) if is_ancestor else kind.name(parent, "")[:-1]
    only = [tables.RECORDS[kind.collection].c.name == wanted] if is_ancestor else []
    records: dict[str, AnyRecord | None] = {**rows.select(connection, kind, parent, *only)}

    is_listed_there = links.c.parent == parent
    if kind.collection in tables.CONTAINERS:  # a change to one is listed under its own name
        is_listed_there = history.at_or_under(links.c.parent, wanted)
    later = sa.select(links.c.change_id).where(is_listed_there, links.c.change_id > change_id)
    query = table.select().where(table.c.change_id.in_(later), history.at_or_under(table.c.resource, wanted))
    versions = []
    for row in connection.execute(query):
        own_kind, _, record_id = schema.parse_name(row.resource)
        if own_kind is kind:
            versions.append((row.change_id, record_id, row.before))
    for load_id, _, frame in history.loads_of(connection, parent=parent, collection=kind.collection):
        versions += [(load_id, record_id, None) for record_id in frame.ids() if load_id > change_id]
    for _, record_id, before in sorted(versions, key=lambda version: -version[0]):
        records[record_id] = None if before is None else kind.message.FromString(before)
    return [record for _, record in sorted(records.items()) if record is not None]
