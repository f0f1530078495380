"""What every stock offers the loss equations, and how its losses divide among pollutants."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from airledger_calculation.equations.arrays import Floats
from airledger_calculation.equations.constants import RANKINE_AT_0_F
from airledger_calculation.models.tanks import weather
from airledger_calculation.models.tanks.chemicals import Chemical
from airledger_calculation.models.tanks.figures import Sheet
from airledger_calculation.models.worksheet import Control, Number, Worksheet
from airledger_core.rounding import significant as show


class Term(NamedTuple):
    """A value with its arithmetic."""

    value: Floats
    form: str
    inputs: Sequence[Number]


class Vapor(NamedTuple):
    """The saturated vapor over a stock."""

    psia: Floats
    molecular_weight: Number
    partial_psia: Sequence[Floats]
    """Of each of the stock's chemicals."""


class Stock(ABC):
    is_crude = False
    has_curve = True
    """Its vapor pressure is known at every temperature."""
    is_all_listed = False
    """Its chemicals make up all of it. Otherwise the rest is VOC."""
    chemicals: Sequence[Chemical] = ()

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet

    @property
    def is_pure(self) -> bool:
        return self.is_all_listed and len(self.chemicals) == 1

    @abstractmethod
    def pressure(self, rankine: Term) -> Term:
        """Returns the vapor pressure at a temperature, and adds no step."""

    @abstractmethod
    def _vapor(self, rankine: Floats) -> Vapor: ...

    @abstractmethod
    def _density(self) -> float: ...

    def density(self) -> float:
        """Returns the liquid's lb/gal, as a step."""
        if self.sheet.has("liquid_lb_per_gal"):
            return self.sheet.need("liquid_lb_per_gal", "Liquid density W_L", "lb/gal")
        return self._density()

    def vapor(self, surface: Floats, atmosphere: Floats) -> Vapor:
        """Returns the vapor at the liquid's surface temperature, as steps. A boiling stock is refused."""
        found = self._vapor(surface)
        excess = found.psia - atmosphere
        if excess.max() >= 0:
            period = int(excess.argmax())
            psia = np.broadcast_to(found.psia, excess.shape)[period]
            fahrenheit = np.broadcast_to(surface, excess.shape)[period] - RANKINE_AT_0_F
            message = (
                f"The stock boils{weather.when(excess, period)}: at {show(fahrenheit, 4)} °F its vapor pressure is "
                f"{show(psia, 4)} psia, which is not under the atmosphere's."
            )
            self.sheet.refuse(
                "stock", message, "The equations do not apply. Check the stock, its RVP and its temperature."
            )
        return found


class Loss(NamedTuple):
    """Pounds of a stock that leave as its vapor, and pounds of its liquid that dry up whole."""

    stock: Stock
    vapor: Vapor
    evaporated: Floats
    dried: Floats | None = None

    def of_chemical(self, position: int) -> Term:
        chemical = self.stock.chemicals[position]
        partial = self.vapor.partial_psia[position]
        inputs: list[Number] = [
            self.evaporated,
            partial,
            chemical.molecular_weight,
            self.vapor.psia,
            self.vapor.molecular_weight,
        ]
        lb = self.evaporated * partial * chemical.molecular_weight / (self.vapor.psia * self.vapor.molecular_weight)
        form = "{} × {} × {} ÷ ({} × {})"
        if self.dried is None:
            return Term(lb, form, inputs)
        dried: list[Number] = [self.dried, chemical.weight_fraction]
        return Term(lb + self.dried * chemical.weight_fraction, f"{form} + {{}} × {{}}", inputs + dried)

    def whole(self) -> Term:
        if self.dried is None:
            return Term(self.evaporated, "", ())
        return Term(self.evaporated + self.dried, "{} + {}", (self.evaporated, self.dried))

    def by_chemical(self) -> list[Term]:
        if self.stock.is_pure:
            return [self.whole()]
        return [self.of_chemical(position) for position in range(len(self.stock.chemicals))]

    def voc(self, terms: Sequence[Term]) -> Term:
        whole = self.whole()
        pairs = list(zip(self.stock.chemicals, terms, strict=True))
        exempt = [term for chemical, term in pairs if not chemical.substance.is_voc]
        if not exempt:
            return whole
        if self.stock.is_all_listed:
            counted = [term for chemical, term in pairs if chemical.substance.is_voc]
            lb = sum((term.value for term in counted), np.zeros_like(whole.value))
            return Term(lb, " + ".join(term.form for term in counted), [x for term in counted for x in term.inputs])
        lb = np.maximum(0, whole.value - sum(term.value for term in exempt))
        form = " - ".join([whole.form or "{}", *(f"({term.form})" for term in exempt)])
        return Term(lb, form, [*(whole.inputs or [whole.value]), *(x for term in exempt for x in term.inputs)])


def emit(sheet: Worksheet[Any], loss: Loss, control: Control | None = None, *, month: int = 0) -> None:
    """Emits a loss's VOC, and each chemical that is a pollutant. A loss of one period may all fall in one `month`."""

    def release(pollutant_id: str, term: Term, note: str) -> None:
        sheet.emit(pollutant_id, term.value, term.form, *term.inputs, note=note, control=control, month=month)

    terms = loss.by_chemical()
    is_all_voc = all(chemical.substance.is_voc for chemical in loss.stock.chemicals)
    release("VOC", loss.voc(terms), "All of the loss." if is_all_voc else "The loss without what is not VOC.")
    note = "Vapor × partial pressure × molecular weight ÷ (P_VA × M_V)"
    note += "." if loss.dried is None else ", plus liquid × weight fraction."
    for chemical, term in zip(loss.stock.chemicals, terms, strict=True):
        if chemical.substance.pollutant_id:
            release(chemical.substance.pollutant_id, term, "All of the loss." if loss.stock.is_pure else note)
