"""Latitudes and longitudes in degrees, minutes and seconds, as agency forms give them."""

import re

FIELDS = {"latitude_deg": "29 43 12.7 N", "longitude_deg": "95 06 00.7 W"}
"""The fields that take them, each with an example."""
_HEMISPHERES = {"latitude_deg": "NS", "longitude_deg": "EW"}
_ANGLE = re.compile(r"(\d{1,3})[°º:\s-]+([0-5]?\d)['’′:\s-]+([0-5]?\d(?:[.,]\d+)?)[\"”″'\s]*([NSEW])", re.IGNORECASE)


def parse(text: str, field: str) -> float | None:
    """Returns decimal degrees, or None for any other text. The hemisphere is never assumed."""
    match = _ANGLE.fullmatch(text.strip())
    if not match or match[4].upper() not in _HEMISPHERES[field]:
        return None
    degrees = int(match[1]) + int(match[2]) / 60 + float(match[3].replace(",", ".")) / 3600
    return -degrees if match[4].upper() in "SW" else degrees
