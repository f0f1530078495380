"""What control devices do not capture. Form 2.0 counts it as fugitive, since it leaves by no stack or vent."""

import math
from collections import defaultdict

from airledger_api.inventory.v1.point_pb2 import POINT_KIND_FUGITIVE
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.states.missouri import lines

_AGREEMENT = 0.01


def _is_reported_for_its_point(evaluation: Evaluation, row: int) -> bool:
    """A total that was reported for a point is that point's, unless it only repeats what the factor gives."""
    emission = evaluation.emissions[row]
    if not (emission.point_id and emission.HasField("reported_tons")):
        return False
    calculated = evaluation.estimates.calculated_tons[row]
    return not math.isclose(emission.reported_tons, calculated, rel_tol=_AGREEMENT, abs_tol=lines.FORM_ROUNDING_TONS)


def uncaptured(evaluation: Evaluation, row: int) -> dict[str, float]:
    """Returns the fraction of an emission's tons that was not captured, by the point that the totals put it at."""
    if _is_reported_for_its_point(evaluation, evaluation.species.totals.get(row, row)):
        return {}
    legs = evaluation.route(row).legs
    emitted = math.fsum(leg.passage.escaped + leg.passage.released for leg in legs)
    points = dict(evaluation.releases(row))
    fractions: dict[str, float] = defaultdict(float)
    for leg in legs:
        if leg.passage.escaped:
            point_id = leg.escape_point_id if leg.escape_point_id in points else leg.point_id
            fractions[point_id] += leg.passage.escaped / emitted
    return fractions


def uncaptured_at_stacks(evaluation: Evaluation, row: int) -> dict[str, float]:
    """Returns those fractions that the totals put at a stack or flare, for want of a fugitive point."""
    points = evaluation.snapshot.points
    return {
        point_id: fraction
        for point_id, fraction in uncaptured(evaluation, row).items()
        if point_id in points and points[point_id].kind not in (0, POINT_KIND_FUGITIVE)
    }
