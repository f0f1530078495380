"""Estimate messages, as rows or as columns, to and from the arrays that the equations take."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from airledger_api.calculation.v1 import estimate_pb2 as pb
from airledger_api.inventory.v1.emission_pb2 import FACTOR_STATUS_CONTROLLED
from airledger_calculation.equations.arrays import Floats
from airledger_calculation.estimates.estimate import Estimates
from airledger_calculation.estimates.lines import Lines
from airledger_core.arrays import columns
from airledger_core.arrays.columns import Texts
from airledger_core.errors import InvalidInputError, LimitExceededError
from airledger_core.estimate_inputs import NUMBERS, TEXTS
from airledger_core.findings import quoted

MAX_BATCH_ROWS = 2_000_000
MAX_DEVICES = 20
MAX_VARIABLES = 200


def known(value: float) -> float | None:
    """Returns None for NaN, which leaves an optional field unset."""
    return None if math.isnan(value) else float(value)


def _number(value: float | None) -> float:
    """In a row message unknown is unset, so a NaN is bad input. As infinity it is refused as not finite."""
    if value is None:
        return math.nan
    return math.inf if math.isnan(value) else value


def _array(values: list[float | None]) -> Floats:
    return np.array([_number(value) for value in values], float)


def within_limits(rows: int = 0, devices: int = 0, variables: int = 0) -> None:
    for count, limit, what in (
        (rows, MAX_BATCH_ROWS, "rows"),
        (devices, MAX_DEVICES, "devices in series"),
        (variables, MAX_VARIABLES, "formula variables"),
    ):
        if count > limit:
            raise LimitExceededError("BATCH_TOO_LARGE", f"A batch may have at most {limit:,} {what}.")


def from_rows(rows: Sequence[pb.EstimateLine]) -> Lines:
    devices = max((len(row.control_pcts) for row in rows), default=0)
    variables = {name for row in rows for name in row.variables}
    within_limits(len(rows), devices, len(variables))
    fields: dict[str, Any] = {name: Texts.of(getattr(row, name) for row in rows) for name in TEXTS}
    for name in NUMBERS:
        fields[name] = _array([getattr(row, name) if row.HasField(name) else None for row in rows])  # type: ignore[arg-type]
    return Lines(
        is_net_of_control=np.array([row.factor_status == FACTOR_STATUS_CONTROLLED for row in rows], bool),
        control_pcts=[
            _array([row.control_pcts[device] if device < len(row.control_pcts) else None for row in rows])
            for device in range(devices)
        ],
        variables={name: _array([row.variables.get(name) for row in rows]) for name in variables},
        **fields,
    )


def from_columns(batch: pb.EstimateColumns) -> Lines:
    rows = batch.row_count
    if rows < 0:
        raise InvalidInputError("BAD_COLUMN", "row_count cannot be negative.", field="row_count")
    within_limits(rows, len(batch.control_pcts), len(batch.variables))
    status = columns.read_texts(batch.factor_status, rows, "factor_status")
    letters = [text.strip().upper() for text in status.values]
    if wrong := [text for text in letters if text not in ("", "U", "C")]:
        message = f"factor_status holds {quoted(wrong[0])}. Use C, U or blank."
        raise InvalidInputError("BAD_COLUMN", message, field="factor_status")
    fields: dict[str, Any] = {name: columns.read_texts(getattr(batch, name), rows, name) for name in TEXTS}
    fields.update({name: columns.read_numbers(getattr(batch, name), rows, name) for name in NUMBERS})
    return Lines(
        is_net_of_control=np.array([letter == "C" for letter in letters]).take(status.codes),
        control_pcts=[columns.read_numbers(column, rows, "control_pcts") for column in batch.control_pcts],
        variables={name: columns.read_numbers(column, rows, name) for name, column in batch.variables.items()},
        **fields,
    )


def result_row(estimates: Estimates, row: int) -> pb.EstimateResult:
    return pb.EstimateResult(
        tons=known(estimates.tons[row]),
        calculated_tons=known(estimates.calculated_tons[row]),
        uncontrolled_tons=known(estimates.uncontrolled_tons[row]),
        overall_control_pct=known(estimates.overall_control_pct[row]),
        factor=known(estimates.factor[row]),
    )


def result_columns(estimates: Estimates, rows: slice, any_reported: bool, with_terms: bool) -> pb.EstimateResultColumns:
    return pb.EstimateResultColumns(
        row_count=len(estimates.tons[rows]),
        tons=columns.number_column(estimates.tons[rows]),
        calculated_tons=columns.number_column(estimates.calculated_tons[rows]) if any_reported else None,
        uncontrolled_tons=columns.number_column(estimates.uncontrolled_tons[rows]),
        overall_control_pct=columns.number_column(estimates.overall_control_pct[rows]) if with_terms else None,
        factor=columns.number_column(estimates.factor[rows]) if with_terms else None,
    )
