"""Drift and stripped VOC from a wet cooling tower."""

from dataclasses import replace
from itertools import pairwise

from airledger_api.inventory.v1.cooling_tower_model_pb2 import CoolingTowerModel
from airledger_calculation.equations import cooling_towers
from airledger_calculation.equations.constants import WATER_LB_PER_GAL
from airledger_calculation.models import published, streams
from airledger_calculation.models.registry import Model
from airledger_calculation.models.worksheet import NO_CONTROL, Worksheet

Sheet = Worksheet[CoolingTowerModel]
_WATER = "Water circulated"
_MOST_DRIFT_PCT = 0.2
_LEAST_DRIFT_PCT = 0.0001
_SIZES = (("PM10", "pm10_pct", "PM10", 10.0), ("PM25", "pm25_pct", "PM2.5", 2.5))


def _million_gal(sheet: Sheet) -> float:
    profile = sheet.source.cooling_tower
    if sheet.has("circulation_gpm"):
        if sheet.has("throughput"):
            sheet.refuse("throughput", "The row has both a rate and a throughput.", "Give one.")
        rate = sheet.need("circulation_gpm", "Circulation", "gal/min")
        hours = sheet.hours()
        water = sheet.step(_WATER, rate * 60 * hours / 1e6, "MMgal", "{} × 60 × {} ÷ 1,000,000", rate, hours)
    elif sheet.has_throughput:
        return sheet.throughput("MMgal", _WATER)
    elif profile.HasField("design_flow_million_gal_per_day"):
        origin = "the design flow in the source's profile."
        rate = sheet.take(
            "circulation_gpm", "Circulation", "MMgal/day", profile.design_flow_million_gal_per_day, origin
        )
        hours = sheet.hours()
        water = sheet.step(_WATER, rate * hours / 24, "MMgal", "{} × {} ÷ 24", rate, hours)
    else:
        sheet.lacks("circulation_gpm", "Give it, or a throughput, or the design flow in the source's profile.")
    sheet.activity = (water, "MMgal")
    return water


def _drift_pct(sheet: Sheet) -> float:
    draft = sheet.record.draft or sheet.source.cooling_tower.draft_type.lower() or "mechanical"
    default = published.figures("cooling_towers")["drift_pct"][draft]
    drift = sheet.take("drift_pct", "Drift", "%", default, f"AP-42 13.4, for {draft} draft.", unconfirmed=True)
    if not _LEAST_DRIFT_PCT <= drift <= _MOST_DRIFT_PCT:
        message = f"Drift is seldom under {_LEAST_DRIFT_PCT}% or over {_MOST_DRIFT_PCT}%."
        sheet.doubt("drift_pct", message, "Check that it is a percent of the water circulated, and not a fraction.")
    return drift


def _dried_pct(sheet: Sheet, field: str, label: str, particle_um: float, tds: float) -> float:
    """Returns the share of the drift that dries to particles under a size, by Reisman and Frisbie."""
    data = published.figures("cooling_towers")["reisman_frisbie"]
    origin = "Reisman and Frisbie."
    usual = data["solids_g_per_cm3"]
    density = sheet.take("solids_g_per_cm3", "Density of the solids", "g/cm³", usual, origin, unconfirmed=True)
    droplet = cooling_towers.droplet_um(particle_um, tds, density)
    form = "{} ÷ ({} ÷ 1,000,000 ÷ {})^(1 ÷ 3)"
    sheet.step(f"Droplet that dries to {label}", droplet, "µm", form, particle_um, tds, density)
    sheet.flag_unconfirmed(field, f"Reisman and Frisbie's droplet sizes, for {label}")
    note = "Unconfirmed: Reisman and Frisbie's distribution of droplets."
    for (low, low_pct), (high, high_pct) in pairwise(data["droplets"]):
        if low <= droplet <= high:
            share: float = low_pct + (high_pct - low_pct) * (droplet - low) / (high - low)
            inputs = (low_pct, high_pct, low_pct, droplet, low, high, low)
            form = "{} + ({} - {}) × ({} - {}) ÷ ({} - {})"
            return sheet.step(f"Share of {label}", share, "%", form, *inputs, note=note)
    is_small = droplet < data["droplets"][0][0]
    return sheet.step(f"Share of {label}", 0.0 if is_small else 100.0, "%", note=f"{note} This is beyond its end.")


