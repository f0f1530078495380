"""The fuel that engines and heaters burn, and the codes under which the factor library lists them."""

from airledger_core import units
from airledger_core.findings import error, quoted, warning
from airledger_core.rounding import significant
from airledger_states.pennsylvania import equations, layout
from airledger_states.pennsylvania.outcome import Outcome

NATURAL_GAS, DIESEL = "Natural Gas", "Diesel"
HEAT_CONTENTS = {NATURAL_GAS: (1020.0, "Btu/scf"), DIESEL: (137_000.0, "Btu/gal")}
"""AP-42, section 1.4 and Appendix A."""
FULL_LOAD, PART_LOAD = "full-load", "part-load"
FULL_LOAD_PCT = 90
"""AP-42, section 3.2, has one NOx and CO factor from this load up, and another below it."""
_CRITERIA = ("NOX", "CO", "VOC", "SO2", "PM10")
_FUEL_UNITS = {NATURAL_GAS: ("MMscf", "Mscf", "scf"), DIESEL: ("gal", "Mgal")}
_PLAUSIBLE_BTU_PER_HP_HR = (3_000, 30_000)
_LARGE_DIESEL_HP, _SMALL_HEATER_MMBTU_PER_HR, _LARGE_HEATER_MMBTU_PER_HR = 600, 10, 100


def fuel_of(outcome: Outcome) -> str | None:
    if outcome.sheet is layout.HEATERS or layout.listed(outcome.row.fuel_type, ("Gas", "NG", "Field Gas")):
        return NATURAL_GAS
    return layout.listed(outcome.row.fuel_type, (NATURAL_GAS, DIESEL))


def _engine_scc(outcome: Outcome, fuel: str | None) -> str:
    row = outcome.row
    if fuel == DIESEL:
        return "20200401" if row.total_hp / max(row.unit_count, 1) > _LARGE_DIESEL_HP else "20200102"
    if fuel == NATURAL_GAS and row.engine_type == "Lean Burn":
        message = "The sheet does not say how many strokes a lean burn engine has. Four were assumed."
        fix = "Set the row's scc: 20200254 for four-stroke, 20200252 for two-stroke."
        outcome.findings.append(warning("PA_ENGINE_STROKES", message, fix, field="engine_type"))
        return "20200254"
    return "20200253" if fuel == NATURAL_GAS and row.engine_type else ""


def _fuel_unit(outcome: Outcome, fuel: str) -> str:
    """Returns the unit in which the fuel fits the work done. The candidates are a thousand times apart."""
    row, (heat, heat_unit), (low, high) = outcome.row, HEAT_CONTENTS[fuel], _PLAUSIBLE_BTU_PER_HP_HR
    inputs = (row.total_hp, max(row.unit_count, 1), row.load_pct, row.hours)
    work = equations.engine_work_hp_hr(*inputs)
    note = "Power of one engine × load × the hours of all."
    outcome.step("Work done", work, "hp-hr", "{} ÷ {} × {} ÷ 100 × {}", *inputs, note=note)
    for unit in _FUEL_UNITS[fuel] if work else ():
        rate = units.convert(row.fuel_quantity, unit, heat_unit.partition("/")[2]) * heat / work
        if low <= rate <= high:
            message = f"The sheet has no unit for fuel. It was read as {unit}: {significant(rate, 3)} Btu per hp-hr."
            outcome.findings.append(warning("PA_FUEL_UNIT", message, "Set the row's fuel_unit.", field="fuel_quantity"))
            return unit
    message = f"The sheet has no unit for fuel, and none of {', '.join(_FUEL_UNITS[fuel])} fits the work done."
    fix = "Check the fuel, power, load and hours, or set the row's fuel_unit."
    outcome.findings.append(error("PA_FUEL_UNIT", message, fix, field="fuel_quantity"))
    return ""


def engines(outcome: Outcome) -> None:
    row, fuel = outcome.row, fuel_of(outcome)
    outcome.material, outcome.needs = fuel or row.fuel_type, _CRITERIA
    if outcome.given("load_pct"):
        outcome.load_band = FULL_LOAD if row.load_pct >= FULL_LOAD_PCT else PART_LOAD
    outcome.scc = row.scc or _engine_scc(outcome, fuel)
    if not (fuel or row.fuel_unit):
        message = f"The unit of the fuel {quoted(row.fuel_type)} is not known."
        outcome.findings.append(warning("PA_FUEL_UNIT", message, "Set the row's fuel_unit.", field="fuel_type"))
    elif outcome.given("fuel_quantity") and (unit := row.fuel_unit or _fuel_unit(outcome, fuel or "")):
        outcome.settle(outcome.step("Fuel burned", row.fuel_quantity, unit, note="As on the sheet."), unit)


def heaters(outcome: Outcome, period_hours: float) -> None:
    row, count = outcome.row, max(outcome.row.unit_count, 1)
    outcome.material, outcome.needs = NATURAL_GAS, _CRITERIA
    each = row.total_mmbtu_per_hr / count
    if each <= _LARGE_HEATER_MMBTU_PER_HR:
        outcome.scc = "10200603" if each < _SMALL_HEATER_MMBTU_PER_HR else "10200602"
    if count > 1 and 0 < row.hours <= period_hours:
        message = f"The hours were read as those of all {significant(count)} units added up, as for engines."
        fix = f"If each unit ran that long, enter {significant(row.hours * count)}."
        outcome.findings.append(warning("PA_HEATER_HOURS", message, fix, field="hours"))
    if outcome.given("hours", "total_mmbtu_per_hr", "unit_count"):
        note = "Rating of one unit × the hours of all. Natural gas, at the full rating."
        inputs = (row.total_mmbtu_per_hr, count, row.hours)
        outcome.settle(
            outcome.step("Heat input", each * row.hours, "MMBtu", "{} ÷ {} × {}", *inputs, note=note), "MMBtu"
        )
