"""The gas that flashes from oil as it enters a tank."""

from airledger_api.inventory.v1 import emission_pb2
from airledger_api.inventory.v1.flashing_model_pb2 import FlashingModel
from airledger_calculation.equations import flashing
from airledger_calculation.equations.constants import SCF_PER_LB_MOLE_AT_60_F
from airledger_calculation.models import streams
from airledger_calculation.models.registry import Model
from airledger_calculation.models.streams import Stream
from airledger_calculation.models.tanks import vessel_sheet
from airledger_calculation.models.worksheet import Worksheet

Sheet = Worksheet[FlashingModel]
_RATIO = "Gas-to-oil ratio"


def _correlated_ratio(sheet: Sheet) -> float:
    if not sheet.has("separator_psig"):
        sheet.lacks("gas_oil_ratio", "Give it, or give separator_psig, separator_temperature_f and api_gravity.")
    psig = sheet.need("separator_psig", "Separator pressure", "psig")
    psia = sheet.step("Absolute pressure", psig + 14.7, "psia", "{} + 14.7", psig)
    temperature = sheet.need("separator_temperature_f", "Separator temperature", "°F")
    api = sheet.need("api_gravity", "Oil gravity", "°API")
    gravity = sheet.take("gas_gravity", "Gas gravity", "", 0.9, "the API Compendium.")
    sheet.check_range("api_gravity", api, 16, 58, "°API (unconfirmed)")
    sheet.check_range("separator_psig", psig, 35.3, 5235.3, "psig (unconfirmed)")
    sheet.check_range("separator_temperature_f", temperature, 70, 295, "°F (unconfirmed)")
    sheet.check_range("gas_gravity", gravity, 0.56, 1.18, "(unconfirmed)")
    corrected = flashing.corrected_gravity(gravity, api, temperature, psia)
    if corrected <= 0:
        sheet.refuse("separator_temperature_f", "The correlation gives the gas no weight.", "Give a gas_oil_ratio.")
    form = "{} × (1 + 0.00005912 × {} × {} × log10({} ÷ 114.7))"
    sheet.step("Gas gravity at 100 psig", corrected, "", form, gravity, api, temperature, psia)
    first, second, third = flashing.constants(api)
    inputs = (first, corrected, psia, second, third, api, temperature)
    ratio = flashing.scf_per_bbl(corrected, api, temperature, psia)
    form = "{} × {} × {}^{} × exp({} × {} ÷ ({} + 460))"
    return sheet.step(_RATIO, ratio, "scf/bbl", form, *inputs, note="The Vasquez-Beggs correlation.")


def _molecular_weight(sheet: Sheet, stream: Stream) -> float:
    if sheet.has("gas_molecular_weight") or stream.molecular_weight is None:
        return sheet.need("gas_molecular_weight", "Molecular weight", "lb/lb-mole")
    return streams.molecular_weight(sheet, "stream", stream)


def work_out(sheet: Sheet) -> None:
    barrels = sheet.throughput("bbl")
    ratio = sheet.need("gas_oil_ratio", _RATIO, "scf/bbl") if sheet.has("gas_oil_ratio") else _correlated_ratio(sheet)
    stream = streams.of(sheet, "stream")
    weight = _molecular_weight(sheet, stream)
    if sheet.related("vessel_rows") and not sheet.related("tank_models"):
        sheet.doubt("source_id", "Flashing leaves out the tank's standing and working losses.", "Add its tank row.")
    lb = ratio * barrels / SCF_PER_LB_MOLE_AT_60_F * weight
    sheet.step("Flash gas", lb, "lb", "{} × {} ÷ 379.5 × {}", ratio, barrels, weight)
    streams.emit(sheet, stream, lb, vessel_sheet.control(sheet))


MODEL = Model(FlashingModel, work_out, ("VOC", "HAP"), method=emission_pb2.DETERMINATION_METHOD_CALCULATION)
