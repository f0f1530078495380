"""Puts the pieces of a unit's hours in order, with each clock hour once."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np

from airledger_api.calculation.v1.turbine_pb2 import UnitHours
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.turbines import parameters
from airledger_core.arrays import column_sets
from airledger_core.arrays.column_sets import Frame
from airledger_core.arrays.columns import Texts
from airledger_core.errors import InvalidInputError
from airledger_core.findings import warning
from airledger_core.turbines import fuels, hours

_EARLIEST, _LATEST = (hours.number_of(datetime(year, 1, 1)) for year in (1900, 2201))  # noqa: DTZ001 - local time
_LARGEST = 1e12
_CODES_OF_NOTHING = (hours.MEASURED_UNCODED, hours.QUALITY_UNSTATED, hours.OTHER_MODC)
"""What a blank method of determination code may have become."""


def has_values(frame: Frame, name: str) -> bool:
    return name in frame and not np.isnan(np.fmax.reduce(frame[name], initial=np.nan))


def _read(piece: UnitHours) -> Frame:
    frame, name = column_sets.read(piece), hours.label(piece.oris, piece.unit)
    if not (piece.unit and "hour" in frame and "operating_time" in frame):
        raise InvalidInputError("BAD_COLUMN", "Hours need a unit, and the columns hour and operating_time.")
    if not _EARLIEST <= frame["hour"].min() <= frame["hour"].max() < _LATEST:
        raise InvalidInputError("BAD_COLUMN", f"Unit {name} has an hour outside 1900 to 2200.", field="hour")
    for column, values in frame.items():
        if column_sets.dtypes(UnitHours.DESCRIPTOR)[column] == "<f8":
            least = 0 if column in ("operating_time", "nsps_limit") else -_LARGEST
            if np.fmin.reduce(values) < least or np.fmax.reduce(values) > _LARGEST:
                message = f"Unit {name} has a value of {column} outside {least:g} to {_LARGEST:g}."
                raise InvalidInputError("BAD_COLUMN", message, field=column)
    return frame


def _flagged(frame: Frame) -> Frame:
    """Where one source has rates and no concentrations, or the reverse, the one is derived from the other."""
    if "flags" in frame:
        return frame
    has_rate = has_values(frame, "nox_lb_per_mmbtu") or has_values(frame, "adjusted_lb_per_mmbtu")
    has_ppm = has_values(frame, "nox_ppm") and has_values(frame, "o2_pct")
    flag = 0 if has_rate == has_ppm else hours.PPM_FROM_RATE if has_rate else hours.RATE_FROM_PPM
    return frame | {"flags": np.full(column_sets.length(frame), flag, np.uint8)}


def _is_blank(frame: Frame) -> Any:
    """Says which rows have no operating time, and nothing else that shows the unit to have run."""
    is_blank = np.isnan(frame["operating_time"])
    if not is_blank.any():
        return is_blank
    is_blank &= frame["flags"] & hours.OPERATED == 0
    is_blank &= np.isin(frame.get("modc", hours.MEASURED_UNCODED), _CODES_OF_NOTHING)
    for name in frame.keys() & {"nox_ppm", "nox_lb_per_mmbtu", "adjusted_lb_per_mmbtu"}:
        is_blank &= np.isnan(frame[name])
    for name in frame.keys() & {"heat_input", "load_mw", "reported_nox_lb"}:
        is_blank &= ~(frame[name] > 0)
    return is_blank


def _differs(column: Any) -> Any:
    """Says where a row's value is not that of the row before."""
    values = column.codes if isinstance(column, Texts) else column
    later, earlier = values[1:], values[:-1]
    return (later != earlier) & ((later == later) | (earlier == earlier))


