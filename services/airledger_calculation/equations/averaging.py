"""Averages over a turbine's operating hours, and the test against a limit.

`values` has an entry for each operating hour, in order and in any one unit, with NaN where the hour is not valid.
`clock` numbers the same hours from a midnight, in local standard time. Each average is in the unit of `values`, and is
NaN for an hour that has none. "The guide" is the User's Guide to EPA's Turbine Emissions Analysis Tool (2005).
"""

from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from airledger_calculation.equations.arrays import Floats, Integers, Mask

_Summed = TypeVar("_Summed", bound=np.number)
_NOISE = 1 + 1e-12  # as in `rounding`, a computed value stands for its first 12 significant digits


def _window_sums(values: NDArray[_Summed], size: int) -> NDArray[_Summed]:
    """Sums each run of `size` neighbours. Differences of a running total would lose digits over a long series."""
    count = max(len(values) - size + 1, 0)
    sums = values[:count].copy()
    for shift in range(1, size):
        np.add(sums, values[shift : shift + count], out=sums)
    return sums


def _means(totals: Floats, counts: Integers, has_enough: Mask, length: int) -> Floats:
    """Returns `length` values that end in totals / counts. Those before, and those without enough hours, are NaN."""
    means = np.empty(length)
    first = length - len(totals)
    means[:first] = np.nan
    divisors = counts.astype(np.float64)  # dividing with `where`, or by integers, takes twice as long
    divisors[~has_enough] = np.nan
    np.divide(totals, divisors, out=means[first:])
    return means


class _Periods(NamedTuple):
    """An entry for each clock period that has an operating hour."""

    totals: Floats
    valid_hours: Integers
    operating_hours: Integers


def _periods(values: Floats, clock: Integers, period_hours: int) -> _Periods:
    period = clock // period_hours
    starts = np.flatnonzero(np.diff(period, prepend=period[:1] - 1))
    is_valid = ~np.isnan(values)
    return _Periods(
        totals=np.add.reduceat(np.where(is_valid, values, 0), starts),
        valid_hours=np.add.reduceat(is_valid.astype(np.int64), starts),
        operating_hours=np.diff(starts, append=len(period)),
    )


def rolling_operating(values: Floats, size: int, least_valid: int = 1) -> Floats:
    """Returns the rolling average over operating hours, from the `size`th hour on.

        average = mean of the valid values in this operating hour and the size - 1 before it

    Args:
        size: the hours in the window, 1 to 255. The hour itself need not be valid.
        least_valid: the fewest valid hours that give an average, 1 to `size`.

    Source: 40 CFR 60.334(j)(1)(iii), with a size of 4. 60.4380(b)(1) needs three of the four to be valid.
    """
    is_valid = ~np.isnan(values)
    known = values.copy()
    known[~is_valid] = 0
    counts = _window_sums(is_valid.view(np.uint8), size)
    return _means(_window_sums(known, size), counts, counts >= least_valid, len(values))


def rolling_valid(values: Floats, size: int) -> Floats:
    """Returns the rolling average over valid hours, at each valid hour from the `size`th on.

        average = mean of the last `size` valid values

    Args:
        size: the valid hours in the window, 1 or more.

    Source: the guide, Table 5.
    """
    valid_rows = np.flatnonzero(~np.isnan(values))
    means = np.full(len(values), np.nan)
    means[valid_rows[size - 1 :]] = _window_sums(values[valid_rows], size) / size
    return means


def block(values: Floats, clock: Integers, size: int) -> Floats:
    """Returns the block average, which every operating hour of a block is given.

        average = mean of the valid values in the block

    Args:
        size: the clock hours in a block, counted from midnight. It divides 24.

    Source: the guide, Table 4.
    """
    blocks = _periods(values, clock, size)
    means = _means(blocks.totals, blocks.valid_hours, blocks.valid_hours > 0, len(blocks.totals))
    return np.repeat(means, blocks.operating_hours)


def rolling_days(values: Floats, clock: Integers, days: int, least_valid_share: float) -> Floats:
    """Returns the rolling average over operating days, which every operating hour of a day is given.

        average = mean of the valid values in this operating day and the days - 1 before it

    Args:
        days: the operating days in the window, 1 or more. Earlier days get no average.
        least_valid_share: the share of the window's operating hours that must be valid. Above 0, and at most 1.

    Source: 40 CFR 60.4380(b)(1), with 30 days and 75%.
    """
    daily = _periods(values, clock, 24)
    valid_hours = _window_sums(daily.valid_hours, days)
    has_enough = valid_hours >= least_valid_share * _window_sums(daily.operating_hours, days)
    means = _means(_window_sums(daily.totals, days), valid_hours, has_enough, len(daily.totals))
    return np.repeat(means, daily.operating_hours)


def rounded(values: float | Floats, places: int | Integers) -> Floats:
    """Rounds values of zero or more to `places` decimals, with halves going up.

        rounded = floor(value x 10^places + 0.5) / 10^places

    Source: airledger's one rounding rule, which `airledger_core.rounding` has for single numbers.
    """
    steps = np.floor(np.multiply(values, 10.0**places * _NOISE) + 0.5)
    result: Floats = steps / 10.0**places
    return result


def exceeds(averages: Floats, limits: float | Floats, places: int | Integers) -> Mask:
    """Says where an average, rounded half up to `places` decimals, is above its limit.

        rounded(average) > limit

    It finds the least average that would round to more than the limit, and so need not round every hour.

    Args:
        averages, limits: in the same unit, zero or more. Where either is NaN the answer is no.
        places: for all hours, or for each. -1 rounds to tens.

    Source: airledger's own rule. See "Excess" in docs/methods/turbines.md.
    """
    steps_per_unit = 10.0**places * _NOISE
    least_excess = (np.floor(limits * steps_per_unit) + 0.5) / steps_per_unit
    is_excess: Mask = averages >= least_excess
    return is_excess
