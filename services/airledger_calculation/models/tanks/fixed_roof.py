"""The standing and working losses of a tank with a fixed roof."""

from typing import NamedTuple

import numpy as np

from airledger_calculation.equations import tanks
from airledger_calculation.equations.arrays import Floats
from airledger_calculation.models.tanks import shell, temperatures, vapor_space, weather
from airledger_calculation.models.tanks.figures import AP42, Sheet
from airledger_calculation.models.tanks.service import Service
from airledger_calculation.models.tanks.stocks import Loss, Stock, Vapor
from airledger_calculation.models.tanks.temperatures import Temperatures
from airledger_calculation.models.tanks.vapor_space import Space
from airledger_calculation.models.tanks.weather import Weather
from airledger_calculation.models.worksheet import Number

_USUAL_VENT_PSIG = 0.03
_STANDING = "Standing loss L_S"
_FOR_FLOATING_ROOFS = ("primary_seal", "secondary_seal", "deck", "fittings")


class _Vents(NamedTuple):
    pressure: float
    range: float
    are_set_high: bool


def _vents(sheet: Sheet) -> _Vents:
    label = "Vent range dP_B"
    if sheet.has("vapor_tight") and not sheet.record.vapor_tight:
        return _Vents(0, sheet.step(label, 0.0, "psi", note="The roof is not vapor-tight."), False)
    if not sheet.has("vent_pressure_psig") and sheet.source.tank.control_pressure_psia:
        message = "The vent setting in the source's profile was not used, as it may be gauge or absolute."
        sheet.doubt("vent_pressure_psig", message, "Give it here, in psig.")
    pressure = sheet.take("vent_pressure_psig", "Vent pressure P_BP", "psig", _USUAL_VENT_PSIG, AP42)
    vacuum = sheet.take("vent_vacuum_psig", "Vent vacuum P_BV", "psig", -_USUAL_VENT_PSIG, AP42)
    sheet.check_range("vent_pressure_psig", pressure, 0, 2.5, "psig (unconfirmed)")
    note = "" if sheet.has("vapor_tight") else "Default: the roof is vapor-tight."
    span = sheet.step(label, pressure - vacuum, "psi", "{} - {}", pressure, vacuum, note=note)
    return _Vents(pressure, span, max(pressure, -vacuum) > _USUAL_VENT_PSIG)


def _temperatures(sheet: Sheet, roof: str, space: Space, air: Weather) -> Temperatures:
    insulation = shell.choice(sheet, "insulation", "Insulation", default="none")
    if insulation == "full":
        return temperatures.fully_insulated(sheet)
    shell.note_unused(sheet, temperatures.CYCLE_FIELDS, "The tank is not fully insulated")
    if roof == "horizontal":
        if insulation == "shell":
            sheet.refuse("insulation", "A horizontal tank has no roof to leave bare.", "Use none or full.")
        return temperatures.horizontal(sheet, air)
    if insulation == "shell":
        return temperatures.insulated_shell(sheet, air)
    return temperatures.uninsulated(sheet, air, space.height, space.diameter)


def _is_buried(sheet: Sheet, roof: str) -> bool:
    is_given = sheet.has("underground")
    if not (sheet.record.underground if is_given else sheet.source.tank.location == "Underground"):
        return False
    if roof != "horizontal":
        sheet.doubt(
            "underground", "Only a horizontal tank is taken as buried, so this one breathes.", "Check its roof."
        )
        return False
    shell.state(sheet, "Underground", "So it has no standing loss." + ("" if is_given else f" {shell.FROM_PROFILE}"))
    return True


def _breaths(sheet: Sheet, service: Service, cycles: float | None) -> Floats:
    if cycles is None:
        return service.days
    days = float(service.days.sum())
    if not days:
        return service.days
    return sheet.step("Cycles", cycles * service.days / days, "", "{} × {} ÷ {}", cycles, service.days, days)


