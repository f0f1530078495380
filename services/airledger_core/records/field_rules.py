"""Refuses impossible values, by the rules that the protos put on each field."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import cache
from typing import Any

from google.protobuf.descriptor import FieldDescriptor

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core.findings import error, quoted
from airledger_core.records import frames, schema
from airledger_core.rounding import plain

MAX_ID_LENGTH = 1000
_CONTROL = re.compile(r"[\x00-\x1f\x7f]")

Problem = tuple[str, str, str]
"""A code, a message and a fix."""


def _number_test(low: float, high: float) -> Callable[[float], Problem | None]:
    span = f"from {plain(low)} to {plain(high)}" if high < math.inf else f"of {plain(low)} or more"

    def test(value: float) -> Problem | None:
        if not math.isfinite(value):
            return "NOT_FINITE", f"{value} is not a finite number.", "Give a number, or leave it unset."
        if not low <= value <= high:
            return "OUT_OF_RANGE", f"{plain(value)} is out of range.", f"Give a value {span}."
        return None

    return test


def _is_date(text: str) -> bool:
    try:
        return date.fromisoformat(text).isoformat() == text
    except ValueError:
        return False


def _text_test(codes: list[str], is_date: bool) -> Callable[[str], Problem | None]:
    def test(text: str) -> Problem | None:
        if "\0" in text:
            return "BAD_TEXT", "The text holds a NUL character.", "Remove it."
        if codes and text not in codes:
            return "UNKNOWN_CODE", f"{quoted(text)} is not in the list.", f"Use one of: {', '.join(codes)}."
        if is_date and not _is_date(text):
            return "BAD_DATE", f"{quoted(text)} is not a date.", "Write it as YYYY-MM-DD."
        return None

    return test


@cache
def _test(field: FieldDescriptor) -> Callable[[Any], Problem | None]:
    rule = schema.rule_of(field)
    if field.enum_type is not None:
        known = field.enum_type.values_by_number
        problem = ("UNKNOWN_CODE", f"The value is not one of {field.enum_type.name}.", "Use one from the API.")
        return lambda number: None if number in known else problem
    if field.type == field.TYPE_STRING:
        return _text_test(list(rule.codes), rule.date)
    if field.type in (field.TYPE_BYTES, field.TYPE_MESSAGE):
        return lambda _: None
    return _number_test(rule.min if rule.HasField("min") else -math.inf, rule.max if rule.HasField("max") else math.inf)


@cache
def _shape(field: FieldDescriptor) -> str:
    if schema.is_map(field):
        return "map"
    if field.is_repeated:
        return "list"
    return "group" if schema.is_group(field) else "code" if schema.rule_of(field).codes else "value"


def _problems(message: Any, prefix: str = "") -> Iterator[tuple[str, Problem | None]]:
    for field, value in message.ListFields():
        shape = _shape(field)
        if shape == "value":
            if problem := _test(field)(value):
                yield prefix + field.name, problem
        elif shape == "group":
            yield from _problems(value, f"{prefix}{field.name}.")
            if not value.ByteSize():
                message.ClearField(field.name)
        elif shape == "code":
            codes = {code.casefold(): code for code in schema.rule_of(field).codes}
            setattr(message, field.name, codes.get(value.strip().casefold(), value))
            yield prefix + field.name, _test(field)(getattr(message, field.name))
        elif shape == "list":
            yield from ((prefix + field.name, _test(field)(item)) for item in value)
        else:
            key_test, value_test = map(_test, field.message_type.fields)
            yield from ((prefix + field.name, key_test(key) or value_test(value[key])) for key in value)


def _bad_id(value: str) -> Problem:
    return "BAD_ID", f"{quoted(value)} cannot be an id.", "Remove spaces at its ends, tabs and line breaks."


def _is_bad_id(value: object) -> bool:
    return isinstance(value, str) and (value != value.strip() or bool(_CONTROL.search(value)))


def _key_problems(kind: schema.Kind, record: schema.AnyRecord) -> Iterator[tuple[str, Problem]]:
    for name in kind.key:
        value = getattr(record, name)
        if not value and name not in kind.optional_key and name != "kind":
            yield name, ("MISSING_KEY", f"The {kind.label} has no {name}.", "Give one.")
        elif _is_bad_id(value):
            yield name, _bad_id(value)
    if len(kind.id_of(record)) > MAX_ID_LENGTH:
        yield kind.key[-1], ("BAD_ID", f"The key is over {MAX_ID_LENGTH} characters when escaped.", "Shorten it.")
    if "end_date" in kind.descriptor.fields_by_name and "" < record.end_date < record.start_date:
        yield "end_date", ("BAD_DATE", "The end date is before the start date.", "Correct one of them.")


def vet(record: schema.AnyRecord) -> list[Finding]:
    """Returns an error for each impossible value in a record, with its `field`.

    It also tidies the record: codes get their listed letter case, and empty groups are dropped.
    """
    problems = [*_problems(record), *_key_problems(schema.kind_of(record), record)]
    return [error(*problem, field=field) for field, problem in problems if problem]


def column_problems(frame: frames.Frame, path: str) -> dict[Any, Problem]:
    """Returns the problem with each impossible value in a column."""
    leaf, distinct = frames.leaves_by_path(frame.kind)[path], set(frame.columns[path]) - {None}
    field, test = leaf.descriptor, _test(leaf.descriptor)
    if field.is_repeated or field.enum_type is not None:
        samples = {value: _problems(frames.record_with(frame.kind, leaf, value)) for value in distinct}
        return {value: problem for value, found in samples.items() for _, problem in found if problem}
    if (
        field.type == field.TYPE_DOUBLE
        and distinct
        and not (test(min(distinct)) or test(max(distinct)) or math.isnan(sum(distinct)))
    ):
        return {}
    problems = {value: problem for value in distinct if (problem := test(value))}
    return problems | {value: _bad_id(value) for value in distinct if path in frame.kind.key and _is_bad_id(value)}


def is_clean(frame: frames.Frame, ids: Sequence[str]) -> bool:
    """Says, quickly, whether `vet` would find nothing and tidy nothing in any of a frame's records."""
    kind, leaves = frame.kind, frames.leaves_by_path(frame.kind)
    return not (
        any(None in frame.column(name) for name in kind.key if name not in kind.optional_key)
        or max(map(len, ids)) > MAX_ID_LENGTH
        or any(leaves[path].rule.output_only or column_problems(frame, path) for path in frame.columns)
        or ("end_date" in frame.columns and any(map(vet, frame.records())))
    )
