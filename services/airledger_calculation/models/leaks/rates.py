"""Looks up the published leak rates."""

from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

from airledger_calculation.models import published
from airledger_calculation.models.leaks.populations import Part, Sheet
from airledger_core import oil_gas_leaks

_INDUSTRIES = {
    "Oil and gas factors": "oil_gas",
    "Petroleum marketing terminal factors": "terminal",
    "Refinery factors": "refinery",
    "Average SOCMI factors": "socmi",
    "SOCMI leak/no leak": "socmi",
}
"""By the calculation method of a source's profile."""
_OTHERS = ("compressor", "relief_valve", "open_ended_line", "sampling_connection", "agitator", "drain")
"""The types that take a table's row for other components, where it has none of their own."""
_WORDS = {"average": "average factor", "screening": "screening range", "correlation": "correlation"}
_OIL_WORDS = {"light_liquid": "light_oil", "heavy_liquid": "heavy_oil"}


class Entry(NamedTuple):
    figures: Any
    origin: str
    is_confirmed: bool


def industry(sheet: Sheet) -> str:
    found = sheet.record.industry or _INDUSTRIES.get(sheet.source.leaks.calculation_method)
    return found or sheet.lacks("industry", "Use oil_gas, refinery, socmi or terminal, or give your own factor.")


@cache
def _oil_gas_averages() -> dict[str, Any]:
    rates = oil_gas_leaks.KG_PER_HR
    table = {component: dict(zip(oil_gas_leaks.SERVICES, rates[component], strict=True)) for component in rates}
    return {**table, "confirmed": list(rates)}


def row_for(table: Mapping[str, Any], component: str) -> str:
    """Returns the name of a table's row for a type of component."""
    if component in _OTHERS and component not in table:
        return "other"
    name: str = table.get("counts_as", {}).get(component, component)
    return name


def figures_in(table: Mapping[str, Any], part: Part) -> Any:
    by_service = table.get(row_for(table, part.component))
    return by_service.get(part.service, by_service.get("any")) if isinstance(by_service, dict) else None


def find(sheet: Sheet, method: str, part: Part, own_field: str) -> Entry:
    """Returns a method's figures for a part, or stops. `own_field` is where the user can give them."""
    data = published.figures("leaks")
    name = industry(sheet)
    if method == "correlation" and name != "socmi":
        name = "petroleum"
    is_oil_gas = (method, name) == ("average", "oil_gas")
    table = _oil_gas_averages() if is_oil_gas else data[method].get(name, {})
    figures = figures_in(table, part)
    if figures is None:
        fix = f"There is no {_WORDS[method]} for {part} in {data['names'][name]}."
        if not part.service:
            sheet.lacks("service", f"{fix} Give the service.")
        sheet.lacks(own_field, f"{fix} Give your own, in a row for that component and service.")
    row = row_for(table, part.component)
    taken = Part(row, _OIL_WORDS.get(part.service, part.service) if is_oil_gas else part.service)
    is_confirmed = row in table.get("confirmed", ()) and (row != "other" or part.component == "other")
    return Entry(figures, f"EPA-453/R-95-017, {data['names'][name]}: {taken}.", is_confirmed)


def take(sheet: Sheet, method: str, part: Part, field: str, index: int, label: str, unit: str = "kg/hr") -> float:
    """Returns the row's own figure, or else the one at `index` among a method's unconfirmed figures."""
    if sheet.has(field):
        return sheet.need(field, part.label(label), unit)
    entry = find(sheet, method, part, field)
    return sheet.unconfirmed(field, part.label(label), entry.figures[index], unit, entry.origin)
