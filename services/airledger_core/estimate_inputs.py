"""The inputs of an estimate, listed once for the equations, the messages, the stored emission and the `lines` table.

Each is named as in `EstimateLine`. A test holds this list, that message and the SDK's `estimate` to one another.
"""

import sys
from typing import Literal, NamedTuple


class Input(NamedTuple):
    name: str
    path: str
    """Where a stored emission keeps it. An `activity` field that it leaves unset comes from its process."""
    kind: Literal["number", "text", "other"]
    most: float = sys.float_info.max
    """The greatest value of a number. The least is always zero."""


INPUTS = (
    Input("throughput", "activity.throughput", "number"),
    Input("throughput_unit", "activity.throughput_unit", "text"),
    Input("rate", "activity.rate", "number"),
    Input("rate_unit", "activity.rate_unit", "text"),
    Input("load_pct", "activity.load_pct", "number", most=150),
    Input("count", "activity.count", "number"),
    Input("weight_pct", "factor.weight_pct", "number", most=100),
    Input("factor", "factor.value", "number"),
    Input("factor_formula", "factor.formula", "text"),
    Input("factor_unit", "factor.unit", "text"),
    Input("factor_status", "factor.status", "other"),
    Input("variables", "factor.variables", "other"),
    Input("heat_content", "activity.heat_content", "number"),
    Input("heat_content_unit", "activity.heat_content_unit", "text"),
    Input("uncontrolled_tons", "uncontrolled_tons", "number"),
    Input("reported_tons", "reported_tons", "number"),
    Input("reported_precision_tons", "reported_precision_tons", "number"),
    Input("capture_pct", "capture_pct", "number", most=100),
    Input("control_pcts", "control_pcts", "other"),
    Input("sulfur_pct", "activity.sulfur_pct", "number", most=100),
    Input("ash_pct", "activity.ash_pct", "number", most=100),
)
NUMBERS = {item.name: item for item in INPUTS if item.kind == "number"}
TEXTS = {item.name: item for item in INPUTS if item.kind == "text"}
