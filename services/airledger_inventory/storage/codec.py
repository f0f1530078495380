"""Record messages to and from table rows."""

import json
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.timestamp_pb2 import Timestamp

from airledger_core import enums, schema

Convert = Callable[[Any], Any] | None


def _timestamp(microseconds: int) -> Timestamp:
    seconds, rest = divmod(microseconds, 1_000_000)
    return Timestamp(seconds=seconds, nanos=rest * 1000)


def converters(field: FieldDescriptor) -> tuple[Convert, Convert]:
    """Returns the functions that take a field's value to its column's and back, or None for no change."""
    if schema.is_map(field):
        return lambda value: json.dumps(dict(value), sort_keys=True), json.loads
    if field.is_repeated:
        return lambda value: json.dumps(list(value)), json.loads
    if field.enum_type is not None:
        labels = enums.labels(field.enum_type)
        return labels.__getitem__, {label: number for number, label in labels.items()}.__getitem__
    if field.message_type is not None:
        return lambda value: value.ToMicroseconds(), _timestamp
    return None, bool if field.type == field.TYPE_BOOL else None


class Codec:
    """Converts one kind of record. A row has a value for each of the kind's leaves, in their order."""

    def __init__(self, kind: schema.Kind) -> None:
        self._message = kind.message
        self._positions = {leaf.parts: position for position, leaf in enumerate(kind.leaves)}
        self._plan = self._plan_for(kind.descriptor, ())
        self._readers = [(leaf.parts[:-1], leaf.parts[-1], converters(leaf.descriptor)[1]) for leaf in kind.leaves]

    def _plan_for(self, message: Any, prefix: tuple[str, ...]) -> dict[FieldDescriptor, Any]:
        plan: dict[FieldDescriptor, Any] = {}
        for field in message.fields:
            parts = (*prefix, field.name)
            if schema.is_group(field):
                plan[field] = (None, self._plan_for(field.message_type, parts))
            elif parts in self._positions:
                plan[field] = (self._positions[parts], converters(field)[0])
        return plan

    def _fill(self, row: list[Any], message: Any, plan: dict[FieldDescriptor, Any]) -> None:
        for field, value in message.ListFields():
            position, step = plan[field]
            if position is None:
                self._fill(row, value, step)
            else:
                row[position] = step(value) if step else value

    def to_row(self, record: schema.AnyRecord) -> list[Any]:
        """Takes a record without `name` and `etag`. What is unset becomes NULL."""
        row: list[Any] = [None] * len(self._readers)
        self._fill(row, record, self._plan)
        return row

    def from_row(self, row: Sequence[Any]) -> schema.AnyRecord:
        values: dict[str, Any] = {}
        for value, reader in zip(row, self._readers, strict=False):
            if value is not None:
                groups, name, convert = reader
                holder = values
                for group in groups:
                    holder = holder.setdefault(group, {})
                holder[name] = convert(value) if convert else value
        return self._message(**values)


@cache
def codec_of(kind: schema.Kind) -> Codec:
    return Codec(kind)
