"""The hours in which a source operates, from its schedule. Annual tons are spread over these."""

from typing import NamedTuple

import numpy as np

from airledger_calculation.equations.arrays import Floats, Mask

FULL_YEAR_WEEKS = 52
MONTHS = {"winter_pct": (12, 1, 2), "spring_pct": (3, 4, 5), "summer_pct": (6, 7, 8), "fall_pct": (9, 10, 11)}
_WEEKDAY_OF_EPOCH = 3
"""numpy counts from 1 January 1970, a Thursday. Monday is 0."""


class Pattern(NamedTuple):
    """When a source may operate. The working week begins on Monday."""

    hours_per_day: float = 24
    days_per_week: float = 7
    day_start_hour: int = 8
    idle_months: tuple[int, ...] = ()


def operating_time(year: int, pattern: Pattern) -> Floats:
    """Returns, for each hour of a year, the fraction of it that the pattern covers: 0 to 1.

        shift length = hours per day x (days per week - weekday, held between 0 and 1)
        fraction     = shift length - hours since the shift began, held between 0 and 1

    So a part of an hour falls at the end of the shift, and a part of a day at the end of the week. A shift that passes
    midnight belongs to the day on which it began. An idle month has no hours.

    Args:
        year: 1900 to 2200.
        pattern: 0 to 24 hours a day, 0 to 7 days a week, and a start from hour 0 to 23.

    Source: airledger's own. A schedule says how many hours operate, and not which.
    """
    hours = np.arange(f"{year:04}", f"{year + 1:04}", dtype="datetime64[h]")
    start_hour = pattern.day_start_hour if pattern.hours_per_day < 24 else 0
    shift_day, hour_of_shift = np.divmod(hours.astype(np.int64) - start_hour, 24)
    weekday = (shift_day + _WEEKDAY_OF_EPOCH) % 7
    shift_hours = pattern.hours_per_day * np.clip(pattern.days_per_week - weekday, 0, 1)
    fraction: Floats = np.clip(shift_hours - hour_of_shift, 0, 1).astype(float)
    fraction[season_hours(year, pattern.idle_months)] = 0
    return fraction


def operating_hours(pattern: Pattern, covered_hours: float, weeks_per_year: float | None) -> float:
    """Returns the hours that a source operates in a year.

        hours = the lesser of the covered hours and hours per day x days per week x weeks per year

    Args:
        pattern: as for `operating_time`.
        covered_hours: the sum of `operating_time`.
        weeks_per_year: zero or more. With none, or with 52 or more, every covered hour counts.

    Source: airledger's own. The COMPASS-EI manual, section 6.3, divides annual emissions by these hours.
    """
    if weeks_per_year is None or weeks_per_year >= FULL_YEAR_WEEKS:
        return covered_hours
    return min(covered_hours, pattern.hours_per_day * pattern.days_per_week * weeks_per_year)


def season_hours(year: int, months: tuple[int, ...]) -> Mask:
    """Returns which hours of a year lie in some months, numbered from 1."""
    hours = np.arange(f"{year:04}", f"{year + 1:04}", dtype="datetime64[h]")
    month = hours.astype("datetime64[M]").astype(np.int64) % 12 + 1
    return np.isin(month, months)


def seasonal_rate(mean_lb_per_hr: float, season_pct: float, hours_pct: float) -> float:
    """Returns the rate while operating in one season, in pounds an hour.

        rate = mean rate x the season's percent of the operation / its percent of the operating hours

    Args:
        mean_lb_per_hr: annual pounds over the year's hours of operation.
        season_pct: 0 to 100.
        hours_pct: above 0, to 100.

    Source: airledger's own. It gives each season its percent of the annual tons.
    """
    return mean_lb_per_hr * season_pct / hours_pct
