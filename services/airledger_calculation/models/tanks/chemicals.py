"""The chemicals in a stock: which they are, their shares, and their properties."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from airledger_calculation.equations import vapor_pressure
from airledger_calculation.equations.arrays import Floats
from airledger_calculation.equations.constants import RANKINE_AT_0_F
from airledger_calculation.models import streams, substances
from airledger_calculation.models.streams import Component, Stream
from airledger_calculation.models.substances import Liquid, Substance
from airledger_calculation.models.tanks.figures import Sheet, table
from airledger_core.records.schema import optional
from airledger_core.rounding import significant as show

WATER = "Water"
_PARTS = re.compile(r"\s*(?:parts|lbs?|kg)\s*:(.*)", re.IGNORECASE | re.DOTALL)
_AMOUNT = re.compile(r"(?<==)\s*(\d*\.?\d+)\s*(?=;|$)")
_THOUSANDS = re.compile(r"=\s*[1-9]\d{0,2},\d{3}\s*(?:;|$)")
_OWN_FIELDS = ("molecular_weight", "liquid_lb_per_gal")
_ANTOINE = ("antoine_a", "antoine_b", "antoine_c")
_ADD_IT = "Give its molecular_weight, antoine_a, antoine_b and antoine_c in a liquid table, or name one isomer."


@dataclass(frozen=True)
class Chemical:
    substance: Substance
    weight_fraction: float
    molecular_weight: float
    antoine: tuple[float, float, float]
    liquid: Liquid

    def psia(self, rankine: Floats) -> Floats:
        return vapor_pressure.antoine_psia(*self.antoine, rankine)

    def psia_form(self, rankine: str) -> str:
        """Returns the arithmetic of `psia`. Its braces take Antoine's A and B, the temperature's inputs, and C."""
        return f"10^({{}} - {{}} ÷ ({rankine} ÷ 1.8 - 273.15 + {{}})) × 14.696 ÷ 760"

    def check_range(self, sheet: Sheet, field: str, rankine: Floats) -> None:
        least = self.liquid.least_f
        most = self.liquid.most_f
        if least is not None and most is not None:
            coldest = float(rankine.min()) - RANKINE_AT_0_F
            farthest = coldest if coldest < least else float(rankine.max()) - RANKINE_AT_0_F
            sheet.check_range(field, farthest, least, most, f"°F, for the vapor pressure of {self.substance.name}")


def _as_percents(sheet: Sheet, text: str) -> str:
    """Rewrites parts by weight. Bare amounts are parts only if one is over 100, and so cannot be a percent."""
    marked = _PARTS.fullmatch(text)
    listing = marked[1] if marked else text
    amounts = [float(amount) for amount in _AMOUNT.findall(listing)]
    if _THOUSANDS.search(listing):
        sheet.refuse("stock", "A comma in an amount could mark thousands or decimals.", "Write 2812 or 2.812.")
    if not marked and (max(amounts, default=0) <= 100 or ":" in text):
        return text
    total = math.fsum(amounts)
    if not total or len(amounts) != listing.count("="):
        sheet.refuse("stock", "The parts cannot be read.", "Write them like parts: benzene=2812; toluene=258.")
    percents = _AMOUNT.sub(lambda amount: f"{100 * float(amount[1]) / total:.15g}", listing)
    if not marked:
        message = f"The amounts total {show(total)}, and were taken as parts by weight."
        sheet.doubt("stock", message, "If that is meant, begin the cell with parts: and this goes away.")
    return percents


def mixture(sheet: Sheet, text: str) -> Stream:
    """Returns the whole of a stock that is written out, or is a stored stream."""
    stream = streams.of(sheet, "stock", _as_percents(sheet, text) if "=" in text else text)
    total = 100 * math.fsum(component.weight_fraction for component in stream.components)
    if abs(total - 100) > 0.5 + 1e-9:
        fix = (
            "List all of the liquid, or begin with parts: for amounts that are not percents. "
            "For a few species of a petroleum stock, name the stock and give them as its species."
        )
        sheet.refuse("stock", f"The stock's chemicals total {show(total, 6)}%.", fix)
    return stream


def find(sheet: Sheet, name: str) -> Substance:
    return sheet.site.remember(("substance", name), lambda: substances.find(name, sheet.site.snapshot.catalog))


class _Properties(NamedTuple):
    liquid: Liquid
    origin: str
    unconfirmed: str = ""
    """What about them has not been checked, if anything."""


def _built_in(sheet: Sheet, substance: Substance) -> _Properties:
    blank = Liquid("", (), substance.molecular_weight or 0, None, None, None, None, None, None)
    if substance.name == WATER:
        return _Properties(replace(blank, **table("water")), "Default, unconfirmed", "the properties of water")
    if substance.pollutant_id == "XYLENES":
        isomer = find(sheet, "m-xylene").liquid or blank
        return _Properties(isomer, "Default, unconfirmed, as m-xylene", "taking xylenes as m-xylene")
    liquid = replace(substance.liquid or blank, molecular_weight=blank.molecular_weight)
    return _Properties(liquid, "AP-42 Table 7.1-3")


def _properties(sheet: Sheet, substance: Substance) -> _Properties:
    """Returns the built-in properties under the inventory's own. Antoine's constants are taken all three or none."""
    found = _built_in(sheet, substance)
    rows = [
        row for row in sheet.site.snapshot.records.liquid_chemicals if find(sheet, row.chemical).name == substance.name
    ]
    if len(rows) > 1:
        sheet.lacks("stock", f"The liquid table has {substance.name} under two names. Delete one.")
    if not rows:
        return found
    given: dict[str, Any] = {field: optional(rows[0], field) for field in _OWN_FIELDS}
    liquid = replace(found.liquid, **{field: figure for field, figure in given.items() if figure is not None})
    antoine: dict[str, Any] = {field: optional(rows[0], field) for field in _ANTOINE}
    if all(constant is None for constant in antoine.values()):
        return found._replace(liquid=liquid, origin=f"{found.origin}, and the inventory's liquid table")
    own = replace(liquid, cas_number="", least_f=None, most_f=None, **antoine)
    return _Properties(own, "The inventory's liquid table")


def _chemical(sheet: Sheet, field: str, component: Component) -> Chemical:
    substance = component.substance
    key = ("liquid", substance.name, substance.liquid, substance.molecular_weight)
    liquid, origin, unconfirmed = sheet.site.remember(key, lambda: _properties(sheet, substance))
    if liquid.antoine_a is None or liquid.antoine_b is None or liquid.antoine_c is None or not liquid.molecular_weight:
        sheet.lacks(field, f"The vapor pressure of {substance.name} is not known. {_ADD_IT}")
    if unconfirmed:
        sheet.flag_unconfirmed("a liquid table", unconfirmed)
    if liquid.cas_number in table("doubtful_antoine"):
        message = f"AP-42's constants for {substance.name} miss its boiling point by far, and may be misprinted."
        sheet.doubt(field, message, "Check its vapor pressure, and give your own constants in a liquid table.")
    note = f"{origin}: molecular weight {liquid.molecular_weight:g}, and Antoine's A, B and C below."
    sheet.step(f"{substance.name} in the liquid", 100 * component.weight_fraction, "% by weight", note=note)
    antoine = (liquid.antoine_a, liquid.antoine_b, liquid.antoine_c)
    return Chemical(substance, component.weight_fraction, liquid.molecular_weight, antoine, liquid)


def of(sheet: Sheet, field: str, components: Sequence[Component]) -> list[Chemical]:
    """Returns the components that have a share, with their properties."""
    return [_chemical(sheet, field, component) for component in components if component.weight_fraction]
