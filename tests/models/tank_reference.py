"""The tank equations written out a second time, plainly and for one period, to hold the model against."""

from math import exp, log, pi, sqrt

TULSA = (51.1, 70.8, 1407, 14.36)
"""The daily minimum and maximum, the insolation and the atmospheric pressure."""


def gasoline(rvp):
    a = 15.64 - 1.854 * sqrt(3) - (0.8742 - 0.328 * sqrt(3)) * log(rvp)
    b = 8742 - 1042 * sqrt(3) - (1049 - 179.4 * sqrt(3)) * log(rvp)
    return lambda t: exp(a - b / t)


def crude(rvp):
    return lambda t: exp(12.82 - 0.9672 * log(rvp) - (7261 - 1216 * log(rvp)) / t)


def diesel(t):
    return exp(12.101 - 8907 / t)


def benzene(t):
    return 10 ** (6.906 - 1211 / ((t - 491.67) / 1.8 + 220.79)) / 760 * 14.696


def toluene(t):
    return 10 ** (7.017 - 1377.6 / ((t - 491.67) / 1.8 + 222.64)) / 760 * 14.696


def temperatures(weather, kind, r, roof, shell):
    """Returns T_LA, T_V and the vapor's daily range."""
    low, high, i, _ = weather
    air = (low + high) / 2 + 459.67
    bulk = air + 0.003 * shell * i
    if kind == "simplified":
        vapor = 0.7 * air + 0.3 * bulk + 0.009 * shell * i
        return 0.4 * air + 0.6 * bulk + 0.005 * shell * i, vapor, 0.7 * (high - low) + 0.02 * shell * i
    if kind == "insulated shell":
        vapor = 0.6 * air + 0.4 * bulk + 0.01 * roof * i
        return 0.3 * air + 0.7 * bulk + 0.005 * roof * i, vapor, 0.6 * (high - low) + 0.02 * roof * i
    sun = 0.021 * roof * i + 0.013 * r * shell * i
    surface = (0.5 - 0.8 / (4.4 * r + 3.8)) * air + (0.5 + 0.8 / (4.4 * r + 3.8)) * bulk + sun / (4.4 * r + 3.8)
    vapor = ((2.2 * r + 1.1) * air + 0.8 * bulk + sun) / (2.2 * r + 1.9)
    swing = (1 - 0.8 / (2.2 * r + 1.9)) * (high - low) + (0.042 * roof * i + 0.026 * r * shell * i) / (2.2 * r + 1.9)
    return surface, vapor, swing


def expansion(pressure, found, atmosphere, vents):
    surface, _, swing = found
    spread = pressure(surface + swing / 4) - pressure(surface - swing / 4)
    return min(1, max(0, swing / surface + (spread - vents) / (atmosphere - pressure(surface))))


def fixed(pressure, weight, found, atmosphere, diameter, outage, barrels, *, days=365, vents=0.06, factors=1.0):
    """Returns the standing and the working loss. `factors` is K_N K_P K_B."""
    psia = pressure(found[0])
    density = weight * psia / (10.731 * found[1])
    breathed = days * pi / 4 * diameter**2 * outage * density * expansion(pressure, found, atmosphere, vents)
    return breathed / (1 + 0.053 * psia * outage), 5.614 * barrels * factors * density


def floating_surface(weather, kind, r, roof, shell):
    low, high, i, _ = weather
    air = (low + high) / 2 + 459.67
    if kind == "pontoon":
        bulk = air + (0.71 * roof * i + 0.485 * r * shell * i) / (170 * r + 57)
        return 0.7 * air + 0.3 * bulk + 0.008 * roof * i
    if kind == "double_deck":
        bulk = air + (0.39 * roof * i + 0.485 * r * shell * i) / (170 * r + 45)
        return 0.3 * air + 0.7 * bulk + 0.009 * roof * i
    bulk = air + 0.003 * shell * i
    sun = 0.027 * roof * i + 0.017 * r * shell * i
    return ((2.86 * r + 1.43) * air + (3.52 * r + 3.79) * bulk + sun) / (6.38 * r + 5.22)


def p_star(psia, atmosphere):
    return psia / atmosphere / (1 + sqrt(1 - psia / atmosphere)) ** 2
