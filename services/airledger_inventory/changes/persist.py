"""Writes checked changes to the tables, and keeps the link columns true."""

from collections.abc import Collection, Sequence

import sqlalchemy as sa

from airledger_core import names
from airledger_core.records import schema
from airledger_core.records.frames import Frame
from airledger_core.records.schema import Kind
from airledger_inventory.changes import links
from airledger_inventory.changes.differences import Group
from airledger_inventory.changes.workspace import Workspace
from airledger_inventory.storage import rows, tables


def _links(work: Workspace, parent: str, frame: Frame) -> dict[str, Sequence[str | None]]:
    """Returns the link columns of records, with NULL where the target does not exist."""
    columns: dict[str, Sequence[str | None]] = {}
    for collection, fields in frame.kind.links:
        target, wanted = schema.KINDS[collection], frame.ids(fields)
        distinct = set(wanted) - {""}
        work.fetch(target, parent, distinct)
        if present := {key: key for key in distinct if work.get(target, parent, key) is not None}:
            columns[tables.link_column(fields)] = list(map(present.get, wanted))
    return columns


def adopt_orphans(connection: sa.Connection, kind: Kind, parent: str, created: Collection[str]) -> None:
    """Links the stored orphans that refer to records which now exist."""
    for user_kind, fields in links.links_to(kind) if created else ():
        table = tables.RECORDS[user_kind.collection]
        link = table.c[tables.link_column(fields)]
        ids, loose = rows.select_frame(connection, user_kind, parent, link.is_(None), table.c[fields[-1]].is_not(None))
        for record_id, target_id in zip(ids, loose.ids(fields), strict=True):
            if target_id in created:
                connection.execute(table.update().filter_by(parent=parent, id=record_id).values({link: target_id}))


def store(work: Workspace, group: Group) -> None:
    """Writes a group's rows, and mends the links of the orphans that it makes or adopts."""
    kind, parent, connection = group.kind, group.parent, work.connection
    kept = {item.record_id: item.after for item in group.items if item.after is not None}
    frame = Frame.of(kind, list(kept.values()))
    linked = _links(work, parent, frame)
    rows.delete(connection, kind, parent, [item.record_id for item in group.items if item.before is not None])
    rows.insert(connection, parent, list(kept), frame, linked)
    for user_kind, fields in links.links_to(kind) if len(kept) < len(group.items) else ():
        table = tables.RECORDS[user_kind.collection]
        link = table.c[tables.link_column(fields)]
        remaining = sa.select(tables.RECORDS[kind.collection].c.id).filter_by(parent=parent)
        connection.execute(table.update().where(table.c.parent == parent, link.not_in(remaining)).values({link: None}))
    adopt_orphans(connection, kind, parent, {item.record_id for item in group.items if item.before is None})


def raise_revisions(connection: sa.Connection, parents: Sequence[str]) -> None:
    table = tables.RECORDS["inventories"]
    for name in parents:
        if name != names.ancestor(name, 1):
            revision = sa.func.coalesce(table.c.revision, 0) + 1
            connection.execute(table.update().where(table.c.name == name).values(revision=revision))
