"""Works out the two terms that many lines share: each factor's value, and each conversion of units.

A formula or a set of units is read once, and then applied to all the rows that have it.
"""

from collections.abc import Iterator

import numpy as np

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.equations import conversion, emissions, formula
from airledger_calculation.equations.activity import Running
from airledger_calculation.equations.arrays import Floats, Integers, Mask
from airledger_calculation.estimates import plausibility
from airledger_calculation.estimates.lines import Lines, Problems, field_for_variable
from airledger_core import printed_numbers
from airledger_core.findings import error, quoted, warning
from airledger_core.records.factors import is_formula

_NO_HEAT_CONTENT = error(
    "MISSING_INPUT",
    "These units need a heat content to convert between fuel and energy.",
    "Give a heat_content above zero.",
    field="heat_content",
)
_OUTPUT_AGAINST_INPUT = warning(
    "OUTPUT_AGAINST_INPUT",
    "One unit measures output (hp-hr, kWh) and the other fuel energy. They were converted as equal energy.",
    "An engine burns about three times what it delivers. Give its heat rate (Btu/hp-hr) as the heat content.",
    field="throughput_unit",
)
_NO_RATE = error("MISSING_INPUT", "The rate has a unit but no figure.", "Give the rate.", field="rate")
_NO_COUNT = error(
    "MISSING_INPUT", "The factor is for each component, and there is no count.", "Give the count.", field="count"
)
_PARTS_NOT_APPLIED = warning(
    "PARTS_NOT_APPLIED",
    "The throughput is not a running time, so it was taken as the whole, and no load or count was applied.",
    "If it is for each unit, multiply it. Otherwise remove the load and the count.",
    field="throughput",
)


def rows_by_code(codes: Integers, wanted: Mask) -> Iterator[Integers]:
    """Divides the wanted rows into groups that have the same code."""
    rows = np.flatnonzero(wanted)
    if not len(rows):
        return
    is_every_row = len(rows) == len(codes)
    keys = codes if is_every_row else codes.take(rows)
    if (largest := keys.max()) < 1 << 16:
        keys = keys.astype(np.min_scalar_type(largest))  # numpy sorts short keys in linear time
    order = np.argsort(keys, kind="stable")
    sorted_keys = keys.take(order)
    sorted_rows = order if is_every_row else rows.take(order)
    starts = np.flatnonzero(sorted_keys[1:] != sorted_keys[:-1]) + 1
    yield from np.split(sorted_rows, starts)


def _formula_error(text: str, code: str, fault: str, fix: str, field: str = "factor") -> Finding:
    return error(code, f"The formula {quoted(text)} {fault}.", fix, field=field)


def _missing_variable(text: str, name: str) -> Finding:
    fault = f"needs a value for {name}"
    field = field_for_variable(name)
    if field == "variables":
        fix = f"Give it in variables, as {name}=1.5, or correct the factor."
        return _formula_error(text, "MISSING_VARIABLE", fault, fix)
    return _formula_error(text, "MISSING_VARIABLE", fault, f"Give {field}.", field)


def _formula_values(text: str, rows: Integers, lines: Lines, problems: Problems) -> Floats:
    """Works out one formula for the rows that have it."""
    try:
        parsed = formula.parse(text)
    except formula.UnclearFormulaError as failure:
        problems.refuse(rows, error("AMBIGUOUS_NUMBER", failure.message, failure.fix, field="factor"))
        return np.full(len(rows), np.nan)
    except formula.FormulaError as failure:
        fix = "Give a number, or arithmetic such as 39*S with + - * / ^ and parentheses."
        problems.refuse(rows, _formula_error(text, "BAD_FORMULA", str(failure), fix))
        return np.full(len(rows), np.nan)

    if printed_numbers.may_be_a_rating(text):
        message = f"The factor {quoted(text)} was read as a number times the ash percent."
        fix = "If the letter is a quality rating or a footnote, remove it. If it is ash, write a * before it."
        problems.note(rows, warning("ASH_OR_RATING", message, fix, field="factor"))
    variables = {name: lines.variable(name, rows) for name in parsed.variables}
    for name, column in variables.items():
        problems.block(rows[np.isnan(column)], _missing_variable(text, name))
    values: Floats = np.broadcast_to(parsed.evaluate(variables), rows.shape)

    has_inputs = ~problems.blocked[rows]
    is_usable = np.abs(values) < emissions.MAX_FACTOR
    runaway = _formula_error(text, "BAD_FORMULA", "gives no usable number", "Check its powers and divisions.")
    problems.refuse(rows[has_inputs & ~is_usable], runaway)
    fix = "Check that the formula holds for these values."
    negative = _formula_error(text, "NEGATIVE_FACTOR", "gives a negative factor", fix)
    problems.block(rows[has_inputs & is_usable & (values < 0)], negative)
    return values


