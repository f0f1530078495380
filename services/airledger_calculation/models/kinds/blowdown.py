"""Natural gas vented when equipment is depressurized."""

from airledger_api.inventory.v1.blowdown_model_pb2 import BlowdownModel
from airledger_api.inventory.v1.emission_pb2 import DETERMINATION_METHOD_CALCULATION
from airledger_calculation.equations import vented_gas
from airledger_calculation.equations.constants import RANKINE_AT_0_F
from airledger_calculation.equations.vented_gas import STANDARD_PSIA, STANDARD_RANKINE
from airledger_calculation.models.oil_gas import control, gas, subpart_w
from airledger_calculation.models.registry import Model
from airledger_calculation.models.worksheet import Worksheet
from airledger_core.rounding import significant as show
from airledger_states.pennsylvania import layout

Sheet = Worksheet[BlowdownModel]
_HOTTEST_LIKELY_F = 400
_LIKELY_COMPRESSIBILITY = (0.5, 1.2)
_REMAINING = "Volumes that remain, C"


def _absolute(sheet: Sheet, field: str, label: str) -> float:
    psig = sheet.need(field, label, "psig")
    note = "Default: the air is at 14.7 psia."
    return sheet.step(f"{label}, absolute", psig + STANDARD_PSIA, "psia", "{} + {}", psig, STANDARD_PSIA, note=note)


def _starting_psia(sheet: Sheet) -> float:
    if not sheet.has("pressure_psia"):
        return _absolute(sheet, "pressure_psig", "Pressure")
    if sheet.has("pressure_psig"):
        sheet.refuse("pressure_psia", "The row has two pressures.", "Give it in psig or in psia.")
    return sheet.need("pressure_psia", "Pressure, absolute", "psia")


def _pressure_terms(sheet: Sheet) -> tuple[float, float]:
    """Returns the equation's P and C."""
    psia = _starting_psia(sheet)
    if sheet.record.final_pressure_psig:
        if sheet.record.purged:
            sheet.refuse("purged", "Equipment that stays under pressure is not purged.", "Clear one of the two.")
        final = _absolute(sheet, "final_pressure_psig", "Final pressure")
        if final > psia:
            sheet.refuse("final_pressure_psig", "It is above the starting pressure.", "Correct one of the two.")
        fall = sheet.step("Fall in pressure", psia - final, "psi", "{} - {}", psia, final)
        return fall, sheet.step(_REMAINING, 0.0, note="A partial blowdown has no such term.")
    if sheet.record.purged:
        return psia, sheet.step(_REMAINING, 0.0, note="The equipment is purged.")
    return psia, sheet.step(_REMAINING, 1.0, note="Default: it is vented to the air's pressure, and not purged.")


def _rankine(sheet: Sheet) -> float:
    fahrenheit = sheet.need("temperature_f", "Temperature", "°F")
    if fahrenheit > _HOTTEST_LIKELY_F:
        message = f"{show(fahrenheit)} °F is hotter than gas equipment runs."
        sheet.doubt("temperature_f", message, "If it is in °R, give it in °F.")
    rankine = fahrenheit + RANKINE_AT_0_F
    return sheet.step("Absolute temperature", rankine, "°R", "{} + {}", fahrenheit, RANKINE_AT_0_F)


def _compressibility(sheet: Sheet) -> float:
    origin = "an ideal gas, as the rule allows. At pipeline pressures a real gas's is lower, and more is vented."
    factor = sheet.take("compressibility", "Compressibility, Z", "", 1, origin)
    least, most = _LIKELY_COMPRESSIBILITY
    if not least <= factor <= most:
        sheet.doubt("compressibility", f"{show(factor)} is unlikely for natural gas.", "Check it.")
    return factor


def _note_sheet_rows(sheet: Sheet) -> None:
    for other in (layout.BLOWDOWNS, layout.PIGGING):
        if sheet.related(other.collection):
            message = f"The source also has a row on Pennsylvania's {other.title} sheet, and both are counted."
            sheet.doubt("source_id", message, "If they are the same events, delete this row.")


def work_out(sheet: Sheet) -> None:
    _note_sheet_rows(sheet)
    events = sheet.need("event_count", "Blowdowns")
    sheet.activity = (events, "count")
    volume = sheet.need("volume_ft3", "Physical volume", "ft3")
    psia, remaining = _pressure_terms(sheet)
    rankine = _rankine(sheet)
    compressibility = _compressibility(sheet)
    each = vented_gas.blowdown_scf(volume, psia, rankine, compressibility, remaining)
    if each < 0:
        field = "pressure_psia" if sheet.has("pressure_psia") else "pressure_psig"
        sheet.refuse(field, "The equipment holds less gas than the equation leaves in it.", "Check the pressure.")
    inputs = (volume, STANDARD_RANKINE, psia, rankine, STANDARD_PSIA, compressibility, remaining)
    note = subpart_w.unconfirmed_equation(sheet, "(i)")
    sheet.step("Gas from each", each, "scf", "{} × ({} × {} ÷ ({} × {} × {}) - {})", *inputs, note=note)
    scf = sheet.step("Gas vented", events * each, "scf", "{} × {}", events, each)
    gas.emit_whole(sheet, gas.of(sheet, sheet.record.segment), scf, control.of(sheet))


MODEL = Model(BlowdownModel, work_out, subpart_w.POLLUTANTS, DETERMINATION_METHOD_CALCULATION)
