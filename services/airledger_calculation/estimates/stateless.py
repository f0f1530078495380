"""Estimates lines that come in a request."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from airledger_api.calculation.v1 import calculation_service_pb2 as api
from airledger_api.calculation.v1.estimate_pb2 import EstimateLine
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.estimates import batches, plausibility, scalar_fast_path
from airledger_calculation.estimates.estimate import Estimates, estimate
from airledger_calculation.estimates.lines import Lines
from airledger_calculation.estimates.trace import trace_of
from airledger_calculation.factors import comparison
from airledger_core import pollutants
from airledger_core.arrays import columns
from airledger_core.arrays.columns import Texts
from airledger_core.errors import InvalidInputError, refuse_errors
from airledger_core.rpc import chunks
from airledger_core.rpc.calls import Connection

_RESULT_ROWS = 100_000


def _findings(lines: Lines, estimates: Estimates, names: Texts, sccs: Texts, peers: Connection) -> list[Finding]:
    """Adds what depends on each line's pollutant. An unknown one is reported at the first row that has it."""
    catalog = pollutants.standard()
    found = list(estimates.findings)
    found += plausibility.for_pollutants(lines, estimates.factor, estimates.tons, names, catalog)
    if any(sccs.values):
        ids = Texts([catalog.find(name).pollutant.pollutant_id for name in names.values], names.codes)
        found += comparison.far_from_library(peers, lines, estimates.factor, sccs, ids)
    for code, name in enumerate(names.values):
        if name.strip() and (problem := catalog.problem(name)) and code in names.codes:
            problem.index = int(np.argmax(names.codes == code))
            found.append(problem)
    return found


def estimate_rows(
    rows: Sequence[EstimateLine], peers: Connection, *, include_trace: bool
) -> api.EstimateBatchesResponse:
    lines, catalog = batches.from_rows(rows), pollutants.standard()
    estimates = estimate(lines)
    names = Texts.of(row.pollutant for row in rows)
    sccs = Texts.of(row.scc for row in rows)
    response = api.EstimateBatchesResponse(findings=_findings(lines, estimates, names, sccs, peers))
    for number, row in enumerate(rows):
        result = batches.result_row(estimates, number)
        result.pollutant = catalog.find(row.pollutant).pollutant.pollutant_id
        if include_trace:
            result.trace.CopyFrom(trace_of(lines, estimates, number))
        response.results.append(result)
    return response


def estimate_one(line: EstimateLine, peers: Connection, *, include_trace: bool) -> api.EstimateResponse:
    """Estimates one line, and refuses it if it gets no tons."""
    match = pollutants.standard().find(line.pollutant) if line.pollutant else None
    category = match.pollutant.category if match else ""
    is_plain = not include_trace and (match is None or match.known)
    result = scalar_fast_path.estimate_ordinary(line, category) if is_plain else None
    if result is not None:
        result.pollutant = match.pollutant.pollutant_id if match else ""
        return api.EstimateResponse(result=result)
    batch = estimate_rows([line], peers, include_trace=include_trace)
    for finding in batch.findings:
        finding.ClearField("index")
    if not batch.results[0].HasField("tons"):
        refuse_errors(batch.findings, "INVALID_LINE", "Nothing was estimated.")
    return api.EstimateResponse(result=batch.results[0], findings=batch.findings)


def _estimate_columns(request: api.EstimateBatchesRequest, peers: Connection) -> Iterator[api.EstimateBatchesResponse]:
    batch = request.columns
    lines = batches.from_columns(batch)
    estimates = estimate(lines)
    rows_at_once = _RESULT_ROWS // 2 if request.include_terms else _RESULT_ROWS
    for start in range(0, max(batch.row_count, 1), rows_at_once):
        rows = slice(start, start + rows_at_once)
        results = batches.result_columns(estimates, rows, batch.HasField("reported_tons"), request.include_terms)
        yield api.EstimateBatchesResponse(columns=results)
    names = columns.read_texts(batch.pollutant, batch.row_count, "pollutant")
    sccs = columns.read_texts(batch.scc, batch.row_count, "scc")
    if findings := _findings(lines, estimates, names, sccs, peers):
        yield from chunks.split(api.EstimateBatchesResponse(findings=findings))


def estimate_stream(
    requests: Iterable[api.EstimateBatchesRequest], peers: Connection
) -> Iterator[api.EstimateBatchesResponse]:
    """Answers each batch before it reads the next."""
    offset = 0
    for request in requests:
        if request.HasField("columns") and (request.lines or request.include_trace):
            raise InvalidInputError("BAD_BATCH", "A batch of columns cannot also have lines or ask for traces.")
        if request.HasField("columns"):
            responses = _estimate_columns(request, peers)
        else:
            responses = chunks.split(estimate_rows(request.lines, peers, include_trace=request.include_trace))
        for response in responses:
            for finding in response.findings:
                finding.index += offset
            yield response
        offset += len(request.lines) + request.columns.row_count
