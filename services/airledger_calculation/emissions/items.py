"""What the counting rules know of an emission, and which rows make up one substance's mass."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from airledger_api.inventory.v1.pollutant_pb2 import Pollutant
from airledger_core import pollutants


class Item(NamedTuple):
    """Unknown tons are NaN."""

    source: str
    process: str
    point: str
    pollutant: Pollutant
    size: pollutants.Size
    is_itemised: bool
    tons: float


def listings(items: Sequence[Item], rows: Iterable[int]) -> list[list[int]]:
    """Returns the rows of each substance at each place. They differ in size."""
    found = defaultdict(list)
    for row in rows:
        item = items[row]
        found[item.source, item.process, item.point, item.pollutant.pollutant_id].append(row)
    return list(found.values())


def whole_mass(items: Sequence[Item], listing: list[int]) -> list[int]:
    """Returns the rows of a listing that make up its mass.

    A species listed in several sizes is one mass, and the largest figure is the whole of it. If any of the figures is
    unknown that one is taken, so that the total is unknown too. Of equal figures, the coarsest size is taken. A size
    has several rows only where a ledger holds one substance under two spellings.
    """
    if len(listing) == 1:
        return listing
    by_size = defaultdict(list)
    for row in listing:
        by_size[items[row].size].append(row)

    def rank(size: pollutants.Size) -> tuple[bool, float, int]:
        tons = math.fsum(items[row].tons for row in by_size[size])
        return math.isnan(tons), tons, -size

    return by_size[max(by_size, key=rank)]


def whole_masses(items: Sequence[Item], rows: Iterable[int]) -> list[int]:
    """Returns those of some rows that count each substance once at each place."""
    return [row for listing in listings(items, rows) for row in whole_mass(items, listing)]


def are_beside(first: Item, second: Item) -> bool:
    """Says whether two emissions of a source are at one place. A blank process or point matches any."""
    pairs = ((first.process, second.process), (first.point, second.point))
    return all(own == other or not (own and other) for own, other in pairs)
