"""Equally long columns by name, to and from any message that has `row_count` and column fields."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from airledger_core.arrays import columns
from airledger_core.arrays.columns import Texts
from airledger_core.errors import InvalidInputError

Frame = dict[str, Any]
"""Arrays and `Texts`. A column that is left out is unknown, zero or blank throughout."""

PIECE_ROWS = 10_000
_DTYPES = {"NumberColumn": "<f8", "IntegerColumn": "<i4", "ByteColumn": "u1", "TextColumn": ""}


@cache
def dtypes(descriptor: Any) -> dict[str, str]:
    """Returns the type of each of a message's columns. That of a text column is blank."""
    return {field.name: _DTYPES[field.message_type.name] for field in descriptor.fields if field.message_type}


def length(frame: Frame) -> int:
    column = next(iter(frame.values()), ())
    return len(column.codes if isinstance(column, Texts) else column)


def take(frame: Frame, rows: Any) -> Frame:
    """Returns some rows, chosen by a slice, a mask or positions."""
    is_listed = isinstance(rows, np.ndarray) and rows.dtype.kind == "i"

    def chosen(array: Any) -> Any:
        return array.take(rows) if is_listed else array[rows]  # twice as fast as indexing

    return {
        name: Texts(column.values, chosen(column.codes)) if isinstance(column, Texts) else chosen(column)
        for name, column in frame.items()
    }


def _joined_texts(parts: Sequence[Texts]) -> Texts:
    places: dict[str, int] = {}
    codes = [np.array([places.setdefault(v, len(places)) for v in part.values], np.int32)[part.codes] for part in parts]
    return Texts(list(places), np.concatenate(codes))


def _filler(like: Any, rows: int) -> Any:
    if isinstance(like, Texts):
        return Texts([""], np.zeros(rows, np.int32))
    return np.full(rows, np.nan if like.dtype.kind == "f" else 0, like.dtype)


def join(frames: Sequence[Frame]) -> Frame:
    """Puts frames end to end. They need not have the same columns."""
    if len(frames) == 1:
        return frames[0]
    joined = {}
    for name, like in {name: column for frame in frames for name, column in frame.items()}.items():
        parts = [frame[name] if name in frame else _filler(like, length(frame)) for frame in frames]
        joined[name] = _joined_texts(parts) if isinstance(like, Texts) else np.concatenate(parts)
    return joined


def read(message: Any) -> Frame:
    """Returns the columns that a message has, as read-only arrays."""
    frame, rows = dict[str, Any](), message.row_count
    for name, dtype in dtypes(message.DESCRIPTOR).items():
        column = getattr(message, name)
        if dtype == "<i4" or (message.HasField(name) and dtype == "u1" and column.data):
            if len(data := column.data) != rows * np.dtype(dtype).itemsize:
                problem = f"The column {name} has {len(data)} bytes, which does not fit {rows} rows."
                raise InvalidInputError("BAD_COLUMN", problem, field=name)
            frame[name] = np.frombuffer(data, dtype)
        elif message.HasField(name) and dtype != "u1":
            frame[name] = (columns.read_numbers if dtype else columns.read_texts)(column, rows, name)
    return frame


def fill(message: Any, frame: Frame) -> None:
    """Puts a frame's columns in a message."""
    message.row_count, types = length(frame), dtypes(message.DESCRIPTOR)
    for name, column in frame.items():
        if isinstance(column, Texts):
            getattr(message, name).CopyFrom(columns.text_column(column))
        else:
            getattr(message, name).data = column.astype(types[name], copy=False).tobytes()


def slices(frame: Frame) -> Iterator[Frame]:
    """Yields a frame in parts that each fit one message of a stream."""
    for start in range(0, length(frame), PIECE_ROWS):
        yield take(frame, slice(start, start + PIECE_ROWS))


def add_pieces(messages: Any, fields: Mapping[str, str], frame: Frame) -> None:
    """Adds a frame to a repeated field, as messages that each have `fields` and some of the rows."""
    for part in slices(frame):
        fill(messages.add(**fields), part)


def groups(frame: Frame, keys: Any) -> Iterator[tuple[int, Frame]]:
    """Yields the rows with each value of `keys`, and the position of the first of them."""
    if not len(keys):
        return
    starts, order = np.flatnonzero(keys[1:] != keys[:-1]) + 1, None
    if len(starts) and len(np.unique(keys[np.append(0, starts)])) <= len(starts):
        order = np.argsort(keys.astype(np.uint16) if keys.max() < 1 << 16 else keys, kind="stable")
        frame, keys = take(frame, order), keys[order]
        starts = np.flatnonzero(keys[1:] != keys[:-1]) + 1
    for start, end in zip([0, *starts.tolist()], [*starts.tolist(), len(keys)], strict=True):
        yield start if order is None else int(order[start]), take(frame, slice(start, end))
