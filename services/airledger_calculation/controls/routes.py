"""Sends a source's emissions down its paths. docs/methods/controls.md gives these rules in words."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from airledger_api.inventory.v1.control_pb2 import Path
from airledger_api.inventory.v1.point_pb2 import POINT_KIND_FUGITIVE
from airledger_api.inventory.v1.pollutant_pb2 import Pollutant
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.controls.efficiencies import Efficiencies, Efficiency
from airledger_calculation.equations import networks
from airledger_calculation.equations.networks import SOURCE, Link, NetworkError, Passage
from airledger_core import pollutants
from airledger_core.findings import error
from airledger_core.records.snapshot import Snapshot
from airledger_core.rounding import significant

FLOW_MISSING = "FLOW_MISSING"


class Stream(NamedTuple):
    """What is to be sent. With a point it all takes that path; with none it divides among the primary paths."""

    source_id: str
    process_id: str
    point_id: str
    pollutant_id: str
    size: pollutants.Size
    capture_pct: float | None = None
    """Overrides the paths' and the devices'."""
    own_controls_pct: tuple[float, ...] | None = None
    """Devices in series that stand in for the paths' own. Empty means no control at all."""


class Share(NamedTuple):
    """A point's fraction of what is emitted, and of what was generated. A blank point is unknown."""

    point_id: str
    fraction: float
    uncontrolled_fraction: float


class Leg(NamedTuple):
    """One path's part. Its amounts are percents of the uncontrolled mass."""

    point_id: str
    flow_pct: float
    passage: Passage
    efficiencies: dict[str, Efficiency]
    escape_point_id: str


@dataclass(frozen=True)
class Route:
    """Where a stream's mass goes. If the network is broken there are `problems` and no legs."""

    legs: Sequence[Leg] = ()
    problems: Sequence[Finding] = ()

    @cached_property
    def abated_pct(self) -> float:
        return min(100.0, math.fsum(leg.passage.abated for leg in self.legs))

    @cached_property
    def captured_pct(self) -> float:
        """The share that reaches a device."""
        return min(
            100.0, math.fsum(leg.passage.abated + leg.passage.released for leg in self.legs if leg.passage.stages)
        )

    @cached_property
    def emitted_pct(self) -> dict[str, list[float]]:
        """By point: each stream that leaves there."""
        streams: dict[str, list[float]] = defaultdict(list)
        for leg in self.legs:
            streams[leg.point_id] += leg.passage.outlets
            if leg.passage.escaped:
                streams[leg.escape_point_id].append(leg.passage.escaped)
        return dict(streams)

    @cached_property
    def shares(self) -> list[Share]:
        generated: dict[str, float] = defaultdict(float)
        for leg in self.legs:
            generated[leg.point_id] += (leg.flow_pct - leg.passage.escaped) / 100
            generated[leg.escape_point_id] += leg.passage.escaped / 100
        total = sum(map(sum, self.emitted_pct.values()))
        return [
            Share(point, sum(streams) / total if total else generated[point], generated[point])
            for point, streams in self.emitted_pct.items()
        ]


def describe(path: Path) -> str:
    process = f", process {path.process_id}," if path.process_id else ""
    return f"the path from {path.source_id}{process} to {path.point_id}"


def is_controlled(path: Path) -> bool:
    return path.use_control or not path.HasField("use_control")


