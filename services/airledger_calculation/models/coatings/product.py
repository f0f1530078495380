"""How much of a coating was used, and what is in it."""

import math
from collections.abc import Sequence
from functools import cached_property

from airledger_api.inventory.v1.coating_model_pb2 import CoatingModel
from airledger_calculation.models import entries, streams
from airledger_calculation.models.streams import Component, Stream
from airledger_calculation.models.worksheet import Worksheet
from airledger_core.rounding import significant as show

Sheet = Worksheet[CoatingModel]
ROUNDING_PCT = 0.5
"""How far the percents on a data sheet may be from adding up."""
_LESS_WATER = "voc_less_water_lb_per_gal"


def pct_of(components: Sequence[Component]) -> float:
    return 100 * math.fsum(item.weight_fraction for item in components)


class Product:
    """Each figure enters the trace when it is first used, so a density is asked for only if it is needed."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        if not sheet.has("throughput") and len(entries.rows_of_process(sheet)) > 1:
            sheet.lacks("throughput", "The process has several products. Give each one's usage, or 0.")
        self.unit = "lb" if entries.throughput_is_in(sheet, "lb") else "gal"
        self.used = sheet.throughput(self.unit, "Usage")
        self.stream: Stream | None = streams.of(sheet, "species") if sheet.has("species") else None
        self.components = self.stream.components if self.stream else ()

    @cached_property
    def density(self) -> float:
        return entries.density(self.sheet)

    def converted(self, label: str, amount: float, unit: str, target: str) -> float:
        """Converts between lb and gal of the product."""
        if unit == target:
            return amount
        if target == "lb":
            return self.sheet.step(label, amount * self.density, "lb", "{} × {}", amount, self.density)
        return self.sheet.step(label, amount / self.density, "gal", "{} ÷ {}", amount, self.density)

    @cached_property
    def waste(self) -> tuple[float, str] | None:
        """What was sent out, with its unit."""
        if not (self.sheet.has("waste_gal") or self.sheet.has("waste_lb")):
            return None
        field = entries.one_of(self.sheet, "waste_gal", "waste_lb")
        unit = field.removeprefix("waste_")
        return self.sheet.need(field, "Waste sent out", unit), unit

    @cached_property
    def applied(self) -> float:
        """The usage in its own unit, less any waste that is unused product."""
        sheet = self.sheet
        if self.waste is None:
            sheet.assume("Waste sent out", "none.")
            return self.used
        if sheet.has("waste_voc_pct"):
            return self.used
        sheet.assume("Makeup of the waste", "unused product.")
        waste = self.converted("Waste, as the usage is given", *self.waste, self.unit)
        if waste > self.used:
            sheet.refuse(f"waste_{self.waste[1]}", "More was sent out as waste than was used.", "Correct one.")
        return sheet.step("Usage less waste", self.used - waste, self.unit, "{} - {}", self.used, waste)

    @cached_property
    def lb(self) -> float:
        return self.converted("Weight applied", self.applied, self.unit, "lb")

    @property
    def is_only_by_volume(self) -> bool:
        """Says whether gallons and VOC per gallon are all that there is to go by."""
        by_weight = ("voc_pct", "hap_pct", "species", "solids_pct", "density_lb_per_gal", "specific_gravity")
        return self.unit == "gal" and not any(map(self.sheet.has, by_weight))

    def voc_lb_per_gal(self) -> float:
        sheet = self.sheet
        if sheet.has("voc_lb_per_gal"):
            return sheet.need("voc_lb_per_gal", "VOC content", "lb/gal")
        if not sheet.has(_LESS_WATER):
            sheet.lacks("voc_pct", "Give it or voc_lb_per_gal, which may be 0.")
        message = "VOC less water and exempt solvents is a compliance figure. It overstates the VOC in a gallon used."
        sheet.doubt(_LESS_WATER, message, "Give the actual VOC from the data sheet, as voc_lb_per_gal or voc_pct.")
        return sheet.need(_LESS_WATER, "VOC less water and exempt solvents", "lb/gal")

    def _voc_pct_by_volume(self) -> float:
        content = self.voc_lb_per_gal()
        percent = 100 * content / self.density
        if percent > 100 + ROUNDING_PCT:
            field = "voc_lb_per_gal" if self.sheet.has("voc_lb_per_gal") else _LESS_WATER
            self.sheet.refuse(field, "A gallon would hold more VOC than it weighs.", "Correct it or the density.")
        return self.sheet.step("VOC by weight", percent, "%", "100 × {} ÷ {}", content, self.density)

    def _doubt_another_content(self, percent: float) -> None:
        sheet = self.sheet
        if sheet.has("voc_lb_per_gal") and entries.has_density(sheet):
            other = 100 * sheet.record.voc_lb_per_gal / self.density
            if not math.isclose(percent, other, rel_tol=entries.AGREEMENT, abs_tol=ROUNDING_PCT):
                message = f"It comes to {show(other, 4)}% by weight. The voc_pct of {show(percent)} is used."
                sheet.doubt("voc_lb_per_gal", message, "Check both. This one may be stated less water.")

    def _is_voc_in_stream(self, stream: Stream) -> bool:
        """Says whether the species give VOC as a whole, or account for all of the product."""
        has_total = 100 * stream.voc_fraction > pct_of([item for item in self.components if item.substance.is_voc])
        liquid_pct = pct_of([item for item in self.components if not item.substance.is_particulate])
        return has_total or liquid_pct + self.sheet.record.solids_pct >= 100 - ROUNDING_PCT

    def _stated_voc_pct(self) -> float:
        sheet = self.sheet
        has_per_gallon = sheet.has("voc_lb_per_gal") or sheet.has(_LESS_WATER)
        if sheet.has("voc_pct"):
            percent = sheet.need("voc_pct", "VOC by weight", "%")
            self._doubt_another_content(percent)
            if sheet.record.solids_pct <= 1:
                entries.doubt_fractions(sheet, "voc_pct")
            return percent
        if self.stream and not has_per_gallon and self._is_voc_in_stream(self.stream):
            return sheet.step("VOC by weight", 100 * self.stream.voc_fraction, "%", note="From its species.")
        return self._voc_pct_by_volume()

    @cached_property
    def voc_pct(self) -> float:
        """By weight. It is never below its species."""
        stated = self._stated_voc_pct()
        in_species = 100 * self.stream.voc_fraction if self.stream else 0
        return self.raised_to_its_species("VOC", "voc_pct", stated, in_species)

    def raised_to_its_species(self, name: str, field: str, stated: float, in_species: float) -> float:
        if in_species > stated + ROUNDING_PCT:
            message = f"{name} is {show(stated, 4)}% by weight, and its species total {show(in_species, 4)}%."
            fix = f"{name} includes them. If they are the tops of a data sheet's ranges, ask for the actual figures."
            self.sheet.refuse(field, message, fix)
        if in_species > stated * (1 + 1e-12):
            note = "Its species total a little more than was given for it."
            return self.sheet.step(f"{name} by weight, as used", in_species, "%", note=note)
        return stated

    @property
    def evaporating_pct(self) -> float:
        """The VOC, with any water and exempt solvents among the species."""
        others = [item for item in self.components if not (item.substance.is_voc or item.substance.is_particulate)]
        return self.voc_pct + pct_of(others)
