"""The control of vented gas."""

from typing import Any, NamedTuple

from airledger_calculation.models.worksheet import NO_CONTROL, Control, Worksheet

_SHEET_TYPES = {"VRU": "vapor_recovery", "Flared": "flare", "Other": "other"}


class VentControl(NamedTuple):
    control: Control | None
    """None leaves it to the devices on the source's paths."""
    recovers_gas: bool = False

    def of(self, pollutant_id: str) -> Control | None:
        """Carbon dioxide passes through any control that does not recover the gas."""
        if pollutant_id == "CO2" and self.control and not self.recovers_gas:
            return NO_CONTROL
        return self.control


def _controlled_share(sheet: Worksheet[Any], row: Any) -> float:
    """Returns the share of its hours in which a row of Pennsylvania's sheet was controlled."""
    if not row.controlled:
        message = "Pennsylvania's sheet says that the source is not controlled, but this row takes credit."
        sheet.doubt("control_pct", message, "Correct one of the two.")
        return 1
    if not (row.HasField("controlled_hours") and row.controlled_hours <= row.hours):
        sheet.lacks("controlled_hours", "Give them on Pennsylvania's sheet, up to its hours of operation.")
    if not row.hours:
        return 0
    note = "Controlled hours ÷ hours, from Pennsylvania's sheet."
    hours = (row.controlled_hours, row.hours)
    return sheet.step("Share of hours controlled", float(hours[0] / hours[1]), "", "{} ÷ {}", *hours, note=note)


def _type_of(sheet: Worksheet[Any], row: Any) -> str:
    own: str = sheet.record.control_type
    return own or (_SHEET_TYPES.get(row.control_type, "") if row is not None and row.controlled else "")


def note_flare(sheet: Worksheet[Any], row: Any) -> None:
    if _type_of(sheet, row) == "flare":
        message = "The CO2, NOx, CO and SO2 that burning the gas makes are not in this model's results."
        sheet.doubt("control_type", message, "Count them at the flare, then acknowledge this.")


def of(sheet: Worksheet[Any], row: Any = None) -> VentControl:
    """Returns a record's own control. `row` is its row of Pennsylvania's sheet, if it has one."""
    control_type = _type_of(sheet, row)
    note_flare(sheet, row)
    if not sheet.has("control_pct"):
        if control_type or sheet.has("capture_pct") or (row is not None and row.controlled):
            message = "It is controlled but has no efficiency, so only a device on the source's paths earns credit."
            sheet.doubt("control_pct", message, "Give its control_pct.")
        return VentControl(None)
    capture = sheet.take("capture_pct", "Capture", "%", 100, "all of the gas reaches the control.")
    if row is not None:
        share = _controlled_share(sheet, row)
        capture = sheet.step("Capture over the year", capture * share, "%", "{} × {}", capture, share)
    if not control_type:
        sheet.assume("Type of control", "not vapor recovery, so it does not lower CO2.")
    return VentControl(Control(sheet.record.control_pct, capture), control_type == "vapor_recovery")
