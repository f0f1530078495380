"""Keeps what Texas's file says of a source's materials in step with the throughputs and factors of its emissions.

A material names no process. It is taken for an emission's throughput where it has a factor for that pollutant, and the
two are measured in units that convert.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_api.inventory.v1.process_pb2 import Material, MaterialFactor
from airledger_api.inventory.v1.source_pb2 import Source
from airledger_core import units
from airledger_core.records import factors, yearly
from airledger_core.records.schema import AnyRecord, optional
from airledger_core.records.snapshot import Snapshot
from airledger_core.rounding import to_decimal


class Use(NamedTuple):
    """One of a source's materials, over all of its periods."""

    periods: list[Material]
    factors: list[MaterialFactor]
    is_alone: bool
    """No other material of the source is measured in a unit that converts to its own."""

    @property
    def unit(self) -> str:
        return self.periods[0].unit

    @property
    def quantity(self) -> float:
        return math.fsum(period.quantity * (units.amount_ratio(period.unit, self.unit) or 0) for period in self.periods)


def is_near(first: float | None, second: float | None) -> bool:
    return first is not None and second is not None and math.isclose(first, second, rel_tol=0.01)


class Sources:
    """An inventory's materials and emissions, by source."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self._emissions: dict[str, list[Emission]] = defaultdict(list)
        for emission in snapshot.records.emissions:
            self._emissions[emission.source_id].append(emission)

    def uses(self) -> Iterator[Use]:
        periods: dict[str, dict[str, list[Material]]] = defaultdict(lambda: defaultdict(list))
        for material in self._snapshot.records.materials:
            periods[material.source_id][material.material_id].append(material)
        own_factors = defaultdict(list)
        for factor in self._snapshot.records.material_factors:
            own_factors[factor.source_id, factor.material_id].append(factor)
        for source_id, by_material in periods.items():
            for material_id, own in by_material.items():
                alike = [other for other in by_material.values() if units.amount_ratio(other[0].unit, own[0].unit)]
                yield Use(own, own_factors[source_id, material_id], is_alone=len(alike) == 1)

    def emissions_of(self, factor: MaterialFactor) -> list[Emission]:
        pollutant_id = self._snapshot.catalog.find(factor.pollutant_class).pollutant.pollutant_id
        return [emission for emission in self._emissions[factor.source_id] if emission.pollutant_id == pollutant_id]

    def _amounts(self, emissions: list[Emission], unit: str) -> float | None:
        """Returns the throughput behind some emissions. They share it, unless they are of one pollutant."""
        sums: dict[tuple[str, int], float] = defaultdict(float)
        for emission in filter(factors.has_factor, emissions):
            activity = self._snapshot.activity_of(emission)
            ratio = units.amount_ratio(activity.throughput_unit, unit)
            if ratio and activity.HasField("throughput"):
                sums[emission.pollutant_id, emission.size] += activity.throughput * ratio
        return float(to_decimal(max(sums.values()))) if sums else None

    def linked_throughput(self, use: Use) -> float | None:
        """Returns the throughput of the emissions that a material has factors for."""
        emissions = [emission for factor in use.factors for emission in self.emissions_of(factor)]
        distinct = list({id(emission): emission for emission in emissions}.values())
        return self._amounts(distinct, use.unit) if use.is_alone else None

    def throughput(self, source_id: str, unit: str) -> float | None:
        return self._amounts(self._emissions[source_id], unit)

    def is_carried_over(self, source_id: str) -> bool:
        for emission in self._emissions[source_id]:
            holder = emission if emission.activity.HasField("throughput") else self._snapshot.process_of(emission)
            if holder is not None and "activity.throughput" in holder.carried_over:
                return True
        return False

    def factor_for(self, factor: MaterialFactor) -> float | None:
        """Returns the factor of the one emission that a material's factor is for, in the units of the material's."""
        emissions = self.emissions_of(factor)
        own = emissions[0].factor if len(emissions) == 1 else None
        if own is None or factors.formula_of(own) or not own.HasField("value") or own.HasField("weight_pct"):
            return None
        try:
            top, bottom = units.parse_ratio(own.unit)
        except units.UnitError:
            return None
        top_ratio = units.amount_ratio(top.symbol, factor.numerator_unit)
        bottom_ratio = units.amount_ratio(bottom.symbol, factor.denominator_unit)
        return float(to_decimal(own.value * top_ratio / bottom_ratio)) if top_ratio and bottom_ratio else None


def _with(record: AnyRecord, field: str, value: float) -> AnyRecord:
    copy = type(record)()
    copy.CopyFrom(record)
    setattr(copy, field, value)
    if hasattr(copy, "carried_over"):
        yearly.unmark(copy, [field])
    return copy


def _new_quantity(
    holder: Material | Source, field: str, amounts: tuple[float | None, float | None], after: Sources
) -> Iterator[AnyRecord]:
    """A quantity takes a throughput that has changed. One that was carried over also takes a confirmed one."""
    old, new = amounts
    is_confirmed = field in holder.carried_over and not after.is_carried_over(holder.source_id)
    if new is not None and (new != old or is_confirmed):
        yield _with(holder, field, new)


def _of_material(use: Use, before: Sources, after: Sources) -> Iterator[AnyRecord]:
    material = use.periods[0]
    amounts = before.linked_throughput(use), after.linked_throughput(use)
    old_throughput = before.throughput(material.source_id, use.unit)
    if amounts[1] is None and is_near(old_throughput, optional(material, "quantity")):
        amounts = old_throughput, after.throughput(material.source_id, use.unit)
    if use.is_alone and len(use.periods) == 1:
        yield from _new_quantity(material, "quantity", amounts, after)
    for factor in use.factors if use.is_alone else ():
        new = after.factor_for(factor)
        if new is not None and new != before.factor_for(factor):
            yield _with(factor, "quantity", new)


def followers(old: Snapshot, new: Snapshot) -> Iterator[AnyRecord]:
    """Yields each material, material factor and source as it must be once emissions have changed from `old`."""
    before = Sources(old)
    after = Sources(new)
    for use in after.uses():
        yield from _of_material(use, before, after)
    for source in new.records.sources:
        amounts = [sources.throughput(source.source_id, source.process_rate_unit) for sources in (before, after)]
        if is_near(amounts[0], optional(source, "annual_process_rate")):
            yield from _new_quantity(source, "annual_process_rate", (amounts[0], amounts[1]), after)
