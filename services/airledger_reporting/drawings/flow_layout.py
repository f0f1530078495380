"""Lays out one source's routes as boxes and arrows, left to right."""

import graphlib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from airledger_reporting.document import ACCENT, ALERT, INK, MUTED, TINT, Box, Figure, Label, Line
from airledger_reporting.render import fonts

Shape = Box | Line | Label
Spot = tuple[float, float]

_END_SHARE, _LEAD, _GAP, _SPACE = 0.2, 62.0, 36.0, 6.0
_NARROWEST, _WIDEST, _TALLEST, _MOST_LINES = 56.0, 110.0, 400.0, 14
_FILLS = {"Source": TINT, "Control device": "#FDF3E3", "Point": "#EAF4EE"}


@dataclass(frozen=True)
class Node:
    role: str
    name: str
    details: Sequence[str]

    def lines(self, width: float) -> list[tuple[str, bool]]:
        """Returns the lines of its box, and whether each is bold."""
        lines = [(line, True) for line in fonts.wrap(self.name, width - 10, 8.5, True)]
        lines += [(line, False) for text in self.details for line in fonts.wrap(text, width - 10, 7.5)]
        return lines if len(lines) <= _MOST_LINES else [*lines[: _MOST_LINES - 1], ("…", False)]

    def height(self, width: float) -> float:
        return 15 + 9.5 * len(self.lines(width))

    def draw(self, x: float, y: float, width: float, height: float) -> Iterator[Shape]:
        yield Box(x, y, width, height, _FILLS[self.role], ACCENT, 9 if self.role == "Point" else 1.5)
        top = y + (height - self.height(width)) / 2 + 9
        yield Label(x + width / 2, top, self.role, 6.5, "middle", MUTED)
        for number, (line, bold) in enumerate(self.lines(width), 1):
            yield Label(x + width / 2, top + 9.5 * number, line, 8.5 if bold else 7.5, "middle", INK, bold)


@dataclass(frozen=True)
class Route:
    """One path to a point."""

    point: Node
    flow: str
    notes: Sequence[str]
    dashed: bool
    devices: Mapping[str, Node]
    edges: Mapping[tuple[str, str], str]
    """The label of each link from a feeding device to a device. A blank feed is the source."""
    remark: str = ""


class _Grid:
    """A route's devices in columns. A link that skips a column keeps a slot in it, so that it crosses no box."""

    def __init__(self, route: Route) -> None:
        feeds = {device: [feed for feed, fed in route.edges if fed == device] for device in route.devices}
        self.depth = {"": 0}
        self.has_loop = False
        try:
            for device in graphlib.TopologicalSorter(feeds).static_order():
                if device:
                    self.depth[device] = 1 + max((self.depth[feed] for feed in feeds[device]), default=0)
        except graphlib.CycleError:
            self.has_loop = True
            self.depth |= {device: number for number, device in enumerate(route.devices, 1)}
        self.width = max(self.depth.values())
        edges = {} if self.has_loop else route.edges
        feeding = {feed for feed, _ in edges}
        exits = [] if self.has_loop else [key for key in self.depth if key not in feeding and (key or not edges)]
        self.chains: list[tuple[list[object], str, bool]] = []
        """Each link's slots, its label, and whether it runs on to the point."""
        self.columns: dict[int, list[object]] = defaultdict(list)
        for device in route.devices:
            self.columns[self.depth[device]].append(device)
        for feed, fed in [*edges, *((key, None) for key in exits)]:
            between = range(self.depth[feed] + 1, self.width + 1 if fed is None else self.depth[fed])
            for column in between:
                self.columns[column].append((feed, fed, column))
            chain: list[object] = [feed, *((feed, fed, column) for column in between)]
            self.chains.append((chain, "", True) if fed is None else ([*chain, fed], edges[feed, fed], False))
        self._untangle()

    def _untangle(self) -> None:
        """Orders each column by where its slots are fed from."""
        before, rank = defaultdict(list), dict[object, float]({"": 0})
        for chain, _, _ in self.chains:
            for first, second in pairwise(chain):
                before[second].append(first)
        for _, slots in sorted(self.columns.items()):
            slots.sort(key=lambda slot: sum(rank[feed] for feed in before[slot]) / max(1, len(before[slot])))
            rank.update((slot, number) for number, slot in enumerate(slots))

    @property
    def lanes(self) -> int:
        return max(map(len, self.columns.values()), default=1)


