"""Analyses units while their files are still being read.

Most files give one unit after another. Should a unit come again, this work is thrown away.
"""

import contextvars
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait

from airledger_api.calculation.v1.turbine_service_pb2 import AnalyzeTurbinesResponse
from airledger_core.arrays import column_sets
from airledger_core.turbines import fleet, hours
from airledger_core.turbines.fleet import Piece


class HeadStart:
    def __init__(self, call: Callable[[list[Piece]], list[AnalyzeTurbinesResponse]]) -> None:
        self._call, self._pool = call, ThreadPoolExecutor(fleet.CALLS_AT_ONCE)
        self._calls: list[Future[list[AnalyzeTurbinesResponse]]] = []
        self._seen, self._unit, self._is_void = set[tuple[str, str]](), ("", ""), False
        self._batch, self._rows = list[Piece](), 0

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)

    def _send(self) -> None:
        wait(self._calls[: -fleet.CALLS_AT_ONCE][-1:])  # or batches would pile up in memory
        self._calls.append(self._pool.submit(contextvars.copy_context().run, self._call, self._batch))
        self._batch, self._rows = [], 0

    def add(self, piece: Piece) -> None:
        about, frame = piece
        if (unit := (about["oris"], about["unit"])) != self._unit and not self._is_void:
            self._is_void, self._unit = unit in self._seen, unit
            self._seen.add(unit)
            if self._rows >= fleet.BATCH_ROWS and not self._is_void:
                self._send()
        if self._is_void:
            self._batch = []
        else:
            self._batch.append(piece)
            self._rows += column_sets.length(frame)

    def responses(self) -> list[AnalyzeTurbinesResponse]:
        """Returns every unit's summary, by plant and unit; or nothing, if the analysis must start afresh."""
        if self._is_void or not self._calls:
            return []
        self._send()
        pieces = [response for call in self._calls for response in call.result()]
        left_out = [unit for piece in pieces for unit in piece.results.left_out]
        units = [unit for piece in pieces for unit in piece.results.units]
        whole = AnalyzeTurbinesResponse()
        whole.results.units.extend(sorted(units, key=lambda unit: hours.sort_key(unit.oris, unit.unit)))
        whole.results.left_out.extend(sorted(left_out, key=lambda unit: hours.sort_key(unit.oris, unit.unit)))
        return [whole, *(AnalyzeTurbinesResponse(findings=piece.findings) for piece in pieces)]
