"""The inputs of an inventory's estimates, gathered a field at a time, which is much quicker than by emission."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from operator import attrgetter, methodcaller
from typing import Any

import numpy as np

from airledger_api.inventory.v1.emission_pb2 import FACTOR_STATUS_CONTROLLED, Emission, EmissionFactor
from airledger_api.inventory.v1.process_pb2 import ActivityData
from airledger_calculation.equations import formula
from airledger_calculation.equations.arrays import Floats, Integers
from airledger_calculation.estimates import batches
from airledger_calculation.estimates.estimate import estimate
from airledger_calculation.estimates.lines import Lines
from airledger_core import estimate_inputs, printed_numbers
from airledger_core.arrays.columns import Texts
from airledger_core.records.snapshot import Snapshot


def numbers_of(messages: Sequence[Any], field: str) -> Floats:
    """Returns an optional number of every message, with NaN where it is unset."""
    is_set = np.fromiter(map(methodcaller("HasField", field), messages), bool, len(messages))
    if not is_set.any():
        return np.full(len(messages), math.nan)
    values = np.fromiter(map(attrgetter(field), messages), float, len(messages))
    return np.where(is_set, values, math.nan)


def _activities(snapshot: Snapshot, emissions: Sequence[Emission]) -> tuple[list[ActivityData], Integers]:
    """Returns the distinct activity messages, and each emission's position among them.

    The emissions of a process mostly share one message, which is then read only once.
    """
    each = list(map(snapshot.activity_of, emissions))
    distinct = {id(activity): activity for activity in each}
    positions = {key: position for position, key in enumerate(distinct)}
    return list(distinct.values()), np.fromiter(map(positions.__getitem__, map(id, each)), np.intp, len(each))


def _sparse_columns(by_row: Mapping[int, Mapping[Any, float]], keys: Sequence[Any], rows: int) -> dict[Any, Floats]:
    """Returns a column for each key, from the values that a few rows have."""
    columns = {key: np.full(rows, math.nan) for key in keys}
    for row, values in by_row.items():
        for key, value in values.items():
            columns[key][row] = value
    return columns


def _devices(emissions: Sequence[Emission]) -> list[Floats]:
    """Returns a column of efficiencies for each place in the series of devices."""
    series = map(attrgetter("control_pcts"), emissions)
    by_row = {row: dict(enumerate(percents)) for row, percents in enumerate(series) if percents}
    most_devices = max(map(len, by_row.values()), default=0)
    batches.within_limits(devices=most_devices)
    return list(_sparse_columns(by_row, range(most_devices), len(emissions)).values())


def _variables(factors: Sequence[EmissionFactor], formulas: Texts) -> dict[str, Floats]:
    by_row = {row: dict(factor.variables) for row, factor in enumerate(factors) if formulas[row]}
    names = sorted({name for values in by_row.values() for name in values})
    batches.within_limits(variables=len(names))
    return _sparse_columns(by_row, names, len(factors))


def _is_read_as_print(text: str) -> bool:
    try:
        return printed_numbers.read(text).text != printed_numbers.retyped(text)
    except printed_numbers.UnclearError:
        return True


def as_submitted(lines: Lines, sent_uncontrolled_tons: Floats, sent_tons: Floats) -> Lines:
    """Returns the lines of a submittal that has no seal, with each formula read as the first release read it.

    That is as arithmetic, unless the results that were stored with the submittal show otherwise.
    """
    formulas = lines.factor_formula
    is_printed = np.array([_is_read_as_print(text) for text in formulas.values], bool).take(formulas.codes)
    if not is_printed.any():
        return lines
    now = estimate(lines)
    agrees = np.isclose(now.uncontrolled_tons, sent_uncontrolled_tons, atol=0)
    agrees |= np.isclose(now.calculated_tons, sent_tons, atol=0)
    was_arithmetic = is_printed & ~agrees
    texts = [
        formula.as_bare_arithmetic(formulas[row]) if old else formulas[row] for row, old in enumerate(was_arithmetic)
    ]
    return replace(lines, factor_formula=Texts.of(texts))


def lines_of(snapshot: Snapshot, emissions: Sequence[Emission]) -> Lines:
    factors = list(map(attrgetter("factor"), emissions))
    activities, activity_positions = _activities(snapshot, emissions)
    every_row = slice(None)
    # By the first part of an input's path: the messages that hold it, and which of them is each emission's.
    holders: dict[str, tuple[Sequence[Any], Integers | slice]] = {
        "": (emissions, every_row),
        "factor": (factors, every_row),
        "activity": (activities, activity_positions),
    }
    columns: dict[str, Any] = {}
    for name, item in (estimate_inputs.NUMBERS | estimate_inputs.TEXTS).items():
        holder, _, field = item.path.rpartition(".")
        messages, positions = holders[holder]
        if item.kind == "number":
            columns[name] = numbers_of(messages, field)[positions]
        else:
            texts = Texts.of(list(map(attrgetter(field), messages)))
            columns[name] = Texts(texts.values, texts.codes[positions])
    statuses = np.fromiter(map(attrgetter("status"), factors), int, len(factors))
    return Lines(
        is_net_of_control=statuses == FACTOR_STATUS_CONTROLLED,
        control_pcts=_devices(emissions),
        variables=_variables(factors, columns["factor_formula"]),
        **columns,
    )
