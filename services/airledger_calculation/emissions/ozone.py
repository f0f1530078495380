"""An inventory's ozone season daily rates, from its present tons, seasons and ozone factors."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from airledger_api.inventory.v1 import site_pb2
from airledger_api.inventory.v1.common_pb2 import Seasons
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_api.type.v1.trace_pb2 import Trace, TraceStep
from airledger_calculation.equations import ozone
from airledger_calculation.equations.arrays import Floats
from airledger_core.errors import InvalidInputError
from airledger_core.findings import error, warning
from airledger_core.records.snapshot import Snapshot
from airledger_core.rounding import significant as show

if TYPE_CHECKING:
    from airledger_calculation.emissions.evaluation import Evaluation

_ALL_SEASONS = len(Seasons.DESCRIPTOR.fields)


def choose_season(snapshot: Snapshot, season: site_pb2.OzoneSeason.ValueType) -> None:
    """Sets the season: the one asked for, else the inventory's, else May to September as Texas now has it."""
    if season and season not in ozone.SEASONS:
        raise InvalidInputError("UNKNOWN_CODE", "The season is not one of OzoneSeason.", field="season")
    settings = snapshot.inventory.settings
    settings.ozone_season = season or settings.ozone_season or site_pb2.OZONE_SEASON_MAY_SEP


def _percents(seasons: Seasons) -> dict[str, float]:
    return {field.name: value for field, value in seasons.ListFields()}


def _weight(season: ozone.Season, given: dict[str, float]) -> float:
    """No seasons at all means even operation. Seasons that the equation does not use may be blank."""
    total = sum(given.values())
    if not given:
        return 1.0
    is_enough = total < 100 and len(given) < _ALL_SEASONS and given.keys() >= season.days.keys()
    if ozone.is_whole_year(total) or is_enough:
        return ozone.weight(season, dict.fromkeys(season.days, 0.0) | given)
    return math.nan


