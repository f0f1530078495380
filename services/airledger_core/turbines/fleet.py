"""Analyses a fleet as batches of whole units. Each batch is a call of its own, so replicas share the work."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import Any

from airledger_api.calculation.v1.turbine_pb2 import LeftOutUnit, TurbineResult, TurbineResults
from airledger_api.calculation.v1.turbine_service_pb2 import AnalyzeTurbinesRequest, AnalyzeTurbinesResponse
from airledger_api.calculation.v1.turbine_settings_pb2 import TurbineSettings
from airledger_core.arrays import column_sets
from airledger_core.parallel import in_parallel
from airledger_core.rpc import chunks
from airledger_core.turbines import left_out, unit_ids

Piece = tuple[dict[str, str], column_sets.Frame]
"""The plain fields of a `UnitHours`, and any number of its rows."""
Stream = Callable[[type[AnalyzeTurbinesRequest], Iterable[AnalyzeTurbinesRequest]], Iterator[Any]]

BATCH_ROWS = 250_000
CALLS_AT_ONCE = 4
_REQUEST_BYTES, _ABOUT_BYTES = 5 << 19, 300
"""Few large messages cost less than many small ones. With one more piece, a request is still under 4 MB."""


def _batches(units: Iterable[list[Piece]]) -> Iterator[list[Piece]]:
    batch, rows = list[Piece](), 0
    for pieces in units:
        if rows >= BATCH_ROWS:
            yield batch
            batch, rows = [], 0
        batch += pieces
        rows += sum(column_sets.length(frame) for _, frame in pieces)
    yield batch


def _requests(opening: AnalyzeTurbinesRequest, batch: list[Piece]) -> Iterator[AnalyzeTurbinesRequest]:
    yield from chunks.split(opening)
    request, size = AnalyzeTurbinesRequest(), 0
    for about, frame in batch:
        for part in column_sets.slices(frame):
            column_sets.fill(request.hours.add(**about), part)
            if (size := size + 8 * len(part) * column_sets.length(part) + _ABOUT_BYTES) >= _REQUEST_BYTES:
                yield request
                request, size = AnalyzeTurbinesRequest(), 0
    yield request


def call(
    stream: Stream, settings: TurbineSettings, include_hours: bool, batch: list[Piece]
) -> list[AnalyzeTurbinesResponse]:
    """Analyses one batch. With an empty one, it only has the settings checked."""
    opening = AnalyzeTurbinesRequest(settings=settings, include_hours=include_hours, is_part_of_fleet=True)
    return list(stream(AnalyzeTurbinesRequest, _requests(opening, batch)))


def combined(
    settings: TurbineSettings, responses: Iterable[AnalyzeTurbinesResponse], unread: Sequence[LeftOutUnit] = ()
) -> Iterator[AnalyzeTurbinesResponse]:
    """Makes the responses to several calls those of one analysis. `unread` were left out before any call."""
    said: set[tuple[str, str]] = set()
    analysed: list[TurbineResult] = []
    omitted = list(unread)
    if unread:
        yield AnalyzeTurbinesResponse(results=TurbineResults(left_out=unread))
    for response in responses:
        fresh = [finding for finding in response.findings if (finding.code, finding.message) not in said]
        said.update((finding.code, finding.message) for finding in fresh)
        analysed += [TurbineResult(oris=unit.oris, unit=unit.unit) for unit in response.results.units]
        omitted += response.results.left_out
        yield AnalyzeTurbinesResponse(results=response.results, findings=fresh)
    if not analysed:
        left_out.refuse(omitted)
    yield AnalyzeTurbinesResponse(
        findings=[*left_out.warnings(omitted), *unit_ids.doubts(settings, [*analysed, *omitted])]
    )


def whole(
    settings: TurbineSettings, response: AnalyzeTurbinesResponse, unread: Sequence[LeftOutUnit] = ()
) -> AnalyzeTurbinesResponse:
    """Finishes an analysis that took a single call."""
    return chunks.join(combined(settings, [response], unread), AnalyzeTurbinesResponse())


def analyze(
    stream: Stream,
    settings: TurbineSettings,
    units: Iterable[list[Piece]],
    include_hours: bool,
    unread: Sequence[LeftOutUnit] = (),
) -> Iterator[AnalyzeTurbinesResponse]:
    """Yields the responses in the order of the units."""
    answers = in_parallel(partial(call, stream, settings, include_hours), _batches(units), CALLS_AT_ONCE)
    return combined(settings, chain.from_iterable(answers), unread)
