"""Gathers hours by unit. Past a budget they wait in a temporary file, since any row may belong to any unit."""

import pickle
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO

from airledger_api.calculation.v1.turbine_pb2 import LeftOutUnit
from airledger_api.gateway.v1.hourly_service_pb2 import HourlyOptions
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core.arrays import column_sets
from airledger_core.arrays.column_sets import Frame
from airledger_core.errors import LimitExceededError
from airledger_core.turbines import hours, unit_ids
from airledger_core.turbines.fleet import Piece
from airledger_core.turbines.settings import split_name

MEMORY_BYTES = 256 << 20
About = tuple[tuple[str, str], ...]


class Fleet:
    def __init__(self, options: HourlyOptions, watch: Callable[[Piece], None] | None = None) -> None:
        self.findings: list[Finding] = []
        self._only = list(options.units)
        self._same_units = dict(options.settings.same_units)
        self._watch = watch
        self.has_taken_back = False
        """A unit was left out after `watch` had seen some of its hours."""
        self._left_out: dict[tuple[str, str], LeftOutUnit] = {}
        self._with_readings: set[tuple[str, str]] = set()
        self._units: dict[tuple[str, str], dict[About, list[Frame | int]]] = {}
        """Each unit's frames, or where in the file they are."""
        self._held = 0
        self._file: IO[bytes] = tempfile.SpooledTemporaryFile(1 << 20)  # noqa: SIM115 - until `close`

    def close(self) -> None:
        with suppress(OSError):  # closing would write what a full disk has refused
            self._file.close()

    @property
    def has_readings(self) -> bool:
        """False while there are no hours, or only quarterly filings with no operation."""
        return bool(self._with_readings - self._left_out.keys())

    @property
    def left_out(self) -> list[LeftOutUnit]:
        return [self._left_out[key] for key in sorted(self._left_out, key=lambda key: hours.sort_key(*key))]

    def _key(self, oris: str, unit: str) -> tuple[str, str]:
        return oris, unit_ids.joined_id(self._same_units, oris, unit)

    def _is_meant(self, name: str, oris: str, unit: str) -> bool:
        """A joined unit answers to each of its ids."""
        if hours.is_named(name, oris, unit):
            return True
        asked = split_name(name)["unit"]
        return hours.is_named(name, oris, asked) and self._key(oris, asked) == (oris, unit)

    def wants(self, oris: str, unit: str) -> bool:
        return not self._only or any(self._is_meant(name, *self._key(oris, unit)) for name in self._only)

    def not_found(self) -> list[str]:
        """Returns the units that were asked for and that no file has."""
        keys = [*self._units, *self._left_out]
        return [name for name in self._only if not any(self._is_meant(name, *key) for key in keys)]

    def leave_out(self, oris: str, unit: str, cause: Finding) -> None:
        """Drops a unit's hours from every file, since its other hours alone would pass for the whole."""
        key = self._key(oris, unit)
        self._left_out.setdefault(key, LeftOutUnit(oris=oris, unit=key[1], cause=cause))
        self.has_taken_back |= self._units.pop(key, None) is not None

    def add(self, about: dict[str, str], frame: Frame) -> None:
        """`about` has the plain fields of a `UnitHours`."""
        key = self._key(about["oris"], about["unit"])
        if self.wants(*key) and key not in self._left_out:
            about = about | {"unit": key[1]}
            if "adjusted_lb_per_mmbtu" not in frame or (frame["flags"] & hours.OPERATED).any():
                self._with_readings.add(key)
            if self._only:  # a view would keep the other units' rows in memory
                frame = column_sets.take(frame, frame["hour"] == frame["hour"])
            self._units.setdefault(key, {}).setdefault(tuple(about.items()), []).append(frame)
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
