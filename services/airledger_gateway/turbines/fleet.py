"""Gathers hours by unit. Past a budget they wait in a temporary file, since any row may belong to any unit."""

import pickle
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import IO

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core.arrays import column_sets
from airledger_core.arrays.column_sets import Frame
from airledger_core.errors import LimitExceededError
from airledger_core.turbines import hours
from airledger_core.turbines.fleet import Piece

MEMORY_BYTES = 256 << 20
About = tuple[tuple[str, str], ...]


class Fleet:
    def __init__(self, only: Sequence[str], watch: Callable[[Piece], None] | None = None) -> None:
        self.findings: list[Finding] = []
        self.has_readings = False
        """False while there are no hours, or only quarterly filings with no operation."""
        self._only, self._watch = only, watch
        self._units: dict[tuple[str, str], dict[About, list[Frame | int]]] = {}
        """Each unit's frames, or where in the file they are."""
        self._held = 0
        self._file: IO[bytes] = tempfile.SpooledTemporaryFile(1 << 20)  # noqa: SIM115 - until `close`

    def close(self) -> None:
        with suppress(OSError):  # closing would write what a full disk has refused
            self._file.close()

    def wants(self, oris: str, unit: str) -> bool:
        return not self._only or any(hours.is_named(name, oris, unit) for name in self._only)

    def not_found(self) -> list[str]:
        """Returns the units that were asked for and have no hours."""
        return [name for name in self._only if not any(hours.is_named(name, *key) for key in self._units)]

    def add(self, about: dict[str, str], frame: Frame) -> None:
        """`about` has the plain fields of a `UnitHours`."""
        if self.wants(about["oris"], about["unit"]):
            self.has_readings |= "adjusted_lb_per_mmbtu" not in frame or bool((frame["flags"] & hours.OPERATED).any())
            if self._only:  # a view would keep the other units' rows in memory
                frame = column_sets.take(frame, frame["hour"] == frame["hour"])
            self._units.setdefault((about["oris"], about["unit"]), {}).setdefault(tuple(about.items()), []).append(
                frame
            )
            if self._watch:
                self._watch((about, frame))
            self._held += 8 * len(frame) * column_sets.length(frame)
            if self._held > MEMORY_BYTES:
                try:
                    self._spill()
                except OSError as failure:
                    message = f"The hours do not fit in the gateway's temporary folder: {failure.strerror}."
                    raise LimitExceededError(
                        "NO_SCRATCH_SPACE", f"{message} Give it more room, or divide them."
                    ) from None

    def _spill(self) -> None:
        for parts in (parts for unit in self._units.values() for parts in unit.values()):
            if held := [part for part in parts if isinstance(part, dict)]:
                parts[-len(held) :] = [self._file.tell()]
                pickle.dump(column_sets.join(held), self._file, protocol=5)  # writes arrays without copying them
        self._file.flush()
        self._held = 0

    def _loaded(self, part: Frame | int) -> Frame:
        if isinstance(part, dict):
            return part
        self._file.seek(part)
        frame: Frame = pickle.load(self._file)  # noqa: S301 - our own unnamed file
        return frame

    def units(self) -> Iterator[list[Piece]]:
        """Hands over each unit's hours, by plant and unit."""
        for key in sorted(self._units, key=lambda key: hours.sort_key(*key)):
            unit = self._units.pop(key)
            yield [(dict(about), column_sets.join([*map(self._loaded, parts)])) for about, parts in unit.items()]
