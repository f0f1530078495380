"""Annual emissions from throughput, factor and control, for many lines at once.

emitted = throughput x factor x (1 - overall efficiency). AP-42, Fifth Edition, Introduction.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.equations import conversion, formula, reported
from airledger_calculation.equations.controls import emitted_fraction
from airledger_calculation.equations.lines import Floats, Lines, Mask, Problems, field_for_variable
from airledger_core.findings import error, info, quoted, warning
from airledger_core.rounding import plain, significant
from airledger_core.units import LB_PER_TON

MAX_FACTOR = 1e30
MAX_TONS = 1e12
"""Far above the whole world's emissions. A result past this comes from a runaway input."""


@dataclass(frozen=True)
class Estimates:
    """One row for each line. NaN is unknown."""

    factor: Floats
    uncontrolled_tons: Floats
    overall_control_pct: Floats
    calculated_tons: Floats
    tons: Floats
    findings: list[Finding]
    """In the order of the lines, each with its `index`."""


def control_field(position: int) -> str:
    return f"control{position + 1}_pct" if position else "control_pct"


def _refuse_outside(problems: Problems, field: str, values: Floats, low: float, high: float) -> None:
    def make(row: int) -> Finding:
        if np.isinf(values[row]):
            return error(
                "NOT_FINITE", f"{field} is not a finite number.", "Give a number, or leave it blank.", field=field
            )
        fix = "Give a percent from 0 to 100." if high == 100 else "Give a value of zero or more."
        return error("OUT_OF_RANGE", f"{plain(values[row])} is out of range for {field}.", fix, field=field)

    # A column that is the same throughout is one value in memory. fmin and fmax pass over NaN.
    distinct = values[:1] if values.strides == (0,) else values
    if len(values) and (np.fmin.reduce(distinct) < low or np.fmax.reduce(distinct) > high):
        problems.refuse((values < low) | (values > high), make)


def _refuse_impossible(lines: Lines, problems: Problems) -> None:
    largest = float(np.finfo(float).max)
    for field in (
        "throughput",
        "factor",
        "heat_content",
        "uncontrolled_tons",
        "reported_tons",
        "reported_precision_tons",
    ):
        _refuse_outside(problems, field, getattr(lines, field), 0, largest)
    for field in ("capture_pct", "sulfur_pct", "ash_pct"):
        _refuse_outside(problems, field, getattr(lines, field), 0, 100)
    for position, values in enumerate(lines.control_pcts):
        _refuse_outside(problems, control_field(position), values, 0, 100)
    for values in lines.variables.values():
        _refuse_outside(problems, "variables", values, -largest, largest)


def _groups(codes: NDArray[np.integer], rows: NDArray[np.intp]) -> Iterator[tuple[int, NDArray[np.intp]]]:
    """Yields each distinct code among `rows`, with the rows that have it."""
    is_all = len(rows) == len(codes)
    picked = codes if is_all else codes.take(rows)
    if len(rows) and (most := picked.max()) < 1 << 16:
        picked = picked.astype(np.min_scalar_type(most))  # numpy sorts short keys in linear time
    order = np.argsort(picked, kind="stable")
    picked, rows = picked.take(order), order if is_all else rows.take(order)
    for group in np.split(rows, np.flatnonzero(picked[1:] != picked[:-1]) + 1) if len(rows) else ():
        yield int(codes[group[0]]), group


def _work_out(text: str, rows: NDArray[np.intp], lines: Lines, problems: Problems) -> Floats:
    def problem(code: str, words: str, fix: str, field: str = "factor") -> Finding:
        return error(code, f"The formula {quoted(text)} {words}.", fix, field=field)

    try:
        parsed = formula.parse(text)
    except formula.FormulaError as failure:
        words, fix = str(failure), "Give a number, or arithmetic such as 39*S with + - * / ^ and parentheses."
        problems.refuse(rows, problem("BAD_FORMULA", words, fix))
        return np.full(len(rows), np.nan)
    values = {name: lines.variable(name, rows) for name in parsed.variables}
    for name, column in values.items():
        field = field_for_variable(name)
        fix = (
            f"Give {field}." if field != "variables" else f"Give it in variables, as {name}=1.5, or correct the factor."
        )
        missing = problem(
            "MISSING_VARIABLE", f"needs a value for {name}", fix, "factor" if field == "variables" else field
        )
        problems.block(rows[np.isnan(column)], missing)
    result: Floats = np.broadcast_to(parsed.evaluate(values), rows.shape)
    open_rows = ~problems.blocked[rows]
    runaway = open_rows & ~(np.abs(result) < MAX_FACTOR)
    problems.refuse(rows[runaway], problem("BAD_FORMULA", "gives no usable number", "Check its powers and divisions."))
    fix = "Check that the formula holds for these values."
    problems.block(
        rows[open_rows & ~runaway & (result < 0)], problem("NEGATIVE_FACTOR", "gives a negative factor", fix)
    )
    return result


def _factors(lines: Lines, problems: Problems) -> tuple[Floats, Mask]:
    """Returns each row's factor, and which rows give one at all."""
    formulas = lines.factor_formula
    has_formula = np.array([bool(text.strip()) for text in formulas.values] or [False]).take(formulas.codes)
    factor = np.array(lines.factor)
    for code, rows in _groups(formulas.codes, np.flatnonzero(has_formula)):
        factor[rows] = _work_out(formulas.values[code], rows, lines, problems)
    return factor, has_formula | ~np.isnan(lines.factor)


