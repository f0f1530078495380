"""Column messages to and from numpy arrays."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from airledger_api.type.v1.column_pb2 import NumberColumn, TextColumn
from airledger_core.errors import InvalidInputError


@dataclass(frozen=True)
class Texts:
    """A column of texts: row i holds `values[codes[i]]`."""

    values: list[str]
    codes: NDArray[np.int32]

    @classmethod
    def of(cls, texts: Iterable[str]) -> "Texts":
        positions: dict[str, int] = {}
        codes = np.fromiter((positions.setdefault(text, len(positions)) for text in texts), np.int32)
        return cls(list(positions), codes)

    def __getitem__(self, row: int) -> str:
        return self.values[int(self.codes[row])]


def _wrong(field: str, problem: str) -> InvalidInputError:
    return InvalidInputError("BAD_COLUMN", f"The column {field} {problem}.", field=field)


def read_numbers(column: NumberColumn, rows: int, field: str) -> NDArray[np.float64]:
    """Returns a read-only array, with NaN for unknown."""
    data = column.data
    if not data:
        return np.broadcast_to(np.float64("nan"), (rows,))
    if len(data) != 8 * rows:
        raise _wrong(field, f"has {len(data)} bytes, where {rows} rows need {8 * rows}")
    return np.frombuffer(data, "<f8")


def read_texts(column: TextColumn, rows: int, field: str) -> Texts:
    values, data = list(column.values) or [""], column.codes
    if not data and (len(values) == 1 or not rows):
        return Texts(values, np.zeros(rows, np.int32))
    if len(data) != 4 * rows:
        raise _wrong(field, f"has {len(data)} bytes of codes, where {rows} rows need {4 * rows}")
    codes = np.frombuffer(data, "<i4")
    if codes.min() < 0 or codes.max() >= len(values):
        raise _wrong(field, f"has a code outside its {len(values)} values")
    return Texts(values, codes)


def number_column(values: ArrayLike) -> NumberColumn:
    return NumberColumn(data=np.asarray(values, "<f8").tobytes())


def text_column(texts: Texts) -> TextColumn:
    return TextColumn(values=texts.values, codes=texts.codes.astype("<i4", copy=False).tobytes())
