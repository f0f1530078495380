"""The limit that applies in each operating hour, by its fuel and its load."""

import numpy as np

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.equations.arrays import Floats
from airledger_calculation.turbines.hour_order import listed
from airledger_calculation.turbines.plan import Test
from airledger_calculation.turbines.readings import Readings
from airledger_core.findings import error, info, warning

Limits = float | Floats
"""One limit for every hour, or a limit for each. NaN means that there is none."""

_MIXED_FUELS = "MIX"
"""EPA's code for several fuels that the file does not name."""


def _general_limit(test: Test) -> float:
    return np.nan if test.limit is None else test.limit


def fuel_limit(test: Test, fuels: str) -> float:
    """Returns the limit for an hour's fuels, such as `DSL+PNG`. With several fuels the highest limit applies."""
    general = _general_limit(test)
    if fuels == _MIXED_FUELS and fuels not in test.fuel_limits:
        return float(np.fmax.reduce([general, *test.fuel_limits.values()]))
    return float(np.max([test.fuel_limits.get(fuel, general) for fuel in fuels.split("+")]))


def _note_other_fuels(test: Test, readings: Readings, findings: list[Finding]) -> None:
    """Says which fuels were burned that have no limit of their own, and which limits match no fuel."""
    burned = {fuel for fuels in readings.fuel.values for fuel in fuels.split("+")}
    unused = sorted(test.fuel_limits.keys() - burned)
    if unused and _MIXED_FUELS not in burned:
        named = ", ".join(sorted(burned - {""})) or "no fuel"
        message = f"The {test.name} limit on {', '.join(unused)} applies in no hour. Its hours name {named}."
        fix = "If it burned that fuel, name it alike in the limits and in the hours."
        findings.append(warning("FUEL_LIMIT_UNUSED", message, fix, field=f"{test.name}_fuel_limits"))
    others = burned - {_MIXED_FUELS, *test.fuel_limits}
    if not others:
        return
    names = ", ".join(sorted(fuel or "an unnamed fuel" for fuel in others))
    if test.limit is None:
        message = f"There is no {test.name} limit for {names}."
        fix = f"Give a limit for each fuel, or {test.name}_limit for the rest."
        findings.append(error("FUEL_WITHOUT_LIMIT", message, fix, field=f"{test.name}_limit"))
    else:
        findings.append(info("GENERAL_LIMIT_USED", f"The general {test.name} limit applies on {names}."))


def _at_part_load(
    limits: Limits, part_load: tuple[float, float], readings: Readings, findings: list[Finding]
) -> Floats:
    """An hour under the part-load level takes the part-load limit, if that is higher."""
    below_mw, part_load_limit = part_load
    load_mw = readings["load_mw"]
    has_no_load = np.isnan(load_mw)
    if has_no_load.any():
        message = f"Hours with no load are held to the full-load limit: {listed(readings.hour[has_no_load])}."
        findings.append(warning("LOAD_UNKNOWN", message))
    return np.where(load_mw < below_mw, np.maximum(limits, part_load_limit), limits)


def _as_given_by_hour(limits: Limits, readings: Readings, findings: list[Finding]) -> Limits:
    """A value in the file's `nsps_limit` column overrides any other."""
    has_own = readings["nsps_limit"] >= 0
    if not has_own.any():
        return limits
    message = f"Hours with an NSPS limit of their own: {listed(readings.hour[has_own])}."
    findings.append(info("HOURLY_LIMITS_USED", message))
    return np.where(has_own, readings["nsps_limit"], limits)


def limits_of(test: Test, readings: Readings, findings: list[Finding]) -> Limits:
    """Returns the limits of a unit's hours, in the test's units. It adds what it had to assume to `findings`."""
    limits: Limits = _general_limit(test)
    if test.fuel_limits and len(readings.hour):
        limits = readings.by_fuel([fuel_limit(test, fuels) for fuels in readings.fuel.values])
        _note_other_fuels(test, readings, findings)
    if test.part_load:
        limits = _at_part_load(limits, test.part_load, readings, findings)
    if test.name == "nsps" and "nsps_limit" in readings.frame:
        limits = _as_given_by_hour(limits, readings, findings)
    return limits
