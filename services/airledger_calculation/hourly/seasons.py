"""An emission's seasons against its hours: the rates that follow them, and where hourly figures contradict them."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from airledger_api.inventory.v1.site_pb2 import OZONE_SEASON_MAY_SEP
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_api.type.v1.trace_pb2 import Trace
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.equations import hourly, ozone
from airledger_calculation.equations.arrays import Floats
from airledger_core import pollutants
from airledger_core.findings import error, warning
from airledger_core.rounding import significant as show
from airledger_core.units import LB_PER_TON

_SEASON_TOLERANCE_POINTS = 2
_OZONE_TOLERANCE = 0.05
"""Both allow for the calendar: seasons differ in their days, and in their weekdays."""
_ROUNDING_LB_PER_DAY = 0.0001
_FOLLOW_FIX = "To give each season its percent, use follow_seasons (--follow-seasons)."
_season_hours = lru_cache(maxsize=64)(hourly.season_hours)


class SeasonalShares:
    """Each season's percent of an emission's operation, and of its operating hours. Keys are fields of `Seasons`."""

    def __init__(self, evaluation: Evaluation, row: int, operating_time: Floats) -> None:
        self._evaluation = evaluation
        self._row = row
        self._year = evaluation.snapshot.inventory.year
        self._time = operating_time
        seasons = evaluation.snapshot.seasons_of(evaluation.emissions[row])
        self._given: dict[str, float] = {field.name: pct for field, pct in seasons.ListFields()}
        self._hours_pct = {field: self._pct_of_hours(months) for field, months in hourly.MONTHS.items()}
        self._operation_pct = self._whole_year()

    def _pct_of_hours(self, months: tuple[int, ...]) -> float:
        return float(100 * self._time[_season_hours(self._year, months)].sum() / self._time.sum())

    def _whole_year(self) -> dict[str, float] | None:
        """Returns percents that total 100, or None if there are none. Blank seasons share the rest by their hours."""
        total = sum(self._given.values())
        if ozone.is_whole_year(total):
            return {field: 100 * self._given.get(field, 0) / total for field in hourly.MONTHS}
        blank = {field: pct for field, pct in self._hours_pct.items() if field not in self._given}
        if total > 100 or not any(blank.values()):
            return None
        return self._given | {field: (100 - total) * pct / sum(blank.values()) for field, pct in blank.items()}

    def problem(self) -> Finding | None:
        """Says why the seasons cannot be followed, if that is so."""
        if self._operation_pct is not None:
            return None
        message = f"Its seasons total {show(sum(self._given.values()))}%, so hourly figures cannot follow them."
        name = self._evaluation.name(self._row)
        return error("HOURLY_SEASONS", message, "Make them total 100.", resource=name, field="seasons")

    def rates(self, mean_lb_per_hr: float, trace: Trace) -> Floats:
        """Returns the year's hourly rates with each season at its percent, and adds their steps to a trace."""
        rates = np.zeros(len(self._time))
        for field, pct in (self._operation_pct or {}).items():
            if not pct:
                continue
            hours_pct = self._hours_pct[field]
            rate = hourly.seasonal_rate(mean_lb_per_hr, pct, hours_pct)
            rates[_season_hours(self._year, hourly.MONTHS[field])] = rate
            trace.steps.add(
                label=f"Rate in {field.removesuffix('_pct')}",
                expression=f"{show(mean_lb_per_hr)} × {show(pct)} ÷ {show(hours_pct)}",
                value=rate,
                unit="lb/hr",
                note="× the season's percent of the operation ÷ its percent of the hours.",
            )
        return rates * self._time

    def _against_seasons(self) -> str:
        """Words the season whose hours are furthest from its percent, or is blank if all are near."""
        stated = self._operation_pct or self._given
        gaps = {field: abs(pct - self._hours_pct[field]) for field, pct in stated.items()}
        field = max(gaps, key=gaps.__getitem__)
        if gaps[field] <= _SEASON_TOLERANCE_POINTS:
            return ""
        return (
            f"{show(stated[field], 3)}% of its operation is in {field.removesuffix('_pct')}, "
            f"and the hourly figures put {show(self._hours_pct[field], 3)}% there."
        )

    def _ozone_lb_per_day(self, season: ozone.Season) -> float:
        """Returns the inventory's rate; or where it has none, that which the seasons would give."""
        rate = float(self._evaluation.ozone_lb_per_day[self._row])
        if math.isnan(rate) and self._given and self._operation_pct:
            weight = ozone.weight(season, self._operation_pct)
            return ozone.lb_per_day(float(self._evaluation.tons[self._row]), weight, 1.0)
        return rate

    def _against_ozone(self, rates: Floats) -> str:
        """Words the ozone season's daily mean by each method, or is blank if they agree."""
        evaluation = self._evaluation
        season = evaluation.ozone.season or ozone.SEASONS[OZONE_SEASON_MAY_SEP]
        fraction_in_season = rates[_season_hours(self._year, season.months)].sum() / rates.sum()
        by_hours = evaluation.tons[self._row] * LB_PER_TON * fraction_in_season / season.length
        by_ozone = self._ozone_lb_per_day(season)
        if math.isnan(by_ozone) or math.isclose(
            by_hours, by_ozone, rel_tol=_OZONE_TOLERANCE, abs_tol=_ROUNDING_LB_PER_DAY
        ):
            return ""
        item = evaluation.items[self._row]
        return (
            f"From {season.name}, its {pollutants.display_name(item.pollutant, item.size)} is "
            f"{show(by_hours, 4)} lb/day by the hourly method, and {show(by_ozone, 4)} by the ozone method."
        )

    def doubts(self, rates: Floats, *, are_followed: bool) -> Iterator[Finding]:
        """Yields a warning where generated rates contradict the emission's seasons, or else its ozone season rate."""
        name = self._evaluation.name(self._row)
        against_ozone = self._against_ozone(rates) if rates.any() else ""
        if not are_followed and (against_seasons := self._against_seasons()):
            yield warning("HOURLY_SEASONS", f"{against_seasons} {against_ozone}".strip(), _FOLLOW_FIX, resource=name)
        elif against_ozone:
            fix = "Hourly figures use no reported ozone rate or ozone factor. Check those, and the seasons."
            yield warning("HOURLY_OZONE", against_ozone, fix, resource=name)
