"""One ordinary line in plain floats. Setting up arrays would cost several times a whole network call.

It takes only lines about which there is nothing to say. Any other goes to `estimate`, which words the findings.
"""

from typing import Any

import numpy as np

from airledger_api.calculation.v1.estimate_pb2 import EstimateLine, EstimateResult
from airledger_api.inventory.v1.emission_pb2 import FACTOR_STATUS_CONTROLLED
from airledger_calculation.equations import controls, conversion, emissions, formula
from airledger_calculation.estimates import plausibility
from airledger_calculation.estimates.batches import MAX_DEVICES
from airledger_calculation.estimates.input_ranges import WHOLE_AS_FRACTION
from airledger_calculation.estimates.lines import field_for_variable
from airledger_core import printed_numbers
from airledger_core.estimate_inputs import NUMBERS

_NOT_ORDINARY = frozenset(
    {"variables", "uncontrolled_tons", "reported_tons", "reported_precision_tons", "scc"}
    | {"rate", "rate_unit", "load_pct", "count", "weight_pct"}
)


def _is_ordinary(given: dict[str, Any]) -> bool:
    devices = given.get("control_pcts", ())
    return (
        _NOT_ORDINARY.isdisjoint(given)
        and all(0 <= value <= NUMBERS[name].most for name, value in given.items() if name in NUMBERS)
        and given.get("capture_pct", 100) > WHOLE_AS_FRACTION
        and len(devices) <= MAX_DEVICES
        and all(WHOLE_AS_FRACTION <= device <= 100 for device in devices)
        and not printed_numbers.may_be_a_rating(given.get("factor_formula", ""))
        and not (devices and given.get("factor_status") == FACTOR_STATUS_CONTROLLED)
    )


def _factor(given: dict[str, Any]) -> float:
    if "factor_formula" not in given:
        return float(given["factor"])
    parsed = formula.parse(given["factor_formula"])
    variables = {name: given[field_for_variable(name)] for name in parsed.variables}
    return float(parsed.evaluate(variables))


def _is_plausible(line: EstimateLine, plan: conversion.Conversion, factor: float, tons: float, category: str) -> bool:
    if plan.mass.words or any(plausibility.unit_doubts(plan)):
        return False
    if plan.heat_power and plausibility.is_no_fuel(np.array(line.heat_content), line.heat_content_unit):
        return False
    return factor <= plausibility.most_factor(line.factor_unit, category) and tons <= plausibility.most_tons(category)


def estimate_ordinary(line: EstimateLine, category: str = "") -> EstimateResult | None:
    """Returns exactly what `estimate` would, or None if the line is not ordinary."""
    given = {field.name: value for field, value in line.ListFields()}
    if not _is_ordinary(given):
        return None
    try:
        plan = conversion.plan(line.throughput_unit, line.factor_unit, line.heat_content_unit)
        factor = _factor(given)
        uncontrolled = emissions.uncontrolled_tons(given["throughput"], factor, plan.lb_per_unit(line.heat_content))
    except (KeyError, ValueError, ZeroDivisionError):  # an input is missing or cannot be used
        return None
    lacks_heat_content = plan.heat_power and not line.heat_content
    is_in_range = 0 <= factor < emissions.MAX_FACTOR and uncontrolled <= emissions.MAX_TONS
    lacks_count = plan.running and plan.running.needs_count
    if plan.mixes_output_and_input or lacks_heat_content or lacks_count or not is_in_range:
        return None
    if not _is_plausible(line, plan, factor, uncontrolled, category):
        return None

    fraction = 1.0
    if "control_pcts" in given:
        fraction = controls.emitted_fraction(given.get("capture_pct", 100), given["control_pcts"])
    tons = emissions.emitted_tons(uncontrolled, fraction)
    result = EstimateResult(tons=tons, calculated_tons=tons, factor=factor)
    if line.factor_status != FACTOR_STATUS_CONTROLLED:
        result.uncontrolled_tons = uncontrolled
        result.overall_control_pct = controls.overall_control_pct(fraction)
    return result
