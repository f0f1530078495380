"""The short cut for columns of new records, such as a year's first import.

Columns that are wholly valid, and that go into collections which are still empty, are checked by
their distinct values and stored without ever becoming messages. Anything else becomes messages
and takes the ordinary way, which words every finding.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import sqlalchemy as sa

from airledger_api.inventory.v1 import inventory_service_pb2 as api
from airledger_core.errors import InvalidInputError
from airledger_core.records import field_rules, frame_messages, schema
from airledger_core.records.frames import Frame
from airledger_inventory.changes import edits, persist
from airledger_inventory.changes.differences import Difference, Group
from airledger_inventory.changes.workspace import Workspace, copy_of
from airledger_inventory.storage import rows, tables

_CREATING = (api.WRITE_MODE_UNSPECIFIED, api.WRITE_MODE_PUT, api.WRITE_MODE_MERGE, api.WRITE_MODE_CREATE_MISSING)


@dataclass(frozen=True)
class Load:
    """New records of one kind, checked and ready to store."""

    parent: str
    frame: Frame
    ids: list[str]
    links: dict[str, list[str | None]]

    def sample(self) -> Group:
        """Returns its first record as a difference. What may be done to one may be done to all."""
        return Group(self.frame.kind, self.parent, [Difference(self.ids[0], None, self.frame.slice(0, 1).records()[0])])


def _frames(write: api.Write) -> list[Frame]:
    pieces = sorted(write.columns, key=lambda piece: piece.collection)
    frames = [frame_messages.from_messages(list(group)) for _, group in groupby(pieces, lambda piece: piece.collection)]
    return [frame for frame in frames if frame.rows]


def _is_normal(work: Workspace, parent: str, frame: Frame) -> bool:
    """Says whether the pollutants are all spelled as they would be stored."""
    if "pollutant_id" not in frame.columns:
        return True
    paths = [path for path in ("pollutant_id", "size", "convention") if path in frame.columns]
    distinct = set(zip(*(frame.columns[path] for path in paths), strict=True))
    for record in Frame(
        frame.kind, len(distinct), dict(zip(paths, zip(*distinct, strict=True), strict=True))
    ).records():
        stored = copy_of(record)
        try:
            edits.normalise(work, frame.kind, parent, stored)
        except InvalidInputError:
            return False
        if stored != record:
            return False
    return True


def _checked(work: Workspace, parent: str, frames: Sequence[Frame]) -> list[Load] | None:
    ids = {frame.kind.collection: frame.ids() for frame in frames}
    loads = []
    for frame in frames:
        kind, own = frame.kind, ids[frame.kind.collection]
        if not (
            kind.depth == schema.INVENTORY
            and rows.is_empty(work.connection, kind, parent)
            and len(set(own)) == len(own)
            and field_rules.is_clean(frame, own)
            and _is_normal(work, parent, frame)
        ):
            return None
        links = {}
        for collection, fields in kind.links:
            wanted = frame.ids(fields)
            if not set(wanted) <= {"", *ids.get(collection, ())}:
                return None
            if any(wanted):
                links[tables.link_column(fields)] = [key or None for key in wanted]
        loads.append(Load(parent, frame, own, links))
    return loads


def apply(work: Workspace, writes: Sequence[api.Write], *, may_load: bool) -> None:
    """Applies writes in order. A write of columns takes the short cut if no other touches its inventory's contents."""
    contents = [kind.collection for kind in schema.KINDS.values() if kind.depth == schema.INVENTORY]
    touches = Counter(
        write.parent
        for write in writes
        if write.columns or write.replace_collections or any(getattr(write.records, name) for name in contents)
    )
    for write in writes:
        frames, loads = _frames(write), None
        is_plain = write.mode in _CREATING and not write.records.ByteSize() and not write.replace_collections
        if frames and may_load and is_plain and touches[write.parent] == 1:
            loads = _checked(work, write.parent, frames)
        if loads is None:
            for frame in frames:
                getattr(write.records, frame.kind.collection).extend(frame.records())
        else:
            work.loads += loads
        edits.apply(work, write)


def store(connection: sa.Connection, loads: Sequence[Load], now_microseconds: int) -> None:
    for load in loads:
        persist.adopt_orphans(connection, load.frame.kind, load.parent, set(load.ids))
    for load in loads:
        if load.frame.kind.collection == "emissions":
            load.frame.columns["create_time"] = [now_microseconds] * load.frame.rows
        rows.insert(connection, load.parent, load.ids, load.frame, load.links)
