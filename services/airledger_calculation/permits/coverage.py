"""Which emissions a limit or a threshold covers."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cached_property
from typing import NamedTuple

from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.greenhouse import co2e, tables
from airledger_core import pollutants
from airledger_core.categories import is_hap

EACH_HAP, CO2E = "EACH-HAP", "CO2E"
Outlets = tuple[str, ...]


class Key(NamedTuple):
    """What is added up: a category's total, CO2e, or one pollutant."""

    id: str
    is_category: bool
    size: int | None = None
    """For a pollutant, the one size that is meant. None means its whole mass, counted once."""


class Part(NamedTuple):
    """The share of an emission that leaves by one point."""

    row: int
    point: str
    weight: float
    """What the emission's figure is multiplied by: its fraction, and for CO2e its warming potential."""


class Parts:
    """An index of an evaluation's emissions."""

    def __init__(self, evaluation: Evaluation) -> None:
        self.evaluation = evaluation
        self._rows: dict[Key, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        sizes: dict[tuple[str, str, str, str], list[int]] = defaultdict(list)
        for row, item in enumerate(evaluation.items):
            pollutant_id = item.pollutant.pollutant_id
            keys = [Key(pollutant_id, False, item.size), *(Key(c, True) for c in evaluation.counted_in[row])]
            if co2e.is_greenhouse_gas(evaluation, row):
                keys.append(Key(CO2E, True))
            for key in keys:
                self._rows[key][item.source].append(row)
            sizes[pollutant_id, item.source, item.process, item.point].append(row)
        for (pollutant_id, source_id, *_), rows in sizes.items():  # listed in several sizes, the largest is the whole
            whole = max(rows, key=lambda row: (math.isnan(evaluation.tons[row]), evaluation.tons[row]))
            self._rows[Key(pollutant_id, False)][source_id].append(whole)

    @cached_property
    def categories(self) -> list[Key]:
        """The categories that have emissions, in the order that tables show them."""
        return [key for category in pollutants.CATEGORIES if (key := Key(category, True)) in self._rows]

    @cached_property
    def listed(self) -> list[Key]:
        """Each pollutant and size that has emissions."""
        return sorted(key for key in self._rows if key.size is not None)

    def keys_for(self, pollutant: str) -> list[Key]:
        """Returns what a limit's pollutant stands for. EACH-HAP stands for every HAP of the inventory."""
        catalog, word = self.evaluation.snapshot.catalog, "-".join(pollutant.upper().replace("_", " ").split())
        if word == EACH_HAP:
            found = [item.pollutant for item in self.evaluation.items]
            haps = {p.pollutant_id for p in found if is_hap(p)} - {"HAP"}
            return [Key(pollutant_id, False) for pollutant_id in sorted(haps)]
        match = catalog.find(pollutant)
        name = match.pollutant.pollutant_id if match.known else word
        if name in (CO2E, *pollutants.CATEGORIES):
            return [Key(name, True)]
        return [Key(match.pollutant.pollutant_id, False)]

    def describe(self, key: Key) -> str:
        if key.is_category:
            return pollutants.CATEGORIES.get(key.id, "CO2 equivalent")
        pollutant = self.evaluation.snapshot.catalog.find(key.id).pollutant
        return pollutants.display_name(pollutant, pollutants.Size(key.size or 0))

    def outlets(self, row: int) -> Outlets:
        """Returns the points that an emission is sent to: its own, or else those of its paths.

        What escapes capture may leave by another.
        """
        item = self.evaluation.items[row]
        if item.point:
            return (item.point,)
        paths = self.evaluation.network.paths_for(item.source, item.process, "")
        points = {path.point_id for path in paths if path.flow_pct or not path.HasField("flow_pct")}
        return tuple(sorted(points)) or ("",)

    def _multiplier(self, key: Key, row: int) -> float:
        if key.id != CO2E:
            return 1
        evaluation = self.evaluation
        potential = tables.potentials(evaluation.snapshot.inventory.year).of(
            evaluation.items[row].pollutant.pollutant_id
        )
        return potential * (1 - co2e.biogenic_fraction(evaluation, row))

    def select(self, key: Key, sources: Collection[str] = (), point: str | None = None) -> Iterator[Part]:
        """Yields the parts that add to a key, from some sources and at one point, or from all."""
        by_source = self._rows.get(key, {})
        for source_id in sources or by_source:
            for row in by_source.get(source_id, ()):
                shares: dict[str, float] = defaultdict(float)
                for point_id, fraction in self.evaluation.releases(row):
                    shares[point_id] += fraction
                for point_id, fraction in shares.items():
                    if point in (None, point_id) and fraction:
                        yield Part(row, point_id, fraction * self._multiplier(key, row))
