"""Charts, drawn as the document's own shapes."""

import math
from collections.abc import Iterator, Mapping, Sequence

from airledger_core.rounding import fixed, significant
from airledger_reporting.document import ALERT, MUTED, RULE, SERIES, Box, Cell, Figure, Label, Line
from airledger_reporting.render import fonts

WIDTH = 504.0
_ACROSS = 3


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


def _length(amount: float | str | None) -> float:
    return 0 if amount is None or isinstance(amount, str) else amount


def bars(
    description: str, labels: Sequence[str], series: Mapping[str, Sequence[float | str | None]], unit: str
) -> Figure:
    """Draws horizontal bars: a group for each label, with a bar for each series. Text stands in for a bar."""
    left = min(150.0, max(fonts.width(label, 8.5) for label in labels) + 14)
    span, thickness = WIDTH - left - 62, 11 if len(series) == 1 else 9
    axis = ticks(max((_length(value) for values in series.values() for value in values), default=0))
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
            length = span * _length(amount) / axis[-1]
            shapes.append(Box(left, y, length, thickness - 0.5, SERIES[number % len(SERIES)]))
            text = "unknown" if amount is None else amount if isinstance(amount, str) else fixed(amount)
            shapes.append(Label(left + length + 4, y + thickness / 2 + 2.4, text, 7.5))
    return Figure(description, WIDTH, bottom + 26, shapes)


def _trend(name: str, years: Sequence[int], values: Sequence[Cell], x: float) -> Iterator[Box | Line | Label]:
    """Draws one small chart. The line breaks at a year that is missing or unknown."""
    left, span, top, height = x + 44, WIDTH / _ACROSS - 56, 22.0, 70.0
    known = {year: value for year, value in zip(years, values, strict=True) if isinstance(value, float)}
    axis = ticks(max(known.values(), default=0))
    yield Label(left, 11, name, 8.5, bold=True)
    for tick in axis:
        y = top + height * (1 - tick / axis[-1])
        yield Line([(left, y), (left + span, y)], RULE, 0.4)
        yield Label(left - 3, y + 2.3, significant(tick), 6.5, "end", MUTED)
    across = {year: left + span * (year - years[0] + 0.5) / (years[-1] - years[0] + 1) for year in years}
    spots = {year: (across[year], top + height * (1 - value / axis[-1])) for year, value in known.items()}
    labelled = -math.inf
    for year, value in zip(years, values, strict=True):
        if across[year] - labelled > 17:
            labelled = across[year]
            yield Label(labelled, top + height + 10, str(year), 6.5, "middle", MUTED)
        if year in spots:
            yield Box(spots[year][0] - 2, spots[year][1] - 2, 4, 4, SERIES[0], radius=2)
            if year + 1 in spots:
                yield Line([spots[year], spots[year + 1]], SERIES[0], 1.3)
        elif value is None:
            yield Label(across[year], top + height - 3, "?", 8, "middle", ALERT, True)


def trends(years: Sequence[int], series: Mapping[str, Sequence[Cell]], unit: str) -> Iterator[Figure]:
    """Yields rows of small line charts, each series on its own scale from zero."""
    names = list(series)
    for start in range(0, len(names), _ACROSS):
        row = names[start : start + _ACROSS]
        shapes = [
            shape
            for number, name in enumerate(row)
            for shape in _trend(f"{name} ({unit})", years, series[name], number * WIDTH / _ACROSS)
        ]
        yield Figure(f"Trends of {', '.join(row)}", WIDTH, 108, shapes)
