"""Charts, drawn as the document's own shapes."""

import math
from collections.abc import Mapping, Sequence

from airledger_core.rounding import fixed, significant
from airledger_reporting import fonts
from airledger_reporting.document import MUTED, RULE, SERIES, Box, Figure, Label, Line

WIDTH = 504.0


def ticks(largest: float) -> list[float]:
    """Returns round axis values from zero to `largest` or just past it."""
    largest = max(largest, 1e-12) if largest > 0 else 1.0
    power = 10.0 ** math.floor(math.log10(largest / 5))
    step = next(power * multiple for multiple in (1, 2, 5, 10, 20) if largest / (power * multiple) <= 5)
    return [step * number for number in range(math.ceil(largest / step - 1e-9) + 1)]


def legend(names: Sequence[str], x: float, y: float) -> list[Box | Label]:
    shapes: list[Box | Label] = []
    for number, name in enumerate(names):
        shapes += [Box(x, y - 7, 8, 8, SERIES[number % len(SERIES)]), Label(x + 12, y, name)]
        x += fonts.width(name, 8) + 28
    return shapes


def bars(description: str, labels: Sequence[str], series: Mapping[str, Sequence[float | None]], unit: str) -> Figure:
    """Draws horizontal bars: a group for each label, with a bar for each series."""
    left = min(150.0, max(fonts.width(label, 8.5) for label in labels) + 14)
    span, thickness = WIDTH - left - 62, 11 if len(series) == 1 else 9
    axis = ticks(max((value or 0 for values in series.values() for value in values), default=0))
    top, pitch = 20.0 if len(series) > 1 else 4.0, thickness * len(series) + 6
    bottom = top + pitch * len(labels)
    shapes: list[Box | Line | Label] = [*legend(list(series), left, 10)] if len(series) > 1 else []
    for value in axis:
        x = left + span * value / axis[-1]
        shapes += [
            Line([(x, top), (x, bottom)], RULE, 0.4),
            Label(x, bottom + 10, significant(value), 7.5, "middle", MUTED),
        ]
    shapes.append(Label(left + span / 2, bottom + 22, unit, 8, "middle", MUTED))
    for row, label in enumerate(labels):
        shapes.append(Label(left - 6, top + pitch * (row + 0.5) + 3, fonts.clip(label, left, 8.5), 8.5, "end"))
        for number, values in enumerate(series.values()):
            y, amount = top + pitch * row + 3 + thickness * number, values[row]
            length = span * (amount or 0) / axis[-1]
            shapes.append(Box(left, y, length, thickness - 0.5, SERIES[number % len(SERIES)]))
            shapes.append(
                Label(left + length + 4, y + thickness / 2 + 2.4, "unknown" if amount is None else fixed(amount), 7.5)
            )
    return Figure(description, WIDTH, bottom + 26, shapes)
