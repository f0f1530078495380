"""Reads the columns of a `lines` table that hold words: choices, flags, remarks and a formula's variables."""

import re
from typing import Any

from google.protobuf.descriptor import EnumDescriptor

from airledger_api.inventory.v1.emission_pb2 import Convention, DeterminationMethod
from airledger_api.inventory.v1.pollutant_pb2 import SizeFraction
from airledger_core import enums
from airledger_core.findings import quoted, warning
from airledger_gateway.formats.lines.layout import EMISSION_FLAGS, EMISSION_TEXTS
from airledger_gateway.formats.lines.plans.sheet_columns import SheetColumn
from airledger_gateway.formats.lines.rows.figures import PlanReader
from airledger_gateway.tables import numbers, vocabulary
from airledger_gateway.tables.layout import fold

_TEXTS = (*EMISSION_TEXTS, "factor_citation", "factor_id")
ROLES = (*_TEXTS, *EMISSION_FLAGS, "year", "size", "convention", "method", "factor_status", "variables")
_STATUSES = {"C": "controlled", "controlled": "controlled", "U": "uncontrolled", "uncontrolled": "uncontrolled"}
_VARIABLE = re.compile(r"\s*([A-Za-z][A-Za-z0-9]*)\s*=(.+)")
_METHOD_LETTERS = {
    "a": "ap42",
    "b": "material_balance",
    "d": "cems",
    "e": "estimate",
    "m": "measured",
    "v": "vendor",
    "f": "pems",
    "s": "calculation",
    "o": "other",
}


def _labels(enum: EnumDescriptor) -> dict[str, str]:
    return {label: label for label in enums.labels(enum).values() if label}


def _method(reader: PlanReader, cell: str) -> str | None:
    """A method changes no figure, so words that name none of the list are kept as `other`."""
    known = {fold(label): label for label in _labels(DeterminationMethod.DESCRIPTOR)}
    method = (
        known.get(fold(cell))
        or _METHOD_LETTERS.get(fold(cell))
        or next(iter(vocabulary.found_in(cell, "methods")), None)
    )
    if method is None and cell.strip().casefold() not in numbers.BLANKS:
        fix = f"For another, write one of: {', '.join(known.values())}."
        reader.remark(cell, warning("UNKNOWN_METHOD", f"The method {quoted(cell)} is kept as other.", fix))
        return "other"
    return method


def _variables(reader: PlanReader, cell: str) -> tuple[tuple[str, float], ...] | None:
    values = {}
    for part in filter(str.strip, cell.split(";")):
        match = _VARIABLE.fullmatch(part)
        if not match:
            message = f"{quoted(part)} is not a name and a value."
            raise numbers.NumberError("BAD_VARIABLES", message, "Write CaSu=2; SG=0.5.")
        values[match[1]] = float(numbers.canonical(match[2], reader.decimal_mark, reader.sheet.delimiter))
    return tuple(values.items()) or None


def _choices(reader: PlanReader, key: str, enum: EnumDescriptor) -> list[str | None]:
    words = _labels(enum)
    synonyms = {"itemized": "itemised"} if "itemised" in words else {}
    return reader.choices(key, words | synonyms, f"Use one of: {', '.join(words)}.")


def read(reader: PlanReader, column: SheetColumn) -> list[Any]:
    """Returns a value for each row, or None."""
    key, role = reader.key(column), column.role
    if role in _TEXTS:
        return [text or None for text in reader.texts(key)]
    if role == "method":
        return reader.convert(key, lambda cell: _method(reader, cell))
    if role == "variables":
        return reader.convert(key, lambda cell: _variables(reader, cell))
    if role == "factor_status":
        return reader.choices(key, _STATUSES, "Write C (net of control), U, or nothing.")
    with reader.leniently(column.role == "year" or not reader.is_strict):
        if role == "year":
            return reader.integers(key)
        if role in EMISSION_FLAGS:
            return [flag or None for flag in reader.flags(key)]
        return _choices(reader, key, SizeFraction.DESCRIPTOR if role == "size" else Convention.DESCRIPTOR)