def _arrow(points: Sequence[Spot], dashed: bool) -> Iterator[Shape]:
    x, y = points[-1]
    yield Line([*points[:-1], (x - 4, y)], INK, 0.8, dashed)
    yield Line([(x, y), (x - 5, y - 2.3), (x - 5, y + 2.3)], "", fill=INK)


class _Sheet:
    """The measures that all of a source's routes share."""

    def __init__(self, width: float, columns: int) -> None:
        self.end = width * _END_SHARE
        room = width - 2 * self.end - _LEAD - 16
        self.box = max(_NARROWEST, min(_WIDEST, room / max(columns, 1) - _GAP))
        self.width = width + max(0, columns * (self.box + _GAP) - room)

    def height(self, route: Route, grid: _Grid) -> float:
        pitch = max((node.height(self.box) for node in route.devices.values()), default=0) + _SPACE
        return max(pitch * grid.lanes - _SPACE + 22 * grid.has_loop, route.point.height(self.end), 36)

    def route(self, route: Route, grid: _Grid, top: float, height: float) -> Iterator[Shape]:
        middle, fork, last = top + height / 2, self.end + _LEAD, self.width - self.end
        yield from route.point.draw(last, top, self.end, height)
        yield Line([(self.end, middle), (fork, middle)], INK, 0.8, route.dashed)
        yield Label(self.end + _LEAD / 2, middle - 3, route.flow, 8, "middle", INK, True)
        for number, note in enumerate(route.notes, 1):
            yield Label(self.end + _LEAD / 2, middle + 8 * number, note, 7, "middle", MUTED)
        if grid.has_loop:
            yield Label(fork + _GAP, top + 8, "These devices feed one another in a loop.", 7, color=ALERT)
        elif route.remark:
            yield Label((fork + last) / 2, middle - 3, route.remark, 7, "middle", MUTED)
        spans: dict[object, tuple[float, float, float]] = {"": (fork, fork, middle)}
        for column, slots in grid.columns.items():
            left = fork + column * (self.box + _GAP) - self.box
            for number, slot in enumerate(slots):
                y = middle + (number - (len(slots) - 1) / 2) * (height + _SPACE) / grid.lanes
                spans[slot] = (left, left + self.box, y)
                if isinstance(slot, str):
                    tall = route.devices[slot].height(self.box)
                    yield from route.devices[slot].draw(left, y - tall / 2, self.box, tall)
        labels: list[Shape] = []
        for chain, label, to_point in grid.chains:
            first, *rest = (spans[slot] for slot in chain)
            points = [(first[1], first[2])]
            for left, right, y in rest:
                points += [(left - 8, y), (right, y)]
            points = [*points, (last, points[-1][1])] if to_point else [*points[:-1], (rest[-1][0], rest[-1][2])]
            yield from _arrow(points, route.dashed)
            if label:
                x, y = (points[0][0] + points[1][0]) / 2, points[0][1] + (points[1][1] - points[0][1]) * 0.6
                wide = fonts.width(label, 7) + 2
                labels += [Box(x + 2 - wide / 2, y - 4, wide, 8, "#FFFFFF"), Label(x + 2, y + 2.4, label, 7, "middle")]
        yield from labels


def draw(source: Node, routes: Sequence[Route], width: float) -> Iterator[Figure]:
    """Yields drawings of a source's routes, as many to each as fit a page."""
    grids = [_Grid(route) for route in routes]
    sheet = _Sheet(width, max((grid.width for grid in grids), default=0))
    pages: list[list[tuple[Route, _Grid, float]]] = [[]]
    for route, grid in zip(routes, grids, strict=True):
        height = sheet.height(route, grid)
        if pages[-1] and sum(band[2] + _SPACE for band in pages[-1]) + height > _TALLEST:
            pages.append([])
        pages[-1].append((route, grid, height))
    for number, bands in enumerate(pages):
        node = replace(source, details=[*source.details, "(continued)"]) if number else source
        used = sum(band[2] + _SPACE for band in bands) - _SPACE
        total = max(used, node.height(sheet.end))
        shapes, top = list(node.draw(0, 1, sheet.end, total)), 1 + (total - used) / 2
        for route, grid, height in bands:
            shapes += sheet.route(route, grid, top, height)
            top += height + _SPACE
        if not bands:
            shapes.append(Label(sheet.end + 8, total / 2 + 4, "No path or point is on record.", 7.5, color=MUTED))
        ends = ", ".join(route.point.name for route, _, _ in bands) or "no point"
        bookmark = "" if number else source.name
        yield Figure(f"Flow from {source.name} to {ends}", sheet.width + 0.5, total + 2, shapes, bookmark)
