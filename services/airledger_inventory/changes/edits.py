"""Applies a caller's writes to a workspace."""

import hashlib
from collections.abc import Sequence
from functools import lru_cache

from google.protobuf.field_mask_pb2 import FieldMask

from airledger_api.inventory.v1 import inventory_service_pb2 as api
from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_api.inventory.v1.site_pb2 import INVENTORY_KIND_ACTIVE
from airledger_core import names
from airledger_core.errors import ConflictError, InvalidInputError
from airledger_core.findings import quoted
from airledger_core.records import models, schema, yearly
from airledger_core.records.schema import AnyRecord, Kind
from airledger_inventory.changes.workspace import Workspace, copy_of

_Tree = dict[str, "_Tree"]


def etag_of(record: AnyRecord) -> str:
    return hashlib.sha256(record.SerializeToString(deterministic=True)).hexdigest()[:20]


def require_etag(name: str, record: AnyRecord, etag: str) -> None:
    if etag and etag != etag_of(record):
        message = f"The {names.title(name)} has changed since you read it. Read it again, then redo your change."
        raise ConflictError("STALE_ETAG", message, field="etag")


def normalise(work: Workspace, kind: Kind, parent: str, record: AnyRecord) -> None:
    """Puts an incoming record in its stored form: no derived fields, and the catalog's id for its pollutant."""
    record.name = record.etag = ""
    if kind.collection == "inventories":
        record.kind = record.kind or INVENTORY_KIND_ACTIVE
    if kind.collection == "pollutants" or not getattr(record, "pollutant_id", ""):
        return
    catalog = work.catalog(parent)
    given = record.pollutant_id
    match = catalog.find(given)
    if kind.collection == "emissions":
        catalog.respell(record)
    else:
        record.pollutant_id = match.pollutant.pollutant_id
    if "pollutant_id" in kind.key:
        work.former_spellings(kind, parent).restore(record, given)
    # A name that has since become ambiguous may be stored already, and must stay open to correction.
    if match.rivals and work.get(kind, parent, kind.id_of(record)) is None and (problem := catalog.problem(given)):
        raise InvalidInputError(problem.code, f"{problem.message} {problem.fix}", field="pollutant_id")


def _confirm(result: AnyRecord, given: AnyRecord) -> None:
    """A figure that is given again holds for this year, unless it comes with its own mark."""
    if not hasattr(result, "carried_over"):
        return
    if result.carried_over:
        yearly.unmark(result, set(yearly.given(given)).difference(given.carried_over))
    if isinstance(result, Emission) and given.HasField("ozone_lb_per_day"):
        result.ozone_stale = given.ozone_stale


def merged(stored: AnyRecord, incoming: AnyRecord, paths: Sequence[str]) -> AnyRecord:
    """Returns `stored` with the listed fields of `incoming`, set or not; with no list, those that are set."""
    result = copy_of(stored)
    given = copy_of(incoming)
    if paths:
        listed = _tree(tuple(paths))
        _clear(result, listed)
        _keep(given, listed)
    else:
        for leaf in schema.kind_of(stored).leaves:
            if leaf.descriptor.is_repeated and not schema.is_map(leaf.descriptor) and leaf.get(incoming):
                leaf.holder(result).ClearField(leaf.parts[-1])
    result.MergeFrom(given)  # FieldMask.MergeMessage would turn an unset optional field into a zero
    _confirm(result, given)
    if models.is_hand_edit(stored, result):
        message = f"This {schema.kind_of(stored).label} is worked out from another record's row. "
        raise InvalidInputError("DERIVED_RECORD", f"{message}Change the row, or give the emission a reported total.")
    return result


def note_restated(work: Workspace, parent: str, record_id: str, incoming: AnyRecord, paths: Sequence[str]) -> None:
    """A total that is given beside new inputs stands, even if it is the old figure."""
    if isinstance(incoming, Emission) and incoming.HasField("reported_tons") and "reported_tons" in paths:
        work.shelves[parent, schema.KINDS["emissions"]].restated.add(record_id)


