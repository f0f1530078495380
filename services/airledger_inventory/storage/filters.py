"""Turns a List filter, such as `status = active AND stack.height_ft > 50`, into SQL conditions."""

import operator
import re
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa

from airledger_core import enums, pollutants
from airledger_core.errors import InvalidInputError
from airledger_core.findings import quoted, suggest
from airledger_core.records import schema
from airledger_inventory.storage import tables

_MAX_LENGTH = 2000
_TERM = re.compile(r'\s*([\w.]+)\s*(<=|>=|!=|=|<|>|:)\s*(?:"((?:[^"\\]|\\.)*)"|([^\s"]+))(?:\s+(?i:AND)\s+(?=\S)|\s*$)')
_ORDER = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_TRUTH = {"true": True, "false": False}


def _refuse(message: str) -> InvalidInputError:
    return InvalidInputError("BAD_FILTER", message, field="filter")


def _value(leaf: schema.Leaf, text: str) -> Any:
    field = leaf.descriptor
    try:
        if field.is_repeated or field.type == field.TYPE_STRING:
            return next((code for code in leaf.rule.codes if code.casefold() == text.casefold()), text)
        if field.enum_type is not None:
            return enums.labels(field.enum_type)[enums.parse(field.enum_type, text, leaf.path)]
        if field.message_type is not None:
            moment = datetime.fromisoformat(text)
            return round(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() * 1e6)
        return _TRUTH[text.lower()] if field.type == field.TYPE_BOOL else sa.literal(float(text), sa.Double)
    except (KeyError, ValueError):
        raise _refuse(f"{quoted(text)} is not a value for {leaf.path}.") from None


def _condition(column: Any, leaf: schema.Leaf, comparison: str, text: str) -> Any:
    if comparison == ":":
        return column.is_not(None) if text == "*" else sa.cast(column, sa.Text).icontains(text, autoescape=True)
    value = _value(leaf, text) if text else None
    if value is False and not leaf.descriptor.has_presence:
        value = None
    if comparison in ("=", "!="):
        return column.is_not_distinct_from(value) if comparison == "=" else column.is_distinct_from(value)
    if value is None or isinstance(value, bool):
        raise _refuse(f"{leaf.path} {comparison} needs a number, a date or a text to compare with.")
    return _ORDER[comparison](column, value)


def conditions(kind: schema.Kind, text: str, catalog: Callable[[], pollutants.Catalog]) -> list[Any]:
    """Parses comparisons joined by AND. `:` means contains, `: *` means is set, and `= ""` means is unset."""
    if len(text) > _MAX_LENGTH or "\0" in text:
        raise _refuse(f"A filter may have at most {_MAX_LENGTH} characters, and no NUL.")
    table, leaves = tables.RECORDS[kind.collection], {leaf.path: leaf for leaf in kind.leaves}
    found, position, text = [], 0, text.strip()
    while position < len(text):
        term = _TERM.match(text, position)
        if not term:
            raise _refuse(f'Cannot read the filter at {quoted(text[position:])}. Write it like scc = "10200602".')
        path, comparison, in_quotes, bare = term.groups()
        if path not in leaves:
            raise _refuse(f"A {kind.label} has no field {quoted(path)}. {suggest(path, leaves)}".strip())
        value = bare if in_quotes is None else re.sub(r"\\(.)", r"\1", in_quotes)
        if path == "pollutant_id" and value and comparison in ("=", "!="):
            value = catalog().find(value).pollutant.pollutant_id
        found.append(_condition(table.c[leaves[path].column], leaves[path], comparison, value))
        position = term.end()
    return found
