"""Puts Form 2.0C's devices on a path.

On the form each device with an intake of its own has its own capture. A path has one capture, which its first devices
divide. So intakes of 40% and 30% are a capture of 70%, divided 4 to 3.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from airledger_api.inventory.v1.control_pb2 import Path, PathDevice
from airledger_gateway.formats.missouri import layout
from airledger_gateway.formats.missouri.rows import Row, agreed, grouped
from airledger_states.missouri import eiq

_TOLERANCE_PCT = 0.025


class Entry(NamedTuple):
    """A device's place, as the form gives it. None is blank."""

    device_id: str
    feeding_device_id: str
    share_pct: float | None
    capture_pct: float | None
    """Only that of a first device, which no other feeds."""


def entries(rows: list[Row]) -> list[Entry]:
    """Returns the devices that the rows of one path name."""
    found = []
    for own in grouped(rows, layout.FED_BY, layout.DEVICE):
        feed = own[0][layout.FED_BY] or ""
        capture_pct = None if feed else agreed(own, layout.CAPTURE)
        entry = Entry(own[0][layout.DEVICE], feed, agreed(own, layout.FLOW), capture_pct)
        place: dict[str, Any] = {"source_id": own[0].key[0], "point_id": "-"}
        own[0].vet(Path(**place, capture_pct=capture_pct), {"capture_pct": layout.CAPTURE})
        own[0].vet(PathDevice(**place, device_id=entry.device_id, flow_pct=entry.share_pct), {"flow_pct": layout.FLOW})
        found.append(entry)
    return found


def _or_all(pct: float | None) -> float:
    return 100 if pct is None else pct


def _separate_intakes(first: Sequence[Entry]) -> dict[str, float]:
    """Returns each first device's percent of the stream. It is empty unless they have separate intakes that fit."""
    shares = [_or_all(entry.share_pct) for entry in first]
    is_divided = abs(sum(shares) - 100) <= _TOLERANCE_PCT
    has_one_capture = len({entry.capture_pct for entry in first}) == 1
    is_separate = not has_one_capture if is_divided else set(shares) == {100}
    intakes = {entry.device_id: _or_all(entry.share_pct) * _or_all(entry.capture_pct) / 100 for entry in first}
    return intakes if is_separate and 0 < sum(intakes.values()) <= 100 + _TOLERANCE_PCT else {}


def connect(path: Path, devices: Sequence[Entry]) -> list[PathDevice]:
    """Gives a path its capture, and returns its devices."""
    first = [entry for entry in devices if not entry.feeding_device_id]
    intakes = _separate_intakes(first)
    captured_pct = math.fsum(intakes.values())
    captures = {entry.capture_pct for entry in first}
    if intakes:
        path.capture_pct = min(captured_pct, 100)
        path.attributes[eiq.SEPARATE_INTAKES] = "yes"
    elif len(captures) == 1 and first[0].capture_pct is not None:
        path.capture_pct = first[0].capture_pct
    links = []
    for entry in devices:
        has_intake = intakes and not entry.feeding_device_id
        link = PathDevice(
            source_id=path.source_id,
            process_id=path.process_id,
            point_id=path.point_id,
            device_id=entry.device_id,
            feeding_device_id=entry.feeding_device_id,
            flow_pct=100 * (intakes[entry.device_id] / captured_pct) if has_intake else entry.share_pct,
        )
        links.append(link)
    return links
