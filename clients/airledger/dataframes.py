"""Writes a pandas or polars DataFrame as CSV. Neither library is imported: whoever has a frame has done that."""

import csv
import io
import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, time
from decimal import Decimal
from typing import Any, Protocol

from airledger_core import spreadsheets
from airledger_core.rounding import plain

_LIKE_THOUSANDS = re.compile(r"(-?)([1-9]\d{0,2}\.\d{3})")


class DataFrame(Protocol):
    """A pandas or polars DataFrame."""

    @property
    def columns(self) -> Any: ...

    @property
    def dtypes(self) -> Any: ...


@dataclass(frozen=True)
class _Column:
    headings: Sequence[Any]
    """One for each heading row."""
    values: Sequence[Any]


def _is_from(library: str, value: object) -> bool:
    module = sys.modules.get(library)
    return module is not None and isinstance(value, module.DataFrame)


def is_frame(value: object) -> bool:
    return _is_from("pandas", value) or _is_from("polars", value)


def _widened(values: Any) -> list[float]:
    """A float32 0.1 stands for 0.1, and not for 0.10000000149. A whole one is exact."""
    return [float(value) if float(value).is_integer() else float(str(value)) for value in values]


def _pandas_values(column: Any) -> list[Any]:
    is_narrow = str(column.dtype).lower() in ("float32", "float[pyarrow]")
    values = _widened(column.to_numpy("float32", na_value=float("nan"))) if is_narrow else column.tolist()
    pairs = zip(values, column.isna().tolist(), strict=True)
    return [None if is_missing else value for value, is_missing in pairs]


def _is_data(level: Any, frame: Any) -> bool:
    """An index is data unless it only numbers the rows, or repeats a column."""
    if level.name is None:
        return level.dtype.kind not in "iu"
    namesakes = (column for name, column in frame.items() if name == level.name)
    return not any(_pandas_values(column) == _pandas_values(level) for column in namesakes)


def _pandas_columns(frame: Any) -> list[_Column]:
    depth = frame.columns.nlevels
    columns = []
    for number in range(frame.index.nlevels):
        level = frame.index.get_level_values(number)
        if _is_data(level, frame):
            headings = level.name if isinstance(level.name, tuple) else (*[None] * (depth - 1), level.name)
            columns.append(_Column(headings, _pandas_values(level)))
    heading_rows = [_pandas_values(frame.columns.get_level_values(number)) for number in range(depth)]
    for position, headings in enumerate(zip(*heading_rows, strict=True)):
        columns.append(_Column(headings, _pandas_values(frame.iloc[:, position])))
    return columns


def _polars_values(column: Any) -> list[Any]:
    return _widened(column.to_numpy()) if str(column.dtype) == "Float32" else list(column.to_list())


def _polars_columns(frame: Any) -> list[_Column]:
    return [_Column([column.name], _polars_values(column)) for column in frame.get_columns()]


def _unmistakable(number: str) -> str:
    """With a decimal comma 1.234 would be 1234. 01.234 has one reading, and keeps its decimal places."""
    match = _LIKE_THOUSANDS.fullmatch(number)
    return f"{match[1]}0{match[2]}" if match else number


def _text(value: Any) -> str:
    if isinstance(value, str):
        is_altered_by_reader = value.startswith(("'", "="))
        return spreadsheets.guard(value) if is_altered_by_reader else value
    if value is None or value != value:
        return ""
    if isinstance(value, float):
        return _unmistakable(plain(value))
    if isinstance(value, Decimal):
        return _unmistakable(f"{value:f}")
    if isinstance(value, datetime):
        return value.isoformat()
    return str(value)


def _texts(values: Sequence[Any]) -> list[str]:
    """pandas holds a date as its midnight. A column with no other time of day is one of dates."""
    moments = (value for value in values if isinstance(value, datetime))
    if all(moment.time() == time.min for moment in moments):
        values = [value.date() if isinstance(value, datetime) else value for value in values]
    return [_text(value) for value in values]


def to_csv(frame: Any) -> bytes:
    """Returns UTF-8 with a byte-order mark, which settles the encoding whatever is given for other files."""
    columns = _pandas_columns(frame) if _is_from("pandas", frame) else _polars_columns(frame)
    cells = [[*_texts(column.headings), *_texts(column.values)] for column in columns]
    text = io.StringIO()
    csv.writer(text).writerows(zip(*cells, strict=True))
    return text.getvalue().encode("utf-8-sig")
