"""NOx equations of 40 CFR Part 60, Subpart GG, and Part 75, Appendix F."""

import math

from airledger_calculation.equations.arrays import Floats, Number

AIR_O2_PCT = 20.9
O2_CAP_PCT = 19.0
"""May be used in place of any higher measured O2. 40 CFR 60.334(b)(3)."""
LB_PER_DSCF_PPM = 1.194e-7
"""The mass of NOx, as NO2, in a dry standard cubic foot that holds one ppm of it."""
# Dry F-factors in dscf/MMBtu, from Table 17 of the ECMPS Monitoring Plan Reporting Instructions.
GAS_FD = 8710.0
OIL_FD = 9190.0


def nitrogen_allowance_pct(nitrogen_pct: float) -> float:
    """Returns F, the allowance for fuel-bound nitrogen, in percent NOx by volume.

        N up to 0.015    F = 0
        N up to 0.1      F = 0.04 x N
        N up to 0.25     F = 0.004 + 0.0067 x (N - 0.1)
        N above 0.25     F = 0.005

    Args:
        nitrogen_pct: N, the fuel's bound nitrogen in percent by weight. 0 to 100.

    Source: 40 CFR 60.332(a)(4).
    """
    if nitrogen_pct <= 0.015:
        return 0.0
    if nitrogen_pct <= 0.1:
        return 0.04 * nitrogen_pct
    if nitrogen_pct <= 0.25:
        return 0.004 + 0.0067 * (nitrogen_pct - 0.1)
    return 0.005


def gg_limit_ppm(base_pct: float, heat_rate_kj_per_wh: float, allowance_pct: float) -> float:
    """Returns the Subpart GG standard, in dry ppm at 15% O2.

        limit = (base x 14.4 / Y + F) x 10,000

    Args:
        base_pct: 0.0075 under paragraph (a)(1), and 0.0150 under (a)(2).
        heat_rate_kj_per_wh: Y, the turbine's heat rate. Above 0, and at most 14.4.
        allowance_pct: F, from `nitrogen_allowance_pct`. 0 to 0.005.

    Source: 40 CFR 60.332(a)(1) and (2).
    """
    limit_pct = base_pct * 14.4 / heat_rate_kj_per_wh + allowance_pct
    return limit_pct * 10_000


def iso_factor(temperature_k: float, humidity_g_per_g: float, reference_mmhg: float, observed_mmhg: float) -> float:
    """Returns what a concentration is multiplied by to correct it to ISO standard day conditions.

        factor = (Pr / Po)^0.5 x e^(19 x (Ho - 0.00633)) x (288 / Ta)^1.53

    Args:
        temperature_k: Ta, the ambient temperature. Above 0.
        humidity_g_per_g: Ho, the ambient humidity in grams of water for each gram of air. Zero or more.
        reference_mmhg: Pr, the combustor's absolute inlet pressure at 101.3 kPa ambient. Above 0.
        observed_mmhg: Po, that pressure as observed. Above 0.

    Source: 40 CFR 60.335(b)(1).
    """
    for_pressure = math.sqrt(reference_mmhg / observed_mmhg)
    for_humidity = math.exp(19 * (humidity_g_per_g - 0.00633))
    for_temperature = math.pow(288 / temperature_k, 1.53)
    return for_pressure * for_humidity * for_temperature


def at_reference_o2(ppm: Number, o2_pct: Number, reference_o2_pct: float) -> Number:
    """Returns a dry concentration corrected to a reference O2, in ppm.

        corrected = ppm x (20.9 - reference) / (20.9 - O2)

    Args:
        ppm: the measured concentration, dry. Zero or more.
        o2_pct: the measured O2, dry. From 0 to under 20.9.
        reference_o2_pct: 15 for the federal turbine standards. From 0 to under 20.9.

    Source: the O2 term of Equation F-5 in 40 CFR Part 75, Appendix F, taken at both levels of O2.
    """
    return ppm * (AIR_O2_PCT - reference_o2_pct) / (AIR_O2_PCT - o2_pct)


def rate_from_o2(ppm: Floats, o2_pct: Floats, fd: float | Floats) -> Floats:
    """Returns the NOx emission rate, in lb/MMBtu.

        rate = 1.194E-7 x ppm x Fd x 20.9 / (20.9 - O2)

    Args:
        ppm: the measured concentration, dry. Zero or more.
        o2_pct: the measured O2, dry. From 0 to under 20.9.
        fd: the fuel's dry F-factor in dscf/MMBtu. Above 0.

    Source: 40 CFR Part 75, Appendix F, Equation F-5.
    """
    return LB_PER_DSCF_PPM * fd * at_reference_o2(ppm, o2_pct, 0)


def ppm_from_rate(lb_per_mmbtu: Floats, fd: float | Floats, reference_o2_pct: float) -> Floats:
    """Returns the dry concentration at a reference O2, in ppm.

        ppm = rate / (1.194E-7 x Fd x 20.9 / (20.9 - reference))

    Args:
        lb_per_mmbtu: the NOx emission rate. Zero or more.
        fd: the fuel's dry F-factor in dscf/MMBtu. Above 0.
        reference_o2_pct: from 0 to under 20.9.

    Source: 40 CFR Part 75, Appendix F, Equation F-5, solved for the concentration.
    """
    rate_of_one_ppm = LB_PER_DSCF_PPM * fd * at_reference_o2(1.0, reference_o2_pct, 0)
    return lb_per_mmbtu / rate_of_one_ppm
