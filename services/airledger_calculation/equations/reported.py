"""How far a reported total may be from its recomputed one."""

import numpy as np

from airledger_calculation.equations.arrays import Floats, Mask
from airledger_core.rounding import is_within_rounding

WARN_ABOVE = 0.01
ERROR_ABOVE = 0.05
_NOISE = 1 + 1e-9  # exactly 1% is not over 1%, whatever binary arithmetic makes of it


def differs_by_more_than(reported_tons: Floats, calculated_tons: Floats, tolerance: float) -> Mask:
    """Says where two figures are further apart than a share of the calculated one.

        |reported - calculated| > tolerance x calculated

    Args:
        reported_tons, calculated_tons: zero or more. Where either is unknown the answer is no.
        tolerance: a fraction, such as `WARN_ABOVE` or `ERROR_ABOVE`.

    Source: those two tolerances are the defaults of EPA's CAERS.
    """
    return np.abs(reported_tons - calculated_tons) > tolerance * calculated_tons * _NOISE


def differs_beyond_rounding(reported_tons: Floats, calculated_tons: Floats, last_place_tons: Floats) -> Mask:
    """Says where rounding the reported figure cannot account for the difference.

        |reported - calculated| > last place / 2

    Args:
        reported_tons, calculated_tons: zero or more. Where either is unknown the answer is no.
        last_place_tons: the last decimal place that the reported figure was written to: 0.01 for 1.40.

    Source: airledger's own rule.
    """
    is_known = ~np.isnan(reported_tons - calculated_tons)
    is_within: Mask = is_within_rounding(reported_tons, calculated_tons, last_place_tons)
    return is_known & ~is_within
