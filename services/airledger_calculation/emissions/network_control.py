"""Gives emissions the efficiency of the control devices on their paths.

However a route branches, it comes to one share that is captured and one share of that which is removed. Those two go
into the emission's line, so that the same equation serves a network and an efficiency typed into a spreadsheet.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from airledger_api.inventory.v1.emission_pb2 import FACTOR_STATUS_CONTROLLED, Emission, PointSplit
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.controls.routes import Network, Route, Stream
from airledger_calculation.equations.controls import emitted_fraction, overall_control_pct
from airledger_calculation.estimates.estimate import Estimates
from airledger_calculation.estimates.input_ranges import LOOKS_LIKE_FRACTION
from airledger_calculation.estimates.lines import Lines
from airledger_calculation.estimates.reported_totals import MISMATCH
from airledger_core.pollutants import Catalog
from airledger_core.records import models
from airledger_core.records.factors import has_factor
from airledger_core.records.schema import optional


def _own_controls(emission: Emission) -> tuple[float, ...] | None:
    """Returns the efficiencies that override those of the emission's paths, or None if the paths' apply."""
    if emission.factor.status == FACTOR_STATUS_CONTROLLED:
        return ()
    if emission.control_pcts or emission.ignore_path_controls:
        return tuple(emission.control_pcts)
    return None


def stream_of(emission: Emission, catalog: Catalog) -> Stream:
    """Returns what an emission sends down its paths."""
    identity = catalog.identity_of(emission)
    has_own_capture = emission.HasField("capture_pct") and emission.factor.status != FACTOR_STATUS_CONTROLLED
    return Stream(
        emission.source_id,
        emission.process_id,
        emission.point_id,
        identity.pollutant.pollutant_id,
        identity.size,
        emission.capture_pct if has_own_capture else None,
        _own_controls(emission),
    )


def has_point_split(emission: Emission) -> bool:
    """Says whether other controls than an emission's own decide each point's share of it."""
    if not (emission.HasField("point_split") and emission.point_split.ByteSize() and emission.control_pcts):
        return False
    has_own_capture = emission.HasField("capture_pct") and emission.capture_pct < 100
    return not has_own_capture and emission.factor.status != FACTOR_STATUS_CONTROLLED


def release_stream_of(emission: Emission, catalog: Catalog) -> Stream:
    """Returns the stream whose route gives each point's share of an emission."""
    stream = stream_of(emission, catalog)
    if not has_point_split(emission):
        return stream
    split = emission.point_split
    controls_pct = None if split.by_path_devices else (split.control_pct,)
    return stream._replace(capture_pct=optional(split, "capture_pct"), own_controls_pct=controls_pct)


def point_split_of(stream: Stream) -> PointSplit:
    """Returns what `release_stream_of` needs to give a stream's shares again."""
    if stream.own_controls_pct is None:
        return PointSplit(by_path_devices=True, capture_pct=stream.capture_pct)
    control_pct = float(overall_control_pct(emitted_fraction(100.0, stream.own_controls_pct)))
    return PointSplit(capture_pct=stream.capture_pct, control_pct=control_pct)


def _starts_uncontrolled(emission: Emission) -> bool:
    """With no factor, a reported total or a share of another emission is already a figure after control."""
    if models.is_modelled(emission):
        return True
    return has_factor(emission) or not (emission.HasField("reported_tons") or emission.HasField("speciation"))


def rows_for(emissions: Sequence[Emission], network: Network) -> list[int]:
    """Returns the rows whose efficiency comes from the devices on their paths."""
    if not network.sources_with_devices:
        return []
    return [
        row
        for row, emission in enumerate(emissions)
        if emission.source_id in network.sources_with_devices
        and _own_controls(emission) is None
        and _starts_uncontrolled(emission)
        and network.has_devices(emission.source_id, emission.process_id, emission.point_id)
    ]


def with_routes(lines: Lines, routes: Mapping[int, Route]) -> Lines:
    """Returns the lines with each route written in, as the one capture and one device that it amounts to."""
    if not routes:
        return lines
    first_device, *later_devices = lines.control_pcts or [np.full(len(lines), math.nan)]
    capture_pct = np.array(lines.capture_pct)
    control_pct = np.array(first_device)
    for row, route in routes.items():
        if route.captured_pct:
            capture_pct[row] = route.captured_pct
            control_pct[row] = min(100, 100 * route.abated_pct / route.captured_pct)
    return replace(lines, capture_pct=capture_pct, control_pcts=[control_pct, *later_devices])


def corrected(
    estimates: Estimates, lines: Lines, routes: Mapping[int, Route], emissions: Sequence[Emission]
) -> Estimates:
    """Returns the estimates of `with_routes`'s lines, less what does not hold for a route.

    A route that cannot be followed has no efficiency, so its calculated tons are unknown and there is nothing to
    compare a reported total with. A percent that was worked out from a route cannot be a mistyped fraction.
    """
    broken_rows = {row for row, route in routes.items() if route.problems}
    for row in broken_rows:
        estimates.calculated_tons[row] = math.nan
        estimates.overall_control_pct[row] = math.nan
        estimates.tons[row] = lines.reported_tons[row]

    def holds(finding: Finding) -> bool:
        row = finding.index
        if finding.code == MISMATCH:
            return row not in broken_rows
        if finding.code == LOOKS_LIKE_FRACTION and row in routes:
            return finding.field == "capture_pct" and emissions[row].HasField("capture_pct")
        return True

    return replace(estimates, findings=list(filter(holds, estimates.findings)))
