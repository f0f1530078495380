"""Turbine hours as arrays: those sent for analysis, and those that come back."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from airledger.arrays import texts_of
from airledger_api.calculation.v1.turbine_pb2 import HourStatus, UnitHours
from airledger_api.calculation.v1.turbine_settings_pb2 import TurbineEventKind
from airledger_api.reporting.v1.turbine_report_service_pb2 import ExcessFilter, StatusFilter
from airledger_core import columnar, enums
from airledger_core.columns import Texts
from airledger_core.errors import InvalidInputError
from airledger_core.findings import suggest
from airledger_core.turbines import hours
from airledger_core.turbines.fleet import Piece

_NUMBERS = [name for name, dtype in columnar.dtypes(UnitHours.DESCRIPTOR).items() if dtype == "<f8"]
_NAMES = ["unit", "oris", "time", "date", "hour", "fuel", "modc", *_NUMBERS]
_FIRST_DAY, _LAST_DAY = (np.datetime64(day).astype(np.int64) for day in ("1900-01-01", "2200-12-31"))


def _wrong(column: str, problem: str) -> InvalidInputError:
    return InvalidInputError("BAD_COLUMN", f"The column {column} {problem}", field=column)


def _counted(values: Any, column: str, unit: str) -> Any:
    """Returns the days (D) or hours (h) since 1970."""
    if getattr(getattr(values, "dtype", None), "tz", None) or np.asarray(values).dtype.kind not in "MOU":
        raise _wrong(column, "must hold dates, in local standard time with no time zone.")
    moments = np.asarray(values)
    if moments.dtype.kind != "M":
        moments = moments.astype("datetime64[s]")
    step = np.timedelta64(1, unit).astype(moments.dtype.str.replace("M", "m")).astype(np.int64)  # type: ignore[call-overload]
    # Dividing the ticks is several times faster than numpy's own conversion.
    counted = moments.view(np.int64) // step if step else moments.astype(f"datetime64[{unit}]").view(np.int64)
    per_day = 24 if unit == "h" else 1
    if not _FIRST_DAY <= counted.min() // per_day <= counted.max() // per_day <= _LAST_DAY:
        raise _wrong(column, "has a date that is missing, or outside 1900 to 2200.")
    return counted.astype(np.int32)


def _clock(given: Mapping[str, Any]) -> Any:
    if "time" in given:
        return _counted(given["time"], "time", "h")
    hour = np.asarray(given["hour"])
    if not (hour.min() >= 0 and hour.max() <= 23) or (hour.dtype.kind == "f" and (hour % 1).any()):
        raise _wrong("hour", "must hold whole numbers from 0 to 23.")
    return _counted(given["date"], "date", "D") * 24 + hour.astype(np.int32)


def _modcs(values: Any) -> Any:
    codes = np.asarray(values)
    codes = codes if codes.dtype.kind in "iu" else codes.astype(np.float64)
    is_code = (codes > 0) & (codes < 100) & (codes.dtype.kind != "f" or codes == np.floor(codes))
    return np.where(is_code, codes, np.where(codes == codes, hours.OTHER_MODC, hours.MEASURED_UNCODED)).astype(np.uint8)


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


def units_of(columns: Any) -> Iterator[list[Piece]]:
    """Divides columns named as in the plain hourly table by unit, in the order of plant and unit."""
    given = {name: columns[name] for name in getattr(columns, "columns", columns)}
    rows, name = _rows_of(given), "time" if "time" in given else "date or hour"
    try:
        frame: columnar.Frame = {"hour": np.broadcast_to(_clock(given), rows)}
        for name in (name for name in ("modc", *_NUMBERS) if name in given):
            frame[name] = np.broadcast_to(
                _modcs(given[name]) if name == "modc" else np.asarray(given[name], float), rows
            )
    except (TypeError, ValueError):
        raise _wrong(name, "holds a value that is not of its kind.") from None
    if "fuel" in given:
        frame["fuel"] = texts_of(given["fuel"], rows)
    unit, oris = (
        texts_of(str(values) if np.isscalar(values) else values, rows)
        for values in (given["unit"], given.get("oris", ""))
    )
    keys = oris.codes.astype(np.int64) * len(unit.values) + unit.codes if "oris" in given else unit.codes
    found: dict[tuple[str, str], list[Piece]] = {}
    for row, part in columnar.groups(frame, keys):
        about = {"oris": hours.oris_of(oris[row]), "unit": unit[row].strip()}
        found.setdefault(hours.sort_key(**about), []).append((about, part))
    return (found[key] for key in sorted(found))


def _labels(enum: Any) -> list[str]:
    return list(enums.labels(enum.DESCRIPTOR).values())


def table_of(pieces: list[Any], excess: str, status: str) -> dict[str, Any]:
    """Returns `HourlyResults` as arrays, with times, labels and unit names in place of codes."""
    parts = []
    for piece in pieces:
        names = {name: Texts([getattr(piece, name)], np.zeros(piece.row_count, np.int32)) for name in ("oris", "unit")}
        parts.append(names | columnar.read(piece))
    excess = _labels(ExcessFilter)[enums.parse(ExcessFilter.DESCRIPTOR, excess, "excess")]
    status = _labels(StatusFilter)[enums.parse(StatusFilter.DESCRIPTOR, status, "status")]
    words = {"excess": list(hours.EXCESS_LABELS), "status": _labels(HourStatus), "event": _labels(TurbineEventKind)}
    table = {}
    for name, column in hours.filtered(columnar.join(parts), excess, status).items():
        if name in words:
            table[name] = np.array(words[name])[column]
        elif name == "hour":
            table["time"] = column.astype("datetime64[h]").astype("datetime64[s]")
        else:
            table[name] = np.array(column.values)[column.codes] if isinstance(column, Texts) else column
    return table
