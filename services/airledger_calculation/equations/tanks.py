"""Losses from storage tanks: AP-42 section 7.1. Lengths are in feet, pressures in psia, and temperatures in °R.

The American Petroleum Institute developed these equations, and keeps their copyright. See docs/methods/tanks.md.
"""

import math

import numpy as np

from airledger_calculation.equations.arrays import Floats

FT3_PER_BBL = 5.614
FEW_TURNOVERS = 36
"""Up to this many a year, the vapor that is driven out is saturated."""


def circle_ft2(diameter: float) -> float:
    return math.pi / 4 * diameter**2


def cone_outage(diameter: float, slope: float) -> float:
    """Returns the height of shell that holds as much as a cone roof: H_RO = S_R (D / 2) / 3."""
    return slope * diameter / 2 / 3


def dome_height(diameter: float, radius: float) -> float:
    """Returns a dome's rise: H_R = R_R - sqrt(R_R^2 - (D / 2)^2). Its radius is at least the shell's."""
    return radius - math.sqrt(radius**2 - (diameter / 2) ** 2)


def dome_outage(diameter: float, rise: float) -> float:
    """Returns the height of shell that holds as much as a dome: H_RO = H_R (1/2 + (2 H_R / D)^2 / 6)."""
    return rise * (1 / 2 + (2 * rise / diameter) ** 2 / 6)


def expansion_factor(swing: Floats, surface: Floats, excess_psi: Floats, air_psia: Floats) -> Floats:
    """Returns the share of the vapor space that is breathed out in a day, from 0 to 1.

        K_E = dT_V / T_LA + (dP_V - dP_B) / (P_A - P_VA)

    `excess_psi` is the daily range of the vapor pressure less that of the vents, and `air_psia` is P_A - P_VA.
    """
    return np.minimum(1, np.maximum(0, swing / surface + excess_psi / air_psia))


def vented_saturation(vapor_psia: Floats, outage: float) -> Floats:
    """Returns how near to saturation the breathed vapor is: K_S = 1 / (1 + 0.053 P_VA H_VO)."""
    return 1 / (1 + 0.053 * outage * vapor_psia)


def turnover_factor(turnovers: float) -> float:
    """Returns K_N: 1 up to 36 turnovers a year, and then (180 + N) / (6 N)."""
    return 1.0 if turnovers <= FEW_TURNOVERS else (180 + turnovers) / (6 * turnovers)


def vent_setting_factor(
    k_n: float, operating_psig: float, vent_psig: float, atmosphere: Floats, vapor_psia: Floats
) -> Floats:
    """Returns the share of the working loss that a vent lets out, where it is set beyond 0.03 psig.

        K_B = ((P_I + P_A) / K_N - P_VA) / (P_BP + P_A - P_VA)

    It is 1 unless K_N (P_BP + P_A) / (P_I + P_A) is over 1, which is just where the expression is under 1.
    """
    return np.minimum(1, ((operating_psig + atmosphere) / k_n - vapor_psia) / (vent_psig + atmosphere - vapor_psia))


def pressure_function(vapor_psia: Floats, atmosphere: Floats) -> Floats:
    """Returns P* = (P_VA / P_A) / (1 + sqrt(1 - P_VA / P_A))^2, for a stock that does not boil."""
    ratio = vapor_psia / atmosphere
    root: Floats = np.sqrt(1 - ratio)
    return ratio / (1 + root) ** 2


def wind_loss_factor(still: float, windy: float, exponent: float, wind_mph: Floats) -> Floats:
    """Returns a rim seal's or a fitting's loss factor in the wind: K_a + K_b v^n."""
    return still + windy * wind_mph**exponent


def opening_factor(square_inches: float) -> float:
    """Returns K_Fa = 0.27 A^0.86, for an uncontrolled opening out of the wind whose well is at least a foot high."""
    return float(0.27 * square_inches**0.86)


def withdrawal_lb_per_bbl(clingage: float, lb_per_gal: float, diameter: float, columns_ft: float) -> float:
    """Returns what is left on the shell and the columns as a floating roof falls.

        L_W / Q = 0.943 C_S W_L / D x (1 + N_C F_C / D)

    The clingage is in barrels per 1,000 ft², and `columns_ft` is N_C F_C.
    """
    return 0.943 * clingage * lb_per_gal / diameter * (1 + columns_ft / diameter)
