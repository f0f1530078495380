"""Turbine hours as arrays: those sent for analysis, and those that come back."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import numpy as np

from airledger.arrays import texts_of
from airledger_api.calculation.v1.turbine_pb2 import HourStatus, UnitHours
from airledger_api.calculation.v1.turbine_settings_pb2 import TurbineEventKind
from airledger_api.reporting.v1.turbine_report_service_pb2 import ExcessFilter, StatusFilter
from airledger_core import enums
from airledger_core.arrays import column_sets
from airledger_core.arrays.columns import Texts
from airledger_core.errors import InvalidInputError
from airledger_core.findings import suggest
from airledger_core.turbines import hours, unit_ids
from airledger_core.turbines.fleet import Piece

_NUMBERS = [name for name, dtype in column_sets.dtypes(UnitHours.DESCRIPTOR).items() if dtype == "<f8"]
_TEXTS = ("unit", "oris", "fuel")
_NAMES = [*_TEXTS, "time", "date", "hour", "modc", *_NUMBERS]
_FIRST_DAY, _LAST_DAY = (int(np.datetime64(day).astype(np.int64)) for day in ("1900-01-01", "2200-12-31"))


def _wrong(column: str, problem: str) -> InvalidInputError:
    return InvalidInputError("BAD_COLUMN", f"The column {column} {problem}", field=column)


@cache
def _ticks(dtype: Any, unit: str) -> int:
    return int(np.timedelta64(1, unit).astype(dtype.str.replace("M", "m")).astype(np.int64))  # type: ignore[call-overload]


def _counted(moments: Any, column: str, unit: str) -> Any:
    """Returns the days (D) or hours (h) since 1970."""
    step = _ticks(moments.dtype, unit)
    # Dividing the ticks is several times faster than numpy's own conversion.
    counted = moments.view(np.int64) // step if step else moments.astype(f"datetime64[{unit}]").view(np.int64)
    per_day = 24 if unit == "h" else 1
    if not _FIRST_DAY <= int(counted.min()) // per_day <= int(counted.max()) // per_day <= _LAST_DAY:
        raise _wrong(column, "has a date that is missing, or outside 1900 to 2200.")
    return counted.astype(np.int32)


def _clock(part: column_sets.Frame) -> Any:
    if "time" in part:
        return _counted(part["time"], "time", "h")
    hour = part["hour"]
    if not (hour.min() >= 0 and hour.max() <= 23) or (hour.dtype.kind == "f" and (hour % 1).any()):
        raise _wrong("hour", "must hold whole numbers from 0 to 23.")
    return _counted(part["date"], "date", "D") * 24 + hour.astype(np.int32)


def _modcs(codes: Any) -> Any:
    with np.errstate(invalid="ignore"):
        small = codes.astype(np.uint8)
    is_code = (small == codes) & (small > 0) & (small < 100)
    return small * is_code + np.uint8(hours.OTHER_MODC) * (~is_code & (codes == codes))


def _array(name: str, values: Any, rows: int) -> Any:
    """Returns dates or numbers, if it can without a copy."""
    try:
        array = np.asarray(values)
        if name in ("time", "date"):
            if getattr(getattr(values, "dtype", None), "tz", None) or array.dtype.kind not in "MOU" or _has_zone(array):
                raise _wrong(name, "must hold dates, in local standard time with no time zone.")
            array = array if array.dtype.kind == "M" else array.astype("datetime64[s]")
        elif name in _NUMBERS or array.dtype.kind not in "iuf":
            array = np.asarray(values, np.float64)
        return np.broadcast_to(array, rows)
    except (TypeError, ValueError):
        kind = "a date as YYYY-MM-DD" if name in ("time", "date") else "a number"
        raise _wrong(name, f"holds a value that is not {kind}.") from None


def _has_zone(moments: Any) -> bool:
    """numpy would turn such times into UTC."""
    first = moments.flat[0]
    return bool(getattr(first, "tzinfo", None) or re.search(r":\d\d(\.\d+)? ?[Z+-]", str(first)))


def _texts(values: Any, rows: int) -> Texts:
    """A unit's rows mostly lie together, and comparing neighbours is much faster than hashing every text."""
    if np.isscalar(values):
        return texts_of(str(values), rows)
    array = (
        values.array if hasattr(values, "array") else np.asarray(values, None if hasattr(values, "dtype") else object)
    )
    try:
        starts = np.flatnonzero(np.append(True, np.asarray(array[1:] != array[:-1], np.bool_)))
    except (TypeError, ValueError):  # pandas.NA is neither equal nor unequal
        return texts_of(values, rows)
    firsts = texts_of(array.take(starts), len(starts))
    return Texts(firsts.values, np.repeat(firsts.codes, np.diff(starts, append=rows)))


