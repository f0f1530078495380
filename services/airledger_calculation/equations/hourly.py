"""Hourly rates from annual tons and a schedule. COMPASS-EI manual, section 6.3."""

from typing import NamedTuple

import numpy as np

from airledger_calculation.equations.lines import Floats

FULL_YEAR_WEEKS = 52
MONTHS = {"winter_pct": (12, 1, 2), "spring_pct": (3, 4, 5), "summer_pct": (6, 7, 8), "fall_pct": (9, 10, 11)}


class Pattern(NamedTuple):
    """When a source may operate. The working week begins on Monday."""

    hours_per_day: float = 24
    days_per_week: float = 7
    day_start_hour: int = 8
    idle_months: tuple[int, ...] = ()


def operating_time(year: int, pattern: Pattern) -> Floats:
    """Returns the fraction of each hour of a year that the pattern covers.

    A part of an hour or of a day falls at the end of the shift or of the week. A shift that passes midnight
    belongs to the day on which it began.
    """
    hours = np.arange(f"{year:04}", f"{year + 1:04}", dtype="datetime64[h]")
    since_start = hours.astype(np.int64) - (pattern.day_start_hour if pattern.hours_per_day < 24 else 0)
    weekday = (since_start // 24 + 3) % 7  # 1 January 1970 was a Thursday
    shift_hours = pattern.hours_per_day * np.clip(pattern.days_per_week - weekday, 0, 1)
    months = hours.astype("datetime64[M]").astype(np.int64) % 12 + 1
    time: Floats = np.clip(shift_hours - since_start % 24, 0, 1) * ~np.isin(months, list(pattern.idle_months))
    return time.astype(float)


def operating_hours(pattern: Pattern, covered: float, weeks_per_year: float | None) -> float:
    """Returns the year's hours: all that the pattern `covered`, or fewer if only some weeks are worked."""
    if weeks_per_year is None or weeks_per_year >= FULL_YEAR_WEEKS:
        return covered
    return min(covered, pattern.hours_per_day * pattern.days_per_week * weeks_per_year)