@lru_cache(maxsize=256)
def _tree(paths: tuple[str, ...]) -> _Tree:
    """Nests paths by their parts. A field that is listed whole has no branches."""
    parts = [path.partition(".") for path in paths]
    return {
        name: {} if name in paths else _tree(tuple(inner for first, _, inner in parts if first == name))
        for name, _, _ in parts
    }


def _clear(message: AnyRecord, listed: _Tree) -> None:
    for name, inner in listed.items():
        if not inner:
            message.ClearField(name)
        elif message.HasField(name):
            _clear(getattr(message, name), inner)


def _keep(message: AnyRecord, listed: _Tree) -> None:
    for field, value in message.ListFields():
        inner = listed.get(field.name)
        if inner:
            _keep(value, inner)
        if inner is None or (inner and not value.ByteSize()):
            message.ClearField(field.name)


def check_paths(kind: Kind, paths: Sequence[str], field: str) -> None:
    for path in paths:
        if not FieldMask(paths=[path]).IsValidForDescriptor(kind.descriptor):
            raise InvalidInputError("UNKNOWN_FIELD", f"A {kind.label} has no field {quoted(path)}.", field=field)


def _keyed(work: Workspace, kind: Kind, parent: str, records: Sequence[AnyRecord]) -> dict[str, AnyRecord]:
    keyed: dict[str, AnyRecord] = {}
    for record in records:
        normalise(work, kind, parent, record)
        record_id = kind.id_of(record)
        if keyed.setdefault(record_id, record) is not record:
            subject = names.describe(kind.name(parent, record_id))
            raise InvalidInputError("DUPLICATE_KEY", f"The {kind.label} is given twice: {subject}. Give it once.")
    return keyed


def _write_kind(work: Workspace, write: api.Write, kind: Kind) -> None:
    parent = kind.parent_in(write.parent)
    work.claim(kind)
    paths = [path.partition(".")[2] for path in write.fields if path.startswith(kind.collection + ".")]
    check_paths(kind, paths, "fields")
    incoming = _keyed(work, kind, parent, getattr(write.records, kind.collection))
    work.fetch(kind, parent, incoming)
    if kind.collection in write.replace_collections:
        for record_id in work.all(kind, parent).keys() - incoming.keys():
            work.delete(kind, parent, record_id)
    for record_id, record in incoming.items():
        stored = work.get(kind, parent, record_id)
        if write.mode == api.WRITE_MODE_DELETE:
            work.delete(kind, parent, record_id)
        elif stored is None:
            if write.mode != api.WRITE_MODE_UPDATE_EXISTING:
                work.put(parent, record, record_id)
        elif write.mode in (api.WRITE_MODE_MERGE, api.WRITE_MODE_UPDATE_EXISTING):
            work.put(parent, merged(stored, record, paths), record_id)
            note_restated(work, parent, record_id, record, paths)
        elif write.mode != api.WRITE_MODE_CREATE_MISSING:
            work.put(parent, record, record_id)


def apply(work: Workspace, write: api.Write) -> None:
    """Applies one write."""
    schema.depth_of(write.parent)
    for collection in (*write.replace_collections, *(path.partition(".")[0] for path in write.fields)):
        schema.kind_named(collection)
    if write.HasField("expected_revision"):
        schema.parse_inventory(write.parent)
        stored = work.stored(*schema.parse_name(write.parent))
        if (stored.revision if stored else 0) != write.expected_revision:
            message = f"The {names.describe(write.parent)} has changed since it was read. Read it again, and retry."
            raise ConflictError("STALE_REVISION", message, field="expected_revision")
    for kind in schema.KINDS.values():
        if getattr(write.records, kind.collection) or kind.collection in write.replace_collections:
            _write_kind(work, write, kind)
