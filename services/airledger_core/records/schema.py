"""The kinds of record, read from the protos. Tables, methods and workbooks all follow from these."""

import re
from collections.abc import Container
from dataclasses import dataclass
from functools import cache, cached_property
from operator import attrgetter, call
from typing import Any, cast

from google.protobuf import message_factory
from google.protobuf.descriptor import Descriptor, FieldDescriptor
from google.protobuf.message import Message

from airledger_api.inventory.v1.records_pb2 import Record, Records
from airledger_api.type.v1 import annotations_pb2
from airledger_core import enums, names
from airledger_core.errors import InvalidInputError
from airledger_core.findings import quoted

AnyRecord = Any
"""A record message of a kind that is known only at run time."""

LEDGER, SITE, INVENTORY = range(3)
TIMESTAMP = "google.protobuf.Timestamp"
_INVENTORY_NAME = re.compile(r"sites/[^/]+/inventories/(?P<year>\d{4})(?:-(?P<kind>download|submittal))?")


def rule_of(field: FieldDescriptor) -> annotations_pb2.FieldRule:
    return field.GetOptions().Extensions[annotations_pb2.rule]


def optional(message: Any, field: str) -> Any:
    """Returns an optional field's value, or None where it is unset."""
    return getattr(message, field) if message.HasField(field) else None


def set_fields(message: Any, fields: Container[str]) -> dict[str, Any]:
    """Returns the values of those of some fields that are set, by name."""
    return {field.name: value for field, value in message.ListFields() if field.name in fields}


def is_map(field: FieldDescriptor) -> bool:
    return field.message_type is not None and field.message_type.GetOptions().map_entry


def is_group(field: FieldDescriptor) -> bool:
    """Says whether a field is a nested message whose own fields are the leaves."""
    return field.message_type is not None and not field.is_repeated and field.message_type.full_name != TIMESTAMP


@dataclass(frozen=True)
class Leaf:
    """A field that holds a value, however deep in its record: `stack.height_ft`."""

    parts: tuple[str, ...]
    descriptor: FieldDescriptor

    @cached_property
    def path(self) -> str:
        return ".".join(self.parts)

    @cached_property
    def column(self) -> str:
        return "_".join(self.parts)

    @cached_property
    def rule(self) -> annotations_pb2.FieldRule:
        return rule_of(self.descriptor)

    def holder(self, record: Message) -> Any:
        """Returns the message that has this field."""
        for part in self.parts[:-1]:
            record = getattr(record, part)
        return record

    def get(self, record: Message) -> Any:
        """Returns the value, or None where it is unset, blank or empty."""
        holder, name = self.holder(record), self.parts[-1]
        if self.descriptor.has_presence:
            return getattr(holder, name) if holder.HasField(name) else None
        return getattr(holder, name) or None


@cache
def leaves(message: Descriptor, prefix: tuple[str, ...] = ()) -> tuple[Leaf, ...]:
    """Returns a message's leaves in the order of its fields."""
    found: list[Leaf] = []
    for field in message.fields:
        parts = (*prefix, field.name)
        found.extend(leaves(field.message_type, parts) if is_group(field) else [Leaf(parts, field)])
    return tuple(found)