def _without_repeats(frame: Frame, findings: list[Finding]) -> Frame:
    is_new = np.append(True, _differs(frame["hour"]))
    starts = np.flatnonzero(is_new)
    compared = [column for name, column in frame.items() if name not in parameters.MARKS]
    changed = np.append(False, np.logical_or.reduce([_differs(column) for column in compared]))
    conflict = np.logical_or.reduceat(changed & ~is_new, starts)
    once = column_sets.take(frame, starts)
    if (same := (np.diff(starts, append=len(is_new)) > 1) & ~conflict).any():
        message = f"Hours given more than once, with the same values, count once: {listed(once['hour'][same])}."
        findings.append(warning("DUPLICATE_HOURS", message, "Check whether a file was given twice."))
    if conflict.any():
        message = f"Hours given with different values are invalid (code 1): {listed(once['hour'][conflict])}."
        findings.append(warning("CONFLICTING_HOURS", message, "Keep one row for each hour, in standard time all year."))
        for name, column in once.items():
            if isinstance(column, Texts):  # every fuel that any of the rows names
                names = list(column.values)
                for row in np.flatnonzero(conflict):
                    rows = range(*np.searchsorted(frame["hour"], once["hour"][row] + np.arange(2)))
                    column.codes[row] = len(names)
                    names.append(fuels.codes_of("+".join(frame[name][other] for other in rows)))
                once[name] = Texts(names, column.codes)
            elif name != "hour":
                column[conflict] = np.nan if column.dtype.kind == "f" else 0
        once["operating_time"][conflict] = np.fmax.reduceat(frame["operating_time"], starts)[conflict]
        operated = np.bitwise_or.reduceat(frame["flags"], starts) & hours.OPERATED
        once["flags"][conflict] = operated[conflict] | hours.NOT_ONE_RATE
    return once


def between(clock: Any, bounds: Any) -> slice:
    """Returns the rows of some ordered clock hours from the first bound up to the second."""
    return slice(*clock.searchsorted(bounds).tolist())


def listed(clock: Any) -> str:
    """Words some clock hours: how many, and the first."""
    return hours.spelled(clock[0]) if len(clock) == 1 else f"{len(clock):,}, from {hours.spelled(clock[0])}"


def _note_gaps(clock: Any, findings: list[Finding]) -> None:
    if missing := int(clock[-1]) - int(clock[0]) + 1 - len(clock):
        longest = int(np.diff(clock).argmax())
        start, end = hours.spelled(clock[longest] + 1), hours.spelled(clock[longest + 1])
        message = f"Clock hours with no row: {missing:,}. The longest gap is from {start} to {end}."
        findings.append(warning("DATA_GAP", message, "They are taken as idle. Add any file that is missing."))


def _note_blanks(clock: Any, findings: list[Finding]) -> None:
    if len(clock):
        message = f"Hours whose operating time is blank are missing, and in no total: {listed(clock)}."
        fix = "Give 0 where the unit was idle. A unit that reports only the ozone season may have run in them."
        findings.append(warning("BLANK_HOURS", message, fix))


def _in_order(frame: Frame, findings: list[Finding]) -> Frame:
    clock = frame["hour"]
    if (clock[1:] > clock[:-1]).all():
        return frame
    return _without_repeats(column_sets.take(frame, np.argsort(clock, kind="stable")), findings)


def merged(pieces: Sequence[UnitHours], findings: list[Finding]) -> tuple[Frame, Any]:
    """Returns a unit's hours, of which there may be none; and the clock hours that have only a blank row."""
    sources: dict[tuple[str, bool], list[Frame]] = {}
    for piece in pieces:
        sources.setdefault((piece.source, piece.HasField("flags")), []).append(_read(piece))
    frames = [_flagged(column_sets.join(parts)) for parts in sources.values()]
    frame = column_sets.join(frames if len(frames) == 1 else [*map(parameters.marked, frames)])
    is_blank = _is_blank(frame)
    if not is_blank.any():
        frame = _in_order(frame, findings)
        _note_gaps(frame["hour"], findings)
        return frame, frame["hour"][:0]
    every_hour = np.unique(frame["hour"])
    frame = _in_order(column_sets.take(frame, ~is_blank), findings)
    _note_gaps(every_hour, findings)
    blanks = np.setdiff1d(every_hour, frame["hour"], assume_unique=True)
    _note_blanks(blanks, findings)
    return frame, blanks
