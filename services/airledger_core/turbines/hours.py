"""Clock hours, unit names and the codes of hourly columns."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any

import numpy as np

from airledger_api.calculation.v1 import turbine_pb2 as api
from airledger_api.calculation.v1 import turbine_settings_pb2 as settings
from airledger_core.arrays import column_sets

EPOCH = datetime(1970, 1, 1)  # noqa: DTZ001 - local standard time
HOUR = timedelta(hours=1)

DILUENT_CAPPED = 14
NEGATIVE_AS_ZERO = 21
# Our own bytes, for what a file says without a method of determination code.
MEASURED_UNCODED = 0
QUALITY_UNSTATED = 251
APPENDIX_E = 252
LOW_MASS_EMITTER = 253
SUBSTITUTE_UNCODED = 254
OTHER_MODC = 255
ESTIMATE_MODCS = {APPENDIX_E: "Appendix E", LOW_MASS_EMITTER: "low mass emitter (LME)"}
# ECMPS Emissions Reporting Instructions, Table 26. 30, 31 and 35 are retired codes that EPA's turbine tool knew.
MEASURED_MODCS = frozenset({MEASURED_UNCODED, QUALITY_UNSTATED, 1, 2, 3, 4, 5, 14, 21, 22, 53, 54})
SUBSTITUTE_MODCS = frozenset({SUBSTITUTE_UNCODED, 6, 7, 8, 9, 10, 11, 12, 13, 15, 23, 24, 25, 30, 31, 35, 55})

NOT_ONE_RATE, NO_FORMULA, BLANK_NOX, BLANK_O2, NOT_ONE_OPERATION, PPM_FROM_RATE, OPERATED, RATE_FROM_PPM = (
    1 << bit for bit in range(8)
)
"""The bits of `HourFlag`."""

UNIT_NAMES = dict(enumerate(("ppm", "lb/MMBtu", "lb/hr", "lb/MWh"), 1))
"""By `NoxUnits`."""
EXCESS_LABELS = ("C", "N", "P", "NP", "U")
"""By `marks`."""
_UNTESTED = EXCESS_LABELS.index("U")
REASONS = {
    1: "no NOx rate, or conflicting records",
    2: "the method of determination code is neither measured nor substitute",
    3: "the formula is not in the monitoring plan",
    4: "no NOx concentration, or several",
    5: "the NOx concentration is not above zero, or the rate is negative",
    6: "no dry O2 value, or several",
    7: "O2 is not between 0 and 20.9%",
    8: "no operating record, or several",
    9: "heat input is not above zero",
    10: "operating time is not above 0 and at most 1",
    11: "load is not above zero",
    12: "the rate is an Appendix E or low mass emitter estimate, not a monitor's reading",
}
EXCESS_CAUSES: dict[int, str] = {
    settings.PERIOD_CAUSE_STARTUP_SHUTDOWN: "Startup or shutdown",
    settings.PERIOD_CAUSE_CONTROL_EQUIPMENT: "Control equipment problems",
    settings.PERIOD_CAUSE_PROCESS: "Process problems",
    settings.PERIOD_CAUSE_OTHER_KNOWN: "Other known causes",
    settings.PERIOD_CAUSE_UNSPECIFIED: "Unknown causes",
}
OUTAGE_CAUSES: dict[int, str] = {
    settings.PERIOD_CAUSE_MONITOR_MALFUNCTION: "Monitor equipment malfunctions",
    settings.PERIOD_CAUSE_NON_MONITOR_MALFUNCTION: "Non-monitor equipment malfunctions",
    settings.PERIOD_CAUSE_CALIBRATION: "Quality assurance calibration",
    settings.PERIOD_CAUSE_OTHER_KNOWN: "Other known causes",
    settings.PERIOD_CAUSE_UNSPECIFIED: "Unknown causes",
}
"""The lines of the form in 40 CFR 60.7(d)."""
_EXCESS_FILTERS = {"nsps": (1, 3), "permit": (2, 3), "both": (3,), "any": (1, 2, 3), "compliant": (0,)}
_STATUS_FILTERS = {
    "valid": (api.HOUR_STATUS_VALID,),
    "downtime": (api.HOUR_STATUS_DOWNTIME,),
    "invalid": (api.HOUR_STATUS_INVALID, api.HOUR_STATUS_INVALID_FOR_PERMIT, api.HOUR_STATUS_INVALID_FOR_NSPS),
}


def number_of(moment: datetime) -> int:
    """Returns the clock hour that a moment lies in."""
    return (moment - EPOCH) // HOUR


@lru_cache(maxsize=256)  # the units of a fleet mostly share their first and last hours
def spelled(hour: int) -> str:
    return (EPOCH + int(hour) * HOUR).isoformat(" ", "minutes")


def oris_of(text: str) -> str:
    """Filings pad the ORIS code with zeros, downloads do not, and a column of floats adds `.0`."""
    return text.strip().removesuffix(".0").lstrip("0") or text.strip()


def label(oris: str, unit: str) -> str:
    return f"{oris}/{unit}" if oris else unit


def is_named(name: str, oris: str, unit: str) -> bool:
    """Says whether `UNIT` or `ORIS/UNIT` means this unit."""
    plant, _, rest = name.partition("/")
    return name == unit or (rest == unit and oris_of(plant) == oris)


def sort_key(oris: str, unit: str) -> tuple[str, str]:
    return oris.zfill(12), unit


def modc_of(code: float | None) -> int:
    """Returns the byte for a reported method of determination code."""
    return int(code) if code is not None and 0 < code < 100 and code == int(code) else OTHER_MODC


def is_untested(test: api.LimitSummary) -> bool:
    """Says whether a unit ran or may have, and no hour was tested, so that its zero excess hours mean nothing."""
    return has_no_data(test) or (test.untested_hours > 0 and not test.averaged_hours)


def has_no_data(test: api.LimitSummary) -> bool:
    """Says whether a unit has no operating hours, and is not known to have stood idle."""
    return test.has_missing_hours and not test.total_duration


def marks(results: column_sets.Frame) -> Any:
    """Returns each hour's place in `EXCESS_LABELS`. It is compliant only if every test that was set was made."""
    excess = results["excess"] & 3
    is_tested, is_skipped = np.zeros((2, len(excess)), np.bool_)
    for test in ("nsps", "permit"):
        if f"{test}_average" in results:
            has_average = ~np.isnan(results[f"{test}_average"])
            is_tested |= has_average
            is_skipped |= ~has_average & ~np.isnan(results[f"{test}_limit"])  # joined units may differ in their tests
    return np.where((excess == 0) & (is_skipped | ~is_tested), _UNTESTED, excess)


def by_unit(pieces: Iterable[Any]) -> dict[tuple[str, str], list[Any]]:
    """Sorts messages that have `oris` and `unit` by those."""
    found: dict[tuple[str, str], list[Any]] = {}
    for piece in pieces:
        found.setdefault((piece.oris, piece.unit), []).append(piece)
    return found


def filtered(results: column_sets.Frame, excess: str, status: str) -> column_sets.Frame:
    """Returns the hourly results that pass an `ExcessFilter` and a `StatusFilter`, given as labels."""
    if results and excess in _EXCESS_FILTERS:
        results = column_sets.take(results, np.isin(marks(results), _EXCESS_FILTERS[excess]))
    if results and status in _STATUS_FILTERS:
        results = column_sets.take(results, np.isin(results["status"], _STATUS_FILTERS[status]))
    return results
