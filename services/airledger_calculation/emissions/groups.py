"""A group's total and its members at one place are one mass: the larger of the total and the members' sum counts.

So 7 tons of xylenes beside 1, 2 and 4 of its isomers are 7 tons. Texas's itemised figure for a group is only what is
left beside the members, and is added to them.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from airledger_calculation.emissions.items import Item, are_beside, listings, whole_mass
from airledger_core import pollutants
from airledger_core.rounding import to_decimal

Listing = list[int]
"""The rows of one substance at one place."""


class Overlap(NamedTuple):
    """The rows of a group's totals and of its members at one place, in every size."""

    group_id: str
    totals: list[int]
    members: list[int]
    total_tons: float
    member_tons: float
    """The sum of the members that are known."""

    @property
    def total_is_larger(self) -> bool:
        return not math.isnan(self.total_tons) and to_decimal(self.total_tons) > to_decimal(self.member_tons)

    @property
    def counted(self) -> list[int]:
        return self.totals if self.total_is_larger else self.members

    @property
    def held(self) -> list[int]:
        """The rows that are not added. With an unknown total none is, so the members are the least that it can be."""
        if math.isnan(self.total_tons):
            return []
        return self.members if self.total_is_larger else self.totals


def _places(
    items: Sequence[Item], totals: list[Listing], members: list[Listing]
) -> Iterator[tuple[list[Listing], list[Listing]]]:
    """Yields the totals and members that belong together. A member with a blank place joins the totals that it fits."""
    places: list[tuple[list[Listing], list[Listing]]] = [([total], []) for total in totals]
    for member in members:
        near = [place for place in places if any(are_beside(items[own[0]], items[member[0]]) for own in place[0])]
        for other in near[1:]:
            near[0][0].extend(other[0])
            near[0][1].extend(other[1])
            places.remove(other)
        if near:
            near[0][1].append(member)
    return (place for place in places if place[1])


def _rows(some: Iterable[Listing]) -> list[int]:
    return [row for listing in some for row in listing]


def _overlap(items: Sequence[Item], group_id: str, totals: list[Listing], members: list[Listing]) -> Overlap:
    total_tons = [items[row].tons for listing in totals for row in whole_mass(items, listing)]
    member_tons = [items[row].tons for listing in members for row in whole_mass(items, listing)]
    known_tons = math.fsum(tons for tons in member_tons if not math.isnan(tons))
    overlap = Overlap(group_id, _rows(totals), _rows(members), math.fsum(total_tons), known_tons)
    if any(map(math.isnan, member_tons)) and overlap.total_tons == known_tons:
        return overlap._replace(member_tons=0)  # the total is known, and its members' sum is not
    return overlap


def overlaps(items: Sequence[Item], catalog: pollutants.Catalog) -> list[Overlap]:
    """Returns each place where a group's total meets its members. Narrower groups are settled first."""
    member_rows = defaultdict(list)
    for row, item in enumerate(items):
        if item.pollutant.part_of:
            for group_id in catalog.totals_holding(item.pollutant):
                member_rows[item.source, group_id].append(row)
    total_rows = defaultdict(list)
    for row, item in enumerate(items if member_rows else ()):
        key = (item.source, item.pollutant.pollutant_id)
        if key in member_rows and not item.is_itemised:
            total_rows[key].append(row)

    def depth(key: tuple[str, str]) -> int:
        return len(catalog.totals_holding(items[total_rows[key][0]].pollutant))

    found = []
    held: set[int] = set()
    for key in sorted(total_rows, key=depth, reverse=True):
        totals = listings(items, (row for row in total_rows[key] if row not in held))
        members = listings(items, (row for row in member_rows[key] if row not in held))
        for place in _places(items, totals, members):
            found.append(_overlap(items, key[1], *place))
            held.update(found[-1].held)
    return found


def held_rows(found: Iterable[Overlap]) -> dict[int, Overlap]:
    """Returns the rows whose tons the other side of an overlap already holds."""
    return {row: overlap for overlap in found for row in overlap.held}


def note(overlap: Overlap, catalog: pollutants.Catalog) -> str:
    """Says why a held row is not added."""
    name = pollutants.display_name(catalog.find(overlap.group_id).pollutant)
    if overlap.total_is_larger:
        return f"The total for {name} beside it already includes it."
    return f"The members of {name} beside it are counted in its place."
