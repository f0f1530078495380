"""Each emission's tons in each month of one year."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from airledger_api.inventory.v1.permit_pb2 import MonthlyActivity
from airledger_api.inventory.v1.process_pb2 import ActivityData
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.equations.arrays import Floats
from airledger_calculation.permits import scenarios
from airledger_calculation.permits.coverage import Parts
from airledger_calculation.permits.limits import Limit
from airledger_calculation.permits.scenarios import ProcessKey
from airledger_core.findings import warning
from airledger_core.rounding import significant
from airledger_runtime import context

MONTHS = range(1, 13)
_TOLERANCE = 0.01


def _activity(record: MonthlyActivity) -> ActivityData:
    fields = ActivityData.DESCRIPTOR.fields_by_name
    return ActivityData(**{field.name: value for field, value in record.ListFields() if field.name in fields})


class Months:
    """One calendar year of an inventory's monthly records, worked out with that inventory's factors and controls."""

    def __init__(self, evaluation: Evaluation, year: int) -> None:
        self.evaluation, self.year, records = evaluation, year, evaluation.snapshot.records
        self._measured = [m for m in records.monthly_emissions if m.year == year and m.HasField("tons")]
        self._activities: dict[ProcessKey, dict[int, ActivityData]] = defaultdict(dict)
        for record in records.monthly_activities:
            key = (record.source_id, record.process_id)
            if record.year == year and record.HasField("throughput") and key in evaluation.snapshot.processes:
                self._activities[key][record.month] = _activity(record)
        given = [m.month for m in self._measured] + [month for months in self._activities.values() for month in months]
        is_own_year = year == evaluation.snapshot.inventory.year
        self._modelled = evaluation.month_shares if is_own_year else {}
        self.last = max(given, default=len(MONTHS) if self._modelled else 0)
        """The last month that has records, or 0."""

    @cached_property
    def index(self) -> Parts:
        return Parts(self.evaluation)

    def _throughput(self, key: ProcessKey, month: int, unit: str) -> float:
        given = self._activities.get(key, {}).get(month)
        if given is None:
            return math.nan
        return scenarios.amount_in(scenarios.laid_over(self.evaluation.snapshot.processes[key].activity, given), unit)

    def _whole_years(self) -> dict[ProcessKey, ActivityData]:
        """Adds up each process that has all twelve months of the inventory's own year."""
        years, snapshot = {}, self.evaluation.snapshot
        for key, months in self._activities.items() if self.year == snapshot.inventory.year else ():
            unit = snapshot.processes[key].activity.throughput_unit or next(iter(months.values())).throughput_unit
            if not math.isnan(total := math.fsum(self._throughput(key, month, unit) for month in MONTHS)):
                years[key] = ActivityData(throughput=total, throughput_unit=unit)
        return years

    def _fill_from_models(self, tons: Floats) -> None:
        for row, result in self.evaluation.models.results.items():
            if not result.model.is_proportional:  # a month's throughput alone does not give a tank's month
                tons[:, row] = np.nan
        for row, shares in self._modelled.items():
            tons[:, row] = self.evaluation.tons[row] * shares

    def _measured_rows(self) -> list[int | None]:
        snapshot = self.evaluation.snapshot
        rows = {
            (item.source, item.process, item.point, item.pollutant.pollutant_id, item.size): row
            for row, item in enumerate(self.evaluation.items)
        }
        return [
            rows.get(
                (
                    m.source_id,
                    m.process_id,
                    m.point_id,
                    snapshot.catalog.find(m.pollutant_id).pollutant.pollutant_id,
                    m.size,
                )
            )
            for m in self._measured
        ]

    @cached_property
    def tons(self) -> Floats:
        """A row for each month and a column for each emission. NaN is unknown."""
        evaluation, years = self.evaluation, self._whole_years()
        tons = np.full((12, len(evaluation.emissions)), np.nan)
        if self.year == evaluation.snapshot.inventory.year:
            tons[:, evaluation.tons == 0] = 0
        for month in MONTHS:
            context.stop_if_abandoned()
            if changes := {key: months[month] for key, months in self._activities.items() if month in months}:
                scenario = scenarios.Scenario(evaluation, changes, years)
                tons[month - 1, scenario.rows] = scenario.evaluation.tons
        self._fill_from_models(tons)
        species = evaluation.species
        for record, row in zip(self._measured, self._measured_rows(), strict=True):
            if row is not None:
                tons[record.month - 1, row] = record.tons
        measured = {(r.month, row) for r, row in zip(self._measured, self._measured_rows(), strict=True)}
        for row, total in species.totals.items():
            for month in MONTHS:
                if (month, total) in measured and (month, row) not in measured:
                    tons[month - 1, row] = (
                        tons[month - 1, total] * evaluation.emissions[row].speciation.weight_pct / 100
                    )
        return tons

    def under(self, limit: Limit) -> list[list[float]]:
        """Returns, for each month, the figures that a limit covers. With nothing to cover, a month is unknown."""
        if limit.key is None:
            keys = [(process.source_id, process.process_id) for process in limit.processes(self.evaluation.snapshot)]
            return [[self._throughput(key, month, limit.unit) for key in keys] or [math.nan] for month in MONTHS]
        parts = limit.parts(self.index)
        rows, weights = [part.row for part in parts], np.array([part.weight for part in parts])
        return [figures.tolist() or [math.nan] for figures in self.tons[:, rows] * weights]

    def findings(self) -> Iterator[Finding]:
        """Yields where the monthly records disagree with the year's."""
        snapshot, evaluation = self.evaluation.snapshot, self.evaluation
        pairs = [
            (year.throughput, process.activity.throughput, year.throughput_unit, snapshot.name_of(process))
            for key, year in self._whole_years().items()
            if (process := snapshot.processes[key]).activity.HasField("throughput")
        ]
        measured: dict[int, list[float]] = defaultdict(list)
        for record, row in zip(self._measured, self._measured_rows(), strict=True):
            if row is None:
                message, fix = (
                    "No emission has this source, process, point and pollutant.",
                    "Give those of the emission.",
                )
                yield warning(
                    "MONTH_WITHOUT_EMISSION", f"{message} It was not used.", fix, resource=snapshot.name_of(record)
                )
            else:
                measured[row].append(record.tons)
        if self.year == snapshot.inventory.year:
            whole = {row: math.fsum(tons) for row, tons in measured.items() if len(tons) == len(MONTHS)}
            pairs += [(total, evaluation.tons[row], "tons", evaluation.name(row)) for row, total in whole.items()]
        for total, annual, unit, resource in pairs:
            if abs(total - annual) > _TOLERANCE * annual:
                message = (
                    f"The twelve months total {significant(total, 7)} {unit}, and the year {significant(annual, 7)}."
                )
                yield warning("MONTHS_DISAGREE", message, "Correct one of them.", resource=resource)
