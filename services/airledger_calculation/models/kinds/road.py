"""Dust from traffic on paved roads and unpaved industrial roads."""

import math
from collections.abc import Iterator

from airledger_api.inventory.v1.road_model_pb2 import RoadModel
from airledger_calculation.equations import dust
from airledger_calculation.models import entries
from airledger_calculation.models.registry import Model
from airledger_calculation.models.worksheet import Worksheet
from airledger_core.rounding import significant as show

Sheet = Worksheet[RoadModel]
_PAVED = "AP-42 13.2.1."
_UNPAVED = "AP-42 13.2.2."
_SIZES = {"PM": "total PM", "PM10": "PM10", "PM25": "PM2.5"}
_PAVED_MULTIPLIERS = {"PM10": 0.0022, "PM25": 0.00054}
_UNPAVED_MULTIPLIERS = {"PM10": 1.5, "PM25": 0.15}
_UNPAVED_SILT_EXPONENT = 0.9


def _miles(sheet: Sheet) -> float:
    if not (sheet.has("trips") and sheet.has("trip_miles")):
        if not sheet.has_throughput:
            field = "trip_miles" if sheet.has("trips") else "throughput"
            sheet.lacks(field, "Give the vehicle miles, or trips and trip_miles (there and back).")
        return sheet.throughput("mile", "Vehicle miles")
    trips = sheet.need("trips", "Trips")
    length = sheet.need("trip_miles", "Length of a trip", "mile")
    miles = trips * length
    if entries.throughput_is_in(sheet, "mile"):
        stated = sheet.throughput("mile", "Vehicle miles")
        if not math.isclose(stated, miles, rel_tol=entries.AGREEMENT):
            message = f"The trips come to {show(miles)} miles, and the throughput is {show(stated)}."
            sheet.refuse("trips", message, "Correct one, or give only one. A trip is there and back.")
        return stated
    sheet.activity = (miles, "mile")
    return sheet.step("Vehicle miles", miles, "mile", "{} × {}", trips, length)


def _rain_factor(sheet: Sheet) -> float:
    label = "Rain correction"
    if sheet.has("rain_factor") or not sheet.has("rain_days"):
        return sheet.take("rain_factor", label, "", 1, "no credit for rain.")
    wet = sheet.need("rain_days", "Days of rain")
    days = float(sheet.month_days.sum())
    if wet > days:
        sheet.refuse("rain_days", f"The year has only {show(days)} days.", "Correct it.")
    sheet.flag_unconfirmed("rain_factor", "the correction for rain")
    if sheet.record.surface == "paved":
        factor = dust.paved_rain_factor(wet, days)
        return sheet.step(label, factor, "", "1 - {} ÷ (4 × {})", wet, days, note=f"Unconfirmed: {_PAVED}")
    factor = dust.unpaved_rain_factor(wet, days)
    return sheet.step(label, factor, "", "({} - {}) ÷ {}", days, wet, days, note=f"Unconfirmed: {_UNPAVED}")


def _multiplier(sheet: Sheet, size: str, confirmed: dict[str, float], for_total: float, origin: str) -> float:
    label = f"Multiplier k for {_SIZES[size]}"
    if size in confirmed:
        return sheet.step(label, confirmed[size], "lb/mile", note=origin)
    return sheet.take("pm_multiplier", label, "lb/mile", for_total, origin, unconfirmed=True)


def _paved_factors(sheet: Sheet, tons: float) -> Iterator[tuple[str, float]]:
    silt = sheet.need("silt_g_per_m2", "Silt loading", "g/m²")
    sheet.check_range("silt_g_per_m2", silt, 0.03, 400, "g/m² (unconfirmed)")
    sheet.check_range("vehicle_tons", tons, 2, 42, "tons (unconfirmed)")
    for size, name in _SIZES.items():
        multiplier = _multiplier(sheet, size, _PAVED_MULTIPLIERS, 0.011, _PAVED)
        factor = dust.paved_lb_per_mile(multiplier, silt, tons)
        form = "{} × {}^0.91 × {}^1.02"
        yield size, sheet.step(f"Factor for {name}", factor, "lb/mile", form, multiplier, silt, tons)


def _unpaved_factors(sheet: Sheet, tons: float) -> Iterator[tuple[str, float]]:
    silt = sheet.need("silt_pct", "Silt content", "%")
    sheet.check_range("silt_pct", silt, 1.8, 25.2, "% (unconfirmed)")
    sheet.check_range("vehicle_tons", tons, 2, 290, "tons (unconfirmed)")
    for_total = sheet.take("pm_silt_exponent", "Exponent a for total PM", "", 0.7, _UNPAVED, unconfirmed=True)
    for size, name in _SIZES.items():
        multiplier = _multiplier(sheet, size, _UNPAVED_MULTIPLIERS, 4.9, _UNPAVED)
        exponent = for_total if size == "PM" else _UNPAVED_SILT_EXPONENT
        factor = dust.unpaved_lb_per_mile(multiplier, exponent, silt, tons)
        form = "{} × ({} ÷ 12)^{} × ({} ÷ 3)^0.45"
        yield size, sheet.step(f"Factor for {name}", factor, "lb/mile", form, multiplier, silt, exponent, tons)


def work_out(sheet: Sheet) -> None:
    if not sheet.has("surface"):
        sheet.lacks("surface", "Write paved or unpaved.")
    miles = _miles(sheet)
    tons = sheet.need("vehicle_tons", "Mean vehicle weight", "tons")
    if not tons:
        sheet.refuse("vehicle_tons", "A vehicle cannot weigh nothing.", "Give the mean weight of all the traffic.")
    rain = _rain_factor(sheet)
    entries.doubt_fractions(sheet, "capture_pct", "control_pct")
    factors_of = _paved_factors if sheet.record.surface == "paved" else _unpaved_factors
    factors = dict(factors_of(sheet, tons))
    if factors["PM"] < factors["PM10"]:
        fix = "Total PM includes PM10. Correct the multiplier or the exponent."
        sheet.refuse("pm_multiplier", "The factor for total PM is below PM10's.", fix)
    for size, factor in factors.items():
        note = "Factor × vehicle miles × rain correction."
        sheet.emit(size, factor * miles * rain, "{} × {} × {}", factor, miles, rain, note=note)


MODEL = Model(RoadModel, work_out, pollutants=tuple(_SIZES))
