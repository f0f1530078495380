"""Which emissions a limit or a threshold covers."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.emissions.items import whole_masses
from airledger_calculation.greenhouse import co2e_rows, gases, tables
from airledger_core import pollutants
from airledger_core.categories import is_hap

EACH_HAP = "EACH-HAP"
CO2E = pollutants.CO2E
Outlets = tuple[str, ...]


class Key(NamedTuple):
    """What is added up: a category's total, CO2e, or one pollutant."""

    id: str
    is_category: bool
    size: int | None = None
    """For a pollutant, the one size that is meant. None means its whole mass, with its members, counted once."""


class Part(NamedTuple):
    """The share of an emission that leaves by one point."""

    row: int
    point: str
    weight: float
    """What the emission's figure is multiplied by: its fraction, and for CO2e its warming potential."""


def _word(text: str) -> str:
    return "-".join(text.upper().replace("_", " ").split())


def is_each_hap(pollutant: str) -> bool:
    return _word(pollutant) == EACH_HAP


class Parts:
    """An index of an evaluation's emissions."""

    def __init__(self, evaluation: Evaluation) -> None:
        self.evaluation = evaluation
        self._rows: dict[Key, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        greenhouse_rows = set(co2e_rows.counted_rows(evaluation))
        for row, item in enumerate(evaluation.items):
            keys = [Key(item.pollutant.pollutant_id, False, item.size)]
            keys += [Key(category, True) for category in evaluation.counted_in[row]]
            if row in greenhouse_rows:
                keys.append(Key(CO2E, True))
            for key in keys:
                self._rows[key][item.source].append(row)
        for row in whole_masses(evaluation.items, range(len(evaluation.items))):
            for pollutant_id in self._counts_toward(row):
                self._rows[Key(pollutant_id, False)][evaluation.items[row].source].append(row)

    def _counts_toward(self, row: int) -> set[str]:
        """Returns a row's pollutant and its groups, less any in which other rows are counted in its place."""
        catalog = self.evaluation.snapshot.catalog
        ids = catalog.counts_toward(self.evaluation.items[row].pollutant)
        if overlap := self.evaluation.held.get(row):
            ids -= catalog.counts_toward(catalog.find(overlap.group_id).pollutant)
        return ids

    @cached_property
    def haps(self) -> dict[Key, list[Key]]:
        """Each listed HAP of the inventory, with its members if it has several. A lone member stands for its group."""
        catalog = self.evaluation.snapshot.catalog
        members = defaultdict(set)
        for item in self.evaluation.items:
            if is_hap(item.pollutant) and item.pollutant.pollutant_id != "HAP":
                members[catalog.listed_hap(item.pollutant)].add(item.pollutant.pollutant_id)
        found: dict[Key, list[Key]] = {}
        for group_id, ids in members.items():
            if len(ids) == 1:
                found[Key(ids.pop(), False)] = []
            else:
                found[Key(group_id, False)] = [Key(member_id, False) for member_id in sorted(ids - {group_id})]
        return dict(sorted(found.items()))

    @cached_property
    def categories(self) -> list[Key]:
        """The categories that have emissions, in the order that tables show them."""
        return [key for category in pollutants.CATEGORIES if (key := Key(category, True)) in self._rows]

    @cached_property
    def listed(self) -> list[Key]:
        """Each pollutant and size that has emissions."""
        return sorted(key for key in self._rows if key.size is not None)

    def rows(self, key: Key) -> Mapping[str, list[int]]:
        """Returns, by source, the rows that add to a key."""
        return self._rows.get(key, {})

    def keys_for(self, pollutant: str) -> list[Key]:
        """Returns what a limit's pollutant stands for. EACH-HAP stands for every listed HAP of the inventory."""
        if is_each_hap(pollutant):
            return list(self.haps)
        match = self.evaluation.snapshot.catalog.find(pollutant)
        name = match.pollutant.pollutant_id if match.known else _word(pollutant)
        if name in pollutants.JOINT_SIZES:
            return [Key(size, True) for size in pollutants.JOINT_SIZES[name]]
        if name in (CO2E, *pollutants.CATEGORIES):
            return [Key(name, True)]
        return [Key(match.pollutant.pollutant_id, False)]

    def describe(self, key: Key) -> str:
        if key.id == EACH_HAP:
            return "Any one HAP that is not named"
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
        potentials = tables.potentials(evaluation.snapshot.inventory.year, evaluation.snapshot)
        potential = potentials.of(evaluation.items[row].pollutant.pollutant_id)
        return potential * (1 - gases.biogenic_fraction(evaluation, row))

    def select(self, key: Key, sources: Collection[str] = (), point: str | None = None) -> Iterator[Part]:
        """Yields the parts that add to a key, from some sources and at one point, or from all."""
        by_source = self.rows(key)
        for source_id in sources or by_source:
            for row in by_source.get(source_id, ()):
                shares: dict[str, float] = defaultdict(float)
                for point_id, fraction in self.evaluation.releases(row):
                    shares[point_id] += fraction
                for point_id, fraction in shares.items():
                    if point in (None, point_id) and fraction:
                        yield Part(row, point_id, fraction * self._multiplier(key, row))
