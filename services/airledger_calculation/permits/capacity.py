"""Each emission's tons a year at its process's capacity."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from airledger_api.inventory.v1 import common_pb2
from airledger_api.inventory.v1.permit_pb2 import ProcessCapacity
from airledger_api.inventory.v1.process_pb2 import ActivityData, Process
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_api.type.v1.trace_pb2 import Trace, TraceStep
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.emissions.results import trace_of
from airledger_calculation.estimates.batches import known
from airledger_calculation.permits import scenarios
from airledger_calculation.permits.limits import Limit
from airledger_calculation.permits.scenarios import ProcessKey
from airledger_core import names
from airledger_core.findings import info
from airledger_core.rounding import significant as show

HOURS_PER_YEAR = 8760
FULL_LOAD_PCT = 100
GONE = (
    common_pb2.OPERATING_STATUS_SHUT_DOWN,
    common_pb2.OPERATING_STATUS_DEMOLISHED,
    common_pb2.OPERATING_STATUS_TRANSFERRED,
)


@dataclass(frozen=True)
class Pool:
    """A throughput that several processes share, such as the firing rate of a boiler with two fuels."""

    description: str
    allowed: float
    amounts: Mapping[ProcessKey, float]
    """The most that each process could take of it."""

    def worst_case(self, tons: Mapping[ProcessKey, float]) -> list[tuple[float, float]]:
        """Given each process's tons at its own most, fills the pool dirtiest first. Returns tons and fractions used."""
        left, used = self.allowed, []
        for key in sorted(tons, key=lambda key: tons[key] / self.amounts[key], reverse=True):
            taken = min(left, self.amounts[key])
            used.append((tons[key], taken / self.amounts[key]))
            left -= taken
        return used


def _by_hours_in_service(year: ActivityData, hours_each: float, hours: float) -> list[TraceStep]:
    """A sheet's row may have the hours of all its units, or its gas, for its throughput."""
    note = "Its model goes by the hours in service."
    if year.throughput_unit == "hr" and year.throughput == hours_each:
        return [TraceStep(value=hours, unit="hr", note=note)]
    if not (hours_each and year.HasField("throughput")):
        return []
    arithmetic = f"{show(year.throughput)} × {show(hours)} ÷ {show(hours_each)}"
    value = year.throughput * hours / hours_each
    return [TraceStep(expression=arithmetic, value=value, unit=year.throughput_unit, note=note)]


