"""Small equations for filling in equipment records."""

import math
from collections.abc import Sequence

AREA_TO_DIAMETER_SQUARED = 1.27
"""4 / pi, rounded as it is for Texas's stack data."""
UTM_LATITUDES_DEG = (0, 84)
"""UTM's northern hemisphere, which is all that a stored place can name."""


def equivalent_diameter_ft(area_ft2: float) -> float:
    """Returns the diameter to report for a stack that is not round, in feet.

        diameter = square root of (1.27 x area)

    Args:
        area_ft2: the area of the opening. Above 0.

    Source: the COMPASS-EI manual, section 3.6.
    """
    return math.sqrt(AREA_TO_DIAMETER_SQUARED * area_ft2)


def off_line_pct(off_line_hours: Sequence[float], operating_hours: float) -> float:
    """Returns a control device's time off line, in percent.

        off line = sum of the hours off line or malfunctioning / operating hours x 100

    Args:
        off_line_hours: each spell or cause. Zero or more, and together no more than the operating hours.
        operating_hours: the hours in which it would normally run. Above 0.

    Source: the COMPASS-EI manual, section 3.11.
    """
    return math.fsum(off_line_hours) / operating_hours * 100


def to_utm(latitude_deg: float, longitude_deg: float, zone: int | None = None) -> tuple[int, float, float]:
    """Returns a place's UTM zone, and its easting and northing in meters.

    Args:
        latitude_deg: 0 to 84. Outside UTM's range it raises ValueError.
        longitude_deg: -180 to 180, with west negative.
        zone: 1 to 60, to use in place of the place's own.

    Source: the transverse Mercator projection on WGS 84, as the `utm` package works it out.
    """
    import utm

    easting, northing, found_zone, _ = utm.from_latlon(latitude_deg, longitude_deg, force_zone_number=zone)
    return int(found_zone), float(easting), float(northing)


def from_utm(zone: int, easting_m: float, northing_m: float) -> tuple[float, float]:
    """Returns the latitude and longitude of a northern place, in degrees.

    Args:
        zone: 1 to 60.
        easting_m: 100,000 to under 1,000,000. Outside UTM's range it raises ValueError.
        northing_m: 0 to 10,000,000.

    Source: as `to_utm`.
    """
    import utm

    latitude, longitude = utm.to_latlon(easting_m, northing_m, zone, northern=True)
    return float(latitude), float(longitude)
