"""What evaporates from a coating or a solvent."""

from airledger_calculation.models import entries
from airledger_calculation.models.coatings.product import Product, Sheet, pct_of
from airledger_calculation.models.worksheet import Control
from airledger_core.rounding import significant as show


def control_of(sheet: Sheet) -> Control | None:
    if not sheet.has("vapor_control_pct"):
        return None
    return Control(sheet.record.vapor_control_pct, sheet.record.capture_pct if sheet.has("capture_pct") else 100)


def _voc_applied_lb(product: Product) -> float:
    sheet = product.sheet
    if product.is_only_by_volume:
        content = product.voc_lb_per_gal()
        entries.doubt_if_unusual(sheet, "voc_lb_per_gal", content, 0, 13, "lb/gal")
        gallons = product.applied
        return sheet.step("VOC applied", gallons * content, "lb", "{} × {}", gallons, content)
    percent = product.voc_pct
    return sheet.step("VOC applied", product.lb * percent / 100, "lb", "{} × {} ÷ 100", product.lb, percent)


def _voc_in_waste_lb(product: Product, applied_lb: float) -> float:
    """Returns the VOC in a waste that has an analysis of its own."""
    sheet = product.sheet
    if product.waste is None or not sheet.has("waste_voc_pct"):
        return 0
    if product.waste[1] == "gal":
        sheet.assume("Density of the waste", "that of the product.")
    waste = product.converted("Weight of the waste", *product.waste, "lb")
    percent = sheet.need("waste_voc_pct", "VOC in the waste, by weight", "%")
    lb = sheet.step("VOC in the waste", waste * percent / 100, "lb", "{} × {} ÷ 100", waste, percent)
    if lb > applied_lb:
        message = f"The waste holds {show(lb, 6)} lb of VOC, and the product held {show(applied_lb, 6)}."
        sheet.refuse("waste_voc_pct", message, "Give each product only its own share of the waste.")
    return lb


def _emit_species(product: Product, voc_applied_lb: float, voc_in_waste_lb: float) -> None:
    sheet = product.sheet
    species = [item for item in product.components if item.substance.pollutant_id and not item.substance.is_particulate]
    for item in species:
        inputs = [product.lb, pct_of([item])]
        lb = product.lb * item.weight_fraction
        form = "{} × {} ÷ 100"
        note = "Weight applied × weight percent."
        if voc_in_waste_lb and item.substance.is_voc:
            inputs += [voc_in_waste_lb, voc_applied_lb]
            lb *= 1 - voc_in_waste_lb / voc_applied_lb
            form += " × (1 - {} ÷ {})"
            note = "Weight applied × weight percent × the share of the VOC that is not in the waste."
        sheet.emit(item.substance.pollutant_id, lb, form, *inputs, note=note, control=control_of(sheet))


def emit(product: Product) -> None:
    """Emits the VOC, and each species that evaporates."""
    sheet = product.sheet
    entries.doubt_fractions(sheet, "capture_pct", "vapor_control_pct")
    sheet.doubt_lone_capture("vapor_control_pct")
    applied = _voc_applied_lb(product)
    in_waste = _voc_in_waste_lb(product, applied)
    form = "{} - {}" if in_waste else ""
    note = "All the VOC that is not sent out evaporates."
    sheet.emit("VOC", applied - in_waste, form, applied, in_waste, note=note, control=control_of(sheet))
    _emit_species(product, applied, in_waste)
