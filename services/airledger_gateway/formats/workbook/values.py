"""A record as a row of plain values, and the spelling of values that are not plain."""

import base64
import hashlib
import json
import math
from collections.abc import Mapping
from typing import Any

from airledger_core.records import schema
from airledger_core.records.schema import AnyRecord, Kind, Leaf
from airledger_core.rounding import plain
from airledger_gateway.formats.workbook import layout

Row = dict[str, Any]
"""Values by field path. What is unset is left out."""


def _plain_value(leaf: Leaf, value: Any) -> Any:
    if schema.is_map(leaf.descriptor):
        return dict(sorted(value.items()))
    if leaf.descriptor.is_repeated:
        return list(value)
    if leaf.descriptor.message_type is not None:
        return value.ToJsonString()
    return base64.b64encode(value).decode() if isinstance(value, bytes) else value


def row_of(record: AnyRecord) -> Row:
    values = ((leaf, leaf.get(record)) for leaf in layout.leaves(schema.kind_of(record)))
    return {leaf.path: _plain_value(leaf, value) for leaf, value in values if value is not None}


def record_of(kind: Kind, row: Row) -> AnyRecord:
    record = kind.message()
    for leaf in (leaf for leaf in layout.leaves(kind) if leaf.path in row):
        holder, name, value = leaf.holder(record), leaf.parts[-1], row[leaf.path]
        if leaf.descriptor.is_repeated:
            holder.MergeFrom(type(holder)(**{name: value}))
        elif leaf.descriptor.message_type is not None:
            getattr(holder, name).FromJsonString(value)
        else:
            setattr(
                holder, name, base64.b64decode(value) if leaf.descriptor.type == leaf.descriptor.TYPE_BYTES else value
            )
    return record


def comparable(value: Any) -> Any:
    """Leaves out what saving in a spreadsheet may alter: digits past the 15th, and the kind of line break."""
    if isinstance(value, float):
        return f"{value + 0.0:.15g}"
    if isinstance(value, list):
        return list(map(comparable, value))
    return value.replace("\r\n", "\n") if isinstance(value, str) else value


def is_same(first: Any, second: Any) -> bool:
    """Spreadsheets do not all round the 15th digit alike."""
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=1e-14)
    return bool(comparable(first) == comparable(second))


def fingerprint(row: Row | None) -> str:
    """Returns a digest of what was entered in a record, or blank for no record."""
    if row is None:
        return ""
    entered = {path: comparable(value) for path, value in row.items() if not path.startswith("calculated_")}
    return hashlib.sha256(json.dumps(entered, sort_keys=True).encode()).hexdigest()[:20]


def joined(value: list[Any] | Mapping[str, Any]) -> str:
    """Spells a list as `a; b` and a map as `a=1; b=2`, or as JSON where that would not read back the same."""
    items = list(value.items()) if isinstance(value, Mapping) else [(item,) for item in value]
    texts = [[plain(part) if isinstance(part, float) else str(part) for part in item] for item in items]
    if all(text and text == text.strip() and not set(text) & set(";=[{") for item in texts for text in item):
        return "; ".join(map("=".join, texts))
    return json.dumps(value, ensure_ascii=False)
