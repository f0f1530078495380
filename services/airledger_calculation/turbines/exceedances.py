"""Holds a unit's hours to one limit: which are excess, which are unmonitored, and the episodes that they make.

An hour is excess when its average, rounded half up, is above its limit. It is unmonitored when it has no valid value.
An average can reach across an unmonitored hour, so one hour can be both.
"""

from collections.abc import Iterator

import numpy as np

from airledger_api.calculation.v1.turbine_pb2 import CauseHours, Episode, LimitSummary
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.equations import averaging
from airledger_calculation.equations.arrays import Floats, Integers, Mask
from airledger_calculation.turbines.events import Log
from airledger_calculation.turbines.hourly_limits import Limits, limits_of
from airledger_calculation.turbines.plan import Test
from airledger_calculation.turbines.readings import Readings
from airledger_core.rounding import to_decimal
from airledger_core.turbines import hours

# At either share of the operating time, 40 CFR 60.7(d)(2) calls for the full report as well as the summary.
FULL_REPORT_EXCESS_PCT = 1
FULL_REPORT_DOWNTIME_PCT = 5


def percent(count: int, operating_time: float) -> float | None:
    """Returns a count of hours as a percent of the summed operating time, or None if there was none."""
    return 100 * count / operating_time if operating_time else None


def _reaches(count: int, operating_time: float, threshold_pct: int) -> bool:
    share = percent(count, operating_time)
    if share is None:
        return count > 0
    return to_decimal(share) >= threshold_pct


def _count(chosen: Mask) -> int:
    return int(np.count_nonzero(chosen))


def _averages_without(excluded: Mask, test: Test, values: Floats, clock: Integers) -> Floats:
    """An excluded hour adds to no average, and has none of its own."""
    averages = test.average(np.where(excluded, np.nan, values), clock)
    return np.where(excluded, np.nan, averages)


def _blended(limits: Limits, test: Test, clock: Integers) -> Limits:
    """Returns, for each hour, the mean of the limits in its averaging period. 40 CFR 60.4380(b)(3)."""
    if not isinstance(limits, np.ndarray):
        return limits
    means = test.average(limits, clock)
    return np.where(np.isnan(means), limits, means)


class Outcome:
    """One test's columns, with an entry for each operating hour that is reported.

    `rows` picks those hours from `readings`. The hours before them still feed the averages.
    """

    def __init__(
        self, test: Test, readings: Readings, log: Log, rows: slice, excludes_events: bool, findings: list[Finding]
    ) -> None:
        values, reasons = readings.values(test.units, test.reference_o2_pct)
        values *= test.iso_factor
        if excludes_events:
            excluded = log.kind > 0
            averages = _averages_without(excluded, test, values, readings.hour)
        else:
            excluded = np.zeros(len(values), bool)
            averages = test.average(values, readings.hour)

        limits = limits_of(test, readings, findings)
        held_to = limits
        if test.blends_limits:
            limits = _blended(limits, test, readings.hour)
            # A blend has more places than an average is rounded to, and an average equal to it is not excess.
            held_to = averaging.rounded(limits, test.places)

        self.test = test
        self.values = values[rows]
        self.reasons = reasons[rows]
        """Why each hour is invalid, as a key of `hours.REASONS`, or 0."""
        self.averages = averages[rows]
        self.limits: Floats = np.full(len(values), limits)[rows]
        self.excess = averaging.exceeds(averages, held_to, test.places)[rows]
        self._unmonitored = np.isnan(self.values)
        self._excluded = excluded[rows]
        self._clock = readings.hour[rows]
        self._spans = log.spans
        self._excess_causes = log.excess_cause[rows]
        self._outage_causes = log.outage_cause[rows]

    def _breaks(self, rows: Integers) -> Integers:
        """Returns the positions in `rows` of the hours that do not follow straight on from the one before."""
        clock = self._clock.take(rows)
        return np.flatnonzero(clock[1:] - clock[:-1] > 1) + 1

    def _runs(self, chosen: Mask) -> list[Integers]:
        """Returns the rows of each run of consecutive clock hours among those chosen."""
        rows = np.flatnonzero(chosen)
        return np.split(rows, self._breaks(rows)) if len(rows) else []

    def _run_count(self, chosen: Mask) -> int:
        rows = np.flatnonzero(chosen)
        return len(self._breaks(rows)) + 1 if len(rows) else 0

    def _hours_by_cause(self, chosen: Mask, causes: Integers) -> list[CauseHours]:
        """With no events at all, every hour has the cause 0, which is unknown."""
        counts = np.bincount(causes[chosen]).tolist() if self._spans else [_count(chosen)]
        return [CauseHours(cause=cause, hours=count) for cause, count in enumerate(counts) if count]  # type: ignore[arg-type]

    def summary(self, operating_time: float) -> LimitSummary:
        """Returns the counts and percents of the 60.7(d) summary."""
        excess_hours = _count(self.excess)
        unmonitored_hours = _count(self._unmonitored)
        averaged_hours = _count(~np.isnan(self.averages))
        has_much_excess = _reaches(excess_hours, operating_time, FULL_REPORT_EXCESS_PCT)
        has_much_downtime = _reaches(unmonitored_hours, operating_time, FULL_REPORT_DOWNTIME_PCT)
        return LimitSummary(
            limit=self.test.in_words,
            averaging=self.test.averaging,
            units=self.test.units,
            averaged_hours=averaged_hours,
            excluded_hours=_count(self._excluded),
            highest_average=np.fmax.reduce(self.averages) if averaged_hours else None,
            episode_count=self._run_count(self.excess),
            excess_hours=excess_hours,
            excess_pct=percent(excess_hours, operating_time),
            excess_causes=self._hours_by_cause(self.excess, self._excess_causes),
            unmonitored_hours=unmonitored_hours,
            unmonitored_pct=percent(unmonitored_hours, operating_time),
            unmonitored_causes=self._hours_by_cause(self._unmonitored, self._outage_causes),
            needs_full_report=has_much_excess or has_much_downtime,
        )

    def episodes(self, oris: str, unit: str) -> Iterator[Episode]:
        """Yields each run of excess hours, and then each run of unmonitored ones."""
        event_starts = np.array([span.start for span in self._spans])
        event_ends = np.array([span.end for span in self._spans])

        def episode_of(run: Integers, causes: Integers) -> Episode:
            start = self._clock[run[0]]
            end = self._clock[run[-1]] + 1
            overlapping = np.flatnonzero((event_starts < end) & (event_ends > start))
            events = [self._spans[position].event for position in overlapping]
            return Episode(
                oris=oris,
                unit=unit,
                test=self.test.name,
                start=hours.spelled(start),
                end=hours.spelled(end),
                hours=len(run),
                kinds=sorted({event.kind for event in events if event.kind}),
                causes=sorted(set(causes[run].tolist())),
                notes=list(dict.fromkeys(event.note for event in events if event.note)),
            )

        for run in self._runs(self.excess):
            episode = episode_of(run, self._excess_causes)
            worst_row = run[self.averages[run].argmax()]
            episode.highest_average = self.averages[worst_row]
            episode.limit = self.limits[worst_row]
            yield episode
        for run in self._runs(self._unmonitored):
            episode = episode_of(run, self._outage_causes)
            episode.is_outage = True
            yield episode