def _pounds_per_unit(lines: Lines, wanted: Mask, problems: Problems) -> Floats:
    """Returns what throughput x factor is multiplied by to give pounds."""
    columns = (lines.throughput_unit, lines.factor_unit, lines.heat_content_unit)
    combined = columns[0].codes.astype(np.int64)
    for column in (column for column in columns[1:] if len(column.values) > 1):
        combined *= len(column.values)
        combined += column.codes
    scale = np.full(len(lines), np.nan)
    for _, rows in _groups(combined, np.flatnonzero(wanted)):
        try:
            plan = conversion.plan(*(column[rows[0]] for column in columns))
        except conversion.ConversionError as failure:
            problems.block(rows, error("BAD_UNITS", str(failure), failure.fix, field=failure.field))
            continue
        scale[rows] = plan.to_lb
        if plan.heat_power:
            heat = lines.heat_content[rows]
            problems.block(rows[np.isnan(heat) | (heat == 0)], _no_heat_content)
            scale[rows] *= heat if plan.heat_power > 0 else 1 / heat
        if plan.mixes_output_and_input:
            problems.note(rows, _output_against_input)
    return scale


def _no_heat_content(_row: int) -> Finding:
    message = "These units need a heat content to convert between fuel and energy."
    return error("MISSING_INPUT", message, "Give a heat_content above zero.", field="heat_content")


def _output_against_input(_row: int) -> Finding:
    message = "One unit measures output (hp-hr, kWh) and the other fuel energy. They were converted as equal energy."
    fix = "An engine burns about three times what it delivers. Give its heat rate (Btu/hp-hr) as the heat content."
    return warning("OUTPUT_AGAINST_INPUT", message, fix, field="throughput_unit")


def _emitted(lines: Lines, problems: Problems) -> tuple[Floats, Mask]:
    """Returns the fraction that reaches the air, and which rows give an efficiency."""
    has_control = np.zeros(len(lines), bool)
    for position, values in enumerate(lines.control_pcts):
        has_control |= values > 0
        problems.note((values > 0) & (values < 1), partial(_fraction, control_field(position), values))
    capture = lines.capture_pct
    problems.note((capture > 0) & (capture <= 1), partial(_fraction, "capture_pct", capture))
    message = "The factor is already net of control (status C), so the efficiency given was not applied."
    fix = "If the factor is uncontrolled, set its status to U."
    problems.note(
        has_control & lines.is_net_of_control, info("CONTROL_NOT_APPLIED", message, fix, field="factor_status")
    )
    # fmin and fmax turn a blank (NaN) into full capture and no control.
    fraction = emitted_fraction(np.fmin(capture, 100), [np.fmax(values, 0) for values in lines.control_pcts])
    fraction[lines.is_net_of_control | (~has_control & (capture < 100))] = 1.0
    return fraction, has_control


def _fraction(field: str, values: Floats, row: int) -> Finding:
    value = values[row]
    message = f"{field} is {plain(value)}, which was read as {plain(value)}%."
    return warning(
        "PERCENT_LOOKS_LIKE_FRACTION", message, f"If you meant {significant(100 * value)}%, write that.", field=field
    )


def estimate(lines: Lines) -> Estimates:
    """Estimates every line. A line with a problem gets a finding and unknown tons; the others go on."""
    problems = Problems(lines)
    with np.errstate(all="ignore"):
        _refuse_impossible(lines, problems)
        factor, has_factor = _factors(lines, problems)
        fraction, has_control = _emitted(lines, problems)
        has_report, has_throughput = ~np.isnan(lines.reported_tons), ~np.isnan(lines.throughput)
        # Beside a reported total and with no efficiency, an uncontrolled figure is only a record.
        from_tons = ~has_factor & ~np.isnan(lines.uncontrolled_tons) & (has_control | ~has_report)
        problems.block(
            has_factor & ~has_throughput,
            error(
                "MISSING_INPUT",
                "There is a factor but no throughput.",
                "Give the year's throughput.",
                field="throughput",
            ),
        )
        problems.block(
            ~has_factor & ~from_tons & ~has_report,
            error("MISSING_INPUT", "There is no factor and no reported total.", "Give one of them.", field="factor"),
        )
        pounds = lines.throughput * factor * _pounds_per_unit(lines, has_factor & has_throughput, problems)
        before = pounds / LB_PER_TON
        before[from_tons] = lines.uncontrolled_tons[from_tons]
        problems.refuse(
            ((has_factor | from_tons) & ~problems.blocked & ~(before <= MAX_TONS))
            | ((lines.reported_tons > MAX_TONS) & ~problems.refused),
            error("OUT_OF_RANGE", "The result is over a trillion tons.", "Check the numbers and their units."),
        )
        before[problems.blocked] = np.nan
        calculated = before * fraction + 0.0  # adding zero turns -0.0 into 0.0
        reported.compare(lines, calculated, problems)
    uncontrolled = np.where(np.isnan(before) | (lines.is_net_of_control & has_factor), lines.uncontrolled_tons, before)
    tons = np.where(has_report, lines.reported_tons, calculated)
    tons[problems.refused] = uncontrolled[problems.refused] = factor[problems.refused] = np.nan
    control_pct = 100 - 100 * fraction
    control_pct[np.isnan(calculated) | lines.is_net_of_control] = np.nan
    return Estimates(
        factor, uncontrolled, control_pct, calculated, tons, sorted(problems.findings, key=lambda f: f.index)
    )
