"""What a model is given, and where it writes its steps and results."""

import calendar
import math
from collections.abc import Sequence
from typing import Any, Generic, NamedTuple, NoReturn, TypeVar, cast

import numpy as np

from airledger_api.inventory.v1.source_pb2 import Source
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_api.type.v1.trace_pb2 import TraceStep
from airledger_calculation.equations.arrays import Floats
from airledger_calculation.models.site import Site
from airledger_core import units
from airledger_core.findings import error, warning
from airledger_core.records import models
from airledger_core.records.schema import AnyRecord
from airledger_core.rounding import significant as show

MISSING = "MODEL_INPUT_MISSING"
OUT_OF_RANGE = "MODEL_RANGE"
UNCONFIRMED = "MODEL_UNCONFIRMED"
DOUBT = "MODEL_DOUBT"
_MONTHS = calendar.month_abbr[1:]
_COMMON_YEAR = 2025

R = TypeVar("R")
Other = TypeVar("Other")
V = TypeVar("V", float, Floats)
Number = float | Floats
"""One figure, or one for each period: a single one for the year, or twelve for its months."""


class ModelError(ValueError):
    """Stops a model, and leaves its emissions unknown."""

    def __init__(self, finding: Finding) -> None:
        super().__init__(finding.message)
        self.finding = finding


class Step(NamedTuple):
    """A step, kept unformatted until a trace is asked for. The braces of `form` take `inputs`."""

    label: str
    value: Number | None
    unit: str = ""
    form: str = ""
    inputs: Sequence[Number] = ()
    note: str = ""

    def written(self) -> list[TraceStep]:
        """Returns one step, or one for each month."""
        periods = max(np.size(number) for number in (0.0 if self.value is None else self.value, *self.inputs))
        steps = []
        for period in range(periods):
            figures = [_in_brackets(_at(number, period)) for number in self.inputs]
            label = f"{self.label}, {_MONTHS[period]}" if periods == len(_MONTHS) else self.label
            value = None if self.value is None else _at(self.value, period)
            step = TraceStep(label=label, expression=self.form.format(*figures), value=value, unit=self.unit)
            step.note = "" if period else self.note
            steps.append(step)
        return steps


def _at(number: Number, period: int) -> float:
    figures = np.ravel(number)
    return float(figures[period if len(figures) > 1 else 0])


def _in_brackets(figure: float) -> str:
    return f"({show(figure)})" if figure < 0 else show(figure)


class Control(NamedTuple):
    """The efficiency that a model itself gives for a pollutant. The devices on its paths then do not apply."""

    control_pct: float
    capture_pct: float = 100

    @property
    def emitted_fraction(self) -> float:
        return 1 - self.capture_pct / 100 * self.control_pct / 100


NO_CONTROL = Control(0)
"""For what no device treats, such as a flare's NOx, or what was measured after control."""


class Release(NamedTuple):
    """What a model gives of one pollutant, before control."""

    pollutant_id: str
    lb: Floats
    """For the year, or for each of its twelve months."""
    control: Control | None
    steps: Sequence[Step]
    hours: float | None = None
    """The hours in service of each unit, where the pounds go by them."""


