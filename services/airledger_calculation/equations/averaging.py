"""Averages over a unit's operating hours, in order. NaN is an hour with no valid value, or with no average."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
# As in `rounding`, a computed value stands for its first 12 significant digits.
_NOISE = 1 + 1e-12


def _window_sums(values: NDArray[Any], size: int) -> NDArray[Any]:
    """Sums each whole window. Differences of a running total would lose digits over a long series."""
    count = max(len(values) - size + 1, 0)
    sums: NDArray[Any] = values[:count] + (values[1 : 1 + count] if size > 1 else 0)
    for shift in range(2, size):
        sums += values[shift : shift + count]
    return sums


def _means(totals: Floats, counts: NDArray[Any], enough: Any, length: int) -> Floats:
    """Divides, and puts the results at the end of `length` values."""
    means = np.full(length, np.nan)
    np.divide(totals, counts, out=means[length - len(totals) :], where=enough)
    return means


def rolling_operating(values: Floats, size: int, least_valid: int = 1) -> Floats:
    """From the `size`th hour on, the mean of the valid values among an hour and those before it. 60.334(j)(1)(iii)."""
    valid, known = values == values, values.copy()
    known[~valid] = 0
    counts = _window_sums(valid.view(np.uint8), size)
    return _means(_window_sums(known, size), counts, counts >= least_valid, len(values))


def rolling_valid(values: Floats, size: int) -> Floats:
    """At valid hours only, from the `size`th on, the mean of the last `size` valid values."""
    means, valid = np.full(len(values), np.nan), np.flatnonzero(values == values)
    means[valid[size - 1 :]] = _window_sums(values[valid], size) / size
    return means


def _runs(values: Floats, keys: NDArray[Any]) -> tuple[Floats, NDArray[Any], NDArray[Any]]:
    """Returns the sum and the count of valid values, and the count of all, in each run of one key."""
    starts, valid = np.flatnonzero(np.diff(keys, prepend=keys[:1] - 1)), values == values
    totals = np.add.reduceat(np.where(valid, values, 0), starts)
    return totals, np.add.reduceat(valid.astype(np.int64), starts), np.diff(starts, append=len(keys))


def block(values: Floats, hours: NDArray[Any], size: int) -> Floats:
    """The mean of the valid values in each block of clock hours from midnight, given to all of its hours."""
    totals, counts, lengths = _runs(values, hours // size)
    return np.repeat(_means(totals, counts, counts > 0, len(totals)), lengths)


def rolling_days(values: Floats, hours: NDArray[Any], days: int, least_valid_share: float) -> Floats:
    """The mean of the valid hours in an operating day and those before it, given to its hours. 60.4380(b)(1)."""
    totals, counts, lengths = _runs(values, hours // 24)
    valid = _window_sums(counts, days)
    enough = valid >= least_valid_share * _window_sums(lengths, days)
    return np.repeat(_means(_window_sums(totals, days), valid, enough, len(totals)), lengths)


def rounded(values: Any, places: int) -> Any:
    """Rounds values that are not negative, half up."""
    return np.floor(values * (10**places * _NOISE) + 0.5) / 10**places


def exceeds(averages: Floats, limits: Any, places: int) -> NDArray[np.bool_]:
    """Says where an average, rounded half up, is above its limit."""
    least_above = np.floor(limits * (10**places * _NOISE)) + 0.5
    above: NDArray[np.bool_] = averages >= least_above / (10**places * _NOISE)
    return above
