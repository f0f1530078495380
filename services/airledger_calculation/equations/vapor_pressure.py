"""The vapor pressure of stored liquids: AP-42 section 7.1. Pressures are in psia, and temperatures in °R."""

import math

import numpy as np

from airledger_calculation.equations.arrays import Floats

GAS_CONSTANT = 10.731
"""In psia ft³ per lb-mole and °R."""


def petroleum_psia(a: float, b: float, rankine: Floats) -> Floats:
    """Returns a petroleum stock's true vapor pressure: P = exp(A - B / T)."""
    return np.exp(a - b / rankine)


def crude_constants(rvp: float) -> tuple[float, float]:
    """Returns A and B for a crude oil whose Reid vapor pressure is from 2 to 15 psi."""
    return 12.82 - 0.9672 * math.log(rvp), 7261 - 1216 * math.log(rvp)


def refined_constants(rvp: float, slope: float) -> tuple[float, float]:
    """Returns A and B for a refined stock whose Reid vapor pressure is from 1 to 20 psi.

    The slope is that of its distillation curve at 10% evaporated, in °F per percent.
    """
    root = math.sqrt(slope)
    a = 15.64 - 1.854 * root - (0.8742 - 0.3280 * root) * math.log(rvp)
    b = 8742 - 1042 * root - (1049 - 179.4 * root) * math.log(rvp)
    return a, b


def antoine_psia(a: float, b: float, c: float, rankine: Floats) -> Floats:
    """Returns a chemical's vapor pressure: log10 P = A - B / (t + C), where the constants are for mm Hg and °C."""
    celsius = rankine / 1.8 - 273.15
    mm_hg: Floats = 10 ** (a - b / (celsius + c))
    return mm_hg * (14.696 / 760)


def vapor_lb_per_ft3(molecular_weight: float | Floats, psia: Floats, vapor_rankine: Floats) -> Floats:
    """Returns the density of a stock's saturated vapor: W_V = M_V P_VA / (R T_V)."""
    return molecular_weight * psia / (GAS_CONSTANT * vapor_rankine)
