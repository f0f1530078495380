"""Reverses a change, unless later changes conflict with it."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

import sqlalchemy as sa

from airledger_api.inventory.v1.change_pb2 import Change
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core.errors import RefusedError
from airledger_core.findings import error
from airledger_core.records import schema
from airledger_core.records.schema import AnyRecord
from airledger_inventory.changes import history, links, seals
from airledger_inventory.changes.workspace import Workspace, copy_of
from airledger_inventory.storage import tables
from airledger_inventory.storage.tables import CONTAINERS

# What the server derives. A later calculation does not stand in the way of undoing an import.
_DERIVED = {
    "inventories": ("revision",),
    "emissions": (
        "calculated_tons",
        "calculated_uncontrolled_tons",
        "calculated_ozone_lb_per_day",
        "create_time",
        "calculate_time",
        "update_time",
    ),
}


def _entered(record: AnyRecord | None) -> AnyRecord | None:
    if record is not None:
        record = copy_of(record)
        for field in _DERIVED.get(schema.kind_of(record).collection, ()):
            record.ClearField(field)
    return record


class _Later:
    """What has been done since a change."""

    def __init__(self, work: Workspace, change: Change) -> None:
        self._work, self._change = work, change

    @cached_property
    def _last(self) -> tuple[dict[str, tuple[int, str]], ...]:
        """By record, the last change that edited it, and the last that only calculated it."""
        edited, calculated = dict[str, tuple[int, str]](), dict[str, tuple[int, str]]()
        for change in history.standing_since(self._work.connection, self._change):
            for name, before, after in history.records_of(self._work.connection, change[0]):
                (calculated if _entered(before) == _entered(after) else edited)[name] = change
        return edited, calculated

    def has_edited(self, name: str) -> bool:
        return name in self._last[0]

    def findings(self, conflicts: list[str]) -> Iterator[Finding]:
        """Yields one finding for each change that is in the way, in the order to undo them."""
        blocked, (edited, calculated) = defaultdict(list), self._last
        for name in dict.fromkeys(conflicts):
            blocked[edited.get(name) or calculated.get(name, (0, ""))].append(name)
        for (change_id, operation), records in sorted(blocked.items(), reverse=True):
            subject = f"Change {change_id} ({operation})" if change_id else "A later change"
            others = f" and {len(records) - 1:,} more" if records[1:] else ""
            message = f"{subject} added or altered this record{others}."
            yield error("UNDO_CONFLICT", message, "Undo that change first.", resource=records[0])


def operation_for(connection: sa.Connection, change_id: int) -> str:
    """Returns what the history calls the undoing of a change. It names a submittal that goes or comes back."""
    operation = f"undo change {change_id}"
    for name in filter(seals.is_submittal, history.get(connection, change_id).parents):
        table = tables.change_records
        query = sa.select(table.c.before.is_(None)).where(table.c.change_id == change_id, table.c.resource == name)
        operation += f": {'withdraw' if connection.execute(query).scalar() else 'put back'} {seals.title(name)}"
    return operation


def undo(work: Workspace, change_id: int) -> None:
    """Puts back every record that a change touched."""
    change = history.get(work.connection, change_id)
    if seals.BY_RESTORE in change.operation:
        raise RefusedError("CANNOT_UNDO", "A restore cannot be undone. Restore a backup that holds the submittal.")
    for parent in change.parents:
        work.enter(parent)
    shelves: dict[tuple[schema.Kind, str], dict[str, tuple[AnyRecord, AnyRecord]]] = {}
    for name, before, after in history.records_of(work.connection, change_id):
        kind, parent, record_id = schema.parse_name(name)
        shelves.setdefault((kind, parent), {})[record_id] = (before, after)
    conflicts, later = [], _Later(work, change)
    for (kind, parent), records in shelves.items():
        work.claim(kind)
        work.fetch(kind, parent, records)
        for record_id, (before, after) in records.items():
            present = work.get(kind, parent, record_id)
            only_calculated = kind.collection == "emissions" and _entered(before) == _entered(after)
            if present != after if only_calculated else _entered(present) != _entered(after):
                conflicts.append(kind.name(parent, record_id))
            if before is None:
                work.delete(kind, parent, record_id)
            else:
                work.put(parent, before, record_id)
    for (kind, parent), records in shelves.items():
        conflicts += _later_uses(work, later, kind, parent, {key for key, (old, _) in records.items() if old is None})
    if conflicts:
        if undone := history.undoing(work.connection, change):
            raise RefusedError("UNDO_CONFLICT", f"Change {change_id} has been undone already, by change {undone}.")
        message = f"Later changes conflict with undoing change {change_id}."
        raise RefusedError("UNDO_CONFLICT", message, list(later.findings(conflicts)))


def _later_uses(work: Workspace, later: _Later, kind: schema.Kind, parent: str, removed: set[str]) -> list[str]:
    """Names what was built on the records that the undo removes. A site that others still use stays."""
    conflicts = []
    for record_id in removed if kind.collection in CONTAINERS else ():
        name = kind.name(parent, record_id)
        children = [child.name(name, child_id) for child, child_id in work.children(name)]
        if children and kind.collection == "sites":
            work.put(parent, work.stored(kind, parent, record_id), record_id)
        else:
            conflicts += children
    for user, user_id, _, _ in links.users(work, kind, parent, removed) if removed else ():
        # An orphan that this change gave a home becomes an orphan again.
        if later.has_edited(name := user.name(parent, user_id)):
            conflicts.append(name)
    return conflicts