class Rates:
    """Row i is the evaluation's emission i. NaN is unknown."""

    def __init__(self, evaluation: "Evaluation") -> None:
        self._evaluation, self._snapshot = evaluation, evaluation.snapshot
        self.season = ozone.SEASONS.get(self._snapshot.inventory.settings.ozone_season)
        self._sources_with_factors = {path.source_id for path in self._snapshot.records.paths if path.use_ozone}

    def _seasons(self, row: int) -> dict[str, float]:
        return _percents(self._snapshot.seasons_of(self._evaluation.emissions[row]))

    def _weight_of(self, row: int, season: ozone.Season) -> float:
        """A model's own months override the seasonal percents."""
        shares = self._evaluation.month_shares.get(row)
        if shares is None:
            return _weight(season, self._seasons(row))
        return ozone.weight_of_months(season, shares)

    def _factors(self, row: int) -> list[tuple[float, float]]:
        """Returns the fraction and the ozone factor at each point that an emission leaves by."""
        item = self._evaluation.items[row]
        setting = self._snapshot.catalog.settings.get(item.pollutant.pollutant_id)
        factor = setting.ozone_factor if setting is not None and setting.HasField("ozone_factor") else 1.0
        paths = (*self._snapshot.paths_of(item.source), *self._snapshot.paths_of(item.source, item.process))
        uses = {path.point_id: path.use_ozone for path in paths}
        return [(part, factor if uses.get(point) else 1.0) for point, part in self._evaluation.releases(row)]

    def _factor(self, row: int) -> float:
        emission = self._evaluation.emissions[row]
        if emission.source_id not in self._sources_with_factors:
            return 1.0
        if not emission.point_id and self._evaluation.route(row).problems:
            return math.nan
        return sum(fraction * factor for fraction, factor in self._factors(row))

    @cached_property
    def calculated(self) -> Floats:
        tons = self._evaluation.tons
        if self.season is None:
            return np.full(len(tons), math.nan)
        weights = np.array([self._weight_of(row, self.season) for row in range(len(tons))])
        factors = np.array([self._factor(row) for row in range(len(tons))])
        return np.where(tons == 0, 0.0, ozone.lb_per_day(tons, weights, factors))

    @cached_property
    def reported(self) -> Floats:
        """The reported rates that stand. Once there is a season, a stale one gives way to a calculated one.

        A zero does not, as a job may just have put it there. It waits for `CalculateOzone`.
        """
        rates = self._evaluation.column("ozone_lb_per_day")
        for row in np.flatnonzero(rates > 0).tolist() if self.season else ():
            if self._evaluation.emissions[row].ozone_stale and not math.isnan(self.calculated[row]):
                rates[row] = math.nan
        return rates

    def has_tons_in_season(self, row: int) -> bool:
        """Where no season is set, June to August is taken, as every season holds those months."""
        season = self.season or ozone.SEASONS[site_pb2.OZONE_SEASON_JUN_AUG]
        return bool(self._evaluation.tons[row] > 0 and self._weight_of(row, season) > 0)

    @cached_property
    def lb_per_day(self) -> Floats:
        """The reported rate, else the calculated one. What a submittal stored stands."""
        rates = self.reported
        if self._snapshot.is_submittal:
            rates = np.where(np.isnan(rates), self._evaluation.column("calculated_ozone_lb_per_day"), rates)
        return np.where(np.isnan(rates), self.calculated, rates)

    def fractions(self, row: int) -> list[float]:
        """Returns each release's share of an emission's rate."""
        if self._evaluation.emissions[row].source_id in self._sources_with_factors and (whole := self._factor(row)) > 0:
            return [fraction * factor / whole for fraction, factor in self._factors(row)]
        return [fraction for _, fraction in self._evaluation.releases(row)]

    def findings(self) -> Iterator[Finding]:
        """Yields what was assumed, and why rates are unknown."""
        evaluation, even = self._evaluation, 0
        for row in np.flatnonzero(np.isnan(self.reported) & (evaluation.tons != 0)).tolist() if self.season else ():
            given = self._seasons(row)
            if not math.isnan(self.calculated[row]):
                even += not given and row not in evaluation.month_shares
            elif self.season and math.isnan(_weight(self.season, given)):
                message = f"Its seasons total {show(sum(given.values()))}%, so its ozone season rate is unknown."
                yield error("OZONE_UNKNOWN", message, "Make them total 100.", resource=evaluation.name(row))
            else:
                yield from evaluation.findings.get(row, ())
        if even:
            message = f"Emissions with no seasons ({even:,}) were taken to be spread evenly over the year."
            fix = "Give the seasons of the site, the source or the process."
            yield warning("OZONE_EVEN_SEASONS", message, fix, resource=self._snapshot.name)

    def _weight_step(self, row: int, season: ozone.Season) -> TraceStep:
        step = TraceStep(label="Seasonal weight", value=self._weight_of(row, season))
        if (shares := self._evaluation.month_shares.get(row)) is not None:
            terms = " + ".join(show(shares[month - 1]) for month in season.months)
            step.expression = f"({terms}) × 365 ÷ {season.length}"
            step.note = f"{season.name}: those months' shares of the year by its model, against their days."
        elif given := self._seasons(row):
            terms = " + ".join(f"{days} × {show(given.get(field, 0))}" for field, days in season.days.items())
            step.expression = f"({terms}) ÷ ({season.length} × 25)"
            step.note = f"{season.name}: days × seasonal percent, against an even 25%."
        else:
            step.note = f"{season.name}: no seasons are given, so even."
        return step

    def trace(self, row: int) -> Trace | None:
        """Returns the steps behind an emission's rate, if it has one."""
        trace, rate, tons = Trace(), self.lb_per_day[row], self._evaluation.tons[row]
        if math.isnan(rate):
            return None
        if self.season is None or rate != self.calculated[row] or not tons or not math.isnan(self.reported[row]):
            origin = "As reported." if not math.isnan(self.reported[row]) else "As stored in the submittal."
            note = "There are no annual tons." if not tons and not rate else origin
            trace.steps.add(label="Ozone season rate", value=rate, unit="lb/day", note=note)
            return trace
        factor = self._factor(row)
        weight = self._weight_of(row, self.season)
        trace.steps.append(self._weight_step(row, self.season))
        if factor != 1:
            arithmetic = " + ".join(f"{show(fraction)} × {show(own)}" for fraction, own in self._factors(row))
            note = "Each point's share × the pollutant's ozone factor, where the path uses it."
            trace.steps.add(label="Ozone factor", expression=arithmetic, value=factor, note=note)
        arithmetic = f"{show(tons)} × 2,000 ÷ 365 × {show(weight)}" + (f" × {show(factor)}" if factor != 1 else "")
        trace.steps.add(label="Ozone season rate", expression=arithmetic, value=rate, unit="lb/day")
        return trace
