"""Has the calculation service work out a `lines` table, and puts what it finds at the table's cells."""

import math
from collections.abc import Iterable, Iterator

from airledger_api.calculation.v1 import calculation_service_pb2 as calculation
from airledger_api.calculation.v1.estimate_pb2 import EstimateColumns, EstimateLine, EstimateResult
from airledger_api.gateway.v1 import gateway_service_pb2 as api
from airledger_api.type.v1.finding_pb2 import SEVERITY_WARNING
from airledger_core import pollutants
from airledger_core.arrays import columns
from airledger_core.errors import refuse_errors
from airledger_core.records.frames import mapped
from airledger_core.rpc.calls import Connection
from airledger_gateway.formats.lines import inputs
from airledger_gateway.formats.lines.inputs import Inputs
from airledger_gateway.tables.table import Table
from airledger_gateway.tables.upload import Upload

_ROWS_AT_ONCE, _COLUMN_ROWS_AT_ONCE = 5000, 25_000
_TEXTS = ("throughput_unit", "factor_formula", "factor_unit", "heat_content_unit")


def _slices(given: Inputs, rows: int, step: int) -> Iterator[tuple[int, Inputs]]:
    for start in range(0, rows, step):
        yield min(step, rows - start), {name: column[start : start + step] for name, column in given.items()}


def _as_rows(rows: int, given: Inputs) -> list[EstimateLine]:
    if "factor_status" in given:
        given["factor_status"] = [label and f"FACTOR_STATUS_{label.upper()}" for label in given["factor_status"]]
    if "variables" in given:
        given["variables"] = [dict(pairs or ()) for pairs in given["variables"]]
    return [EstimateLine(**{name: column[row] for name, column in given.items()}) for row in range(rows)]


def _as_columns(rows: int, given: Inputs) -> EstimateColumns:
    batch = EstimateColumns(row_count=rows)
    for name, column in given.items():
        if name == "control_pcts":
            for at in range(max(len(devices or ()) for devices in set(column))):
                percents = [devices[at] if devices and at < len(devices) else math.nan for devices in column]
                batch.control_pcts.append(columns.number_column(percents))
        elif name == "variables":
            values = mapped(lambda pairs: dict(pairs or ()), column)
            for variable in {variable for row in values for variable in row}:
                batch.variables[variable].CopyFrom(columns.number_column([row.get(variable) for row in values]))
        elif name in (*_TEXTS, "factor_status"):
            texts = columns.Texts.of(column)
            words = [(text or "")[: 1 if name == "factor_status" else None] for text in texts.values]
            getattr(batch, name).CopyFrom(columns.text_column(columns.Texts(words, texts.codes)))
        else:
            getattr(batch, name).CopyFrom(columns.number_column(column))
    return batch


def _send(
    table: Table, requests: Iterable[calculation.EstimateBatchesRequest], peers: Connection
) -> list[EstimateResult]:
    results, bad_rows = list[EstimateResult](), {index for index, _ in table.bad_cells}
    for response in peers.stream(calculation.EstimateBatchesRequest, requests):
        results.extend(response.results)
        for finding in response.findings:
            if finding.code == "REPORTED_MISMATCH":  # a doubtful total fails `check`; it does not refuse the file
                finding.severity = SEVERITY_WARNING
            if finding.index not in bad_rows or not finding.code.startswith("MISSING"):
                table.report(finding.index, "tons" if finding.field == "reported_tons" else finding.field, finding)
    return results


def vet(table: Table, given: Inputs, peers: Connection) -> None:
    """Reports the rows that cannot be estimated."""
    batches = _slices(given, len(table), _COLUMN_ROWS_AT_ONCE)
    _send(table, (calculation.EstimateBatchesRequest(columns=_as_columns(*batch)) for batch in batches), peers)


def estimate_file(upload: Upload, peers: Connection, include_trace: bool) -> api.EstimateFileResponse:
    """Estimates every row, or refuses the file with every problem in it."""
    table, catalog = inputs.open_table(upload), pollutants.standard()
    inputs.read_seasons(table)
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
