"""Lays the models' results over an inventory's stored processes and emissions.

A modelled emission gets its uncontrolled tons from its model, and goes on through the control network like any other.
A stored emission of the same source and pollutant lends it the rest: a point, limits, events or a reported total.
"""

import math
from collections import defaultdict
from collections.abc import Iterator

from airledger_api.inventory.v1.emission_pb2 import CONVENTION_ITEMISED, Emission
from airledger_api.inventory.v1.process_pb2 import Process
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.models import overrides, runs
from airledger_calculation.models.midstream import Midstream, with_analyses
from airledger_calculation.models.runs import Result, Run
from airledger_calculation.models.worksheet import DOUBT
from airledger_core import categories, pollutants, units
from airledger_core.findings import listed, warning
from airledger_core.records import models
from airledger_core.records.factors import has_factor
from airledger_core.records.snapshot import Snapshot
from airledger_core.rounding import significant as show
from airledger_states.pennsylvania import derived_records

OVERRIDDEN = "MODEL_OVERRIDDEN"
BESIDE = "MODEL_BESIDE_FIGURE"
_ADDED = "model_added"
"""The attribute of a record that exists only for its model."""
_OWN_FIELDS = ("reported_tons", "event_tons", "smss_tons", "allowable_tons", "allowable_lb_per_hr")


def _copy(emission: Emission) -> Emission:
    duplicate = Emission()
    duplicate.CopyFrom(emission)
    return duplicate


def _without_model(emission: Emission) -> Emission:
    """Returns an emission without what a model gave it, as one copied from a submittal has."""
    if not models.is_modelled(emission):
        return emission
    bare = _copy(emission)
    bare.ClearField("uncontrolled_tons")
    if bare.attributes.pop(models.CONTROL_MARK, None):
        for field in ("capture_pct", "control_pcts", "ignore_path_controls"):
            bare.ClearField(field)
    del bare.attributes[models.MARK]
    return bare


def _without_mark(process: Process) -> Process:
    if not models.is_modelled(process):
        return process
    bare = Process()
    bare.CopyFrom(process)
    del bare.attributes[models.MARK]
    return bare


def _has_own_inputs(emission: Emission) -> bool:
    return has_factor(emission) or emission.HasField("uncontrolled_tons") or emission.HasField("speciation")


def _has_a_figure(emission: Emission) -> bool:
    return _has_own_inputs(emission) or emission.HasField("reported_tons")


def _is_only_for_a_model(emission: Emission) -> bool:
    is_used = _has_own_inputs(emission) or any(emission.HasField(field) for field in _OWN_FIELDS)  # type: ignore[arg-type]
    return _ADDED in emission.attributes and not is_used


def _fill(emission: Emission, result: Result, run: Run) -> None:
    emission.attributes[models.MARK] = result.model.name
    record = result.releases[0][0] if result.releases else run.records[0]
    emission.method = emission.method or result.model.method_for(record)
    emission.confidential |= run.is_confidential
    if not math.isnan(result.tons):
        emission.uncontrolled_tons = result.tons
    if not emission.HasField("reported_tons"):  # a model's total includes its species
        emission.ClearField("convention")
    control = result.control
    if control is not None and not emission.control_pcts:
        emission.attributes[models.CONTROL_MARK] = "yes"
        emission.ignore_path_controls = True
        if control.control_pct:
            emission.control_pcts.append(control.control_pct)
        if control.capture_pct < 100:
            emission.capture_pct = control.capture_pct


