"""Natural gas that passes a compressor's seals or rod packing."""

import math
from typing import Any

from airledger_api.inventory.v1.compressor_seal_model_pb2 import CompressorSealModel
from airledger_api.inventory.v1.emission_pb2 import DETERMINATION_METHOD_CALCULATION
from airledger_calculation.equations import vented_gas
from airledger_calculation.models.oil_gas import control, gas, subpart_w
from airledger_calculation.models.registry import Model
from airledger_calculation.models.worksheet import Worksheet

Sheet = Worksheet[CompressorSealModel]


def _measured_rate(sheet: Sheet) -> float:
    if not sheet.has("rate_scf_per_min"):
        return sheet.need("rate_scf_per_hr", "Rate of each", "scf/hr")
    if sheet.has("rate_scf_per_hr"):
        sheet.refuse("rate_scf_per_min", "The row has two rates.", "Give it by the hour or by the minute.")
    by_minute = sheet.record.rate_scf_per_min
    return sheet.step("Rate of each", by_minute * 60, "scf/hr", "{} × 60", by_minute, note="From scf/min.")


def _by_measurement(sheet: Sheet, count: float, hours: float) -> None:
    inputs = (count, _measured_rate(sheet), hours)
    note = "Compressors × measured rate × hours."
    scf = sheet.step("Gas vented", math.prod(inputs), "scf", "{} × {} × {}", *inputs, note=note)
    gas.emit_whole(sheet, gas.of(sheet, sheet.record.segment), scf, control.of(sheet))


def _factors(sheet: Sheet) -> Any:
    table = subpart_w.figures()["compressor"]
    seal = sheet.record.seal or sheet.lacks("seal")
    if seal not in table:
        sheet.lacks("rate_scf_per_hr", "airledger has no factor for dry seals. Give the measured rate.")
    segment = sheet.record.segment or sheet.lacks("segment", "Give it, or a measured rate.")
    if segment not in table["segments"]:
        sheet.lacks("rate_scf_per_hr", "The factors are only for production and gathering. Give the measured rate.")
    return table[seal]


def _by_factor(sheet: Sheet, count: float, hours: float) -> None:
    factors = _factors(sheet)
    inputs = (count, hours, float(sheet.month_days.sum()) * 24)
    note = "Compressors × operating hours ÷ hours in the year."
    years = sheet.step("Compressor-years", count * hours / inputs[2], "", "{} × {} ÷ {}", *inputs, note=note)
    own_gas = gas.of(sheet)
    own_control = control.of(sheet)
    equation = subpart_w.unconfirmed_equation(sheet, "(o)(10) and (p)(10)")

    def volume(label: str, pollutant_id: str, fraction: float, words: str) -> float:
        terms = (factors["scf_per_year"][pollutant_id], years, fraction, factors["mole_fractions"][pollutant_id])
        scf = vented_gas.unmeasured_compressors_scf(*terms)
        return sheet.step(label, scf, "scf", "{} × {} × {} ÷ {}", *terms, note=words)

    sheet.assume("Factors", f"{factors['citation']}, for {sheet.record.seal.replace('_', ' ')}, in scf a year.")
    for pollutant_id, fraction in own_gas.mole_fractions.items():
        note = f"Factor × compressor-years × the site's mole fraction ÷ the factor's. {equation}"
        scf = volume(f"{sheet.site.name_of(pollutant_id)} vented", pollutant_id, fraction, note)
        gas.emit_greenhouse_gas(sheet, pollutant_id, scf, own_control)
    whole = volume("Gas vented", "CH4", 1, "The whole gas that methane's factor stands for.")
    gas.emit_rest(sheet, own_gas, whole, own_control)


def work_out(sheet: Sheet) -> None:
    count = sheet.take("compressor_count", "Compressors", "", 1, "the row is one compressor.")
    hours = sheet.hours()
    if sheet.has("rate_scf_per_hr") or sheet.has("rate_scf_per_min"):
        _by_measurement(sheet, count, hours)
    else:
        _by_factor(sheet, count, hours)


MODEL = Model(CompressorSealModel, work_out, subpart_w.POLLUTANTS, DETERMINATION_METHOD_CALCULATION)
