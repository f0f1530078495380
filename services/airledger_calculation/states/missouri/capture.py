"""What control devices do not capture. Form 2.0 counts it as fugitive, since it leaves by no stack or vent."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from airledger_api.inventory.v1.emission_pb2 import FACTOR_STATUS_CONTROLLED
from airledger_api.inventory.v1.point_pb2 import POINT_KIND_FUGITIVE
from airledger_calculation.controls.routes import Route
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.states.missouri import intakes, lines
from airledger_core.rounding import significant

_AGREEMENT = 0.01
_SAME_CONTROL_PCT = 0.01


class Division(NamedTuple):
    """How the form divides one emission's tons. Every figure is a fraction of them."""

    releases: Mapping[str, float]
    """By point, with what was not captured. A blank point is unknown."""
    uncaptured: Mapping[str, float]
    """The part of each point's fraction that was not captured."""
    least_fugitive: float = 0
    """What the capture makes fugitive, where the paths state a fugitive share instead."""
    doubt: str = ""
    """Why the part that was not captured cannot be worked out."""


def _is_reported_for_its_point(evaluation: Evaluation, row: int) -> bool:
    """A total that was reported for a point is that point's, unless it only repeats what the factor gives."""
    emission = evaluation.emissions[row]
    if not (emission.point_id and emission.HasField("reported_tons")):
        return False
    calculated = evaluation.estimates.calculated_tons[row]
    return not math.isclose(emission.reported_tons, calculated, rel_tol=_AGREEMENT, abs_tol=lines.FORM_ROUNDING_TONS)


def _escaped_pct(route: Route) -> float:
    return math.fsum(leg.passage.escaped for leg in route.legs)


def _along(route: Route, releases: Mapping[str, float]) -> Division:
    """Puts what escapes from a route at the points that hold it."""
    emitted = math.fsum(leg.passage.escaped + leg.passage.released for leg in route.legs)
    fractions: dict[str, float] = defaultdict(float)
    for leg in route.legs:
        if leg.passage.escaped:
            point_id = leg.escape_point_id if leg.escape_point_id in releases else leg.point_id
            fractions[point_id] += leg.passage.escaped / emitted
    return Division(releases, fractions)


def _by_balance(evaluation: Evaluation, releases: Mapping[str, float], escaped_pct: float, own_pct: float) -> Division:
    """uncaptured fraction = (100 - capture) / (100 - overall control), taken from each point in proportion."""
    if not escaped_pct:
        return Division(releases, {})
    capture_pct = 100 - escaped_pct
    if own_pct > capture_pct + _SAME_CONTROL_PCT:
        doubt = f"its overall control of {significant(own_pct, 6)}% exceeds the {significant(capture_pct, 6)}% captured"
        return Division(releases, {}, doubt=doubt)
    fraction = escaped_pct / max(escaped_pct, 100 - own_pct)
    if any(share and is_fugitive(evaluation, point_id) for point_id, share in releases.items()):
        return Division(releases, {}, least_fugitive=fraction)
    return Division(releases, {point_id: fraction * share for point_id, share in releases.items()})


def _with_overall_control(evaluation: Evaluation, row: int, releases: Mapping[str, float]) -> Division:
    """An overall figure hides the capture that it allows for, so that is taken from the emission's paths."""
    stream = evaluation.stream(row)
    by_paths = evaluation.network.route(stream._replace(own_controls_pct=None, capture_pct=None))
    own_pct = evaluation.route(row).abated_pct
    if by_paths.problems and own_pct:
        return Division(releases, {}, doubt="its paths and devices cannot be followed")
    if not (_escaped_pct(by_paths) and (own_pct or by_paths.abated_pct)):
        return Division(releases, {})
    if evaluation.emissions[row].factor.status == FACTOR_STATUS_CONTROLLED:
        return Division(releases, {}, doubt="a factor with status C does not say whether it includes that part")
    if abs(own_pct - by_paths.abated_pct) <= _SAME_CONTROL_PCT:
        return _along(by_paths, {share.point_id: share.fraction for share in by_paths.shares})
    separate = intakes.together(evaluation.network, stream)
    escaped_pct = separate.escaped_pct if separate else _escaped_pct(by_paths)
    return _by_balance(evaluation, releases, escaped_pct, own_pct)


def is_fugitive(evaluation: Evaluation, point_id: str) -> bool:
    point = evaluation.snapshot.points.get(point_id)
    return point is not None and point.kind == POINT_KIND_FUGITIVE


def divide(evaluation: Evaluation, row: int) -> Division:
    """Returns where an emission leaves, and how much of it was not captured. A species goes the way of its total."""
    row = evaluation.species.totals.get(row, row)
    releases = dict(evaluation.releases(row))
    if _is_reported_for_its_point(evaluation, row):
        return Division(releases, {})
    route, stream = evaluation.release_route(row), evaluation.stream(row)
    has_devices = evaluation.network.has_devices(stream.source_id, stream.process_id, stream.point_id)
    if has_devices and stream.own_controls_pct is not None and not _escaped_pct(route):
        return _with_overall_control(evaluation, row, releases)
    return _along(route, releases)


def uncaptured_at_stacks(evaluation: Evaluation, division: Division) -> dict[str, float]:
    """Returns those fractions that lie at a stack or flare, for want of a fugitive point."""
    points = evaluation.snapshot.points
    return {
        point_id: fraction
        for point_id, fraction in division.uncaptured.items()
        if point_id in points and points[point_id].kind not in (0, POINT_KIND_FUGITIVE)
    }
