"""A flare: what it lets through of a gas, and what its flame forms."""

import math

from airledger_api.inventory.v1.flare_model_pb2 import FlareModel
from airledger_calculation.models import published, streams
from airledger_calculation.models.flares import products
from airledger_calculation.models.flares.destruction import Destruction, emit_unburned
from airledger_calculation.models.flares.gas import Gas, Sheet
from airledger_calculation.models.registry import Model
from airledger_calculation.models.worksheet import NO_CONTROL, Control

_H2S_WEIGHT = 34.08
_SULFUR_FIELDS = ("h2s_ppmv", "sulfur_gr_per_100_scf")


def _refuse_conflicts(sheet: Sheet, gas: Gas) -> None:
    given = list(filter(sheet.has, _SULFUR_FIELDS))
    if len(given) + products.has_sulfur(gas) > 1:
        sheet.refuse(given[-1], "The gas's sulfur is given twice.", "Give it in the stream, or in one column.")
    if gas.stream and sheet.has("voc_lb_per_mmbtu"):
        message = "The row has both a VOC factor and a stream, whose VOC goes by destruction."
        sheet.refuse("voc_lb_per_mmbtu", message, "Give one.")


def _emit_voc_by_factor(sheet: Sheet, gas: Gas, destruction: Destruction) -> None:
    data = published.figures("flares")
    if destruction.pct < data["destruction"]["usual_pct"] and not sheet.has("voc_lb_per_mmbtu"):
        sheet.lacks("stream", "AP-42's VOC factor is for a flare that destroys 98%. Give the gas's composition.")
    heat = gas.net_mmbtu
    origin = "AP-42 13.5, for net heat. It is after destruction."
    factor = sheet.take("voc_lb_per_mmbtu", "VOC factor", "lb/MMBtu", data["ap42"]["voc"], origin, unconfirmed=True)
    sheet.emit("VOC", heat * factor, "{} × {}", heat, factor, control=NO_CONTROL)


def _formed(sheet: Sheet, gas: Gas, destruction: Destruction) -> dict[str, float]:
    """Returns the pounds that a lit flare forms, other than of SO2 from an h2s_ppmv."""
    formed = {"NOX": products.by_heat(sheet, gas, "NOx"), "CO": products.by_heat(sheet, gas, "CO")}
    least = published.figures("flares")["destruction"]["least_btu_per_scf"]
    if gas.net_btu_per_scf < least and not sheet.has("destruction_pct"):
        message = f"Gas under {least} Btu/scf (unconfirmed) may not burn well enough for the default destruction."
        sheet.doubt("destruction_pct", message, "Give the destruction that applies, with any assist gas.")
    if products.has_sulfur(gas):
        formed["SO2"] = products.so2_from_stream(sheet, gas, destruction)
    elif sheet.has("sulfur_gr_per_100_scf"):
        formed["SO2"] = products.so2_from_grains(sheet, gas)
    elif not sheet.has("h2s_ppmv"):
        sheet.assume("Sulfur", "none, as none is given.")
    if gas.has_every_formula:
        formed["CO2"] = products.co2(sheet, gas, destruction)
    products.doubt_what_is_left_out(sheet, gas)
    return formed


def _emit_product(sheet: Sheet, gas: Gas, destruction: Destruction, pollutant_id: str, formed: float) -> None:
    """Emits what the flame forms of a pollutant, with what is left of any that the gas held."""
    terms = [formed]
    for item in gas.components:
        if item.substance.pollutant_id == pollutant_id and not sheet.record.products_only:
            inputs = (gas.lb, item.weight_fraction, destruction.of(item.substance))
            left = gas.lb * item.weight_fraction * (1 - destruction.of(item.substance) / 100)
            label = f"{item.substance.name} passing through"
            terms.append(sheet.step(label, left, "lb", "{} × {} × (1 - {} ÷ 100)", *inputs))
    form = "{} + {}" if len(terms) > 1 else ""
    sheet.emit(pollutant_id, math.fsum(terms), form, *terms, control=NO_CONTROL)


def work_out(sheet: Sheet) -> None:
    gas = Gas(sheet)
    _refuse_conflicts(sheet, gas)
    destruction = Destruction(sheet, gas)
    is_lit = destruction.pct > 0
    has_unburned = not sheet.record.products_only
    formed = _formed(sheet, gas, destruction) if is_lit else {}
    if sheet.has("h2s_ppmv"):
        moles = products.h2s_moles(sheet, gas)
        formed["SO2"] = products.so2_from_moles(sheet, moles, destruction)
        if has_unburned:
            sheet.emit("H2S", moles * _H2S_WEIGHT, "{} × {}", moles, _H2S_WEIGHT, control=Control(destruction.pct))
    for pollutant_id, lb in formed.items():
        _emit_product(sheet, gas, destruction, pollutant_id, lb)
    if has_unburned and gas.stream:
        emit_unburned(sheet, gas, gas.stream, destruction, left_out=set(formed))
    elif has_unburned:
        _emit_voc_by_factor(sheet, gas, destruction)


def _pollutants(record: FlareModel) -> tuple[str, ...]:
    unburned = () if record.products_only else streams.unknown_totals(record)
    return ("NOX", "CO", "SO2", "CO2", *unburned)


MODEL = Model(FlareModel, work_out, pollutants=_pollutants)
