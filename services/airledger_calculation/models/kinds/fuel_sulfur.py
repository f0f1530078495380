"""SO2 from the sulfur in a fuel, by mass balance."""

from airledger_api.inventory.v1.emission_pb2 import DETERMINATION_METHOD_MATERIAL_BALANCE
from airledger_api.inventory.v1.fuel_sulfur_model_pb2 import FuelSulfurModel
from airledger_calculation.equations.constants import (
    GRAINS_PER_LB,
    RANKINE_AT_0_F,
    SCF_PER_LB_MOLE_AT_60_F,
    SULFUR_WEIGHT,
)
from airledger_calculation.models import entries
from airledger_calculation.models.registry import Model
from airledger_calculation.models.worksheet import Worksheet

Sheet = Worksheet[FuelSulfurModel]
_H2S_WEIGHT = 34.076
_SO2_WEIGHT = 64.058
_SULFUR = "Sulfur burned"


def _by_volume(sheet: Sheet, field: str) -> float:
    mmscf = sheet.throughput("MMscf", "Fuel")
    ppmv = sheet.need(field, "H2S", "ppmv")
    standard_f = sheet.take("standard_temperature_f", "Standard temperature", "°F", 60, "as fuel gas is metered.")
    volume = SCF_PER_LB_MOLE_AT_60_F * (standard_f + RANKINE_AT_0_F) / (60 + RANKINE_AT_0_F)
    form = "{} × ({} + 459.67) ÷ 519.67"
    sheet.step("Volume of a lb-mole", volume, "scf", form, SCF_PER_LB_MOLE_AT_60_F, standard_f)
    lb = mmscf * ppmv / volume * SULFUR_WEIGHT
    note = "The lb-moles of H2S × the atomic weight of sulfur."
    return sheet.step(_SULFUR, lb, "lb", "{} × {} ÷ {} × {}", mmscf, ppmv, volume, SULFUR_WEIGHT, note=note)


def _by_grains(sheet: Sheet, field: str) -> float:
    scf = sheet.throughput("scf", "Fuel")
    if field == "sulfur_gr_per_100_scf":
        grains = sheet.need(field, "Sulfur", "gr/100 scf")
    else:
        h2s = sheet.need(field, "H2S", "gr/100 scf")
        grains = h2s * SULFUR_WEIGHT / _H2S_WEIGHT
        sheet.step("Sulfur", grains, "gr/100 scf", "{} × {} ÷ {}", h2s, SULFUR_WEIGHT, _H2S_WEIGHT)
    lb = scf / 100 * grains / GRAINS_PER_LB
    return sheet.step(_SULFUR, lb, "lb", "{} ÷ 100 × {} ÷ {}", scf, grains, GRAINS_PER_LB)


def _fuel_lb(sheet: Sheet, field: str) -> float:
    if entries.throughput_is_in(sheet, "lb"):
        return sheet.throughput("lb", "Fuel")
    if entries.throughput_is_in(sheet, "scf"):
        fix = "For a gas, give h2s_ppmv or sulfur_gr_per_100_scf."
        sheet.refuse(field, "The sulfur is by weight, and the fuel is a volume of gas.", fix)
    gallons = sheet.throughput("gal", "Fuel")
    density = entries.density(sheet)
    return sheet.step("Weight of fuel", gallons * density, "lb", "{} × {}", gallons, density)


def _by_weight(sheet: Sheet, field: str) -> float:
    fuel = _fuel_lb(sheet, field)
    unit, whole = ("%", 100) if field == "sulfur_pct" else ("ppmw", 1_000_000)
    share = sheet.need(field, "Sulfur", unit)
    sheet.sulfur_pct = 100 * share / whole
    entries.doubt_if_unusual(sheet, field, share, 0, whole / 10, unit)
    return sheet.step(_SULFUR, fuel * share / whole, "lb", "{} × {} ÷ {}", fuel, share, whole)


_WAYS = {
    "h2s_ppmv": _by_volume,
    "sulfur_gr_per_100_scf": _by_grains,
    "h2s_gr_per_100_scf": _by_grains,
    "sulfur_pct": _by_weight,
    "sulfur_ppmw": _by_weight,
}


def work_out(sheet: Sheet) -> None:
    field = entries.one_of(sheet, *_WAYS)
    sulfur = _WAYS[field](sheet, field)
    converted = sheet.take("conversion_pct", "Sulfur that leaves as SO2", "%", 100, "all of it.")
    entries.doubt_fractions(sheet, "conversion_pct", "capture_pct", "control_pct")
    lb = sulfur * converted / 100 * _SO2_WEIGHT / SULFUR_WEIGHT
    note = "Sulfur × its share that leaves as SO2 × the ratio of their weights."
    sheet.emit("SO2", lb, "{} × {} ÷ 100 × {} ÷ {}", sulfur, converted, _SO2_WEIGHT, SULFUR_WEIGHT, note=note)


MODEL = Model(
    FuelSulfurModel, work_out, pollutants=("SO2",), method=DETERMINATION_METHOD_MATERIAL_BALANCE, goes_by_sulfur=True
)
