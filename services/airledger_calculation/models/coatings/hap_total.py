"""A total of HAP, for data sheets that state one without naming every HAP in it."""

import math

from airledger_api.inventory.v1.coating_model_pb2 import CoatingModel
from airledger_calculation.models import entries, streams
from airledger_calculation.models.coatings import vapors
from airledger_calculation.models.coatings.product import Product, Sheet, pct_of
from airledger_calculation.models.worksheet import Worksheet


def _stated_pct(sheet: Sheet, row: CoatingModel) -> float | None:
    if row.HasField("hap_pct"):
        return row.hap_pct
    fraction = streams.of(Worksheet(row, sheet.site), "species").hap_fraction if row.species else None
    return None if fraction is None else 100 * fraction


def _is_stated_in_process(sheet: Sheet) -> bool:
    def find() -> bool:
        return any(_stated_pct(sheet, row) is not None for row in entries.rows_of_process(sheet))

    return sheet.site.remember(("coating HAP", sheet.source_id, sheet.process_id), find)


def emit(product: Product) -> None:
    """Follows the species. If one product of a process states a total, all give one, so that it holds every species."""
    sheet = product.sheet
    if not _is_stated_in_process(sheet):
        return
    named = [item for item in product.components if item.substance.pollutant and item.substance.pollutant.hap]
    ids = {item.substance.pollutant_id for item in named}
    for release in [release for release in sheet.releases if release.pollutant_id in ids]:
        note = f"{sheet.site.name_of(release.pollutant_id)}, as its own trace shows."
        sheet.emit("HAP", math.fsum(release.lb), note=note, control=release.control)
    stated = _stated_pct(sheet, sheet.record)
    if stated is None:
        return
    sheet.step("HAP by weight", stated, "%")
    total = product.raised_to_its_species("HAP", "hap_pct", stated, pct_of(named))
    lb = max(0, product.lb * (total - pct_of(named)) / 100)
    note = "Default: the HAP that is not among the species all evaporates."
    form = "{} × ({} - {}) ÷ 100"
    sheet.emit("HAP", lb, form, product.lb, total, pct_of(named), note=note, control=vapors.control_of(sheet))
