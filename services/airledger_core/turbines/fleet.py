"""Analyses a fleet as batches of whole units. Each batch is a call of its own, so replicas share the work."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain
from typing import Any

from airledger_api.calculation.v1.turbine_service_pb2 import AnalyzeTurbinesRequest, AnalyzeTurbinesResponse
from airledger_api.calculation.v1.turbine_settings_pb2 import TurbineSettings
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core.arrays import column_sets
from airledger_core.findings import quoted, warning
from airledger_core.parallel import in_parallel
from airledger_core.rpc import chunks
from airledger_core.turbines import hours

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


def unmatched(settings: TurbineSettings, units: Iterable[Any]) -> list[Finding]:
    """Warns of limits and events for a unit that the data does not have, which is often a misspelling."""
    present = {(oris, unit.unit) for unit in units for oris in (unit.oris, "")}
    return [
        warning("UNIT_NOT_IN_DATA", f"The {what} name unit {quoted(name)}, which has no hours here.", "Check its id.")
        for what, items in (("limits", settings.unit_limits), ("events", settings.events))
        for name in dict.fromkeys(
            hours.label(item.oris, item.unit)
            for item in items
            if item.unit and (hours.oris_of(item.oris), item.unit) not in present
        )
    ]


def call(
    stream: Stream, settings: TurbineSettings, include_hours: bool, batch: list[Piece]
) -> list[AnalyzeTurbinesResponse]:
    """Analyses one batch. With an empty one, it only has the settings checked."""
    opening = AnalyzeTurbinesRequest(settings=settings, include_hours=include_hours)
    return list(stream(AnalyzeTurbinesRequest, _requests(opening, batch)))


def combined(
    settings: TurbineSettings, responses: Iterable[AnalyzeTurbinesResponse]
) -> Iterator[AnalyzeTurbinesResponse]:
    """Makes the responses to several calls those of one analysis."""
    said, seen = set[tuple[str, str]](), list[Any]()
    for response in responses:
        fresh = [finding for finding in response.findings if (finding.code, finding.message) not in said]
        said.update((finding.code, finding.message) for finding in fresh)
        seen += [type(unit)(oris=unit.oris, unit=unit.unit) for unit in response.results.units]
        yield AnalyzeTurbinesResponse(results=response.results, findings=fresh)
    yield AnalyzeTurbinesResponse(findings=unmatched(settings, seen))


def analyze(
    stream: Stream, settings: TurbineSettings, units: Iterable[list[Piece]], include_hours: bool
) -> Iterator[AnalyzeTurbinesResponse]:
    """Yields the responses in the order of the units."""
    answers = in_parallel(partial(call, stream, settings, include_hours), _batches(units), CALLS_AT_ONCE)
    return combined(settings, chain.from_iterable(answers))
