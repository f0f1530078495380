"""The solids that miss the work."""

from airledger_calculation.models import entries
from airledger_calculation.models.coatings.product import ROUNDING_PCT, Product, Sheet, pct_of
from airledger_calculation.models.worksheet import Control
from airledger_core.rounding import significant as show


def _filter(sheet: Sheet) -> Control | None:
    return Control(sheet.record.filter_pct) if sheet.has("filter_pct") else None


def _solids_pct(product: Product, in_species: float) -> float:
    sheet = product.sheet
    stated = sheet.need("solids_pct", "Solids by weight", "%")
    entries.doubt_fractions(sheet, "solids_pct")
    total = stated + product.evaporating_pct
    if total > 100 + ROUNDING_PCT:
        message = f"The solids and what evaporates total {show(total, 4)}% of the product's weight."
        if sheet.has("voc_pct") or sheet.has("voc_lb_per_gal"):
            sheet.refuse("solids_pct", message, "Correct them.")
        sheet.doubt("solids_pct", message, "Give the actual VOC.")
    return product.raised_to_its_species("Solid matter", "solids_pct", stated, in_species)


def _emit_sizes(sheet: Sheet, overspray_lb: float) -> None:
    sheet.emit("PM", overspray_lb, note="All the overspray.", control=_filter(sheet))
    pm10 = sheet.take("pm10_pct", "Overspray that is PM10", "%", 100, "all of it, which is the most it can be.")
    pm25 = sheet.take("pm25_pct", "Overspray that is PM2.5", "%", pm10, "all the PM10, which is the most it can be.")
    if pm25 > pm10:
        sheet.refuse("pm25_pct", "PM2.5's share is above PM10's.", "PM10 includes PM2.5. Correct one.")
    entries.doubt_fractions(sheet, "pm10_pct")
    for size, share in (("PM10", pm10), ("PM25", pm25)):
        sheet.emit(size, overspray_lb * share / 100, "{} × {} ÷ 100", overspray_lb, share, control=_filter(sheet))


def _may_have_solids(product: Product) -> bool:
    """A thinner has none, even where a booth's efficiencies were filled down its row."""
    sheet = product.sheet
    if sheet.has("solids_pct"):
        return sheet.record.solids_pct > 0
    is_sprayed = sheet.has("transfer_pct") and sheet.record.transfer_pct < 100
    return is_sprayed and (product.is_only_by_volume or product.evaporating_pct < 100 - ROUNDING_PCT)


def emit(product: Product) -> None:
    """Emits the overspray by size, and each metal or other solid among the species."""
    sheet = product.sheet
    species = [item for item in product.components if item.substance.is_particulate]
    if not (species or _may_have_solids(product)):
        return
    if not sheet.has("solids_pct"):
        sheet.lacks("solids_pct", "Overspray needs the solids by weight. For a solvent, give 0.")
    solids = _solids_pct(product, pct_of(species))
    if not sheet.has("transfer_pct"):
        sheet.lacks("transfer_pct", "Give the transfer efficiency. For a brush, a roller or a dip, give 100.")
    transfer = sheet.need("transfer_pct", "Transfer efficiency", "%")
    entries.doubt_fractions(sheet, "transfer_pct", "filter_pct")
    form = "{} × {} ÷ 100 × (1 - {} ÷ 100)"
    missed_lb = product.lb * (1 - transfer / 100)
    for item in species:
        percent = pct_of([item])
        note = "Weight applied × weight percent × the share that misses the work."
        lb = missed_lb * percent / 100
        sheet.emit(
            item.substance.pollutant_id, lb, form, product.lb, percent, transfer, note=note, control=_filter(sheet)
        )
    _emit_sizes(sheet, sheet.step("Overspray", missed_lb * solids / 100, "lb", form, product.lb, solids, transfer))
