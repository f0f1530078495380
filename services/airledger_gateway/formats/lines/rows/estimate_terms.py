"""Chooses, for each row, the factor and the activity that go together: fuel, or hours x rate x load x count.

The factor's unit decides. A column that it has no use for plays no part, and a bad cell there stops nothing.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from airledger_core import units
from airledger_core.findings import quoted
from airledger_gateway.formats.lines.plans import roles, unit_kinds
from airledger_gateway.formats.lines.plans.sheet_columns import SheetColumn
from airledger_gateway.formats.lines.plans.unit_kinds import RATES, Kind, kind_of
from airledger_gateway.formats.lines.rows.entries import View
from airledger_gateway.formats.lines.rows.figures import Figures

PARTS = ("rate", "load_pct", "count", "weight_pct", "density", "emission_rate", *roles.TIMES)
"""The roles that only this module knows what to do with."""
ROLES = ("factor", "throughput", "heat_content", *PARTS)
BY_WEIGHT = "wt%"
_MOST_HOURS = 8784
_WAYS_TO_HOURS = (("", "hours"), ("hr", "hours_per_day", "days"), ("hr", "hours_per_day", "days_per_week", "weeks"))
_WAYS_TO_DAYS = (("", "days"), ("day", "days_per_week", "weeks"))
_WAYS_TO_TIME = {"day": (*_WAYS_TO_DAYS, *_WAYS_TO_HOURS), "week": (("", "weeks"), *_WAYS_TO_DAYS, *_WAYS_TO_HOURS)}
"""By what a figure is per, the ways to a running time, the best first. Each is a unit and the roles to multiply."""


class Term(NamedTuple):
    """One row's figure in one column."""

    value: Any
    unit: str
    figures: Figures

    @property
    def column(self) -> SheetColumn:
        return self.figures.column

    @property
    def is_exact(self) -> bool:
        """Its heading is one of the `lines` table's own, or a mapping gave it."""
        return self.column.meaning.is_exact

    @property
    def unit_parts(self) -> tuple[units.Unit, ...]:
        return unit_kinds.parts_of(self.unit)


def _per(factor: Term) -> units.Unit | None:
    """Returns what a factor is per, if its unit can be read."""
    try:
        return units.parse_ratio(factor.unit)[1]
    except units.UnitError:
        return None


def _is_per_time(per: units.Unit) -> bool:
    return per.dimension == units.TIME or units.counted_in_time(per)


def _measures(term: Term, per: units.Unit | None) -> bool:
    """Says whether an amount, or a rate's amount, converts straight to what a factor is per."""
    parts = term.unit_parts
    if not parts or per is None:
        return False
    amount = units.beside(parts[0], per)
    return amount.dimension == units.beside(per, amount).dimension and amount.is_output == per.is_output


def _agree(first: Term, second: Term) -> bool:
    ratio = 1 if first.unit == second.unit else unit_kinds.ratio(first.unit, second.unit)
    if ratio is None or isinstance(first.value, str) or isinstance(second.value, str):
        return (first.value, first.unit) == (second.value, second.unit)
    return math.isclose(first.value * ratio, second.value, rel_tol=0.01)


def _plainly_multiplies(count: Term, per: units.Unit) -> bool:
    """A count of components does. Beside a count of engines, the hours could be those of them all."""
    return count.is_exact or "comp" in count.column.label.lower() or units.counted_in_time(per)


def _is_own_share(factor: Term, weight: Term) -> bool:
    """Says whether a factor is already for the pollutant that a weight percent is of, as `lb VOC/gal` is."""
    if factor.column.meaning.pollutants or kind_of(factor.unit) is Kind.PERCENT:
        return True
    named = {name.upper() for name in weight.column.meaning.pollutants}
    return any(unit.words and unit.words[0].upper() in named for unit in factor.unit_parts[:1])


