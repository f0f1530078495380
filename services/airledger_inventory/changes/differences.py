"""What a workspace's edits come to, and whether they may be stored."""

from collections.abc import Iterator
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

from google.protobuf.timestamp_pb2 import Timestamp

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core import names
from airledger_core.errors import RefusedError
from airledger_core.findings import error, warning
from airledger_core.records import field_rules, schema
from airledger_core.records.schema import AnyRecord, Kind
from airledger_inventory import access
from airledger_inventory.changes import links, seals
from airledger_inventory.changes.workspace import Workspace, copy_of
from airledger_inventory.storage.tables import CONTAINERS

_CALCULATED = ("calculated_tons", "calculated_uncontrolled_tons", "calculated_ozone_lb_per_day")


class Difference(NamedTuple):
    """One record before and after. None means that it does not exist."""

    record_id: str
    before: AnyRecord | None
    after: AnyRecord | None


@dataclass(frozen=True)
class Group:
    """The differences among one parent's records of one kind."""

    kind: Kind
    parent: str
    items: list[Difference]

    def name(self, item: Difference) -> str:
        return self.kind.name(self.parent, item.record_id)


def _take(target: AnyRecord, source: AnyRecord, fields: tuple[str, ...]) -> None:
    for name in fields:
        if not source.HasField(name):
            target.ClearField(name)
        elif isinstance(value := getattr(source, name), Timestamp):
            getattr(target, name).CopyFrom(value)
        else:
            setattr(target, name, value)


def _stamp(before: AnyRecord | None, after: AnyRecord, now: Timestamp) -> None:
    """Sets an emission's times from what changed in it."""
    if before is None:
        for name in ("calculate_time", "update_time"):
            after.ClearField(name)
        after.create_time.CopyFrom(now)
        return
    _take(after, before, ("create_time", "calculate_time", "update_time"))
    apart_from_results = copy_of(after)
    _take(apart_from_results, before, _CALCULATED)
    was_calculated = apart_from_results != after
    if apart_from_results != before:
        after.update_time.CopyFrom(now)
    if was_calculated:
        after.calculate_time.CopyFrom(now)


def collect(work: Workspace, now: Timestamp | None, findings: list[Finding]) -> list[Group]:
    """Returns the real changes, parents first, and adds a finding for each impossible value.

    With `now`, emissions get their times. Without, they keep those that they were put with.
    """
    groups, order = [], list(schema.KINDS.values())
    for (parent, kind), shelf in sorted(work.shelves.items(), key=lambda item: (order.index(item[0][1]), item[0][0])):
        work.fetch(kind, parent, shelf.edits)
        items = []
        for record_id, after in shelf.edits.items():
            before = shelf.stored.get(record_id)
            if after is not None and after != before:
                for finding in field_rules.vet(after):
                    finding.resource = kind.name(parent, record_id)
                    findings.append(finding)
                if kind.collection == "inventories":
                    after.revision = before.revision if before else 0
                elif kind.collection == "emissions" and now is not None:
                    _stamp(before, after, now)
            if before != after:
                items.append(Difference(record_id, before, after))
        if items:
            groups.append(Group(kind, parent, items))
    return groups


def guard(work: Workspace, groups: list[Group], *, may_withdraw: bool) -> None:
    """Refuses changes that the caller may not make, that lack a parent, or that alter a submittal."""
    for group in groups:
        is_container = group.kind.collection in CONTAINERS
        for item in group.items if is_container else group.items[:1]:
            name = group.name(item)
            access.require_write(name)
            inventory = names.ancestor(name, 2)
            if seals.is_submittal(inventory):
                key = schema.parse_name(inventory)
                if work.stored(*key) is not None and not (may_withdraw and work.get(*key) is None):
                    message = "A submittal cannot change. To withdraw it whole, undo the change that made it."
                    raise RefusedError("SUBMITTAL_FROZEN", message)
            if is_container and item.after is None and any(work.children(name)):
                raise RefusedError("IN_USE", f"The {names.describe(name)} still holds records. Delete those first.")
        if group.parent and any(item.after is not None for item in group.items):
            work.require(group.parent)


def _dangling(work: Workspace, group: Group) -> Iterator[tuple[str, str, str]]:
    """Yields the record, the field and the missing target of each reference that the group breaks."""
    for collection, fields in group.kind.links:
        target, reference = schema.KINDS[collection], attrgetter(*fields)
        # An orphan that was stored before may still be edited.
        wanted = [
            (item, target_id)
            for item in group.items
            if item.after is not None
            and (item.before is None or reference(item.after) != reference(item.before))
            and (target_id := schema.link_id(item.after, fields))
        ]
        work.fetch(target, group.parent, {target_id for _, target_id in wanted})
        for item, target_id in wanted:
            if work.get(target, group.parent, target_id) is None:
                yield group.name(item), fields[-1], target.name(group.parent, target_id)
    if deleted := {item.record_id for item in group.items if item.after is None}:
        for kind, record_id, record, fields in links.users(work, group.kind, group.parent, deleted):
            missing = group.kind.name(group.parent, schema.link_id(record, fields))
            yield kind.name(group.parent, record_id), fields[-1], missing


def orphans(work: Workspace, groups: list[Group], *, allowed: bool) -> list[Finding]:
    """Returns a finding for each record that would refer to something that does not exist."""
    report = warning if allowed else error
    fix = "Create it, or correct the reference."
    return [
        report(
            "ORPHAN", f"It refers to {names.describe(missing)}, which does not exist.", fix, resource=name, field=field
        )
        for name, field, missing in dict.fromkeys(item for group in groups for item in _dangling(work, group))
    ]
