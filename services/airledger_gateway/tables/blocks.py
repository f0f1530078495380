"""Some rows of a table, read as arrays: by the tolerant reader, or from what pyarrow has parsed."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from airledger_api.gateway.v1.gateway_service_pb2 import ReadOptions
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core.arrays.columns import Texts
from airledger_gateway.tables.cells import Sheet
from airledger_gateway.tables.layout import Column, Layout
from airledger_gateway.tables.table import Table

T = TypeVar("T")
Read = Callable[[Table, str], list[T]]
"""Reads a column, as `Table.texts` does."""


class UnusualError(Exception):
    """These rows are for the tolerant reader, which alone words and locates problems."""


class Block(ABC):
    @abstractmethod
    def __contains__(self, column: str) -> bool: ...

    @abstractmethod
    def numbers(self, column: str) -> NDArray[np.float64]:
        """Returns a numeric column, with NaN for blank."""

    @abstractmethod
    def coded(self, column: str, read: Read[T]) -> tuple[list[T], NDArray[Any]]:
        """Returns the values of a column that is not numeric, and each row's position among them."""

    @abstractmethod
    def refuse(self, rows: Any, column: str, code: str, message: str, fix: str) -> None:
        """Refuses a column's cells in the rows of a mask."""

    def mapped(self, column: str, read: Read[Any], dtype: Any) -> NDArray[Any]:
        values, codes = self.coded(column, read)
        return np.array(values, dtype).take(codes)

    def texts(self, column: str, read: Read[str] = Table.texts) -> Texts:
        values, codes = self.coded(column, read)
        distinct = Texts.of(values)
        is_same = len(distinct.values) == len(values)
        return Texts(distinct.values, codes if is_same else distinct.codes.take(codes))


class TolerantBlock(Block):
    def __init__(self, table: Table) -> None:
        self._table = table

    def __contains__(self, column: str) -> bool:
        return column in self._table

    def numbers(self, column: str) -> NDArray[np.float64]:
        return np.array(self._table.numbers(column), np.float64)

    def coded(self, column: str, read: Read[T]) -> tuple[list[T], NDArray[Any]]:
        return read(self._table, column), np.arange(len(self._table), dtype=np.int32)

    def refuse(self, rows: Any, column: str, code: str, message: str, fix: str) -> None:
        for index in np.flatnonzero(rows).tolist():
            self._table.refuse(index, column, code, message, fix)


class Vocabulary:
    """What each distinct cell of a file means. The tolerant reader decides, once for each."""

    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self._known: dict[tuple[str, Any], dict[str, Any]] = {}

    def meanings(self, column: str, cells: list[str], read: Read[T]) -> list[T]:
        known = self._known.setdefault((column, read), {})
        if new := [cell for cell in cells if cell not in known]:
            findings: list[Finding] = []
            sheet = Sheet("", [["row", column], *(["x", cell] for cell in new)], ",")
            table = Table("", sheet, 0, Layout("", [Column("row"), Column(column)]), self._options, findings)
            values = read(table, column)
            if findings or any('"' in cell or cell.startswith("# ") for cell in new):
                raise UnusualError
            known.update(zip(new, values, strict=True))
        return [known[cell] for cell in cells]


class ArrowBlock(Block):
    """Numeric columns are arrays of doubles, and the others of bytes, or dictionary arrays of text with no nulls."""

    def __init__(self, arrays: Mapping[str, Any], vocabulary: Vocabulary) -> None:
        self._arrays, self._vocabulary = arrays, vocabulary

    def __contains__(self, column: str) -> bool:
        return column in self._arrays

    def numbers(self, column: str) -> NDArray[np.float64]:
        array = self._arrays[column]
        values = _view(array, np.float64)
        if array.null_count:
            values = np.where(_is_given(array), values, np.nan)
        if np.count_nonzero(np.isfinite(values)) != len(array) - array.null_count:
            raise UnusualError
        return values

    def coded(self, column: str, read: Read[T]) -> tuple[list[T], NDArray[Any]]:
        array = self._arrays[column]
        if hasattr(array, "dictionary"):
            cells, codes = array.dictionary.to_pylist(), _view(array.indices, np.int32)
        else:  # code 0 is blank, and code n is the number n - 1
            codes = np.add(_view(array, np.uint8), 1, dtype=np.int32)
            if array.null_count:
                codes *= _is_given(array)
            cells = ["", *map(str, range(codes.max()))]
        return self._vocabulary.meanings(column, cells, read), codes

    def refuse(self, rows: Any, column: str, code: str, message: str, fix: str) -> None:
        if rows.any():
            raise UnusualError


def _is_given(array: Any) -> NDArray[np.bool_]:
    bits = np.unpackbits(np.frombuffer(array.buffers()[0], np.uint8), bitorder="little")
    return bits[array.offset : array.offset + len(array)].view(np.bool_)


def _view(array: Any, dtype: Any) -> NDArray[Any]:
    # pyarrow's own to_numpy imports pandas where it is installed, which takes longer than reading a year of hours.
    return np.frombuffer(array.buffers()[1], dtype, array.offset + len(array))[array.offset :]
