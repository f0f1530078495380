"""Ozone season daily rates from annual tons."""

from collections.abc import Mapping
from typing import NamedTuple

from airledger_api.inventory.v1 import site_pb2
from airledger_calculation.equations.arrays import Floats, Number
from airledger_core.units import LB_PER_TON

DAYS_PER_YEAR = 365
EVEN_SEASON_PCT = 25


class Season(NamedTuple):
    name: str
    days: Mapping[str, int]
    """How many of its days fall in each season of the year, by the field of `Seasons`."""
    months: tuple[int, ...]

    @property
    def length(self) -> int:
        return sum(self.days.values())


SEASONS = {
    site_pb2.OZONE_SEASON_JUN_AUG: Season("June to August", {"summer_pct": 92}, (6, 7, 8)),
    site_pb2.OZONE_SEASON_MAY_SEP: Season(
        "May to September", {"spring_pct": 31, "summer_pct": 92, "fall_pct": 30}, (5, 6, 7, 8, 9)
    ),
}


def is_whole_year(total_pct: float) -> bool:
    """Says whether seasonal percents total 100, within the half percent that EPA's CAERS allows."""
    return abs(total_pct - 100) <= 0.5 + 1e-9


def weight(season: Season, percents: Mapping[str, float]) -> float:
    """Returns W, how busy an ozone season day is beside an average one. Even operation gives 1, and the most is 4.

        W = sum of (days x seasonal percent) / (the ozone season's days x 25)

    Args:
        season: the ozone season.
        percents: the share of the year's operation in each season that it touches. 0 to 100.

    Source: airledger's own, as TCEQ's formula was not available. See docs/methods/ozone.md.
    """
    percent_days = sum(days * percents[field] for field, days in season.days.items())
    return percent_days / (season.length * EVEN_SEASON_PCT)


def weight_of_months(season: Season, shares: Floats) -> float:
    """Returns W from each month's share of the year.

        W = sum of the season's months' shares x 365 / the ozone season's days

    Args:
        season: the ozone season.
        shares: twelve fractions that total 1.

    Source: airledger's own. The rate is then the season's pounds divided by its days.
    """
    return float(sum(shares[month - 1] for month in season.months)) * DAYS_PER_YEAR / season.length


def lb_per_day(tons: Number, seasonal_weight: Number, ozone_factor: Number) -> Number:
    """Returns the ozone season rate, in pounds a day.

        rate = tons x 2,000 / 365 x W x ozone factor

    Args:
        tons: routine annual tons. Zero or more. A leap year also divides by 365.
        seasonal_weight: W, from `weight`.
        ozone_factor: how much more the pollutant is emitted in warm weather. Zero or more, and usually 1.

    Source: airledger's own, as TCEQ's formula was not available. See docs/methods/ozone.md.
    """
    return tons * LB_PER_TON / DAYS_PER_YEAR * seasonal_weight * ozone_factor