def factor_values(lines: Lines, problems: Problems) -> tuple[Floats, Mask]:
    """Returns each row's factor, and which rows give one at all. A formula overrides a number."""
    formulas = lines.factor_formula
    has_formula = np.array([is_formula(text) for text in formulas.values], bool).take(formulas.codes)
    values = np.array(lines.factor)
    for rows in rows_by_code(formulas.codes, has_formula):
        values[rows] = _formula_values(formulas[rows[0]], rows, lines, problems)
    return values, has_formula | ~np.isnan(lines.factor)


def _unit_codes(lines: Lines) -> Integers:
    """Returns a code for each row that is the same wherever all its units are."""
    codes = lines.throughput_unit.codes.astype(np.int64)
    for column in (lines.factor_unit, lines.heat_content_unit, lines.rate_unit):
        if len(column.values) > 1:
            codes *= len(column.values)
            codes += column.codes
    return codes


def plan_of(lines: Lines, row: int) -> conversion.Conversion:
    units = (lines.throughput_unit, lines.factor_unit, lines.heat_content_unit, lines.rate_unit)
    return conversion.plan(*(column[row] for column in units))


def is_ever_given(values: Floats) -> bool:
    """Says whether any row has a value. A column that was left out is one repeated NaN, and is quickly seen."""
    distinct = values[:1] if values.strides == (0,) else values
    return not np.isnan(distinct).all()


def _parts(running: Running, lines: Lines, rows: Integers, problems: Problems) -> Floats:
    rate = lines.rate[rows]
    count = lines.count[rows]
    if running.uses_rate:
        problems.block(rows[np.isnan(rate)], _NO_RATE)
    if running.needs_count:
        problems.block(rows[np.isnan(count)], _NO_COUNT)
    return running.multiplier(rate, lines.load_pct[rows], count)


def _warn_of_idle_parts(lines: Lines, rows: Integers, problems: Problems) -> None:
    would_matter = ~np.isnan(lines.load_pct[rows]) & (lines.load_pct[rows] != 100)
    would_matter |= ~np.isnan(lines.count[rows]) & (lines.count[rows] != 1)
    problems.note(rows[would_matter], _PARTS_NOT_APPLIED)


def lb_per_unit(lines: Lines, wanted: Mask, problems: Problems) -> Floats:
    """Returns, for the wanted rows, what throughput x factor is multiplied by to give pounds."""
    scales = np.full(len(lines), np.nan)
    has_parts = is_ever_given(lines.load_pct) or is_ever_given(lines.count)
    for rows in rows_by_code(_unit_codes(lines), wanted):
        try:
            plan = plan_of(lines, rows[0])
        except conversion.ConversionError as failure:
            problems.block(rows, error("BAD_UNITS", str(failure), failure.fix, field=failure.field))
            continue
        if plan.heat_power:
            heat_content = lines.heat_content[rows]
            problems.block(rows[np.isnan(heat_content) | (heat_content == 0)], _NO_HEAT_CONTENT)
            scales[rows] = plan.lb_per_unit(heat_content)
        else:
            scales[rows] = plan.to_lb
        if plan.running:
            scales[rows] *= _parts(plan.running, lines, rows, problems)
        elif has_parts:
            _warn_of_idle_parts(lines, rows, problems)
        if plan.mixes_output_and_input:
            problems.note(rows, _OUTPUT_AGAINST_INPUT)
        plausibility.note_units(plan, lines, rows, problems)
    if is_ever_given(lines.weight_pct):
        scales = emissions.pollutant_share(scales, np.nan_to_num(lines.weight_pct, nan=100))
    return scales
