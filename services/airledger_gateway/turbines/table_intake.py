"""Tells the kinds of hourly table apart, and adds their rows to a fleet with what had to be assumed."""

import re
from collections.abc import Iterable
from itertools import chain

from airledger_api.type.v1.finding_pb2 import Finding, Location
from airledger_core.findings import info, is_error, warning
from airledger_core.turbines.fleet import Piece
from airledger_gateway.tables.bulk import Kind
from airledger_gateway.tables.upload import Upload
from airledger_gateway.turbines import campd, part75, plain, pudl
from airledger_gateway.turbines.fleet import Fleet

_SHARED_STACK = re.compile(r"\b[CM]S[\w*#-]*")
_FUEL_ASSUMED = "CAMPD names no hourly fuel, so every hour is taken to burn its unit's primary fuel."
_RATE_FROM_MASS = "It has no NOx rate, so that is each hour's NOx mass divided by its heat input."


def kind_of(upload: Upload) -> Kind[list[Piece]]:
    return pudl.kind_of(upload) or campd.kind_of(upload) or plain.KIND


def add(name: str, blocks: Iterable[list[Piece]], fleet: Fleet, utc_offset_hours: int | None) -> None:
    """Takes the blocks of one file."""
    at = Location(file=name)
    before = len(fleet.findings)
    notes: dict[str, Finding] = {}
    is_empty = True
    for about, frame in chain.from_iterable(blocks):
        is_empty = False
        if not fleet.wants(about["oris"], about["unit"]):
            continue
        if stack := _SHARED_STACK.search(about.pop("stacks", "")):
            fleet.leave_out(about["oris"], about["unit"], part75.shared_stack(stack[0], at))
            continue
        if "flags" in frame and "fuel" in frame:  # the plain table has no flags, and its fuel is hourly
            notes[_FUEL_ASSUMED] = info("FUEL_ASSUMED", _FUEL_ASSUMED, location=at)
        if about.pop(campd.RATE_FROM_MASS, ""):
            notes[_RATE_FROM_MASS] = info("RATE_FROM_MASS", _RATE_FROM_MASS, location=at)
        if about.pop(pudl.IN_UTC, ""):
            offset, note = pudl.offset_of(about.get("state", ""), utc_offset_hours, at)
            notes[note.message] = note
            frame["hour"] = frame["hour"] + offset
        fleet.add(about | {"source": name}, frame)
    fleet.findings += notes.values()
    if is_empty and not any(map(is_error, fleet.findings[before:])):
        fleet.findings.append(warning("NO_ROWS", "The table has no rows.", location=at))
