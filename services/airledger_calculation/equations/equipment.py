"""Small equations for filling in equipment records."""

import math
from collections.abc import Sequence

AREA_TO_DIAMETER_SQUARED = 1.27
"""4 / pi, rounded as the COMPASS-EI manual (section 3.6) gives it for Texas's stack data."""
UTM_LATITUDES_DEG = (0, 84)
"""UTM's northern hemisphere, which is all that a stored place can name."""


def equivalent_diameter_ft(area_ft2: float) -> float:
    """Returns the diameter to report for a stack that is not round."""
    return math.sqrt(AREA_TO_DIAMETER_SQUARED * area_ft2)


def off_line_pct(off_line_hours: Sequence[float], operating_hours: float) -> float:
    """Returns hours off line or malfunctioning, as a percent of normal hours. COMPASS-EI manual, section 3.11."""
    return math.fsum(off_line_hours) / operating_hours * 100


def to_utm(latitude_deg: float, longitude_deg: float, zone: int | None = None) -> tuple[int, float, float]:
    """Returns the zone, easting and northing in meters, on WGS 84. Raises ValueError outside UTM's range."""
    import utm

    easting, northing, found, _ = utm.from_latlon(latitude_deg, longitude_deg, force_zone_number=zone)
    return int(found), float(easting), float(northing)


def from_utm(zone: int, easting_m: float, northing_m: float) -> tuple[float, float]:
    """Returns the latitude and longitude of a northern place, on WGS 84. Raises ValueError outside UTM's range."""
    import utm

    latitude, longitude = utm.to_latlon(easting_m, northing_m, zone, northern=True)
    return float(latitude), float(longitude)
