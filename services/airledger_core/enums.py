"""Enum values as people write them: `shut_down` for OPERATING_STATUS_SHUT_DOWN."""

import re
from functools import cache

from google.protobuf.descriptor import EnumDescriptor

from airledger_core.errors import InvalidInputError
from airledger_core.findings import quoted


@cache
def labels(enum: EnumDescriptor) -> dict[int, str]:
    """Returns each value's label by its number. The unspecified value's is blank."""
    prefix = enum.values[0].name.removesuffix("UNSPECIFIED")
    return {value.number: value.name.removeprefix(prefix).lower() if value.number else "" for value in enum.values}


def _fold(text: str) -> str:
    return re.sub(r"[\W_]", "", text).casefold()


@cache
def _numbers(enum: EnumDescriptor) -> dict[str, int]:
    by_name = {_fold(value.name): value.number for value in enum.values}
    return by_name | {_fold(label): number for number, label in labels(enum).items()}


def parse(enum: EnumDescriptor, text: str, field: str = "") -> int:
    """Returns the number for a label, in any case and with any separator."""
    number = _numbers(enum).get(_fold(text))
    if number is None:
        choices = ", ".join(label for label in labels(enum).values() if label)
        message = f"{quoted(text)} is not a value of {field or enum.name}. Use one of: {choices}."
        raise InvalidInputError("UNKNOWN_CODE", message, field=field)
    return number
