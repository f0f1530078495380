"""The steps that give a tank's temperatures."""

from typing import NamedTuple

import numpy as np

from airledger_calculation.equations import tank_temperatures as weights
from airledger_calculation.equations.arrays import Floats
from airledger_calculation.equations.constants import RANKINE_AT_0_F
from airledger_calculation.equations.tank_temperatures import Blend, VaporSpace
from airledger_calculation.models.tanks import shell
from airledger_calculation.models.tanks.figures import Sheet
from airledger_calculation.models.tanks.shell import Paint
from airledger_calculation.models.tanks.stocks import Term
from airledger_calculation.models.tanks.weather import Weather

_SURFACE = "Liquid surface temperature T_LA"
_VAPOR = "Vapor temperature T_V"
_SWING = "Vapor temperature range dT_V"
_BULK = "Bulk temperature T_B"
CYCLE_FIELDS = ("heating_cycles", "min_bulk_temperature_f", "max_bulk_temperature_f")


class Temperatures(NamedTuple):
    """Under a fixed roof, in °R."""

    surface: Floats
    vapor: Floats
    swing: Floats
    extremes: tuple[Term, Term] | None
    """The surface at its warmest and its coolest, or None if it is steady."""
    cycles: float | None = None
    """The year's breaths, where they are not daily."""


def _given(sheet: Sheet, field: str, label: str) -> Floats:
    fahrenheit = getattr(sheet.record, field) if sheet.has(field) else sheet.lacks(field)
    return sheet.step(label, np.array([fahrenheit + RANKINE_AT_0_F]), "°R", "{} + 459.67", fahrenheit, note="As given.")


def _bulk(sheet: Sheet, weather: Weather, warming: float, form: str, *inputs: float) -> Floats:
    if sheet.has("bulk_temperature_f"):
        return _given(sheet, "bulk_temperature_f", _BULK)
    sheet.step("Weight of the sun in T_B", warming, "", form, *inputs)
    bulk = weather.air + warming * weather.insolation
    note = "Default: T_AA + weight × insolation I."
    return sheet.step(_BULK, bulk, "°R", "{} + {} × {}", weather.air, warming, weather.insolation, note=note)


def _covered_bulk(sheet: Sheet, weather: Weather, absorptance: float) -> Floats:
    return _bulk(sheet, weather, weights.bulk_warming(absorptance), "0.003 × {}", absorptance)


def _blend(sheet: Sheet, label: str, blend: Blend, weather: Weather, bulk: Floats) -> Floats:
    inputs = (blend.air, weather.air, 1 - blend.air, bulk, blend.sun, weather.insolation)
    note = "The weighted air T_AA, liquid T_B and insolation I."
    value = blend.at(weather.air, bulk, weather.insolation)
    return sheet.step(label, value, "°R", "{} × {} + {} × {} + {} × {}", *inputs, note=note)


def _daily(sheet: Sheet, space: VaporSpace, weather: Weather, bulk: Floats) -> Temperatures:
    surface = _blend(sheet, _SURFACE, space.surface, weather, bulk)
    vapor = _blend(sheet, _VAPOR, space.vapor, weather, bulk)
    inputs = (space.swing.air, weather.air_range, space.swing.sun, weather.insolation)
    note = "The weighted daily range of the air, and insolation I."
    swing = space.swing.at(weather.air_range, weather.insolation)
    sheet.step(_SWING, swing, "°R", "{} × {} + {} × {}", *inputs, note=note)
    warmest = Term(surface + swing / 4, "({} + {} ÷ 4)", (surface, swing))
    coolest = Term(surface - swing / 4, "({} - {} ÷ 4)", (surface, swing))
    return Temperatures(surface, vapor, swing, (warmest, coolest))


def _ratio(sheet: Sheet, height: float, diameter: float) -> float:
    return sheet.step("Height over diameter r", height / diameter, "", "{} ÷ {}", height, diameter)


def uninsulated(sheet: Sheet, weather: Weather, height: float, diameter: float) -> Temperatures:
    paint = shell.paint(sheet)
    ratio = _ratio(sheet, height, diameter)
    space = weights.uninsulated(ratio, *paint)
    bulk = _covered_bulk(sheet, weather, paint.shell)
    for label, weight, form in (
        ("Weight of the air in T_LA", space.surface.air, "0.5 - 0.8 ÷ (4.4 × {0} + 3.8)"),
        ("Weight of the sun in T_LA", space.surface.sun, "(0.021 × {1} + 0.013 × {0} × {2}) ÷ (4.4 × {0} + 3.8)"),
        ("Weight of the air in T_V", space.vapor.air, "(2.2 × {0} + 1.1) ÷ (2.2 × {0} + 1.9)"),
        ("Weight of the sun in T_V", space.vapor.sun, "(0.021 × {1} + 0.013 × {0} × {2}) ÷ (2.2 × {0} + 1.9)"),
        ("Weight of the air in dT_V", space.swing.air, "1 - 0.8 ÷ (2.2 × {0} + 1.9)"),
        ("Weight of the sun in dT_V", space.swing.sun, "(0.042 × {1} + 0.026 × {0} × {2}) ÷ (2.2 × {0} + 1.9)"),
    ):
        sheet.step(label, weight, "", form, ratio, *paint)
    return _daily(sheet, space, weather, bulk)


