"""Finds the records that an inventory holds twice under different keys, by the rules of `identity`."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import combinations
from typing import NamedTuple

from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_api.inventory.v1.process_pb2 import ActivityData, Process
from airledger_core.records import identity
from airledger_core.records.counterparts import agree
from airledger_core.records.schema import AnyRecord


class Twins(NamedTuple):
    """Two records of one thing. Merged, they keep the id of `main`."""

    main: AnyRecord
    twin: AnyRecord


def of_equipment(records: Iterable[AnyRecord]) -> Iterator[Twins]:
    """Yields each source, point or device that has the id which another had before it was renamed."""
    by_id = {identity.own_id(record): record for record in records}
    for main in by_id.values():
        for other_id in identity.other_ids(main):
            twin = by_id.get(other_id)
            if twin is not None and not identity.other_ids(twin):  # one that was itself renamed took the id on purpose
                yield Twins(main, twin)


def _only_pairs(pairs: list[Twins]) -> Iterator[Twins]:
    """Yields the pairs in which neither record is also in another pair."""
    members = [id(record) for pair in pairs for record in pair]
    return (pair for pair in pairs if all(members.count(id(record)) == 1 for record in pair))


def of_processes(processes: Iterable[Process]) -> Iterator[Twins]:
    """The main one has a name, or else its SCC in plain digits."""
    by_source = defaultdict(list)
    for process in processes:
        by_source[process.source_id].append(process)
    for own in by_source.values():
        own.sort(key=lambda process: (not process.former_ids, identity.is_unnamed(process), len(process.process_id)))
        pairs = [Twins(*pair) for pair in combinations(own, 2) if identity.is_same_process(*pair)]
        are_spellings = all(identity.is_unnamed(record) for pair in pairs for record in pair)
        yield from pairs if are_spellings else _only_pairs(pairs)


def of_emissions(emissions: Iterable[Emission], activity_of: Callable[[Emission], ActivityData]) -> Iterator[Twins]:
    """The main one says more of its place.

    An emission that fits several others may be their sum, and is no twin. Nor is one that is from another fuel.
    """
    groups = defaultdict(list)
    for emission in emissions:
        groups[emission.source_id, emission.pollutant_id, emission.size].append(emission)
    for group in (group for group in groups.values() if len(group) > 1):
        group.sort(key=lambda emission: (not emission.process_id, not emission.point_id))
        partial = [emission for emission in group if not (emission.process_id and emission.point_id)]
        pairs = []
        for twin in partial:
            earlier = group[: group.index(twin)]
            pairs += [Twins(main, twin) for main in earlier if agree(main, twin)]
        yield from (pair for pair in _only_pairs(pairs) if not identity.are_other_fuels(*map(activity_of, pair)))
