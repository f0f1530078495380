"""What the digits of a TCEQ contaminant code say. The catalog needs this, as it knows pollutants by their codes.

A code that begins with 1 is a species in total particulate. Its twin, which begins with 2, is that species in PM10.
"""

import re

from airledger_api.inventory.v1.pollutant_pb2 import (
    SIZE_FRACTION_PM,
    SIZE_FRACTION_PM10,
    SIZE_FRACTION_UNSPECIFIED,
    SizeFraction,
)

_SIZE_BY_FIRST_DIGIT = {"1": SIZE_FRACTION_PM, "2": SIZE_FRACTION_PM10}


def is_code(text: str) -> bool:
    return bool(re.fullmatch(r"[0-9]{5}", text))


def size_of(code: str) -> SizeFraction.ValueType:
    """Returns the particulate size that a code stands for. Any other code has none."""
    return _SIZE_BY_FIRST_DIGIT.get(code[:1], SIZE_FRACTION_UNSPECIFIED)


def in_total_pm(code: str) -> str:
    """Returns the code of a particulate species in total particulate: 14310 for 24310."""
    return f"1{code[1:]}"


def in_pm10(code: str) -> str:
    """Returns the code of a particulate species in PM10: 24310 for 14310."""
    return f"2{code[1:]}"
