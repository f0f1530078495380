"""Compares a file's own totals with the sums of the entries that they stand for."""

import math
from collections.abc import Iterable, Sequence

from airledger_core import categories, pollutants
from airledger_core.records.frames import mapped
from airledger_core.rounding import significant
from airledger_gateway.formats.lines.plans import meanings
from airledger_gateway.formats.lines.rows.entries import TONS, Entries

_HAVE_SPECIES = ("HAP", "VOC")
_NEAR_SHARE = 0.01
_NOISE_SHARE = 0.002


class Sums:
    """An entry is its position among the entries."""

    def __init__(self, entries: Entries) -> None:
        self.tons: list[float | None] = entries.column(TONS)
        self.pollutant_ids: list[str] = mapped(meanings.id_of, entries.columns["pollutant"])
        self._places = entries.column("reported_precision_tons")

    def of(self, entries: Iterable[int]) -> float:
        """Returns the sum of the tons that are known."""
        return math.fsum(self.tons[entry] or 0 for entry in entries)

    def shown(self, entries: Iterable[int]) -> str:
        return significant(self.of(entries), 7)

    def _rounding(self, entries: Sequence[int]) -> float:
        """Among several figures, a whole number is taken to be exact. A sum of them would otherwise excuse anything."""
        places = [self._places[entry] or 0 for entry in entries]
        return math.fsum(place for place in places if place < 1 or len(places) == 1) / 2

    def agree(self, first: Sequence[int], second: Sequence[int], *, is_sure: bool = True) -> bool:
        """Says whether two sums differ by no more than their rounding.

        Unless they are sure to stand for the same thing, they must also be within 1%.
        """
        larger = max(self.of(first), self.of(second))
        halves = (self._rounding(first), self._rounding(second))
        rounding = max(halves) if len(first) == len(second) == 1 else sum(halves)
        if not is_sure:
            rounding = min(rounding, _NEAR_SHARE * larger)
        return abs(self.of(first) - self.of(second)) <= max(rounding, _NOISE_SHARE * larger) * (1 + 1e-9)

    def like(self, pollutant_id: str, among: Sequence[int]) -> list[int]:
        """Returns the entries of a pollutant; or where a total of HAP or VOC has none, those of its species."""
        own = [entry for entry in among if self.pollutant_ids[entry] == pollutant_id]
        if own or pollutant_id not in _HAVE_SPECIES:
            return own
        identities = {entry: pollutants.standard().identify(self.pollutant_ids[entry]) for entry in among}
        return [entry for entry, identity in identities.items() if pollutant_id in categories.categories_of(identity)]
