"""Vets the inputs of the small equipment equations, and gives their traces."""

import math

from airledger_api.calculation.v1 import tool_service_pb2 as api
from airledger_api.inventory.v1.common_pb2 import Coordinates
from airledger_api.inventory.v1.point_pb2 import Point
from airledger_api.type.v1.trace_pb2 import Trace, TraceStep
from airledger_calculation.equations import equipment
from airledger_core.errors import InvalidInputError, refuse_errors
from airledger_core.records import field_rules
from airledger_core.rounding import significant as show

GEOGRAPHIC = frozenset({"latitude_deg", "longitude_deg"})
UTM = frozenset({"utm_zone", "utm_easting_m", "utm_northing_m"})
_MAX_HOURS = 8784
_MAX_SIZE = 1e9
_MAX_ZONE_OFFSET_DEG = 6


def _require(condition: object, field: str, message: str) -> None:
    if not condition:
        raise InvalidInputError("BAD_INPUT", message, field=field)


def equivalent_diameter(request: api.ComputeEquivalentDiameterRequest) -> api.ComputeEquivalentDiameterResponse:
    given = {field.name: value for field, value in request.ListFields()}
    _require(given.keys() in ({"length_ft", "width_ft"}, {"area_ft2"}), "area_ft2", "Give length and width, or area.")
    for field, value in given.items():
        _require(0 < value < _MAX_SIZE, field, f"{field} is {value}. Give a size above zero.")
    area = math.prod(given.values())
    diameter = equipment.equivalent_diameter_ft(area)
    sides = " × ".join(map(show, given.values())) if len(given) > 1 else ""
    arithmetic = f"({equipment.AREA_TO_DIAMETER_SQUARED} × {show(area)}) ^ 0.5"
    steps = [
        TraceStep(label="Area", expression=sides, value=area, unit="ft2"),
        TraceStep(label="Equivalent diameter", expression=arithmetic, value=diameter, unit="ft"),
    ]
    return api.ComputeEquivalentDiameterResponse(diameter_ft=diameter, trace=Trace(steps=steps))


def off_line_time(request: api.ComputeOffLineTimeRequest) -> api.ComputeOffLineTimeResponse:
    spells, hours = list(request.off_line_hours) or [0.0], request.operating_hours
    _require(0 < hours <= _MAX_HOURS, "operating_hours", f"Give operating hours above 0, and at most {_MAX_HOURS:,}.")
    is_possible = all(spell >= 0 for spell in spells) and sum(spells) <= hours
    _require(is_possible, "off_line_hours", "Give hours off line from zero to the operating hours, in all.")
    pct = equipment.off_line_pct(spells, hours)
    arithmetic = f"({' + '.join(map(show, spells))}) ÷ {show(hours)} × 100"
    step = TraceStep(label="Time off line", expression=arithmetic, value=pct, unit="%")
    return api.ComputeOffLineTimeResponse(off_line_pct=pct, trace=Trace(steps=[step]))


def both_forms(place: Coordinates) -> Coordinates:
    """Returns a place by latitude and longitude and by UTM, given either."""
    refuse_errors(field_rules.vet(Point(point_id="-", coordinates=place)), "BAD_INPUT", "Nothing was converted.")
    given, result = {field.name for field, _ in place.ListFields()}, Coordinates()
    message = "Give latitude and longitude, or a UTM zone, easting and northing."
    _require(given == UTM or given - {"utm_zone"} == GEOGRAPHIC, "coordinates", message)
    result.CopyFrom(place)
    if given == UTM:
        found = equipment.from_utm(place.utm_zone, place.utm_easting_m, place.utm_northing_m)
        result.latitude_deg, result.longitude_deg = found
    low, high = equipment.UTM_LATITUDES_DEG
    _require(low <= result.latitude_deg <= high, "coordinates", f"UTM is covered from {low} to {high} degrees north.")
    if given != UTM:
        offset = abs((place.longitude_deg - (6 * place.utm_zone - 183) + 180) % 360 - 180)
        message = f"That longitude is far from zone {place.utm_zone}. In the Americas a longitude is negative."
        _require(not place.utm_zone or offset <= _MAX_ZONE_OFFSET_DEG, "coordinates.utm_zone", message)
        grid = equipment.to_utm(place.latitude_deg, place.longitude_deg, place.utm_zone or None)
        result.utm_zone, result.utm_easting_m, result.utm_northing_m = grid
    return result
