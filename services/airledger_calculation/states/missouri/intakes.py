"""Paths whose captures came from Form 2.0C. Each is a percent of the whole process, not of its path's flow."""

import math
from typing import NamedTuple

from airledger_calculation.controls.routes import Network, Stream
from airledger_calculation.equations.networks import FLOW_TOLERANCE_PCT
from airledger_states.missouri import eiq


class Intakes(NamedTuple):
    """What becomes of a process's uncontrolled mass, in percent."""

    abated_pct: float
    escaped_pct: float


def together(network: Network, stream: Stream) -> Intakes | None:
    """Adds up the intakes on a stream's paths, whatever its own control. None unless all are separate ones that fit."""
    paths = list(filter(network.uses_devices, network.paths_for(stream.source_id, stream.process_id, stream.point_id)))
    if not paths or any(eiq.SEPARATE_INTAKES not in path.attributes for path in paths):
        return None
    by_devices = stream._replace(own_controls_pct=None, capture_pct=None)
    distinct = {frozenset(network.links_of(path)): path for path in paths}  # one device may lead to several stacks
    routes = [network.route(by_devices._replace(point_id=path.point_id)) for path in distinct.values()]
    captured_pct = math.fsum(route.captured_pct for route in routes)
    if any(route.problems for route in routes) or captured_pct > 100 + FLOW_TOLERANCE_PCT:
        return None
    return Intakes(math.fsum(route.abated_pct for route in routes), max(0.0, 100 - captured_pct))
