"""Builds the writes that `WriteRecords` takes."""

from collections.abc import Iterable
from typing import Protocol

from airledger_api.inventory.v1 import inventory_service_pb2 as api
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_core.records import schema
from airledger_core.rpc import chunks


class Intent(Protocol):
    """The fields that every request for a change has."""

    request_id: str
    reason: str
    validate_only: bool


def records_of(items: Iterable[schema.AnyRecord]) -> Records:
    """Sorts records of any kinds into one message."""
    records = Records()
    for item in items:
        getattr(records, schema.kind_of(item).collection).append(item)
    return records


def in_pieces(writes: Iterable[api.Write]) -> list[api.Write]:
    """Divides large writes into parts that fit a stream's messages."""
    pieces = []
    for write in writes:
        for number, piece in enumerate(chunks.split(write)):
            if number:
                piece.continues = True
            pieces.append(piece)
    return pieces


def whole(pieces: Iterable[api.Write]) -> list[api.Write]:
    """Puts divided writes back together."""
    writes: list[api.Write] = []
    for piece in pieces:
        if piece.continues and writes:
            writes[-1].records.MergeFrom(piece.records)
            writes[-1].columns.extend(piece.columns)
        else:
            writes.append(piece)
    return writes
