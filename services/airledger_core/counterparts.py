"""Finds the same emission in another list, which may be keyed in more or less detail."""

from collections import defaultdict
from collections.abc import Iterable

from airledger_api.inventory.v1.emission_pb2 import Emission


def _details(emission: Emission) -> tuple[str, str, int]:
    return emission.process_id, emission.point_id, emission.size


class Counterparts:
    """An agency's file has no processes, and a spreadsheet may have no points. So a blank matches any."""

    def __init__(self, emissions: Iterable[Emission]) -> None:
        self._groups: dict[tuple[str, str], dict[tuple[str, str, int], Emission]] = defaultdict(dict)
        for emission in emissions:
            self._groups[emission.source_id, emission.pollutant_id][_details(emission)] = emission

    def of(self, emission: Emission) -> list[Emission]:
        """Returns the one with the same key, or else all that agree in each part of the key that both give."""
        group, own = self._groups.get((emission.source_id, emission.pollutant_id), {}), _details(emission)
        if own in group:
            return [group[own]]
        return [
            other
            for details, other in group.items()
            if all(mine == theirs or not (mine and theirs) for mine, theirs in zip(own, details, strict=True))
        ]
