"""The tons that a total leaves out, and that could belong in it. They can make a major-source test unknown."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from airledger_calculation.emissions import category_rules
from airledger_calculation.equations.arrays import Floats
from airledger_calculation.permits.coverage import CO2E, EACH_HAP, Key, Parts
from airledger_core.categories import PM_SIZES, is_hap
from airledger_core.findings import listed


class Doubt(NamedTuple):
    """Unknown tons are NaN."""

    tons: float
    what: str
    fix: str


class Unplaced:
    def __init__(self, index: Parts, tons: Floats) -> None:
        """`tons` are the most that each emission can be in a year."""
        self._index = index
        self._items = index.evaluation.items
        self._tons = tons
        self._totals = category_rules.Totals(self._items)
        self._unknown_rows = [row for row, item in enumerate(self._items) if item.pollutant.category == "UNKNOWN"]

    def _sum(self, rows: Iterable[int]) -> float:
        return math.fsum(self._tons[row] for row in rows)

    def _by_source(self, key: Key) -> dict[str, float]:
        return {source: self._sum(rows) for source, rows in self._index.rows(key).items()}

    @cached_property
    def _unnamed_haps(self) -> dict[str, float]:
        """By source, what its HAP total holds beyond the HAPs that it lists by name."""
        with_total = self._index.rows(Key("HAP", False))
        if not with_total:
            return {}
        named: dict[str, float] = defaultdict(float)
        for key in self._index.haps:
            for source, tons in self._by_source(key).items():
                named[source] += tons
        totals = self._by_source(Key("HAP", True))
        return {source: totals[source] - named[source] for source in with_total if source in totals}

    def _not_in_catalog(self, key: Key) -> Iterator[Doubt]:
        """A total beside such a pollutant includes it, if it is of that kind."""
        rows = [row for row in self._unknown_rows if not self._totals.cover(key.id, self._items[row])]
        if rows:
            names = listed(sorted({self._items[row].pollutant.pollutant_id for row in rows}), 3)
            fix = "Correct their spelling, or add them to the catalog."
            yield Doubt(self._sum(rows), f"pollutants that are not in the catalog ({names})", fix)

    def _not_named(self, key: Key) -> Iterator[Doubt]:
        """A source that lists a HAP by name has given all of it, unless that is only one member of a group."""
        catalog = self._index.evaluation.snapshot.catalog
        is_whole = not catalog.find(key.id).pollutant.hap_group
        listing = self._index.rows(key) if is_whole else {}
        rests = [tons for source, tons in self._unnamed_haps.items() if source not in listing and not tons <= 0]
        if rests:
            yield Doubt(math.fsum(rests), "HAP that is not listed by name", "List the HAPs in each HAP total.")

    def _in_other_sizes(self, size: str) -> Iterator[Doubt]:
        given = self._index.rows(Key(size, True))
        others = [self._by_source(Key(other, True)) for other in PM_SIZES if other != size]
        sources = {source for tons in others for source in tons if source not in given}
        most = [max((tons.get(source, 0) for tons in others), key=lambda x: (math.isnan(x), x)) for source in sources]
        if sources:
            what = f"particulate of other sizes, from sources that give no {size}"
            yield Doubt(math.fsum(most), what, f"Give {size} for every source of particulate.")

    def of(self, key: Key) -> list[Doubt]:
        """Returns what could belong in a key's total. The key EACH-HAP is any one HAP that no row names."""
        if key.id in ("UNKNOWN", CO2E):
            return []
        pollutant = self._index.evaluation.snapshot.catalog.find(key.id).pollutant
        if pollutant.category == "UNKNOWN" and not key.is_category and key.id != EACH_HAP:
            return []
        doubts = list(self._not_in_catalog(key))
        if key.id in PM_SIZES:
            doubts += self._in_other_sizes(key.id)
        if key.id == EACH_HAP or (is_hap(pollutant) and not key.is_category):
            doubts += self._not_named(key)
        return [doubt for doubt in doubts if doubt.tons != 0]
