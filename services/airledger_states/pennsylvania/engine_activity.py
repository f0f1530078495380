"""The activity for an engine's factor that is per unit of work (g/bhp-hr) or per hour (lb/hr).

The process of an engine row holds its fuel, which such a factor is not per. So the emission gets an activity of its
own, which is kept in step with the row's horsepower, load and hours.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from copy import deepcopy
from typing import Literal

from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_api.inventory.v1.midstream_pb2 import EngineRow
from airledger_api.inventory.v1.process_pb2 import ActivityData
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_api.type.v1.trace_pb2 import TraceStep
from airledger_core import units
from airledger_core.findings import error, warning
from airledger_core.records.factors import has_factor
from airledger_core.records.snapshot import Snapshot
from airledger_core.rounding import plain
from airledger_core.rounding import significant as show
from airledger_states.pennsylvania import equations, layout

CODE = "PA_ENGINE_ACTIVITY"
MARK = "midstream_activity"
"""The attribute that holds the activity which an emission was last given. Any other is the user's own."""
Basis = Literal["work", "hours"]
_INPUTS: dict[Basis, tuple[str, ...]] = {"work": ("total_hp", "unit_count", "load_pct", "hours"), "hours": ("hours",)}
_UNITS: dict[Basis, str] = {"work": "hp-hr", "hours": "hr"}
_PARTS = ("throughput", "throughput_unit", "rate", "rate_unit", "load_pct", "count")
_SAME = 1e-6
_NEAR = 0.01


def basis_of(factor_unit: str) -> Basis | None:
    """Says what a factor is per, if an engine row gives that. A rate per day or year says nothing of running hours."""
    try:
        _, per = units.parse_ratio(factor_unit)
    except units.UnitError:
        return None
    if per.is_output:
        return "work"
    return "hours" if per.dimension == units.TIME and per.scale <= 1 else None


def _missing(row: EngineRow, basis: Basis) -> list[str]:
    """An engine may have run for no hours, but cannot have no power or load."""
    given = {field.name for field, value in row.ListFields() if value or field.name == "hours"}
    return [name for name in _INPUTS[basis] if name not in given]


def _amount(row: EngineRow, basis: Basis) -> float:
    if basis == "hours":
        return row.hours
    return equations.engine_work_hp_hr(row.total_hp, row.unit_count, row.load_pct, row.hours)


def _total(rows: Sequence[EngineRow], basis: Basis) -> float:
    """NaN is unknown."""
    return sum(math.nan if _missing(row, basis) else _amount(row, basis) for row in rows)


def _activity(rows: Sequence[EngineRow], basis: Basis) -> ActivityData:
    """A unit with no figure keeps the throughput unknown, where a blank would let the process's fuel stand in."""
    total = _total(rows, basis)
    if not math.isfinite(total):
        return ActivityData(throughput_unit=_UNITS[basis])
    if basis == "hours" or len(rows) > 1:
        return ActivityData(throughput=total, throughput_unit=_UNITS[basis])
    (row,) = rows
    each_hp = row.total_hp / row.unit_count
    return ActivityData(throughput=row.hours, throughput_unit="hr", rate=each_hp, rate_unit="hp", load_pct=row.load_pct)


def _stated(activity: ActivityData, basis: Basis) -> float:
    """Returns the work or the hours that an activity comes to. NaN if it is of something else."""
    try:
        unit = units.parse_annual(activity.throughput_unit)
        if unit.dimension != units.TIME:
            is_work = basis == "work" and unit.is_output
            return activity.throughput * units.ratio(unit, units.parse("hp-hr")) if is_work else math.nan
        load = activity.load_pct / 100 if activity.HasField("load_pct") else 1
        hours = activity.throughput * unit.scale * load * (activity.count if activity.HasField("count") else 1)
        if basis == "hours":
            return hours
        work, period = units.parse_rate(activity.rate_unit)
        return hours / period.scale * activity.rate * units.ratio(work, units.parse("hp-hr"))
    except units.UnitError:
        return math.nan


def _spelled(activity: ActivityData) -> str:
    parts = [value for field, value in activity.ListFields() if field.name in _PARTS]
    return " ".join(part if isinstance(part, str) else plain(part) for part in parts)