def horizontal(sheet: Sheet, weather: Weather) -> Temperatures:
    absorptance = shell.horizontal_absorptance(sheet)
    words = (
        "Simplified, as in AP-42's horizontal example. The sun's weights are 0.005, 0.009 and 0.02 × the absorptance."
    )
    shell.state(sheet, "Temperatures", words)
    return _daily(sheet, weights.simplified(absorptance), weather, _covered_bulk(sheet, weather, absorptance))


def insulated_shell(sheet: Sheet, weather: Weather) -> Temperatures:
    paint = shell.paint(sheet)
    shell.state(sheet, "Temperatures", "The sun's weights are 0.005, 0.01 and 0.02 × the roof's absorptance.")
    return _daily(sheet, weights.insulated_shell(paint.roof), weather, _covered_bulk(sheet, weather, paint.shell))


def fully_insulated(sheet: Sheet) -> Temperatures:
    shell.state(sheet, "Temperatures", "The surface T_LA and the vapor T_V are at the bulk temperature.")
    if not any(getattr(sheet.record, field) for field in CYCLE_FIELDS):
        bulk = _given(sheet, "bulk_temperature_f", _BULK)
        sheet.assume("Heating cycles", "none, so the tank does not breathe.")
        return Temperatures(bulk, bulk, np.zeros(1), None)
    cycles = sheet.need("heating_cycles", "Heating cycles")
    low = _given(sheet, "min_bulk_temperature_f", "Least bulk temperature")
    high = _given(sheet, "max_bulk_temperature_f", "Greatest bulk temperature")
    if sheet.has("bulk_temperature_f"):
        bulk = _given(sheet, "bulk_temperature_f", _BULK)
    else:
        bulk = sheet.step(_BULK, (low + high) / 2, "°R", "({} + {}) ÷ 2", low, high, note="Default: the middle.")
    if not low[0] <= bulk[0] <= high[0]:
        sheet.refuse("min_bulk_temperature_f", "The bulk temperatures are out of order.", "Correct them.")
    swing = sheet.step(_SWING, high - low, "°R", "{} - {}", high, low)
    return Temperatures(bulk, bulk, swing, (Term(high, "{}", (high,)), Term(low, "{}", (low,))), cycles)


def _under_open_roof(sheet: Sheet, roof: str, weather: Weather, ratio: float, paint: Paint) -> tuple[Blend, Floats]:
    if roof == "pontoon":
        warming = weights.pontoon_bulk_warming(ratio, *paint)
        bulk = _bulk(sheet, weather, warming, "(0.71 × {1} + 0.485 × {0} × {2}) ÷ (170 × {0} + 57)", ratio, *paint)
        blend = weights.pontoon_surface(paint.roof)
        form = "0.008 × {}"
    else:
        warming = weights.double_deck_bulk_warming(ratio, *paint)
        bulk = _bulk(sheet, weather, warming, "(0.39 × {1} + 0.485 × {0} × {2}) ÷ (170 × {0} + 45)", ratio, *paint)
        blend = weights.double_deck_surface(paint.roof)
        form = "0.009 × {}"
    sheet.step("Weight of the sun in T_LA", blend.sun, "", form, paint.roof)
    return blend, bulk


def under_floating_roof(sheet: Sheet, roof: str, weather: Weather, height: float, diameter: float) -> Floats:
    """Returns the liquid's surface temperature."""
    paint = shell.paint(sheet)
    ratio = _ratio(sheet, height, diameter)
    if roof in shell.OPEN_ROOFS:
        blend, bulk = _under_open_roof(sheet, roof, weather, ratio, paint)
        return _blend(sheet, _SURFACE, blend, weather, bulk)
    bulk = _covered_bulk(sheet, weather, paint.shell)
    blend = weights.covered_deck_surface(ratio, *paint)
    sheet.step("Weight of the air in T_LA", blend.air, "", "(2.86 × {0} + 1.43) ÷ (6.38 × {0} + 5.22)", ratio)
    form = "(0.027 × {1} + 0.017 × {0} × {2}) ÷ (6.38 × {0} + 5.22)"
    sheet.step("Weight of the sun in T_LA", blend.sun, "", form, ratio, *paint)
    return _blend(sheet, _SURFACE, blend, weather, bulk)
