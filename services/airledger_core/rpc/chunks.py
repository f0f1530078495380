"""Carries large messages and files over streams, under gRPC's 4 MB limit.

A stream holds pieces of one message. Merging the pieces in order, as any protobuf library does,
gives the message back.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

from google.protobuf.message import Message

from airledger_api.type.v1.file_pb2 import FilePart
from airledger_core.errors import InvalidInputError

PIECE_BYTES = 1 << 20
M = TypeVar("M", bound=Message)


def _runs(items: Any) -> Iterator[Any]:
    start = size = 0
    for position, item in enumerate(items):
        item_size = item.ByteSize() + 8
        if size and size + item_size > PIECE_BYTES:
            yield items[start:position]
            start, size = position, 0
        size += item_size
    yield items[start:]


def split(message: M) -> Iterator[M]:
    """Yields pieces of about 1 MB. The first has the plain fields; an item of a list is never divided."""
    if message.ByteSize() <= PIECE_BYTES:
        yield message
        return
    make = type(message)
    nested = [(f, v) for f, v in message.ListFields() if f.message_type and not f.message_type.GetOptions().map_entry]
    divided = {field.name for field, _ in nested}
    yield make(**{field.name: value for field, value in message.ListFields() if field.name not in divided})
    for field, value in nested:
        for piece in _runs(value) if field.is_repeated else split(value):
            yield make(**{field.name: piece})


def join(pieces: Iterable[M], into: M) -> M:
    for piece in pieces:
        into.MergeFrom(piece)
    return into


@dataclass(frozen=True)
class File:
    """A whole file in memory."""

    name: str
    data: bytes
    media_type: str = ""

    @property
    def extension(self) -> str:
        """The lower-case extension, without its dot."""
        return self.name.rpartition(".")[2].lower() if "." in self.name else ""

    def parts(self) -> list[FilePart]:
        first = FilePart(name=self.name or "file", media_type=self.media_type, data=self.data[:PIECE_BYTES])
        starts = range(PIECE_BYTES, len(self.data), PIECE_BYTES)
        return [first, *(FilePart(data=self.data[start : start + PIECE_BYTES]) for start in starts)]


def files_from(parts: Iterable[FilePart]) -> list[File]:
    """Puts files back together from their parts."""
    groups: list[list[FilePart]] = []
    for part in parts:
        if part.name:
            groups.append([])
        elif not groups:
            raise InvalidInputError("UNNAMED_FILE", "The first part of a file must have its name.", field="parts")
        groups[-1].append(part)
    return [File(group[0].name, b"".join(part.data for part in group), group[0].media_type) for group in groups]
