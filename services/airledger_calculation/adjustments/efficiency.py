"""Annual and uncontrolled tons from one another: annual = uncontrolled x (1 - efficiency)."""

import math

from airledger_api.calculation.v1.adjustment_service_pb2 import AdjustAnnualRequest, AdjustUncontrolledRequest
from airledger_api.inventory.v1.emission_pb2 import FACTOR_STATUS_CONTROLLED, Emission
from airledger_calculation.adjustments.draft import Draft
from airledger_calculation.controls.routes import Route
from airledger_calculation.emissions import network_control
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_core.errors import InvalidInputError
from airledger_core.records.factors import has_factor
from airledger_core.records.job_selection import selector
from airledger_core.rounding import to_decimal


def _rows(draft: Draft, request: AdjustAnnualRequest | AdjustUncontrolledRequest) -> list[int]:
    if not (request.HasField("efficiency_pct") and 0 <= request.efficiency_pct <= 100):
        raise InvalidInputError("OUT_OF_RANGE", "Give an efficiency from 0 to 100 percent.", field="efficiency_pct")
    emissions, snapshot, species = draft.evaluation.emissions, draft.evaluation.snapshot, draft.evaluation.species
    is_selected = selector(request.selection, emissions, snapshot.records.paths, snapshot.catalog, required=True)
    rows = {row for row, emission in enumerate(emissions) if is_selected(emission)}
    followers = {row for row in rows & species.rows if not emissions[row].HasField("reported_tons")}
    for row in sorted(row for row in followers if species.totals.get(row) not in rows):
        total = emissions[row].speciation.total_pollutant_id
        draft.skip(row, f"It is a weight percent of its {total}, and follows that.", f"Adjust the {total}.")
    return sorted(rows - followers)


def _have_same_shares(first: Route, second: Route) -> bool:
    fractions = {share.point_id: share.fraction for share in second.shares}
    return all(math.isclose(share.fraction, fractions.get(share.point_id, 0)) for share in first.shares)


def _set_efficiency(evaluation: Evaluation, emission: Emission, efficiency_pct: float) -> None:
    """Gives an emission an overall efficiency of its own, and keeps each point's share of it."""
    catalog = evaluation.snapshot.catalog
    before = network_control.release_stream_of(emission, catalog)
    emission.ClearField("capture_pct")
    emission.ClearField("point_split")
    emission.control_pcts[:] = [efficiency_pct]
    emission.ignore_path_controls = True
    after = network_control.stream_of(emission, catalog)
    if not _have_same_shares(evaluation.network.route(before), evaluation.network.route(after)):
        emission.point_split.CopyFrom(network_control.point_split_of(before))


def adjust_uncontrolled(draft: Draft, request: AdjustUncontrolledRequest) -> None:
    """Leaves annual tons as they are."""
    rows, passed = _rows(draft, request), (100 - request.efficiency_pct) / 100
    if not passed:
        message = "At 100% nothing is emitted, so uncontrolled tons cannot be worked back. Give less than 100."
        raise InvalidInputError("OUT_OF_RANGE", message, field="efficiency_pct")
    for row in rows:
        emission, tons = draft.evaluation.emissions[row], draft.evaluation.tons[row]
        if math.isnan(tons):
            draft.skip(row, "Its annual tons are unknown.", "Complete its inputs first.")
        elif has_factor(emission) and emission.factor.status != FACTOR_STATUS_CONTROLLED:
            draft.skip(row, "Its uncontrolled tons come from its factor.", "Change the factor or the throughput.")
        else:
            copy = draft.edit(emission)
            copy.uncontrolled_tons = float(to_decimal(tons / passed))
            if not has_factor(emission):
                _set_efficiency(draft.evaluation, copy, request.efficiency_pct)
            if emission.HasField("max_lb_per_hr"):
                copy.uncontrolled_lb_per_hr = float(to_decimal(emission.max_lb_per_hr / passed))


def adjust_annual(draft: Draft, request: AdjustAnnualRequest) -> None:
    """Makes the efficiency the emission's own, so that its explanation shows where the new figure comes from."""
    rows, passed = _rows(draft, request), (100 - request.efficiency_pct) / 100
    for row in rows:
        evaluation = draft.evaluation
        emission, uncontrolled = evaluation.emissions[row], evaluation.estimates.uncontrolled_tons[row]
        if math.isnan(uncontrolled):
            draft.skip(row, "Its uncontrolled tons are unknown.", "Enter them, or run adjust-uncontrolled first.")
            continue
        copy = draft.edit(emission)
        is_net = has_factor(emission) and emission.factor.status == FACTOR_STATUS_CONTROLLED
        if not is_net:
            _set_efficiency(draft.evaluation, copy, request.efficiency_pct)
        if is_net or emission.HasField("reported_tons"):
            draft.report(emission, uncontrolled * passed)
        if emission.HasField("uncontrolled_lb_per_hr"):
            copy.max_lb_per_hr = float(to_decimal(emission.uncontrolled_lb_per_hr * passed))
        for field in ("calculated_tons", "calculated_ozone_lb_per_day"):
            copy.ClearField(field)
