"""Records as a pandas DataFrame, whose columns follow from their kind and not from what they hold."""

from collections.abc import Sequence
from typing import Any

import pandas
from google.protobuf.descriptor import FieldDescriptor

from airledger.model import read_field
from airledger_core.records import schema

_DTYPES = {
    FieldDescriptor.TYPE_DOUBLE: "float64",
    FieldDescriptor.TYPE_INT32: "Int64",
    FieldDescriptor.TYPE_INT64: "Int64",
    FieldDescriptor.TYPE_BOOL: "boolean",
    FieldDescriptor.TYPE_STRING: "string",
    FieldDescriptor.TYPE_ENUM: "string",
    FieldDescriptor.TYPE_MESSAGE: "datetime64[us, UTC]",  # the only message that is a single leaf
}


def _column(leaf: schema.Leaf, records: Sequence[schema.AnyRecord]) -> Any:
    field = leaf.descriptor
    values = [read_field(leaf.holder(record), field.name) for record in records]
    dtype = "object" if field.is_repeated else _DTYPES.get(field.type, "object")
    return pandas.Series(values, dtype=dtype)


def frame_of(kind: schema.Kind, records: Sequence[schema.AnyRecord]) -> Any:
    return pandas.DataFrame({leaf.path: _column(leaf, records) for leaf in kind.leaves})
