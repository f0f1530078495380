"""Refuses the inputs that no estimate can have, and warns of percents that look like fractions."""

import sys
from functools import partial

import numpy as np

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.equations.arrays import Floats
from airledger_calculation.estimates.lines import Lines, Problems
from airledger_core import estimate_inputs
from airledger_core.findings import error, warning
from airledger_core.rounding import plain, significant

LOOKS_LIKE_FRACTION = "PERCENT_LOOKS_LIKE_FRACTION"
WHOLE_AS_FRACTION = 1
"""A capture up to this, or an efficiency under it, was probably meant as a fraction. No device removes everything."""


def _control_field(position: int) -> str:
    return f"control{position + 1}_pct" if position else "control_pct"


def _out_of_range(field: str, values: Floats, most: float, row: int) -> Finding:
    if np.isinf(values[row]):
        return error("NOT_FINITE", f"{field} is not a finite number.", "Give a number, or leave it blank.", field=field)
    fix = f"Give a percent from 0 to {most:g}." if most < sys.float_info.max else "Give a value of zero or more."
    return error("OUT_OF_RANGE", f"{plain(values[row])} is out of range for {field}.", fix, field=field)


def _refuse_outside(problems: Problems, field: str, values: Floats, least: float, most: float) -> None:
    if not len(values):
        return
    # Looking at the extremes first is quick. fmin and fmax pass over NaN.
    is_one_repeated_value = values.strides == (0,)
    distinct = values[:1] if is_one_repeated_value else values
    if np.fmin.reduce(distinct) < least or np.fmax.reduce(distinct) > most:
        problems.refuse((values < least) | (values > most), partial(_out_of_range, field, values, most))


def refuse_impossible(lines: Lines, problems: Problems) -> None:
    for name, number in estimate_inputs.NUMBERS.items():
        _refuse_outside(problems, name, getattr(lines, name), 0, number.most)
    for position, values in enumerate(lines.control_pcts):
        _refuse_outside(problems, _control_field(position), values, 0, 100)
    for values in lines.variables.values():
        _refuse_outside(problems, "variables", values, -sys.float_info.max, sys.float_info.max)


def _looks_like_fraction(field: str, values: Floats, row: int) -> Finding:
    value = values[row]
    message = f"{field} is {plain(value)}, which was read as {plain(value)}%."
    return warning(LOOKS_LIKE_FRACTION, message, f"If you meant {significant(100 * value)}%, write that.", field=field)


def warn_of_fractions(lines: Lines, problems: Problems) -> None:
    for position, values in enumerate(lines.control_pcts):
        is_doubtful = (values > 0) & (values < WHOLE_AS_FRACTION)
        problems.note(is_doubtful, partial(_looks_like_fraction, _control_field(position), values))
    for field in ("capture_pct", "load_pct"):
        values = getattr(lines, field)
        is_doubtful = (values > 0) & (values <= WHOLE_AS_FRACTION)
        problems.note(is_doubtful, partial(_looks_like_fraction, field, values))