def _emit_particulate(sheet: Sheet, water: float) -> None:
    tds = sheet.need("tds_ppmw", "Dissolved solids", "ppmw")
    drift = _drift_pct(sheet)
    total = cooling_towers.dissolved_lb(water * drift / 100, tds)
    form = "{} × {} ÷ 100 × {} × {}"
    inputs = (water, drift, WATER_LB_PER_GAL, tds)
    sheet.step("Solids in the drift", total, "lb", form, *inputs, note="Water × drift × lb/gal × dissolved solids.")
    sheet.emit("PM", total, control=NO_CONTROL)
    larger_pct = 100.0
    origin = "AP-42 13.4 counts all of the solids as PM10."
    for pollutant_id, field, label, particle_um in _SIZES:
        if sheet.record.size_method == "reisman_frisbie" and tds and not sheet.has(field):
            share = _dried_pct(sheet, field, label, particle_um, tds)
        else:
            share = sheet.take(field, f"Share of {label}", "%", larger_pct, origin)
        if share > larger_pct:
            sheet.refuse(field, "PM2.5's share is above PM10's.", "PM10 includes PM2.5. Correct one.")
        sheet.emit(pollutant_id, total * share / 100, "{} × {} ÷ 100", total, share, control=NO_CONTROL)
        larger_pct = share
        origin = "all of the PM10, which is the most that it can be."


def _voc_method(sheet: Sheet) -> str:
    """Returns the row's method, or else the one that the profile implies."""
    profile = sheet.source.cooling_tower
    if sheet.record.voc_method:
        return sheet.record.voc_method
    if profile.sampling_used:
        sheet.lacks("voc_loss_ppmw", "The source's profile says that its emissions rest on samples. Give their result.")
    if profile.sampled_for_voc:
        return "monitored"
    return "uncontrolled" if profile.hrvoc_service or sheet.has("stream") else "none"


def _voc_lb(sheet: Sheet, water: float) -> float | None:
    label = "Stripped VOC"
    if sheet.has("voc_loss_ppmw"):
        if sheet.has("voc_lb_per_mmgal"):
            sheet.refuse("voc_lb_per_mmgal", "The row has both a factor and a measurement of VOC.", "Give one.")
        loss = sheet.need("voc_loss_ppmw", "VOC lost from the water", "ppmw")
        inputs = (water, WATER_LB_PER_GAL, loss)
        return sheet.step(label, cooling_towers.dissolved_lb(water, loss), "lb", "{} × {} × {}", *inputs)
    if sheet.has("voc_lb_per_mmgal"):
        factor = sheet.need("voc_lb_per_mmgal", "VOC factor", "lb/MMgal")
    elif entry := published.figures("cooling_towers")["voc"].get(_voc_method(sheet)):
        origin = entry["origin"]
        is_unconfirmed = entry["unconfirmed"]
        factor = sheet.take(
            "voc_lb_per_mmgal", "VOC factor", "lb/MMgal", entry["value"], origin, unconfirmed=is_unconfirmed
        )
    else:
        sheet.assume("VOC", "none, as the water is taken to cool no organic stream.")
        return None
    return sheet.step(label, water * factor, "lb", "{} × {}", water, factor)


def _emit_voc(sheet: Sheet, voc: float) -> None:
    stream = streams.if_given(sheet)
    if stream is None:
        sheet.emit("VOC", voc, control=NO_CONTROL)
        return
    if not stream.voc_fraction:
        sheet.refuse("stream", "The stream has no VOC to divide into species.", "Name another, or none.")
    note = "VOC ÷ its weight fraction."
    leaked = sheet.step(
        "Stream leaked", voc / stream.voc_fraction, "lb", "{} ÷ {}", voc, stream.voc_fraction, note=note
    )
    species = [item for item in stream.components if item.substance.is_voc]
    streams.emit(sheet, replace(stream, components=species), leaked, NO_CONTROL)


def work_out(sheet: Sheet) -> None:
    water = _million_gal(sheet)
    voc = _voc_lb(sheet, water)
    if voc is not None:
        _emit_voc(sheet, voc)
    _emit_particulate(sheet, water)


def _pollutants(record: CoolingTowerModel) -> tuple[str, ...]:
    organic = () if record.voc_method == "none" else streams.unknown_totals(record)
    return ("PM", "PM10", "PM25", *organic)


MODEL = Model(CoolingTowerModel, work_out, pollutants=_pollutants)
