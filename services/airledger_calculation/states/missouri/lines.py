"""One pollutant's line on Form 2.0 or 2.T: a factor that, with the form's throughput, gives the inventory's tons."""

import math
from collections.abc import Sequence

from airledger_api.calculation.v1.missouri_service_pb2 import EiqLine
from airledger_api.inventory.v1.emission_pb2 import FACTOR_STATUS_CONTROLLED, FACTOR_STATUS_UNCONTROLLED
from airledger_api.inventory.v1.process_pb2 import ActivityData
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.equations.controls import emitted_fraction
from airledger_calculation.estimates.batches import known
from airledger_core import units
from airledger_core.rounding import to_decimal
from airledger_core.units import LB_PER_TON
from airledger_states.missouri import eiq

FORM_ROUNDING_TONS = 0.005
HAP_ROUNDING_TONS = 0.005 / LB_PER_TON


def back_calculated_factor(tons: float, throughput: float) -> float:
    """Returns the pounds per unit of throughput that give these tons."""
    return tons * LB_PER_TON / throughput


def ratings(evaluation: Evaluation, row: int) -> dict[str, float]:
    """Returns the efficiency for an emission's pollutant of each device on its paths."""
    item, network = evaluation.items[row], evaluation.network
    return {
        link.device: network.efficiencies.of(link.device, item.pollutant, item.size).pct
        for path in network.paths_for(item.source, item.process, item.point)
        for link in network.links_of(path)
        if link.device in evaluation.snapshot.devices
    }


def efficiency_pct(evaluation: Evaluation, row: int) -> float:
    """Returns the overall efficiency that the emission, or else its paths, give it. NaN is unknown."""
    emission = evaluation.emissions[row]
    if emission.control_pcts:
        capture = emission.capture_pct if emission.HasField("capture_pct") else 100
        return float(100 - 100 * emitted_fraction(capture, emission.control_pcts))
    route, stream = evaluation.route(row), evaluation.stream(row)
    has_devices = evaluation.network.has_devices(stream.source_id, stream.process_id, stream.point_id)
    is_unknown = route.problems and has_devices and stream.own_controls_pct is None
    return math.nan if is_unknown else route.abated_pct


def _combined_pct(controls: Sequence[float], emitted: float, before: float) -> float:
    """Returns the one efficiency of a line's emissions. Where theirs differ, it needs their tons. NaN is unknown."""
    if len(set(controls)) == 1 or before == 0:
        return controls[0]
    return 100 - 100 * emitted / before


def has_same_unit(throughput_unit: str, factor_unit: str) -> bool:
    try:
        have, per = units.parse_annual(throughput_unit), units.parse_ratio(factor_unit)[1]
    except units.UnitError:
        return False
    return have.dimension == per.dimension and math.isclose(have.scale, per.scale)


def _own_factor(evaluation: Evaluation, row: int, activity: ActivityData) -> float | None:
    """Returns an emission's factor in pounds, if it is for the form's throughput as that stands."""
    own, unit = evaluation.snapshot.activity_of(evaluation.emissions[row]), evaluation.emissions[row].factor.unit
    if own.HasField("load_pct") or own.HasField("count") or evaluation.emissions[row].factor.HasField("weight_pct"):
        return None
    if own.throughput == activity.throughput and has_same_unit(activity.throughput_unit, unit):
        mass = units.parse_ratio(unit)[0]
        if has_same_unit(own.throughput_unit, unit) and mass.dimension == units.MASS:
            return known(evaluation.estimates.factor[row] * mass.scale)
    return None


def _source(evaluation: Evaluation, rows: Sequence[int]) -> str:
    emissions = (evaluation.emissions[row] for row in rows)
    words = (
        e.attributes.get(eiq.FACTOR_SOURCE) or eiq.METHODS.get(e.method) or e.factor.citation.partition(", ")[0]
        for e in emissions
    )
    return "; ".join(dict.fromkeys(filter(None, words)))


def line(evaluation: Evaluation, rows: Sequence[int], activity: ActivityData, rounding_tons: float) -> EiqLine:
    """Adds up emissions. A reported total within `rounding_tons` of its factor's result keeps that factor."""
    estimates, result = evaluation.estimates, EiqLine(factor_source=_source(evaluation, rows))
    is_net = any(evaluation.emissions[row].factor.status == FACTOR_STATUS_CONTROLLED for row in rows)
    tons, calculated = (
        math.fsum(column[row] for row in rows) for column in (evaluation.tons, estimates.calculated_tons)
    )
    has_factors = not any(math.isnan(estimates.factor[row]) for row in rows)
    result.back_calculated = not (has_factors and abs(tons - calculated) <= rounding_tons * (1 + 1e-9))
    emitted = tons if result.back_calculated else calculated
    controls = [efficiency_pct(evaluation, row) for row in rows]
    if result.back_calculated:
        before = math.fsum(
            evaluation.tons[row] / (1 - pct / 100) if pct < 100 else math.nan
            for row, pct in zip(rows, controls, strict=True)
        )
        is_net |= math.isnan(before) and not math.isnan(tons)
    else:
        before = math.fsum(estimates.uncontrolled_tons[row] for row in rows)
    control = 0 if is_net else _combined_pct(controls, emitted, before)
    factor = _own_factor(evaluation, rows[0], activity) if len(rows) == 1 and not result.back_calculated else None
    if factor is None and activity.throughput and not math.isnan(emitted):
        factor = back_calculated_factor(emitted if is_net else before, activity.throughput)
    result.factor_status = FACTOR_STATUS_CONTROLLED if is_net else FACTOR_STATUS_UNCONTROLLED
    if factor is not None and math.isfinite(factor):
        result.factor_lb = float(to_decimal(factor))
    if math.isnan(control):
        result.control_unknown = True
    elif control:
        result.overall_control_pct = float(to_decimal(control))
    if not math.isnan(tons):
        result.tons = tons
    result.back_calculated &= result.HasField("factor_lb")
    return result
