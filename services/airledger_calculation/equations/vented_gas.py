"""Natural gas that equipment vents: 40 CFR 98.233. Standard conditions are 60 °F and 14.7 psia."""

STANDARD_PSIA = 14.7
STANDARD_RANKINE = 519.67


def blowdown_scf(
    volume_ft3: float, psia: float, rankine: float, compressibility: float, remaining_volumes: float
) -> float:
    """Returns the gas that one blowdown vents.

        scf = V x (519.67 x P / (T x 14.7 x Z) - C)

    Args:
        volume_ft3: V, the physical volume between the isolation valves.
        psia: P, the absolute pressure before venting. For a partial blowdown, the fall in pressure.
        rankine: T, the gas's absolute temperature. Above 0.
        compressibility: Z. Above 0.
        remaining_volumes: C. It is 1, or 0 if the equipment is purged or the blowdown is partial.

    Source: 40 CFR 98.233(i). The arrangement is unconfirmed.
    """
    return volume_ft3 * (STANDARD_RANKINE * psia / (rankine * STANDARD_PSIA * compressibility) - remaining_volumes)


def surveyed_devices_scf(
    device_hours: float, malfunction_hours: float, working_scf_per_hr: float, malfunctioning_scf_per_hr: float
) -> float:
    """Returns the gas that surveyed intermittent devices vent.

        scf = malfunction hours x malfunctioning rate + (device hours - malfunction hours) x working rate

    Both kinds of hours are those of all the devices, added up. Source: 40 CFR 98.233(a)(3). The arrangement is
    unconfirmed.
    """
    return malfunction_hours * malfunctioning_scf_per_hr + (device_hours - malfunction_hours) * working_scf_per_hr


def unmeasured_compressors_scf(
    scf_per_year: float, compressor_years: float, mole_fraction: float, factor_mole_fraction: float
) -> float:
    """Returns the methane or the carbon dioxide from compressors whose seals were not measured.

        scf = factor x compressor-years x the site's mole fraction / the factor's mole fraction

    A compressor-year is one compressor's operating hours over the hours in the year. Source: 40 CFR 98.233(o)(10) and
    (p)(10). The arrangement is unconfirmed.
    """
    return scf_per_year * compressor_years * mole_fraction / factor_mole_fraction
