"""Has the calculation service work out a file's entries, and puts what it finds at their cells."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from airledger_api.calculation.v1 import calculation_service_pb2 as calculation
from airledger_api.calculation.v1.estimate_pb2 import EstimateColumns, EstimateLine, EstimateResultColumns
from airledger_api.type.v1.column_pb2 import NumberColumn, TextColumn
from airledger_api.type.v1.finding_pb2 import SEVERITY_WARNING
from airledger_api.type.v1.trace_pb2 import Trace
from airledger_core import estimate_inputs
from airledger_core.arrays import columns
from airledger_core.records.frames import mapped
from airledger_core.rpc.calls import Connection
from airledger_gateway.formats.lines.rows.entries import Entries

Inputs = dict[str, list[Any]]
"""A column for each field of `EstimateLine` that some entry gives. None is unset."""

RESULTS = {
    name: f"result_{name}" for name in ("tons", "calculated_tons", "uncontrolled_tons", "overall_control_pct", "factor")
}
"""The entries' column for each field of an estimate's result."""
_FINDINGS = "result_findings"
_TEXTS = (*estimate_inputs.TEXTS, "pollutant", "scc")
_ROWS_AT_ONCE = 5000
_COLUMN_ROWS_AT_ONCE = 20_000
_STATUS_LETTERS = {None: "", "controlled": "C", "uncontrolled": "U"}
_OF_THE_CATALOG = ("UNKNOWN_POLLUTANT", "AMBIGUOUS_POLLUTANT")
"""These are left to the caller, which knows the ledger's own catalog."""


def _slices(entries: Entries, step: int) -> Iterator[tuple[int, Inputs]]:
    """Yields batches of at most `step` rows, each with its number of rows."""
    given = {name: column for name, column in entries.columns.items() if name in EstimateLine.DESCRIPTOR.fields_by_name}
    for start in range(0, len(entries), step):
        yield min(step, len(entries) - start), {name: column[start : start + step] for name, column in given.items()}


def _as_rows(rows: int, given: Inputs) -> list[EstimateLine]:
    fields = dict(given)
    if "factor_status" in given:
        fields["factor_status"] = [label and f"FACTOR_STATUS_{label.upper()}" for label in given["factor_status"]]
    if "variables" in given:
        fields["variables"] = [dict(pairs or ()) for pairs in given["variables"]]
    return [EstimateLine(**{name: column[row] for name, column in fields.items()}) for row in range(rows)]


def _text_column(values: list[Any], spell: Callable[[Any], str]) -> TextColumn:
    texts = columns.Texts.of(values)
    return columns.text_column(columns.Texts(list(map(spell, texts.values)), texts.codes))


def _device_columns(series: list[tuple[float, ...] | None]) -> Iterator[NumberColumn]:
    most_devices = max(len(devices or ()) for devices in set(series))
    for position in range(most_devices):
        percents = [devices[position] if devices and position < len(devices) else math.nan for devices in series]
        yield columns.number_column(percents)


def _variable_columns(variables: list[Any]) -> dict[str, NumberColumn]:
    rows = mapped(lambda pairs: dict(pairs or ()), variables)
    names = {name for row in rows for name in row}
    return {name: columns.number_column([row.get(name, math.nan) for row in rows]) for name in names}


def _as_columns(rows: int, given: Inputs) -> EstimateColumns:
    fields: dict[str, Any] = {}
    for name, column in given.items():
        if name in estimate_inputs.NUMBERS:
            fields[name] = columns.number_column(column)
        elif name in _TEXTS:
            fields[name] = _text_column(column, lambda text: text or "")
    if "factor_status" in given:
        fields["factor_status"] = _text_column(given["factor_status"], _STATUS_LETTERS.__getitem__)
    if "control_pcts" in given:
        fields["control_pcts"] = _device_columns(given["control_pcts"])
    if "variables" in given:
        fields["variables"] = _variable_columns(given["variables"])
    return EstimateColumns(row_count=rows, **fields)


def _values(results: EstimateResultColumns, name: str) -> list[float | None]:
    column = results.tons if name == "calculated_tons" and not results.HasField(name) else getattr(results, name)  # type: ignore[arg-type]
    numbers = columns.read_numbers(column, results.row_count, name).tolist()
    return [None if math.isnan(number) else number for number in numbers]


def work_out(entries: Entries, peers: Connection) -> None:
    """Adds the `RESULTS` columns. What is wrong with each entry is held until `report`."""
    batches = _slices(entries, _COLUMN_ROWS_AT_ONCE)
    requests = (
        calculation.EstimateBatchesRequest(columns=_as_columns(*batch), include_terms=True) for batch in batches
    )
    results: Inputs = {column: [] for column in RESULTS.values()}
    findings: list[Any] = [()] * len(entries)
    for response in peers.stream(calculation.EstimateBatchesRequest, requests):
        for name, column in RESULTS.items():
            results[column] += _values(response.columns, name)
        for finding in response.findings:
            findings[finding.index] += (finding,)
    entries.columns |= {**results, _FINDINGS: findings}


def report(entries: Entries) -> None:
    """Reports what the calculation found in each entry, at its cell."""
    bad_rows = {reader: {index for index, _ in reader.bad_cells} for reader in entries.readers()}
    for entry, findings in enumerate(entries.columns.pop(_FINDINGS)):
        for finding in findings:
            has_been_said = entries.indexes[entry] in bad_rows[entries.reader(entry)] or entries.is_unknown(entry)
            if finding.code in _OF_THE_CATALOG or (has_been_said and finding.code.startswith("MISSING")):
                continue
            if finding.code == "REPORTED_MISMATCH":  # a doubtful total fails `check`; it does not refuse the file
                finding.severity = SEVERITY_WARNING
            entries.report(entry, "tons" if finding.field == "reported_tons" else finding.field, finding)


def traces(entries: Entries, peers: Connection) -> list[Trace]:
    batches = _slices(entries, _ROWS_AT_ONCE)
    requests = (calculation.EstimateBatchesRequest(lines=_as_rows(*batch), include_trace=True) for batch in batches)
    responses = peers.stream(calculation.EstimateBatchesRequest, requests)
    return [result.trace for response in responses for result in response.results]
