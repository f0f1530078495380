"""One ordinary line in plain floats. Setting up arrays would cost several times a whole network call.

It takes only lines about which there is nothing to say. Any other goes to `estimate`, which words the findings.
"""

from typing import Any

from airledger_api.calculation.v1.estimate_pb2 import EstimateLine, EstimateResult
from airledger_api.inventory.v1.emission_pb2 import FACTOR_STATUS_CONTROLLED
from airledger_calculation.equations import conversion, formula
from airledger_calculation.equations.controls import emitted_fraction
from airledger_calculation.equations.estimate import MAX_FACTOR, MAX_TONS
from airledger_calculation.equations.lines import field_for_variable
from airledger_core.units import LB_PER_TON

_RANGES = {
    "throughput": (0, 1e30),
    "factor": (0, MAX_FACTOR),
    "heat_content": (1e-30, 1e30),
    "sulfur_pct": (0, 100),
    "ash_pct": (0, 100),
    "capture_pct": (1.001, 100),
}
_NOT_ORDINARY = frozenset({"variables", "uncontrolled_tons", "reported_tons", "reported_precision_tons"})


def _is_ordinary(given: dict[str, Any]) -> bool:
    devices = given.get("control_pcts", ())
    return (
        _NOT_ORDINARY.isdisjoint(given)
        and all(low <= given.get(name, high) <= high for name, (low, high) in _RANGES.items())
        and len(devices) < 5
        and all(1 <= device <= 100 for device in devices)
        and not (devices and given.get("factor_status") == FACTOR_STATUS_CONTROLLED)
    )


def estimate_ordinary(line: EstimateLine) -> EstimateResult | None:
    """Returns exactly what `estimate` would, or None if the line is not ordinary."""
    given = {field.name: value for field, value in line.ListFields()}
    if not _is_ordinary(given):
        return None
    try:
        plan = conversion.plan(line.throughput_unit, line.factor_unit, line.heat_content_unit)
        if "factor_formula" in given:
            parsed = formula.parse(given["factor_formula"])
            given["factor"] = float(
                parsed.evaluate({name: given[field_for_variable(name)] for name in parsed.variables})
            )
        heat = 1 if not plan.heat_power else given["heat_content"] if plan.heat_power > 0 else 1 / given["heat_content"]
        factor = given["factor"]
        before = given["throughput"] * factor * (plan.to_lb * heat) / LB_PER_TON
    except (KeyError, ValueError):
        return None
    if plan.mixes_output_and_input or not (0 <= factor < MAX_FACTOR and before <= MAX_TONS):
        return None
    fraction = (
        emitted_fraction(given.get("capture_pct", 100), given["control_pcts"]) if "control_pcts" in given else 1.0
    )
    result = EstimateResult(tons=before * fraction + 0.0, calculated_tons=before * fraction + 0.0, factor=factor)
    if given.get("factor_status") != FACTOR_STATUS_CONTROLLED:
        result.uncontrolled_tons, result.overall_control_pct = before, 100 - 100 * fraction
    return result
