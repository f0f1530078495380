"""What a flare's flame forms: NOx, CO, SO2 and CO2. Each function returns pounds, as a step."""

import math

from airledger_calculation.equations.constants import GRAINS_PER_LB, SULFUR_WEIGHT
from airledger_calculation.models import published
from airledger_calculation.models.flares.destruction import Destruction
from airledger_calculation.models.flares.gas import Gas, Sheet, burns
from airledger_core.findings import listed

_SO2_WEIGHT = 64.06
_CO2_WEIGHT = 44.009
_UNIT = "lb/MMBtu"
_UNCOUNTED_ELEMENTS = {"Cl", "F", "N"}


def _tceq_factor(sheet: Sheet, gas: Gas, key: str, label: str) -> float:
    data = published.figures("flares")["tceq"]
    assist = sheet.record.assist or sheet.source.combustion.assist_type.lower()
    if not assist:
        sheet.lacks("assist", "TCEQ's factors need it: steam, air or unassisted.")
    grade = "high" if gas.net_btu_per_scf > data["high_btu_per_scf"] else "low"
    factor = data["steam" if assist == "steam" else "other"][grade][key]
    kind = assist if assist == "unassisted" else f"{assist}-assisted"
    return sheet.unconfirmed(f"{key}_lb_per_mmbtu", label, factor, _UNIT, f"TCEQ, {kind}, {grade} Btu.")


def by_heat(sheet: Sheet, gas: Gas, name: str) -> float:
    """Returns the NOx or the CO. Only AP-42's NOx goes by gross heat."""
    key = name.lower()
    field = f"{key}_lb_per_mmbtu"
    label = f"{name} factor"
    is_tceq = sheet.record.factor_set == "tceq"
    heat = gas.gross_mmbtu if key == "nox" and not is_tceq else gas.net_mmbtu
    if is_tceq and not sheet.has(field):
        factor = _tceq_factor(sheet, gas, key, label)
    else:
        factor = sheet.take(field, label, _UNIT, published.figures("flares")["ap42"][key], "AP-42 13.5.")
    if not is_tceq and not sheet.has(field):
        sheet.flag_unconfirmed(field, f"that AP-42's {name} factor is for {'gross' if key == 'nox' else 'net'} heat")
    return sheet.step(f"{name} formed", heat * factor, "lb", "{} × {}", heat, factor)


def h2s_moles(sheet: Sheet, gas: Gas) -> float:
    """Returns the pound-moles of hydrogen sulfide that a row's h2s_ppmv sends."""
    ppmv = sheet.need("h2s_ppmv", "Hydrogen sulfide", "ppmv")
    moles = gas.scf / gas.molar_scf * ppmv / 1e6
    form = "{} ÷ {} × {} ÷ 1,000,000"
    return sheet.step("Hydrogen sulfide sent", moles, "lb-mole", form, gas.scf, gas.molar_scf, ppmv)


def so2_from_moles(sheet: Sheet, moles: float, destruction: Destruction) -> float:
    lb = moles * destruction.pct / 100 * _SO2_WEIGHT
    return sheet.step("SO2 formed", lb, "lb", "{} × {} ÷ 100 × {}", moles, destruction.pct, _SO2_WEIGHT)


def so2_from_grains(sheet: Sheet, gas: Gas) -> float:
    grains = sheet.need("sulfur_gr_per_100_scf", "Sulfur", "gr/100 scf")
    lb = gas.scf / 100 * grains / GRAINS_PER_LB * _SO2_WEIGHT / SULFUR_WEIGHT
    form = "{} ÷ 100 × {} ÷ 7,000 × {} ÷ {}"
    return sheet.step(
        "SO2 formed", lb, "lb", form, gas.scf, grains, _SO2_WEIGHT, SULFUR_WEIGHT, note="All of it burns."
    )


def _moles_of(sheet: Sheet, gas: Gas, element: str, name: str) -> float:
    """Returns the pound-moles of an element in the compounds that burn."""
    holders = [item for item in gas.components if element in item.substance.atoms and burns(item.substance)]
    terms = [
        (item.weight_fraction, item.substance.atoms[element], item.substance.molecular_weight or math.nan)
        for item in holders
    ]
    moles = gas.lb * math.fsum(share * atoms / weight for share, atoms, weight in terms)
    form = f"{{}} × ({' + '.join(['{} × {} ÷ {}'] * len(terms)) or 0})"
    names = ", ".join(item.substance.name for item in holders) or "none"
    note = f"Pounds × the sum of weight fraction × atoms ÷ molecular weight: {names}."
    inputs = [number for term in terms for number in term]
    return sheet.step(f"{name} sent", moles, "lb-mole", form, gas.lb, *inputs, note=note)


def has_sulfur(gas: Gas) -> bool:
    return any("S" in item.substance.atoms and burns(item.substance) for item in gas.components)


def so2_from_stream(sheet: Sheet, gas: Gas, destruction: Destruction) -> float:
    return so2_from_moles(sheet, _moles_of(sheet, gas, "S", "Sulfur"), destruction)


def co2(sheet: Sheet, gas: Gas, destruction: Destruction) -> float:
    carbon = _moles_of(sheet, gas, "C", "Carbon")
    gap = published.figures("flares")["destruction"]["combustion_gap_pct"]
    origin = f"{gap} less than the destruction, as in AP-42 13.5."
    burned = sheet.take("combustion_pct", "Combustion", "%", max(destruction.pct - gap, 0), origin)
    if burned > max((destruction.of(item.substance) for item in gas.components), default=0) and carbon:
        sheet.refuse("combustion_pct", "More burns to CO2 than is destroyed.", "Correct it, or the destruction.")
    lb = carbon * burned / 100 * _CO2_WEIGHT
    return sheet.step("CO2 formed", lb, "lb", "{} × {} ÷ 100 × {}", carbon, burned, _CO2_WEIGHT)


def doubt_what_is_left_out(sheet: Sheet, gas: Gas) -> None:
    """Warns of the products that cannot be worked out, since the flare's totals then lack them."""
    if not gas.has_every_formula:
        unknown = [item.substance.name for item in gas.components if not item.substance.atoms]
        if unknown:
            message = f"No CO2 is formed in this row, nor any SO2 from {listed(unknown)}, for lack of a formula."
        else:
            message = "No CO2 is formed in this row, as it has no stream that names all of its components."
        sheet.doubt("stream", message, "If it must be reported, give a full analysis, or add it as another process.")
    burning = (item.substance for item in gas.components if burns(item.substance))
    if others := [substance.name for substance in burning if _UNCOUNTED_ELEMENTS & substance.atoms.keys()]:
        message = f"The acid gases or further NOx from burning {listed(others)} are not worked out."
        sheet.doubt("stream", message, "Add them as emissions of another process.")
