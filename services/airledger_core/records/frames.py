"""Records of one kind as columns: the form in which they are stored, and in which many travel fastest.

A column holds None for unset, numbers and texts as they are, an enum as its label, a time as
microseconds since 1970, and a list or map as JSON.
"""

import json
import struct
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import repeat
from typing import Any

from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.timestamp_pb2 import Timestamp
from google.protobuf.wrappers_pb2 import UInt64Value

from airledger_api.inventory.v1.records_pb2 import Records
from airledger_core import enums, names
from airledger_core.records import schema
from airledger_core.records.schema import AnyRecord, Kind, Leaf

Convert = Callable[[Any], Any]
_DOUBLE = struct.Struct("<d")


class Memo(dict[Any, Any]):
    """Applies a function once to each distinct value. `list(map(memo.__getitem__, column))` then runs at C speed."""

    def __init__(self, function: Convert) -> None:
        self._function = function

    def __missing__(self, value: Any) -> Any:
        result = self[value] = self._function(value)
        return result


def mapped(function: Convert, column: Iterable[Any]) -> list[Any]:
    """Maps a column that repeats its values."""
    return list(map(Memo(function).__getitem__, column))


def _timestamp(microseconds: int) -> Timestamp:
    seconds, rest = divmod(microseconds, 1_000_000)
    return Timestamp(seconds=seconds, nanos=rest * 1000)


def _same(value: Any) -> Any:
    return value


@cache
def converters(field: FieldDescriptor) -> tuple[Convert, Convert]:
    """Returns the functions that take a field's value to a column's, and back."""
    if schema.is_map(field):
        return lambda value: json.dumps(dict(value), sort_keys=True), json.loads
    if field.is_repeated:
        return lambda value: json.dumps(list(value)), json.loads
    if field.enum_type is not None:
        labels = enums.labels(field.enum_type)
        return labels.__getitem__, {label: number for number, label in labels.items()}.__getitem__
    if field.message_type is not None:
        return lambda value: value.ToMicroseconds(), _timestamp
    return _same, bool if field.type == field.TYPE_BOOL else _same


@cache
def leaves_by_path(kind: Kind) -> dict[str, Leaf]:
    return {leaf.path: leaf for leaf in kind.leaves}


def record_with(kind: Kind, leaf: Leaf, value: Any) -> AnyRecord:
    """Returns a record that has one field, from a column's value."""
    nested = converters(leaf.descriptor)[1](value)
    for part in reversed(leaf.parts):
        nested = {part: nested}
    return kind.message(**nested)


def _pieces(kind: Kind, leaf: Leaf, column: Sequence[Any]) -> Iterable[bytes]:
    """Serialises each value as a record with that one field."""
    if leaf.descriptor.type == FieldDescriptor.TYPE_DOUBLE and not leaf.descriptor.is_repeated:
        lead, pack = record_with(kind, leaf, 1.0).SerializeToString()[:-8], _DOUBLE.pack
        return [b"" if value is None else lead + pack(value) for value in column]
    return mapped(lambda value: b"" if value is None else record_with(kind, leaf, value).SerializeToString(), column)


@cache
def _plan(message: Any, prefix: str = "") -> dict[FieldDescriptor, tuple[str, Any]]:
    """Returns each field's path with its converter, or with the plan of its own fields."""
    return {
        field: ("", _plan(field.message_type, f"{prefix}{field.name}."))
        if schema.is_group(field)
        else (prefix + field.name, None if converters(field)[0] is _same else converters(field)[0])
        for field in message.fields
    }


@dataclass
class Frame:
    """`columns` holds a list of `rows` values for each field that is set in any record, by its path."""

    kind: Kind
    rows: int
    columns: dict[str, Sequence[Any]]

    @classmethod
    def of(cls, kind: Kind, records: Sequence[AnyRecord]) -> "Frame":
        columns = Memo(lambda _path: [None] * len(records))

        def fill(row: int, message: Any, plan: dict[FieldDescriptor, tuple[str, Any]]) -> None:
            for field, value in message.ListFields():
                path, step = plan[field]
                if path:
                    columns[path][row] = step(value) if step else value
                else:
                    fill(row, value, step)

        for row, record in enumerate(records):
            fill(row, record, _plan(kind.descriptor))
        return cls(
            kind, len(records), {path: column for path, column in columns.items() if path not in ("name", "etag")}
        )

    def column(self, path: str) -> Sequence[Any]:
        return self.columns.get(path) or [None] * self.rows

    def slice(self, start: int, stop: int) -> "Frame":
        columns = {path: column[start:stop] for path, column in self.columns.items()}
        return Frame(self.kind, len(range(self.rows)[start:stop]), columns)

    def serialised(self) -> Iterator[bytes]:
        """Yields each record's protobuf bytes. Messages laid end to end read as one, so its fields' are joined."""
        leaves = leaves_by_path(self.kind)
        pieces = [_pieces(self.kind, leaves[path], column) for path, column in self.columns.items()]
        return map(b"".join, zip(repeat(b"", self.rows), *pieces, strict=True))

    def records(self) -> list[AnyRecord]:
        return list(map(self.kind.message.FromString, self.serialised()))

    def as_records(self) -> bytes:
        """Returns the bytes of a `Records` message that holds these, without making a message of each."""
        tag = Records(**{self.kind.collection: [self.kind.message()]}).SerializeToString()[:-1]
        lead = Memo(lambda size: tag + UInt64Value(value=size).SerializeToString()[1:].ljust(1, b"\0"))
        return b"".join([lead[len(data)] + data for data in self.serialised()])

    def _spelled(self, path: str) -> list[str]:
        field = leaves_by_path(self.kind)[path].descriptor
        unset = "" if field.enum_type is not None else field.default_value
        return mapped(lambda value: names.escape(str(unset if value is None else value)), self.column(path))

    def ids(self, fields: Sequence[str] = ()) -> list[str]:
        """Returns each record's id; or with `fields` the id that it refers to by them, which may be blank."""
        parts = [self._spelled(path) for path in fields or self.kind.key]
        joined = parts[0] if len(parts) == 1 else list(map(",".join, zip(*parts, strict=True)))
        if fields:
            return [key if last else "" for key, last in zip(joined, parts[-1], strict=True)]
        return [key.rstrip(",") for key in joined]
