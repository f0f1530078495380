"""Writes out one line's estimate, step by step, so that it can be redone on a calculator."""

import math
from collections.abc import Sequence

import numpy as np

from airledger_api.type.v1.trace_pb2 import Trace, TraceStep
from airledger_calculation.equations import conversion, formula
from airledger_calculation.equations.estimate import Estimates
from airledger_calculation.equations.lines import Lines
from airledger_core.rounding import significant as show
from airledger_core.units import LB_PER_TON


def _times(ratio: float) -> str:
    """Writes a conversion factor as the plainer of a product and a quotient."""
    if math.isclose(ratio, 1):
        return ""
    return (
        f" ÷ {show(1 / ratio)}"
        if len(show(1 / ratio).strip("0.,")) + (ratio > 1) <= len(show(ratio).strip("0.,"))
        else f" × {show(ratio)}"
    )


def _factor(trace: Trace, lines: Lines, row: int, factor: float) -> None:
    text = lines.factor_formula[row].strip()
    step = {"label": "Emission factor", "unit": lines.factor_unit[row], "expression": ""}
    if text:
        parsed = formula.parse(text)
        values = {name: float(lines.variable(name, np.array([row]))[0]) for name in parsed.variables}
        for name, value in values.items():
            trace.steps.add(label=f"Variable {name}", value=value)
        spelled = {name: f"({show(value)})" if value < 0 else show(value) for name, value in values.items()}
        step.update(expression=parsed.spelled(spelled), note=f"From the formula {text}.")
    trace.steps.add(value=factor, **step)


def _before_control(trace: Trace, lines: Lines, row: int, factor: float) -> float:
    plan = conversion.plan(lines.throughput_unit[row], lines.factor_unit[row], lines.heat_content_unit[row])
    amount, per = float(lines.throughput[row]), plan.per.symbol
    trace.steps.add(label="Throughput", value=amount, unit=plan.have.symbol)
    _factor(trace, lines, row, factor)
    arithmetic, note = _times(plan.before), f"{plan.have.symbol} to {per}"
    if plan.heat_power:
        heat = float(lines.heat_content[row])
        trace.steps.add(label="Heat content", value=heat, unit=lines.heat_content_unit[row])
        arithmetic += f" {'×' if plan.heat_power > 0 else '÷'} {show(heat)}{_times(plan.after)}"
        note += ", through the heat content"
    if arithmetic:
        converted = amount * plan.before * plan.after * (heat**plan.heat_power if plan.heat_power else 1)
        label = "Throughput in the factor's unit"
        trace.steps.add(label=label, expression=show(amount) + arithmetic, value=converted, unit=per, note=note + ".")
        amount = converted
    tons = amount * factor * plan.mass.scale / LB_PER_TON
    to_tons = "" if plan.mass.scale == LB_PER_TON else f"{_times(plan.mass.scale)} ÷ 2,000"
    note = "Throughput × factor" + (f", {plan.mass.symbol} to tons of 2,000 lb." if to_tons else ".")
    label = "Emissions by the factor" if lines.is_net_of_control[row] else "Uncontrolled"
    trace.steps.add(
        label=label, expression=f"{show(amount)} × {show(factor)}{to_tons}", value=tons, unit="tons", note=note
    )
    return tons


def _control(
    trace: Trace, lines: Lines, row: int, estimates: Estimates, before: float, network: Sequence[TraceStep]
) -> None:
    devices = [float(values[row]) for values in lines.control_pcts if not np.isnan(values[row])]
    expression, note = "", "No control efficiency applies."
    if lines.is_net_of_control[row]:
        note = "The factor is net of control, so no efficiency is applied."
    elif devices or network:
        capture, overall = float(np.nan_to_num(lines.capture_pct[row], nan=100)), estimates.overall_control_pct[row]
        passed = " × ".join(f"(1 - {show(device)} ÷ 100)" for device in devices)
        rule = "Capture × (1 - the share that passes every device)."
        arithmetic = f"{show(capture)} × (1 - {passed})"
        own = TraceStep(label="Overall control", expression=arithmetic, value=overall, unit="%", note=rule)
        trace.steps.extend(network or [own])
        expression, note = f"{show(before)} × (1 - {show(overall)} ÷ 100)", "Uncontrolled × (1 - overall control)."
    trace.steps.add(
        label="Calculated", expression=expression, value=estimates.calculated_tons[row], unit="tons", note=note
    )


def trace_of(lines: Lines, estimates: Estimates, row: int, network: Sequence[TraceStep] = ()) -> Trace:
    """Returns the steps behind a line's tons. The last step's value is those tons.

    `network` holds the steps that give the overall control, where that comes from a control network.
    """
    trace = Trace()
    if not np.isnan(estimates.calculated_tons[row]):
        if np.isnan(estimates.factor[row]):
            before = float(lines.uncontrolled_tons[row])
            trace.steps.add(label="Uncontrolled", value=before, unit="tons", note="As entered.")
        else:
            before = _before_control(trace, lines, row, float(estimates.factor[row]))
        _control(trace, lines, row, estimates, before, network)
    if np.isnan(estimates.tons[row]):
        trace.steps.add(label="Unknown", unit="tons", note="It cannot be calculated: see the findings.")
    elif not np.isnan(lines.reported_tons[row]):
        note = (
            "A reported total goes ahead of a calculated one." if trace.steps else "Kept as reported; not recomputed."
        )
        trace.steps.add(label="Reported", value=lines.reported_tons[row], unit="tons", note=note)
    return trace
