"""Runs an inventory's models, and adds up what the records of one process give."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial, reduce

import numpy as np

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_api.type.v1.trace_pb2 import TraceStep
from airledger_calculation.equations.arrays import Floats
from airledger_calculation.models.registry import Model, all_models
from airledger_calculation.models.site import Amount, Site
from airledger_calculation.models.worksheet import Control, ModelError, Release, Worksheet
from airledger_core import names, units
from airledger_core.findings import error
from airledger_core.records import models
from airledger_core.records.schema import AnyRecord
from airledger_core.records.snapshot import Snapshot
from airledger_core.rounding import significant as show
from airledger_core.units import LB_PER_TON
from airledger_runtime import context

_NO_RESULT = error(models.REFUSED, "Its inputs give no usable result.", "Check the numbers and their units.")


@dataclass
class Result:
    """One pollutant from one process."""

    model: Model
    site: Site
    releases: list[tuple[AnyRecord, Release]] = field(default_factory=list)
    """Without their steps, which would take most of the memory and time, and are seldom wanted."""
    failures: list[Finding] = field(default_factory=list)
    """Why it is unknown, if it is."""

    @cached_property
    def lb(self) -> float:
        return math.nan if self.failures else math.fsum(float(release.lb.sum()) for _, release in self.releases)

    @property
    def tons(self) -> float:
        return self.lb / LB_PER_TON

    @cached_property
    def control(self) -> Control | None:
        """The records' own control. Where they differ, it is the one efficiency that they come to."""
        controls = {release.control for _, release in self.releases}
        if len(controls) <= 1:
            return next(iter(controls), None)
        return Control(100 * (1 - self._emitted_lb().sum() / self.lb) if self.lb > 0 else 0)

    @property
    def is_partly_controlled(self) -> bool:
        """Says whether only some of its records give a control of their own."""
        return len({release.control is None for _, release in self.releases}) > 1

    def scale_to(self, hours: float) -> float:
        """Returns how much more it would be if every record's units ran for some hours. NaN if one did not run."""
        if not self.lb:
            return 1
        at_hours = (
            float(release.lb.sum()) * (1 if release.hours is None else hours / (release.hours or math.nan))
            for _, release in self.releases
        )
        return math.fsum(at_hours) / self.lb

    def _emitted_lb(self) -> Floats:
        fractions = (release.control.emitted_fraction if release.control else 1 for _, release in self.releases)
        return np.array([release.lb.sum() * part for (_, release), part in zip(self.releases, fractions, strict=True)])

    @cached_property
    def month_shares(self) -> Floats | None:
        """Each month's share of the year, where every record goes by month."""
        if self.failures or any(len(release.lb) == 1 for _, release in self.releases) or not self.lb:
            return None
        by_month: Floats = reduce(np.add, (release.lb for _, release in self.releases))
        return by_month / self.lb

    def _with_steps(self) -> Iterator[tuple[AnyRecord, Release]]:
        wanted = {release.pollutant_id for _, release in self.releases}
        for key, record in {id(record): record for record, _ in self.releases}.items():
            for release in self.site.remember(("releases", key), partial(_releases_of, record, self.site)):
                if release.pollutant_id in wanted:
                    yield record, release

    def steps(self, snapshot: Snapshot) -> Iterator[TraceStep]:
        """Yields the steps as far as the uncontrolled tons."""
        terms: list[str] = []
        for record, release in self._with_steps():
            if len(self.releases) > 1:
                yield TraceStep(
                    label=names.describe(snapshot.name_of(record)).capitalize(), note=_control_words(release)
                )
            for step in release.steps:
                yield from step.written()
            terms += map(show, release.lb)
        total = f"({' + '.join(terms)})" if len(terms) > 1 else "".join(terms)
        note = f"By the {self.model.name} model."
        yield TraceStep(label="Uncontrolled", expression=f"{total} ÷ 2,000", value=self.tons, unit="tons", note=note)
        if len({release.control for _, release in self.releases}) > 1:
            emitted = self._emitted_lb()
            arithmetic = " + ".join(map(show, emitted))
            note = "Each row's pounds after its own control. The efficiency below is what they come to."
            yield TraceStep(label="After control", expression=arithmetic, value=emitted.sum(), unit="lb", note=note)


