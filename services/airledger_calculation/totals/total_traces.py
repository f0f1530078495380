"""Writes out how emissions add up to a total, so that it can be redone on a calculator."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from airledger_api.inventory.v1.pollutant_pb2 import SIZE_FRACTION_PM, SIZE_FRACTION_UNSPECIFIED
from airledger_api.type.v1.trace_pb2 import Trace, TraceStep
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.equations.arrays import Floats
from airledger_core import pollutants
from airledger_core.rounding import significant as show


def _groups(evaluation: Evaluation, rows: Sequence[int], pollutant: str) -> dict[str, list[int]]:
    """Returns the rows by total: the category that was asked for, or else each size of the pollutant."""
    category, groups = evaluation.category_named(pollutant), defaultdict(list)
    for row in rows:
        item = evaluation.items[row]
        if not category:
            size = item.size if item.size != SIZE_FRACTION_PM else SIZE_FRACTION_UNSPECIFIED
            groups[pollutants.display_name(item.pollutant, size)].append(row)
        elif category in evaluation.counted_in[row]:
            groups[category].append(row)
    return groups


def _sum(label: str, values: Floats, unit: str) -> TraceStep:
    if unknown := int(np.isnan(values).sum()):
        return TraceStep(label=label, note=f"Unknown, as {unknown:,} of its {len(values):,} parts are.")
    expression = " + ".join(map(show, values)) if len(values) > 1 else ""
    return TraceStep(label=label, expression=expression, value=math.fsum(values), unit=unit)


def _steps(evaluation: Evaluation, name: str, rows: list[int]) -> Iterator[TraceStep]:
    tons, rates = evaluation.tons[rows], evaluation.ozone_lb_per_day[rows]
    yield _sum(f"{name}, annual", tons, "tons")
    if not np.isnan(rates).all():
        yield _sum(f"{name}, ozone season", rates[~(np.isnan(rates) & (tons == 0))], "lb/day")
    for field, words in (("event_tons", "events"), ("smss_tons", "scheduled maintenance")):
        given = evaluation.column(field)[rows]
        if not np.isnan(given).all():
            yield _sum(f"{name}, {words}", given[~np.isnan(given)], "tons")


def trace(evaluation: Evaluation, rows: Sequence[int], pollutant: str) -> Trace:
    """Returns the sums of the rows that match a pollutant or category. Terms are in the order of the rows."""
    groups = _groups(evaluation, rows, pollutant)
    return Trace(steps=[step for name, own in groups.items() for step in _steps(evaluation, name, own)])
