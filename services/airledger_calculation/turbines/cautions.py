"""Warnings that a unit's counts may not mean what they seem to."""

import re
from collections.abc import Iterable, Iterator, Sequence

from airledger_api.calculation.v1.turbine_pb2 import LimitSummary
from airledger_api.calculation.v1.turbine_settings_pb2 import NOX_UNITS_LB_MWH, NSPS_SUBPART_KKKK_30_DAY
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.turbines.exceedances import Outcome
from airledger_calculation.turbines.hour_order import listed
from airledger_calculation.turbines.hourly_limits import fuel_limit
from airledger_calculation.turbines.plan import Plan, Test
from airledger_calculation.turbines.readings import Readings
from airledger_core.findings import quoted, warning
from airledger_core.turbines import fuels, hours

_TURBINE = re.compile(r"^(CT|CC|OT)$|turbine|combined cycle", re.IGNORECASE)
_COMBINED_CYCLE = re.compile(r"^CC$|combined cycle", re.IGNORECASE)
_LEAD_IN_HOURS = 24
"""An average over hours needs fewer than this to begin. Every analysis has such a start, so it earns no warning."""


def about_type(unit_types: Sequence[str], plan: Plan) -> Iterator[Finding]:
    for unit_type in unit_types:
        if not _TURBINE.search(unit_type):
            message = f"Its type is {quoted(unit_type)}, which is not a combustion turbine."
            yield warning("NOT_A_TURBINE", message, "Check that these limits apply to it.")
    recovers_heat = plan.limits.subpart == NSPS_SUBPART_KKKK_30_DAY or any(map(_COMBINED_CYCLE.search, unit_types))
    if recovers_heat and any(test.units == NOX_UNITS_LB_MWH or test.part_load for test in plan.tests):
        message = (
            "It is a combined cycle or recovers heat, and its load may omit the steam turbine's output. "
            "lb/MWh would then be too high, and an hour could be taken for part load."
        )
        yield warning("LOAD_MAY_OMIT_STEAM", message, "Check that the load is the one that the limit means.")


def about_quality(readings: Readings, rows: slice) -> Iterator[Finding]:
    clock = readings.hour[rows]
    for modc, method in hours.ESTIMATE_MODCS.items():
        if readings.has_code(modc) and len(estimated := clock[readings.coded(modc)[rows]]):
            message = f"Hours whose NOx rates are {method} estimates are not monitored: {listed(estimated)}."
            yield warning("NOT_MONITORED", message, "They count in the NOx mass, and in no average.")
    modc = hours.QUALITY_UNSTATED
    if readings.has_code(modc) and len(unstated := clock[readings.coded(modc)[rows]]):
        message = (
            f"Hours taken as measured, although the file does not say whether they were: {listed(unstated)}. "
            "Any substitute data among them is tested, and is missing from downtime."
        )
        yield warning("QUALITY_UNKNOWN", message, "Use CAMPD's download, with its NOx measure indicators.")


def about_fuels(test: Test, readings: Readings, unit_fuels: Iterable[str]) -> Iterator[Finding]:
    """Takes the fuels that files name for the whole unit, without saying which it burned in an hour."""
    if not (test.fuel_limits and len(readings.hour)):
        return
    named = {fuel for text in unit_fuels for fuel in fuels.codes_of(text).split("+")} - {""}
    highest = max(fuel_limit(test, burned) for burned in readings.fuel.values)
    if lower := [fuel for fuel in sorted(named) if fuel_limit(test, fuel) < highest]:
        message = (
            f"It also burns {', '.join(lower)}, with a lower {test.name} limit than its hours were held to. "
            "The file does not say in which hours, so excess in them may be missed."
        )
        fix = "Give its ECMPS files, or a plain table with each hour's fuel."
        yield warning("SECOND_FUEL_LIMIT_LOWER", message, fix, field=f"{test.name}_fuel_limits")


def about_testing(outcome: Outcome, summary: LimitSummary) -> Iterator[Finding]:
    name = outcome.test.name
    if len(outcome.averages) and not summary.averaged_hours:
        code = int(outcome.reasons.max())
        why = f"Hours are invalid with code {code}: {hours.REASONS[code]}." if code else "Too few hours are valid."
        yield warning("NOTHING_TESTED", f"No hour has a {name} average, so none was tested. {why}")
        return
    is_mostly_unmonitored = min(summary.untested_hours, summary.unmonitored_hours) > summary.averaged_hours
    if summary.untested_hours > _LEAD_IN_HOURS or is_mostly_unmonitored:
        message = (
            f"{summary.untested_hours:,} of its {len(outcome.averages):,} operating hours have no {name} average, "
            "and were not tested."
        )
        yield warning("HOURS_NOT_TESTED", message, "An average needs valid hours, and the hours before the period.")
