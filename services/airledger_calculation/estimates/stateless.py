"""Estimates lines that come in a request."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from airledger_api.calculation.v1 import calculation_service_pb2 as api
from airledger_api.calculation.v1.estimate_pb2 import EstimateColumns, EstimateLine
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.estimates import batches, scalar_fast_path
from airledger_calculation.estimates.estimate import Estimates, estimate
from airledger_calculation.estimates.trace import trace_of
from airledger_core import pollutants
from airledger_core.arrays import columns
from airledger_core.arrays.columns import Texts
from airledger_core.errors import InvalidInputError, refuse_errors
from airledger_core.rpc import chunks

_RESULT_ROWS = 100_000


def _findings(estimates: Estimates, names: Texts) -> list[Finding]:
    """Adds one finding for each unknown pollutant, at the first row that has it."""
    found = list(estimates.findings)
    for code, name in enumerate(names.values):
        if name.strip() and (problem := pollutants.standard().problem(name)) and code in names.codes:
            problem.index = int(np.argmax(names.codes == code))
            found.append(problem)
    return found


def estimate_rows(rows: Sequence[EstimateLine], *, include_trace: bool) -> api.EstimateBatchesResponse:
    lines, catalog = batches.from_rows(rows), pollutants.standard()
    estimates = estimate(lines)
    response = api.EstimateBatchesResponse(findings=_findings(estimates, Texts.of(row.pollutant for row in rows)))
    for number, row in enumerate(rows):
        result = batches.result_row(estimates, number)
        result.pollutant = catalog.find(row.pollutant).pollutant.pollutant_id
        if include_trace:
            result.trace.CopyFrom(trace_of(lines, estimates, number))
        response.results.append(result)
    return response


def estimate_one(line: EstimateLine, *, include_trace: bool) -> api.EstimateResponse:
    """Estimates one line, and refuses it if it gets no tons."""
    match = pollutants.standard().find(line.pollutant) if line.pollutant else None
    result = None if include_trace or (match and not match.known) else scalar_fast_path.estimate_ordinary(line)
    if result is not None:
        result.pollutant = match.pollutant.pollutant_id if match else ""
        return api.EstimateResponse(result=result)
    batch = estimate_rows([line], include_trace=include_trace)
    for finding in batch.findings:
        finding.ClearField("index")
    if not batch.results[0].HasField("tons"):
        refuse_errors(batch.findings, "INVALID_LINE", "Nothing was estimated.")
    return api.EstimateResponse(result=batch.results[0], findings=batch.findings)


def _estimate_columns(batch: EstimateColumns) -> Iterator[api.EstimateBatchesResponse]:
    estimates = estimate(batches.from_columns(batch))
    for start in range(0, max(batch.row_count, 1), _RESULT_ROWS):
        yield api.EstimateBatchesResponse(
            columns=batches.result_columns(
                estimates, slice(start, start + _RESULT_ROWS), batch.HasField("reported_tons")
            )
        )
    if findings := _findings(estimates, columns.read_texts(batch.pollutant, batch.row_count, "pollutant")):
        yield from chunks.split(api.EstimateBatchesResponse(findings=findings))


def estimate_stream(requests: Iterable[api.EstimateBatchesRequest]) -> Iterator[api.EstimateBatchesResponse]:
    """Answers each batch before it reads the next."""
    offset = 0
    for request in requests:
        if request.HasField("columns") and (request.lines or request.include_trace):
            raise InvalidInputError("BAD_BATCH", "A batch of columns cannot also have lines or ask for traces.")
        if request.HasField("columns"):
            responses = _estimate_columns(request.columns)
        else:
            responses = chunks.split(estimate_rows(request.lines, include_trace=request.include_trace))
        for response in responses:
            for finding in response.findings:
                finding.index += offset
            yield response
        offset += len(request.lines) + request.columns.row_count
