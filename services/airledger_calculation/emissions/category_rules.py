"""Which category totals each emission adds to, so that nothing is counted twice.

An emission adds to a category that it lies in (`airledger_core.categories`), unless a total at the same place already
includes it. docs/methods/totals.md gives these rules in words.
"""

from collections.abc import Mapping, Sequence

from airledger_calculation.emissions.groups import Overlap
from airledger_calculation.emissions.items import Item, whole_masses
from airledger_core import categories, editions, pollutants

_ANYWHERE = None
"""Stands for any process or any point."""
_SOLID_TOTALS = tuple(sorted(pollutants.PM_TOTALS - {"PM-CON"}))
_JOINT_WITH = {
    size: [joint_id for joint_id, sizes in pollutants.JOINT_SIZES.items() if size in sizes]
    for size in categories.PM_SIZES
}


class Totals:
    """The places at which an inventory gives a total that includes its species or parts.

    An itemised figure is no such total: it is only what is left beside the species.
    """

    def __init__(self, items: Sequence[Item]) -> None:
        self._places: set[tuple[str, str, str | None, str | None]] = set()
        self._given: set[str] = set()
        for item in items:
            total_id = item.pollutant.pollutant_id
            if total_id not in pollutants.TOTALS or item.is_itemised:
                continue
            self._given.add(total_id)
            for process in (item.process, _ANYWHERE):
                for point in (item.point, _ANYWHERE):
                    self._places.add((total_id, item.source, process, point))

    def cover(self, total_id: str, item: Item) -> bool:
        """Says whether a total is beside an item, by itself or as one figure for several sizes."""
        return self.give(total_id, item) or any(self.give(joint, item) for joint in _JOINT_WITH.get(total_id, ()))

    def give(self, total_id: str, item: Item) -> bool:
        """Says whether the item's source gives that total for the item's process and point.

        A blank process or point matches any, whether it is the item's or the total's.
        """
        if total_id not in self._given:
            return False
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
    if joint_sizes := pollutants.JOINT_SIZES.get(item.pollutant.pollutant_id):
        return [size for size in joint_sizes if not totals.give(size, item)]
    size = item.pollutant.category or "OTHER"
    is_filterable = item.pollutant.pollutant_id.endswith("-FIL")
    if is_filterable and totals.cover(size, item):
        return []
    return [size]


def _sized_species_counts_in(item: Item, size: str, totals: Totals) -> list[str]:
    """A species such as lead is filterable, so both the primary and the filterable total of its size include it."""
    is_included = totals.cover(size, item) or totals.cover(f"{size}-FIL", item)
    return [] if is_included else [size]


def has_no_size(item: Item) -> bool:
    """Says whether an item is a particulate species that states no size."""
    return pollutants.is_particulate_species(item.pollutant) and not categories.size_category(item)


def _main_categories(item: Item, totals: Totals, edition: int) -> list[str]:
    """Returns the totals that an item adds to, apart from a species's place in lead and in HAP."""
    pollutant_id = item.pollutant.pollutant_id
    category = item.pollutant.category or "OTHER"
    if pollutant_id == "PM-CON":
        return _condensable_counts_in(item, totals)
    if pollutant_id in pollutants.PM_TOTALS:
        return _particulate_total_counts_in(item, totals)
    if size := categories.size_category(item):
        return _sized_species_counts_in(item, size, totals)
    if pollutants.is_particulate_species(item.pollutant):
        is_lone = not any(totals.give(total_id, item) for total_id in _SOLID_TOTALS)
        return ["PM"] if is_lone and edition >= editions.LISTED_GROUPS else []
    if pollutant_id == pollutants.CO2E and edition >= editions.LISTED_GROUPS:
        return []
    is_species = pollutant_id != category
    if is_species and category == "HAP":
        return []
    if is_species and category == "VOC" and totals.cover("VOC", item):
        return []
    return [category]


def _is_lead_or_hap_species(item: Item) -> bool:
    pollutant = item.pollutant
    return (pollutant.category == "PB" or categories.is_hap(pollutant)) and pollutant.pollutant_id != "HAP"


def _left_when_held(items: Sequence[Item], own: list[str], overlap: Overlap) -> list[str]:
    """A held row still counts in a fine size that the other side does not give."""
    other_sizes = {categories.size_category(items[other]) for other in overlap.counted}
    return [size for size in own if size in ("PM10", "PM25") and size not in other_sizes]


def counted_in(items: Sequence[Item], held: Mapping[int, Overlap], edition: int) -> list[list[str]]:
    """Returns, for each item, the category totals that it adds to. `held` is from `groups.held_rows`."""
    totals = Totals(items)
    counted = [_main_categories(item, totals, edition) for item in items]
    for row in whole_masses(items, (row for row, item in enumerate(items) if _is_lead_or_hap_species(item))):
        item = items[row]
        if item.pollutant.category == "PB":
            counted[row].append("PB")
        if categories.is_hap(item.pollutant) and not totals.cover("HAP", item):
            counted[row].append("HAP")
    for row, overlap in held.items():
        counted[row] = _left_when_held(items, counted[row], overlap)
    return counted
