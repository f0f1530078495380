"""Analyses units, one at a time."""

import math
import threading
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time
from functools import reduce
from typing import Any

import numpy as np

from airledger_api.calculation.v1 import turbine_pb2 as api
from airledger_api.calculation.v1.turbine_service_pb2 import AnalyzeTurbinesResponse
from airledger_api.calculation.v1.turbine_settings_pb2 import NOX_UNITS_PPM, TurbineSettings
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.turbines import cautions, events, hour_order, mass
from airledger_calculation.turbines.exceedances import Outcome, percent
from airledger_calculation.turbines.hour_order import between
from airledger_calculation.turbines.plan import Plan, plan_of
from airledger_calculation.turbines.readings import Readings
from airledger_core.arrays import column_sets
from airledger_core.errors import refuse_errors
from airledger_core.findings import error, is_error, quoted, warning
from airledger_core.rounding import to_decimal
from airledger_core.turbines import hours, unit_ids
from airledger_core.turbines.settings import overlaid
from airledger_runtime import context

_LEFT_TO_UNITS = ("LIMITS_INCOMPLETE", "HEAT_RATE_MISSING")
_OUTCOME = "Nothing was analysed."
_TURN = threading.Lock()
"""Calls take turns by the unit. Otherwise they trade the interpreter's lock at each of a unit's short numpy steps."""


def _about_unit(name: str, findings: Iterable[Finding]) -> list[Finding]:
    named = list(findings)
    for finding in named:
        finding.message = f"Unit {name}: {finding.message}"
    return named


class Setup:
    """Settings that have been checked."""

    def __init__(self, settings: TurbineSettings) -> None:
        self.findings: list[Finding] = []
        self._general = plan_of(settings.limits)
        self._own: dict[tuple[str, str], Plan] = {}
        for entry in settings.unit_limits:
            key, plan = (hours.oris_of(entry.oris), entry.unit), plan_of(overlaid(settings.limits, entry.limits))
            if self._own.setdefault(key, plan) is not plan or not entry.unit:
                plan.findings.append(error("LIMITS_CONFLICT", "Name each unit's limits once.", field="unit_limits"))
            self.findings += _about_unit(hours.label(*key), plan.findings)
        # Beside units' own limits, the general ones may be only what those share.
        self.findings += [f for f in self._general.findings if not (self._own and f.code in _LEFT_TO_UNITS)]
        self.findings += unit_ids.joining_problems(settings.same_units)
        self._spans = events.spans_of(settings.events, self.findings)
        first, last = self._day(settings, "first_date", date.min), self._day(settings, "last_date", date.max)
        self.period = np.array([first, last + 24], np.int32)
        self._stated = (first if settings.first_date else None, last + 23 if settings.last_date else None)
        self.dates = ["" if hour is None else hours.spelled(hour)[:10] for hour in self._stated]
        if last < first:
            self.findings.append(error("BAD_PERIOD", "The last date is before the first.", field="last_date"))
        refuse_errors(self.findings, "INVALID_LIMITS", _OUTCOME)

    def _day(self, settings: TurbineSettings, field: str, default: date) -> int:
        try:
            default = date.fromisoformat(text) if (text := getattr(settings, field)) else default
        except ValueError:
            self.findings.append(
                error("BAD_PERIOD", f"{quoted(text)} is not a date.", "Write YYYY-MM-DD.", field=field)
            )
        return hours.number_of(datetime.combine(default, time()))

    def plan_for(self, oris: str, unit: str, findings: list[Finding]) -> Plan:
        plan = self._own.get((oris, unit)) or self._own.get(("", unit)) or self._general
        if plan is self._general:
            findings += [Finding.FromString(f.SerializeToString()) for f in plan.findings if f.code in _LEFT_TO_UNITS]
        if plan.limits.exclude_events and not any(span.event.kind for span in self.spans_for(oris, unit)):
            message = "Events are to be left out of the permit test, but it has no startup, shutdown or malfunction."
            findings.append(warning("NO_EVENTS", message, "Give the table of events, if there were any."))
        if not plan.tests:
            findings.append(warning("NO_LIMIT", "No limit was given, so no hour was tested."))
        return plan

    def is_covered_by(self, clock: Any) -> bool:
        """Says whether hours reach back to the first date and on to the last, where those were given."""
        first, last = self._stated
        return bool((first is None or clock[0] <= first) and (last is None or clock[-1] >= last))

    def spans_for(self, oris: str, unit: str) -> list[events.Span]:
        keys = dict.fromkeys((plant, name) for plant in (oris, "") for name in (unit, ""))
        return [span for key in keys for span in self._spans.get(key, ())]


def _hourly(
    readings: Readings, rows: slice, outcomes: Sequence[Outcome], downtime: Any, reasons: Sequence[Any]
) -> column_sets.Frame:
    """Returns the columns of `HourlyResults` that a summary does not need."""
    given = {name: readings.frame[name] for name in ("operating_time", "nox_ppm", "o2_pct") if name in readings.frame}
    frame = column_sets.take(given | ({"fuel": readings.fuel} if "fuel" in readings.frame else {}), rows)
    first, last = reasons[0] > 0, reasons[-1] > 0
    frame["status"] = np.select(
        [downtime, first & last, last, first],
        [
            api.HOUR_STATUS_DOWNTIME,
            api.HOUR_STATUS_INVALID,
            api.HOUR_STATUS_INVALID_FOR_PERMIT,
            api.HOUR_STATUS_INVALID_FOR_NSPS,
        ],
        api.HOUR_STATUS_VALID,
    )
    frame["reason"], frame["excess"] = np.where(first, reasons[0], reasons[-1]), np.zeros(len(first), np.uint8)
    for outcome in outcomes:
        name = outcome.test.name
        frame["excess"][outcome.excess] |= 1 if name == "nsps" else 2
        frame |= {f"{name}_value": outcome.values, f"{name}_average": outcome.averages, f"{name}_limit": outcome.limits}
    return frame


