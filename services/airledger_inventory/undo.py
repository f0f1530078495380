"""Reverses a change, unless later changes conflict with it."""

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core import schema
from airledger_core.errors import RefusedError
from airledger_core.findings import error
from airledger_core.schema import AnyRecord
from airledger_inventory import history, links
from airledger_inventory.storage.tables import CONTAINERS
from airledger_inventory.workspace import Workspace, copy_of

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


def _conflict(name: str, message: str) -> Finding:
    return error("UNDO_CONFLICT", message, "Undo that change first.", resource=name)


def undo(work: Workspace, change_id: int) -> None:
    """Puts back every record that a change touched."""
    for parent in history.get(work.connection, change_id).parents:
        work.enter(parent)
    shelves: dict[tuple[schema.Kind, str], dict[str, tuple[AnyRecord, AnyRecord]]] = {}
    for name, before, after in history.records_of(work.connection, change_id):
        kind, parent, record_id = schema.parse_name(name)
        shelves.setdefault((kind, parent), {})[record_id] = (before, after)
    conflicts = []
    for (kind, parent), records in shelves.items():
        work.claim(kind)
        work.fetch(kind, parent, records)
        for record_id, (before, after) in records.items():
            present = work.get(kind, parent, record_id)
            only_calculated = kind.collection == "emissions" and _entered(before) == _entered(after)
            if present != after if only_calculated else _entered(present) != _entered(after):
                conflicts.append(_conflict(kind.name(parent, record_id), "A later change altered it."))
            if before is None:
                work.delete(kind, parent, record_id)
            else:
                work.put(parent, before, record_id)
    for (kind, parent), records in shelves.items():
        conflicts += _later_uses(
            work, change_id, kind, parent, {key for key, (old, _) in records.items() if old is None}
        )
    if conflicts:
        raise RefusedError("UNDO_CONFLICT", f"Later changes conflict with undoing change {change_id}.", conflicts)


def _later_uses(work: Workspace, change_id: int, kind: schema.Kind, parent: str, removed: set[str]) -> list[Finding]:
    """Finds what was built on the records that the undo removes. A site that others still use stays."""
    conflicts = []
    for record_id in removed if kind.collection in CONTAINERS else ():
        name = kind.name(parent, record_id)
        children = [child.name(name, child_id) for child, child_id in work.children(name)]
        if children and kind.collection == "sites":
            work.put(parent, work.stored(kind, parent, record_id), record_id)
        else:
            conflicts += [_conflict(child, "A later change added it to this inventory.") for child in children]
    for user, user_id, _, _ in links.users(work, kind, parent, removed) if removed else ():
        name = user.name(parent, user_id)
        # An orphan that this change gave a home becomes an orphan again.
        if history.page(work.connection, name, None, 1)[0].change_id > change_id:
            conflicts.append(_conflict(name, f"A later change made it refer to a {kind.label} that this one created."))
    return conflicts
