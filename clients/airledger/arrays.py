"""Sends arrays as column messages, in batches, and gathers the results."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from airledger import model, types
from airledger.session import Session
from airledger_api.calculation.v1.calculation_service_pb2 import EstimateBatchesRequest
from airledger_api.calculation.v1.estimate_pb2 import EstimateColumns
from airledger_core.arrays import columns
from airledger_core.arrays.columns import Texts
from airledger_core.errors import InvalidInputError

_BATCH_ROWS = 60_000
_CONTROLS = ("control_pct", "control2_pct", "control3_pct", "control4_pct")
_RESULTS = ("tons", "calculated_tons", "uncontrolled_tons")


@dataclass(frozen=True)
class EstimatedColumns:
    """A value for each line. NaN is unknown, and `findings` says why."""

    tons: NDArray[np.float64]
    calculated_tons: NDArray[np.float64]
    uncontrolled_tons: NDArray[np.float64]
    findings: model.Rows[types.Finding]


@dataclass(frozen=True)
class _Uncoded:
    """Texts, which are encoded a batch at a time while the server works on the batch before."""

    values: Any

    def column(self, part: slice, rows: int) -> Any:
        return columns.text_column(texts_of(self.values if isinstance(self.values, str) else self.values[part], rows))


def texts_of(values: Any, rows: int) -> Texts:
    """Encodes a column of texts, or one text for all rows. None and NaN are blank."""
    if isinstance(values, str):
        return Texts([values], np.zeros(rows, np.int32))
    if hasattr(values, "factorize"):
        codes, distinct = values.factorize()
        return Texts(["", *map(str, distinct)], np.add(codes, 1, dtype=np.int32))
    return Texts.of("" if value is None or value != value else str(value) for value in values)


def _prepared(given: Mapping[str, Any]) -> tuple[int, dict[str, Any]]:
    """Returns the number of rows, and each column as numbers or texts."""
    flat = {name: given[name] for name in given if name not in ("control_pcts", "variables")}
    flat.update(
        {f"control_pcts.{n}": given[name] for n, name in enumerate(_CONTROLS) if flat.pop(name, None) is not None}
    )
    if "control_pcts" in given:
        flat.update({f"control_pcts.{n + len(_CONTROLS)}": values for n, values in enumerate(given["control_pcts"])})
    if "variables" in given:
        flat.update({f"variables.{name}": values for name, values in given["variables"].items()})
    sizes = {len(values) for values in flat.values() if not np.isscalar(values)}
    if len(sizes) != 1:
        raise InvalidInputError("BAD_COLUMN", "Give at least one array, and make all arrays equally long.")
    rows, prepared = sizes.pop(), dict[str, Any]()
    for name, values in flat.items():
        field = EstimateColumns.DESCRIPTOR.fields_by_name.get(name.partition(".")[0])
        if field is None or field.message_type is None:
            raise InvalidInputError("UNKNOWN_FIELD", f"An estimate has no column {name!r}.", field=name)
        try:
            is_text = field.message_type.name == "TextColumn"
            prepared[name] = (
                _Uncoded(getattr(values, "array", values))
                if is_text
                else np.broadcast_to(np.asarray(values, float), (rows,))
            )
        except (TypeError, ValueError):
            message = f"The column {name} must hold numbers. Formulas go in factor_formula."
            raise InvalidInputError("BAD_COLUMN", message, field=name) from None
    return rows, prepared


def _request(rows: int, prepared: Mapping[str, Any], start: int) -> EstimateBatchesRequest:
    part, request = slice(start, start + _BATCH_ROWS), EstimateBatchesRequest()
    batch = request.columns
    batch.row_count = min(_BATCH_ROWS, rows - start)
    for name, values in prepared.items():
        field, _, key = name.partition(".")
        target: Any = (
            batch.control_pcts.add()
            if field == "control_pcts"
            else batch.variables[key]
            if key
            else getattr(batch, field)
        )
        if isinstance(values, _Uncoded):
            target.CopyFrom(values.column(part, batch.row_count))
        else:
            target.data = np.asarray(values[part], "<f8").tobytes()
    return request


def estimate(session: Session, given: Mapping[str, Any]) -> EstimatedColumns:
    rows, prepared = _prepared(given)
    results, findings, done = {name: np.empty(rows) for name in _RESULTS}, model.Rows[types.Finding](), 0
    requests = (_request(rows, prepared, start) for start in range(0, rows, _BATCH_ROWS))
    for response in session.ask_stream(EstimateBatchesRequest, requests):
        count = response.columns.row_count
        for name, values in results.items():
            column = getattr(response.columns, name if response.columns.HasField(name) else "tons")
            values[done : done + count] = columns.read_numbers(column, count, name)
        done += count
        findings.extend(map(model.wrap, response.findings))
    return EstimatedColumns(findings=findings, **results)
