"""Ozone season daily rates from annual tons. The equation is airledger's own: see docs/methods/ozone.md."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from airledger_api.inventory.v1 import site_pb2
from airledger_core.units import LB_PER_TON

DAYS_PER_YEAR = 365


class Season(NamedTuple):
    name: str
    days: Mapping[str, int]
    """How many of its days fall in each season of the year, by the field of `Seasons`."""

    @property
    def length(self) -> int:
        return sum(self.days.values())


SEASONS = {
    site_pb2.OZONE_SEASON_JUN_AUG: Season("June to August", {"summer_pct": 92}),
    site_pb2.OZONE_SEASON_MAY_SEP: Season("May to September", {"spring_pct": 31, "summer_pct": 92, "fall_pct": 30}),
}


def is_whole_year(total_pct: float) -> bool:
    """Says whether seasonal percents total 100, within the half percent that EPA's CAERS allows."""
    return abs(total_pct - 100) <= 0.5 + 1e-9


def weight(season: Season, percents: Mapping[str, float]) -> float:
    """Returns the mean, over the season's days, of that day's seasonal percent / 25. Even operation gives 1."""
    return sum(days * percents[field] for field, days in season.days.items()) / (season.length * 25)


def lb_per_day(tons: Any, seasonal_weight: Any, ozone_factor: Any) -> Any:
    """Returns the daily rate, for numbers or arrays."""
    return tons * LB_PER_TON / DAYS_PER_YEAR * seasonal_weight * ozone_factor
