"""An inventory's hourly emissions: generated from its present tons and schedules, with stored edits laid over them."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from airledger_api.calculation.v1 import hourly_service_pb2 as api
from airledger_api.inventory.v1.common_pb2 import Seasons
from airledger_api.inventory.v1.hourly_pb2 import HourlyEdit
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.equations import hourly, ozone
from airledger_calculation.equations.arrays import Floats
from airledger_calculation.hourly.seasons import SeasonalShares
from airledger_core import pollutants
from airledger_core.errors import InvalidInputError, LimitExceededError, NotFoundError
from airledger_core.findings import error, info, quoted, warning
from airledger_core.rounding import significant as show
from airledger_core.units import LB_PER_TON

MAX_VALUES = 5_000_000
_TOLERANCE = 0.01
_MOMENT = re.compile(r"(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d)(?::00)?)?", re.ASCII)
_HOUR = timedelta(hours=1)
_operating_time = lru_cache(maxsize=64)(hourly.operating_time)


class Key(NamedTuple):
    """Identifies a series."""

    source_id: str
    point_id: str
    pollutant_id: str
    size: pollutants.Size

    def __str__(self) -> str:
        what = self.pollutant_id + (f" in {pollutants.SIZE_NAMES[self.size]}" if self.size else "")
        return f"{what} from {self.source_id or 'the site'}" + (f" at {self.point_id}" if self.point_id else "")


Parts = list[tuple[int, float]]
"""The emissions that make up a series: each one's row, and its fraction at the point."""


class Year:
    """Numbers the hours of an inventory's year from 0. There is no daylight saving."""

    def __init__(self, year: int) -> None:
        if not year:
            raise InvalidInputError("MISSING_INPUT", "Hourly emissions need the inventory's year.", field="subject")
        self.number, self._start = year, datetime(year, 1, 1, tzinfo=UTC)
        self.length = (self._start.replace(year=year + 1) - self._start) // _HOUR

    def text(self, hour: int) -> str:
        return f"{self._start + hour * _HOUR:%Y-%m-%dT%H}"

    def _hour(self, text: str, field: str, default_hour: int) -> int:
        try:
            match = _MOMENT.fullmatch(text.strip())
            year, month, day, hour = (int(part or default_hour) for part in (match.groups() if match else ()))
            moment = datetime(year, month, day, hour, tzinfo=UTC)
        except ValueError:
            message = (
                f"{quoted(text)} is not a day or an hour. Write YYYY-MM-DD, or YYYY-MM-DDTHH with HH from 00 to 23."
            )
            raise InvalidInputError("BAD_DATE", message, field=field) from None
        if year != self.number:
            raise InvalidInputError("BAD_DATE", f"{quoted(text)} is not in the year {self.number}.", field=field)
        return (moment - self._start) // _HOUR

    def span(self, start: str, end: str) -> range:
        """Returns the hours from one day or hour to another, both included."""
        hours = range(self._hour(start, "start", 0), self._hour(end, "end", 23) + 1)
        if not hours:
            raise InvalidInputError("BAD_DATE", f"{quoted(end)} is before {quoted(start)}.", field="end")
        return hours


def key_of(evaluation: Evaluation, edit: HourlyEdit) -> Key:
    pollutant_id = evaluation.snapshot.catalog.find(edit.pollutant_id).pollutant.pollutant_id
    return Key(edit.source_id, edit.point_id, pollutant_id, edit.size)


def _selected(evaluation: Evaluation, selector: api.HourlySelector) -> Iterator[tuple[Key, int, float]]:
    for row in evaluation.rows_matching(selector.source_id, selector.pollutant):
        item = evaluation.items[row]
        for point_id, fraction in evaluation.releases(row):
            if selector.point_id in ("", point_id):
                yield Key(item.source, point_id, item.pollutant.pollutant_id, item.size), row, fraction


def select(evaluation: Evaluation, selectors: Iterable[api.HourlySelector]) -> dict[Key, Parts]:
    """Returns the series that any selector matches. One that matches nothing is refused."""
    series: dict[Key, dict[int, float]] = defaultdict(dict)
    for selector in selectors:
        found = list(_selected(evaluation, selector))
        if not found:
            asked = ", ".join(f"{field.name} {quoted(value)}" for field, value in selector.ListFields())
            raise NotFoundError("NOT_FOUND", f"The inventory has no emission{' with ' * bool(asked)}{asked}.")
        for key, row, fraction in found:
            series[key][row] = fraction
    return {key: list(series[key].items()) for key in sorted(series)}