class Kind:
    """One kind of record: its key, its parent and what it refers to."""

    def __init__(self, field: FieldDescriptor) -> None:
        self.descriptor = cast(Descriptor, field.message_type)
        options = self.descriptor.GetOptions().Extensions[annotations_pb2.record]
        self.message: type[AnyRecord] = message_factory.GetMessageClass(self.descriptor)
        self.collection: str = field.name
        self.segment: str = field.camelcase_name
        self.singular: str = Record.DESCRIPTOR.fields_by_number[field.number].name
        self.label = self.singular.replace("_", " ")
        self.depth: int = options.scope - 1
        """How many ancestors its name has: LEDGER, SITE or INVENTORY."""
        self.key: tuple[str, ...] = tuple(options.key)
        self.optional_key = frozenset(options.optional_key)
        self.links = tuple((link.collection, tuple(link.fields)) for link in options.links)
        """What it refers to: a collection, and the fields that hold the key."""
        self.model_table: str = options.model_table
        """For the inputs of a source model, the name of its table."""
        self.process_noun: str = options.process_noun
        """For a sheet's row that has a process, the word that begins the process's id."""
        self.signs = tuple(frozenset(sign.split("+")) for sign in options.signs)
        self._key_values = attrgetter(*self.key, self.key[0])
        self._spell = [_speller(self.descriptor.fields_by_name[name]) for name in self.key]

    def __repr__(self) -> str:
        return f"Kind({self.collection})"

    @cached_property
    def leaves(self) -> tuple[Leaf, ...]:
        """Every stored field: all but `name` and `etag`, which are derived."""
        return tuple(leaf for leaf in leaves(self.descriptor) if leaf.path not in ("name", "etag"))

    def id_of(self, record: AnyRecord) -> str:
        """Returns the last segment of the record's name."""
        values = map(call, self._spell, self._key_values(record))
        if self.collection == "inventories":
            return names.inventory_id(record.year, list(values)[1])
        return names.join_key(values)

    def name(self, parent: str, record_id: str) -> str:
        return f"{parent}/{self.segment}/{record_id}".lstrip("/")

    def name_of(self, parent: str, record: AnyRecord) -> str:
        return self.name(parent, self.id_of(record))

    def parent_in(self, name: str) -> str:
        """Returns where records of this kind go, given that place or any name below it."""
        parent = names.ancestor(name, self.depth)
        if depth_of(parent) != self.depth:
            wanted = "a site" if self.depth == SITE else "an inventory"
            message = f"{self.collection} belong to {wanted}, and {quoted(name)} is not one."
            raise InvalidInputError("BAD_NAME", message, field="parent")
        return parent


def _speller(field: FieldDescriptor) -> Any:
    if field.enum_type is None:
        return str
    labels = enums.labels(field.enum_type)
    return lambda number: labels.get(number, str(number))


KINDS = {field.name: Kind(field) for field in Records.DESCRIPTOR.fields}
"""By collection, with each kind after those that it refers to."""
_BY_SEGMENT = {kind.segment: kind for kind in KINDS.values()}
_BY_MESSAGE = {kind.descriptor.full_name: kind for kind in KINDS.values()}


def kind_named(collection: str) -> Kind:
    if collection not in KINDS:
        message = f"There is no collection {quoted(collection)}. Use one of: {', '.join(KINDS)}."
        raise InvalidInputError("UNKNOWN_COLLECTION", message)
    return KINDS[collection]


def kind_of(record: Message | type[Message]) -> Kind:
    return _BY_MESSAGE[record.DESCRIPTOR.full_name]


def link_id(record: AnyRecord, fields: tuple[str, ...]) -> str:
    """Returns the id that a record refers to by `fields`, or blank if it refers to nothing."""
    return names.join_key([getattr(record, name) for name in fields]) if getattr(record, fields[-1]) else ""


def depth_of(parent: str) -> int:
    """Says whether a name is the ledger (blank), a site or an inventory."""
    parts = parent.split("/") if parent else []
    if len(parts) % 2 or parts[::2] != ["sites", "inventories"][: len(parts) // 2] or not all(parts):
        message = f"{quoted(parent)} is not a site's or an inventory's name. Write it like sites/S/inventories/2025."
        raise InvalidInputError("BAD_NAME", message, field="parent")
    return len(parts) // 2


def parse_inventory(name: str) -> tuple[str, int, str]:
    """Returns an inventory name's site id, year and kind."""
    match = _INVENTORY_NAME.fullmatch(name)
    if not match:
        message = f"{quoted(name)} is not an inventory's name. Write it like sites/JE0040F/inventories/2025."
        raise InvalidInputError("BAD_NAME", message, field="inventory")
    return names.site_id_of(name), int(match["year"]), match["kind"] or "active"


def parse_name(name: str) -> tuple[Kind, str, str]:
    """Returns a record name's kind, parent and id."""
    *ancestors, segment, record_id = ["", *name.split("/")]
    kind, parent = _BY_SEGMENT.get(segment), "/".join(ancestors[1:])
    if kind is None or not record_id or depth_of(parent) != kind.depth:
        message = f"{quoted(name)} is not a record's name. Write it like sites/S/inventories/2025/sources/B1."
        raise InvalidInputError("BAD_NAME", message, field="name")
    return kind, parent, record_id
