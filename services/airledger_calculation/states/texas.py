"""Restates emissions as Texas lists them, keeping every category total.

Each species with a TCEQ code gets its own row. What is left of VOC, of each particulate size and of HAP goes under
that category's unclassified code.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from airledger_api.calculation.v1 import texas_service_pb2 as api
from airledger_api.inventory.v1.pollutant_pb2 import SIZE_FRACTION_PM10, SIZE_FRACTION_PM25
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.emissions import category_rules
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_core import pollutants
from airledger_core.findings import error, warning
from airledger_core.rounding import significant, to_decimal

UNCLASSIFIED = {"VOC": "50001", "PM": "10000", "PM10": "20000", "PM25": "39999", "HAP": "75001"}
_MEASURES = ("tons", "ozone_lb_per_day", "event_tons", "smss_tons")
_NOISE = Decimal("1E-9")

Amount = Decimal | None
Place = tuple[str, str]
Parts = list[tuple[int, float]]
"""Parts of emissions, each a row and its fraction."""


def code_of(item: category_rules.Item) -> str:
    """Returns the code under which an emission is listed by itself, or blank."""
    pollutant, size = item.pollutant, category_rules.size_category(item)
    code = pollutant.tceq_code or pollutant.tceq_pm10_code
    if pollutant.pollutant_id in UNCLASSIFIED or pollutant.pollutant_id in pollutants.PM_TOTALS:
        return ""
    if code[:1] not in ("1", "2"):
        return "" if size else code
    if item.size == SIZE_FRACTION_PM25 or size == "PM25":
        return ""
    is_pm10 = item.size == SIZE_FRACTION_PM10 or size == "PM10"
    return (pollutant.tceq_pm10_code or f"2{code[1:]}") if is_pm10 else f"1{code[1:]}"


class _Itemiser:
    def __init__(self, evaluation: Evaluation) -> None:
        self._evaluation, self.findings = evaluation, list[Finding]()
        columns = (evaluation.tons, evaluation.ozone_lb_per_day, *map(evaluation.column, _MEASURES[2:]))
        self._values = [column.tolist() for column in columns]
        self._species: dict[Place, dict[str, Parts]] = defaultdict(lambda: defaultdict(list))
        self._totals: dict[tuple[str, str], dict[str, Parts]] = defaultdict(lambda: defaultdict(list))
        """By source and category, then by point: all that counts in the category."""
        self._codes = [code_of(item) for item in evaluation.items]
        for row, item in enumerate(evaluation.items):
            for point, fraction in evaluation.releases(row):
                if self._codes[row]:
                    self._species[item.source, point][self._codes[row]].append((row, fraction))
                for category in UNCLASSIFIED.keys() & evaluation.counted_in[row]:
                    self._totals[item.source, category][point].append((row, fraction))

    def _add(self, parts: Parts, measure: int) -> Amount:
        """Annual tons need every part. So does a daily rate, but for parts of no tons. Events need only one."""
        values, tons = self._values[measure], self._values[0]
        given = [(row, fraction) for row, fraction in parts if not math.isnan(values[row])]
        needed = [row for row, _ in parts if measure == 0 or (measure == 1 and tons[row] != 0)]
        if not given or any(math.isnan(values[row]) for row in needed):
            return None
        return sum((self._decimal(row, measure, fraction) for row, fraction in given), Decimal(0))

    def _decimal(self, row: int, measure: int, fraction: float) -> Decimal:
        """A figure that someone gave keeps all its digits. A computed one loses its binary noise."""
        value, name = self._values[measure][row], "reported_tons" if measure == 0 else _MEASURES[measure]
        is_given = self._evaluation.emissions[row].HasField(name)  # type: ignore[arg-type]
        return Decimal(repr(value)) if is_given and fraction == 1 else to_decimal(value * fraction)

    def _known(self, parts: Parts, measure: int) -> Decimal:
        values = self._values[measure]
        return sum(
            (self._decimal(row, measure, part) for row, part in parts if not math.isnan(values[row])), Decimal(0)
        )

    def _listed(self, place: Place, category: str) -> Parts:
        """Returns the species at a place that Texas counts in a category. Of one in two sizes, that is the larger."""
        by_pollutant: dict[str, list[Parts]] = defaultdict(list)
        for code, parts in sorted(self._species.get(place, {}).items()):
            pollutant = self._evaluation.items[parts[0][0]].pollutant
            own = {"1": "PM", "2": "PM10"}.get(code[0], pollutant.category)
            if category == own or (category == "HAP" and pollutant.hap):
                by_pollutant[pollutant.pollutant_id].append(parts)
        return [part for sizes in by_pollutant.values() for part in max(sizes, key=lambda size: self._known(size, 0))]

    def _rest(self, place: Place, category: str) -> list[Amount]:
        """Returns a category's total less its species. One that is on both sides drops out, known or not."""
        whole, listed = self._totals.get((place[0], category), {}).get(place[1], []), self._listed(place, category)
        both = set(whole) & set(listed)
        whole, listed = ([part for part in parts if part not in both] for parts in (whole, listed))
        amounts = (self._add(whole, measure) if whole else Decimal(0) for measure in range(len(_MEASURES)))
        return [None if amount is None else amount - self._known(listed, n) for n, amount in enumerate(amounts)]

    def _rests(self, source: str, category: str, points: list[str]) -> dict[str, list[Amount]]:
        """Returns the unclassified amounts by point. Species above the total at one point draw on the others."""
        rests = {point: self._rest((source, point), category) for point in points}
        for measure in range(len(_MEASURES)):
            owed = Decimal(0)
            for amounts in rests.values():
                if (rest := amounts[measure]) is not None and rest < 0:
                    amounts[measure], owed = Decimal(0), owed - rest
            for amounts in rests.values():
                if taken := min(owed, amounts[measure] or Decimal(0)):
                    amounts[measure], owed = (amounts[measure] or 0) - taken, owed - taken
            if measure == 0 and owed > _NOISE and None not in (amounts[0] for amounts in rests.values()):
                self.findings.append(self._raised(source, category, owed))
        return rests

    def _raised(self, source: str, category: str, tons: Decimal) -> Finding:
        snapshot, items = self._evaluation.snapshot, self._evaluation.items
        name = snapshot.name_of_place(source)
        rows = (row for parts in self._totals.get((source, category), {}).values() for row, _ in parts)
        if any(not self._codes[row] and not items[row].is_itemised for row in rows):
            message = f"Its species are {significant(tons, 6)} tons more than the {category} total that includes them."
            return error("TX_SPECIES_ABOVE_TOTAL", message, "Raise the total, or lower the species.", resource=name)
        message = f"Texas counts its species as {category}, which adds {significant(tons, 6)} tons to that total."
        return warning("TX_TOTAL_RAISED", message, f"Give the source's {category} total too.", resource=name)

    def _row(self, place: Place, code: str, parts: Parts, amounts: list[Amount]) -> api.ItemisedEmission:
        evaluation = self._evaluation
        ranked = sorted(parts, key=lambda part: self._values[0][part[0]] * part[1])
        emissions = [evaluation.emissions[row] for row, _ in ranked]
        match = evaluation.snapshot.catalog.find(f"TCEQ:{code}")
        is_rest = code in UNCLASSIFIED.values() and code != UNCLASSIFIED["PM25"]
        return api.ItemisedEmission(
            source_id=place[0],
            point_id=place[1],
            code=code,
            description=pollutants.display_name(match.pollutant, match.size) + (", unclassified" if is_rest else ""),
            method=next((emission.method for emission in reversed(emissions) if emission.method), emissions[0].method),
            comment="; ".join(dict.fromkeys(emission.comment for emission in emissions if emission.comment)),
            attributes={key: value for emission in emissions for key, value in emission.attributes.items()},
            **{name: float(amount) for name, amount in zip(_MEASURES, amounts, strict=True) if amount is not None},
        )

    def rows(self) -> Iterator[api.ItemisedEmission]:
        points: dict[str, set[str]] = defaultdict(set)
        for place, sums in self._species.items():
            points[place[0]].add(place[1])
            for code, parts in sums.items():
                yield self._row(place, code, parts, [self._add(parts, measure) for measure in range(len(_MEASURES))])
        for (source, _), totals in self._totals.items():
            points[source].update(totals)
        for source, own_points in points.items():
            for category, code in UNCLASSIFIED.items():
                totals = self._totals.get((source, category), {})
                for point, amounts in self._rests(source, category, sorted(own_points)).items():
                    parts = totals.get(point, [])
                    unlisted = [part for part in parts if not self._codes[part[0]]]
                    if unlisted or (amounts[0] or 0) > _NOISE:
                        kept = [a if a or self._add(unlisted, m) is not None else None for m, a in enumerate(amounts)]
                        yield self._row((source, point), code, unlisted or parts, kept)

    def merged_sizes(self) -> Iterator[Finding]:
        """Texas takes a species' larger size for the whole, which fails where the sizes are of different processes."""
        items = self._evaluation.items
        for sums in self._species.values():
            for code in (code for code in sums if code[0] == "2" and f"1{code[1:]}" in sums):
                listed = {items[row].process for row, _ in sums[f"1{code[1:]}"]}
                for row in (row for row, _ in sums[code] if items[row].process not in listed and items[row].tons > 0):
                    message = (
                        f"{pollutants.display_name(items[row].pollutant)} is given only as PM10 here, and as total "
                        "particulate by another process at the point. The file shows it as part of that, not added."
                    )
                    fix = "Give this process's figure in total particulate too."
                    yield warning("TX_SIZES_MERGED", message, fix, resource=self._evaluation.name(row))

    def uncoded(self) -> Iterator[Finding]:
        """Yields a finding for each pollutant that has no code of its own."""
        evaluation, seen = self._evaluation, set()
        for row, item in enumerate(evaluation.items):
            key, category = item.pollutant.pollutant_id, item.pollutant.category
            if self._codes[row] or key in UNCLASSIFIED or key in pollutants.PM_TOTALS or (key, item.size) in seen:
                continue
            seen.add((key, item.size))
            is_held = category in UNCLASSIFIED or item.size or (item.pollutant.hap and category == "OTHER")
            outcome = "is in the file only within the unclassified totals" if is_held else "is left out of the file"
            report = warning if is_held or pollutants.is_greenhouse_gas(item.pollutant) else error
            message = f"{pollutants.display_name(item.pollutant, item.size)} has no TCEQ code, so it {outcome}."
            fix = "Give the pollutant its tceq_code in the catalog, or enter it as TCEQ:code."
            yield report("TX_NO_CODE", message, fix, resource=evaluation.name(row), field="pollutant_id")


def itemise(evaluation: Evaluation) -> api.ItemiseEmissionsResponse:
    itemiser = _Itemiser(evaluation)
    rows = sorted(itemiser.rows(), key=lambda row: (row.source_id, row.point_id, row.code))
    return api.ItemiseEmissionsResponse(
        emissions=rows, findings=[*itemiser.findings, *itemiser.merged_sizes(), *itemiser.uncoded()]
    )
