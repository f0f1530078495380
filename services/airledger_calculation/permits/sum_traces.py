"""Traces of sums."""

import math
from collections.abc import Iterable

from airledger_api.calculation.v1.permit_service_pb2 import LimitComparison
from airledger_api.type.v1.trace_pb2 import Trace
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.equations.arrays import Floats
from airledger_calculation.estimates.batches import known
from airledger_calculation.permits.coverage import Part
from airledger_core import names
from airledger_core.rounding import significant as show


def of_parts(evaluation: Evaluation, parts: Iterable[Part], tons: Floats) -> Trace:
    """Returns a step for each part."""
    trace = Trace()
    for part in parts:
        value = tons[part.row] * part.weight
        arithmetic = "" if part.weight == 1 or math.isnan(value) else f"{show(tons[part.row])} × {show(part.weight)}"
        label = names.describe(evaluation.name(part.row)) + (f", at {part.point}" if arithmetic and part.point else "")
        trace.steps.add(label=label, expression=arithmetic, value=known(value), unit="tons")
    return trace


def closed(trace: Trace, comparison: LimitComparison) -> Trace:
    """Adds the sum of a trace's steps, and the headroom."""
    if not comparison.HasField("actual"):
        trace.steps.add(label="Total", unit=comparison.unit, note="Unknown, as a part of it is.")
        return trace
    terms = " + ".join(show(step.value) for step in trace.steps) if len(trace.steps) > 1 else ""
    trace.steps.add(label="Total", expression=terms, value=comparison.actual, unit=comparison.unit)
    if comparison.HasField("headroom"):
        arithmetic, note = f"{show(comparison.allowable)} - {show(comparison.actual)}", "The limit less the total."
        trace.steps.add(
            label="Headroom", expression=arithmetic, value=comparison.headroom, unit=comparison.unit, note=note
        )
    return trace
