"""Which category totals each emission adds to, so that nothing is counted twice.

docs/methods/totals.md gives these rules in words.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from airledger_api.inventory.v1.pollutant_pb2 import Pollutant
from airledger_core import pollutants

_SIZES = ("PM", "PM10", "PM25")
_TOTALS = ("VOC", "HAP", *_SIZES)


class Item(NamedTuple):
    """What the rules need to know of an emission."""

    source: str
    process: str
    point: str
    pollutant: Pollutant
    size: pollutants.Size
    is_itemised: bool
    tons: float


class Totals:
    """Where each total that includes its species or parts was given."""

    def __init__(self, items: Sequence[Item]) -> None:
        self._places: set[tuple[str, str, str | None, str | None]] = set()
        for item in items:
            key = item.pollutant.pollutant_id
            if (key in _TOTALS or key in pollutants.PM_TOTALS) and not item.is_itemised:
                self._places.update(
                    (key, item.source, process, point)
                    for process in (item.process, None)
                    for point in (item.point, None)
                )

    def cover(self, key: str, item: Item) -> bool:
        """Says whether the item's source gives that total for its process and point. Blank matches any."""
        processes = (item.process, "") if item.process else (None,)
        points = (item.point, "") if item.point else (None,)
        return any((key, item.source, process, point) in self._places for process in processes for point in points)


def size_category(item: Item) -> str:
    """Returns the particulate size that a species is given in, or blank."""
    category = item.pollutant.category
    if item.size or not pollutants.is_particulate_species(item.pollutant):
        return pollutants.SIZE_CATEGORY.get(item.size, "")
    return category if category in ("PM10", "PM25") else "PM" if item.is_itemised else ""


def _categories(item: Item, totals: Totals) -> list[str]:
    """Returns the categories that an item counts in, apart from lead's and the HAP total."""
    key, category = item.pollutant.pollutant_id, item.pollutant.category or "OTHER"
    if key == "PM-CON":
        sizes = _SIZES if totals.cover("PM-FIL", item) else _SIZES[1:]
        return [size for size in sizes if not totals.cover(size, item)]
    if key in pollutants.PM_TOTALS:
        return [] if key.endswith("-FIL") and totals.cover(category, item) else [category]
    if size := size_category(item):
        return [] if totals.cover(size, item) or totals.cover(f"{size}-FIL", item) else [size]
    if pollutants.is_particulate_species(item.pollutant) or (category == "HAP" and key != "HAP"):
        return []
    if category == "VOC" and key != "VOC" and totals.cover("VOC", item):
        return []
    return [category]


def counted_in(items: Sequence[Item]) -> list[list[str]]:
    """Returns the categories that each item adds to."""
    totals = Totals(items)
    result = [_categories(item, totals) for item in items]
    # A species listed in several sizes is one mass, of which the largest figure is the whole.
    listings = defaultdict(list)
    for number, item in enumerate(items):
        pollutant = item.pollutant
        if (pollutant.hap or pollutant.category in ("PB", "HAP")) and pollutant.pollutant_id != "HAP":
            listings[item.source, item.process, item.point, pollutant.pollutant_id].append(number)
    for numbers in listings.values():
        number = max(numbers, key=lambda n: (math.isnan(items[n].tons), items[n].tons, -items[n].size))
        item = items[number]
        if item.pollutant.category == "PB":
            result[number].append("PB")
        if (item.pollutant.hap or item.pollutant.category == "HAP") and not totals.cover("HAP", item):
            result[number].append("HAP")
    return result
