"""The lines that emission reports add up: each is the part of one emission that leaves by one point."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from airledger_api.calculation.v1.totals_pb2 import EmissionResult, Release
from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_api.inventory.v1.point_pb2 import Point
from airledger_api.inventory.v1.pollutant_pb2 import Pollutant
from airledger_api.inventory.v1.process_pb2 import Process
from airledger_api.inventory.v1.source_pb2 import Source
from airledger_core.records.snapshot import Snapshot
from airledger_reporting.report import Context

_SHARES = {"uncontrolled_tons": "uncontrolled_fraction", "ozone_lb_per_day": "ozone_fraction"}


class Line(NamedTuple):
    snapshot: Snapshot
    emission: Emission
    result: EmissionResult
    release: Release
    category: str
    lies_in: tuple[str, ...]
    """Every category that it lies in, whether or not it adds to that total."""
    counted_in: tuple[str, ...]
    """The category totals that it adds to, as the calculation service gives them."""
    device_ids: tuple[str, ...]
    is_withheld: bool

    @property
    def point_id(self) -> str:
        return self.release.point_id

    @property
    def source(self) -> Source:
        return self.snapshot.sources.get(self.emission.source_id) or Source()

    @property
    def point(self) -> Point:
        return self.snapshot.points.get(self.point_id) or Point()

    @property
    def process(self) -> Process:
        return self.snapshot.process_of(self.emission) or Process()

    @property
    def pollutant(self) -> Pollutant:
        return self.snapshot.catalog.find(self.result.pollutant_id).pollutant

    @property
    def permits(self) -> list[str]:
        """The emission's own permit, or else its point's."""
        return [self.emission.permit_number] if self.emission.permit_number else list(self.point.permits)

    @property
    def is_split(self) -> bool:
        """Says whether some of its emission leaves by another point."""
        return any(other.fraction and other.point_id != self.point_id for other in self.result.releases)

    def amount(self, field: str) -> float | None:
        """Returns its share of one of the result's figures, or None if that is unknown."""
        known = self.result.HasField(field)  # type: ignore[arg-type]
        return getattr(self.result, field) * getattr(self.release, _SHARES.get(field, "fraction")) if known else None


def of(context: Context) -> list[Line]:
    snapshot, lines = context.snapshot, []
    devices: dict[tuple[str, str, str], dict[str, None]] = defaultdict(dict)
    for device in snapshot.records.path_devices:
        devices[device.source_id, device.process_id, device.point_id][device.device_id] = None
    for emission, result in zip(snapshot.records.emissions, context.results, strict=True):
        paths = snapshot.paths_of(emission.source_id, emission.process_id)
        classes = (result.category, tuple(result.lies_in), tuple(result.counted_in))
        is_withheld = context.withholds(emission)
        for release in result.releases:
            on_path = devices.get((emission.source_id, paths[0].process_id if paths else "", release.point_id), {})
            lines.append(Line(snapshot, emission, result, release, *classes, tuple(on_path), is_withheld))
    return lines


def by_category(lines: Iterable[Line]) -> Iterator[Line]:
    """Yields each line once for every category total that it adds to."""
    for line in lines:
        for category in line.counted_in:
            yield line._replace(category=category, lies_in=(category,), counted_in=(category,))


def within(lines: Iterable[Line], categories: Iterable[str]) -> list[Line]:
    """Returns the lines that lie in some categories, adding to those totals only."""
    wanted = set(categories)
    return [
        line._replace(counted_in=tuple(category for category in line.counted_in if category in wanted))
        for line in lines
        if wanted.intersection(line.lies_in)
    ]
