"""Shortens a trace that repeats its steps for each month, and leaves out nothing that a reviewer needs."""

import calendar
import re
from collections.abc import Iterator, Sequence

from airledger_api.type.v1.trace_pb2 import TraceStep
from airledger_core.rounding import significant as show

_MONTHS = calendar.month_abbr[1:]
_NUMBER = re.compile(r"\d[\d,]*(?:\.\d+)?(?:[eE][-+]?\d+)?")
_DIGITS = 6
_NOTE = "Each as in January, with its own month's figures from above."


def _is_a_year(steps: Sequence[TraceStep]) -> bool:
    label = steps[0].label.removesuffix(f", {_MONTHS[0]}")
    return [step.label for step in steps] == [f"{label}, {month}" for month in _MONTHS]


def _brings_new_figures(year: Sequence[TraceStep], shown: Sequence[set[str]]) -> bool:
    """Says whether a month's arithmetic holds a figure, such as its weather, that is neither January's nor above."""
    january = set(_NUMBER.findall(year[0].expression))
    return any(set(_NUMBER.findall(step.expression)) - january - own for step, own in zip(year, shown, strict=True))


def _later_months(year: Sequence[TraceStep]) -> TraceStep:
    results = (
        f"{month}\N{NO-BREAK SPACE}{show(step.value, _DIGITS)}"
        for month, step in zip(_MONTHS[1:], year[1:], strict=True)
    )
    note = _NOTE if year[0].expression else ""
    return TraceStep(label="Later months", expression=";  ".join(results), unit=year[0].unit, note=note)


def shortened(steps: Sequence[TraceStep], start: int = 0) -> Iterator[TraceStep]:
    """Yields the steps from `start` on. Of twelve like ones, January's stays whole, and the others' results follow."""
    shown: list[set[str]] = [set() for _ in _MONTHS]
    position = 0
    while position < len(steps):
        year = steps[position : position + len(_MONTHS)]
        kept = covered = year[:1]
        if _is_a_year(year):
            covered = year
            kept = year if _brings_new_figures(year, shown) else [year[0], _later_months(year)]
            for step, own in zip(year, shown, strict=True):
                own.update(_NUMBER.findall(f"{step.expression} {show(step.value)}"))
        if position + len(covered) > start:
            yield from kept
        position += len(covered)
