"""The temperatures in a storage tank: AP-42 section 7.1. All are in °R.

Each is a weighted sum, so each function returns the weights. `ratio` is the shell's height over its diameter, and
`roof` and `shell` are solar absorptances.
"""

from typing import NamedTuple

from airledger_calculation.equations.arrays import Floats


class Blend(NamedTuple):
    """T = air x T_AA + (1 - air) x T_B + sun x I, of the mean air, the bulk liquid and the daily insolation."""

    air: float
    sun: float

    def at(self, air_rankine: Floats, bulk_rankine: Floats, insolation: Floats) -> Floats:
        return self.air * air_rankine + (1 - self.air) * bulk_rankine + self.sun * insolation


class Swing(NamedTuple):
    """The vapor's daily range: dT_V = air x dT_A + sun x I, of the air's daily range and the daily insolation."""

    air: float
    sun: float

    def at(self, air_range: Floats, insolation: Floats) -> Floats:
        return self.air * air_range + self.sun * insolation


class VaporSpace(NamedTuple):
    surface: Blend
    vapor: Blend
    swing: Swing


def bulk_warming(shell: float) -> float:
    """Returns the weight of the sun in T_B = T_AA + 0.003 x shell x I, under a fixed roof or a dome."""
    return 0.003 * shell


def pontoon_bulk_warming(ratio: float, roof: float, shell: float) -> float:
    """Returns the weight of the sun in T_B under a pontoon roof."""
    return (0.71 * roof + 0.485 * ratio * shell) / (170 * ratio + 57)


def double_deck_bulk_warming(ratio: float, roof: float, shell: float) -> float:
    """Returns the weight of the sun in T_B under a double-deck roof."""
    return (0.39 * roof + 0.485 * ratio * shell) / (170 * ratio + 45)


def uninsulated(ratio: float, roof: float, shell: float) -> VaporSpace:
    """Returns the weights for a vertical fixed-roof tank with no insulation."""
    sun = 0.021 * roof + 0.013 * ratio * shell
    divisor = 2.2 * ratio + 1.9
    return VaporSpace(
        surface=Blend(0.5 - 0.8 / (2 * divisor), sun / (2 * divisor)),
        vapor=Blend((2.2 * ratio + 1.1) / divisor, sun / divisor),
        swing=Swing(1 - 0.8 / divisor, 2 * sun / divisor),
    )


def simplified(absorptance: float) -> VaporSpace:
    """Returns the weights that AP-42's example of a horizontal tank uses."""
    return VaporSpace(Blend(0.4, 0.005 * absorptance), Blend(0.7, 0.009 * absorptance), Swing(0.7, 0.02 * absorptance))


def insulated_shell(roof: float) -> VaporSpace:
    """Returns the weights for a fixed-roof tank whose shell is insulated, and whose roof is not."""
    return VaporSpace(Blend(0.3, 0.005 * roof), Blend(0.6, 0.01 * roof), Swing(0.6, 0.02 * roof))


def covered_deck_surface(ratio: float, roof: float, shell: float) -> Blend:
    """Returns the weights of T_LA under an internal floating roof, or an external one with a dome."""
    divisor = 6.38 * ratio + 5.22
    return Blend((2.86 * ratio + 1.43) / divisor, (0.027 * roof + 0.017 * ratio * shell) / divisor)


def pontoon_surface(roof: float) -> Blend:
    """Returns the weights of T_LA under a pontoon roof."""
    return Blend(0.7, 0.008 * roof)


def double_deck_surface(roof: float) -> Blend:
    """Returns the weights of T_LA under a double-deck roof."""
    return Blend(0.3, 0.009 * roof)
