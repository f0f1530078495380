"""What an inventory's emissions would be at other throughputs: in one month, or at capacity."""

import math
from collections.abc import Container, Mapping

import numpy as np

from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_api.inventory.v1.process_pb2 import ActivityData
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.emissions.inventory_lines import numbers_of
from airledger_calculation.equations import conversion
from airledger_calculation.equations.arrays import Floats
from airledger_calculation.models import runs
from airledger_calculation.models.registry import all_models
from airledger_core import units
from airledger_core.records import models, submittals
from airledger_core.records.factors import has_factor
from airledger_core.records.snapshot import Snapshot

ProcessKey = tuple[str, str]
_OVERRIDDEN = ("sulfur_pct", "ash_pct", "load_pct")


def amount_in(activity: ActivityData, unit: str) -> float:
    """Returns a throughput in another unit, through the heat content if need be. NaN if that cannot be done."""
    try:
        per = units.parse_annual(unit).symbol
        plan = conversion.plan(activity.throughput_unit, f"lb/{per}", activity.heat_content_unit, activity.rate_unit)
    except units.UnitError:
        return math.nan
    if (
        not activity.HasField("throughput")
        or plan.mixes_output_and_input
        or (plan.heat_power and not activity.heat_content)
    ):
        return math.nan
    throughput = activity.throughput
    if plan.running and (plan.running.uses_rate or plan.running.needs_count):
        parts = (numbers_of([activity], field) for field in ("rate", "load_pct", "count"))
        throughput *= float(plan.running.multiplier(*parts)[0])
    return throughput * plan.to_lb * math.pow(activity.heat_content, plan.heat_power)


def laid_over(base: ActivityData, changes: ActivityData) -> ActivityData:
    activity = ActivityData()
    activity.CopyFrom(base)
    activity.MergeFrom(changes)
    return activity


def is_fixed(emission: Emission) -> bool:
    """Says whether an emission's tons do not follow its process's throughput by themselves."""
    from_tons = emission.HasField("uncontrolled_tons") and not has_factor(emission)
    return emission.HasField("reported_tons") or emission.activity.HasField("throughput") or from_tons


def _scale(emission: Emission, ratio: float) -> None:
    if not math.isfinite(ratio):
        for field in ("reported_tons", "uncontrolled_tons", "factor", "speciation"):
            emission.ClearField(field)
        return
    for holder, name in (
        (emission, "reported_tons"),
        (emission, "uncontrolled_tons"),
        (emission.activity, "throughput"),
    ):
        if holder.HasField(name):  # type: ignore[arg-type]
            setattr(holder, name, getattr(holder, name) * ratio)


def _not_in_proportion(base: Evaluation, changes: Mapping[ProcessKey, ActivityData]) -> set[ProcessKey]:
    return {key for key, run in base.models.runs.items() if key in changes and not run.model.is_proportional}


def _scales_of_models(base: Evaluation, changes: Mapping[ProcessKey, ActivityData]) -> dict[int, float]:
    scales = {}
    for row, result in base.models.results.items():
        key = (base.items[row].source, base.items[row].process)
        run = base.models.runs[key]
        if key in changes and run.hours_each:
            scales[row] = result.scale_to(run.hours_each)
        elif key in changes and changes[key].HasField("sulfur_pct") and result.model.goes_by_sulfur:
            scales[row] = changes[key].sulfur_pct / (run.sulfur_pct or math.nan)
    return scales


def _keep_models(records: Records, keys: Container[ProcessKey]) -> None:
    """Leaves only some processes' models among the records, each going by its process's throughput."""
    for model in all_models():
        own = getattr(records, model.kind.collection)
        kept = [record for record in own if (record.source_id, models.process_id_of(record)) in keys]
        for record in kept:
            record.ClearField("throughput")
        copies = Records(**{model.kind.collection: kept})
        records.ClearField(model.kind.collection)  # type: ignore[arg-type]
        records.MergeFrom(copies)


def _run_again(snapshot: Snapshot) -> None:
    found = runs.run_all(snapshot)
    for emission in filter(models.is_modelled, snapshot.records.emissions if found else ()):
        if run := found.get((emission.source_id, emission.process_id)):
            result = run.results.get(snapshot.catalog.find(emission.pollutant_id).pollutant.pollutant_id)
            emission.ClearField("uncontrolled_tons")
            if result and not math.isnan(result.tons):
                emission.uncontrolled_tons = result.tons


class Scenario:
    """An evaluation with some processes' activity changed.

    An emission with a factor is worked out again. One that is reported, or has a throughput of its own,
    is scaled by the new throughput over the year's.
    """

    def __init__(
        self,
        base: Evaluation,
        changes: Mapping[ProcessKey, ActivityData],
        years: Mapping[ProcessKey, ActivityData] = {},
        *,
        is_a_year: bool = False,
    ) -> None:
        """`years` stands in for the activity of processes that have no throughput for the year.

        For a whole year, a model that is not in proportion to its throughput is run again.
        """
        self._count = len(base.emissions)
        self.rows = [row for row, item in enumerate(base.items) if (item.source, item.process) in changes]
        """The base's row for each of this evaluation's."""
        self.ratios: dict[ProcessKey, float] = {}
        left_out = ("emissions", "monthly_activities", "monthly_emissions")
        records = Records(**{f.name: v for f, v in base.snapshot.records.ListFields() if f.name not in left_out})
        records.emissions.extend(base.emissions[row] for row in self.rows)
        for process in records.processes:
            if (key := (process.source_id, process.process_id)) in changes:
                year = process.activity if process.activity.HasField("throughput") else years.get(key, ActivityData())
                amount = amount_in(laid_over(process.activity, changes[key]), year.throughput_unit)
                self.ratios[key] = amount / year.throughput if year.throughput else 0 if amount == 0 else math.nan
                process.activity.MergeFrom(changes[key])
        self.of_models = _scales_of_models(base, changes) if is_a_year else {}
        """By the base's row, what a model's result is multiplied by, beyond the ratio of throughputs."""
        for row, emission in zip(self.rows, records.emissions, strict=True):
            key = (emission.source_id, emission.process_id)
            for field in submittals.RESULTS:  # a submittal's stored results are those of the year
                emission.ClearField(field)  # type: ignore[arg-type]
            if is_fixed(emission):
                _scale(emission, self.ratios.get(key, math.nan) * self.of_models.get(row, 1))
            for field in _OVERRIDDEN:
                if changes[key].HasField(field):  # type: ignore[arg-type]
                    emission.activity.ClearField(field)  # type: ignore[arg-type]
        _keep_models(records, _not_in_proportion(base, changes) if is_a_year else ())
        snapshot = Snapshot(records, is_live=True)
        _run_again(snapshot)
        self.evaluation = Evaluation(snapshot)

    def spread(self, values: Floats) -> Floats:
        """Returns this evaluation's values in the base's rows. Other rows are unknown."""
        result = np.full(self._count, np.nan)
        result[self.rows] = values
        return result
