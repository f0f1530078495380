"""A petroleum stock, whose vapor pressure follows from two constants, and a few of its species."""

import re
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

from airledger_calculation.equations import vapor_pressure
from airledger_calculation.equations.arrays import Floats
from airledger_calculation.models import streams
from airledger_calculation.models.tanks import chemicals, mixtures, shell
from airledger_calculation.models.tanks.figures import AP42, Sheet, table
from airledger_calculation.models.tanks.stocks import Stock, Term, Vapor
from airledger_core.pollutants.spellings import fold
from airledger_core.rounding import significant as show

Entry = Mapping[str, Any]
OWN_PRESSURE = ("vapor_pressure_psia", "vapor_pressure_a", "vapor_pressure_b", "distillation_slope")
"""A row that has any of these may give its stock any name."""
_WITH_RVP = re.compile(r"(.+?)[\s,(]*RVP\s*(\d+(?:\.\d+)?)\)?", re.IGNORECASE)
_TABLE = "AP-42 Table 7.1-2."


@cache
def _entries() -> dict[str, Entry]:
    return {fold(name): entry for entry in table("petroleum") for name in entry["names"]}


def named(text: str) -> tuple[Entry | None, float | None]:
    """Returns the stock that a name such as `gasoline RVP 10` means, and the RVP in the name."""
    with_rvp = _WITH_RVP.fullmatch(text)
    if with_rvp is None:
        return _entries().get(fold(text)), None
    return _entries().get(fold(with_rvp[1])), float(with_rvp[2])


def names() -> list[str]:
    return [entry["names"][0] for entry in table("petroleum")]


class Petroleum(Stock):
    def __init__(self, sheet: Sheet, entry: Entry, rvp_in_name: float | None) -> None:
        super().__init__(sheet)
        self._entry = entry
        self._rvp = sheet.record.rvp or rvp_in_name
        if rvp_in_name is not None and self._rvp != rvp_in_name:
            sheet.refuse("rvp", "The stock's name has another RVP.", "Give it once.")
        self.is_crude = entry.get("is_crude", False)
        self.has_curve = not sheet.has("vapor_pressure_psia")
        if self.has_curve:
            self._a, self._b = self._constants()
        self._molecular_weight = self._vapor_molecular_weight()
        self._mole_fractions = self._species() if sheet.has("species") else []

    def _property(self, field: str, label: str, unit: str = "", origin: str = _TABLE) -> float:
        if field in self._entry:
            return self.sheet.take(field, label, unit, float(self._entry[field]), origin)
        return self.sheet.need(field, label, unit)

    def _constants(self) -> tuple[float, float]:
        sheet = self.sheet
        if sheet.has("vapor_pressure_a") or sheet.has("vapor_pressure_b"):
            return sheet.need("vapor_pressure_a", "Constant A"), sheet.need("vapor_pressure_b", "Constant B", "°R")
        if "vapor_pressure_a" in self._entry:
            shell.note_unused(sheet, ("rvp", "distillation_slope"), "The stock has its own vapor pressure")
            return self._property("vapor_pressure_a", "Constant A"), self._property(
                "vapor_pressure_b", "Constant B", "°R"
            )
        rvp = sheet.step("Reid vapor pressure", self._rvp or sheet.lacks("rvp"), "psi")
        if self.is_crude:
            sheet.check_range("rvp", rvp, 2, 15, "psi")
            a, b = vapor_pressure.crude_constants(rvp)
            sheet.step("Constant A", a, "", "12.82 - 0.9672 × ln({})", rvp)
            sheet.step("Constant B", b, "°R", "7261 - 1216 × ln({})", rvp)
            return a, b
        sheet.check_range("rvp", rvp, 1, 20, "psi")
        slope = self._property("distillation_slope", "Distillation slope S", origin=AP42)
        a, b = vapor_pressure.refined_constants(rvp, slope)
        sheet.step(
            "Constant A", a, "", "15.64 - 1.854 × sqrt({0}) - (0.8742 - 0.328 × sqrt({0})) × ln({1})", slope, rvp
        )
        sheet.step("Constant B", b, "°R", "8742 - 1042 × sqrt({0}) - (1049 - 179.4 × sqrt({0})) × ln({1})", slope, rvp)
        return a, b

    def _vapor_molecular_weight(self) -> float:
        field = "vapor_molecular_weight"
        label = "Vapor molecular weight M_V"
        by_rvp = dict(self._entry.get("vapor_weight_by_rvp", ()))
        if not (by_rvp and self._rvp):
            return self._property(field, label)
        weight = float(np.interp(self._rvp, list(by_rvp), list(by_rvp.values())))
        if self._rvp in by_rvp:
            return self.sheet.take(field, label, "", weight, _TABLE)
        origin = "read between AP-42 Table 7.1-2's 68, 66 and 62 at RVP 7, 10 and 13, and level beyond them."
        return self.sheet.take(field, label, "", weight, origin, unconfirmed=True)

    def _species(self) -> list[float]:
        sheet = self.sheet
        self.chemicals = chemicals.of(sheet, "species", streams.of(sheet, "species").components)
        sheet.flag_unconfirmed("", "the equations for the species of a petroleum stock")
        liquid_weight = self._property("liquid_molecular_weight", "Liquid molecular weight M_L")
        fractions = []
        for item in self.chemicals:
            fraction = item.weight_fraction * liquid_weight / item.molecular_weight
            inputs = (item.weight_fraction, liquid_weight, item.molecular_weight)
            label = f"Mole fraction of {item.substance.name}"
            fractions.append(
                sheet.step(label, fraction, "", "{} × {} ÷ {}", *inputs, note="The method is unconfirmed.")
            )
        return fractions

    def pressure(self, rankine: Term) -> Term:
        psia = vapor_pressure.petroleum_psia(self._a, self._b, rankine.value)
        return Term(psia, f"exp({{}} - {{}} ÷ {rankine.form})", (self._a, self._b, *rankine.inputs))

    def _vapor(self, rankine: Floats) -> Vapor:
        sheet = self.sheet
        if self.has_curve:
            term = self.pressure(Term(rankine, "{}", (rankine,)))
            psia = sheet.step(
                "Vapor pressure P_VA", term.value, "psia", term.form, *term.inputs, note="exp(A - B ÷ T_LA)."
            )
        else:
            psia = np.array([sheet.need("vapor_pressure_psia", "Vapor pressure P_VA", "psia")])
        shares = list(zip(self.chemicals, self._mole_fractions, strict=True))
        partials = mixtures.partial_pressure_steps(sheet, "species", shares, rankine)
        if partials:
            self._refuse_too_much(psia, partials)
        return Vapor(psia, self._molecular_weight, partials)

    def _refuse_too_much(self, psia: Floats, partials: list[Floats]) -> None:
        weights = (partial * item.molecular_weight for partial, item in zip(partials, self.chemicals, strict=True))
        share = float(np.max(sum(weights) / (psia * self._molecular_weight)))
        if share > 1:
            message = f"The species would make up {show(100 * share, 4)}% of the stock's vapor."
            self.sheet.refuse(
                "species", message, "Give their percents in the liquid, or give the whole stock as a mixture."
            )

    def _density(self) -> float:
        return self._property("liquid_lb_per_gal", "Liquid density W_L", "lb/gal")