def _idle_months(seasons: Seasons) -> tuple[int, ...]:
    """A blank season is idle too, where the others make up the year."""
    given = {field.name: pct for field, pct in seasons.ListFields()}
    if ozone.is_whole_year(sum(given.values())):
        given = dict.fromkeys(hourly.MONTHS, 0.0) | given
    return tuple(month for field, pct in given.items() if not pct for month in hourly.MONTHS[field])


class _Generator:
    def __init__(self, evaluation: Evaluation, request: api.GenerateHourlyRequest) -> None:
        self._evaluation, self._snapshot = evaluation, evaluation.snapshot
        self._year = year = Year(self._snapshot.inventory.year)
        self.period = year.span(request.start or year.text(0), request.end or year.text(year.length - 1))
        self._start_hour = request.day_start_hour if request.HasField("day_start_hour") else 8
        if not 0 <= self._start_hour <= 23:
            raise InvalidInputError("OUT_OF_RANGE", "Give a day_start_hour from 0 to 23.", field="day_start_hour")
        self.edits: dict[Key, list[HourlyEdit]] = defaultdict(list)
        for edit in self._snapshot.records.hourly_edits:
            self.edits[key_of(evaluation, edit)].append(edit)
        self.findings: list[Finding] = []
        self.unscheduled: set[str] = set()
        self._follows_seasons = request.follow_seasons
        self._doubted: set[tuple[str, str, str]] = set()
        """Each code that a source and process have been warned with. Their other pollutants would repeat it."""

    def _by_season(self, row: int, mean_lb_per_hr: float, time: Floats, series: api.HourlySeries) -> Floats | None:
        """Returns the rates through the year, following the seasons on request; or None, with a finding."""
        emission = self._evaluation.emissions[row]
        shares = SeasonalShares(self._evaluation, row, time)
        if self._follows_seasons and (problem := shares.problem()):
            self.findings.append(problem)
            return None
        rates = shares.rates(mean_lb_per_hr, series.trace) if self._follows_seasons else mean_lb_per_hr * time
        for doubt in shares.doubts(rates, are_followed=self._follows_seasons):
            key = (doubt.code, emission.source_id, emission.process_id)
            if key not in self._doubted:
                self._doubted.add(key)
                self.findings.append(doubt)
        return rates

    def _spread(self, row: int, tons: float, series: api.HourlySeries) -> Floats | None:
        """Returns one emission's rates through the year, or None with a finding."""
        emission, name = self._evaluation.emissions[row], self._evaluation.name(row)
        if math.isnan(tons):
            self.findings += self._evaluation.findings.get(row, ())
            return None
        if not tons:
            return np.zeros(self._year.length)
        given = {field.name: value for field, value in self._snapshot.schedule_of(emission).ListFields()}
        idle = _idle_months(self._snapshot.seasons_of(emission))
        pattern = hourly.Pattern(given.get("hours_per_day", 24), given.get("days_per_week", 7), self._start_hour, idle)
        time = _operating_time(self._year.number, pattern)
        covered = float(time.sum())
        hours = given.get("hours_per_year", hourly.operating_hours(pattern, covered, given.get("weeks_per_year")))
        if hours < 1e-6 or not covered:
            message = "It has tons, and its schedule or seasons give it no hours of operation."
            self.findings.append(error("HOURLY_NO_HOURS", message, "Correct the schedule.", resource=name))
            return None
        if not given:
            self.unscheduled.add(emission.source_id)
        rate = tons * LB_PER_TON / hours
        week = f"{show(pattern.hours_per_day)} hours a day, {show(pattern.days_per_week)} days a week"
        weeks = f", {show(given['weeks_per_year'])} weeks" if hours != covered and "weeks_per_year" in given else ""
        basis = "As entered." if "hours_per_year" in given else f"{week}{weeks}, in the seasons that it operates."
        series.trace.steps.add(label="Hours of operation", value=hours, unit="hr", note=basis)
        arithmetic = f"{show(tons)} × 2,000 ÷ {show(hours)}"
        series.trace.steps.add(label="Rate while operating", expression=arithmetic, value=rate, unit="lb/hr")
        return self._by_season(row, rate, time, series)

    def _lay_edits(self, key: Key, rates: Floats) -> list[int] | None:
        """Changes `rates`, and returns the hours that were edited; or None, with a finding."""
        edited = np.zeros(len(rates), bool)
        for edit in self.edits.get(key, ()):
            try:
                hours = self._year.span(edit.first_hour, edit.last_hour or edit.first_hour)
                if edited[hours.start : hours.stop].any() or not edit.HasField("lb_per_hr"):
                    raise InvalidInputError("BAD_EDIT", "It overlaps another edit, or has no rate.")
            except InvalidInputError as failure:
                name = self._snapshot.name_of(edit)
                self.findings.append(error("HOURLY_BAD_EDIT", failure.message, "Correct or delete it.", resource=name))
                return None
            rates[hours.start : hours.stop], edited[hours.start : hours.stop] = edit.lb_per_hr, True
        return list(np.flatnonzero(edited[self.period.start : self.period.stop]).tolist())

    def series(self, key: Key, parts: Parts) -> api.HourlySeries | None:
        evaluation = self._evaluation
        series = api.HourlySeries(**key._asdict(), first_hour=self._year.text(self.period.start))
        series.pollutant_name = pollutants.display_name(evaluation.items[parts[0][0]].pollutant, key.size)
        rates = np.zeros(self._year.length)
        for row, fraction in parts:
            tons = float(evaluation.tons[row]) * fraction
            if (spread := self._spread(row, tons, series)) is None:
                return None
            rates += spread
            series.annual_tons += tons
        if (edited := self._lay_edits(key, rates)) is None:
            return None
        if abs((total := rates.sum() / LB_PER_TON) - series.annual_tons) > _TOLERANCE * series.annual_tons:
            message = (
                f"The year's hours of {key} add up to {show(total, 6)} tons, not its {show(series.annual_tons, 6)}."
            )
            fix = "A schedule does not say which weeks or hours were idle. Edit those to zero, or correct the edits."
            self.findings.append(warning("HOURLY_TOTAL", message, fix, resource=evaluation.name(parts[0][0])))
        wanted = rates[self.period.start : self.period.stop]
        series.MergeFrom(
            api.HourlySeries(lb_per_hr=wanted.tolist(), edited=edited, period_tons=wanted.sum() / LB_PER_TON)
        )
        return series