class Capacity:
    """`tons` has a row for each emission. NaN is unknown.

    With `throughput_limits` of None nothing that a permit sets counts: no limit on hours, and no control.
    """

    def __init__(self, evaluation: Evaluation, throughput_limits: list[Limit] | None) -> None:
        self._evaluation, snapshot = evaluation, evaluation.snapshot
        self._given = {(c.source_id, c.process_id): deepcopy(c) for c in snapshot.records.process_capacities}
        for given in self._given.values() if throughput_limits is None else ():
            given.ClearField("hours_per_year")
            given.ClearField("controls_enforceable")
        self._limits = throughput_limits or []
        self._steps: dict[ProcessKey, TraceStep] = {}
        self._changes = {key: a for key, process in snapshot.processes.items() if (a := self._activity(process))}
        self._scenario = scenario = scenarios.Scenario(evaluation, self._changes, is_a_year=True)
        self._positions = {row: position for position, row in enumerate(scenario.rows)}
        estimates, after = scenario.evaluation.estimates, scenario.spread(scenario.evaluation.tons)
        before = scenario.spread(estimates.uncontrolled_tons)
        optional = ~np.array(
            [self._given.get((i.source, i.process), ProcessCapacity()).controls_enforceable for i in evaluation.items],
            bool,
        )
        only_after = optional & np.isnan(before) & ~np.isnan(after)
        self._net = only_after & evaluation.lines.is_net_of_control
        self._abated_pct = {
            row: pct for row in np.flatnonzero(only_after).tolist() if (pct := evaluation.route(row).abated_pct)
        }
        """The efficiency behind each total that is known only after control."""
        self._uncontrolled = optional & (before > after) & (scenario.spread(estimates.overall_control_pct) != 0)
        for row, pct in self._abated_pct.items():
            before[row], self._uncontrolled[row] = after[row] / (1 - pct / 100) if pct < 100 else math.nan, True
        self._gone = np.array([self._is_gone(item.source, item.process) for item in evaluation.items], bool)
        self.tons = np.where(self._gone, 0, np.where(self._uncontrolled, before, after))

    def _pool(self, description: str, allowed: float, unit: str, keys: Iterable[ProcessKey]) -> Pool:
        processes = self._evaluation.snapshot.processes
        amounts = {
            key: scenarios.amount_in(scenarios.laid_over(processes[key].activity, self._changes[key]), unit)
            for key in keys
        }
        return Pool(description, allowed, {key: amount for key, amount in amounts.items() if amount > 0})

    @cached_property
    def pools(self) -> list[Pool]:
        """The design capacities and the throughput limits that more than one process draws on."""
        snapshot, by_design = self._evaluation.snapshot, defaultdict(list)
        for key in self._changes:
            if not self._given.get(key, ProcessCapacity()).HasField("hourly_throughput"):
                by_design[key[0]].append(key)
        pools = [
            self._pool(f"the design capacity of {source_id}", rate * HOURS_PER_YEAR, "MMBtu", by_design[source_id])
            for source_id, source in snapshot.sources.items()
            if (rate := source.combustion.design_capacity_mmbtu_per_hr)
        ]
        for limit in self._limits:
            keys = [(process.source_id, process.process_id) for process in limit.processes(snapshot)]
            pools.append(self._pool(f"the limit {limit.limit_id}", limit.long_term, limit.unit, keys))
        return [pool for pool in pools if len(pool.amounts) > 1]

    def _is_gone(self, source_id: str, process_id: str) -> bool:
        snapshot = self._evaluation.snapshot
        owners = (snapshot.sources.get(source_id), snapshot.processes.get((source_id, process_id)))
        return any(owner is not None and owner.status in GONE for owner in owners)

    def _activity(self, process: Process) -> ActivityData | None:
        """Returns the least of the throughputs that design and enforceable limits allow."""
        key, source = (process.source_id, process.process_id), self._evaluation.snapshot.sources.get(process.source_id)
        given = self._given.get(key, ProcessCapacity())
        unit = given.throughput_unit or process.activity.throughput_unit
        hours = given.hours_per_year if given.HasField("hours_per_year") else HOURS_PER_YEAR
        steps = []
        if given.HasField("hourly_throughput"):
            arithmetic, value = f"{show(given.hourly_throughput)} × {show(hours)}", given.hourly_throughput * hours
            steps.append(TraceStep(expression=arithmetic, value=value, unit=unit, note="Hourly capacity × hours."))
        elif source is not None and source.combustion.design_capacity_mmbtu_per_hr:
            rate, note = source.combustion.design_capacity_mmbtu_per_hr, "The source's design capacity × hours."
            steps.append(
                TraceStep(expression=f"{show(rate)} × {show(hours)}", value=rate * hours, unit="MMBtu", note=note)
            )
        elif (run := self._evaluation.models.runs.get(key)) and run.hours_each is not None:
            steps += _by_hours_in_service(process.activity, run.hours_each, hours)
        if given.HasField("annual_throughput"):
            steps.append(TraceStep(value=given.annual_throughput, unit=unit, note="The process's annual capacity."))
        steps += [
            TraceStep(value=limit.long_term, unit=limit.unit, note=f"The limit {limit.limit_id}.")
            for limit in self._limits
            if limit.covers(process)
        ]
        if not steps:
            return None
        activities = [ActivityData(throughput=step.value, throughput_unit=step.unit) for step in steps]
        amounts = [
            scenarios.amount_in(scenarios.laid_over(process.activity, a), unit or steps[0].unit) for a in activities
        ]
        least = int(np.argmin(np.nan_to_num(amounts, nan=math.inf)))
        self._steps[key], activity = steps[least], activities[least]
        steps[least].label = "Throughput at capacity"
        if process.activity.HasField("load_pct"):
            activity.load_pct = max(process.activity.load_pct, FULL_LOAD_PCT)
        if given.HasField("sulfur_pct"):
            activity.sulfur_pct = given.sulfur_pct
        return activity

    def trace(self, row: int) -> Trace:
        item = self._evaluation.items[row]
        if self._gone[row]:
            return Trace(steps=[TraceStep(label="At capacity", value=0, unit="tons", note="It is shut down for good.")])
        if row not in self._positions:
            return Trace(steps=[TraceStep(label="Unknown", unit="tons", note="Its process has no capacity.")])
        key = (item.source, item.process)
        trace = Trace(steps=[self._steps[key]])
        is_run_again = self._positions[row] in self._scenario.evaluation.models.results
        is_scaled = scenarios.is_fixed(self._evaluation.emissions[row]) and not is_run_again
        if is_scaled and math.isfinite(ratio := self._scenario.ratios[key]):
            note = "Throughput at capacity ÷ the year's. The emission's own figures are multiplied by it."
            trace.steps.add(label="Scale", value=ratio, note=note)
        if (further := self._scenario.of_models.get(row, 1)) != 1 and math.isfinite(further):
            note = "For its model's rows that ran for fewer hours than the others, or for the sulfur at capacity."
            trace.steps.add(label="Further scale", value=further, note=note)
        trace.steps.extend(trace_of(self._scenario.evaluation, self._positions[row]).steps)
        if self._uncontrolled[row]:
            note = "Before control, as its controls are not marked as enforceable."
            pct, after = self._abated_pct.get(row), self._scenario.evaluation.tons[self._positions[row]]
            arithmetic = f"{show(after)} ÷ (1 - {show(pct)} ÷ 100)" if pct and pct < 100 else ""
            trace.steps.add(
                label="At capacity", expression=arithmetic, value=known(self.tons[row]), unit="tons", note=note
            )
        return trace

    def why_unknown(self, row: int) -> str:
        if row not in self._positions:
            return "Give its process a capacity, or the emission an allowable."
        if row in self._abated_pct:
            return "Its control removes 100%, and is not marked as enforceable. Give its uncontrolled tons."
        causes = [finding.message for finding in self._scenario.evaluation.findings.get(self._positions[row], ())]
        if scenarios.is_fixed(self._evaluation.emissions[row]):
            causes = [
                "Its tons cannot be scaled without the year's throughput, in a unit that the capacity converts to."
            ]
        return " ".join(causes)

    def assumptions(self) -> Iterator[Finding]:
        evaluation = self._evaluation
        for code, rows, words in (
            (
                "CONTROLS_NOT_COUNTED",
                self._uncontrolled,
                "count as uncontrolled, as their controls are not marked enforceable",
            ),
            ("NET_FACTOR_USED", self._net, "have a factor that is net of control, taken to be part of the design"),
        ):
            if len(found := np.flatnonzero(rows & ~self._gone)):
                example = names.describe(evaluation.name(found[0]))
                yield info(code, f"Some emissions ({len(found):,}, such as {example}) {words}.")
