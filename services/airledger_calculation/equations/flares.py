"""The gas that a flare burns."""

from airledger_calculation.equations.constants import SCF_PER_LB_MOLE_AT_68_F

CONDENSING_BTU_PER_SCF = 49.3
"""The heat from condensing a standard cubic foot of water vapor at 68 °F: 1,054 Btu/lb x 18.015 / 385.3."""


def scf_per_lb_mole(standard_f: float) -> float:
    """Returns the volume of a pound-mole of ideal gas at 14.696 psia and a standard temperature in °F.

    V = 385.3 x (T + 459.67) / 527.67
    """
    return SCF_PER_LB_MOLE_AT_68_F * (standard_f + 459.67) / 527.67


def heat_mmbtu(scf: float, btu_per_scf: float) -> float:
    """Returns the heat in a volume of gas. The volume and the heating value must have one standard temperature."""
    return scf * btu_per_scf / 1e6
