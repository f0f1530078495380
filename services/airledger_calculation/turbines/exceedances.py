"""Holds a unit's hours to one limit: which are excess, which are unmonitored, and the episodes that they make.

An hour is excess when its average, rounded half up, is above its limit. It is unmonitored when it has no valid value,
or under Subpart KKKK no heat input or load. An average can reach across an unmonitored hour, so one hour can be both.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from airledger_api.calculation.v1.turbine_pb2 import CauseHours, Episode, LimitSummary
from airledger_api.calculation.v1.turbine_settings_pb2 import TurbineLimits
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.equations import averaging
from airledger_calculation.equations.arrays import Floats, Integers, Mask
from airledger_calculation.turbines import limit_digits, parameters
from airledger_calculation.turbines.events import Log
from airledger_calculation.turbines.hourly_limits import Limits, limits_of
from airledger_calculation.turbines.plan import Test
from airledger_calculation.turbines.readings import Readings
from airledger_core.rounding import to_decimal
from airledger_core.turbines import hours

# At either share of the operating time, 40 CFR 60.7(d)(2) calls for the full report as well as the summary.
FULL_REPORT_EXCESS_PCT = 1
FULL_REPORT_DOWNTIME_PCT = 5
_DURATION_PLACES = 8
"""Enough to drop the noise of summing fractions of hours."""


def percent(part: float, whole: float) -> float | None:
    """Returns None if there is no whole."""
    return 100 * part / whole if whole else None


def _reaches(share_pct: float | None, threshold_pct: int) -> bool:
    return bool(share_pct and to_decimal(share_pct) >= threshold_pct)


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
        self, test: Test, readings: Readings, log: Log, rows: slice, options: TurbineLimits, findings: list[Finding]
    ) -> None:
        values, reasons = readings.values(test.units, test.reference_o2_pct)
        if test.iso_factor != 1:
            values *= test.iso_factor
        if test.name == "permit" and options.exclude_events:
            excluded = log.kind > 0
            averages = _averages_without(excluded, test, values, readings.hour)
        else:
            excluded = np.zeros(len(values), bool)
            averages = test.average(values, readings.hour)

        limits = limits_of(test, readings, findings)
        blended = _blended(limits, test, readings.hour) if test.is_kkkk else limits
        places = limit_digits.places_of(test, limits, blended, findings)
        # A blend has more places than an average is rounded to, and an average equal to it is not excess.
        held_to = averaging.rounded(blended, places) if test.is_kkkk else limits

        self.test = test
        self.values = values[rows]
        self.reasons = reasons[rows]
        """Why each hour is invalid, as a key of `hours.REASONS`, or 0."""
        self.averages = averages[rows]
        self._limits = blended[rows] if isinstance(blended, np.ndarray) and blended.ndim else blended
        self.excess = averaging.exceeds(averages, held_to, places)[rows]
        self._most_places = places if isinstance(places, int) else int(np.max(places, initial=0))
        self.downtime = readings.downtime[rows]
        self._unmonitored = np.isnan(self.values)
        if test.is_kkkk:
            self.downtime = self.downtime | parameters.downtime(readings.frame, findings)[rows]
            self._unmonitored |= self.downtime
            self.reasons[self.downtime] = 0
        self._is_in_whole_hours = options.whole_hours
        self._durations = np.ones(len(self.values)) if options.whole_hours else readings.duration[rows]
        self._excluded = excluded[rows]
        self._clock = readings.hour[rows]
        self._spans = log.spans
        self._excess_causes = log.excess_cause[rows]
        self._outage_causes = log.outage_cause[rows]

    @cached_property
    def limits(self) -> Floats:
        return np.full(len(self.values), self._limits)

    def _breaks(self, rows: Integers) -> Integers:
        """Returns the positions in `rows` of the hours that do not follow straight on from the one before."""
        clock = self._clock.take(rows)
        return np.flatnonzero(clock[1:] - clock[:-1] > 1) + 1

    def _runs(self, chosen: Mask) -> list[Integers]:
        """Returns the rows of each run of consecutive clock hours among those chosen."""
        rows = np.flatnonzero(chosen)
        return np.split(rows, self._breaks(rows)) if len(rows) else []

    def _run_count(self, rows: Integers) -> int:
        return len(self._breaks(rows)) + 1 if len(rows) else 0

    def _duration(self, rows: Integers) -> float:
        return round(float(self._durations.take(rows).sum()), _DURATION_PLACES)

    def _by_cause(self, rows: Integers, causes: Integers) -> list[CauseHours]:
        """With no events at all, every hour has the cause 0, which is unknown."""
        parts = {0: rows}
        if self._spans:
            parts = {cause: rows[causes[rows] == cause] for cause in np.unique(causes[rows]).tolist()}
        return [
            CauseHours(cause=cause, hours=len(part), duration=self._duration(part))  # type: ignore[arg-type]
            for cause, part in parts.items()
            if len(part)
        ]

    def summary(self, operating_time: float) -> LimitSummary:
        """Returns the counts, with the percents of EPA's turbine tool; and the durations of the 60.7(d) summary."""
        (excess_rows,) = self.excess.nonzero()
        (unmonitored_rows,) = self._unmonitored.nonzero()
        excess_hours = len(excess_rows)
        unmonitored_hours = len(unmonitored_rows)
        excluded_hours = _count(self._excluded)
        averaged_hours = len(self.averages) - _count(np.isnan(self.averages))
        excess_causes = self._by_cause(excess_rows, self._excess_causes)
        unmonitored_causes = self._by_cause(unmonitored_rows, self._outage_causes)
        total = round(float(self._durations.sum()), _DURATION_PLACES)
        excess = round(sum(cause.duration for cause in excess_causes), _DURATION_PLACES)
        unmonitored = round(sum(cause.duration for cause in unmonitored_causes), _DURATION_PLACES)
        has_much_excess = _reaches(percent(excess, total), FULL_REPORT_EXCESS_PCT)
        has_much_downtime = _reaches(percent(unmonitored, total), FULL_REPORT_DOWNTIME_PCT)
        return LimitSummary(
            limit=self.test.in_words,
            averaging=self.test.averaging,
            units=self.test.units,
            decimal_places=self._most_places,
            averaged_hours=averaged_hours,
            excluded_hours=excluded_hours,
            untested_hours=len(self.averages) - averaged_hours - excluded_hours,
            highest_average=np.fmax.reduce(self.averages) if averaged_hours else None,
            episode_count=self._run_count(excess_rows),
            excess_hours=excess_hours,
            excess_pct=percent(excess_hours, operating_time),
            excess_causes=excess_causes,
            unmonitored_hours=unmonitored_hours,
            unmonitored_pct=percent(unmonitored_hours, operating_time),
            unmonitored_causes=unmonitored_causes,
            whole_hours=self._is_in_whole_hours,
            total_duration=total,
            excess_duration=excess,
            excess_duration_pct=percent(excess, total),
            unmonitored_duration=unmonitored,
            unmonitored_duration_pct=percent(unmonitored, total),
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
                duration=self._duration(run),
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
