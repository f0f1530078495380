"""What a tank takes from its source's row on Pennsylvania's Tanks-Vessels sheet."""

from typing import Any

from airledger_api.inventory.v1.midstream_pb2 import VesselRow
from airledger_calculation.models.tanks.figures import Sheet
from airledger_calculation.models.worksheet import Control, Worksheet
from airledger_core.rounding import significant as show

_NOTE = "From the Tanks-Vessels sheet."


def _rows(sheet: Sheet) -> list[VesselRow]:
    return list(sheet.related("vessel_rows"))


def _row(sheet: Sheet) -> VesselRow | None:
    """Returns the sheet's row, where the source has just one, and just one tank row to go with it."""
    rows = _rows(sheet)
    return rows[0] if len(rows) == 1 and len(sheet.related("tank_models")) == 1 else None


def tank_count(sheet: Sheet) -> float | None:
    """Returns the number of tanks, or None if the source is not on the sheet."""
    if not _rows(sheet):
        return None
    row = _row(sheet)
    if row is None or not row.unit_count:
        sheet.lacks("tank_count", "The Tanks-Vessels sheet does not say how many tanks this row is for. Give it.")
    return sheet.step("Tanks", row.unit_count, note=_NOTE)


def hours(sheet: Sheet, whole: float) -> float | None:
    """Returns each tank's hours, up to the `whole` of its months in service."""
    row = _row(sheet)
    if row is None or not (row.HasField("hours") and row.unit_count):
        return None
    each = sheet.step(
        "Hours holding liquid", row.hours / row.unit_count, "hr", "{} ÷ {}", row.hours, row.unit_count, note=_NOTE
    )
    if each < whole - 24:
        message = f"The Tanks-Vessels sheet gives each tank {show(each, 6)} hours, so it breathes for only those."
        sheet.doubt("hours", message, "If it held liquid for longer, give its hours in the tank table.")
    return min(each, whole)


def control(sheet: Worksheet[Any]) -> Control | None:
    """Returns the row's efficiency for the sheet's controlled hours, or None to leave the control as it is."""
    rows = [row for row in _rows(sheet) if row.controlled]
    if not rows or sheet.has("capture_pct"):
        return None
    if not sheet.has("control_pct"):
        message = "The Tanks-Vessels sheet says that it is controlled, but has no efficiency."
        sheet.doubt("control_pct", message, "Give its control_pct, unless a device on its path has one.")
        return None
    row = _row(sheet)
    if row is None or not (row.hours and row.HasField("controlled_hours")):
        sheet.lacks("capture_pct", "The Tanks-Vessels sheet does not say for what share of its hours it is controlled.")
    share = min(100, 100 * row.controlled_hours / row.hours)
    sheet.step(
        "Hours under control", share, "%", "min(100, 100 × {} ÷ {})", row.controlled_hours, row.hours, note=_NOTE
    )
    return Control(sheet.record.control_pct, share)
