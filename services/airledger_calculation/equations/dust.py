"""Dust from handling materials: AP-42 section 13.2."""


def drop_lb_per_ton(multiplier: float, wind_mph: float, moisture_pct: float) -> float:
    """Returns the dust from one drop of a bulk material.

        E = k x 0.0032 x (U / 5)^1.3 / (M / 2)^1.4

    k is the particle size multiplier, U the mean wind speed in mph, and M the material's moisture in percent, which
    must be above zero. AP-42 section 13.2.4.
    """
    return float(multiplier * 0.0032 * (wind_mph / 5) ** 1.3 / (moisture_pct / 2) ** 1.4)


def paved_lb_per_mile(multiplier: float, silt_g_per_m2: float, vehicle_tons: float) -> float:
    """Returns the dust from one vehicle mile on a dry paved road.

        E = k x sL^0.91 x W^1.02

    k is the particle size multiplier in lb/VMT, sL the silt loading, and W the mean weight of all the road's traffic.
    AP-42 section 13.2.1.
    """
    return float(multiplier * silt_g_per_m2**0.91 * vehicle_tons**1.02)


def unpaved_lb_per_mile(multiplier: float, silt_exponent: float, silt_pct: float, vehicle_tons: float) -> float:
    """Returns the dust from one vehicle mile on a dry unpaved industrial road.

        E = k x (s / 12)^a x (W / 3)^0.45

    k in lb/VMT and a depend on the particle size. s is the surface's silt in percent, and W the mean weight of all
    the road's traffic. AP-42 section 13.2.2.
    """
    return float(multiplier * (silt_pct / 12) ** silt_exponent * (vehicle_tons / 3) ** 0.45)


def paved_rain_factor(rain_days: float, days: float) -> float:
    """Returns 1 - P / 4N, for P days of at least 0.01 inch of rain in N. Unconfirmed: AP-42 section 13.2.1."""
    return 1 - rain_days / (4 * days)


def unpaved_rain_factor(rain_days: float, days: float) -> float:
    """Returns (N - P) / N, for P days of at least 0.01 inch of rain in N. Unconfirmed: AP-42 section 13.2.2."""
    return (days - rain_days) / days
