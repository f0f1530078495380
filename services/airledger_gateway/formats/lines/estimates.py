"""Has the calculation service work out a `lines` table, and puts what it finds at the table's cells."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from airledger_api.calculation.v1 import calculation_service_pb2 as calculation
from airledger_api.calculation.v1.estimate_pb2 import EstimateColumns, EstimateLine, EstimateResult
from airledger_api.gateway.v1 import gateway_service_pb2 as api
from airledger_api.type.v1.column_pb2 import NumberColumn, TextColumn
from airledger_api.type.v1.finding_pb2 import SEVERITY_WARNING
from airledger_core import estimate_inputs, pollutants
from airledger_core.arrays import columns
from airledger_core.errors import refuse_errors
from airledger_core.records.frames import mapped
from airledger_core.rpc.calls import Connection
from airledger_gateway.formats.lines import inputs
from airledger_gateway.formats.lines.inputs import Inputs
from airledger_gateway.tables.table import Table
from airledger_gateway.tables.upload import Upload

_ROWS_AT_ONCE = 5000
_COLUMN_ROWS_AT_ONCE = 25_000
_STATUS_LETTERS = {None: "", "controlled": "C", "uncontrolled": "U"}


def _slices(given: Inputs, rows: int, step: int) -> Iterator[tuple[int, Inputs]]:
    """Yields batches of at most `step` rows, each with its number of rows."""
    for start in range(0, rows, step):
        yield min(step, rows - start), {name: column[start : start + step] for name, column in given.items()}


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
        elif name in estimate_inputs.TEXTS:
            fields[name] = _text_column(column, lambda text: text or "")
    if "factor_status" in given:
        fields["factor_status"] = _text_column(given["factor_status"], _STATUS_LETTERS.__getitem__)
    if "control_pcts" in given:
        fields["control_pcts"] = _device_columns(given["control_pcts"])
    if "variables" in given:
        fields["variables"] = _variable_columns(given["variables"])
    return EstimateColumns(row_count=rows, **fields)


def _send(
    table: Table, requests: Iterable[calculation.EstimateBatchesRequest], peers: Connection
) -> list[EstimateResult]:
    """Returns the results of any rows that were sent as lines, and reports every finding at its cell."""
    results: list[EstimateResult] = []
    rows_with_bad_cells = {index for index, _ in table.bad_cells}
    for response in peers.stream(calculation.EstimateBatchesRequest, requests):
        results.extend(response.results)
        for finding in response.findings:
            if finding.index in rows_with_bad_cells and finding.code.startswith("MISSING"):
                continue  # the input is missing because its cell could not be read, which has been reported
            if finding.code == "REPORTED_MISMATCH":  # a doubtful total fails `check`; it does not refuse the file
                finding.severity = SEVERITY_WARNING
            column = "tons" if finding.field == "reported_tons" else finding.field
            table.report(finding.index, column, finding)
    return results


def check(table: Table, given: Inputs, peers: Connection) -> None:
    """Reports the rows that cannot be estimated."""
    batches = _slices(given, len(table), _COLUMN_ROWS_AT_ONCE)
    requests = (calculation.EstimateBatchesRequest(columns=_as_columns(*batch)) for batch in batches)
    _send(table, requests, peers)


def estimate_file(upload: Upload, peers: Connection, include_trace: bool) -> api.EstimateFileResponse:
    """Estimates every row, or refuses the file with every problem in it."""
    table = inputs.open_table(upload)
    catalog = pollutants.standard()
    inputs.read_seasons(table)  # they play no part here, but a file that import would refuse is refused
    batches = _slices(inputs.read(table), len(table), _ROWS_AT_ONCE)
    requests = (
        calculation.EstimateBatchesRequest(lines=_as_rows(*batch), include_trace=include_trace) for batch in batches
    )
    results = _send(table, requests, peers)
    sources, points, names = map(table.texts, ("source", "point", "pollutant"))
    inputs.note_pollutants(table, names, range(len(table)), catalog)
    table.findings.sort(key=lambda finding: finding.location.row)
    refuse_errors(table.findings, "INVALID_FILE", "Nothing was estimated.")
    response = api.EstimateFileResponse(findings=table.findings)
    for row, source, point, name, result in zip(table.row_numbers, sources, points, names, results, strict=True):
        figures = {field.name: value for field, value in result.ListFields()}
        response.lines.add(
            row=row, source=source, point=point, pollutant=catalog.find(name).pollutant.pollutant_id, **figures
        )
    return response
