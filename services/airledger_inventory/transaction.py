"""Runs a change: checks it, then stores its records and its history in one transaction."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import sqlalchemy as sa
from google.protobuf.timestamp_pb2 import Timestamp

from airledger_api.inventory.v1.change_pb2 import Change
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core import names, schema
from airledger_core.chunks import File
from airledger_core.errors import InvalidInputError, refuse_errors
from airledger_core.schema import AnyRecord, Kind
from airledger_inventory import differences, history, links
from airledger_inventory.differences import Group
from airledger_inventory.storage import rows, tables
from airledger_inventory.storage.database import Database
from airledger_inventory.workspace import Workspace
from airledger_runtime import context

_MAX_REQUEST_ID = 128


class Intent(Protocol):
    """The fields that every request for a change has."""

    request_id: str
    reason: str
    validate_only: bool


@dataclass(frozen=True)
class Outcome:
    """What a change did, or would do."""

    change: Change
    findings: list[Finding]


def run(
    database: Database,
    intent: Intent,
    operation: str,
    edit: Callable[[Workspace], Any],
    *,
    originals: Sequence[File] = (),
    allow_orphans: bool = False,
    keep_times: bool = False,
    undoes: int | None = None,
) -> Outcome:
    """Calls `edit` on a workspace and stores the result. A repeated request id returns the first change."""
    if len(intent.request_id) > _MAX_REQUEST_ID:
        raise InvalidInputError("BAD_REQUEST_ID", f"A request id has at most {_MAX_REQUEST_ID} characters.")
    if any("\0" in text for text in (intent.request_id, intent.reason, operation, *(f.name for f in originals))):
        raise InvalidInputError("BAD_TEXT", "A request id, reason, operation or file name cannot hold a NUL.")
    actor, dry = context.caller().name, intent.validate_only
    with database.reading() if dry else database.writing() as connection:
        if not dry and (earlier := history.earlier(connection, actor, intent.request_id, operation)):
            return Outcome(earlier, [])
        work = Workspace(connection, for_writing=not dry)
        edit(work)
        now = Timestamp()
        now.FromMicroseconds(time.time_ns() // 1000)
        findings: list[Finding] = []
        groups = differences.collect(work, None if keep_times else now, findings)
        differences.guard(work, groups, may_withdraw=undoes is not None)
        findings += differences.orphans(work, groups, allowed=allow_orphans)
        refuse_errors(findings, "INVALID_RECORDS", "Nothing was changed.")
        change = Change(time=now, actor=actor, operation=operation, reason=intent.reason, undoes_change_id=undoes)
        history.summarise(change, groups, with_records=dry)
        if groups and not dry:
            for group in groups:
                _store(work, group)
            _raise_revisions(connection, change.parents)
            history.append(connection, change, groups, originals, intent.request_id)
            context.stop_if_abandoned()
    return Outcome(change, findings)


def _rewrite(work: Workspace, kind: Kind, parent: str, records: dict[str, AnyRecord], gone: list[str]) -> None:
    targets = [(schema.KINDS[collection], fields) for collection, fields in kind.links]
    columns = []
    for target, fields in targets:
        wanted = [schema.link_id(record, fields) for record in records.values()]
        distinct = set(wanted) - {""}
        work.fetch(target, parent, distinct)
        present = {target_id for target_id in distinct if work.get(target, parent, target_id) is not None}
        columns.append([target_id if target_id in present else None for target_id in wanted])
    rows.delete(work.connection, kind, parent, gone)
    linked = zip(records.items(), *columns, strict=True)
    rows.insert(work.connection, kind, parent, ((key, record, ids) for (key, record), *ids in linked))


def _store(work: Workspace, group: Group) -> None:
    """Writes a group's rows, and mends the links of the orphans that it makes or adopts."""
    kind, parent = group.kind, group.parent
    kept = {item.record_id: item.after for item in group.items if item.after is not None}
    _rewrite(work, kind, parent, kept, [item.record_id for item in group.items if item.before is not None])
    deleted = [item.record_id for item in group.items if item.after is None]
    created = {item.record_id for item in group.items if item.before is None}
    for user_kind, fields in links.links_to(kind) if deleted or created else ():
        table = tables.RECORDS[user_kind.collection]
        link = table.c[tables.link_column(fields)]
        if deleted:
            remaining = sa.select(tables.RECORDS[kind.collection].c.id).filter_by(parent=parent)
            work.connection.execute(
                table.update().where(table.c.parent == parent, link.not_in(remaining)).values({link: None})
            )
        if created:
            loose = rows.select(work.connection, user_kind, parent, link.is_(None), table.c[fields[-1]].is_not(None))
            for record_id, record in loose.items():
                if (target_id := schema.link_id(record, fields)) in created:
                    work.connection.execute(
                        table.update().filter_by(parent=parent, id=record_id).values({link: target_id})
                    )


def _raise_revisions(connection: sa.Connection, parents: Sequence[str]) -> None:
    table = tables.RECORDS["inventories"]
    for name in parents:
        if name != names.ancestor(name, 1):
            revision = sa.func.coalesce(table.c.revision, 0) + 1
            connection.execute(table.update().where(table.c.name == name).values(revision=revision))
