"""Block flow diagrams: each source, the control devices on its paths, and its points."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

from airledger_api.inventory.v1.control_pb2 import Path, PathDevice
from airledger_api.inventory.v1.point_pb2 import POINT_KIND_FUGITIVE, Point
from airledger_core.records.schema import optional
from airledger_core.records.snapshot import Snapshot
from airledger_core.rounding import significant
from airledger_reporting.document import Block, Column, Figure, Paragraph, Row, Table
from airledger_reporting.drawings import flow_layout
from airledger_reporting.drawings.flow_layout import Node, Route
from airledger_reporting.sections import entered, natural, status_of

PORTRAIT, LANDSCAPE = 504.0, 684.0
KEY = Paragraph(
    "The percentage leaving a source is the path's share of its flow. One between devices is a share of the stream "
    "just upstream. What is not captured leaves by the source's fugitive point, or else by the path's own. A dashed "
    "line is an alternative route, or one that only an emission record implies.",
    is_note=True,
)
_MOST_PROCESSES = 6


@dataclass
class _Link:
    """A path with its devices, or a source and point that emissions join without one."""

    point_id: str
    path: Path | None = None
    devices: list[PathDevice] = field(default_factory=list)
    flow_pct: float | None = None
    has_own_control: bool = False


def _links(snapshot: Snapshot) -> dict[tuple[str, str], list[_Link]]:
    """Returns the links of each source and process, in order."""
    links: dict[tuple[str, str], dict[str, _Link]] = defaultdict(dict)
    for path in snapshot.records.paths:
        is_sole = sum(not other.alternative for other in snapshot.paths_of(path.source_id, path.process_id)) == 1
        flow = path.flow_pct if path.HasField("flow_pct") else 100 if is_sole and not path.alternative else None
        links[path.source_id, path.process_id][path.point_id] = _Link(path.point_id, path, flow_pct=flow)
    for device in snapshot.records.path_devices:
        routes = links[device.source_id, device.process_id]
        routes.setdefault(device.point_id, _Link(device.point_id)).devices.append(device)
    for emission in snapshot.records.emissions:
        own = (emission.source_id, emission.process_id)
        routes = links[own if own in links else (emission.source_id, "")]
        if emission.point_id:
            routes.setdefault(emission.point_id, _Link(emission.point_id))
        for link in routes.values():
            link.has_own_control |= any(emission.control_pcts) and emission.point_id in ("", link.point_id)
    found = {key: [routes[point] for point in sorted(routes, key=natural)] for key, routes in links.items() if routes}
    linked = {source_id for source_id, _ in found}
    found |= {(source_id, ""): [] for source_id in snapshot.sources if source_id not in linked}
    return {key: found[key] for key in sorted(found, key=lambda key: tuple(map(natural, key))) if key[0]}


def _node(role: str, record_id: str, record: object, *more: str) -> Node:
    if record is None:
        return Node(role, record_id, ["Not on record"])
    status = status_of(record)
    texts = [getattr(record, "description", ""), *more, "" if status == "Active" else status]
    return Node(role, record_id, [text for text in texts if text])


def _route(snapshot: Snapshot, link: _Link) -> Route:
    path, devices = link.path, link.devices
    flow = "" if link.flow_pct is None else f"{significant(link.flow_pct, 5)}%"
    notes = []
    if path is None:
        notes.append("no path")
    elif path.alternative:
        notes.append("alternative")
    elif not flow:
        notes.append("flow not given")
    elif link.flow_pct == 0 and snapshot.points.get(link.point_id, Point()).kind == POINT_KIND_FUGITIVE:
        flow, notes = "", ["uncaptured flow only"]
    if path is not None and path.HasField("capture_pct"):
        notes.append(f"{significant(path.capture_pct, 5)}% captured")
    skipped = "Control not applied" if path is not None and optional(path, "use_control") is False else ""
    ids = sorted({d.device_id for d in devices} | {d.feeding_device_id for d in devices} - {""}, key=natural)
    return Route(
        point=_node("Point", link.point_id, snapshot.points.get(link.point_id)),
        flow=flow,
        notes=notes,
        dashed=path is None or path.alternative,
        devices={key: _node("Control device", key, snapshot.devices.get(key), skipped) for key in ids},
        edges={
            (d.feeding_device_id, d.device_id): f"{significant(d.flow_pct, 5)}%"
            if entered(d, "flow_pct") not in ("", 100)
            else ""
            for d in devices
        },
        remark="Control efficiency is entered on the emissions" if link.has_own_control and not devices else "",
    )


def _process_lines(snapshot: Snapshot, source_id: str, process_ids: Sequence[str]) -> list[str]:
    lines = []
    for process_id in process_ids[:_MOST_PROCESSES]:
        process = snapshot.processes.get((source_id, process_id))
        scc, segment = (process.scc, process.segment) if process else ("", "")
        parts = (process_id != scc and f"Process {process_id}", segment and f"segment {segment}", scc and f"SCC {scc}")
        lines.append(", ".join(part for part in parts if part))
    more = len(process_ids) - _MOST_PROCESSES
    return [*lines, f"and {more} more"] if more > 0 else lines


def figures(
    snapshot: Snapshot, source_ids: Collection[str] | None = None, width: float = PORTRAIT
) -> Iterator[tuple[str, Figure]]:
    """Yields each source's id with a drawing. A source with more paths than fit a page gets several."""
    links, served = _links(snapshot), defaultdict(list)
    for key in snapshot.processes:
        served[key if key in links else (key[0], "")].append(key[1])
    for (source_id, process_id), routes in links.items():
        if source_ids is None or source_id in source_ids:
            processes = _process_lines(snapshot, source_id, served[source_id, process_id] or [process_id])
            source = _node("Source", source_id, snapshot.sources.get(source_id), *processes)
            for figure in flow_layout.draw(source, [_route(snapshot, link) for link in routes], width):
                yield source_id, figure


def table(snapshot: Snapshot, source_ids: Collection[str] | None = None) -> Table:
    """Returns what the diagrams show as rows, for XLSX and CSV only."""
    rows = []
    for (source_id, process_id), links in _links(snapshot).items():
        if source_ids is None or source_id in source_ids:
            source = snapshot.sources.get(source_id)
            lead = [source.process_unit if source else "", source_id, process_id]
            for link in links or [_Link("")]:
                kind = "No path" if link.path is None else "Alternative" if link.path.alternative else "Primary"
                capture = "" if link.path is None else entered(link.path, "capture_pct")
                steps = [[d.device_id, d.feeding_device_id, entered(d, "flow_pct")] for d in link.devices]
                for step in steps or [["", "", ""]]:
                    rows.append(
                        Row(
                            [*lead, link.point_id, kind, "" if link.flow_pct is None else link.flow_pct, capture, *step]
                        )
                    )
    columns = [Column(heading) for heading in ("Process unit", "Source", "Process", "Point", "Route")]
    columns += [Column("Path flow (%)", 2), Column("Capture (%)", 2), Column("Control device"), Column("Fed by")]
    return Table([*columns, Column("Device flow (%)", 2)], rows, name="Paths", in_print=False)


def diagram(snapshot: Snapshot, source_ids: Collection[str] | None = None, width: float = PORTRAIT) -> list[Block]:
    """Returns a whole section for a report: the key, the drawings, and their rows for spreadsheets."""
    drawn = [figure for _, figure in figures(snapshot, source_ids, width)]
    if not drawn:
        return [Paragraph("There are no sources to draw.")]
    return [KEY, *drawn, table(snapshot, source_ids)]
