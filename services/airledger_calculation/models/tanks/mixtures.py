"""A stock of one chemical or several, by Antoine's equation and Raoult's law."""

import math
from collections.abc import Sequence
from dataclasses import replace

from airledger_calculation.equations.arrays import Floats
from airledger_calculation.models.streams import Component
from airledger_calculation.models.tanks import chemicals, shell
from airledger_calculation.models.tanks.chemicals import Chemical
from airledger_calculation.models.tanks.figures import Sheet
from airledger_calculation.models.tanks.stocks import Stock, Term, Vapor

_ONLY_FOR_PETROLEUM = ("rvp", "species", "vapor_molecular_weight", "liquid_molecular_weight", "distillation_slope")


def partial_pressure(chemical: Chemical, mole_fraction: float, rankine: Term) -> Term:
    a, b, c = chemical.antoine
    form = f"{{}} × {chemical.psia_form(rankine.form)}"
    return Term(mole_fraction * chemical.psia(rankine.value), form, (mole_fraction, a, b, *rankine.inputs, c))


def partial_pressure_steps(
    sheet: Sheet, field: str, shares: Sequence[tuple[Chemical, float]], rankine: Floats
) -> list[Floats]:
    """Returns each chemical's partial pressure at the surface, given its mole fraction."""
    partials = []
    for chemical, mole_fraction in shares:
        chemical.check_range(sheet, field, rankine)
        term = partial_pressure(chemical, mole_fraction, Term(rankine, "{}", (rankine,)))
        label = f"Partial pressure of {chemical.substance.name}"
        note = "Mole fraction × Antoine's equation at T_LA."
        partials.append(sheet.step(label, term.value, "psia", term.form, *term.inputs, note=note))
    return partials


class Mixture(Stock):
    is_all_listed = True

    def __init__(self, sheet: Sheet, components: Sequence[Component]) -> None:
        super().__init__(sheet)
        shell.note_unused(sheet, _ONLY_FOR_PETROLEUM, "The stock is made of chemicals")
        total = math.fsum(component.weight_fraction for component in components)
        whole = [replace(component, weight_fraction=component.weight_fraction / total) for component in components]
        self.chemicals = chemicals.of(sheet, "stock", whole)
        self._shares = list(zip(self.chemicals, self._mole_fractions(), strict=True))
        if len(self.chemicals) > 1 and any(item.substance.name == chemicals.WATER for item in self.chemicals):
            message = "Raoult's law can greatly understate what evaporates from a solution in water."
            sheet.doubt("stock", message, "Check the result against measured partial pressures.")

    def _over_each(self, divisors: Sequence[float]) -> tuple[float, str, list[float]]:
        """Returns the sum of each weight fraction over its divisor, with the arithmetic."""
        pairs = [(item.weight_fraction, divisor) for item, divisor in zip(self.chemicals, divisors, strict=True)]
        total = math.fsum(fraction / divisor for fraction, divisor in pairs)
        return total, " + ".join(["{} ÷ {}"] * len(pairs)), [figure for pair in pairs for figure in pair]

    def _mole_fractions(self) -> list[float]:
        if len(self.chemicals) == 1:
            return [1.0]
        moles, form, inputs = self._over_each([item.molecular_weight for item in self.chemicals])
        self.sheet.step("Moles in a pound", moles, "lb-mole", form, *inputs)
        fractions = []
        for item in self.chemicals:
            own = (item.weight_fraction, item.molecular_weight, moles)
            fraction = item.weight_fraction / item.molecular_weight / moles
            fractions.append(
                self.sheet.step(f"Mole fraction of {item.substance.name}", fraction, "", "{} ÷ {} ÷ {}", *own)
            )
        return fractions

    def pressure(self, rankine: Term) -> Term:
        terms = [partial_pressure(chemical, fraction, rankine) for chemical, fraction in self._shares]
        psia = sum((term.value for term in terms[1:]), terms[0].value)
        return Term(psia, " + ".join(term.form for term in terms), [x for term in terms for x in term.inputs])

    def _vapor(self, rankine: Floats) -> Vapor:
        sheet = self.sheet
        if len(self.chemicals) == 1:
            self.chemicals[0].check_range(sheet, "stock", rankine)
            term = self.pressure(Term(rankine, "{}", (rankine,)))
            psia = sheet.step("Vapor pressure P_VA", term.value, "psia", term.form, *term.inputs, note="At T_LA.")
            return Vapor(psia, sheet.step("Vapor molecular weight M_V", self.chemicals[0].molecular_weight), [psia])
        partials = partial_pressure_steps(sheet, "stock", self._shares, rankine)
        count = len(partials)
        psia = sheet.step(
            "Vapor pressure P_VA", sum(partials[1:], partials[0]), "psia", " + ".join(["{}"] * count), *partials
        )
        pairs = [(partial, item.molecular_weight) for partial, item in zip(partials, self.chemicals, strict=True)]
        weight = sum(partial * own for partial, own in pairs) / psia
        form = f"({' + '.join(['{} × {}'] * count)}) ÷ {{}}"
        sheet.step("Vapor molecular weight M_V", weight, "", form, *(figure for pair in pairs for figure in pair), psia)
        return Vapor(psia, weight, partials)

    def _density(self) -> float:
        densities = [item.liquid.liquid_lb_per_gal or self.sheet.lacks("liquid_lb_per_gal") for item in self.chemicals]
        gallons, form, inputs = self._over_each(densities)
        note = "Default: from the chemicals' densities, with their volumes added."
        return self.sheet.step("Liquid density W_L", 1 / gallons, "lb/gal", f"1 ÷ ({form})", *inputs, note=note)
