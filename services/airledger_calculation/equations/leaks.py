"""Leaks from valves, pumps and other components: EPA's protocol, EPA-453/R-95-017."""

from collections.abc import Sequence
from itertools import pairwise


def correlation_kg_per_hr(a: float, b: float, ppmv: float) -> float:
    """Returns one component's leak of total organic compounds.

        E = a x C^b

    C is one reading in ppmv, above zero and within the instrument's range. The curve is not straight, so an average of
    readings gives a wrong answer.
    """
    return float(a * ppmv**b)


def shares_of_year(days: Sequence[float], year_days: float) -> list[float]:
    """Returns the share of a year that each of a component's readings stands for. They total 1.

    `days` are the readings' times in order, counted from the year's start, and may lie outside the year. A reading
    holds from midway after the one before it to midway before the next. The first and last reach the year's ends.
    """
    midpoints = [min(max((before + after) / 2, 0), year_days) for before, after in pairwise(days)]
    return [(end - start) / year_days for start, end in pairwise([0, *midpoints, year_days])]


def with_methane(toc_fraction: float, methane_fraction: float) -> float:
    """Returns what a factor that leaves methane out is multiplied by, to cover all organic compounds.

        ratio = TOC / (TOC - methane)

    Both are weight fractions of the stream, and methane must be the smaller.
    """
    return toc_fraction / (toc_fraction - methane_fraction)