def _unused_edits(evaluation: Evaluation, keys: Sequence[Key]) -> Iterator[Finding]:
    existing = select(evaluation, [api.HourlySelector()]) if keys else {}
    for key in keys:
        if key not in existing:
            message, fix = f"There are edits for {key}, and no such emission.", "Delete them, or restore the emission."
            yield warning("HOURLY_UNUSED_EDIT", message, fix, resource=evaluation.snapshot.name)


def _unplaced(evaluation: Evaluation, selectors: Iterable[api.HourlySelector]) -> Iterator[Finding]:
    """Yields why chosen emissions have no point. Some of their tons may belong in a point's series."""
    rows = {row for selector in selectors for row in evaluation.rows_matching(selector.source_id, selector.pollutant)}
    for row in sorted(rows & evaluation.findings.keys()):
        if codes := {problem.code for problem in evaluation.release_route(row).problems}:
            yield from (finding for finding in evaluation.findings[row] if finding.code in codes)


def generate(evaluation: Evaluation, request: api.GenerateHourlyRequest) -> api.GenerateHourlyResponse:
    generator = _Generator(evaluation, request)
    selectors = request.selectors or [api.HourlySelector()]
    chosen = select(evaluation, selectors)
    if (count := len(chosen) * len(generator.period)) > MAX_VALUES:
        message = f"That is {count:,} hourly values, and the most is {MAX_VALUES:,}. Choose fewer series or days."
        raise LimitExceededError("TOO_MANY_HOURS", message)
    series = [item for key, parts in chosen.items() if (item := generator.series(key, parts)) is not None]
    findings = [*generator.findings, *_unused_edits(evaluation, [key for key in generator.edits if key not in chosen])]
    findings += [finding for finding in _unplaced(evaluation, selectors) if finding not in generator.findings]
    if generator.unscheduled:
        message = f"Sources with no schedule ({len(generator.unscheduled):,}) were taken to operate in every hour."
        findings.append(info("HOURLY_NO_SCHEDULE", message, "Give their schedules.", resource=evaluation.snapshot.name))
    return api.GenerateHourlyResponse(series=series, findings=findings)
