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
        texts = texts if isinstance(texts, list | tuple) else list(texts)
        positions = {text: position for position, text in enumerate(dict.fromkeys(texts))}
        return cls(list(positions), np.fromiter(map(positions.__getitem__, texts), np.int32, len(texts)))

    def __getitem__(self, row: int) -> str:
        return self.values[int(self.codes[row])]


def _wrong(field: str, problem: str) -> InvalidInputError:
    return InvalidInputError("BAD_COLUMN", f"The column {field} {problem}.", field=field)


def read_numbers(column: NumberColumn, rows: int, field: str) -> NDArray[np.float64]:
    """Returns a read-only array, with NaN for unknown."""
    data = column.data
    if len(data) in (0, 8):
        return np.broadcast_to(np.frombuffer(data, "<f8")[0] if data else np.float64("nan"), (rows,))
    if len(data) != 8 * rows:
        raise _wrong(field, f"has {len(data)} bytes, where {rows} rows need {8 * rows}")
    return np.frombuffer(data, "<f8")


def read_texts(column: TextColumn, rows: int, field: str) -> Texts:
    values, data = list(column.values) or [""], column.codes
    if not data and (len(values) == 1 or not rows):
        return Texts(values, np.zeros(rows, np.int32))
    if len(data) not in (rows, 2 * rows, 4 * rows):
        raise _wrong(field, f"has {len(data)} bytes of codes, where {rows} rows need one, two or four each")
    codes = np.frombuffer(data, f"<u{len(data) // rows}")
    if codes.max() >= len(values):
        raise _wrong(field, f"has a code outside its {len(values)} values")
    return Texts(values, codes.astype(np.int32))


def number_column(values: ArrayLike) -> NumberColumn:
    return NumberColumn(data=np.asarray(values, "<f8").tobytes())


def text_column(texts: Texts) -> TextColumn:
    count = len(texts.values)
    codes = texts.codes.astype("u1" if count <= 1 << 8 else "<u2" if count <= 1 << 16 else "<u4")
    return TextColumn(values=texts.values, codes=codes.tobytes() if count > 1 else b"")
