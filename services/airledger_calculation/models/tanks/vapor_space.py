"""The size of the space under a fixed roof, and how it breathes."""

import math
from typing import NamedTuple

from airledger_calculation.equations import tanks, vapor_pressure
from airledger_calculation.equations.arrays import Floats
from airledger_calculation.models.tanks import shell
from airledger_calculation.models.tanks.figures import AP42, Sheet
from airledger_calculation.models.tanks.stocks import Stock, Term, Vapor
from airledger_calculation.models.tanks.temperatures import Temperatures
from airledger_core.rounding import significant as show

_OUTAGE = "Vapor space outage H_VO"
_LEVELS = ("liquid_height_ft", "max_liquid_height_ft", "min_liquid_height_ft")


class Space(NamedTuple):
    """In feet. A horizontal tank has the diameter and height of the upright one that stands for it."""

    diameter: float
    height: float
    outage: float
    working_height: float


def _level(sheet: Sheet, field: str, label: str, default: float, origin: str, top: float) -> float:
    feet = sheet.take(field, label, "ft", default, origin)
    if feet > top:
        sheet.refuse(
            field, f"The liquid, at {show(feet)} ft, is above the shell's {show(top)} ft.", "Correct one of them."
        )
    return feet


def _roof_outage(sheet: Sheet, roof: str, diameter: float) -> float:
    label = "Roof outage H_RO"
    if roof == "cone":
        shell.note_unused(sheet, ("dome_radius_ft", "length_ft"), "The roof is a cone")
        slope = sheet.take("roof_slope", "Roof slope", "ft/ft", 0.0625, AP42)
        return sheet.step(label, tanks.cone_outage(diameter, slope), "ft", "{} × {} ÷ 2 ÷ 3", slope, diameter)
    shell.note_unused(sheet, ("roof_slope", "length_ft"), "The roof is a dome")
    radius = sheet.take("dome_radius_ft", "Dome radius", "ft", diameter, "the tank's diameter.")
    if radius < diameter / 2:
        sheet.refuse("dome_radius_ft", "The dome's radius is less than the shell's.", "Give its radius of curvature.")
    rise = sheet.step(
        "Dome height", tanks.dome_height(diameter, radius), "ft", "{0} - sqrt({0}^2 - ({1} ÷ 2)^2)", radius, diameter
    )
    return sheet.step(
        label, tanks.dome_outage(diameter, rise), "ft", "{0} × (1 ÷ 2 + (2 × {0} ÷ {1})^2 ÷ 6)", rise, diameter
    )


def _outage(sheet: Sheet, roof: str, diameter: float, height: float) -> float:
    roof_outage = _roof_outage(sheet, roof, diameter)
    in_profile = 0 if sheet.has("liquid_height_ft") else sheet.source.tank.vapor_space_height_ft
    if in_profile > height + roof_outage:
        sheet.lacks("liquid_height_ft", "The vapor space in the source's profile is higher than the tank. Give this.")
    if in_profile:
        return sheet.step(_OUTAGE, in_profile, "ft", note=shell.FROM_PROFILE)
    liquid = _level(sheet, "liquid_height_ft", "Liquid height H_L", height / 2, "half the shell's.", height)
    return sheet.step(_OUTAGE, height - liquid + roof_outage, "ft", "{} - {} + {}", height, liquid, roof_outage)


def vertical(sheet: Sheet, roof: str) -> Space:
    diameter = shell.size(sheet, "diameter_ft", "Diameter D")
    height = shell.size(sheet, "height_ft", "Shell height H_S")
    outage = _outage(sheet, roof, diameter, height)
    most = _level(sheet, "max_liquid_height_ft", "Greatest liquid height", height - 1, "a foot below the top.", height)
    least = _level(sheet, "min_liquid_height_ft", "Least liquid height", 1, AP42, height)
    if most <= least:
        sheet.refuse("max_liquid_height_ft", "The greatest liquid height is not above the least.", "Give both.")
    if sheet.has("liquid_height_ft") and not least <= sheet.record.liquid_height_ft <= most:
        sheet.doubt(
            "liquid_height_ft", "The mean liquid height is not between the least and the greatest.", "Check them."
        )
    return Space(diameter, height, outage, sheet.step("Working height", most - least, "ft", "{} - {}", most, least))


def horizontal(sheet: Sheet) -> Space:
    diameter = shell.size(sheet, "diameter_ft", "Diameter D")
    length = shell.size(sheet, "length_ft", "Length L")
    for field in (field for field in _LEVELS if getattr(sheet.record, field) > diameter):
        sheet.refuse(field, "The liquid is above the shell.", "Correct it, or the diameter.")
    unused = ("height_ft", *_LEVELS, "roof_slope", "dome_radius_ft")
    shell.note_unused(sheet, unused, "A horizontal tank is taken as half full, and as worked from empty to full")
    across = math.sqrt(length * diameter / (math.pi / 4))
    sheet.step("Effective diameter D_E", across, "ft", "sqrt({} × {} ÷ (π ÷ 4))", length, diameter)
    height = sheet.step("Effective height H_E", math.pi / 4 * diameter, "ft", "π ÷ 4 × {}", diameter)
    outage = sheet.step(_OUTAGE, height / 2, "ft", "{} ÷ 2", height, note="Default: half full.")
    return Space(across, height, outage, height)


def vapor_density(sheet: Sheet, vapor: Vapor, rankine: Floats, label: str = "Vapor density W_V") -> Floats:
    density = vapor_pressure.vapor_lb_per_ft3(vapor.molecular_weight, vapor.psia, rankine)
    inputs = (vapor.molecular_weight, vapor.psia, rankine)
    return sheet.step(label, density, "lb/ft³", "{} × {} ÷ (10.731 × {})", *inputs, note="M_V × P_VA ÷ (R × T_V).")


def _pressure_range(sheet: Sheet, stock: Stock, extremes: tuple[Term, Term], atmosphere: Floats) -> Floats:
    if not stock.has_curve:
        fix = "Clear it, and give an rvp, or vapor_pressure_a and vapor_pressure_b."
        sheet.refuse("vapor_pressure_psia", "One vapor pressure does not say how far a tank breathes.", fix)
    high, low = map(stock.pressure, extremes)
    if (high.value >= atmosphere).any():
        sheet.doubt("stock", "The stock boils when it is at its warmest.", "The equations understate such a loss.")
    form = f"{high.form} - ({low.form})"
    note = "The vapor pressure with the surface at its warmest, less that at its coolest."
    return sheet.step(
        "Vapor pressure range dP_V", high.value - low.value, "psi", form, *high.inputs, *low.inputs, note=note
    )


def expansion_factor(
    sheet: Sheet, stock: Stock, vapor: Vapor, found: Temperatures, atmosphere: Floats, vent_range: float
) -> Floats:
    if found.extremes is None:
        return sheet.step("Expansion factor K_E", found.swing, note="The temperature is steady.")
    pressure_range = _pressure_range(sheet, stock, found.extremes, atmosphere)
    factor = tanks.expansion_factor(found.swing, found.surface, pressure_range - vent_range, atmosphere - vapor.psia)
    inputs = (found.swing, found.surface, pressure_range, vent_range, atmosphere, vapor.psia)
    form = "min(1, max(0, {} ÷ {} + ({} - {}) ÷ ({} - {})))"
    return sheet.step(
        "Expansion factor K_E", factor, "", form, *inputs, note="dT_V ÷ T_LA + (dP_V - dP_B) ÷ (P_A - P_VA)."
    )
