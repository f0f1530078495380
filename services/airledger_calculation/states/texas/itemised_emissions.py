"""Restates emissions as Texas lists them, keeping every category total.

Each species with a TCEQ code gets its own row at each source and point. What is left of VOC, of each particulate size
and of HAP is the rest, which goes under that category's unclassified code. So 10 tons of VOC that include 3 of toluene
become 3 of toluene and 7 of unclassified VOC.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

from airledger_api.calculation.v1 import texas_service_pb2 as api
from airledger_api.inventory.v1.pollutant_pb2 import SIZE_FRACTION_PM10
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.emissions.groups import Overlap
from airledger_calculation.states.texas import codes
from airledger_calculation.states.texas.amounts import MEASURES, TONS, Amounts, Figures, Part
from airledger_core import pollutants, tceq_codes
from airledger_core.findings import error, warning
from airledger_core.rounding import significant

_NOISE_TONS = Decimal("1E-9")


class _Place(NamedTuple):
    source: str
    point: str


def _make_up_shortfalls(rests: Iterable[Figures], measure: str) -> Decimal:
    """Raises each rest that is below zero to zero, and takes as much from the others. Returns what they cannot cover.

    A rest is below zero where a source's species leave by one point and its total by another.
    """
    known = [(figures, rest) for figures in rests if (rest := figures[measure]) is not None]
    shortfall = sum((-rest for _, rest in known if rest < 0), Decimal(0))
    for figures, rest in known:
        available = max(rest, Decimal(0))
        taken = min(shortfall, available)
        figures[measure] = available - taken
        shortfall -= taken
    return shortfall


class _Itemiser:
    def __init__(self, evaluation: Evaluation) -> None:
        self.findings: list[Finding] = []
        self._evaluation = evaluation
        self._amounts = Amounts(evaluation)
        self._codes = [codes.code_of(item) for item in evaluation.items]
        self._species: dict[_Place, dict[str, list[Part]]] = defaultdict(lambda: defaultdict(list))
        """At each place, by code: what is listed by itself."""
        self._counted: dict[_Place, dict[str, list[Part]]] = defaultdict(lambda: defaultdict(list))
        """At each place, by category: all that adds to the category's total."""
        for row, item in enumerate(evaluation.items):
            for point, fraction in evaluation.releases(row):
                place = _Place(item.source, point)
                part = Part(row, fraction)
                if self._codes[row] and not self._gives_way(row):
                    self._species[place][self._codes[row]].append(part)
                for category in codes.UNCLASSIFIED.keys() & evaluation.counted_in[row]:
                    self._counted[place][category].append(part)
        for overlap in evaluation.overlaps:
            if overlap.total_is_larger:
                self._take_members_out(overlap)

    def _gives_way(self, row: int) -> bool:
        """Says whether a row is a group's total whose members are listed in its place."""
        overlap = self._evaluation.held.get(row)
        return overlap is not None and row in overlap.totals and not self._evaluation.counted_in[row]

    def _take_members_out(self, overlap: Overlap) -> None:
        """Texas adds a group's code to those of its members, so it holds only what they leave of the total."""
        items = self._evaluation.items
        for code in {self._codes[row] for row in overlap.totals} - {""}:
            totals = [row for row in overlap.totals if self._codes[row] == code]
            whole = math.fsum(items[row].tons for row in totals)
            coded = (row for row in overlap.members if self._codes[row] and not math.isnan(items[row].tons))
            members = [row for row in coded if tceq_codes.size_of(self._codes[row]) == tceq_codes.size_of(code)]
            if math.fsum(items[row].tons for row in members) > whole or not whole:
                continue
            for row in totals:
                for point, fraction in self._evaluation.releases(row):
                    share = fraction * items[row].tons / whole
                    self._species[_Place(items[row].source, point)][code] += [Part(own, -share) for own in members]

    def _counted_in(self, place: _Place, category: str) -> list[Part]:
        return self._counted.get(place, {}).get(category, [])

    def _listed_in(self, place: _Place, category: str) -> list[Part]:
        """Returns the species at a place that Texas adds to a category. Of one in two sizes, it adds the larger."""
        sizes_by_pollutant = defaultdict(list)
        for code, parts in sorted(self._species.get(place, {}).items()):
            pollutant = self._evaluation.items[parts[0].row].pollutant
            own_category = pollutants.SIZE_CATEGORY.get(tceq_codes.size_of(code), pollutant.category)
            if category == own_category or (category == "HAP" and pollutant.hap):
                sizes_by_pollutant[pollutant.pollutant_id].append(parts)
        listed = []
        for sizes in sizes_by_pollutant.values():
            listed += max(sizes, key=lambda parts: self._amounts.known_sum(parts, TONS))
        return listed

    def _rest(self, place: _Place, category: str) -> Figures:
        """Returns a category's total less its listed species.

        A species that itself adds to the total is on both sides, so it drops out even if its figure is unknown.
        """
        counted = self._counted_in(place, category)
        listed = self._listed_in(place, category)
        on_both_sides = set(counted) & set(listed)
        counted = [part for part in counted if part not in on_both_sides]
        listed = [part for part in listed if part not in on_both_sides]
        rest: Figures = {}
        for measure in MEASURES:
            total = self._amounts.total(counted, measure) if counted else Decimal(0)
            rest[measure] = None if total is None else total - self._amounts.known_sum(listed, measure)
        return rest

    def _unlisted(self, place: _Place, category: str) -> list[Part]:
        """Returns what adds to a category's total and has no row of its own."""
        return [part for part in self._counted_in(place, category) if not self._codes[part.row]]

    def _total_raised(self, places: list[_Place], category: str, tons: Decimal) -> Finding:
        """Says that a source's species come to more than its total, which the file must therefore overstate."""
        name = self._evaluation.snapshot.name_of_place(places[0].source)
        unlisted = (part for place in places for part in self._unlisted(place, category))
        if any(not self._evaluation.items[part.row].is_itemised for part in unlisted):
            message = f"Its species are {significant(tons, 6)} tons more than the {category} total that includes them."
            return error("TX_SPECIES_ABOVE_TOTAL", message, "Raise the total, or lower the species.", resource=name)
        message = f"Texas counts its species as {category}, which adds {significant(tons, 6)} tons to that total."
        return warning("TX_TOTAL_RAISED", message, f"Give the source's {category} total too.", resource=name)

    def _rests(self, places: list[_Place], category: str) -> dict[_Place, Figures]:
        """Returns the rests at all the points of one source. None is below zero."""
        rests = {place: self._rest(place, category) for place in places}
        shortfalls = {measure: _make_up_shortfalls(rests.values(), measure) for measure in MEASURES}
        are_tons_known = all(rest[TONS] is not None for rest in rests.values())
        if are_tons_known and shortfalls[TONS] > _NOISE_TONS:
            self.findings.append(self._total_raised(places, category, shortfalls[TONS]))
        return rests

    def _row(self, place: _Place, code: str, parts: list[Part], figures: Figures) -> api.ItemisedEmission:
        """Returns a row of the file. Where its parts differ in method or in an attribute, the largest part decides."""
        added = sorted((part for part in parts if part.fraction >= 0), key=self._amounts.tons)
        smallest_first = [self._evaluation.emissions[part.row] for part in added]
        row = api.ItemisedEmission(source_id=place.source, point_id=place.point, code=code)
        row.description = codes.description_of(code, self._evaluation.snapshot.catalog)
        for emission in smallest_first:
            row.method = emission.method or row.method
            row.attributes.update(emission.attributes)
        row.comment = "; ".join(dict.fromkeys(emission.comment for emission in smallest_first if emission.comment))
        for measure, figure in figures.items():
            if figure is not None:
                setattr(row, measure, float(max(figure, Decimal(0))))
        return row

    def _rest_rows(self, places: list[_Place], category: str) -> Iterator[api.ItemisedEmission]:
        for place, rest in self._rests(places, category).items():
            unlisted = self._unlisted(place, category)
            if not unlisted and (rest[TONS] or 0) <= _NOISE_TONS:
                continue
            # A zero is written only for a figure that someone gave. Otherwise it is just nothing less nothing.
            given = self._amounts.totals(unlisted)
            figures = {measure: figure for measure, figure in rest.items() if figure or given[measure] is not None}
            parts = unlisted or self._counted_in(place, category)
            yield self._row(place, codes.UNCLASSIFIED[category], parts, figures)

    def rows(self) -> Iterator[api.ItemisedEmission]:
        for place, species in self._species.items():
            for code, parts in species.items():
                yield self._row(place, code, parts, self._amounts.totals(parts))
        places_by_source = defaultdict(set)
        for place in (*self._species, *self._counted):
            places_by_source[place.source].add(place)
        for places in places_by_source.values():
            for category in codes.UNCLASSIFIED:
                yield from self._rest_rows(sorted(places), category)

    def _sizes_merged(self, row: int) -> Finding:
        name = pollutants.display_name(self._evaluation.items[row].pollutant)
        message = (
            f"{name} is given only as PM10 here, and as total particulate by another process at the point. "
            "The file shows it as part of that, not added."
        )
        fix = "Give this process's figure in total particulate too."
        return warning("TX_SIZES_MERGED", message, fix, resource=self._evaluation.name(row))

    def merged_sizes(self) -> Iterator[Finding]:
        """Warns where a species's two sizes come from different processes. Texas takes the larger for the whole."""
        items = self._evaluation.items
        for species in self._species.values():
            for code, parts in species.items():
                twin_code = tceq_codes.in_total_pm(code)
                if tceq_codes.size_of(code) != SIZE_FRACTION_PM10 or twin_code not in species:
                    continue
                processes_in_total = {items[part.row].process for part in species[twin_code]}
                for row, _ in parts:
                    if items[row].process not in processes_in_total and items[row].tons > 0:
                        yield self._sizes_merged(row)


def itemise(evaluation: Evaluation) -> api.ItemiseEmissionsResponse:
    """Returns the rows in the order of source, point and code, with whatever the file cannot say truly."""
    itemiser = _Itemiser(evaluation)
    rows = sorted(itemiser.rows(), key=lambda row: (row.source_id, row.point_id, row.code))
    findings = [*itemiser.findings, *itemiser.merged_sizes(), *codes.uncoded(evaluation)]
    return api.ItemiseEmissionsResponse(emissions=rows, findings=findings)
