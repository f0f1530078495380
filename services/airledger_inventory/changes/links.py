"""References between records: what uses a record, cascaded deletes, and renames."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping

from airledger_core import names
from airledger_core.errors import AlreadyExistsError, InvalidInputError, RefusedError
from airledger_core.records import field_rules, schema
from airledger_core.records.schema import AnyRecord, Kind
from airledger_inventory.changes.workspace import Workspace, copy_of
from airledger_inventory.storage.tables import CONTAINERS


def links_to(target: Kind) -> list[tuple[Kind, tuple[str, ...]]]:
    """Returns each kind that can refer to `target`, with the fields by which it does."""
    return [(kind, fields) for kind in schema.KINDS.values() for to, fields in kind.links if to == target.collection]


def users(
    work: Workspace, target: Kind, parent: str, ids: Collection[str]
) -> Iterator[tuple[Kind, str, AnyRecord, tuple[str, ...]]]:
    """Yields the kind, id, record and fields of each reference to one of `ids`."""
    for kind, fields in links_to(target):
        for record_id, record in work.all(kind, parent).items():
            if schema.link_id(record, fields) in ids:
                yield kind, record_id, record, fields


def _listings(work: Workspace, target: Kind, parent: str, ids: Collection[str]) -> Iterator[tuple[Kind, str, str]]:
    """Yields the kind, id and field of each list that holds one of `ids`. Such a list is named like `*_source_ids`."""
    for kind in (kind for kind in schema.KINDS.values() if kind.depth == target.depth and len(target.key) == 1):
        for field in kind.descriptor.fields:
            if field.is_repeated and field.name.endswith(f"{target.key[0]}s"):
                for record_id, record in work.all(kind, parent).items():
                    if any(names.escape(item) in ids for item in getattr(record, field.name)):
                        yield kind, record_id, field.name


def relist(work: Workspace, target: Kind, parent: str, new_ids: Mapping[str, str]) -> None:
    """Replaces ids in the lists that hold them. A blank takes one out."""
    for kind, record_id, field in list(_listings(work, target, parent, new_ids)):
        record = copy_of(work.get(kind, parent, record_id))
        listed = getattr(record, field)
        listed[:] = filter(None, [new_ids.get(names.escape(item), item) for item in listed])
        if listed or getattr(record, target.key[0], ""):
            work.put(parent, record, record_id)
        else:  # a limit on no source at all would become one on the whole site
            work.delete(kind, parent, record_id)


def delete(work: Workspace, kind: Kind, parent: str, ids: Collection[str], *, cascade: bool) -> None:
    """Deletes records. What they hold or what refers to them goes too with `cascade`, and else stops it."""
    doomed: dict[tuple[Kind, str], set[str]] = {}
    for user_kind, record_id, _, _ in users(work, kind, parent, set(ids)):
        doomed.setdefault((user_kind, parent), set()).add(record_id)
    for name in [kind.name(parent, record_id) for record_id in ids if kind.collection in CONTAINERS]:
        for child_kind, record_id in work.children(name):
            doomed.setdefault((child_kind, name), set()).add(record_id)
    counts = Counter(user.collection.replace("_", " ") for user, _, _ in _listings(work, kind, parent, set(ids)))
    if (doomed or counts) and not cascade:
        for (user_kind, _), user_ids in doomed.items():
            counts[user_kind.collection.replace("_", " ")] += len(user_ids)
        used = ", ".join(f"{collection}: {count}" for collection, count in counts.items())
        subject = names.describe(kind.name(parent, next(iter(ids))))
        raise RefusedError("IN_USE", f"The {subject} is in use ({used}). Delete those first, or ask for a cascade.")
    relist(work, kind, parent, dict.fromkeys(ids, ""))
    for record_id in ids:
        work.delete(kind, parent, record_id)
    for (user_kind, user_parent), user_ids in doomed.items():
        delete(work, user_kind, user_parent, user_ids, cascade=True)


def _move(work: Workspace, kind: Kind, parent: str, record_id: str, moved: AnyRecord) -> str:
    """Stores a record under its changed key, and makes all that refers to it follow."""
    new_id = kind.id_of(moved)
    if new_id != record_id and work.get(kind, parent, new_id) is not None:
        subject = names.describe(kind.name(parent, new_id))
        raise AlreadyExistsError("ALREADY_EXISTS", f"There is already a {subject}. Choose another id.", field="new_id")
    work.delete(kind, parent, record_id)
    work.put(parent, moved)
    for user_kind, fields in links_to(kind) if new_id != record_id else ():
        for user_id, user in work.all(user_kind, parent).items():
            if schema.link_id(user, fields) == record_id:
                follower = copy_of(user)
                for field, key_field in zip(fields, kind.key, strict=True):
                    setattr(follower, field, getattr(moved, key_field))
                _move(work, user_kind, parent, user_id, follower)
    return new_id


def rename(work: Workspace, name: str, new_id: str) -> str:
    """Changes the last field of a record's key, and returns its new name. The agency's id stays what it was."""
    kind, parent, record_id = schema.parse_name(name)
    record, field = copy_of(work.require(name)), kind.key[-1]
    if kind.depth != schema.INVENTORY or not isinstance(getattr(record, field), str):
        raise InvalidInputError("CANNOT_RENAME", f"A {kind.label} cannot be renamed.", field="name")
    if "agency_id" in kind.descriptor.fields_by_name:
        agency_id = record.agency_id or getattr(record, field)
        record.agency_id = "" if agency_id == new_id else agency_id
    if "former_ids" in kind.descriptor.fields_by_name:
        former = dict.fromkeys((*record.former_ids, getattr(record, field)))
        record.former_ids[:] = [former_id for former_id in former if former_id != new_id]
    setattr(record, field, new_id)
    if problem := next((problem for problem in field_rules.vet(record) if problem.field == field), None):
        raise InvalidInputError(problem.code, f"{problem.message} {problem.fix}", field="new_id")
    relist(work, kind, parent, {record_id: new_id})
    return kind.name(parent, _move(work, kind, parent, record_id, record))


def move_months(work: Workspace, parent: str, old: AnyRecord, new: AnyRecord) -> None:
    """Gives an emission's months its new key. They share its key, and have no link to it."""
    kind = schema.KINDS["monthly_emissions"]
    key = schema.kind_of(old).key
    for record_id in work.ids_in_sources(kind, parent, [old.source_id]):
        month = work.get(kind, parent, record_id)
        if month is not None and all(getattr(month, field) == getattr(old, field) for field in key):
            moved = copy_of(month)
            for field in key:
                setattr(moved, field, getattr(new, field))
            work.delete(kind, parent, record_id)
            if work.get(kind, parent, kind.id_of(moved)) is None:
                work.put(parent, moved)


def move_emission(work: Workspace, name: str, process_id: str, point_id: str) -> None:
    """Gives an emission another process and point."""
    kind, parent, record_id = schema.parse_name(name)
    if kind.collection != "emissions":
        raise InvalidInputError("BAD_NAME", f"{name!r} is not the name of an emission.", field="moves")
    old = work.require(name)
    moved = copy_of(old)
    moved.process_id = process_id
    moved.point_id = point_id
    new_id = _move(work, kind, parent, record_id, moved)
    work.shelves[parent, kind].earlier[new_id] = old
    move_months(work, parent, old, moved)
