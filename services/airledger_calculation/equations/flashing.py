"""The gas that is dissolved in oil at a separator: the Vasquez-Beggs correlation, as the API Compendium gives it."""

import math

_HEAVY_OIL_API = 30


def corrected_gravity(gas_gravity: float, api_gravity: float, temperature_f: float, psia: float) -> float:
    """Returns the gas's gravity at 100 psig: G_x = G (1 + 5.912E-05 x API x t x log10(P / 114.7))."""
    return gas_gravity * (1 + 5.912e-05 * api_gravity * temperature_f * math.log10(psia / 114.7))


def constants(api_gravity: float) -> tuple[float, float, float]:
    """Returns C1, C2 and C3."""
    return (0.0362, 1.0937, 25.724) if api_gravity <= _HEAVY_OIL_API else (0.0178, 1.187, 23.931)


def scf_per_bbl(corrected: float, api_gravity: float, temperature_f: float, psia: float) -> float:
    """Returns the gas-to-oil ratio: C1 G_x P^C2 exp(C3 x API / (t + 460)), at the separator's P and t."""
    first, second, third = constants(api_gravity)
    return float(first * corrected * psia**second * math.exp(third * api_gravity / (temperature_f + 460)))
