"""How finely an average is rounded before it is compared with its limit.

On request that is to the limit's own significant digits, by 40 CFR 60.13(h)(3).
"""

import numpy as np

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.equations.arrays import Integers
from airledger_calculation.turbines.hourly_limits import Limits
from airledger_calculation.turbines.plan import Test
from airledger_core import findings as wording
from airledger_core.rounding import significant, to_decimal

_LEAST_ASSUMED = 2
"""A limit of 2 may have been written 2.0, and rounding to one digit would then hide an excess."""
_MOST_ASSUMED = 4
"""A limit that an equation gave has no written form, and no end of digits."""


def _assumed_digits(limit: float) -> int:
    """Counts the digits of a limit's shortest form: 2 for 0.43, and 3 for 100."""
    written = f"{to_decimal(limit).normalize():f}".replace(".", "").lstrip("0")
    return min(max(len(written), _LEAST_ASSUMED), _MOST_ASSUMED)


def _digits(test: Test, limits: Limits, findings: list[Finding]) -> int | Integers:
    if test.digits:
        return test.digits
    distinct, positions = np.unique(np.nan_to_num(limits), return_inverse=True)
    digits = {limit: _assumed_digits(limit) for limit in distinct.tolist()}
    if assumed := [f"{significant(limit, 6)} to have {count}" for limit, count in digits.items() if limit]:
        message = f"The {test.name} limit's significant digits were not given. This takes {wording.listed(assumed)}."
        fix = f"If the limit is written otherwise, as 2.50 is with 3, give {test.name}_digits."
        findings.append(wording.warning("DIGITS_ASSUMED", message, fix, field=f"{test.name}_digits"))
    by_hour: Integers = np.array(list(digits.values()), np.int64)[positions]
    return by_hour


def places_of(test: Test, limits: Limits, held_to: Limits, findings: list[Finding]) -> int | Integers:
    """Returns the decimal places for each hour. `held_to` are the `limits` as blended over the averaging period."""
    if not test.rounds_to_limit:
        return test.places
    has_limit = np.greater(held_to, 0)
    magnitude = np.floor(np.log10(np.where(has_limit, held_to, 1)) + 1e-12).astype(np.int64)
    places: Integers = np.where(has_limit, _digits(test, limits, findings) - 1 - magnitude, test.places)
    return places
