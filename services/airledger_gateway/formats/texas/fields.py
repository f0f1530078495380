"""Moves values between the file's text and records' fields. What has no field is carried in `attributes`."""

import re
from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from airledger_core.findings import quoted
from airledger_core.records import field_rules, schema
from airledger_core.records.schema import AnyRecord, Leaf
from airledger_gateway.formats.texas.entries import Value
from airledger_gateway.formats.texas.layout import Attribute, Layout, TableLayout, fold
from airledger_states.texas import tceq

_VALUE, _UNIT = "tceq:", "tceq-unit:"
_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([Ee][+-]?[0-9]{1,3})?")


class UnreadableError(ValueError):
    """A value does not fit its field."""


def carry(record: AnyRecord, value: Value) -> None:
    """Keeps a value as text. The second of one name is keyed `NAME|2`, and so on."""
    name, count = value.name, 1
    while _VALUE + name in record.attributes:
        count += 1
        name = f"{value.name}|{count}"
    record.attributes[_VALUE + name] = value.text
    if value.unit:
        record.attributes[_UNIT + name] = value.unit


def carried(record: AnyRecord) -> list[Value]:
    values = []
    names = [key.removeprefix(_VALUE) for key in record.attributes if key.startswith(_VALUE)]
    for name in sorted(names, key=lambda name: (name.partition("|")[0], len(name), name)):
        unit = record.attributes.get(_UNIT + name, "")
        values.append(Value(re.sub(r"\|[0-9]+$", "", name).strip(), record.attributes[_VALUE + name], unit))
    return [value for value in values if value.name]


def parsed(leaf: Leaf, text: str, layout: Layout) -> Any:
    descriptor = leaf.descriptor
    if leaf.rule.date:
        try:
            day = datetime.strptime(text, layout.date_format).date()  # noqa: DTZ007
        except ValueError:
            day = None
        if day is None or len(text) != len(day.strftime(layout.date_format)):
            example = date(2025, 12, 31).strftime(layout.date_format)
            raise UnreadableError(f"{quoted(text)} is not a date like {example}")
        return day.isoformat()
    if descriptor.type == descriptor.TYPE_STRING:
        return text
    if not _NUMBER.fullmatch(text):
        raise UnreadableError(f"{quoted(text)} is not a number")
    if descriptor.type == descriptor.TYPE_DOUBLE:
        return float(text)
    if not (float(text).is_integer() and abs(float(text)) < 2**31):
        raise UnreadableError(f"{quoted(text)} is not a whole number")
    return int(float(text))


def spelled(leaf: Leaf, value: Any, layout: Layout) -> str:
    if isinstance(value, float):
        return f"{Decimal(repr(value + 0.0)).normalize():f}"
    return date.fromisoformat(value).strftime(layout.date_format) if leaf.rule.date else str(value)


def read(record: AnyRecord, attribute: Attribute, value: Value, layout: Layout) -> None:
    """Sets a field, or raises UnreadableError and leaves the record as it was."""
    leaf = attribute.leaf
    if value.unit and attribute.units and fold(value.unit) not in map(fold, attribute.units):
        raise UnreadableError(f"the unit {quoted(value.unit)} is not {attribute.units[0]}")
    if attribute.codes and fold(value.text) not in attribute.codes:
        raise UnreadableError(f"the code {quoted(value.text)} is not known")
    result = attribute.codes[fold(value.text)] if attribute.codes else parsed(leaf, value.text, layout)
    if leaf.parts[-1] == "longitude_deg":
        result = -abs(result)  # TCEQ gives degrees west without a sign
    trial = schema.kind_of(record).message()
    setattr(leaf.holder(trial), leaf.parts[-1], result)
    for problem in field_rules.vet(trial):
        if problem.field == leaf.path:
            raise UnreadableError(problem.message.rstrip("."))
    record.MergeFrom(trial)
    if value.unit and not (attribute.units or attribute.unit_leaf):
        record.attributes[_UNIT + attribute.name] = value.unit


def read_unit(record: AnyRecord, attribute: Attribute, value: Value) -> None:
    if attribute.unit_leaf and value.unit:
        setattr(attribute.unit_leaf.holder(record), attribute.unit_leaf.parts[-1], value.unit)


def carry_unread(record: AnyRecord, attribute: Attribute, value: Value) -> None:
    carry(record, value)
    record.attributes[tceq.UNREAD + attribute.leaf.path] = f"{value.text} {value.unit}".strip()


def _written(record: AnyRecord, attribute: Attribute, layout: Layout) -> Value | None:
    value = attribute.leaf.get(record)
    own_unit = attribute.unit_leaf.get(record) if attribute.unit_leaf else None
    if value is None:
        return Value(attribute.name, "", own_unit) if own_unit else None
    if attribute.leaf.parts[-1] == "longitude_deg":
        value = abs(value)
    code = next((code for code, meaning in attribute.codes.items() if meaning == value), None)
    if code is None and attribute.codes and not isinstance(value, str):
        return None
    unit = own_unit or next(iter(attribute.units), record.attributes.get(_UNIT + attribute.name, ""))
    return Value(attribute.name, spelled(attribute.leaf, value, layout) if code is None else code, unit)


def values_of(record: AnyRecord, table: TableLayout, layout: Layout) -> Iterator[Value]:
    """Yields a record's fields, then what it carries. A field that has been set overrides a carried value."""
    given, kept = set(), carried(record)
    for attribute in table.attributes_of(record):
        value = _written(record, attribute, layout)
        if value and (value.text or all(fold(other.name) != attribute.name for other in kept)):
            given.add(attribute.name)
            yield value
    yield from (value for value in kept if fold(value.name) not in given)