def _is_as_given(emission: Emission) -> bool:
    return emission.attributes.get(MARK) == _spelled(emission.activity)


def _clear_parts(emission: Emission) -> None:
    for name in _PARTS:
        emission.activity.ClearField(name)  # type: ignore[arg-type]
    if not emission.activity.ByteSize():
        emission.ClearField("activity")


class Engines:
    """An inventory's engine rows, as its emissions draw on them."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self._rows: dict[str, list[EngineRow]] = defaultdict(list)
        for row in layout.ENGINES.rows(snapshot.records):
            self._rows[row.source_id].append(row)

    def rows_for(self, emission: Emission) -> list[EngineRow]:
        """Returns the row whose process an emission is in. Outside any row's process, it is all of its source's."""
        rows = self._rows.get(emission.source_id, [])
        if own := [row for row in rows if layout.ENGINES.process_id(row) == emission.process_id]:
            return own
        process = self._snapshot.process_of(emission)
        has_other_activity = process is not None and process.activity.HasField("throughput")
        is_of_another_sheet = process is not None and layout.MARK in process.attributes
        return [] if has_other_activity or is_of_another_sheet else rows

    def _basis(self, emission: Emission) -> Basis | None:
        return basis_of(emission.factor.unit) if self.rows_for(emission) and has_factor(emission) else None

    def in_step(self, emission: Emission) -> Emission:
        """Returns an emission with the activity that its rows give. A throughput of the user's own stays, unless it
        only repeats the rows."""
        basis = self._basis(emission)
        if not basis and MARK not in emission.attributes:
            return emission
        copy = deepcopy(emission)
        if _is_as_given(copy):
            _clear_parts(copy)
        copy.attributes.pop(MARK, None)
        if not basis:
            return copy
        rows = self.rows_for(emission)
        is_an_echo = math.isclose(_stated(copy.activity, basis), _total(rows, basis), rel_tol=_SAME)
        if is_an_echo or not copy.activity.HasField("throughput"):
            _clear_parts(copy)
            copy.activity.MergeFrom(_activity(rows, basis))
            copy.attributes[MARK] = _spelled(copy.activity)
        return copy

    def findings(self, emission: Emission) -> Iterator[tuple[EngineRow, Finding]]:
        """Yields what keeps an emission, once in step, from following its rows. Each finding is about a row."""
        if not (basis := self._basis(emission)):
            return
        rows = self.rows_for(emission)
        subject = f"{emission.pollutant_id} has a factor in {emission.factor.unit}"
        if MARK in emission.attributes:
            report = warning if emission.HasField("reported_tons") else error
            for row in rows:
                for name in _missing(row, basis):
                    heading = next(field.heading for field in layout.ENGINES.fields if field.path == name)
                    message = f"{subject}, which cannot be worked out without the row's {heading}."
                    yield row, report(CODE, message, f"Give the row's {name}.", field=name)
            return
        total = _total(rows, basis)
        if not math.isnan(total) and not math.isclose(_stated(emission.activity, basis), total, rel_tol=_NEAR):
            message = f"{subject} and a throughput of its own, which is not the sheet's {show(total)} {_UNITS[basis]}."
            fix = "Its own was used. To follow the row, clear the emission's activity.throughput."
            yield rows[0], warning(CODE, message, fix, field="hours")

    def steps(self, emission: Emission) -> Iterator[TraceStep]:
        """Yields what each row gives to an emission's activity."""
        basis = self._basis(emission)
        rows = self.rows_for(emission)
        if not basis or not _is_as_given(emission) or _spelled(_activity(rows, basis)) != emission.attributes[MARK]:
            return
        if not emission.activity.HasField("throughput"):
            return
        for row in rows:
            step = TraceStep(value=_amount(row, basis), unit=_UNITS[basis])
            if basis == "work":
                step.label = f"Work of the engine row {row.row_id}"
                step.expression = (
                    f"{show(row.total_hp)} ÷ {show(row.unit_count)} × {show(row.load_pct)} ÷ 100 × {show(row.hours)}"
                )
                step.note = "Total hp ÷ engines × average load × the hours of all."
            else:
                step.label = f"Hours of the engine row {row.row_id}"
                step.note = (
                    "The hours of all its engines. The factor is one engine's rate as it ran, so no load applies."
                )
            yield step
