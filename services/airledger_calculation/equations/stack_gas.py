"""Concentrations and flows in a stack, at 68 °F and 29.92 in Hg: EPA Method 19 (40 CFR Part 60, Appendix A-7).

Method 19 has an equation for each pairing of wet and dry readings. Each is one of the two here, with `dry` applied to
whichever readings are wet.
"""

from typing import NamedTuple

from airledger_calculation.equations import nox
from airledger_calculation.equations.constants import RANKINE_AT_0_F, SCF_PER_LB_MOLE_AT_68_F

STANDARD_RANKINE = 527.67
STANDARD_IN_HG = 29.92
LB_PER_SCF_PPM = {"NOX": nox.LB_PER_DSCF_PPM, "SO2": 1.660e-7}
"""Method 19's own constants, with NOx as NO2."""


class FFactors(NamedTuple):
    """The dry gas and the CO2 from burning a fuel with no excess air, in scf/MMBtu."""

    fd: float
    fc: float


# From Table 17 of the ECMPS Monitoring Plan Reporting Instructions.
F_FACTORS = {
    "natural gas": FFactors(nox.GAS_FD, 1040),
    "propane": FFactors(nox.GAS_FD, 1190),
    "butane": FFactors(nox.GAS_FD, 1250),
    "oil": FFactors(nox.OIL_FD, 1420),
}


def dry(wet_reading: float, moisture_pct: float) -> float:
    """Returns a concentration on a dry basis: wet / (1 - B). The moisture is by volume, and under 100."""
    return wet_reading / (1 - moisture_pct / 100)


def lb_per_scf(ppm: float, molecular_weight: float) -> float:
    """Returns the mass of an ideal gas in a standard cubic foot: ppm x molecular weight / (385.3 x 10^6)."""
    return ppm * molecular_weight / (SCF_PER_LB_MOLE_AT_68_F * 1e6)


def dscfm(acfm: float, temperature_f: float, pressure_in_hg: float, moisture_pct: float) -> float:
    """Returns the dry standard flow.

        dscfm = acfm x (527.67 / T) x (P / 29.92) x (1 - B)

    T is in °R, P is the absolute pressure, and B is the moisture's fraction by volume.
    """
    for_temperature = STANDARD_RANKINE / (temperature_f + RANKINE_AT_0_F)
    for_pressure = pressure_in_hg / STANDARD_IN_HG
    return acfm * for_temperature * for_pressure * (1 - moisture_pct / 100)


def rate_by_o2(lb_per_dscf: float, fd: float, dry_o2_pct: float) -> float:
    """Returns lb/MMBtu: C x Fd x 20.9 / (20.9 - O2). The O2 must be under 20.9."""
    return fd * nox.at_reference_o2(lb_per_dscf, dry_o2_pct, 0)


def rate_by_co2(concentration_lb_per_scf: float, fc: float, co2_pct: float) -> float:
    """Returns lb/MMBtu: C x Fc x 100 / CO2. Both readings are wet, or both dry. The CO2 must be above zero."""
    return concentration_lb_per_scf * fc * 100 / co2_pct


def fd_of(hydrogen: float, carbon: float, sulfur: float, nitrogen: float, oxygen: float, btu_per_lb: float) -> float:
    """Returns a fuel's Fd in dscf/MMBtu, from its weight percents and its gross calorific value.

    Fd = 10^6 x (3.64 H + 1.53 C + 0.57 S + 0.14 N - 0.46 O) / GCV
    """
    return 1e6 * (3.64 * hydrogen + 1.53 * carbon + 0.57 * sulfur + 0.14 * nitrogen - 0.46 * oxygen) / btu_per_lb


def fc_of(carbon: float, btu_per_lb: float) -> float:
    """Returns a fuel's Fc in scf/MMBtu, from its weight percent of carbon: 10^6 x 0.321 C / GCV."""
    return 1e6 * 0.321 * carbon / btu_per_lb
