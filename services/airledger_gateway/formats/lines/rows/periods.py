"""Adds up a row's months or quarters. Twelve make a year, and a blank is zero only if the table's total says so."""

import math
from typing import NamedTuple

from airledger_core.findings import listed
from airledger_core.rounding import last_place, plain, to_decimal
from airledger_gateway.formats.lines.plans import meanings
from airledger_gateway.tables.numbers import NumberError

_NOISE_SHARE = 0.001
_MOST_ROUNDING_SHARE = 0.01


class Period(NamedTuple):
    name: str
    value: float | None
    unit: str


def _absent(periods: list[Period]) -> list[str]:
    """Returns the months, or the quarters, that do not have exactly one column."""
    names = [period.name for period in periods]
    expected = meanings.MONTHS if names[0] in meanings.MONTHS else meanings.QUARTERS
    return [name for name in expected if names.count(name) != 1]


def agrees(periods: list[Period], stated: float) -> bool:
    """Says whether a table's own total is the sum of its periods, but for rounding."""
    values = [period.value for period in periods if period.value is not None]
    rounding = (len(values) + 1) * max(last_place(plain(value)) for value in values) / 2
    allowed = max(_NOISE_SHARE * stated, min(rounding, _MOST_ROUNDING_SHARE * stated))
    return abs(math.fsum(values) - stated) <= allowed


def total(periods: list[Period], stated: float | None) -> float:
    """Returns the year's figure from a row that gives at least one period, or raises NumberError."""
    if len({period.unit for period in periods if period.value is not None}) > 1:
        raise NumberError("BAD_UNITS", "The months are in different units.", "Give them in one.")
    missing = _absent(periods)
    if not missing and (stated is None or not agrees(periods, stated)):
        missing = [period.name for period in periods if period.value is None]
    if missing:
        message = f"The row has no one figure for {listed(missing, 12)}, so its periods make no year."
        raise NumberError("INCOMPLETE_YEAR", message, "Give each, with 0 where it was idle.")
    return float(to_decimal(math.fsum(period.value or 0 for period in periods)))
