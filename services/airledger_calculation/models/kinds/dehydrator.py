"""Glycol dehydrators: a small one by subpart W's factors, and any by a simulator's results."""

from collections.abc import Container

from airledger_api.inventory.v1.dehydrator_model_pb2 import DehydratorModel
from airledger_api.inventory.v1.emission_pb2 import DETERMINATION_METHOD_CALCULATION
from airledger_calculation.models.oil_gas import control, gas, sheet_rows, simulation, subpart_w
from airledger_calculation.models.oil_gas.control import VentControl
from airledger_calculation.models.oil_gas.sheet_rows import Tie
from airledger_calculation.models.registry import Model
from airledger_calculation.models.worksheet import NO_CONTROL, Worksheet
from airledger_core.rounding import significant as show
from airledger_states.pennsylvania import layout

Sheet = Worksheet[DehydratorModel]
_EXPECTED = ("VOC", "BENZENE", "CH4")
"""What every glycol dehydrator emits. One that has no figure is unknown, and not zero."""
_DAILY = "Gas dried in a day"
_GIVE_RESULTS = "Give a simulator's results, such as voc_lb_per_hr and benzene_lb_per_hr"


def _is_small(record: DehydratorModel) -> bool:
    return record.method == "small" if record.method else not simulation.figures_of(record)


def _after_control(sheet: Sheet, tied: Tie | None) -> VentControl:
    for field in ("control_pct", "capture_pct"):
        if sheet.has(field):
            fix = "Clear it, or give the results before control."
            sheet.refuse(field, "The results are after control, so this would count the control twice.", fix)
    if _is_small(sheet.record):
        fix = "Give the results before control, with a control_pct."
        sheet.refuse("results_basis", "The small unit's factors are before control, and these results are not.", fix)
    if tied and (not tied.row.controlled or tied.row.controlled_hours < tied.row.hours):
        message = "The results are after control, but Pennsylvania's sheet has hours without control."
        sheet.doubt("results_basis", message, "Unless they include those hours, give the results before control.")
    control.note_flare(sheet, tied.row if tied else None)
    return VentControl(NO_CONTROL)


def _control(sheet: Sheet, tied: Tie | None) -> VentControl:
    if simulation.figures_of(sheet.record):
        if not sheet.record.results_basis:
            sheet.lacks("results_basis", "Say whether the simulator's results are before_control or after_control.")
        if sheet.record.results_basis == "after_control":
            return _after_control(sheet, tied)
    return control.of(sheet, tied.row if tied else None)


def _daily_gas(sheet: Sheet, tied: Tie | None) -> float:
    if sheet.has("gas_mmscf_per_day") or not (tied and tied.row.HasField("gas_mcf") and tied.row.hours):
        return sheet.need("gas_mmscf_per_day", _DAILY, "MMscf")
    mcf: float = tied.row.gas_mcf
    hours: float = tied.row.hours
    note = f"Mcf ÷ 1,000 ÷ operating days. {sheet_rows.FROM_THE_SHEET}"
    return sheet.step(_DAILY, mcf * 24 / (1000 * hours), "MMscf", "{} ÷ 1,000 ÷ ({} ÷ 24)", mcf, hours, note=note)


def _confirm_small(sheet: Sheet, tied: Tie | None) -> None:
    limit = subpart_w.figures()["small_dehydrator"]["below_mmscf_per_day"]
    daily = _daily_gas(sheet, tied)
    if daily >= limit:
        message = f"It dries {show(daily, 4)} MMscf a day, and the small unit's factors are for less than {limit}."
        sheet.refuse("gas_mmscf_per_day", message, f"{_GIVE_RESULTS}, with the method simulation.")
    if tied is None:
        return
    if len(tied.records) > 1:
        message = "The factors are for a whole dehydrator, and another row has the same row of Pennsylvania's sheet."
        sheet.doubt("row_id", message, "Both are counted. If they are one dehydrator, give it one row.")
    if tied.row.gas_mcf / 1000 / sheet.month_days.sum() >= limit:
        message = f"Pennsylvania's sheet has {limit} MMscf a day or more, too much for the small unit's factors."
        sheet.refuse("gas_mmscf_per_day", message, f"Correct the sheet. Otherwise: {_GIVE_RESULTS}.")


def _by_gas_ratio(sheet: Sheet, methane_scf: float, own_control: VentControl) -> None:
    own_gas = gas.of(sheet)
    fraction = own_gas.mole_fractions.get("CH4")
    if not fraction:
        sheet.refuse("stream", "The gas has no methane to take a ratio to.", "Add it to the analysis.")
    message = "By the gas's ratio to methane, VOC and HAP are likely far too low: glycol absorbs them preferentially."
    sheet.doubt("voc_by_gas_ratio", message, f"{_GIVE_RESULTS}.")
    whole = sheet.step("Gas vented", methane_scf / fraction, "scf", "{} ÷ {}", methane_scf, fraction, note=message)
    gas.emit_rest(sheet, own_gas, whole, own_control)


def _by_factors(sheet: Sheet, simulated: Container[str], own_control: VentControl) -> None:
    """A simulator's result for a pollutant overrides its factor."""
    volumes = subpart_w.figures()["small_dehydrator"]["scf_per_year"]
    note = f"Default: a year's, whatever the hours. {subpart_w.unconfirmed_equation(sheet, '(e)(2)')}"
    for pollutant_id, scf in volumes.items():
        if pollutant_id not in simulated:
            sheet.step(f"{sheet.site.name_of(pollutant_id)} vented", float(scf), "scf", note=note)
            gas.emit_greenhouse_gas(sheet, pollutant_id, scf, own_control)
    if sheet.record.voc_by_gas_ratio:
        _by_gas_ratio(sheet, volumes["CH4"], own_control)


def _leave_the_rest_unknown(sheet: Sheet) -> None:
    given = {release.pollutant_id for release in sheet.releases}
    if missing := [pollutant_id for pollutant_id in _EXPECTED if pollutant_id not in given]:
        message = f"The model has no figure for: {', '.join(map(sheet.site.name_of, missing))}."
        sheet.leave_unknown(missing, "", message, "Give a simulator's result for each, or report its tons.")


def work_out(sheet: Sheet) -> None:
    tied = sheet_rows.tie(sheet, layout.DEHYDRATORS)
    simulated = simulation.figures_of(sheet.record)
    is_small = _is_small(sheet.record)
    if not (is_small or simulated):
        sheet.lacks("voc_lb_per_hr", f"{_GIVE_RESULTS}.")
    if simulated and sheet.record.voc_by_gas_ratio:
        sheet.refuse("voc_by_gas_ratio", "The row has a simulator's results too.", "Clear it.")
    if is_small:
        _confirm_small(sheet, tied)
    is_hourly = any(figure.is_hourly for figures in simulated.values() for figure in figures)
    hours = sheet_rows.hours(sheet, tied) if is_hourly else 0
    own_control = _control(sheet, tied)
    simulation.emit(sheet, hours, own_control)
    if is_small:
        _by_factors(sheet, simulated, own_control)
    _leave_the_rest_unknown(sheet)


def _pollutants(record: DehydratorModel) -> tuple[str, ...]:
    return tuple(dict.fromkeys((*_EXPECTED, *simulation.figures_of(record))))


MODEL = Model(DehydratorModel, work_out, _pollutants, DETERMINATION_METHOD_CALCULATION)
