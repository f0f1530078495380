"""How a tank was used: its periods with their days and barrels, and how many tanks the row stands for."""

import math
from typing import NamedTuple

import numpy as np

from airledger_api.inventory.v1.tank_model_pb2 import TankModel
from airledger_calculation.equations.arrays import Floats, Integers, Mask
from airledger_calculation.models.tanks import vessel_sheet
from airledger_calculation.models.tanks.figures import Sheet
from airledger_core.rounding import significant as show

DAYS_A_YEAR = 365
_MONTHS = np.arange(12)
_TOLERANCE = 0.01


class Service(NamedTuple):
    """The days and barrels are those of one tank, in each period."""

    days: Floats
    barrels: Floats
    year_barrels: float
    tank_count: float
    weather_months: Integers
    """The month whose weather each period takes."""


def months_held(record: TankModel) -> Mask:
    """Says in which months a row's tank holds its stock."""
    first = (record.first_month or 1) - 1
    last = (record.last_month or 12) - 1
    return (_MONTHS - first) % 12 <= (last - first) % 12


def _months_in_service(sheet: Sheet) -> Mask:
    record = sheet.record
    held = months_held(record)
    for other in sheet.related("tank_models"):
        if other.process_id != record.process_id and (held & months_held(other)).any():
            message = "The source has another tank row for the same months, and each has its own standing loss."
            sheet.doubt("first_month", message, "If they are one tank, give each its first_month and last_month.")
            break
    return held


def _tank_count(sheet: Sheet) -> float:
    if not sheet.has("tank_count"):
        count = vessel_sheet.tank_count(sheet)
        return 1 if count is None else count
    return sheet.need("tank_count", "Tanks")


def _less_idle_hours(sheet: Sheet, days: Floats) -> Floats:
    whole = float(days.sum()) * 24
    hours = (
        sheet.need("hours", "Hours holding liquid", "hr") if sheet.has("hours") else vessel_sheet.hours(sheet, whole)
    )
    if hours is None:
        return days
    if hours > whole + 24:  # a year of one period has 365 days, even in a leap year
        sheet.refuse("hours", f"Its months in service have only {show(whole)} hours.", "Give the hours of one tank.")
    if hours >= whole:
        return days
    return sheet.step("Days holding liquid", days * (hours / whole), "days", "{} × {} ÷ {}", days, hours, whole)


def _less_landings(sheet: Sheet, days: Floats, held: Mask, tank_count: float) -> Floats:
    """Routine losses stop while one tank's roof is landed. A landing with no month is spread over the periods."""
    landed = np.zeros(len(days))
    for landing in sheet.related("landing_models"):
        if landing.month and not held[landing.month - 1]:
            continue
        if landing.month and len(days) > 1:
            before = np.cumsum(np.where(landing.month - 1 <= _MONTHS, days, 0))
            landed += np.diff(np.minimum(before, landing.idle_days), prepend=0)
        elif days.any():
            landed += landing.idle_days * days / days.sum()
    if not landed.any():
        return days
    landed /= tank_count
    note = "Less the days of its landings, for each tank."
    return sheet.step("Days afloat", np.maximum(0, days - landed), "days", "max(0, {} - {})", days, landed, note=note)


def _from_records(sheet: Sheet, total: float, recorded: Floats, days: Floats) -> Floats:
    """Returns each month's barrels from monthly records, which the year's total overrides."""
    known = np.nan_to_num(recorded)
    known_total = math.fsum(known)
    open_days = np.where(np.isnan(recorded), days, 0)
    disagreement = f"Its months total {show(known_total, 7)} bbl, and its year {show(total, 7)}."
    if known[days == 0].any():
        sheet.refuse("first_month", "It has throughput in a month when it is out of service.", "Correct one of them.")
    if open_days.any():
        if known_total > total * (1 + 1e-9):
            sheet.refuse("throughput", disagreement, "Correct the year's throughput.")
        message = (
            f"{np.count_nonzero(open_days)} months have no throughput, and share the rest of the year's by their days."
        )
        sheet.doubt("throughput", message, "Give every month's throughput, with 0 where there was none.")
        barrels: Floats = known + max(0, total - known_total) * open_days / open_days.sum()
        return sheet.step("Throughput", barrels, "bbl", note=f"From the monthly records. {message}")
    if math.isclose(known_total, total):
        return sheet.step("Throughput", known, "bbl", note="From the monthly records.")
    if not known_total:
        sheet.refuse("throughput", disagreement, "Correct one of them.")
    if abs(known_total - total) > _TOLERANCE * total:
        sheet.doubt("throughput", f"{disagreement} The months were scaled to the year.", "Correct one of them.")
    note = "The monthly records, scaled to the year's total."
    return sheet.step(
        "Throughput", known * total / known_total, "bbl", "{} × {} ÷ {}", known, total, known_total, note=note
    )


def _year_barrels(sheet: Sheet) -> float:
    months = sheet.site.months_of(sheet.source_id, sheet.process_id)
    if months and not sheet.has_throughput:
        sheet.lacks("throughput", f"Only {len(months)} months have one. Give the year's, or all twelve with any zeros.")
    return sheet.throughput("bbl", "Year's throughput")


def of(sheet: Sheet) -> Service:
    held = _months_in_service(sheet)
    total = _year_barrels(sheet)
    recorded = sheet.monthly_throughputs("bbl")
    is_all_year = bool(held.all())
    has_dated_landing = any(landing.month for landing in sheet.related("landing_models"))
    is_monthly = bool(sheet.record.station) or recorded is not None or not is_all_year or has_dated_landing
    days = sheet.month_days * held if is_monthly else np.array([float(DAYS_A_YEAR)])
    if not is_all_year:
        note = "A month with none repeats another's weather below, and adds nothing."
        sheet.step("Days in service", days, "days", note=note)
    if recorded is not None:
        barrels = _from_records(sheet, total, recorded, days)
    elif is_monthly:
        whole = float(days.sum())
        note = "Default: the same on every day."
        barrels = sheet.step("Throughput", days * (total / whole), "bbl", "{} × {} ÷ {}", total, days, whole, note=note)
    else:
        barrels = np.array([total])
    count = _tank_count(sheet)
    if count != 1:
        barrels = sheet.step("Throughput of each tank", barrels / count, "bbl", "{} ÷ {}", barrels, count)
    days = _less_landings(sheet, _less_idle_hours(sheet, days), held, count)
    weather_months = _MONTHS if is_all_year else np.where(held, _MONTHS, held.argmax())
    return Service(days, barrels, total / count, count, weather_months)