def _control_words(release: Release) -> str:
    control = release.control
    if control is None or not control.control_pct:
        return ""
    return f"Capture {show(control.capture_pct)}%, and control {show(control.control_pct)}%."


@dataclass
class Run:
    """What the models give for one process."""

    model: Model
    records: list[AnyRecord] = field(default_factory=list)
    results: dict[str, Result] = field(default_factory=dict)
    amounts: list[Amount | None] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    is_confidential: bool = False
    hours_each: float | None = None
    """The most hours in service of any record's units, where its results go by hours."""
    sulfur_pct: float | None = None

    @property
    def activity(self) -> Amount | None:
        """The records' throughput. Hours are shared by them, and any other amount is added up."""
        given = [amount for amount in self.amounts if amount]
        if not given or len(given) < len(self.amounts):
            return None
        unit = given[0][1]
        parts = [amount * (units.amount_ratio(own, unit) or math.nan) for amount, own in given]
        total = max(parts) if unit == "hr" else math.fsum(parts)
        return None if any(map(math.isnan, parts)) else (total, unit)

    def add(self, model: Model, sheet: Worksheet[AnyRecord], failure: Finding | None) -> None:
        self.records.append(sheet.record)
        self.amounts.append(sheet.activity)
        if sheet.hours_each is not None and (sheet.activity is None or sheet.activity[1] == "hr"):
            self.hours_each = max(sheet.hours_each, self.hours_each or 0)
        self.sulfur_pct = sheet.sulfur_pct
        self.is_confidential |= sheet.is_confidential
        found = [failure] if failure else sheet.all_findings()
        for finding in found:
            finding.resource = sheet.site.snapshot.name_of(sheet.record)
        self.findings += found
        for release in () if failure else sheet.releases:
            result = self.results.setdefault(release.pollutant_id, Result(model, sheet.site))
            result.releases.append((sheet.record, release._replace(steps=())))
        for pollutant_id in model.unknown_for(sheet.record) if failure else ():
            self.results.setdefault(pollutant_id, Result(model, sheet.site))
        for pollutant_id, reason in sheet.unknown.items():
            self.results.setdefault(pollutant_id, Result(model, sheet.site)).failures.append(reason)


def _failure(model: Model, sheet: Worksheet[AnyRecord]) -> Finding | None:
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            model.work_out(sheet)
        sheet.doubt_lone_capture()
    except ModelError as failure:
        found = failure.finding
    except ArithmeticError:
        found = _NO_RESULT
    else:
        return None
    own = Finding()
    own.CopyFrom(found)
    return own


def _releases_of(record: AnyRecord, site: Site) -> list[Release]:
    """Works a record out again, for its steps."""
    sheet = Worksheet(record, site)
    _failure(next(model for model in all_models() if isinstance(record, model.inputs)), sheet)
    return sheet.releases


def run_all(snapshot: Snapshot) -> dict[tuple[str, str], Run]:
    """Returns the run of each modelled source and process. One record that fails leaves its whole process unknown."""
    site = Site(snapshot)
    runs: dict[tuple[str, str], Run] = {}
    failures: dict[tuple[str, str], list[Finding]] = {}
    for model in all_models():
        context.stop_if_abandoned()
        for record in getattr(snapshot.records, model.kind.collection):
            sheet = Worksheet(record, site)
            failure = _failure(model, sheet)
            key = (sheet.source_id, sheet.process_id)
            runs.setdefault(key, Run(model)).add(model, sheet, failure)
            if failure:
                failures.setdefault(key, []).append(failure)
    for key, found in failures.items():
        for result in runs[key].results.values():
            result.failures = found
    return runs