class Worksheet(Generic[R]):
    """One record's calculation. Every figure that it takes or works out becomes a step of the trace."""

    def __init__(self, record: R, site: Site) -> None:
        self.record = record
        self.site = site
        self._fields = cast(AnyRecord, record)
        self.source_id: str = self._fields.source_id
        self.process_id = models.process_id_of(record)
        """A model may change it, to put its results in the process of a state's own row."""
        self.steps: list[Step] = []
        self.releases: list[Release] = []
        self.unknown: dict[str, Finding] = {}
        """The pollutants that the inputs give no figure for, each with the reason."""
        self.findings: list[Finding] = []
        self.activity: tuple[float, str] | None = None
        """The throughput that the results go by, with its unit."""
        self.hours_each: float | None = None
        """The hours in service of each unit, where the results go by them."""
        self.sulfur_pct: float | None = None
        """The fuel's sulfur by weight, where the results go by it."""
        self.is_confidential = bool(getattr(record, "confidential", False))
        """The record, or one that it draws on, is a trade secret."""
        self._unconfirmed: dict[str, str] = {}

    def reading(self, record: Other) -> "Worksheet[Other]":
        """Returns a worksheet that takes its inputs from another record, and shares this one's steps and findings."""
        other = Worksheet(record, self.site)
        other.steps = self.steps
        other.findings = self.findings
        other._unconfirmed = self._unconfirmed
        return other

    # Inputs

    @property
    def source(self) -> Source:
        """The source, with whatever profile it has."""
        return self.site.snapshot.sources.get(self.source_id) or Source()

    @property
    def month_days(self) -> Floats:
        year = self.site.snapshot.inventory.year or _COMMON_YEAR
        return self.site.days_of(year)

    def has(self, field: str) -> bool:
        """Says whether the record gives a number, or any text or flag that is not blank."""
        if self._fields.DESCRIPTOR.fields_by_name[field].has_presence:
            return bool(self._fields.HasField(field))
        return bool(getattr(self._fields, field))

    def need(self, field: str, label: str, unit: str = "", *, else_from_source: float | None = None) -> float:
        """Returns a number that has no default. `else_from_source` is the figure in the source's profile, if any."""
        if self.has(field):
            return self.step(label, float(getattr(self._fields, field)), unit)
        if else_from_source is None:
            self.lacks(field)
        return self.step(label, else_from_source, unit, note="From the source's profile.")

    def take(
        self, field: str, label: str, unit: str, default: float, origin: str, *, unconfirmed: bool = False
    ) -> float:
        """Returns the record's number, or else a default, which the trace then names with its `origin`."""
        if self.has(field):
            return self.step(label, float(getattr(self._fields, field)), unit)
        if unconfirmed:
            return self.unconfirmed(field, label, default, unit, origin)
        return self.step(label, default, unit, note=f"Default: {origin}")

    def assume(self, label: str, words: str) -> None:
        """Lists a default that is no number, such as a color."""
        self.steps.append(Step(label, None, note=f"Default: {words}"))

    def unconfirmed(self, field: str, label: str, value: float, unit: str, origin: str) -> float:
        """Takes a figure that was not checked against its source. `field` is how the user can override it."""
        self.flag_unconfirmed(field, f"{label} {show(value)} {unit}".strip())
        return self.step(label, value, unit, note=f"Default, unconfirmed: {origin}")

    def flag_unconfirmed(self, field: str, what: str) -> None:
        """Names a figure or an equation in the record's one finding about what is unconfirmed."""
        self._unconfirmed[what] = field

    def _given_throughput(self) -> tuple[float, str] | None:
        if "throughput" in self._fields.DESCRIPTOR.fields_by_name and self.has("throughput"):
            return self._fields.throughput, self._fields.throughput_unit
        return self.site.throughput_of(self.source_id, self.process_id)

    @property
    def has_throughput(self) -> bool:
        return self._given_throughput() is not None

    def throughput(self, unit: str, label: str = "Throughput") -> float:
        """Returns the year's throughput in a unit: the record's own, or else its process's."""
        amount, own_unit = self._given_throughput() or self.lacks("throughput")
        if not own_unit:
            self.lacks("throughput_unit")
        ratio = self._ratio(own_unit, unit)
        self.activity = (amount, own_unit)
        if ratio == 1:
            return self.step(label, amount, unit)
        return self.step(label, amount * ratio, unit, "{} × {}", amount, ratio, note=f"From {own_unit}.")

    def monthly_throughputs(self, unit: str) -> Floats | None:
        """Returns each month's throughput, with NaN where a month has none. It is None if no month has any."""
        months = self.site.months_of(self.source_id, self.process_id)
        if not months:
            return None
        amounts = np.full(len(_MONTHS), np.nan)
        for month, (amount, own_unit) in months.items():
            amounts[month - 1] = amount * self._ratio(own_unit or (self.activity or (0, unit))[1], unit)
        return amounts

    def hours(self, field: str = "hours") -> float:
        """Returns the hours in service, by default the whole year's. They are then the process's throughput."""
        whole_year = float(self.month_days.sum()) * 24
        hours = self.take(field, "Hours in service", "hr", min(whole_year, 8760), "the whole year.")
        if hours > whole_year:
            self.refuse(field, f"The year has only {show(whole_year)} hours.", "Give the hours of one unit.")
        self.activity = (hours, "hr")
        self.hours_each = hours
        return hours

    def _ratio(self, source: str, target: str) -> float:
        try:
            want = units.parse(target)
            return units.ratio(units.beside(units.parse_annual(source), want), want)
        except units.UnitError as failure:
            raise ModelError(error(models.REFUSED, str(failure), failure.fix, field="throughput_unit")) from None

    def related(self, collection: str) -> Sequence[Any]:
        """Returns the source's records of another kind, such as its component counts."""
        return self.site.of_source(collection, self.source_id)

    # Steps and results

    def step(self, label: str, value: V, unit: str = "", form: str = "", *inputs: Number, note: str = "") -> V:
        """Adds a step and returns its value. `form` is its arithmetic, with braces for the `inputs`."""
        self.steps.append(Step(label, value, unit, form, inputs, note))
        return value

    def emit(
        self,
        pollutant_id: str,
        lb: Number,
        form: str = "",
        *inputs: Number,
        note: str = "",
        control: Control | None = None,
        month: int = 0,
    ) -> None:
        """Gives a pollutant's pounds before control, for the year or by month. Its trace is all the steps so far.

        Without `control`, the record's own control_pct applies, or else the devices on the source's paths.
        With a `month`, the year's one figure all falls in it.
        """
        pounds = np.atleast_1d(np.asarray(lb, float))
        if not 0 <= float(pounds.min()) <= float(pounds.sum()) < math.inf:
            self.refuse(
                "", f"The inputs give no usable figure for {pollutant_id}.", "Check the numbers and their units."
            )
        if month:
            pounds = pounds * (np.arange(len(_MONTHS)) == month - 1)
        own = Step(self.site.name_of(pollutant_id), lb, "lb", form, inputs, note)
        steps = (*self.steps, own)
        self.releases.append(Release(pollutant_id, pounds, control or self._own_control(), steps, self.hours_each))

    def _own_control(self) -> Control | None:
        if "control_pct" not in self._fields.DESCRIPTOR.fields_by_name or not self.has("control_pct"):
            return None
        has_capture = "capture_pct" in self._fields.DESCRIPTOR.fields_by_name and self.has("capture_pct")
        return Control(self._fields.control_pct, self._fields.capture_pct if has_capture else 100)

    # What is wrong

    def lacks(self, field: str, fix: str = "Give it.") -> NoReturn:
        is_given = field in self._fields.DESCRIPTOR.fields_by_name and self.has(field)
        message = f"Its {field} is not enough to go by." if is_given else f"It has no {field}."
        raise ModelError(error(MISSING, message, fix, field=field))

    def refuse(self, field: str, message: str, fix: str) -> NoReturn:
        """Stops at an input for which the method has no meaning."""
        raise ModelError(error(models.REFUSED, message, fix, field=field))

    def leave_unknown(self, pollutant_ids: Sequence[str], field: str, message: str, fix: str) -> None:
        """Keeps some pollutants unknown, and not zero, while the others are worked out."""
        self.findings.append(warning(MISSING, message, fix, field=field))
        reason = error(MISSING, message, fix, field=field, resource=self.site.snapshot.name_of(self._fields))
        self.unknown.update(dict.fromkeys(pollutant_ids, reason))

    def doubt(self, field: str, message: str, fix: str) -> None:
        self.findings.append(warning(DOUBT, message, fix, field=field))

    def doubt_lone_capture(self, control_field: str = "control_pct") -> None:
        """Warns of a capture that has no control beside it, unless the model has already spoken of it."""
        if not {"capture_pct", control_field} <= set(self._fields.DESCRIPTOR.fields_by_name):
            return
        is_said = any(finding.field in ("capture_pct", control_field) for finding in self.findings)
        if self.has("capture_pct") and not self.has(control_field) and not is_said:
            fix = "Give the control's efficiency too, or put both on the source's paths."
            self.doubt("capture_pct", f"The capture is not used, as there is no {control_field}.", fix)

    def check_range(self, field: str, value: float, least: float, most: float, unit: str = "") -> None:
        """Warns of an input outside the range that the method was made for."""
        if not least <= value <= most:
            message = f"{show(value, 6)} is outside the method's range of {show(least)} to {show(most)} {unit}".strip()
            fix = "Check it. The result is an extrapolation."
            self.findings.append(warning(OUT_OF_RANGE, f"{message}.", fix, field=field))

    def all_findings(self) -> list[Finding]:
        if not self._unconfirmed:
            return self.findings
        fields = ", ".join(dict.fromkeys(filter(None, self._unconfirmed.values())))
        message = f"Unconfirmed, as not checked against the source: {'; '.join(self._unconfirmed)}."
        fix = f"Check them, or give your own: {fields}." if fields else "Check them against the source."
        return [*self.findings, warning(UNCONFIRMED, message, fix)]
