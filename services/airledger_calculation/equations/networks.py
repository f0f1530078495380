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
        self.code = code
        self.fix = fix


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

    @property
    def arriving(self) -> float:
        return self.offered * self.flow_pct / 100 * self.capture_pct / 100

    @property
    def escaping(self) -> float:
        return self.offered * self.flow_pct / 100 * (100 - self.capture_pct) / 100


class Stage(NamedTuple):
    """What one device takes in and lets out. It is the last if it feeds no other."""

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
    """Says whether percents total 100, within `FLOW_TOLERANCE_PCT`."""
    return abs(math.fsum(flows_pct) - 100) <= FLOW_TOLERANCE_PCT


def _positions(links: Sequence[Link]) -> dict[str, int]:
    """Numbers the devices so that each comes after those that feed it."""
    feeds = defaultdict(list)
    for link in links:
        feeds[link.device].append(link.feed)
    try:
        return {device: position for position, device in enumerate(TopologicalSorter(feeds).static_order())}
    except CycleError as cycle:
        message = f"its devices feed one another in a cycle ({' > '.join(cycle.args[1])})"
        raise NetworkError("CONTROL_CYCLE", message, "Correct a feeding device, so the flow runs one way.") from None


def _flow_totals_pct(links: Sequence[Link]) -> dict[str, float]:
    """Returns the percent of each feed's flow that its devices take together, which must be all of it."""
    devices = {link.device for link in links}
    flows_pct = defaultdict(list)
    for link in links:
        flows_pct[link.feed].append(link.flow_pct)
    for feed, shares in flows_pct.items():
        if feed != SOURCE and feed not in devices:
            message = f"{feed} is named as a feed, and nothing flows into it"
            raise NetworkError("CONTROL_UNFED", message, f"Put {feed} on the path, or correct the feeding device.")
        if not totals_100(shares):
            message = f"the devices fed by {feed or 'the source'} take {significant(sum(shares))}% of its flow"
            fix = "Make parallel devices total 100. For devices in series, name each one's feeding device."
            raise NetworkError("FLOW_SUM", message, fix)
    return {feed: math.fsum(shares) for feed, shares in flows_pct.items()}


def ordered(links: Sequence[Link]) -> list[Link]:
    """Returns a path's links with each device after its feeds, and each feed's flows scaled to exactly 100.

    Raises NetworkError for a cycle, a feed that nothing flows into, or flows that do not total 100.
    """
    positions = _positions(links)
    totals_pct = _flow_totals_pct(links)
    scaled = [link._replace(flow_pct=link.flow_pct * (100 / totals_pct[link.feed])) for link in links]
    return sorted(scaled, key=lambda link: positions[link.device])


def through(
    inflow: float, links: Sequence[Link], efficiencies_pct: Mapping[str, float], captures_pct: Mapping[str, float]
) -> Passage:
    """Follows a flow through one path's devices. At each device:

        entering = sum over its feeds of (what leaves the feed x flow percent x capture)
        abated   = entering x efficiency
        outflow  = entering - abated

    What is not captured escapes, so inflow = escaped + abated + released.

    Args:
        inflow: what the source sends down the path, in any unit. Zero or more.
        links: from `ordered`.
        efficiencies_pct: by device, 0 to 100. A device that is not listed removes nothing.
        captures_pct: 0 to 100, and 100 if not listed. It is by device, for those that the source feeds. For a path
            with no devices it is under SOURCE.

    Source: a mass balance. For devices in series it comes to `controls.emitted_fraction`.
    """
    if not links:
        escaped = inflow * (100 - captures_pct.get(SOURCE, 100)) / 100
        return Passage(escaped, 0, inflow - escaped, [])
    links_into = defaultdict(list)
    for link in links:
        links_into[link.device].append(link)
    feeds = {link.feed for link in links}
    outflows = {SOURCE: inflow}
    escaped = 0.0
    abated = 0.0
    stages = []
    for device, own_links in links_into.items():
        inlets = []
        for link in own_links:
            capture_pct = captures_pct.get(device, 100) if link.feed == SOURCE else 100
            inlets.append(Inlet(outflows[link.feed], link.flow_pct, capture_pct))
        entering = sum(inlet.arriving for inlet in inlets)
        efficiency_pct = efficiencies_pct.get(device, 0)
        escaped += sum(inlet.escaping for inlet in inlets)
        abated += entering * efficiency_pct / 100
        outflows[device] = entering * (100 - efficiency_pct) / 100
        stages.append(Stage(device, inlets, efficiency_pct, outflows[device], is_last=device not in feeds))
    released = sum(stage.outflow for stage in stages if stage.is_last)
    return Passage(escaped, abated, released, stages)