def _rows_of(given: Mapping[str, Any]) -> int:
    for name in given.keys() - set(_NAMES):
        raise _wrong(name, f"is not known. {suggest(str(name), _NAMES)}".strip())
    for name in ("unit", "operating_time", *(("time",) if "time" in given else ("date", "hour"))):
        if name not in given:
            raise _wrong(name, "is missing.")
    sizes = {len(values) for values in given.values() if not np.isscalar(values)}
    if len(sizes) != 1 or 0 in sizes:
        raise InvalidInputError("BAD_COLUMN", "Give at least one hour, and make all arrays equally long.")
    return sizes.pop()


def units_of(columns: Any, same_units: Mapping[str, str] | None = None) -> Iterator[list[Piece]]:
    """Divides columns named as in the plain hourly table by unit, in the order of plant and unit."""
    given = {name: columns[name] for name in getattr(columns, "columns", columns)}
    rows = _rows_of(given)
    frame = {name: (_texts(given[name], rows) if name in _TEXTS else _array(name, given[name], rows)) for name in given}
    unit, oris = frame.pop("unit"), frame.pop("oris", None)
    keys = unit.codes if oris is None else oris.codes.astype(np.int64) * len(unit.values) + unit.codes
    found: dict[tuple[str, str], list[Piece]] = {}
    for row, part in column_sets.groups(frame, keys):
        about = {"oris": "" if oris is None else hours.oris_of(oris[row]), "unit": unit[row].strip()}
        about["unit"] = unit_ids.joined_id(same_units or {}, **about)
        found.setdefault(hours.sort_key(**about), []).append((about, part))
    # Each unit is converted as it is sent, while the server works on those before it.
    return ([(about, _converted(part)) for about, part in found[key]] for key in sorted(found))


def _converted(part: column_sets.Frame) -> column_sets.Frame:
    frame = {name: column for name, column in part.items() if name not in ("time", "date")} | {"hour": _clock(part)}
    return frame | {"modc": _modcs(part["modc"])} if "modc" in part else frame


def _labels(enum: Any) -> list[str]:
    return list(enums.labels(enum.DESCRIPTOR).values())


def table_of(pieces: list[Any], excess: str, status: str) -> dict[str, Any]:
    """Returns `HourlyResults` as arrays, with times, labels and unit names in place of codes."""
    parts = []
    for piece in pieces:
        names = {name: Texts([getattr(piece, name)], np.zeros(piece.row_count, np.int32)) for name in ("oris", "unit")}
        parts.append(names | column_sets.read(piece))
    excess = _labels(ExcessFilter)[enums.parse(ExcessFilter.DESCRIPTOR, excess, "excess")]
    status = _labels(StatusFilter)[enums.parse(StatusFilter.DESCRIPTOR, status, "status")]
    words = {"excess": list(hours.EXCESS_LABELS), "status": _labels(HourStatus), "event": _labels(TurbineEventKind)}
    table = {}
    chosen = hours.filtered(column_sets.join(parts), excess, status)
    for name, column in chosen.items():
        if name in words:
            table[name] = np.array(words[name])[hours.marks(chosen) if name == "excess" else column]
        elif name == "hour":
            table["time"] = column.astype("datetime64[h]").astype("datetime64[s]")
        else:
            table[name] = np.array(column.values)[column.codes] if isinstance(column, Texts) else column
    return table
