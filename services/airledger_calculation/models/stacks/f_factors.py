"""A fuel's F factors: as given, from its ultimate analysis, or by its name."""

import math

from airledger_calculation.equations import stack_gas
from airledger_calculation.models import entries
from airledger_calculation.models.stacks.readings import Sheet
from airledger_core.findings import quoted
from airledger_core.pollutants.spellings import fold
from airledger_core.rounding import significant as show

_ORIGIN = "from Table 17 of the ECMPS Monitoring Plan Reporting Instructions."
_OTHER_NAMES = {
    "natural gas": ("NG", "nat gas", "pipeline natural gas"),
    "oil": ("fuel oil", "diesel", "ULSD", "distillate oil", "residual oil", "No. 2 oil", "No. 2 fuel oil", "No. 6 oil"),
}
_FUELS = {fold(name): fuel for fuel in stack_gas.F_FACTORS for name in (fuel, *_OTHER_NAMES.get(fuel, ()))}
_ELEMENTS = ("hydrogen", "carbon", "sulfur", "nitrogen", "oxygen")


def _fuel(sheet: Sheet, field: str) -> str:
    fix = f"Give it, or the fuel's ultimate analysis, or a fuel from: {', '.join(stack_gas.F_FACTORS)}."
    if not sheet.has("fuel"):
        sheet.lacks(field, fix)
    if fold(sheet.record.fuel) not in _FUELS:
        sheet.lacks(field, f"None is built in for {quoted(sheet.record.fuel)}. {fix}")
    return _FUELS[fold(sheet.record.fuel)]


def _analysis(sheet: Sheet, elements: tuple[str, ...]) -> tuple[float, ...]:
    """Returns the elements' weight percents, and then the gross calorific value."""
    percents = [sheet.need(f"fuel_{name}_pct", f"{name.capitalize()} in the fuel", "%") for name in elements]
    if math.fsum(percents) > 101:
        sheet.refuse("fuel_carbon_pct", f"The analysis totals {show(math.fsum(percents), 6)}%.", "Correct it.")
    btu_per_lb = sheet.need("gross_btu_per_lb", "Gross calorific value", "Btu/lb")
    if not btu_per_lb:
        sheet.refuse("gross_btu_per_lb", "A fuel must give some heat.", "Give its gross calorific value.")
    return (*percents, btu_per_lb)


def _checked(sheet: Sheet, field: str, factor: float, least: float, most: float) -> float:
    if factor <= 0:
        sheet.refuse(field, "The F factor is not above zero.", "Correct it, or the fuel's analysis.")
    entries.doubt_if_unusual(sheet, field, factor, least, most, "scf/MMBtu")
    return factor


def fd(sheet: Sheet) -> float:
    if sheet.has("fd"):
        factor = sheet.need("fd", "Fd", "dscf/MMBtu")
    elif sheet.has("fuel_carbon_pct"):
        inputs = _analysis(sheet, _ELEMENTS)
        form = "1,000,000 × (3.64 × {} + 1.53 × {} + 0.57 × {} + 0.14 × {} - 0.46 × {}) ÷ {}"
        factor = sheet.step("Fd", stack_gas.fd_of(*inputs), "dscf/MMBtu", form, *inputs)
    else:
        fuel = _fuel(sheet, "fd")
        factor = sheet.take("fd", "Fd", "dscf/MMBtu", stack_gas.F_FACTORS[fuel].fd, f"{fuel}, {_ORIGIN}")
    return _checked(sheet, "fd", factor, 7000, 12_000)


def fc(sheet: Sheet) -> float:
    if sheet.has("fc"):
        factor = sheet.need("fc", "Fc", "scf/MMBtu")
    elif sheet.has("fuel_carbon_pct"):
        inputs = _analysis(sheet, ("carbon",))
        factor = sheet.step("Fc", stack_gas.fc_of(*inputs), "scf/MMBtu", "1,000,000 × 0.321 × {} ÷ {}", *inputs)
    else:
        fuel = _fuel(sheet, "fc")
        factor = sheet.take("fc", "Fc", "scf/MMBtu", stack_gas.F_FACTORS[fuel].fc, f"{fuel}, {_ORIGIN}")
    return _checked(sheet, "fc", factor, 700, 2500)
