"""Turns volumes of natural gas into pounds of each pollutant."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from airledger_calculation.models import streams
from airledger_calculation.models.oil_gas import subpart_w
from airledger_calculation.models.oil_gas.control import VentControl
from airledger_calculation.models.oil_gas.subpart_w import GREENHOUSE_GASES
from airledger_calculation.models.streams import Stream
from airledger_calculation.models.worksheet import Worksheet
from airledger_core import units
from airledger_core.rounding import significant as show
from airledger_states.pennsylvania.equations import SCF_PER_LB_MOLE

_SITE_GAS = "Gas"
_MOST_MOLES = 1.02
_LB_PER_KG = units.convert(1, "kg", "lb")
_GIVE_A_STREAM = f"Name the site's gas analysis in the stream column, or import a stream named {_SITE_GAS}."


class Gas(NamedTuple):
    mole_fractions: Mapping[str, float]
    """Of those greenhouse gases that it lists."""
    stream: Stream | None = None
    """None where the rule's composition is assumed."""
    molecular_weight: float = math.nan


def _site_has_gas(sheet: Worksheet[Any]) -> bool:
    records = sheet.site.snapshot.records

    def look() -> bool:
        names = [row.stream for row in records.stream_components] + [row.product for row in records.stream_analyses]
        return _SITE_GAS.casefold() in map(str.casefold, names)

    return sheet.site.remember("has gas", look)


def _fraction_label(sheet: Worksheet[Any], pollutant_id: str) -> str:
    return f"Mole fraction of {sheet.site.name_of(pollutant_id).lower()}"


def _assumed(sheet: Worksheet[Any], segment: str) -> Gas:
    assumed = subpart_w.figures()["assumed_gas"]
    if segment not in assumed["segments"]:
        sheet.lacks("stream", _GIVE_A_STREAM)
    for pollutant_id, fraction in assumed["mole_fractions"].items():
        note = f"Default: 40 CFR 98.233(u), for {segment}."
        sheet.step(_fraction_label(sheet, pollutant_id), fraction, note=note)
    return Gas(assumed["mole_fractions"])


def _analysed(sheet: Worksheet[Any], stream: Stream) -> Gas:
    weight = streams.molecular_weight(sheet, "stream", stream)
    moles = math.fsum(item.mole_fraction or 0 for item in stream.components)
    if moles > _MOST_MOLES:
        message = f"At a molecular weight of {show(weight, 6)}, the gas's mole fractions total {show(moles, 4)}."
        sheet.refuse("stream", message, "Correct the molecular weight. Check that the shares are by weight.")
    fractions = {}
    for item in stream.components:
        pollutant_id = item.substance.pollutant_id
        if pollutant_id in GREENHOUSE_GASES and item.mole_fraction is not None:
            label = _fraction_label(sheet, pollutant_id)
            inputs = (item.weight_fraction, weight, item.substance.molecular_weight or math.nan)
            note = "Weight fraction × the gas's molecular weight ÷ its own."
            fractions[pollutant_id] = sheet.step(label, item.mole_fraction, "", "{} × {} ÷ {}", *inputs, note=note)
    if "CH4" not in fractions:
        sheet.doubt("stream", "The gas analysis lists no methane, so none is counted.", "Add it to the analysis.")
    if "CO2" not in fractions:
        sheet.assume("Carbon dioxide", "none, as the gas analysis lists none.")
    return Gas(fractions, stream, weight)


def of(sheet: Worksheet[Any], segment: str = "") -> Gas:
    """Returns the record's gas, or else the site's, or else what the rule lets its segment assume."""
    if sheet.has("stream"):
        return _analysed(sheet, streams.of(sheet, "stream"))
    if not _site_has_gas(sheet):
        return _assumed(sheet, segment)
    sheet.assume("Gas analysis", f"the site's stream {_SITE_GAS}.")
    return _analysed(sheet, streams.of(sheet, "stream", _SITE_GAS))


def emit_greenhouse_gas(sheet: Worksheet[Any], pollutant_id: str, scf: float, control: VentControl) -> None:
    """Emits a volume of pure methane or carbon dioxide."""
    density = subpart_w.figures()["density"][pollutant_id]
    inputs = (scf, density, _LB_PER_KG)
    note = "scf × kg/scf × lb/kg. The density is that of 40 CFR 98.233(v)."
    sheet.emit(pollutant_id, math.prod(inputs), "{} × {} × {}", *inputs, note=note, control=control.of(pollutant_id))


def emit_rest(sheet: Worksheet[Any], gas: Gas, whole_scf: float, control: VentControl) -> None:
    """Emits what a volume of whole gas holds besides methane and carbon dioxide."""
    if gas.stream is None:
        message = "The rule's assumed gas is only methane and CO2, so the model gives no VOC or HAP."
        sheet.leave_unknown(("VOC",), "stream", message, _GIVE_A_STREAM)
        return
    if not gas.stream.voc_fraction:
        sheet.doubt("stream", "The gas analysis has no VOC, so none is counted.", "Check that it goes beyond ethane.")
    inputs = (whole_scf, SCF_PER_LB_MOLE, gas.molecular_weight)
    note = "Volume ÷ scf per lb-mole at 60 °F and 14.7 psia × molecular weight."
    lb = whole_scf / SCF_PER_LB_MOLE * gas.molecular_weight
    sheet.step("Mass of the gas", lb, "lb", "{} ÷ {} × {}", *inputs, note=note)
    rest = [item for item in gas.stream.components if item.substance.pollutant_id not in GREENHOUSE_GASES]
    streams.emit(sheet, replace(gas.stream, components=rest), lb, control.control)


def emit_whole(sheet: Worksheet[Any], gas: Gas, whole_scf: float, control: VentControl) -> None:
    """Emits everything in a volume of whole gas."""
    for pollutant_id, fraction in gas.mole_fractions.items():
        label = f"{sheet.site.name_of(pollutant_id)} vented"
        scf = sheet.step(label, whole_scf * fraction, "scf", "{} × {}", whole_scf, fraction)
        emit_greenhouse_gas(sheet, pollutant_id, scf, control)
    emit_rest(sheet, gas, whole_scf, control)
