"""Analyses units, one at a time."""

import math
import re
import threading
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time
from functools import cache
from typing import Any

import numpy as np

from airledger_api.calculation.v1 import turbine_pb2 as api
from airledger_api.calculation.v1.turbine_service_pb2 import AnalyzeTurbinesResponse
from airledger_api.calculation.v1.turbine_settings_pb2 import NOX_UNITS_PPM, TurbineSettings
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.turbines import events, hour_order
from airledger_calculation.turbines.exceedances import Outcome, percent
from airledger_calculation.turbines.plan import Plan, plan_of
from airledger_calculation.turbines.readings import Readings
from airledger_core.arrays import column_sets
from airledger_core.errors import refuse_errors
from airledger_core.findings import error, quoted, warning
from airledger_core.rounding import to_decimal
from airledger_core.turbines import hours
from airledger_core.turbines.settings import overlaid
from airledger_core.units import LB_PER_TON
from airledger_runtime import context

_TURBINE = re.compile(r"^(CT|CC|OT)$|turbine|combined cycle", re.IGNORECASE)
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
        self._spans = events.spans_of(settings.events, self.findings)
        first, last = self._day(settings, "first_date", date.min), self._day(settings, "last_date", date.max)
        self.period = np.array([first, last + 24], np.int32)
        self._stated = (first if settings.first_date else None, last + 23 if settings.last_date else None)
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


def _tons(pounds: Any) -> float | None:
    total = float(pounds.sum())
    return None if math.isnan(total) else total / LB_PER_TON


@cache
def _bounds_of(year: int) -> Any:
    return np.array([hours.number_of(hours.EPOCH.replace(year=year + step)) for step in (0, 1)], np.int32)


def _between(clock: Any, bounds: Any) -> slice:
    return slice(*clock.searchsorted(bounds).tolist())


def _add_mass(result: api.TurbineResult, clock: Any, operating: column_sets.Frame, reported_lb: Any) -> None:
    if not len(clock):
        return
    mass = operating["nox_lb"]
    tons, reported = _tons(mass), None if reported_lb is None else _tons(reported_lb)
    known = tons if tons is not None else float(mass[mass == mass].sum()) / LB_PER_TON
    result.MergeFrom(api.TurbineResult(nox_tons=tons, known_nox_tons=known, reported_nox_tons=reported))
    for year in range(int(result.first_hour[:4]), int(result.last_hour[:4]) + 1):
        bounds = _bounds_of(year)
        if covered := len(clock[_between(clock, bounds)]):
            tons = _tons(mass[_between(operating["hour"], bounds)])
            result.years.add(year=year, nox_tons=tons, missing_hours=bounds[1] - bounds[0] - covered)


def _hourly(readings: Readings, rows: slice, outcomes: Sequence[Outcome], reasons: Sequence[Any]) -> column_sets.Frame:
    """Returns the columns of `HourlyResults` that a summary does not need."""
    given = {name: readings.frame[name] for name in ("operating_time", "nox_ppm", "o2_pct") if name in readings.frame}
    frame = column_sets.take(given | ({"fuel": readings.fuel} if "fuel" in readings.frame else {}), rows)
    first, last = reasons[0] > 0, reasons[-1] > 0
    frame["status"] = np.select(
        [readings.downtime[rows], first & last, last, first],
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
    for unit_type in sorted({piece.unit_type for piece in pieces} - {""}):
        if not _TURBINE.search(unit_type):
            message = f"Its type is {quoted(unit_type)}, which is not a combustion turbine."
            findings.append(warning("NOT_A_TURBINE", message, "Check that these limits apply to it."))
    if len(clock):
        result.first_hour, result.last_hour = hours.spelled(clock[0]), hours.spelled(clock[-1])
    else:
        findings.append(warning("NO_HOURS_IN_PERIOD", "It has no hours between the first and the last date."))


def _analyze_unit(
    setup: Setup, pieces: Sequence[api.UnitHours], results: api.TurbineResults, include_hours: bool
) -> list[Finding]:
    oris, unit, findings = pieces[0].oris, pieces[0].unit, list[Finding]()
    plan, frame = setup.plan_for(oris, unit, findings), hour_order.merged(pieces, findings)
    result = results.units.add(oris=oris, unit=unit, trace=plan.trace)
    clock = frame["hour"][_between(frame["hour"], setup.period)]
    _describe(result, pieces, clock, findings)
    if len(clock) and not setup.is_covered_by(frame["hour"]):
        message = f"Its hours cover only {result.first_hour} to {result.last_hour} of the dates asked for."
        findings.append(warning("PERIOD_NOT_COVERED", message, "Add any file that is missing."))

    readings = Readings(frame, plan.limits, findings)
    log, rows = events.Log(setup.spans_for(oris, unit), readings.hour), _between(readings.hour, setup.period)
    outcomes = [
        Outcome(test, readings, log, rows, test.name == "permit" and plan.limits.exclude_events, findings)
        for test in plan.tests
    ]
    reasons = [outcome.reasons for outcome in outcomes] or [readings.values(NOX_UNITS_PPM)[1][rows]]
    operating = {"hour": readings.hour[rows], "nox_lb": readings.mass_lb()[rows], "event": log.kind[rows]}

    total = readings.time[rows].sum()
    result.operating_time = float(to_decimal(np.nansum(readings.time[rows]) if math.isnan(total) else total))
    result.operating_hours = len(operating["hour"])
    result.downtime_hours = int(np.count_nonzero(readings.downtime[rows]))
    result.invalid_hours = int(np.count_nonzero(reasons[0] | reasons[-1]))
    result.valid_hours = result.operating_hours - result.downtime_hours - result.invalid_hours
    if (share := percent(result.downtime_hours, result.operating_time)) is not None:
        result.downtime_pct = share
    reported_lb = readings.frame.get("reported_nox_lb")
    _add_mass(result, clock, operating, None if reported_lb is None else reported_lb[rows])
    for outcome in outcomes:
        name, summary = outcome.test.name, getattr(result, outcome.test.name)
        summary.CopyFrom(outcome.summary(result.operating_time))
        setattr(result, f"{name}_excess_hours", summary.excess_hours)
        if result.operating_hours and not summary.averaged_hours:
            code = int(outcome.reasons.max())
            why = f"Hours are invalid with code {code}: {hours.REASONS[code]}." if code else "Too few hours are valid."
            findings.append(warning("NOTHING_TESTED", f"No hour has a {name} average, so none was tested. {why}"))
        if include_hours:
            results.episodes.extend(outcome.episodes(oris, unit))
    if include_hours:
        hourly = operating | _hourly(readings, rows, outcomes, reasons)
        column_sets.add_pieces(results.hours, {"oris": oris, "unit": unit}, hourly)
    return _about_unit(hours.label(oris, unit), findings)


def analyze(settings: TurbineSettings, pieces: Iterable[api.UnitHours], include_hours: bool) -> AnalyzeTurbinesResponse:
    """Returns the results of the units, in the order in which they first come."""
    setup = Setup(settings)
    response = AnalyzeTurbinesResponse(findings=setup.findings)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):  # such hours are invalid, and set aside
        for unit in hours.by_unit(piece for piece in pieces if piece.row_count).values():
            context.stop_if_abandoned()
            with _TURN:
                response.findings.extend(_analyze_unit(setup, unit, response.results, include_hours))
    refuse_errors(response.findings, "INVALID_LIMITS", _OUTCOME)
    return response
