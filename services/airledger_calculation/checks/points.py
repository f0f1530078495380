"""Checks on release points. The ranges are those of EPA's CAERS; as states' differ, these are warnings."""

import math
from collections.abc import Iterator
from contextlib import suppress

from airledger_api.inventory.v1.common_pb2 import Coordinates
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation import equipment_tools
from airledger_calculation.checks.registry import check
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_core.errors import InvalidInputError
from airledger_core.findings import warning
from airledger_core.rounding import significant as show

_RANGES: dict[str, dict[str, tuple[float, float]]] = {
    "stack": {
        "height_ft": (1, 1300),
        "diameter_ft": (0.001, 300),
        "temperature_f": (-30, 4000),
        "velocity_ft_per_s": (0.001, 1500),
        "flow_acfm": (0, 200_000 * 60),
    },
    "fugitive": {"height_ft": (1, 500), "length_ft": (1, 10_000), "width_ft": (1, 10_000), "angle_deg": (0, 89)},
}
_FLOW_TOLERANCE = 0.05
_PLACE_TOLERANCE_DEG = 0.003


@check("POINT_RANGE")
def plausible_dimensions(evaluation: Evaluation) -> Iterator[Finding]:
    """A stack is outside 1 to 1,300 ft high, 0.001 to 300 ft across, -30 to 4,000 F, 0.001 to 1,500 ft/s or
    200,000 acfs, or is wider than it is high. A fugitive area is outside 1 to 500 ft high, 1 to 10,000 ft a side,
    or, with no direction given, 0 to 89 degrees."""
    fix = "Check the figure and its unit."
    for point in evaluation.snapshot.records.points:
        name = evaluation.snapshot.name_of(point)
        for profile, ranges in _RANGES.items():
            for field, value in getattr(point, profile).ListFields():
                low, high = ranges.get(field.name, (value, value))
                if not low <= value <= high and not (field.name == "angle_deg" and point.fugitive.angle_direction):
                    message = f"{show(value)} is outside the usual {show(low)} to {show(high)}."
                    yield warning("POINT_RANGE", message, fix, resource=name, field=f"{profile}.{field.name}")
        if point.stack.diameter_ft >= point.stack.height_ft > 0:
            message = f"It is {show(point.stack.diameter_ft)} ft across and only {show(point.stack.height_ft)} ft high."
            yield warning("POINT_RANGE", message, fix, resource=name, field="stack.diameter_ft")


@check("STACK_FLOW")
def flow_is_velocity_times_area(evaluation: Evaluation) -> Iterator[Finding]:
    """A stack's flow is over 5% from its velocity times its area."""
    for point in evaluation.snapshot.records.points:
        stack = point.stack
        expected = stack.velocity_ft_per_s * 60 * math.pi / 4 * stack.diameter_ft * stack.diameter_ft
        if (
            0 < expected < math.inf
            and stack.HasField("flow_acfm")
            and abs(stack.flow_acfm / expected - 1) > _FLOW_TOLERANCE
        ):
            message = f"Its flow is {show(stack.flow_acfm)} acfm, and velocity times area gives {show(expected, 6)}."
            fix, name = "Correct the flow, the velocity or the diameter.", evaluation.snapshot.name_of(point)
            yield warning("STACK_FLOW", message, fix, resource=name, field="stack.flow_acfm")


def _degrees(place: Coordinates) -> tuple[float, float] | None:
    if place.HasField("utm_zone") and not place.HasField("latitude_deg"):
        with suppress(InvalidInputError):  # an incomplete place is among the missing fields
            place = equipment_tools.both_forms(place)
    is_known = place.HasField("latitude_deg") and place.HasField("longitude_deg")
    return (place.latitude_deg, place.longitude_deg) if is_known else None


@check("POINT_FAR_FROM_SITE")
def points_are_at_the_site(evaluation: Evaluation) -> Iterator[Finding]:
    """A point is over 0.003 degrees of latitude or longitude from the site."""
    snapshot = evaluation.snapshot
    site = _degrees(snapshot.inventory.account.coordinates)
    for point in snapshot.records.points:
        if site and (place := _degrees(point.coordinates)):
            gap = max(abs(own - other) for own, other in zip(place, site, strict=True))
            if gap > _PLACE_TOLERANCE_DEG + 1e-9:
                message = f"It is {show(gap, 3)} degrees from the site."
                fix = "Check its coordinates. In the Americas a longitude is negative."
                yield warning(
                    "POINT_FAR_FROM_SITE", message, fix, resource=snapshot.name_of(point), field="coordinates"
                )
