"""Creates or raises total PM until it covers PM10 and PM2.5. The smaller sizes never change."""

import math
from collections import defaultdict
from collections.abc import Iterator

from airledger_api.inventory.v1.emission_pb2 import CONVENTION_ITEMISED, Emission
from airledger_api.inventory.v1.pollutant_pb2 import SIZE_FRACTION_PM
from airledger_calculation.adjustments.draft import Draft
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_core import pollutants
from airledger_core.categories import PM_SIZES
from airledger_core.rounding import to_decimal

_NOISE_TONS = 1e-9
_FIGURES = ("tons", "event_tons", "smss_tons")
_COMMENT = "Total PM set to cover the smaller sizes."


def _places(evaluation: Evaluation) -> Iterator[tuple[dict[str, str], list[int]]]:
    """Yields each place with its particulate rows. A process or a point counts only if all rows there give one."""
    by_source = defaultdict(list)
    for row, categories in enumerate(evaluation.counted_in):
        if set(categories) & set(PM_SIZES):
            by_source[evaluation.emissions[row].source_id].append(row)
    for rows in by_source.values():
        details = [f for f in ("process_id", "point_id") if all(getattr(evaluation.emissions[row], f) for row in rows)]
        fields, groups = ("source_id", *details), defaultdict(list)
        for row in rows:
            groups[tuple(getattr(evaluation.emissions[row], field) for field in fields)].append(row)
        yield from ((dict(zip(fields, key, strict=True)), members) for key, members in groups.items())


class _Balance:
    """One figure (annual, events or maintenance) at one place."""

    def __init__(self, draft: Draft, place: dict[str, str], rows: list[int], figure: str) -> None:
        self._draft, self._place, self._figure, self._evaluation = draft, place, figure, draft.evaluation
        self._rows = {size: [row for row in rows if size in draft.evaluation.counted_in[row]] for size in PM_SIZES}

    def _value(self, row: int) -> float:
        if self._figure == "tons":
            return float(self._evaluation.tons[row])
        return float(getattr(self._evaluation.emissions[row], self._figure))

    def _of(self, size: str, pollutant_id: str) -> list[int]:
        return [row for row in self._rows[size] if self._evaluation.emissions[row].pollutant_id == pollutant_id]

    def _sum(self, rows: list[int]) -> float:
        return math.fsum(map(self._value, rows))

    def _store(self, emission: Emission, value: float) -> None:
        if self._figure == "tons":
            self._draft.report(emission, value)
        else:
            setattr(self._draft.edit(emission), self._figure, float(to_decimal(value)))

    def _add(self, pollutant_id: str, tons: float, *, itemised: bool) -> None:
        """Adds to a pollutant's total PM row, which is made if there is none."""
        if rows := self._of("PM", pollutant_id):
            largest = max(rows, key=self._value)
            self._store(self._evaluation.emissions[largest], self._value(largest) + tons)
            return
        finer = self._evaluation.emissions[(self._rows["PM10"] or self._rows["PM25"])[0]]
        new = Emission(pollutant_id=pollutant_id, method=finer.method, comment=_COMMENT, reported_tons=0)
        new.MergeFrom(Emission(**self._place))  # type: ignore[arg-type]
        if pollutant_id != "PM":
            new.size = SIZE_FRACTION_PM
        if itemised:
            new.convention = CONVENTION_ITEMISED
        self._store(new, tons)

    def _match_species(self) -> float:
        """Gives each itemised species as much total PM as it has of a smaller size. Returns the tons added."""
        finer = (self._evaluation.items[row] for row in (*self._rows["PM10"], *self._rows["PM25"]))
        added = 0.0
        for species in sorted({item.pollutant.pollutant_id for item in finer if item.size} - pollutants.PM_TOTALS):
            total, *smaller = (self._sum(self._of(size, species)) for size in PM_SIZES)
            if (gap := max(smaller) - total) > _NOISE_TONS:
                self._add(species, gap, itemised=True)
                added += gap
        return added

    def settle(self) -> None:
        items = self._evaluation.items
        total, *smaller = (self._sum(self._rows[size]) for size in PM_SIZES)
        coarse = self._rows["PM"] or [*self._rows["PM10"], *self._rows["PM25"]]
        if not any(items[row].is_itemised for row in coarse):
            if max(smaller) - total > _NOISE_TONS:  # a new inclusive total stands in for its parts
                self._add("PM", max(smaller) - (total if self._of("PM", "PM") else 0), itemised=False)
            return
        # What the species gain comes out of the unclassified rest, as far as that can spare it.
        added, rest = self._match_species(), self._of("PM", "PM")
        spare = max(map(self._value, rest), default=0.0)
        finer_rest = self._sum([row for row in self._of("PM10", "PM10") if items[row].is_itemised])
        change = max(max(total, *smaller) - total - added, finer_rest - self._sum(rest), -spare)
        if abs(change) > _NOISE_TONS:
            self._add("PM", change, itemised=True)


def create_total_pm(draft: Draft) -> None:
    for place, rows in _places(draft.evaluation):
        if unknown := [row for row in rows if math.isnan(draft.evaluation.tons[row])]:
            draft.skip(
                unknown[0], "Its tons are unknown, so its particulates cannot be balanced.", "Complete its inputs."
            )
            continue
        for figure in _FIGURES:
            _Balance(draft, place, rows, figure).settle()
