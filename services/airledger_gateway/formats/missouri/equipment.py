"""Reads where a process's emissions leave (Form 2.0S) and what controls them (Form 2.0C)."""

from collections import defaultdict
from collections.abc import Iterator

from airledger_api.inventory.v1 import point_pb2
from airledger_api.inventory.v1.control_pb2 import ChemicalEfficiency, ControlDevice, Path
from airledger_api.inventory.v1.point_pb2 import Point
from airledger_api.inventory.v1.process_pb2 import Process
from airledger_core import pollutants
from airledger_core.findings import quoted, warning
from airledger_core.records import schema
from airledger_core.rounding import significant
from airledger_gateway.formats.missouri import intakes, layout
from airledger_gateway.formats.missouri.rows import Row, agreed, grouped
from airledger_states.missouri import eiq

_KINDS = {
    "stack": point_pb2.POINT_KIND_STACK,
    "vent": point_pb2.POINT_KIND_STACK,
    "flare": point_pb2.POINT_KIND_FLARE,
    "fugitive": point_pb2.POINT_KIND_FUGITIVE,
}
_TOLERANCE_PCT = 0.011


def points(stacks: list[Row]) -> Iterator[Point]:
    for row in (row for row in stacks if not row[layout.POINT]):
        row.refuse(layout.POINT, "MISSING_KEY", "There is no stack number.", "Give one.")
    for rows in grouped(stacks, layout.POINT):
        kind = (agreed(rows, layout.POINT_KIND) or "").lower()
        if kind and kind not in _KINDS:
            rows[0].refuse(
                layout.POINT_KIND, "UNKNOWN_CODE", f"{quoted(kind)} is not known.", "Write Stack, Flare or Fugitive."
            )
        point = Point(
            point_id=rows[0][layout.POINT],
            description=agreed(rows, layout.POINT_DESCRIPTION),
            kind=_KINDS.get(kind, point_pb2.POINT_KIND_UNSPECIFIED),
            stack=point_pb2.StackProfile(**{name: agreed(rows, column) for name, column in layout.STACK.items()}),
        )
        rows[0].vet(point, {"point_id": layout.POINT} | {f"stack.{name}": c for name, c in layout.STACK.items()})
        yield point


def _efficiency(rows: list[Row]) -> float | None:
    """A line such as HAPs holds other species in each process, so one device may rate it differently in each."""
    by_process = defaultdict(list)
    for row in rows:
        by_process[row.key].append(row)
    given: set[float] = {agreed(own, layout.EFFICIENCY) for own in by_process.values()} - {None}
    if len(given) > 1:
        message = f"The device's efficiency differs among processes. The lowest, {significant(min(given))}%, was kept."
        fix = "Check the device. Each emission keeps the overall control that its own forms give."
        rows[0].report(layout.EFFICIENCY, warning("MO_FORMS_DIFFER", message, fix))
    return min(given, key=lambda pct: (0 <= pct <= 100, pct), default=None)  # an impossible one goes on to be refused


def devices(controls: list[Row], catalog: pollutants.Catalog) -> Iterator[schema.AnyRecord]:
    for rows in grouped(controls, layout.DEVICE):
        yield ControlDevice(
            device_id=rows[0][layout.DEVICE],
            description=agreed(rows, layout.DEVICE_DESCRIPTION),
            epa_control_code=agreed(rows, layout.DEVICE_CODE),
        )
    for rows in grouped(controls, layout.DEVICE, layout.POLLUTANT):
        if problem := catalog.problem(rows[0][layout.POLLUTANT]):
            rows[0].report(layout.POLLUTANT, problem)
        efficiency = ChemicalEfficiency(
            device_id=rows[0][layout.DEVICE],
            pollutant_id=catalog.find(rows[0][layout.POLLUTANT]).pollutant.pollutant_id,
            operating_pct=_efficiency(rows),
        )
        rows[0].vet(efficiency, {"operating_pct": layout.EFFICIENCY})
        yield efficiency


