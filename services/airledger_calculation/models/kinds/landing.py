"""A landing of an internal floating roof: what is lost while it stands idle, and as the tank is refilled."""

from typing import NamedTuple

import numpy as np

from airledger_api.inventory.v1.landing_model_pb2 import LandingModel
from airledger_calculation.equations import tanks
from airledger_calculation.equations.arrays import Floats
from airledger_calculation.models.registry import Model
from airledger_calculation.models.tanks import contents, landed_tank, shell, stocks, temperatures, vapor_space, weather
from airledger_calculation.models.tanks.figures import AP42
from airledger_calculation.models.tanks.figures import Sheet as TankSheet
from airledger_calculation.models.tanks.stocks import Loss, Stock, Vapor
from airledger_calculation.models.tanks.temperatures import Temperatures
from airledger_calculation.models.worksheet import Worksheet

Sheet = Worksheet[LandingModel]
_SATURATIONS = {"full": 0.6, "partial": 0.5, "none": 0.15}
_GENERATED = 0.15
"""The saturation that the incoming stock gives."""
_GAL_PER_FT3 = 7.48
_IDLE = "Idle loss"


class _Space(NamedTuple):
    """Under the landed deck."""

    area: float
    height: float
    temperatures: Temperatures
    atmosphere: Floats


class _Filled(NamedTuple):
    """That space, saturated with a stock's vapor."""

    stock: Stock
    vapor: Vapor
    lb: Floats


def _height(sheet: Sheet, shell_height: float) -> float:
    deck = sheet.need("deck_height_ft", "Deck height", "ft")
    if deck > shell_height:
        sheet.refuse("deck_height_ft", "The deck is above the shell.", "Give the height of its legs.")
    is_dry = sheet.record.heel == "none"
    if is_dry and sheet.record.heel_depth_ft:
        sheet.refuse("heel_depth_ft", "A drain-dry tank has no heel.", "Clear it, or say that the heel is partial.")
    depth = 0.0 if is_dry else sheet.need("heel_depth_ft", "Heel depth", "ft")
    if not (is_dry or depth):
        sheet.refuse("heel_depth_ft", "A heel cannot have no depth.", "Give it, or say that the heel is none.")
    if depth >= deck:
        sheet.refuse(
            "heel_depth_ft", "The liquid reaches the deck, so the roof has not landed.", "Correct one of them."
        )
    return sheet.step("Vapor space height h", deck - depth, "ft", "{} - {}", deck, depth)


def _space(sheet: Sheet, tank: TankSheet) -> _Space:
    roof = shell.roof(tank, default="internal_floating")
    if roof != "internal_floating":
        message = f"Only an internal floating roof's landing can be worked out, and this roof is {roof}."
        sheet.refuse("source_id", message, "Report the landing as an emission with its own total.")
    diameter = shell.size(tank, "diameter_ft", "Diameter D")
    shell_height = shell.size(tank, "height_ft", "Shell height H_S")
    area = sheet.step("Floor area", tanks.circle_ft2(diameter), "ft²", "π ÷ 4 × {}^2", diameter)
    height = _height(sheet, shell_height)
    if tank.record.station or sheet.has("month"):
        sheet.need("month", "Month")
    air = weather.of(tank, np.array([sheet.record.month - 1]))
    sheet.flag_unconfirmed("", "taking the temperatures under a landed deck as those under a fixed roof")
    shell.state(tank, "Temperatures", "Unconfirmed: as under a fixed roof.")
    return _Space(area, height, temperatures.uninsulated(tank, air, shell_height, diameter), air.atmosphere)


def _filled(tank: TankSheet, space: _Space) -> _Filled:
    stock = contents.stock_of(tank)
    vapor = stock.vapor(space.temperatures.surface, space.atmosphere)
    density = vapor_space.vapor_density(tank, vapor, space.temperatures.vapor)
    lb = density * space.area * space.height
    return _Filled(
        stock, vapor, tank.step("Saturated vapor m", lb, "lb", "{} × {} × {}", density, space.area, space.height)
    )


