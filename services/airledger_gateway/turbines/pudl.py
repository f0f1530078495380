"""CAMPD's hourly emissions as the Public Utility Data Liberation project (PUDL) publishes them, in UTC."""

from collections.abc import Iterable
from datetime import UTC, datetime
from functools import partial

import numpy as np

from airledger_api.type.v1.finding_pb2 import Finding, Location
from airledger_core.findings import error, info, quoted, warning
from airledger_core.turbines import hours
from airledger_core.turbines.fleet import Piece
from airledger_gateway.tables import dates
from airledger_gateway.tables.blocks import Block
from airledger_gateway.tables.bulk import Kind
from airledger_gateway.tables.layout import Column, Layout
from airledger_gateway.tables.table import Table
from airledger_gateway.tables.upload import Upload
from airledger_gateway.turbines import campd, tabular

IN_UTC = "in_utc"
"""A key that a piece's description has, until its hours are put in local standard time."""
_MOMENT = "operating_datetime_utc"
_COLUMNS = [
    Column("unit", ("emissions_unit_id_epa", "unitid"), required=True),
    Column(_MOMENT, required=True),
    Column("operating_time", ("operating_time_hours",), numeric=True, required=True),
    Column("reported_nox_lb", ("nox_mass_lbs",), numeric=True, required=True),
    Column("mass_indicator", ("nox_mass_measurement_code",)),
    Column("heat_input", ("heat_content_mmbtu",), numeric=True),
    Column("nox_lb_per_mmbtu", ("nox_rate_lbs_mmbtu",), numeric=True),
    Column("rate_indicator", ("nox_rate_measurement_code",)),
    Column("load_mw", ("gross_load_mw",), numeric=True),
    Column("state"),
]
# Each state's standard time less UTC. A state that spans two zones is under that of most of its people.
_STATES_BY_OFFSET = {
    -4: "PR VI",
    -5: "CT DC DE FL GA IN KY MA MD ME MI NC NH NJ NY OH PA RI SC VA VT WV",
    -6: "AL AR IA IL KS LA MN MO MS ND NE OK SD TN TX WI",
    -7: "AZ CO ID MT NM UT WY",
    -8: "CA NV OR WA",
    -9: "AK",
    -10: "HI",
}
_OFFSETS = {state: offset for offset, states in _STATES_BY_OFFSET.items() for state in states.split()}
_TWO_ZONES = frozenset({"AK", "FL", "ID", "IN", "KS", "KY", "MI", "ND", "NE", "NV", "OR", "SD", "TN", "TX"})
_GIVE_OFFSET = "Give the plant's standard time less UTC, as utc_offset_hours or --utc-offset."


def _utc_hours(table: Table, column: str) -> list[int]:
    order = dates.order_of(set(table.cells(column)))

    def read(cell: str) -> int:
        text = cell.strip().removesuffix("UTC").strip()
        try:
            moment = datetime.fromisoformat(text)
            moment = moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
        except (ValueError, OverflowError):
            moment = dates.parse(text, order)
        if moment.minute or moment.second or not 1900 < moment.year < 2200:
            raise dates.DateError("BAD_HOUR", f"{quoted(cell)} is not the start of an hour.", "Correct it.")
        return hours.number_of(moment)

    return [tabular.NO_DATE if hour is None else hour for hour in table.convert(column, read)]


def _read(layout: Layout, block: Block) -> list[Piece]:
    clock = block.mapped(_MOMENT, _utc_hours, np.int32)
    block.refuse(clock == tabular.NO_DATE, _MOMENT, "MISSING_VALUE", "The time is blank.", "Give the date and hour.")
    pieces = campd.pieces_of(block, {"hour": clock} | tabular.figures(block, layout))
    return [(about | {IN_UTC: "yes"}, frame) for about, frame in pieces]


def _has(upload: Upload, headings: Iterable[str]) -> bool:
    columns = [Column(heading) for heading in headings]
    return upload.has(Layout("", columns, least_headings=len(columns)))


def kind_of(upload: Upload) -> Kind[list[Piece]] | None:
    """Returns None unless the table is PUDL's. Its early releases have only EIA's id for a plant."""
    if not _has(upload, [_MOMENT]):
        return None
    plant = "plant_id_epa" if _has(upload, [_MOMENT, "plant_id_epa"]) else "plant_id_eia"
    layout = Layout("PUDL hourly", [Column("oris", (plant,), required=True), *_COLUMNS], note_unknown_columns=False)
    return Kind(layout, partial(_read, layout))


def offset_of(state: str, given: int | None, at: Location) -> tuple[int, Finding]:
    """Returns the hours to add to UTC, and a finding that says so. It is an error if they are not known."""
    if given is not None:
        return given, info("TIME_ZONE_USED", f"Its times are in UTC. Standard time is UTC{given:+}.", location=at)
    state = state.upper()
    if state not in _OFFSETS:
        cause = f"the time zone of {quoted(state)} is not known" if state else "it names no state"
        return 0, error("TIME_ZONE_NEEDED", f"Its times are in UTC, and {cause}.", _GIVE_OFFSET, location=at)
    message = f"Its times are in UTC. Standard time in {state} is taken as UTC{_OFFSETS[state]:+}."
    if state not in _TWO_ZONES:
        return _OFFSETS[state], info("TIME_ZONE_USED", message, location=at)
    message += " Part of that state is in another zone, where blocks, days and events would be an hour out."
    return _OFFSETS[state], warning("TIME_ZONE_ASSUMED", message, _GIVE_OFFSET, location=at)
