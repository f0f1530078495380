"""Holds a unit's hours to one limit."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from airledger_api.calculation.v1.turbine_pb2 import Episode, LimitSummary
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.equations import averaging
from airledger_calculation.turbines.events import Log
from airledger_calculation.turbines.hour_order import listed
from airledger_calculation.turbines.plan import Test
from airledger_calculation.turbines.readings import Readings
from airledger_core.findings import error, info, warning
from airledger_core.rounding import to_decimal
from airledger_core.turbines import hours

FULL_REPORT_EXCESS_PCT, FULL_REPORT_DOWNTIME_PCT = 1, 5
"""40 CFR 60.7(d)(2)."""


def percent(count: int, operating_time: float) -> float | None:
    return 100 * count / operating_time if operating_time else None


def _fuel_limit(test: Test, fuels: str) -> float:
    """With several fuels the highest limit applies. NaN means that there is none."""
    general = np.nan if test.limit is None else test.limit
    if fuels == "MIX" and fuels not in test.fuel_limits:
        return float(np.fmax.reduce([general, *test.fuel_limits.values()]))
    return float(np.max([test.fuel_limits.get(fuel, general) for fuel in fuels.split("+")]))


def _hourly_limits(test: Test, readings: Readings, findings: list[Finding]) -> Any:
    limits: Any = test.limit
    if test.fuel_limits and len(readings.hour):
        limits = readings.by_fuel([_fuel_limit(test, fuels) for fuels in readings.fuel.values])
        burned = {fuel for fuels in readings.fuel.values for fuel in fuels.split("+")} - {"MIX"}
        if others := ", ".join(sorted(fuel or "an unnamed fuel" for fuel in burned - test.fuel_limits.keys())):
            if test.limit is None:
                fix = f"Give a limit for each fuel, or {test.name}_limit for the rest."
                message = f"There is no {test.name} limit for {others}."
                findings.append(error("FUEL_WITHOUT_LIMIT", message, fix, field=f"{test.name}_limit"))
            else:
                findings.append(info("GENERAL_LIMIT_USED", f"The general {test.name} limit applies on {others}."))
    limits = np.nan if limits is None else limits
    if test.part_load:
        load = readings["load_mw"]
        limits = np.where(load < test.part_load[0], np.maximum(limits, test.part_load[1]), limits)
        if np.isnan(load).any():
            message = f"Hours with no load are held to the full-load limit: {listed(readings.hour[np.isnan(load)])}."
            findings.append(warning("LOAD_UNKNOWN", message))
    if test.name == "nsps" and "nsps_limit" in readings.frame and (own := readings["nsps_limit"] >= 0).any():
        limits = np.where(own, readings["nsps_limit"], limits)
        findings.append(
            info("HOURLY_LIMITS_USED", f"Hours with an NSPS limit of their own: {listed(readings.hour[own])}.")
        )
    return limits


class Outcome:
    """A test's columns, over the hours that are reported. The hours before those feed its averages."""

    def __init__(
        self, test: Test, readings: Readings, log: Log, rows: slice, excludes_events: bool, findings: list[Finding]
    ) -> None:
        self.test, self._log, self._rows, self._clock = test, log, rows, readings.hour[rows]
        values, reasons = readings.values(test.units, test.reference_o2_pct)
        values *= test.iso_factor
        excluded = log.kind > (0 if excludes_events else 255)
        if excludes_events:
            averages = np.where(excluded, np.nan, test.average(np.where(excluded, np.nan, values), readings.hour))
        else:
            averages = test.average(values, readings.hour)
        limits = _hourly_limits(test, readings, findings)
        if test.blends_limits and np.ndim(limits):
            blended = test.average(limits, readings.hour)
            limits = np.where(np.isnan(blended), limits, blended)
        # A blend has more places than an average is rounded to, and an average equal to it is not excess.
        held_to = averaging.rounded(limits, test.places) if test.blends_limits else limits
        self.excess = averaging.exceeds(averages, held_to, test.places)[rows]
        self.values, self.averages, self.reasons = values[rows], averages[rows], reasons[rows]
        self.limits = limits[rows] if np.ndim(limits) else np.full(len(self.values), limits)
        self._unmonitored, self._excluded = np.isnan(self.values), excluded[rows]

    def _starts(self, chosen: Any) -> tuple[Any, Any]:
        """Returns the rows of a mask, and where among them each run of clock hours starts."""
        rows = chosen.nonzero()[0]
        clock, is_start = self._clock.take(rows), chosen.take(rows)
        is_start[1:] = clock[1:] - clock[:-1] > 1
        return rows, is_start.nonzero()[0]

    def summarise(self, summary: LimitSummary, operating_time: float) -> None:
        summary.limit, summary.averaging, summary.units = self.test.in_words, self.test.averaging, self.test.units
        summary.averaged_hours = int(np.count_nonzero(self.averages == self.averages))
        summary.excluded_hours = int(np.count_nonzero(self._excluded))
        summary.episode_count = len(self._starts(self.excess)[1])
        if summary.averaged_hours:
            summary.highest_average = np.fmax.reduce(self.averages)
        for name, chosen, causes, threshold in (
            ("excess", self.excess, self._log.excess_cause, FULL_REPORT_EXCESS_PCT),
            ("unmonitored", self._unmonitored, self._log.outage_cause, FULL_REPORT_DOWNTIME_PCT),
        ):
            count = int(np.count_nonzero(chosen))
            setattr(summary, f"{name}_hours", count)
            if (share := percent(count, operating_time)) is not None:
                setattr(summary, f"{name}_pct", share)
            summary.needs_full_report |= bool(count) and (share is None or to_decimal(share) >= threshold)
            counts = np.bincount(causes[self._rows][chosen]).tolist() if self._log.spans else [count]
            for cause, number in enumerate(counts):
                if number:
                    getattr(summary, f"{name}_causes").add(cause=cause, hours=number)

    def episodes(self, oris: str, unit: str) -> Iterator[Episode]:
        spans = self._log.spans
        bounds = np.array([(span.start, span.end) for span in spans]).reshape(-1, 2)
        for is_outage, chosen in ((False, self.excess), (True, self._unmonitored)):
            causes = (self._log.outage_cause if is_outage else self._log.excess_cause)[self._rows]
            rows, starts = self._starts(chosen)
            for run in np.split(rows, starts[1:]) if len(rows) else ():
                start, end = self._clock[run[0]], self._clock[run[-1]] + 1
                events = [spans[n].event for n in np.flatnonzero((bounds[:, 0] < end) & (bounds[:, 1] > start))]
                worst = run[0 if is_outage else self.averages[run].argmax()]
                yield Episode(
                    oris=oris,
                    unit=unit,
                    test=self.test.name,
                    is_outage=is_outage,
                    start=hours.spelled(start),
                    end=hours.spelled(end),
                    hours=len(run),
                    highest_average=None if is_outage else self.averages[worst],
                    limit=None if is_outage else self.limits[worst],
                    kinds=sorted({event.kind for event in events if event.kind}),
                    causes=sorted(set(causes[run].tolist())),
                    notes=list(dict.fromkeys(event.note for event in events if event.note)),
                )