def _describe(result: api.TurbineResult, pieces: Sequence[api.UnitHours], clock: Any, findings: list[Finding]) -> None:
    result.facility, result.state = max(p.facility for p in pieces), max(p.state for p in pieces)
    result.sources.extend(sorted({piece.source for piece in pieces} - {""}))
    if len(clock):
        result.first_hour, result.last_hour = hours.spelled(clock[0]), hours.spelled(clock[-1])
    else:
        findings.append(warning("NO_HOURS_IN_PERIOD", "It has no usable hours in the period, so none was tested."))


def _count_hours(result: api.TurbineResult, time: Any, downtime: Any, reasons: Sequence[Any]) -> None:
    total = time.sum()
    result.operating_time = float(to_decimal(np.nansum(time) if math.isnan(total) else total))
    result.operating_hours = len(time)
    result.downtime_hours = int(np.count_nonzero(downtime))
    result.invalid_hours = int(np.count_nonzero(reduce(np.bitwise_or, reasons)))
    result.valid_hours = result.operating_hours - result.downtime_hours - result.invalid_hours
    if (share := percent(result.downtime_hours, result.operating_time)) is not None:
        result.downtime_pct = share


def _analyze_unit(
    setup: Setup, pieces: Sequence[api.UnitHours], results: api.TurbineResults, include_hours: bool
) -> list[Finding]:
    oris, unit, findings = pieces[0].oris, pieces[0].unit, list[Finding]()
    plan = setup.plan_for(oris, unit, findings)
    frame, blanks = hour_order.merged(pieces, findings)
    readings = Readings(frame, plan.limits, findings)
    log, rows = events.Log(setup.spans_for(oris, unit), readings.hour), between(readings.hour, setup.period)
    outcomes = [Outcome(test, readings, log, rows, plan.limits, findings) for test in plan.tests]
    if cause := next(filter(is_error, findings), None):
        results.left_out.add(oris=oris, unit=unit, cause=cause)
        return []

    result = results.units.add(oris=oris, unit=unit, trace=plan.trace)
    clock = frame["hour"][between(frame["hour"], setup.period)]
    findings += cautions.about_type(sorted({piece.unit_type for piece in pieces} - {""}), plan)
    _describe(result, pieces, clock, findings)
    result.first_date, result.last_date = setup.dates
    is_covered = len(clock) > 0 and setup.is_covered_by(frame["hour"])
    has_missing_hours = not is_covered or len(blanks[between(blanks, setup.period)]) > 0
    if len(clock) and not is_covered:
        message = f"Its hours cover only {result.first_hour} to {result.last_hour} of the dates asked for."
        findings.append(warning("PERIOD_NOT_COVERED", message, "Add any file that is missing."))
    findings += cautions.about_quality(readings, rows)

    # The NSPS test comes first, and its downtime includes that of the permit test. Downtime has no reason code.
    downtime = outcomes[0].downtime if outcomes else readings.downtime[rows]
    reasons = [outcome.reasons for outcome in outcomes] or [readings.values(NOX_UNITS_PPM)[1][rows]]
    reasons[1:] = [codes * ~downtime for codes in reasons[1:]]
    _count_hours(result, readings.time[rows], downtime, reasons)
    pounds = mass.hourly_lb(readings, rows, findings)
    mass.add_totals(result, clock, readings, rows, pounds)
    for outcome in outcomes:
        name, summary = outcome.test.name, getattr(result, outcome.test.name)
        summary.CopyFrom(outcome.summary(result.operating_time))
        summary.has_missing_hours = has_missing_hours
        summary.not_tested = hours.is_untested(summary)
        setattr(result, f"{name}_excess_hours", summary.excess_hours)
        setattr(result, f"{name}_untested_hours", summary.untested_hours)
        findings += cautions.about_testing(outcome, summary)
        findings += cautions.about_fuels(outcome.test, readings, {piece.unit_fuels for piece in pieces})
        if include_hours:
            results.episodes.extend(outcome.episodes(oris, unit))
    if include_hours:
        hourly = {"hour": readings.hour[rows], "nox_lb": pounds, "event": log.kind[rows]}
        hourly |= _hourly(readings, rows, outcomes, downtime, reasons)
        column_sets.add_pieces(results.hours, {"oris": oris, "unit": unit}, hourly)
    return _about_unit(hours.label(oris, unit), findings)


def analyze(settings: TurbineSettings, pieces: Sequence[api.UnitHours], include_hours: bool) -> AnalyzeTurbinesResponse:
    """Returns the results of the units, in the order in which they first come. It renames pieces by `same_units`."""
    setup = Setup(settings)
    response = AnalyzeTurbinesResponse(findings=setup.findings)
    if settings.same_units:
        for piece in pieces:
            piece.unit = unit_ids.joined_id(settings.same_units, piece.oris, piece.unit)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):  # such hours are invalid, and set aside
        for unit in hours.by_unit(piece for piece in pieces if piece.row_count).values():
            context.stop_if_abandoned()
            with _TURN:
                response.findings.extend(_analyze_unit(setup, unit, response.results, include_hours))
    return response
