"""Pneumatic devices and pumps that vent natural gas."""

import math

from airledger_api.inventory.v1.emission_pb2 import DETERMINATION_METHOD_CALCULATION
from airledger_api.inventory.v1.midstream_pb2 import PneumaticRow
from airledger_api.inventory.v1.pneumatic_model_pb2 import PneumaticModel
from airledger_calculation.equations import vented_gas
from airledger_calculation.models.oil_gas import control, gas, sheet_rows, subpart_w
from airledger_calculation.models.oil_gas.sheet_rows import Tie
from airledger_calculation.models.registry import Model
from airledger_calculation.models.worksheet import Worksheet
from airledger_core.rounding import significant as show
from airledger_states.pennsylvania import layout

Sheet = Worksheet[PneumaticModel]
_RATE = "Rate of each"


def _fits(record: PneumaticModel, row: PneumaticRow) -> bool:
    return (record.device == "pump") == (row.unit_type == "Pumps")


def _count(sheet: Sheet, tied: Tie | None) -> float:
    if tied is None or not tied.row.HasField("unit_count"):
        return sheet.need("device_count", "Devices")
    on_sheet: float = tied.row.unit_count
    if not sheet.has("device_count"):
        if len(tied.records) > 1:
            sheet.lacks("device_count", "Several rows share one row of Pennsylvania's sheet. Give each its count.")
        return sheet.step("Devices", on_sheet, note=sheet_rows.FROM_THE_SHEET)
    total = math.fsum(record.device_count for record in tied.records)
    if total != on_sheet and all(record.HasField("device_count") for record in tied.records):
        message = f"The model has {show(total)} devices, and their row of Pennsylvania's sheet has {show(on_sheet)}."
        sheet.doubt("device_count", message, "Only the model's are counted. Make the two agree.")
    return sheet.need("device_count", "Devices")


def _segment(sheet: Sheet) -> str:
    return sheet.record.segment or sheet.lacks("segment", "Give it, or a measured rate_scf_per_hr.")


def _edition(sheet: Sheet) -> str:
    if sheet.record.factor_edition:
        return sheet.record.factor_edition
    first_year = subpart_w.figures()["pneumatic"]["first_revised_year"]
    year = sheet.site.snapshot.inventory.year
    edition = "former" if 0 < year < first_year else "revised"
    rule = f"the revised factors apply from reporting year {first_year}"
    sheet.flag_unconfirmed("factor_edition", rule)
    reason = f"for {year}" if year else "as no year is given"
    sheet.assume("Factors", f"the {edition} ones, {reason}. It is unconfirmed that {rule}.")
    return edition


def _rate(sheet: Sheet) -> float:
    if sheet.has("rate_scf_per_hr"):
        return sheet.need("rate_scf_per_hr", _RATE, "scf/hr")
    segment = _segment(sheet)
    edition = _edition(sheet)
    table = subpart_w.figures()["pneumatic"][edition]
    rate = table.get(segment, {}).get(sheet.record.device)
    what = f"{sheet.record.device.replace('_', ' ')}, in {segment}"
    if rate is None:
        sheet.lacks("rate_scf_per_hr", f"airledger has no {edition} factor for this ({what}). Give your own rate.")
    return sheet.take("rate_scf_per_hr", _RATE, "scf/hr", float(rate), f"{table['citation']}: {what}.")


def _by_rate(sheet: Sheet, count: float, hours: float) -> float:
    for field in ("malfunctioning_count", "malfunction_hours"):
        if getattr(sheet.record, field):
            sheet.refuse(field, "Only surveyed devices have malfunctions.", "Set surveyed to yes, or clear it.")
    inputs = (count, _rate(sheet), hours)
    note = f"Devices × rate × hours. {subpart_w.unconfirmed_equation(sheet, '(a) and (c)')}"
    return sheet.step("Gas vented", math.prod(inputs), "scf", "{} × {} × {}", *inputs, note=note)


def _survey_rates(sheet: Sheet) -> tuple[float, float]:
    """Returns the rates of a working device and of a malfunctioning one."""
    if sheet.record.device != "intermittent":
        sheet.refuse("surveyed", "The survey method is only for intermittent devices.", "Clear it.")
    if sheet.has("rate_scf_per_hr"):
        sheet.refuse("rate_scf_per_hr", "The row has both a survey and a rate of its own.", "Give one of the two.")
    segment = _segment(sheet)
    rates = subpart_w.figures()["pneumatic"]["surveyed"].get(segment)
    if rates is None:
        sheet.refuse("surveyed", "The survey method is only for production and gathering.", "Clear it.")
    if _edition(sheet) == "former":
        message = "The survey method's rates are those of the revised rule, and the former factors apply here."
        sheet.doubt("surveyed", message, "Check that your agency accepts them for this year.")
    note = f"Default: 40 CFR 98.233(a)(3), in {segment}."
    working = sheet.step("Rate while working", float(rates["working"]), "scf/hr", note=note)
    return working, sheet.step("Rate while malfunctioning", float(rates["malfunctioning"]), "scf/hr", note=note)


def _by_survey(sheet: Sheet, count: float, hours: float) -> float:
    working, malfunctioning = _survey_rates(sheet)
    faulty = sheet.need("malfunctioning_count", "Malfunctioning devices")
    if faulty > count:
        sheet.refuse("malfunctioning_count", f"There are only {show(count)} devices.", "Correct one of the counts.")
    origin = "all hours in service, as with one survey a year."
    each = sheet.take("malfunction_hours", "Hours of each malfunction", "hr", hours, origin)
    if each > hours:
        sheet.refuse("malfunction_hours", f"A device was in service only {show(hours)} hours.", "Give those of one.")
    all_hours = sheet.step("Hours of all devices", count * hours, "hr", "{} × {}", count, hours)
    faulty_hours = sheet.step("Hours of all malfunctions", faulty * each, "hr", "{} × {}", faulty, each)
    scf = vented_gas.surveyed_devices_scf(all_hours, faulty_hours, working, malfunctioning)
    inputs = (faulty_hours, malfunctioning, all_hours, faulty_hours, working)
    note = subpart_w.unconfirmed_equation(sheet, "(a)(3)")
    return sheet.step("Gas vented", scf, "scf", "{} × {} + ({} - {}) × {}", *inputs, note=note)


def work_out(sheet: Sheet) -> None:
    tied = sheet_rows.tie(sheet, layout.PNEUMATICS, _fits)
    row = tied.row if tied else None
    if row is not None and not _fits(sheet.record, row):
        message = f"Its row of Pennsylvania's sheet is for {row.unit_type.lower() or 'no type of device'}."
        sheet.refuse("device", message, "Correct the device or the process.")
    count = _count(sheet, tied)
    hours = sheet_rows.hours(sheet, tied, row.unit_count if row is not None else 1)
    scf = _by_survey(sheet, count, hours) if sheet.record.surveyed else _by_rate(sheet, count, hours)
    gas.emit_whole(sheet, gas.of(sheet, sheet.record.segment), scf, control.of(sheet, row))


MODEL = Model(PneumaticModel, work_out, subpart_w.POLLUTANTS, DETERMINATION_METHOD_CALCULATION)