def _fugitive_pct(rows: list[Row]) -> float | None:
    """Returns Form 2.0's share of fugitives, if its three entries give one."""
    has_stack, is_fugitive, pct = (agreed(rows, c) for c in (layout.HAS_STACK, layout.IS_FUGITIVE, layout.FUGITIVE_PCT))
    share: float | None = pct if pct is not None else 100 if has_stack is False else None
    share = 0 if share is None and is_fugitive is False else share
    problems = {
        "The share must be from 0 to 100.": share is not None and not 0 <= share <= 100,
        "With no stack or vent, 100% must be fugitive.": has_stack is False and (share != 100 or is_fugitive is False),
        "With a stack or vent, under 100% must be fugitive.": bool(has_stack) and share == 100,
        "Fugitive emissions need their percent.": bool(is_fugitive) and not share,
        "A percent is given, with no fugitive emissions.": is_fugitive is False and bool(share),
    }
    for message in (message for message, holds in problems.items() if holds):
        rows[0].refuse(layout.FUGITIVE_PCT, "MO_SHARES", message, "Make the stack and fugitive entries agree.")
        return None
    return 0 if share is None and has_stack else share


def shares(rows: list[Row], stacks: list[Row], controls: list[Row], known: dict[str, Point]) -> dict[str, float]:
    """Returns each point's percent. Points that Form 2.0 implies and Form 2.0S does not list are added to `known`."""
    unit, fugitive = rows[0].key[0], _fugitive_pct(rows)
    found = {row[layout.POINT]: row[layout.SHARE] for row in stacks if row[layout.POINT]}
    for point in (known[key] for key in found if fugitive is not None and not known[key].kind):
        point.kind = point_pb2.POINT_KIND_FUGITIVE if fugitive == 100 else point_pb2.POINT_KIND_STACK

    def is_fugitive(key: str) -> bool:
        return known[key].kind == point_pb2.POINT_KIND_FUGITIVE

    def add(key: str, kind: point_pb2.PointKind.ValueType, share: float | None) -> None:
        known.setdefault(key, Point(point_id=key, kind=kind))
        found[key] = share

    if fugitive and not any(map(is_fugitive, found)):
        add(f"{unit}-FUG", point_pb2.POINT_KIND_FUGITIVE, fugitive)
    if (controls and not found) or (fugitive is not None and fugitive < 100 and all(map(is_fugitive, found))):
        named = next((row[layout.POINT] for row in controls if row[layout.POINT]), f"{unit}-STK")
        add(named, point_pb2.POINT_KIND_STACK, None)
    rest, blank = 100 - sum(share or 0 for share in found.values()), [key for key in found if found[key] is None]
    result = {key: max(rest, 0) if share is None else share for key, share in found.items()}
    total, escaped = sum(result.values()), sum(share for key, share in result.items() if is_fugitive(key))
    if result and (len(blank) > 1 or abs(total - 100) > _TOLERANCE_PCT or min(result.values()) < 0):
        message = "The shares of the process's stacks and fugitives are blank, or do not total 100."
        (stacks or rows)[0].refuse(
            layout.SHARE if stacks else layout.FUGITIVE_PCT, "MO_SHARES", message, "Correct them."
        )
    elif fugitive is not None and abs(escaped - fugitive) > _TOLERANCE_PCT:
        message = f"Form 2.0S gives {significant(escaped)}% as fugitive."
        rows[0].refuse(layout.FUGITIVE_PCT, "MO_SHARES", message, "Make the two forms agree.")
    return result


def devices_by_point(
    flows: dict[str, float], controls: list[Row], known: dict[str, Point]
) -> dict[str, list[intakes.Entry]]:
    """A device with no stack number is on the path to each of the process's stacks."""
    stacks = [key for key in flows if known[key].kind != point_pb2.POINT_KIND_FUGITIVE] or list(flows)
    rows: dict[str, list[Row]] = {point_id: [] for point_id in flows}
    for row in controls:
        if not row[layout.POINT]:
            for point_id in stacks:
                rows[point_id].append(row)
        elif row[layout.POINT] in flows:
            rows[row[layout.POINT]].append(row)
        else:
            row.refuse(layout.POINT, "MO_SHARES", "The process has no such stack.", "List it on Form 2.0S.")
    return {point_id: intakes.entries(own) for point_id, own in rows.items()}


def paths(
    process: Process, flows: dict[str, float], by_point: dict[str, list[intakes.Entry]], *, has_intakes_apart: bool
) -> Iterator[schema.AnyRecord]:
    for point_id, flow in flows.items():
        path = Path(
            source_id=process.source_id, process_id=process.process_id, point_id=point_id, flow_pct=min(flow, 100)
        )
        links = intakes.connect(path, by_point[point_id])
        if links and has_intakes_apart:
            path.attributes[eiq.SEPARATE_INTAKES] = "yes"
        yield path
        yield from links
