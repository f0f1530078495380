"""Leaks worked out from counts of components: by average factors, or by screening ranges."""

from airledger_calculation.models.leaks import credits, populations, rates
from airledger_calculation.models.leaks.populations import SCREENING_PPMV, Part, Population, Sheet
from airledger_core import units
from airledger_core.rounding import significant as show

LB_PER_KG = units.convert(1, "kg", "lb")


def has_own_factor(sheet: Sheet) -> bool:
    return sheet.has("factor_kg_per_hr") or sheet.has("factor_lb_per_hr")


def _factor_lb_per_hr(sheet: Sheet, part: Part) -> float:
    label = part.label("Average factor")
    if sheet.has("factor_lb_per_hr"):
        if sheet.has("factor_kg_per_hr"):
            sheet.refuse("factor_lb_per_hr", "The row has two factors.", "Give it in kg or in lb.")
        return sheet.need("factor_lb_per_hr", label, "lb/hr")
    if sheet.has("factor_kg_per_hr"):
        kg = sheet.need("factor_kg_per_hr", label, "kg/hr")
    else:
        entry = rates.find(sheet, "average", part, "factor_kg_per_hr")
        kg = sheet.take(
            "factor_kg_per_hr", label, "kg/hr", entry.figures, entry.origin, unconfirmed=not entry.is_confirmed
        )
    return sheet.step(part.label("Factor in pounds"), kg * LB_PER_KG, "lb/hr", "{} × {}", kg, LB_PER_KG)


def uncredited_lb(sheet: Sheet, part: Part, count: float, hours: float) -> float:
    """Returns what some components leak of their whole stream, by their average factor and with no credit."""
    factor = _factor_lb_per_hr(sheet, part)
    label = part.label("Leaked by those not monitored")
    note = "Factor × components × hours."
    return sheet.step(label, factor * count * hours, "lb", "{} × {} × {}", factor, count, hours, note=note)


def average_lb(sheet: Sheet, population: Population, hours: float) -> float:
    """Returns what a population leaks of its whole stream, after any credit."""
    part = population.part
    count = population.count or 0
    unmonitored = population.unmonitored
    factor = _factor_lb_per_hr(sheet, part)
    kept = 1 - (credit := credits.credit_pct(sheet, part)) / 100
    if not (credit and unmonitored):
        form = "{} × {} × (1 - {} ÷ 100) × {}"
        note = "Factor × components × what the credit leaves × hours."
        lb = factor * count * kept * hours
        return sheet.step(part.label("Leaked"), lb, "lb", form, factor, count, credit, hours, note=note)
    sheet.step(part.label("Not monitored"), unmonitored, note="From the source's component counts. They get no credit.")
    lb = factor * ((count - unmonitored) * kept + unmonitored) * hours
    form = "{} × (({} - {}) × (1 - {} ÷ 100) + {}) × {}"
    return sheet.step(part.label("Leaked"), lb, "lb", form, factor, count, unmonitored, credit, unmonitored, hours)


def _leaking_count(sheet: Sheet, population: Population) -> float:
    part = population.part
    label = part.label("At 10,000 ppmv or more")
    given = populations.by_monitoring(sheet, part, population.stored)
    if sheet.has("leaking_count") or "Leaking" not in given:
        if not sheet.has("leaking_count"):
            sheet.lacks("leaking_count", f"Screening ranges need it for {part}, even if it is 0.")
        return sheet.need("leaking_count", label)
    stored = next(count for count in population.stored if count.monitoring == "Leaking")
    definition = stored.leak_definition_ppm or sheet.source.leaks.leak_definition_ppm or SCREENING_PPMV
    if definition != SCREENING_PPMV:
        fix = f"The source counts leaks of {part} at {show(definition)} ppm, but the ranges divide at 10,000."
        sheet.lacks("leaking_count", fix)
    if given.get("Pegged", 0) > given["Leaking"]:
        message = f"The source has more pegged than leaking components of {part}."
        sheet.refuse("leaking_count", message, "Include the pegged ones in the leaking count.")
    note = "The source's count of leaking components, taken to include the pegged ones."
    return sheet.step(label, float(given["Leaking"]), note=note)


def screened_toc_lb(sheet: Sheet, population: Population, hours: float) -> float:
    """Returns the organic compounds that a population's monitored components leak."""
    part = population.part
    screened = (population.count or 0) - population.unmonitored
    leaking = _leaking_count(sheet, population)
    if leaking > screened:
        message = f"{show(leaking)} components leak, of only {show(screened)} screened ({part})."
        sheet.refuse("leaking_count", message, "The count includes those that leak. Correct one of them.")
    high = rates.take(sheet, "screening", part, "leaking_kg_per_hr", 0, "Rate at 10,000 ppmv or more")
    low = rates.take(sheet, "screening", part, "not_leaking_kg_per_hr", 1, "Rate under 10,000 ppmv")
    lb = (high * leaking + low * (screened - leaking)) * hours * LB_PER_KG
    form = "({} × {} + {} × ({} - {})) × {} × {}"
    inputs = (high, leaking, low, screened, leaking, hours, LB_PER_KG)
    note = "Each range's rate × its components, × hours × lb/kg."
    return sheet.step(part.label("Organic compounds"), lb, "lb", form, *inputs, note=note)
