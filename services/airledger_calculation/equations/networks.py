"""Mass flow through control devices in series and in parallel. Uncontrolled = abated + emitted."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from airledger_core.rounding import significant

SOURCE = ""
"""The feed of a device that takes its flow straight from the source."""
FLOW_TOLERANCE_PCT = 0.025
"""Lets thirds and sixths be written to two decimals. Such flows are scaled to total 100."""


class NetworkError(ValueError):
    """A network through which no flow can be followed."""

    def __init__(self, code: str, message: str, fix: str) -> None:
        super().__init__(message)
        self.code, self.fix = code, fix


class Link(NamedTuple):
    """A device takes a percent of what leaves its feed."""

    device: str
    feed: str
    flow_pct: float


class Inlet(NamedTuple):
    """One stream into a device: `flow_pct` of `offered`, of which `capture_pct` arrives."""

    offered: float
    flow_pct: float
    capture_pct: float


class Stage(NamedTuple):
    device: str
    inlets: list[Inlet]
    efficiency_pct: float
    outflow: float
    is_last: bool


class Passage(NamedTuple):
    """What becomes of the flow into one path, in the unit of that flow."""

    escaped: float
    abated: float
    released: float
    stages: list[Stage]

    @property
    def outlets(self) -> list[float]:
        """The streams that make up what is released."""
        return [stage.outflow for stage in self.stages if stage.is_last] or [self.released]


def totals_100(flows_pct: Sequence[float]) -> bool:
    return abs(math.fsum(flows_pct) - 100) <= FLOW_TOLERANCE_PCT


def ordered(links: Sequence[Link]) -> list[Link]:
    """Returns a path's links with each device after its feeds, and each feed's flows scaled to exactly 100."""
    feeds: dict[str, list[str]] = defaultdict(list)
    flows: dict[str, list[float]] = defaultdict(list)
    for link in links:
        feeds[link.device].append(link.feed)
        flows[link.feed].append(link.flow_pct)
    try:
        position = {device: number for number, device in enumerate(TopologicalSorter(feeds).static_order())}
    except CycleError as cycle:
        message = f"its devices feed one another in a cycle ({' > '.join(cycle.args[1])})"
        raise NetworkError("CONTROL_CYCLE", message, "Correct a feeding device, so the flow runs one way.") from None
    for feed, shares in flows.items():
        if feed != SOURCE and feed not in feeds:
            message = f"{feed} is named as a feed, and nothing flows into it"
            raise NetworkError("CONTROL_UNFED", message, f"Put {feed} on the path, or correct the feeding device.")
        if not totals_100(shares):
            message = f"the devices fed by {feed or 'the source'} take {significant(sum(shares))}% of its flow"
            fix = "Make parallel devices total 100. For devices in series, name each one's feeding device."
            raise NetworkError("FLOW_SUM", message, fix)
    scaled = (link._replace(flow_pct=link.flow_pct * (100 / math.fsum(flows[link.feed]))) for link in links)
    return sorted(scaled, key=lambda link: position[link.device])


def through(
    inflow: float, links: Sequence[Link], efficiencies_pct: Mapping[str, float], captures_pct: Mapping[str, float]
) -> Passage:
    """Follows a flow through `ordered` links.

    `captures_pct` is by device, for those that the source feeds; under SOURCE it is for a path with no devices.
    """
    if not links:
        escaped = inflow * (100 - captures_pct.get(SOURCE, 100)) / 100
        return Passage(escaped, 0, inflow - escaped, [])
    by_device: dict[str, list[Link]] = defaultdict(list)
    for link in links:
        by_device[link.device].append(link)
    feeding, outflows = {link.feed for link in links}, {SOURCE: inflow}
    escaped, abated, stages = 0.0, 0.0, []
    for device, own in by_device.items():
        inlets = [
            Inlet(outflows[link.feed], link.flow_pct, captures_pct.get(device, 100) if link.feed == SOURCE else 100)
            for link in own
        ]
        escaped += sum(i.offered * i.flow_pct / 100 * (100 - i.capture_pct) / 100 for i in inlets)
        entering = sum(i.offered * i.flow_pct / 100 * i.capture_pct / 100 for i in inlets)
        efficiency = efficiencies_pct.get(device, 0)
        abated += entering * efficiency / 100
        outflows[device] = entering * (100 - efficiency) / 100
        stages.append(Stage(device, inlets, efficiency, outflows[device], device not in feeding))
    return Passage(escaped, abated, sum(stage.outflow for stage in stages if stage.is_last), stages)


def on_line(efficiency_pct: float, off_line_pct: float) -> float:
    """Returns the year's mean efficiency of a device that removes nothing while it is off line."""
    return efficiency_pct * (100 - off_line_pct) / 100
