"""Inputs that a record may give in more than one way, and slips in entering them."""

import math
from collections.abc import Sequence
from typing import Any

from airledger_calculation.equations.constants import WATER_LB_PER_GAL
from airledger_calculation.models.worksheet import Worksheet
from airledger_core import units
from airledger_core.records import models, schema
from airledger_core.rounding import significant as show

AGREEMENT = 0.02
"""How far apart two ways of giving one figure may be, for rounding."""


def one_of(sheet: Worksheet[Any], *fields: str) -> str:
    """Returns which of some fields the record gives. It must give exactly one."""
    given = [field for field in fields if sheet.has(field)]
    if not given:
        sheet.lacks(fields[0], f"Give one of: {', '.join(fields)}.")
    if len(given) > 1:
        sheet.refuse(given[1], f"It has both {given[0]} and {given[1]}.", "Give only one.")
    return given[0]


def rows_of_process(sheet: Worksheet[Any]) -> Sequence[Any]:
    """Returns the records of the sheet's kind that share its process, with its own."""
    collection = schema.kind_of(sheet.record).collection

    def find() -> list[Any]:
        return [row for row in sheet.related(collection) if models.process_id_of(row) == sheet.process_id]

    return sheet.site.remember(("rows", collection, sheet.source_id, sheet.process_id), find)


def throughput_is_in(sheet: Worksheet[Any], unit: str) -> bool:
    """Says whether the throughput can be converted to a unit."""
    if sheet.has("throughput"):
        return units.amount_ratio(sheet.record.throughput_unit, unit) is not None
    of_process = sheet.site.throughput_of(sheet.source_id, sheet.process_id)
    return of_process is not None and units.amount_ratio(of_process[1], unit) is not None


def has_density(sheet: Worksheet[Any]) -> bool:
    return sheet.has("density_lb_per_gal") or sheet.has("specific_gravity")


def density(sheet: Worksheet[Any]) -> float:
    """Returns a liquid's lb/gal, as given or from its specific gravity."""
    gravity = sheet.record.specific_gravity
    by_gravity = gravity * WATER_LB_PER_GAL
    if sheet.has("density_lb_per_gal"):
        field = "density_lb_per_gal"
        lb_per_gal = sheet.need(field, "Density", "lb/gal")
    elif sheet.has("specific_gravity"):
        field = "specific_gravity"
        note = "Specific gravity × the density of water."
        lb_per_gal = sheet.step("Density", by_gravity, "lb/gal", "{} × {}", gravity, WATER_LB_PER_GAL, note=note)
    else:
        sheet.lacks("density_lb_per_gal", "Give it, or the specific_gravity.")
    if not lb_per_gal:
        sheet.refuse(field, "A liquid cannot weigh nothing.", "Give its density.")
    if sheet.has("specific_gravity") and not math.isclose(lb_per_gal, by_gravity, rel_tol=AGREEMENT):
        message = f"The specific gravity comes to {show(by_gravity, 4)} lb/gal, and the density is {show(lb_per_gal)}."
        sheet.refuse("specific_gravity", message, "Correct one of them.")
    doubt_if_unusual(sheet, field, lb_per_gal, 4, 28, "lb/gal")
    return lb_per_gal


def doubt_if_unusual(sheet: Worksheet[Any], field: str, value: float, least: float, most: float, unit: str) -> None:
    if not least <= value <= most:
        message = f"{show(value, 6)} {unit} is outside the usual {show(least)} to {show(most)}."
        sheet.doubt(field, message, "Check the figure and its unit.")


def doubt_fractions(sheet: Worksheet[Any], *fields: str) -> None:
    """Warns of a percent that looks like a fraction. It is for fields that are hardly ever 1% or less."""
    for field in fields:
        percent = getattr(sheet.record, field)
        if 0 < percent <= 1:
            fix = f"If it is a fraction, give {show(100 * percent)}."
            sheet.doubt(field, f"{field} is read as {show(percent)}%.", fix)
