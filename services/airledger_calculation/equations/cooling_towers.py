"""What a wet cooling tower's water gives off: AP-42 section 13.4, and Reisman and Frisbie's particle sizes."""

from airledger_calculation.equations.constants import WATER_LB_PER_GAL


def dissolved_lb(million_gal: float, ppmw: float) -> float:
    """Returns the mass of something dissolved in water.

        lb = V x 8.34 x C

    V is the water in millions of gallons, and C the concentration in parts per million by weight.
    """
    return million_gal * WATER_LB_PER_GAL * ppmw


def droplet_um(particle_um: float, tds_ppmw: float, solids_g_per_cm3: float) -> float:
    """Returns the diameter of the droplet that dries to one particle of a given diameter, in µm.

        droplet = particle / (TDS / 10^6 / density)^(1/3)

    TDS is the dissolved solids in ppmw, which must be above zero, and density that of the dried solids.
    """
    return float(particle_um / (tds_ppmw / 1e6 / solids_g_per_cm3) ** (1 / 3))
