"""NOx equations of 40 CFR Part 60, Subpart GG, and Part 75, Appendix F. They take numbers or arrays."""

import math
from typing import Any

AIR_O2_PCT = 20.9
O2_CAP_PCT = 19.0
LB_PER_DSCF_PPM = 1.194e-7
GAS_FD, OIL_FD = 8710.0, 9190.0
"""Dry F-factors in dscf/MMBtu, from Table 17 of the ECMPS Monitoring Plan Reporting Instructions."""


def nitrogen_allowance_pct(nitrogen_pct: float) -> float:
    """F, in percent NOx by volume, for fuel-bound nitrogen in percent by weight. 60.332(a)(4)."""
    if nitrogen_pct <= 0.015:
        return 0.0
    if nitrogen_pct <= 0.1:
        return 0.04 * nitrogen_pct
    return 0.004 + 0.0067 * (nitrogen_pct - 0.1) if nitrogen_pct <= 0.25 else 0.005


def gg_limit_ppm(base_pct: float, heat_rate_kj_per_wh: float, allowance_pct: float) -> float:
    """The standard at 15% O2, dry. `base_pct` is 0.0075 in 60.332(a)(1) and 0.0150 in (a)(2)."""
    return (base_pct * 14.4 / heat_rate_kj_per_wh + allowance_pct) * 10_000


def iso_factor(temperature_k: float, humidity_g_per_g: float, reference_mmhg: float, observed_mmhg: float) -> float:
    """The correction to ISO standard day conditions. 60.335(b)(1)."""
    pressure = math.sqrt(reference_mmhg / observed_mmhg)
    return pressure * math.exp(19 * (humidity_g_per_g - 0.00633)) * math.pow(288 / temperature_k, 1.53)


def at_reference_o2(ppm: Any, o2_pct: Any, reference_o2_pct: float) -> Any:
    """Dry ppm corrected to a reference O2. Measured O2 must be under 20.9%."""
    return ppm * (AIR_O2_PCT - reference_o2_pct) / (AIR_O2_PCT - o2_pct)


def rate_from_o2(ppm: Any, o2_pct: Any, fd: Any) -> Any:
    """lb/MMBtu from dry ppm and O2. Equation F-5."""
    return LB_PER_DSCF_PPM * fd * at_reference_o2(ppm, o2_pct, 0)


def ppm_from_rate(lb_per_mmbtu: Any, fd: Any, reference_o2_pct: float) -> Any:
    """Dry ppm at a reference O2. Equation F-5, solved for the concentration."""
    return lb_per_mmbtu / rate_from_o2(1.0, reference_o2_pct, fd)
