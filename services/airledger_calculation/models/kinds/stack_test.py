"""Emissions from a concentration that a stack test or a monitor measured after control."""

import math
from contextlib import suppress

from airledger_api.inventory.v1 import emission_pb2
from airledger_api.inventory.v1.stack_test_model_pb2 import StackTestModel
from airledger_calculation.models import entries, substances
from airledger_calculation.models.registry import Method, Model
from airledger_calculation.models.stacks import rates
from airledger_calculation.models.stacks.readings import Readings, Sheet
from airledger_calculation.models.substances import Substance
from airledger_calculation.models.worksheet import NO_CONTROL, ModelError, Worksheet
from airledger_core import categories, pollutants, units
from airledger_core.findings import quoted
from airledger_core.rounding import significant as show

_METHODS = {
    "test": emission_pb2.DETERMINATION_METHOD_MEASURED,
    "cems": emission_pb2.DETERMINATION_METHOD_CEMS,
    "pems": emission_pb2.DETERMINATION_METHOD_PEMS,
}
_MEASURED = "It was measured after control, so no device is applied to it."


def _id_of(sheet: Sheet, row: StackTestModel) -> str:
    return sheet.site.snapshot.catalog.find(row.pollutant).pollutant.pollutant_id


def _substance(sheet: Sheet) -> Substance:
    catalog = sheet.site.snapshot.catalog
    name = sheet.record.pollutant
    substance = substances.find(name, catalog)
    if substance.pollutant is None or substance.pollutant.category == "UNKNOWN":
        problem = catalog.problem(name)
        fix = "Give the name alone, and the O2 as reference_o2_pct." if "%" in name or not problem else problem.fix
        sheet.refuse("pollutant", f"The pollutant {quoted(name)} is not known.", fix)
    if sum(_id_of(sheet, row) == substance.pollutant_id for row in entries.rows_of_process(sheet)) > 1:
        fix = "Give the average of the runs in one row, or give each period a process of its own."
        sheet.refuse("pollutant", f"The process has two rows for {substance.name}.", fix)
    return substance


def _hours(sheet: Sheet) -> float:
    if sheet.has("hours"):
        return sheet.hours()
    if not entries.throughput_is_in(sheet, "hr"):
        sheet.lacks("hours", "Give the year's hours of operation.")
    return sheet.throughput("hr", "Hours in service")


def _heat_input(sheet: Sheet) -> float:
    if sheet.has("throughput") or not sheet.has("mmbtu_per_hr"):
        if not sheet.has_throughput:
            sheet.lacks("throughput", "Give the year's heat input in MMBtu, or mmbtu_per_hr and hours.")
        return sheet.throughput("MMBtu", "Heat input")
    rate = sheet.need("mmbtu_per_hr", "Rate of heat input", "MMBtu/hr")
    hours = _hours(sheet)
    sheet.activity = (rate * hours, "MMBtu")
    return sheet.step("Heat input", rate * hours, "MMBtu", "{} × {}", rate, hours)


def _rate_and_amount(sheet: Sheet, substance: Substance) -> tuple[float, float]:
    readings = Readings(sheet, substance)
    if sheet.has("dscfm") or sheet.has("acfm"):
        return rates.lb_per_hr(readings), _hours(sheet)
    return rates.lb_per_mmbtu(readings), _heat_input(sheet)


def _share_the_activity(sheet: Sheet) -> None:
    """A process's rows are its pollutants, so its heat input counts once. A throughput of another kind is kept."""
    if sheet.activity is None:
        return
    unit = sheet.activity[1]
    of_process = sheet.site.throughput_of(sheet.source_id, sheet.process_id)
    if of_process and units.amount_ratio(of_process[1], unit) is None:
        sheet.activity = None
    elif sheet.record != entries.rows_of_process(sheet)[0] and unit != "hr":
        sheet.activity = (0, unit)


def _is_part_of(sheet: Sheet, part_id: str, total_id: str) -> bool:
    sizes = categories.PM_SIZES
    if part_id in sizes and total_id in sizes:
        return sizes.index(part_id) > sizes.index(total_id)
    return part_id != total_id and total_id in categories.categories_of(sheet.site.snapshot.catalog.identify(part_id))


def _doubt_a_part_above_its_total(sheet: Sheet, total_id: str, total_lb: float) -> None:
    parts = {}
    for row in entries.rows_of_process(sheet):
        part_id = _id_of(sheet, row)
        if _is_part_of(sheet, part_id, total_id):
            other = Worksheet(row, sheet.site)
            with suppress(ModelError):  # its own row reports that
                parts[part_id] = math.prod(_rate_and_amount(other, _substance(other)))
    species_lb = math.fsum(lb for part_id, lb in parts.items() if part_id not in pollutants.TOTALS)
    most_lb = max([species_lb, *parts.values()])
    if most_lb > total_lb * (1 + 1e-9):
        message = f"{total_id} is {show(total_lb, 6)} lb, and what it includes is {show(most_lb, 6)} lb."
        sheet.doubt("pollutant", message, f"Check it against the rows for {', '.join(parts)}.")


def work_out(sheet: Sheet) -> None:
    substance = _substance(sheet)
    if not sheet.has("measured_by"):
        sheet.assume("Measured by", "a stack test.")
    rate, amount = _rate_and_amount(sheet, substance)
    sheet.emit(substance.pollutant_id, rate * amount, "{} × {}", rate, amount, note=_MEASURED, control=NO_CONTROL)
    _share_the_activity(sheet)
    if substance.pollutant_id in pollutants.TOTALS:
        _doubt_a_part_above_its_total(sheet, substance.pollutant_id, rate * amount)


def _pollutants(record: StackTestModel) -> tuple[str, ...]:
    return (pollutants.standard().find(record.pollutant).pollutant.pollutant_id,)


def _method(record: StackTestModel) -> Method:
    return _METHODS[getattr(record, "measured_by", "") or "test"]


MODEL = Model(StackTestModel, work_out, pollutants=_pollutants, method=_method)