def _standing(sheet: Sheet, space: Space, vapor: Vapor, breaths: Floats, density: Floats, expansion: Floats) -> Floats:
    volume = tanks.circle_ft2(space.diameter) * space.outage
    sheet.step("Vapor space V_V", volume, "ft³", "π ÷ 4 × {}^2 × {}", space.diameter, space.outage)
    saturation = tanks.vented_saturation(vapor.psia, space.outage)
    sheet.step("Saturation factor K_S", saturation, "", "1 ÷ (1 + 0.053 × {} × {})", vapor.psia, space.outage)
    inputs = (breaths, volume, density, expansion, saturation)
    lb = breaths * volume * density * expansion * saturation
    return sheet.step(
        _STANDING, lb, "lb", "{} × {} × {} × {} × {}", *inputs, note="Days or cycles × V_V × W_V × K_E × K_S."
    )


def _turnover_factor(sheet: Sheet, space: Space, barrels: float) -> float:
    turnovers = tanks.FT3_PER_BBL * barrels / (tanks.circle_ft2(space.diameter) * space.working_height)
    form = "5.614 × {} ÷ (π ÷ 4 × {}^2 × {})"
    sheet.step("Turnovers N", turnovers, "a year", form, barrels, space.diameter, space.working_height)
    factor = tanks.turnover_factor(turnovers)
    if turnovers <= tanks.FEW_TURNOVERS:
        return sheet.step("Turnover factor K_N", factor, note="For up to 36 turnovers.")
    return sheet.step("Turnover factor K_N", factor, "", "(180 + {0}) ÷ (6 × {0})", turnovers)


def _vent_factor(sheet: Sheet, vents: _Vents, k_n: float, atmosphere: Floats, vapor: Vapor) -> Number:
    label = "Vent setting factor K_B"
    if not vents.are_set_high:
        return sheet.step(label, 1.0, note="For vents within 0.03 psig.")
    operating = sheet.take("operating_pressure_psig", "Operating pressure P_I", "psig", 0, "an atmospheric tank.")
    if operating > vents.pressure:
        sheet.refuse("operating_pressure_psig", "The operating pressure is above the vent's setting.", "Correct one.")
    factor = tanks.vent_setting_factor(k_n, operating, vents.pressure, atmosphere, vapor.psia)
    form = "min(1, (({0} + {1}) ÷ {2} - {3}) ÷ ({4} + {1} - {3}))"
    return sheet.step(label, factor, "", form, operating, atmosphere, k_n, vapor.psia, vents.pressure)


def loss(sheet: Sheet, roof: str, stock: Stock, service: Service) -> Loss:
    """Returns what one tank loses."""
    shell.note_unused(sheet, _FOR_FLOATING_ROOFS, "The roof is fixed")
    space = vapor_space.horizontal(sheet) if roof == "horizontal" else vapor_space.vertical(sheet, roof)
    vents = _vents(sheet)
    air = weather.of(sheet, service.weather_months)
    found = _temperatures(sheet, roof, space, air)
    vapor = stock.vapor(found.surface, air.atmosphere)
    density = vapor_space.vapor_density(sheet, vapor, found.vapor)
    if _is_buried(sheet, roof):
        standing = sheet.step(_STANDING, np.zeros(1), "lb")
    else:
        expansion = vapor_space.expansion_factor(sheet, stock, vapor, found, air.atmosphere, vents.range)
        standing = _standing(sheet, space, vapor, _breaths(sheet, service, found.cycles), density, expansion)
    k_n = _turnover_factor(sheet, space, service.year_barrels)
    k_p = sheet.step("Product factor K_P", 0.75 if stock.is_crude else 1.0, note="0.75 for crude oil, and otherwise 1.")
    k_b = _vent_factor(sheet, vents, k_n, air.atmosphere, vapor)
    working = tanks.FT3_PER_BBL * k_n * k_p * service.barrels * density * k_b
    inputs = (service.barrels, k_n, k_p, density, k_b)
    note = "ft³ per barrel × barrels × K_N × K_P × W_V × K_B."
    sheet.step("Working loss L_W", working, "lb", "5.614 × {} × {} × {} × {} × {}", *inputs, note=note)
    return Loss(stock, vapor, sheet.step("Total loss", standing + working, "lb", "{} + {}", standing, working))
