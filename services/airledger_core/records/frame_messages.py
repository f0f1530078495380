"""Frames to and from `RecordColumns` messages."""

import math
from array import array
from collections.abc import Iterator, Sequence
from typing import Any

from airledger_api.inventory.v1.record_columns_pb2 import FieldColumn, RecordColumns
from airledger_core.arrays import columns
from airledger_core.arrays.columns import Texts
from airledger_core.errors import InvalidInputError
from airledger_core.findings import quoted
from airledger_core.records import frames, schema
from airledger_core.records.frames import Frame
from airledger_core.records.schema import Leaf

PIECE_ROWS = 20_000
MAX_ROWS = 5_000_000


def _is_text(leaf: Leaf) -> bool:
    field = leaf.descriptor
    return field.is_repeated or field.type in (field.TYPE_STRING, field.TYPE_ENUM)


def to_message(frame: Frame) -> RecordColumns:
    message, leaves = (
        RecordColumns(collection=frame.kind.collection, row_count=frame.rows),
        frames.leaves_by_path(frame.kind),
    )
    for path, column in frame.columns.items():
        if column.count(None) == frame.rows:
            continue
        if _is_text(leaves[path]):
            texts = Texts.of(column)
            message.columns.add(
                path=path, texts=columns.text_column(Texts([text or "" for text in texts.values], texts.codes))
            )
        else:
            numbers = array("d", [math.nan if value is None else value for value in column])
            message.columns.add(path=path, numbers=columns.number_column(numbers))
    return message


def in_pieces(frame: Frame) -> Iterator[RecordColumns]:
    """Yields a frame as messages that fit a stream."""
    return (to_message(frame.slice(start, start + PIECE_ROWS)) for start in range(0, frame.rows, PIECE_ROWS))


def _values(kind: schema.Kind, leaf: Leaf, column: FieldColumn, rows: int) -> Sequence[Any]:
    field = leaf.descriptor
    if column.HasField("numbers" if _is_text(leaf) else "texts") or field.type == field.TYPE_BYTES:
        raise TypeError

    def stored(value: Any) -> Any:
        """Goes by way of a record, which refuses what the field cannot hold and gives the one stored spelling."""
        held = leaf.get(frames.record_with(kind, leaf, value))
        return None if held is None else frames.converters(field)[0](held)

    if _is_text(leaf):
        texts = columns.read_texts(column.texts, rows, leaf.path)
        plain = field.type == field.TYPE_STRING and not field.is_repeated
        distinct = [(text if plain else stored(text)) if text else None for text in texts.values]
        return list(map(distinct.__getitem__, texts.codes.tolist()))
    numbers = [
        None if value != value else value for value in columns.read_numbers(column.numbers, rows, leaf.path).tolist()
    ]
    if field.type == field.TYPE_DOUBLE:
        return numbers
    return frames.mapped(
        lambda value: None if value is None else stored(int(value) if value.is_integer() else value), numbers
    )


def from_messages(messages: Sequence[RecordColumns], most_rows: int = MAX_ROWS) -> Frame:
    """Joins one collection's pieces."""
    kind, total = schema.kind_named(messages[0].collection), 0
    leaves, joined = frames.leaves_by_path(kind), dict[str, list[Any]]()
    for message in messages:
        rows = message.row_count
        if not 0 <= rows <= most_rows - total or (rows and not message.columns):
            raise InvalidInputError(
                "BAD_COLUMN", f"Give columns, and at most {most_rows:,} rows in all.", field="row_count"
            )
        for path, column in {column.path: column for column in message.columns}.items():
            try:
                values = _values(kind, leaves[path], column, rows)
            except (KeyError, TypeError, ValueError, AttributeError, RecursionError):
                problem = (
                    f"The column {quoted(path)} is not a field of {kind.collection}, or holds what that field cannot."
                )
                raise InvalidInputError("BAD_COLUMN", problem, field="columns") from None
            joined.setdefault(path, [None] * total).extend(values)
        total += rows
        for values in joined.values():
            values.extend([None] * (total - len(values)))
    return Frame(kind, total, {path: values for path, values in joined.items() if values.count(None) < total})
