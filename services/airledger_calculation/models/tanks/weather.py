"""A tank's weather: one period from the row's annual means, or twelve from a station."""

import calendar
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from airledger_calculation.equations.arrays import Floats, Integers
from airledger_calculation.equations.constants import RANKINE_AT_0_F
from airledger_calculation.models.tanks import shell
from airledger_calculation.models.tanks.figures import Sheet
from airledger_core.findings import listed, quoted
from airledger_core.weather import stations
from airledger_core.weather.stations import Station

_OWN = ("t_min_f", "t_max_f", "insolation")
_LEAST_LIKELY_INSOLATION = 100


class Weather(NamedTuple):
    """Each has one figure for all periods, or one for each month."""

    air: Floats
    """The mean temperature T_AA, in °R."""
    air_range: Floats
    insolation: Floats
    atmosphere: Floats
    wind: Floats | None
    """None unless it was asked for."""


def _station(sheet: Sheet) -> Station:
    site = sheet.site
    name = sheet.record.station
    directory = site.remember(
        "weather", lambda: stations.Directory(stations.of_months(site.snapshot.records.weather_months))
    )
    found: Sequence[Station] = site.remember(("station", name), lambda: directory.find(name))
    if not found:
        fix = f"There is no station {quoted(name)}. Import its weather and then this table, or give the weather here."
        sheet.lacks("station", fix)
    if len(found) > 1:
        titles = listed([quoted(station.title) for station in found])
        sheet.refuse("station", f"{quoted(name)} could be several stations: {titles}.", "Give one of those names.")
    station = found[0]
    if gap := site.remember(("gap", name), station.gap):
        sheet.lacks("station", f"{gap} Import all twelve months.")
    own_state = site.snapshot.site.state.upper()
    if own_state and station.state_code not in ("", own_state):
        sheet.doubt("station", f"The station {station.title} is not in the site's state.", "Check that it is near.")
    shell.state(sheet, "Weather station", f"{station.title}. {station.origin}, by month.")
    return station


def _by_month(sheet: Sheet, station: Station, figure: str, months: Integers) -> Floats:
    """Returns a figure for some months, or a single one if it is the same all year."""

    def as_array() -> Floats:
        figures = np.array(station.figures[figure], float)
        return figures[:1] if (figures == figures[0]).all() and figure == "pressure_psia" else figures

    figures = sheet.site.remember(("weather", station.title, figure), as_array)
    return figures if len(figures) == 1 else figures[months]


def _own_or_stations(
    sheet: Sheet, station: Station | None, months: Integers, field: str, label: str, unit: str
) -> Floats:
    if station is None or sheet.has(field):
        return np.array([sheet.need(field, label, unit)])
    if field == stations.OPTIONAL_FIGURE and station.lacks(field):
        sheet.lacks(field, f"Give it in the row, or for every month of {station.title}.")
    return sheet.step(label, _by_month(sheet, station, field, months), unit)


def of(sheet: Sheet, months: Integers, *, with_wind: bool = False) -> Weather:
    """Returns the weather. `months` says which of a station's months each period takes, counting from 0."""
    station = None
    own = [field for field in _OWN if sheet.has(field)]
    if sheet.record.station:
        if own:
            sheet.refuse(own[0], "The row has both a station and its own weather.", "Give one of the two.")
        station = _station(sheet)
        low, high, insolation = (_by_month(sheet, station, figure, months) for figure in _OWN)
    elif not own:
        sheet.lacks("station", "Name a station, or give t_min_f, t_max_f, insolation and pressure_psia.")
    else:
        low = np.array([sheet.need("t_min_f", "Daily minimum temperature", "°F")])
        high = np.array([sheet.need("t_max_f", "Daily maximum temperature", "°F")])
        insolation = np.array([sheet.need("insolation", "Insolation I", "Btu/ft² day")])
    if (low > high).any():
        sheet.refuse(
            "station" if station else "t_min_f", "The minimum temperature is above the maximum.", "Correct it."
        )
    if insolation.max() < _LEAST_LIKELY_INSOLATION:
        sheet.doubt("insolation", "The insolation is very low.", "Give Btu/ft² a day: 1 kWh/m² is 317.")
    air = (high + low) / 2 + RANKINE_AT_0_F
    note = "From the daily maximum and minimum, in °F."
    sheet.step("Mean air temperature T_AA", air, "°R", "({} + {}) ÷ 2 + 459.67", high, low, note=note)
    atmosphere = _own_or_stations(sheet, station, months, "pressure_psia", "Atmospheric pressure P_A", "psia")
    wind = _own_or_stations(sheet, station, months, "wind_mph", "Wind speed v", "mph") if with_wind else None
    return Weather(air, high - low, insolation, atmosphere, wind)


def when(figures: Floats, period: int) -> str:
    """Returns words such as ` in July`, where the figures go by month."""
    return f" in {calendar.month_name[period + 1]}" if len(figures) > 1 else ""
