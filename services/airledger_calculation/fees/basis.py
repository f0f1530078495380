"""Decides which line of a fee each emission adds to, so that no ton is charged twice."""

import math
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from airledger_calculation.emissions import category_rules, groups
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.emissions.items import listings, whole_mass
from airledger_calculation.fees.rules import Rule
from airledger_core import pollutants
from airledger_core.categories import PM_SIZES, is_hap, size_category

_SIZE_NAMES = {category: pollutants.SIZE_NAMES[size] for size, category in pollutants.SIZE_CATEGORY.items()}


@dataclass
class Share:
    """What one emission adds to a line, and why the rest of it is left out."""

    line: str = ""
    tons: float = 0
    note: str = ""
    is_charged_elsewhere: bool = False
    """The rest of it is within another row's tons, and so is paid for."""


class Basis:
    """Row i of `amounts`, `allowable_extra` and `shares` is the inventory's emission i. NaN is unknown."""

    def __init__(self, evaluation: Evaluation, rule: Rule, regulated: Collection[str], *, use_allowable: bool) -> None:
        self._rule, self._regulated, self._items = rule, regulated, evaluation.items
        self._totals = category_rules.Totals(self._items)
        self.beside = np.nan_to_num(evaluation.column("event_tons")) + np.nan_to_num(evaluation.column("smss_tons"))
        """Tons from events and scheduled maintenance."""
        self.amounts: list[float] = (
            evaluation.tons + self.beside if rule.includes_events else evaluation.tons
        ).tolist()
        self._catalog = evaluation.snapshot.catalog
        self._held_by_group = evaluation.held
        self._counted = evaluation.counted_in
        if evaluation.overlaps and rule.includes_events:  # events may change which side of a group is the larger
            gross = [item._replace(tons=tons) for item, tons in zip(self._items, self.amounts, strict=True)]
            self._held_by_group = groups.held_rows(groups.overlaps(gross, self._catalog))
            self._counted = category_rules.counted_in(gross, self._held_by_group, evaluation.snapshot.edition)
        self.allowable_extra = [0.0] * len(self._items)
        if use_allowable:
            self._raise_to(evaluation.column("allowable_tons").tolist())
        self.chosen = {line: self._largest(categories) for line, categories in rule.lines.items()}
        """The category that each of the rule's lines charges."""
        self._line_of = {category: line for line, category in self.chosen.items() if line != "PB"}
        self._charged_sizes = [size for sizes in rule.lines.values() for size in sizes if size in PM_SIZES]
        self._sources: dict[str, set[str]] = {}
        self.shares = [self._share(row) for row in range(len(self._items))]
        self._charge_the_rest()

    def _raise_to(self, allowables: list[float]) -> None:
        """A limit on an itemised VOC or PM row is a limit on its species too, so species are raised first."""
        at_place: dict[tuple[str, ...], float] = defaultdict(float)
        is_total = [item.pollutant.pollutant_id in ("VOC", *PM_SIZES) for item in self._items]
        for row in sorted(range(len(self._items)), key=is_total.__getitem__):
            item = self._items[row]
            actual = self.amounts[row] + (at_place[*item[:3], item.pollutant.category] if is_total[row] else 0)
            if allowables[row] > actual:
                self.allowable_extra[row] = allowables[row] - actual
                self.amounts[row] += self.allowable_extra[row]
            for category in self._counted[row]:
                at_place[*item[:3], category] += self.amounts[row]

    def _largest(self, categories: Collection[str]) -> str:
        def total(category: str) -> tuple[bool, float]:
            tons = math.fsum(tons for tons, keys in zip(self.amounts, self._counted, strict=True) if category in keys)
            return math.isnan(tons), round(tons, 9)

        return max(categories, key=total)

    def _share(self, row: int) -> Share:
        item = self._items[row]
        category = item.pollutant.category
        if pollutants.is_greenhouse_gas(item.pollutant):
            return Share(note="Greenhouse gases are never charged.")
        for counted in self._counted[row]:
            if counted in self._line_of:
                return Share(self._line_of[counted], self.amounts[row])
        if category == "UNKNOWN":
            return Share(note="It is not in the catalog.")
        if row in self._held_by_group:
            return Share(note=groups.note(self._held_by_group[row], self._catalog), is_charged_elsewhere=True)
        if category in PM_SIZES or category == "PB":
            return self._other_particulate(row)
        if category in self._line_of:
            return Share(note=f"The {category} total already includes it.", is_charged_elsewhere=True)
        return Share(note=f"{self._rule.name} does not charge it, unless you add it as a regulated pollutant.")

    def _other_particulate(self, row: int) -> Share:
        """Says why a particulate that is not counted in the charged size adds nothing."""
        item = self._items[row]
        charged = next(key for key in self._line_of if key in PM_SIZES)
        name = _SIZE_NAMES[charged]
        own = size_category(item) or (
            item.pollutant.category if item.pollutant.pollutant_id in pollutants.TOTALS else ""
        )
        if own and PM_SIZES.index(own) < PM_SIZES.index(charged):
            return Share(note=f"Particulate is charged as {name}, so only what is also given as {name} is paid for.")
        if item.source not in self._sources_charged(charged):
            return Share(note=f"Particulate is charged as {name}, which its source does not give.")
        return Share(note=f"Particulate is charged once, as the {name} that includes it.", is_charged_elsewhere=True)

    def _sources_charged(self, size: str) -> set[str]:
        if size not in self._sources:
            rows = zip(self._items, self._counted, strict=True)
            self._sources[size] = {item.source for item, counted in rows if size in counted}
        return self._sources[size]

    def _held(self, rows: list[int], whole: float) -> float:
        """Returns how much of one species, listed in these rows, a category's line charges already."""
        item = self._items[rows[0]]
        if item.pollutant.category in self._line_of and not pollutants.is_particulate_species(item.pollutant):
            return whole
        is_sized = any(size_category(self._items[row]) for row in rows)
        if "PM" in self._charged_sizes and is_sized:
            return whole
        has_own_line = item.pollutant.category == "PB" and "PB" in self.chosen
        is_particulate = is_sized or pollutants.is_particulate_species(item.pollutant)
        totals = [key for size in self._charged_sizes for key in (size, f"{size}-FIL")]
        if is_particulate and not has_own_line and any(self._totals.cover(key, item) for key in totals):
            return whole
        return max(self.amounts[row] if self._is_inside(row, totals) else self.shares[row].tons for row in rows)

    def _is_inside(self, row: int, totals: list[str]) -> bool:
        """Says whether a species is listed in a fine size that one of these totals includes."""
        item = self._items[row]
        is_fine = size_category(item) in ("PM10", "PM25")
        return is_fine and any(self._totals.cover(key, item) for key in totals)

    def _is_due(self, row: int) -> bool:
        """Says whether a row is lead, a HAP or an added pollutant, which is charged even outside every category."""
        pollutant = self._items[row].pollutant
        if pollutants.is_greenhouse_gas(pollutant) or pollutant.pollutant_id in pollutants.PM_TOTALS:
            return False
        is_added = pollutant.pollutant_id in self._regulated or pollutant.category in self._regulated
        return (is_hap(pollutant) or pollutant.category == "PB" or is_added) and row not in self._held_by_group

    def _charge_the_rest(self) -> None:
        """Charges lead, HAPs and added pollutants, as far as no category's line holds them."""
        speciated: dict[str, float] = defaultdict(float)
        charged = [item._replace(tons=tons) for item, tons in zip(self._items, self.amounts, strict=True)]
        for listing in listings(charged, filter(self._is_due, range(len(charged)))):
            largest = whole_mass(charged, listing)
            smaller = [row for row in listing if row not in largest]
            for row in largest:
                item = charged[row]
                key = item.pollutant.pollutant_id
                if key != "HAP" and is_hap(item.pollutant) and self._totals.cover("HAP", item):
                    speciated[item.source] += 0 if math.isnan(item.tons) else item.tons
                held = self._held([row, *smaller], item.tons)
                if held is not item.tons and not item.tons <= held:
                    line = "PB" if item.pollutant.category == "PB" else key
                    note = "The rest of it is charged as PM10." if held else ""
                    self.shares[row] = Share(line, item.tons - held, note, is_charged_elsewhere=True)
        self._take_species_from_hap_totals(speciated)

    def _take_species_from_hap_totals(self, speciated: dict[str, float]) -> None:
        totals = defaultdict(list)
        for item, share in zip(self._items, self.shares, strict=True):
            if share.line == "HAP" and not item.is_itemised and speciated[item.source]:
                totals[item.source].append(share)
        for source, shares in totals.items():
            whole = sum(share.tons for share in shares)
            for share in shares:
                share.tons *= max(0, 1 - speciated[source] / whole) if whole > 0 else 1
                share.note = "The HAPs listed by name are charged by themselves, or as VOC or particulate."
                share.is_charged_elsewhere = True
