"""Keeps the withdrawal of a submittal in the history, although a restore replaces the history."""

import sqlalchemy as sa

from airledger_api.inventory.v1.change_pb2 import Change
from airledger_core.records import schema
from airledger_core.records.schema import AnyRecord
from airledger_inventory.changes import history, past, seals
from airledger_inventory.changes.differences import Difference, Group
from airledger_inventory.changes.workspace import Workspace
from airledger_inventory.storage import tables
from airledger_runtime import context

_INVENTORIES = schema.KINDS["inventories"]
Key = tuple[str, int]
"""A submittal's name and the time of a change to it, which a restore leaves as it is."""


def _submittals(connection: sa.Connection) -> dict[Key, AnyRecord]:
    """Returns each submittal's own record, by when it was made."""
    stored = connection.execute(sa.select(tables.RECORDS["inventories"].c.name)).scalars().all()
    work = Workspace(connection, for_writing=False)
    found = {}
    for name in filter(seals.is_submittal, stored):
        made = sa.select(tables.changes.c.time).filter_by(change_id=past.making(connection, name))
        found[name, connection.execute(made).scalar() or 0] = work.stored(*schema.parse_name(name))
    return found


def _withdrawals(connection: sa.Connection) -> dict[Key, tuple[Change, AnyRecord]]:
    links = tables.change_parents
    records = tables.change_records
    is_own_deletion = (records.c.resource == links.c.parent) & records.c.after.is_(None)
    joined = links.join(records, (records.c.change_id == links.c.change_id) & is_own_deletion)
    query = sa.select(records).select_from(joined).where(links.c.parent.like("%/inventories/%-submittal"))
    found = {}
    for row in connection.execute(query).all():
        change = history.get(connection, row.change_id)
        found[row.resource, change.time.ToMicroseconds()] = (change, _INVENTORIES.message.FromString(row.before))
    return found


def _append(connection: sa.Connection, change: Change, name: str, inventory: AnyRecord) -> None:
    _, site, inventory_id = schema.parse_name(name)
    group = Group(_INVENTORIES, site, [Difference(inventory_id, inventory, None)])
    history.summarise(change, [group], (), with_records=False)
    history.append(connection, change, [group], (), (), "")


class Trail:
    """Make one before a restore."""

    def __init__(self, connection: sa.Connection) -> None:
        self._submittals = _submittals(connection)
        self._withdrawals = _withdrawals(connection)

    def put_on_record(self, connection: sa.Connection) -> None:
        """Adds to the restored history each withdrawal that it lacks, and each submittal that the restore took away."""
        for key in sorted(self._withdrawals.keys() - _withdrawals(connection).keys(), key=lambda key: key[1]):
            old, inventory = self._withdrawals[key]
            operation = old.operation
            if seals.BY_RESTORE not in operation:
                operation = f"withdraw {seals.title(key[0])} (kept by: {seals.BY_RESTORE})"
            kept = Change(time=old.time, actor=old.actor, reason=old.reason, operation=operation)
            _append(connection, kept, key[0], inventory)
        for key in sorted(self._submittals.keys() - _submittals(connection).keys()):
            change = Change(
                actor=context.caller().name, operation=f"{seals.BY_RESTORE}: withdraw {seals.title(key[0])}"
            )
            change.time.GetCurrentTime()
            _append(connection, change, key[0], self._submittals[key])
