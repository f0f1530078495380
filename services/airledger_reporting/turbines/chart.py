"""Draws hourly values, their average and the limit against time, with the excess marked."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from airledger_core.rounding import significant
from airledger_core.turbines import hours
from airledger_reporting.document import ALERT, INK, MUTED, RULE, SERIES, Box, Figure, Label, Line
from airledger_reporting.drawings.charts import ticks
from airledger_reporting.turbines.unit import TITLES, Unit, units_name

_WIDTH, _LEFT, _TOP, _HEIGHT, _SPAN = 684.0, 40.0, 24.0, 130.0, 634.0
_HOURLY, _STEPS = "#B4C3D3", 900
"""Hours closer than one step are drawn as their least and greatest value, so that no peak is lost."""


def _runs(steps: Any, values: Any, reach: float) -> Iterator[list[tuple[float, float]]]:
    """Yields each unbroken run as steps and values. A run breaks where nothing is known for more than `reach`."""
    known = np.isfinite(values)
    steps, values = steps[known], values[known]
    starts = np.flatnonzero(np.diff(steps, prepend=-1))
    run: list[tuple[float, float]] = []
    extremes = (function.reduceat(values, starts).tolist() for function in (np.maximum, np.minimum))
    for step, high, low in zip(steps[starts].tolist(), *extremes, strict=True):
        if run and step - run[-1][0] > reach:
            yield run
            run = []
        run += [(step, high), (step, low)] if high != low else [(step, high)]
    if run:
        yield run


def _axes(axis: list[float], first: int, length: int) -> Iterator[Line | Label]:
    for value in axis:
        y = _TOP + _HEIGHT * (1 - value / axis[-1])
        yield Line([(_LEFT, y), (_LEFT + _SPAN, y)], RULE, 0.4)
        yield Label(_LEFT - 4, y + 2.5, significant(value), 7.5, "end", MUTED)
    every = -(-length // 7) if length < 96 else 24 * -(-length // (24 * 7))
    for offset in range(0, length, every):
        x, text = _LEFT + _SPAN * offset / length, hours.spelled(first + offset)
        yield Line([(x, _TOP + _HEIGHT), (x, _TOP + _HEIGHT + 3)], MUTED, 0.4)
        yield Label(x, _TOP + _HEIGHT + 12, text if length < 96 else text[:10], 7.5, "middle", MUTED)


def chart(unit: Unit, test: str) -> Figure:
    frame, name = unit.frame, units_name(unit.tests[test])
    value, average, limit = (frame[f"{test}_{part}"] for part in ("value", "average", "limit"))
    first = int(frame["hour"][0]) - (int(frame["hour"][0]) % 24 if frame["hour"][-1] - frame["hour"][0] > 72 else 0)
    length = int(frame["hour"][-1]) - first + 1
    steps = ((frame["hour"] - first + 0.5) * _STEPS / length).astype(np.int64)
    highest = [float(column[np.isfinite(column)].max(initial=0)) for column in (value, average, limit)]
    # One startup hour can be a hundred times the limit, and would flatten all the rest.
    axis = ticks(max(min(highest[0], 4 * highest[2]), min(highest[1], 10 * highest[2]), 1.1 * highest[2]))

    def spot(step: float, amount: float) -> tuple[float, float]:
        return _LEFT + _SPAN * step / _STEPS, _TOP + _HEIGHT * (1 - min(amount / axis[-1], 1))

    shapes: list[Box | Line | Label] = [
        Label(0, 10, f"{TITLES[test]} test, {name}", 9, bold=True),
        *_axes(axis, first, length),
    ]
    for values, color, width in ((value, _HOURLY, 0.7), (average, SERIES[0], 0.8), (limit, INK, 0.8)):
        for run in _runs(steps, values, _STEPS if values is limit else _STEPS / length + 1):
            points = [spot(*point) for point in run]
            points += [(points[0][0] + 1, points[0][1])] * (len(points) == 1)
            shapes.append(Line(points, color, width, dashed=values is limit))
    is_excess = frame["excess"] & (1 if test == "nsps" else 2) > 0
    for run in _runs(steps, np.where(is_excess, average, np.nan), 0):
        x, y = spot(*run[0])
        shapes.append(Box(x - 1.6, y - 1.6, 3.2, 3.2, ALERT, radius=1.6))
    for number, (label, color) in enumerate(
        (("Hourly", _HOURLY), ("Average", SERIES[0]), ("Limit", INK), ("Excess", ALERT))
    ):
        shapes += [Box(430 + 62 * number, 3, 8, 8, color), Label(442 + 62 * number, 10, label)]
    if highest[0] > axis[-1]:
        note = f"Higher values, up to {significant(highest[0], 4)}, are drawn at the top edge."
        shapes.append(Label(150, 10, note, 7.5, color=MUTED))
    return Figure(
        f"{unit.title}: hourly NOx, its average and the {TITLES[test]} limit", _WIDTH, _TOP + _HEIGHT + 18, shapes
    )