class Live:
    """An inventory as its totals see it. Stored emissions keep their order, and those that models add follow."""

    def __init__(self, stored: Snapshot) -> None:
        self.snapshot = stored
        self.runs: dict[tuple[str, str], Run] = {}
        self.results: dict[int, Result] = {}
        """By the row of each modelled emission."""
        self._findings: list[Finding] = []
        if not models.has_any(stored.records):
            return
        self.runs = runs.run_all(stored)
        if stored.holds_its_models:
            self.snapshot = with_analyses(stored)
            self._recognise()
            return
        self._lay_over()
        if models.has_sheet_estimates(stored.records):
            midstream = Midstream(with_analyses(self.snapshot))
            self._findings += midstream.findings()
            self.snapshot = midstream.laid_over()
        self.snapshot = Snapshot(self.snapshot.records, is_live=True)
        self._recognise()

    def _recognise(self) -> None:
        """Finds each modelled emission's result. One that a submittal holds has it only if the two still agree."""
        for row, emission in enumerate(self.snapshot.records.emissions):
            run = self.runs.get((emission.source_id, emission.process_id))
            result = run.results.get(self._id(emission)) if run and models.is_modelled(emission) else None
            if result and (result.failures or math.isclose(result.tons, emission.uncontrolled_tons)):
                self.results[row] = result

    def _id(self, emission: Emission) -> str:
        return self.snapshot.catalog.find(emission.pollutant_id).pollutant.pollutant_id

    def _lay_over(self) -> None:
        emissions = list(map(_without_model, self.snapshot.records.emissions))
        emissions += overrides.divide(emissions, self.runs, self._id)
        modelled_sources = {source_id for source_id, _ in self.runs}
        with_devices = {link.source_id for link in self.snapshot.records.path_devices}
        rows: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        for row, emission in enumerate(emissions):
            if emission.source_id in modelled_sources:
                rows[emission.source_id][self._id(emission)].append(row)
        for (source_id, process_id), run in self.runs.items():
            self._add_run(emissions, rows[source_id], source_id, process_id, run)
            if source_id in with_devices and any(result.is_partly_controlled for result in run.results.values()):
                message = "Only some rows of its process give a control, so its paths' devices apply to none of them."
                fix = "Give each row its control, or put the rows in separate processes."
                self._findings.append(warning(DOUBT, message, fix, resource=self.snapshot.name_of(run.records[0])))
        kept = (
            emission for emission in emissions if models.is_modelled(emission) or not _is_only_for_a_model(emission)
        )
        self.snapshot = Snapshot(models.with_emissions(self.snapshot.records, self._processes(), kept))

    def _add_run(
        self, emissions: list[Emission], rows: dict[str, list[int]], source_id: str, process_id: str, run: Run
    ) -> None:
        """Puts one process's results among the emissions. `rows` has its source's stored ones, by pollutant."""
        own = {key: [emissions[row] for row in rows[key]] for key in run.results.keys() & rows.keys()}
        held_by_a_rest = self._itemised_totals(own, process_id)
        left_out = []
        for pollutant_id, result in run.results.items():
            row = self._row_for(emissions, rows[pollutant_id], process_id, run) if pollutant_id in own else None
            if row is None:
                if held_by_a_rest and not held_by_a_rest.isdisjoint(self._lies_in(pollutant_id)):
                    left_out.append(f"{pollutant_id} ({show(result.tons, 4)} tons before control)")
                    continue
                emission = Emission(source_id=source_id, pollutant_id=pollutant_id, attributes={_ADDED: "yes"})
                emissions.append(emission)
            elif _has_own_inputs(emissions[row]):
                self._note_own_inputs(emissions[row], run)
                continue
            else:
                emission = emissions[row] = _copy(emissions[row])
            emission.process_id = process_id
            _fill(emission, result, run)
        if left_out:
            message = f"Its species are not counted, not even as HAP: {listed(left_out, 5)}. The source's reported "
            message += (
                f"{' and '.join(sorted(held_by_a_rest))}, as Texas lists it, holds every species that has no row."
            )
            fix = "To use the model, clear that emission's reported_tons. Or report each species."
            self._findings.append(warning(DOUBT, message, fix, resource=self.snapshot.name_of(run.records[0])))

    def _lies_in(self, pollutant_id: str) -> list[str]:
        return categories.categories_of(self.snapshot.catalog.identify(pollutant_id))

    @staticmethod
    def _itemised_totals(stored: dict[str, list[Emission]], process_id: str) -> set[str]:
        """A reported figure as Texas lists it holds every species that has no row, so the model's are not added."""
        return {
            pollutant_id
            for pollutant_id in stored.keys() & pollutants.TOTALS
            for emission in stored[pollutant_id]
            if emission.process_id in ("", process_id)
            and emission.convention == CONVENTION_ITEMISED
            and _has_a_figure(emission)
        }

    def _row_for(self, emissions: list[Emission], rows: list[int], process_id: str, run: Run) -> int | None:
        """Returns the stored emission that a result belongs to: that of its process, or else one with no process."""
        exact = [row for row in rows if emissions[row].process_id == process_id]
        fitting = exact or [row for row in rows if not emissions[row].process_id]
        chosen = max(fitting, key=lambda row: _has_a_figure(emissions[row]), default=None)
        for other in (emissions[row] for row in rows if row != chosen):
            is_of_another_model = (other.source_id, other.process_id) in self.runs and other.process_id != process_id
            is_explained = is_of_another_model or derived_records.is_apart_from(run.model.name, other, self.snapshot)
            if _has_a_figure(other) and not is_explained:
                message = f"The source's {run.model.name} model gives {other.pollutant_id} too, and both are counted."
                fix = "If the model takes its place, delete it. If it is a further emission, acknowledge this."
                self._findings.append(warning(BESIDE, message, fix, resource=self.snapshot.name_of(other)))
        return chosen

    def _note_own_inputs(self, emission: Emission, run: Run) -> None:
        message = f"Its own factor or uncontrolled tons are used, and not the source's {run.model.name} model."
        fix = "To use the model, clear those, or delete the emission."
        self._findings.append(warning(OVERRIDDEN, message, fix, resource=self.snapshot.name_of(emission)))

    def _processes(self) -> Iterator[Process]:
        """Yields the stored processes, then those that only models have. Each shows its model's throughput."""
        stored = self.snapshot.processes
        for key in {**stored, **self.runs}:
            run = self.runs.get(key)
            if run is None:
                yield _without_mark(stored[key])
                continue
            process = Process(source_id=key[0], process_id=key[1])
            process.MergeFrom(stored.get(key) or Process(scc=self._source_scc(key[0])))
            process.confidential |= run.is_confidential
            if run.activity:
                self._note_other_throughput(process, run)
                process.activity.throughput, process.activity.throughput_unit = run.activity
            if run.sulfur_pct is not None:
                process.activity.sulfur_pct = run.sulfur_pct
            process.attributes[models.MARK] = run.model.name
            yield process

    def _source_scc(self, source_id: str) -> str:
        source = self.snapshot.sources.get(source_id)
        return source.scc if source else ""

    def _note_other_throughput(self, process: Process, run: Run) -> None:
        activity = process.activity
        if run.activity and activity.HasField("throughput") and not models.is_modelled(process):
            amount, unit = run.activity
            ratio = units.amount_ratio(activity.throughput_unit, unit) or math.nan
            if not math.isclose(activity.throughput * ratio, amount, rel_tol=1e-6):
                message = f"Its {run.model.name} model goes by {show(amount)} {unit}, and not by the process's "
                message += f"{show(activity.throughput)} {activity.throughput_unit}."
                fix = "Give the figure in only one of the two."
                self._findings.append(warning(OVERRIDDEN, message, fix, resource=self.snapshot.name_of(process)))

    def findings(self) -> list[Finding]:
        return [*(finding for run in self.runs.values() for finding in run.findings), *self._findings]