def _over_a_heel(sheet: Sheet, space: _Space, old: _Filled, saturation: float) -> Floats:
    """Returns the idle loss, with the old stock's vapor that filling drives out."""
    days = sheet.need("idle_days", "Days idle", "days")
    density = old.stock.density()
    depth = sheet.record.heel_depth_ft
    heel = sheet.step(
        "Heel", space.area * depth * _GAL_PER_FT3 * density, "lb", "{} × {} × 7.48 × {}", space.area, depth, density
    )
    k_e = vapor_space.expansion_factor(old.stock.sheet, old.stock, old.vapor, space.temperatures, space.atmosphere, 0)
    k_s = np.minimum(saturation, tanks.vented_saturation(old.vapor.psia, space.height))
    sheet.step(
        "Saturation factor K_S", k_s, "", "min({}, 1 ÷ (1 + 0.053 × {} × {}))", saturation, old.vapor.psia, space.height
    )
    idle = np.minimum(heel, days * k_e * k_s * old.lb)
    sheet.step(
        _IDLE, idle, "lb", "min({}, {} × {} × {} × {})", heel, days, k_e, k_s, old.lb, note="Days × K_E × K_S × m."
    )
    driven_out = np.minimum(heel - idle, (saturation - _GENERATED) * old.lb)
    sheet.step(
        "Old vapor driven out", driven_out, "lb", "min({} - {}, ({} - 0.15) × {})", heel, idle, saturation, old.lb
    )
    return sheet.step("Loss of the old stock", idle + driven_out, "lb", "{} + {}", idle, driven_out)


def _drained_dry(sheet: Sheet, space: _Space, old: _Filled, saturation: float) -> Floats:
    sheet.flag_unconfirmed("saturation_factor", "the equations for a drain-dry tank")
    clingage = sheet.take("clingage_gal_per_ft2", "Clingage", "gal/ft²", 0.0063, AP42, unconfirmed=True)
    density = old.stock.density()
    idle = np.minimum(clingage * density * space.area, 0.6 * old.lb)
    sheet.step(_IDLE, idle, "lb", "min({} × {} × {}, 0.6 × {})", clingage, density, space.area, old.lb)
    lb = idle + (saturation - _GENERATED) * old.lb
    return sheet.step("Loss of the old stock", lb, "lb", "{} + ({} - 0.15) × {}", idle, saturation, old.lb)


def work_out(sheet: Sheet) -> None:
    landing = sheet.record
    heel = landing.heel or sheet.lacks("heel", "Give one of: full, partial, none.")
    emptied = landed_tank.before(sheet)
    tank = sheet.reading(emptied)
    space = _space(sheet, tank)
    old = _filled(tank, space)
    origin = f"AP-42 7.1, where the heel is {heel}."
    saturation = sheet.take("saturation_factor", "Filling saturation S", "", _SATURATIONS[heel], origin)
    lost = (_drained_dry if heel == "none" else _over_a_heel)(sheet, space, old, saturation)
    refilled = landed_tank.after(landing, emptied)
    sheet.is_confidential |= tank.is_confidential
    if refilled == emptied:
        note = "With the vapor that the incoming stock gives. Default: it is the same stock."
        lb = sheet.step("Total loss", lost + _GENERATED * old.lb, "lb", "{} + 0.15 × {}", lost, old.lb, note=note)
        stocks.emit(sheet, Loss(old.stock, old.vapor, lb), month=landing.month)
        return
    stocks.emit(sheet, Loss(old.stock, old.vapor, lost), month=landing.month)
    new = _filled(sheet.reading(refilled), space)
    sheet.is_confidential |= new.stock.sheet.is_confidential
    lb = sheet.step("Loss of the new stock", _GENERATED * new.lb, "lb", "0.15 × {}", new.lb)
    stocks.emit(sheet, Loss(new.stock, new.vapor, lb), month=landing.month)


def _pollutants(record: LandingModel) -> tuple[str, ...]:
    """A landing that names no stock has its tank's, which may hold any species."""
    return contents.pollutants_of(record) if record.stock and not record.refill_stock else ("VOC", "HAP")


MODEL = Model(LandingModel, work_out, pollutants=_pollutants)
