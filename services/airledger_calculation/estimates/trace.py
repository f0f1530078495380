"""Writes out one line's estimate, step by step, so that it can be redone on a calculator."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from airledger_api.type.v1.trace_pb2 import Trace, TraceStep
from airledger_calculation.equations import emissions, formula
from airledger_calculation.equations.activity import Running
from airledger_calculation.estimates.estimate import Estimates
from airledger_calculation.estimates.factor_terms import plan_of
from airledger_calculation.estimates.lines import Lines
from airledger_core.records.factors import is_formula
from airledger_core.rounding import significant as show
from airledger_core.units import LB_PER_TON

FACTOR_LABEL = "Emission factor"


def unknown_step() -> TraceStep:
    return TraceStep(label="Unknown", unit="tons", note="It cannot be calculated: see the findings.")


def reported_step(tons: float, *, overrides: bool) -> TraceStep:
    note = "A reported total overrides a calculated one." if overrides else "Kept as reported; not recomputed."
    return TraceStep(label="Reported", value=tons, unit="tons", note=note)


def _digit_count(value: float) -> int:
    return len(show(value).strip("0.,"))


def _times(ratio: float) -> str:
    """Writes a conversion as a product or as a quotient, whichever has fewer digits."""
    if math.isclose(ratio, 1):
        return ""
    as_product = _digit_count(ratio)
    as_quotient = _digit_count(1 / ratio)
    if as_quotient < as_product or (as_quotient == as_product and ratio < 1):
        return f" ÷ {show(1 / ratio)}"
    return f" × {show(ratio)}"


def _factor_steps(lines: Lines, row: int, factor: float) -> Iterator[TraceStep]:
    step = TraceStep(label=FACTOR_LABEL, value=factor, unit=lines.factor_unit[row])
    if is_formula(lines.factor_formula[row]):
        text = lines.factor_formula[row].strip()
        parsed = formula.parse(text)
        spellings = {}
        for name in parsed.variables:
            value = float(lines.variable(name, np.array([row]))[0])
            spellings[name] = f"({show(value)})" if value < 0 else show(value)
            yield TraceStep(label=f"Variable {name}", value=value)
        step.expression = parsed.spelled(spellings)
        step.note = f"From the formula {text}."
    yield step


def _product_steps(lines: Lines, row: int, running: Running) -> Iterator[TraceStep]:
    """Yields the parts that multiply a running time, and then the product. With no parts it yields nothing."""
    parts = []
    if running.uses_rate:
        yield TraceStep(label="Rate", value=lines.rate[row], unit=lines.rate_unit[row])
        parts.append(f"{_times(running.to_rate_period)} × {show(lines.rate[row])}")
    if not np.isnan(lines.load_pct[row]):
        yield TraceStep(label="Load", value=lines.load_pct[row], unit="%")
        parts.append(f" × {show(lines.load_pct[row])} ÷ 100")
    if not np.isnan(lines.count[row]):
        yield TraceStep(label="Count", value=lines.count[row])
        parts.append(f" × {show(lines.count[row])}")
    if parts:
        only = slice(row, row + 1)
        (multiplier,) = running.multiplier(lines.rate[only], lines.load_pct[only], lines.count[only])
        time = lines.throughput[row]
        arithmetic = show(time) + "".join(parts)
        yield TraceStep(label="Activity", expression=arithmetic, value=time * multiplier, unit=running.unit.symbol)


def _before_control_steps(lines: Lines, row: int, factor: float) -> Iterator[TraceStep]:
    """Yields the steps from the throughput to the tons that control applies to."""
    plan = plan_of(lines, row)
    unit = plan.running.time if plan.running else plan.have
    activity = [TraceStep(label="Throughput", value=lines.throughput[row], unit=unit.symbol)]
    if plan.running:
        activity += _product_steps(lines, row, plan.running)
    yield from activity
    yield from _factor_steps(lines, row, factor)
    if not np.isnan(weight_pct := float(lines.weight_pct[row])):
        arithmetic = f"{show(factor)} × {show(weight_pct)} ÷ 100"
        factor = emissions.pollutant_share(factor, weight_pct)
        yield TraceStep(label="Weight percent", value=weight_pct, unit="%")
        yield TraceStep(
            label="This pollutant's factor", expression=arithmetic, value=factor, unit=lines.factor_unit[row]
        )

    throughput = activity[-1].value
    amount = throughput
    arithmetic = _times(plan.before)
    note = f"{plan.have.symbol} to {plan.per.symbol}"
    heat_content = float(lines.heat_content[row])
    if plan.heat_power:
        yield TraceStep(label="Heat content", value=heat_content, unit=lines.heat_content_unit[row])
        sign = "×" if plan.heat_power > 0 else "÷"
        arithmetic += f" {sign} {show(heat_content)}{_times(plan.after)}"
        note += ", through the heat content"
    if arithmetic:
        amount = plan.amount(throughput, heat_content)
        yield TraceStep(
            label="Throughput in the factor's unit",
            expression=show(throughput) + arithmetic,
            value=amount,
            unit=plan.per.symbol,
            note=f"{note}.",
        )

    arithmetic = f"{show(amount)} × {show(factor)}"
    note = "Throughput × factor."
    if plan.mass.scale != LB_PER_TON:
        arithmetic += f"{_times(plan.mass.scale)} ÷ 2,000"
        note = f"Throughput × factor, {plan.mass.symbol} to tons of 2,000 lb."
    label = "Emissions by the factor" if lines.is_net_of_control[row] else "Uncontrolled"
    tons = emissions.uncontrolled_tons(amount, factor, plan.mass.scale)
    yield TraceStep(label=label, expression=arithmetic, value=tons, unit="tons", note=note)


def _own_control_step(capture_pct: float, control_pcts: Sequence[float], overall_pct: float) -> TraceStep:
    capture = show(100 if math.isnan(capture_pct) else capture_pct)
    passed = " × ".join(f"(1 - {show(control_pct)} ÷ 100)" for control_pct in control_pcts)
    note = "Capture × (1 - the share that passes every device)."
    return TraceStep(
        label="Overall control", expression=f"{capture} × (1 - {passed})", value=overall_pct, unit="%", note=note
    )


def _control_steps(
    lines: Lines, row: int, estimates: Estimates, before_control: float, network: Sequence[TraceStep]
) -> Iterator[TraceStep]:
    """Yields the steps from the tons before control to the calculated tons."""
    result = TraceStep(label="Calculated", value=estimates.calculated_tons[row], unit="tons")
    control_pcts = [float(column[row]) for column in lines.control_pcts if not np.isnan(column[row])]
    if lines.is_net_of_control[row]:
        result.note = "The factor is net of control, so no efficiency is applied."
    elif control_pcts or network:
        overall_pct = estimates.overall_control_pct[row]
        yield from network or [_own_control_step(lines.capture_pct[row], control_pcts, overall_pct)]
        result.expression = f"{show(before_control)} × (1 - {show(overall_pct)} ÷ 100)"
        result.note = "Uncontrolled × (1 - overall control)."
    else:
        result.note = "No control efficiency applies."
    yield result


def trace_of(lines: Lines, estimates: Estimates, row: int, network: Sequence[TraceStep] = ()) -> Trace:
    """Returns the steps behind a line's tons. The last step's value is those tons.

    `network` holds the steps that give the overall control, where that comes from a control network.
    """
    trace = Trace()
    is_calculated = not np.isnan(estimates.calculated_tons[row])
    if is_calculated:
        if np.isnan(estimates.factor[row]):
            trace.steps.add(label="Uncontrolled", value=lines.uncontrolled_tons[row], unit="tons", note="As entered.")
        else:
            trace.steps.extend(_before_control_steps(lines, row, float(estimates.factor[row])))
        before_control = trace.steps[-1].value
        trace.steps.extend(_control_steps(lines, row, estimates, before_control, network))
    if np.isnan(estimates.tons[row]):
        trace.steps.append(unknown_step())
    elif not np.isnan(lines.reported_tons[row]):
        trace.steps.append(reported_step(lines.reported_tons[row], overrides=is_calculated))
    return trace