class Network:
    """One inventory's paths and devices."""

    def __init__(self, snapshot: Snapshot, *, apply_off_line_time: bool) -> None:
        self._snapshot = snapshot
        self.efficiencies = Efficiencies(snapshot, apply_off_line_time=apply_off_line_time)
        self._links: dict[tuple[str, str, str], list[Link]] = defaultdict(list)
        for entry in snapshot.records.path_devices:
            flow = entry.flow_pct if entry.HasField("flow_pct") else 100
            self._links[entry.source_id, entry.process_id, entry.point_id].append(
                Link(entry.device_id, entry.feeding_device_id, flow)
            )
        self.sources_with_devices = {source_id for source_id, _, _ in self._links}
        self._routes: dict[Stream, Route] = {}

    @cached_property
    def _fugitive_points(self) -> set[str]:
        return {point.point_id for point in self._snapshot.records.points if point.kind == POINT_KIND_FUGITIVE}

    @cached_property
    def sources_with_fugitives(self) -> set[str]:
        points = self._fugitive_points
        return {path.source_id for path in self._snapshot.records.paths if path.point_id in points} if points else set()

    def links_of(self, path: Path) -> list[Link]:
        """Returns a path's devices as they were entered, whether or not the path uses them."""
        return self._links.get((path.source_id, path.process_id, path.point_id), [])

    def paths_for(self, source_id: str, process_id: str, point_id: str) -> list[Path]:
        """Returns the path to a point, or with no point the primary paths."""
        paths = self._snapshot.paths_of(source_id, process_id)
        return [path for path in paths if (path.point_id == point_id if point_id else not path.alternative)]

    def uses_devices(self, path: Path) -> bool:
        return bool(self.links_of(path)) and is_controlled(path)

    def has_devices(self, source_id: str, process_id: str, point_id: str) -> bool:
        return any(map(self.uses_devices, self.paths_for(source_id, process_id, point_id)))

    def _ordered(self, path: Path) -> list[Link]:
        for link in self.links_of(path):
            if link.device not in self._snapshot.devices:
                raise NetworkError("CONTROL_UNFED", f"the device {link.device} does not exist", "Create the device.")
        return networks.ordered(self.links_of(path))

    def path_problem(self, path: Path) -> Finding | None:
        """Says why no flow can be followed through a path's devices, if that is so."""
        try:
            self._ordered(path)
        except NetworkError as failure:
            message = f"On {describe(path)}, {failure}."
            return error(failure.code, message, failure.fix, resource=self._snapshot.name_of(path))
        return None

    def split_problem(self, paths: Sequence[Path]) -> Finding | None:
        """Says why a flow cannot be divided among these primary paths, if that is so."""
        given = [path.flow_pct for path in paths if path.HasField("flow_pct")]
        if networks.totals_100(given) or (len(paths) == 1 and not given):
            return None
        first, name = paths[0], self._snapshot.name_of(paths[0])
        owner = first.source_id + (f", process {first.process_id}," if first.process_id else "")
        listed = ", ".join(
            f"{path.point_id} ({significant(path.flow_pct) + '%' if path.HasField('flow_pct') else 'blank'})"
            for path in paths
        )
        if given:
            message = f"The paths from {owner} to {listed} take {significant(sum(given))}% of its flow."
            return error("FLOW_SUM", message, "Make the primary paths total 100.", resource=name, field="flow_pct")
        message = f"The paths from {owner} to {listed} have no flows to divide an emission that has no point."
        fix = "Give each path its flow_pct, or give the emission its point."
        return error(FLOW_MISSING, message, fix, resource=name, field="flow_pct")

    def route(self, stream: Stream) -> Route:
        if stream.source_id not in self.sources_with_devices or stream.own_controls_pct is not None:
            stream = stream._replace(pollutant_id="", size=0)  # type: ignore[arg-type]  # all pollutants go alike
        if stream not in self._routes:
            self._routes[stream] = self._route(stream)
        return self._routes[stream]

    def _route(self, stream: Stream) -> Route:
        paths = self.paths_for(stream.source_id, stream.process_id, stream.point_id)
        paths = paths or [Path(source_id=stream.source_id, point_id=stream.point_id)]
        if not stream.point_id and (problem := self.split_problem(paths)):
            return Route(problems=[problem])
        flows = [100.0] if len(paths) == 1 else [path.flow_pct for path in paths]
        taken = [(path, flow * (100 / math.fsum(flows))) for path, flow in zip(paths, flows, strict=True) if flow]
        if stream.own_controls_pct is None:
            found = (self.path_problem(path) for path, _ in taken if is_controlled(path))
            if problems := [problem for problem in found if problem]:
                return Route(problems=problems)
        pollutant = self._snapshot.catalog.find(stream.pollutant_id).pollutant
        return Route([self._leg(stream, pollutant, path, flow) for path, flow in taken])

    def _leg(self, stream: Stream, pollutant: Pollutant, path: Path, flow_pct: float) -> Leg:
        links, efficiencies, capture = list[Link](), dict[str, Efficiency](), stream.capture_pct
        if stream.own_controls_pct is not None:
            for number, pct in enumerate(stream.own_controls_pct, 1):
                links.append(Link(f"device {number}", links[-1].device if links else SOURCE, 100))
                efficiencies[links[-1].device] = Efficiency(pct, "Given with the emission.")
        elif is_controlled(path):
            links = self._ordered(path)
            efficiencies = {link.device: self.efficiencies.of(link.device, pollutant, stream.size) for link in links}
            capture = path.capture_pct if capture is None and path.HasField("capture_pct") else capture
        if capture is not None:
            captures = dict.fromkeys((SOURCE, *efficiencies), capture)
        else:
            devices = [self._snapshot.devices[link.device] for link in links if stream.own_controls_pct is None]
            captures = {device.device_id: device.capture_pct for device in devices if device.HasField("capture_pct")}
        passage = networks.through(flow_pct, links, {key: item.pct for key, item in efficiencies.items()}, captures)
        return Leg(path.point_id, flow_pct, passage, efficiencies, self._escape_point(stream, path))

    def _escape_point(self, stream: Stream, path: Path) -> str:
        """Returns where what is not captured leaves: the first fugitive point of the process, else of its source."""
        if path.point_id not in self._fugitive_points:
            for process_id in (stream.process_id, ""):
                points = {other.point_id for other in self._snapshot.paths_of(stream.source_id, process_id)}
                if fugitive := points & self._fugitive_points:
                    return min(fugitive)
        return path.point_id
