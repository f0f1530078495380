"""Dust from handling materials: AP-42 section 13.2."""


def drop_lb_per_ton(multiplier: float, wind_mph: float, moisture_pct: float) -> float:
    """Returns the dust from one drop of a bulk material.

        E = k x 0.0032 x (U / 5)^1.3 / (M / 2)^1.4

    k is the particle size multiplier, U the mean wind speed in mph, and M the material's moisture in percent, which
    must be above zero. AP-42 section 13.2.4.
    """
    return float(multiplier * 0.0032 * (wind_mph / 5) ** 1.3 / (moisture_pct / 2) ** 1.4)
