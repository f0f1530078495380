"""tools."""

from typing import Annotated

import typer

import airledger
from airledger_cli import app, output, views
from airledger_cli.app import ledger

tools = app.group("Calculate", "tools", "Stack diameter, time off line, UTM, list of checks.")


@tools.command()
def diameter(
    length: Annotated[float | None, typer.Option(metavar="FT", help="One side of a rectangular opening.")] = None,
    width: Annotated[float | None, typer.Option(metavar="FT", help="The other side.")] = None,
    area: Annotated[float | None, typer.Option(metavar="FT2", help="The area of any opening.")] = None,
    _json: app.Json = False,
) -> None:
    """The equivalent diameter of a stack that is not round."""
    result = ledger().equivalent_diameter(length, width, area_ft2=area)
    if not output.as_json(result):
        views.trace(result.trace)


@tools.command("off-line")
def off_line(
    hours: Annotated[list[float], typer.Argument(metavar="HOURS...", help="Each spell off line or malfunctioning.")],
    of: Annotated[float, typer.Option(metavar="HOURS", help="The device's normal hours in the year.")],
    _json: app.Json = False,
) -> None:
    """A control device's percent time off line."""
    result = ledger().off_line_time(*hours, operating_hours=of)
    if not output.as_json(result):
        views.trace(result.trace)


def _show(place: "airledger.types.Coordinates") -> None:
    if not output.as_json(place):
        output.say(f"Latitude {place.latitude_deg:.6f}, longitude {place.longitude_deg:.6f} (WGS 84)")
        output.say(f"UTM zone {place.utm_zone}, {place.utm_easting_m:.1f} m east, {place.utm_northing_m:.1f} m north")


@tools.command("to-utm", context_settings={"ignore_unknown_options": True})  # so that -95.4 is a number
def to_utm(
    latitude: Annotated[float, typer.Argument(metavar="LATITUDE", help="Decimal degrees north.")],
    longitude: Annotated[float, typer.Argument(metavar="LONGITUDE", help="Decimal degrees; west is negative.")],
    zone: Annotated[int | None, typer.Option(help="Use this neighboring zone.", min=1, max=60)] = None,
    _json: app.Json = False,
) -> None:
    """Latitude and longitude to UTM."""
    _show(ledger().to_utm(latitude, longitude, zone=zone))


@tools.command("from-utm")
def from_utm(
    zone: Annotated[int, typer.Argument(metavar="ZONE", help="The zone.", min=1, max=60)],
    easting: Annotated[float, typer.Argument(metavar="EASTING", help="Meters.")],
    northing: Annotated[float, typer.Argument(metavar="NORTHING", help="Meters.")],
    _json: app.Json = False,
) -> None:
    """UTM to latitude and longitude."""
    _show(ledger().from_utm(zone, easting, northing))


@tools.command()
def checks(_json: app.Json = False) -> None:
    """List every check."""
    found = ledger().checks()
    if not output.as_json({"checks": found}):
        for item in found:
            output.say(f"{', '.join(item.codes)}{f' ({item.state})' if item.state else ''}: {item.description}")
