"""The backup file: gzipped JSON lines that mirror the tables of one schema revision.

The first line is the header. Each table has an object with its name and columns, then an array for
each row, with bytes in Base64. The last line has the row counts and the SHA-256 of all before it.
"""

import base64
import gzip
import hashlib
import json
import zlib
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any

from airledger_api.inventory.v1.backup_service_pb2 import BackupSummary
from airledger_core.errors import InvalidInputError, RefusedError
from airledger_core.rpc import chunks

_FORMAT, _VERSION = "airledger-backup", 1
_LONGEST_LINE = 1_500_000_000  # the databases hold 1 GB in a value
_ENCODER = json.JSONEncoder(separators=(",", ":"), default=lambda data: base64.b64encode(data).decode())

TableRows = tuple[str, Sequence[str], Iterable[Sequence[Any]]]
"""A table's name, columns and rows."""


def damaged(why: str) -> InvalidInputError:
    return InvalidInputError("BAD_BACKUP", f"The backup cannot be used: {why}. Nothing was changed.")


def _lines(summary: BackupSummary, tables: Iterable[TableRows]) -> Iterator[bytes]:
    digest = hashlib.sha256()

    def line(item: object) -> bytes:
        data = _ENCODER.encode(item).encode() + b"\n"
        digest.update(data)
        return data

    yield line({"format": _FORMAT, "version": _VERSION, "schema": summary.schema_revision, "time": summary.create_time})
    for name, columns, rows in tables:
        yield line({"table": name, "columns": columns})
        for row in rows:
            summary.row_counts[name] += 1
            yield line(tuple(row))
    yield line({"rows": dict(summary.row_counts), "sha256": digest.hexdigest()})


def write(summary: BackupSummary, tables: Iterable[TableRows]) -> Iterator[bytes]:
    """Yields the file in pieces, and counts the rows into `summary`."""
    packer, pending = zlib.compressobj(4, wbits=31), bytearray()
    for line in _lines(summary, tables):
        pending += packer.compress(line)
        while len(pending) >= chunks.PIECE_BYTES:
            yield bytes(pending[: chunks.PIECE_BYTES])
            del pending[: chunks.PIECE_BYTES]
    yield bytes(pending) + packer.flush()


def _unpacked(file: IO[bytes], longest_first: int = 1000) -> Iterator[bytes]:
    file.seek(0)
    try:
        with gzip.GzipFile(fileobj=file, mode="rb") as unpacked:
            yield unpacked.readline(longest_first)
            while line := unpacked.readline(_LONGEST_LINE):
                yield line
    except (OSError, EOFError, zlib.error):
        raise damaged("it is cut short, damaged, or not a backup") from None


def _object(line: bytes) -> dict[str, Any]:
    try:
        item = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return item if isinstance(item, dict) else {}


def verify(file: IO[bytes]) -> BackupSummary:
    """Reads the whole file, and returns its summary if it is just as it was written."""
    lines, digest = _unpacked(file), hashlib.sha256()
    last = next(lines)
    header = _object(last)
    if header.get("format") != _FORMAT:
        raise damaged("it is not an airledger backup")
    if header.get("version") != _VERSION:
        raise RefusedError("BACKUP_TOO_NEW", "The backup is from a newer airledger. Upgrade airledger.")
    for line in lines:
        digest.update(last)
        last = line
    end = _object(last)
    if end.get("sha256") != digest.hexdigest():
        raise damaged("its contents do not match its checksum")
    try:
        return BackupSummary(create_time=header["time"], schema_revision=header["schema"], row_counts=end["rows"])
    except (KeyError, TypeError, ValueError):
        raise damaged("its first or last line is incomplete") from None


def batches(file: IO[bytes]) -> Iterator[tuple[str, list[str], list[list[Any]]]]:
    """Yields a verified file's rows, a few megabytes at a time, each time with the table and its columns."""
    table: dict[str, Any] = {}
    rows, size = list[list[Any]](), 0
    for line in _unpacked(file):
        is_row = line.startswith(b"[")
        if rows and (not is_row or size > 4 * chunks.PIECE_BYTES):
            yield table["table"], table["columns"], rows
            rows, size = [], 0
        if is_row:
            rows.append(json.loads(line))
            size += len(line)
        else:
            table = _object(line)