class Row:
    """Works out one row's `fields`, by their names in the `lines` table."""

    def __init__(
        self, view: View, index: int, figures_of: Callable[[str], Sequence[Figures]], is_reported: bool
    ) -> None:
        self._view, self._index, self._figures_of = view, index, figures_of
        self._is_reported = is_reported
        self.fields: dict[str, Any] = {}

    def _given(self, role: str) -> list[Term]:
        """Returns the row's figures for a role. A cell that cannot be read is refused, unless tons are reported."""
        terms = []
        for figures in self._figures_of(role):
            failure = figures.failures.get(self._index)
            if failure and (role not in PARTS or not self._is_reported):
                self._view.reader.refuse(self._index, figures.key, failure.code, str(failure), failure.fix)
            elif (self._index, figures.key) in self._view.reader.unknown_cells:
                self._view.unknown_rows.add(self._index)
            elif figures.values[self._index] is not None:
                terms.append(Term(figures.values[self._index], figures.units[self._index], figures))
        own = [term for term in terms if term.column.meaning.pollutants]
        in_table = [term for term in own or terms if term.column.value is None]
        return in_table or own or terms

    def _one(self, terms: list[Term]) -> Term | None:
        """Returns the one figure that several columns stand for. With tons reported, a choice changes nothing."""
        wanted = [term for term in terms if term.value] or terms
        others = [term for term in wanted[1:] if not _agree(wanted[0], term)]
        if others and not self._is_reported:
            first, second = (quoted(term.column.label) for term in (wanted[0], others[0]))
            message = f"{first} and {second} both give its {wanted[0].column.role}, and they differ."
            fix = "Ignore one in a mapping, or give each a row of its own."
            self._view.reader.refuse(self._index, others[0].figures.key, "DUPLICATE_COLUMN", message, fix)
        return wanted[0] if wanted else None

    def _take(self, name: str, term: Term | None) -> None:
        if term is None:
            return
        self.fields[name] = term.value
        self._view.reader.used.add(term.column)
        self._view.other_keys[self._index, name] = term.figures.key
        if name in ("factor", "throughput", "rate", "heat_content"):
            self.fields[f"{name}_unit"] = term.unit or None
            unit_column = term.column.unit_column or term.column
            self._view.other_keys[self._index, f"{name}_unit"] = self._view.reader.key(unit_column)

    def _doubt(self, term: Term, doubt: str) -> None:
        if not self._is_reported:
            term.column.doubt = doubt

    # The activity

    def _product_of(self, unit: str, *wanted: str) -> Term | None:
        terms = []
        for role in wanted:
            term = self._one(self._given(role))
            if term is None:
                return None
            terms.append(term)
        self._view.reader.used.update(term.column for term in terms)
        return Term(math.prod(term.value for term in terms), unit or terms[0].unit, terms[0].figures)

    def _time(self, period: units.Unit) -> Term | None:
        """Returns how long it ran. What is per day is multiplied by days, where the row gives them."""
        ways = _WAYS_TO_TIME.get(period.symbol, (*_WAYS_TO_HOURS, *_WAYS_TO_DAYS))
        in_throughput = self._one([term for term in self._given("throughput") if kind_of(term.unit) is Kind.TIME])
        time = in_throughput or next(filter(None, (self._product_of(*way) for way in ways)), None)
        if time is None:
            return None
        mixes_hours_and_days = any((unit.scale > 1) != (period.scale > 1) for unit in time.unit_parts[:1])
        if mixes_hours_and_days and not time.is_exact:
            self._doubt(time, f"It was set against a figure per {period.symbol}, at 24 hours to the day.")
        if time.column.role == "hours" and time.unit.startswith("h") and time.value > _MOST_HOURS:
            self._doubt(time, "Some rows have more hours than a year has. They were used as they are.")
        return time

    def _rates(self) -> list[Term]:
        return [term for term in (*self._given("rate"), *self._given("throughput")) if kind_of(term.unit) in RATES]

    def _take_product(self, per: units.Unit, rate: Term | None) -> bool:
        """Takes a running time with its parts, if the row gives one."""
        period = unit_kinds.parts_of(rate.unit)[1] if rate else units.parse(per.symbol.rpartition("-")[2])
        time = self._time(period)
        count = self._one(self._given("count"))
        if time is None and count and period.symbol == "yr":
            time = Term(1.0, "yr", count.figures)
        if time is None:
            return False
        load = self._one(self._given("load_pct"))
        for name, term in (("throughput", time), ("rate", rate), ("load_pct", load), ("count", count)):
            self._take(name, term)
        if load and not rate and not load.is_exact:
            self._doubt(load, "The load was applied to a factor that is already per hour.")
        if count and count.value != 1 and not _plainly_multiplies(count, per):
            self._doubt(count, "The hours and the rate were taken to be each unit's, and multiplied by it.")
        return True

    def _take_amount(self, amount: Term) -> None:
        self._take("throughput", amount)
        count = self._one([term for term in self._given("count") if term.value != 1]) if not self._is_reported else None
        if count:
            message = f"There are {count.value:g} units, and the throughput could be each one's or that of them all."
            fix = "Give the throughput of them all, and ignore this column in a mapping."
            self._view.reader.refuse(self._index, count.figures.key, "UNREAD_COLUMN", message, fix)

    def _amounts(self) -> list[Term]:
        return [term for term in self._given("throughput") if kind_of(term.unit) not in (Kind.TIME, *RATES)]

    def _take_activity(self, factor: Term) -> None:
        per = _per(factor)
        amounts = self._amounts()
        direct = self._one([term for term in amounts if _measures(term, per)])
        if direct is None and per is not None and self._takes_running_time(per, bool(amounts)):
            return
        if amount := direct or self._one(amounts):
            self._take_amount(amount)
        elif per is not None and unit_kinds.is_a_number_of(per.symbol) and (count := self._one(self._given("count"))):
            self._take("throughput", count._replace(unit=per.symbol))
        else:  # the calculation says what is missing
            given = self._given("throughput") or self._rates()
            hours = None if self._figures_of("throughput") else self._product_of("", "hours")
            self._take("throughput", given[0] if given else hours)

    def _prefers_amount(self, per: units.Unit) -> bool:
        """The fuel that was burned is better than a rating times hours, unless the factor is per hp-hr.

        The `lines` table's own throughput and heat rate are used even then.
        """
        has_heat_rate = any(unit.is_output for term in self._given("heat_content") for unit in term.unit_parts[-1:])
        return not per.is_output or (has_heat_rate and self._given("throughput")[0].is_exact)

    def _takes_running_time(self, per: units.Unit, has_amount: bool) -> bool:
        if _is_per_time(per):
            return self._take_product(per, None)
        if has_amount and self._prefers_amount(per):
            return False
        rates = self._rates()
        direct = [term for term in rates if _measures(term, per)]
        rate = self._one(direct if direct or has_amount else rates)
        return rate is not None and self._take_product(per, rate)

    def _take_heat_content(self) -> None:
        """Of several heat contents, takes the one that is per the row's own kind of fuel."""

        def parts(name: str) -> tuple[units.Unit, ...]:
            return unit_kinds.parts_of(self.fields.get(name) or "")

        fuels = (*parts("rate_unit")[:1], *parts("throughput_unit")[:1], *parts("factor_unit")[1:])
        wanted = {(unit.dimension, unit.is_output) for unit in fuels}
        terms = self._given("heat_content")
        fitting = [term for term in terms for per in term.unit_parts[1:] if (per.dimension, per.is_output) in wanted]
        self._take("heat_content", self._one(fitting) or next(iter(terms), None))

    # The factor

    def _can_be_met(self, factor: Term) -> bool:
        per = _per(factor)
        if per is None:
            return False
        return _is_per_time(per) or any(_measures(term, per) for term in (*self._amounts(), *self._rates()))

    def _of_kind(self, role: str) -> Term | None:
        """Of a controlled and an uncontrolled figure, the controlled one is the answer."""
        terms = self._given(role)
        terms = [term for term in terms if "controlled" in term.column.meaning.qualifiers] or terms
        if len(terms) > 1:
            terms = [term for term in terms if self._can_be_met(term)] or terms
        return self._one(terms)

    def _take_weight(self, factor: Term, weight: Term) -> None:
        if _is_own_share(factor, weight):
            return
        self._take("weight_pct", weight)
        per = _per(factor)
        if not (weight.is_exact or (per and _is_per_time(per))):
            self._doubt(weight, f"The factor in {quoted(factor.column.label)} was multiplied by it.")

    def _factor(self) -> Term | None:
        factor = self._of_kind("factor")
        weight = self._one(self._given("weight_pct"))
        if factor is None and not self._amounts() and (rate := self._of_kind("emission_rate")):
            factor = rate
        if factor is not None:
            if weight:
                self._take_weight(factor, weight)
            return factor
        if weight is None:
            return self._of_kind("emission_rate")
        kinds = {kind_of(term.unit) for term in (*self._amounts(), *self._rates())}
        is_by_mass = bool(kinds & {Kind.MASS, Kind.MASS_RATE})
        density = None if is_by_mass else self._one(self._given("density"))
        if density:
            self._take("weight_pct", weight)
        return density or weight._replace(unit=BY_WEIGHT)

    def settle(self) -> None:
        factor = self._factor()
        if factor is not None:
            self._take_activity(factor)
        is_a_stand_in = factor is not None and factor.column.role != "factor"
        if factor is None or (is_a_stand_in and self._is_reported and not self._is_complete(factor)):
            self.fields.clear()
            self._take("throughput", next(iter(self._given("throughput")), None))
        else:
            self._take("factor", factor)
            if "controlled" in factor.column.meaning.qualifiers:
                self.fields["factor_status"] = "controlled"
        self._take_heat_content()

    def _is_complete(self, factor: Term) -> bool:
        unit = self.fields.get("rate_unit") or self.fields.get("throughput_unit") or ""
        per = _per(factor)
        if per is not None and _is_per_time(per):
            return kind_of(unit) is Kind.TIME
        return _measures(factor._replace(unit=unit), per)
