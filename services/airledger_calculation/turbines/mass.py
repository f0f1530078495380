"""A unit's NOx mass: ours, the file's own where ours cannot be worked out, and how the two compare."""

import math
from functools import cache
from typing import Any

import numpy as np

from airledger_api.calculation.v1.turbine_pb2 import TurbineResult
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.equations.arrays import Floats, Integers
from airledger_calculation.turbines.hour_order import between, has_values, listed
from airledger_calculation.turbines.readings import Readings
from airledger_core.findings import info, warning
from airledger_core.rounding import significant
from airledger_core.turbines import hours
from airledger_core.units import LB_PER_TON

DOUBTS = ("MASS_DIFFERS", "MASS_UNDERSTATED")
"""The findings that question the tons."""
_TOLERANCE = 0.01
# Half the last place that filings give a rate and a mass to.
_RATE_ROUNDING = 0.0005
_MASS_ROUNDING_LB = 0.05


def _compare(ours: Floats, reported: Floats, heat_mmbtu: Floats, clock: Integers, findings: list[Finding]) -> None:
    """Warns if an hour differs by over 1% beyond rounding, or the sum by over 1%."""
    has_both = ~np.isnan(ours + reported)
    allowed = _TOLERANCE * reported + _RATE_ROUNDING * heat_mmbtu + _MASS_ROUNDING_LB
    differs = abs(ours - reported) > allowed
    our_sum = ours[has_both].sum()
    reported_sum = reported[has_both].sum()
    allowed_in_sum = _TOLERANCE * reported_sum + _MASS_ROUNDING_LB * np.count_nonzero(has_both)
    if not differs.any() and abs(our_sum - reported_sum) <= allowed_in_sum:
        return
    message = (
        f"Rate times heat input gives {significant(our_sum / LB_PER_TON, 6)} tons of NOx, and that is used. "
        f"The file's own mass for the same hours is {significant(reported_sum / LB_PER_TON, 6)} tons."
    )
    if differs.any():
        message += f" Hours that differ beyond rounding: {listed(clock[differs])}."
    findings.append(warning("MASS_DIFFERS", message, "Find out which is right before you report either."))


def hourly_lb(readings: Readings, rows: slice, findings: list[Finding]) -> Floats:
    """Returns the mass of each operating hour in `rows`, or NaN."""
    reported = readings["reported_nox_lb"][rows]
    if not has_values(readings.frame, "heat_input"):
        return reported
    clock = readings.hour[rows]
    heat_mmbtu = readings["heat_input"][rows] * readings.time[rows]
    product = readings.rate_for_mass()[rows] * heat_mmbtu
    ours = np.where(heat_mmbtu > 0, product, np.nan)
    pounds = ours
    if "reported_nox_lb" in readings.frame:
        _compare(ours, reported, heat_mmbtu, clock, findings)
        is_taken = np.isnan(ours) & (reported >= 0)
        pounds = np.where(is_taken, reported, ours)
        if is_taken.any():
            message = f"Hours without a rate or heat input take the file's own NOx mass: {listed(clock[is_taken])}."
            findings.append(info("MASS_FROM_FILE", message))
    has_no_heat = np.isnan(pounds) & (product == 0) & (heat_mmbtu == 0)
    if has_no_heat.any():
        message = f"Operating hours with a heat input of zero add no NOx mass: {listed(clock[has_no_heat])}."
        findings.append(warning("MASS_UNDERSTATED", message, "Give their heat input, or their mass."))
        pounds[has_no_heat] = 0
    return pounds


def _tons(pounds: Any) -> float | None:
    total = float(pounds.sum())
    return None if math.isnan(total) else total / LB_PER_TON


@cache
def _bounds_of(year: int) -> Any:
    return np.array([hours.number_of(hours.EPOCH.replace(year=year + step)) for step in (0, 1)], np.int32)


def add_totals(result: TurbineResult, clock: Integers, readings: Readings, rows: slice, pounds: Floats) -> None:
    """Sums `hourly_lb` over the period and by year. `clock` has all of the period's hours, idle ones too."""
    if not len(clock):
        return
    is_unknown = np.isnan(pounds)
    unknown_hours = np.count_nonzero(is_unknown)
    known = 0.0
    if unknown_hours < len(pounds):
        known = float((pounds[~is_unknown] if unknown_hours else pounds).sum()) / LB_PER_TON
    tons = None if unknown_hours else known
    reported = _tons(readings["reported_nox_lb"][rows]) if "reported_nox_lb" in readings.frame else None
    result.MergeFrom(TurbineResult(nox_tons=tons, known_nox_tons=known, reported_nox_tons=reported))
    operating = readings.hour[rows]
    estimated = readings.estimated[rows]
    for year in range(int(result.first_hour[:4]), int(result.last_hour[:4]) + 1):
        bounds = _bounds_of(year)
        if covered := len(clock[between(clock, bounds)]):
            in_year = between(operating, bounds)
            result.years.add(
                year=year,
                nox_tons=tons if covered == len(clock) else _tons(pounds[in_year]),
                missing_hours=bounds[1] - bounds[0] - covered,
                estimated_hours=int(np.count_nonzero(estimated[in_year])),
                operating_hours=in_year.stop - in_year.start,
            )
