"""Checks on schedules, seasonal percentages and ozone season rates."""

import calendar
from collections.abc import Iterator

import numpy as np

from airledger_api.inventory.v1.site_pb2 import OZONE_SEASON_JUN_AUG, OZONE_SEASON_MAY_SEP
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.checks.registry import check
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.equations.ozone import SEASONS, is_whole_year
from airledger_core.findings import error, warning
from airledger_core.records.schema import AnyRecord
from airledger_core.rounding import significant
from airledger_core.units import LB_PER_TON

_WEEKS_PER_SEASON = 13
_LONG_SEASON_KNOWN_FROM = 2022
_ROUNDING_TONS = 0.00005
"""Half of the last place that Texas reports tons to."""


@check("SEASONS_SUM")
def seasons_total_100(evaluation: Evaluation) -> Iterator[Finding]:
    """The seasons of the site, a source, a process or an emission total neither 100 (within 0.5) nor zero."""
    snapshot, records = evaluation.snapshot, evaluation.snapshot.records
    holders: list[AnyRecord] = [*records.sources, *records.processes, *records.emissions]
    for owner, seasons in [
        (snapshot.inventory, snapshot.inventory.account.seasons),
        *((r, r.seasons) for r in holders),
    ]:
        total = seasons.winter_pct + seasons.spring_pct + seasons.summer_pct + seasons.fall_pct
        if total and not is_whole_year(total):
            message, fix = f"The four seasons total {significant(total)}%.", "Make them total 100."
            yield error("SEASONS_SUM", message, fix, resource=snapshot.name_of(owner), field="seasons")


@check("SEASONS_TOO_FEW", "SCHEDULE_RANGE")
def schedules_fit_the_year(evaluation: Evaluation) -> Iterator[Finding]:
    """Over 13, 26 or 39 weeks of operation fall in only 1, 2 or 3 seasons; or a schedule has more hours than the
    year, or over 52 weeks."""
    snapshot = evaluation.snapshot
    year_hours = 8784 if calendar.isleap(snapshot.inventory.year) else 8760
    equipment: list[AnyRecord] = [*snapshot.records.sources, *snapshot.records.processes]
    for owner, holder in [(snapshot.inventory, snapshot.inventory.account), *((r, r) for r in equipment)]:
        weeks, hours = holder.schedule.weeks_per_year, holder.schedule.hours_per_year
        active = sum(pct > 0 for _, pct in holder.seasons.ListFields())
        if 0 < active < 4 and weeks > _WEEKS_PER_SEASON * active:
            message = f"It operates for {significant(weeks)} weeks, in only {active} of the four seasons."
            fix = "Correct the weeks or the seasons."
            yield warning("SEASONS_TOO_FEW", message, fix, resource=snapshot.name_of(owner), field="seasons")
        if hours > year_hours or weeks > 52:
            message = f"Its schedule is longer than the year's {year_hours:,} hours or 52 weeks."
            yield warning("SCHEDULE_RANGE", message, "Shorten it.", resource=snapshot.name_of(owner), field="schedule")


@check("OZONE_ABOVE_ANNUAL")
def season_within_year(evaluation: Evaluation) -> Iterator[Finding]:
    """An ozone season daily rate, over the season's days, comes to over 1% more than the annual tons. Where no season
    is set, it is 153 days from 2022, as in Texas, and 92 days before."""
    is_recent = evaluation.snapshot.inventory.year >= _LONG_SEASON_KNOWN_FROM
    season = evaluation.ozone.season or SEASONS[OZONE_SEASON_MAY_SEP if is_recent else OZONE_SEASON_JUN_AUG]
    rates, tons = evaluation.ozone_lb_per_day, evaluation.tons
    in_season = rates * season.length / LB_PER_TON
    for row in np.flatnonzero(in_season > 1.01 * tons + _ROUNDING_TONS).tolist():
        message = (
            f"{significant(rates[row], 7)} lb/day for {season.length} days is {significant(in_season[row], 6)} tons, "
            f"which is more than the year's {significant(tons[row], 6)}."
        )
        fix = "Check that the rate is a daily mean in pounds, and check any ozone factor."
        yield warning("OZONE_ABOVE_ANNUAL", message, fix, resource=evaluation.name(row), field="ozone_lb_per_day")
