"""Which category totals each emission adds to, so that nothing is counted twice.

An emission adds to a category that it lies in (`airledger_core.categories`), unless a total at the same place already
includes it. docs/methods/totals.md gives these rules in words.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from airledger_api.inventory.v1.pollutant_pb2 import Pollutant
from airledger_core import categories, pollutants

_ANYWHERE = None
"""Stands for any process or any point."""


class Item(NamedTuple):
    """What the rules need to know of an emission. Unknown tons are NaN."""

    source: str
    process: str
    point: str
    pollutant: Pollutant
    size: pollutants.Size
    is_itemised: bool
    tons: float


class Totals:
    """The places at which an inventory gives a total that includes its species or parts.

    An itemised figure is no such total: it is only what is left beside the species.
    """

    def __init__(self, items: Sequence[Item]) -> None:
        self._places: set[tuple[str, str, str | None, str | None]] = set()
        for item in items:
            total_id = item.pollutant.pollutant_id
            if total_id not in pollutants.TOTALS or item.is_itemised:
                continue
            for process in (item.process, _ANYWHERE):
                for point in (item.point, _ANYWHERE):
                    self._places.add((total_id, item.source, process, point))

    def cover(self, total_id: str, item: Item) -> bool:
        """Says whether the item's source gives that total for the item's process and point.

        A blank process or point matches any, whether it is the item's or the total's.
        """
        processes = (item.process, "") if item.process else (_ANYWHERE,)
        points = (item.point, "") if item.point else (_ANYWHERE,)
        return any((total_id, item.source, process, point) in self._places for process in processes for point in points)


def _condensable_counts_in(item: Item, totals: Totals) -> list[str]:
    """Condensable PM adds to each size that has no primary total.

    It adds to total PM only beside filterable total PM. Alone it would make total PM look smaller than PM10.
    """
    sizes = categories.PM_SIZES if totals.cover("PM-FIL", item) else ("PM10", "PM25")
    return [size for size in sizes if not totals.cover(size, item)]


def _particulate_total_counts_in(item: Item, totals: Totals) -> list[str]:
    """EPA's primary value is filterable plus condensable, so a filterable part gives way to the primary value."""
    size = item.pollutant.category or "OTHER"
    is_filterable = item.pollutant.pollutant_id.endswith("-FIL")
    if is_filterable and totals.cover(size, item):
        return []
    return [size]


def _sized_species_counts_in(item: Item, size: str, totals: Totals) -> list[str]:
    """A species such as lead is filterable, so both the primary and the filterable total of its size include it."""
    is_included = totals.cover(size, item) or totals.cover(f"{size}-FIL", item)
    return [] if is_included else [size]


def _main_categories(item: Item, totals: Totals) -> list[str]:
    """Returns the totals that an item adds to, apart from a species's place in lead and in HAP."""
    pollutant_id = item.pollutant.pollutant_id
    category = item.pollutant.category or "OTHER"
    if pollutant_id == "PM-CON":
        return _condensable_counts_in(item, totals)
    if pollutant_id in pollutants.PM_TOTALS:
        return _particulate_total_counts_in(item, totals)
    if size := categories.size_category(item):
        return _sized_species_counts_in(item, size, totals)
    if pollutants.is_particulate_species(item.pollutant):  # with no size stated, no size is inferred
        return []
    is_species = pollutant_id != category
    if is_species and category == "HAP":
        return []
    if is_species and category == "VOC" and totals.cover("VOC", item):
        return []
    return [category]


def _lead_and_hap_species(items: Sequence[Item]) -> Iterator[int]:
    """Yields the row of each species that is lead or a HAP, once for each place.

    A species listed in several sizes is one mass, and the largest figure is the whole of it. If any of the figures is
    unknown that one is taken, so that the total is unknown too. Of equal figures, the coarsest size is taken.
    """
    listings = defaultdict(list)
    for row, item in enumerate(items):
        pollutant = item.pollutant
        is_wanted = pollutant.category == "PB" or categories.is_hap(pollutant)
        if is_wanted and pollutant.pollutant_id != "HAP":
            listings[item.source, item.process, item.point, pollutant.pollutant_id].append(row)

    def rank(row: int) -> tuple[bool, float, int]:
        item = items[row]
        return math.isnan(item.tons), item.tons, -item.size

    for rows in listings.values():
        yield max(rows, key=rank)


def counted_in(items: Sequence[Item]) -> list[list[str]]:
    """Returns, for each item, the category totals that it adds to."""
    totals = Totals(items)
    counted = [_main_categories(item, totals) for item in items]
    for row in _lead_and_hap_species(items):
        item = items[row]
        if item.pollutant.category == "PB":
            counted[row].append("PB")
        if categories.is_hap(item.pollutant) and not totals.cover("HAP", item):
            counted[row].append("HAP")
    return counted
