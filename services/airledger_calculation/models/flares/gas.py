"""How much gas a flare's row sends, and its heat."""

import math
from functools import cached_property

from airledger_api.inventory.v1.flare_model_pb2 import FlareModel
from airledger_calculation.equations import flares
from airledger_calculation.equations.constants import SCF_PER_LB_MOLE_AT_68_F
from airledger_calculation.models import entries, published, streams, substances
from airledger_calculation.models.streams import Component
from airledger_calculation.models.substances import Substance
from airledger_calculation.models.worksheet import Worksheet
from airledger_core import units

Sheet = Worksheet[FlareModel]
_PENTANE_CARBONS = 5
_HEAT_UNIT = "Btu/scf"


def burns(substance: Substance) -> bool:
    formulas = published.figures("flares")["destruction"]["not_burned"]
    return all(substance.atoms != substances.atoms_in(formula) for formula in formulas)


def hydrocarbon_carbons(substance: Substance) -> int:
    """Returns a hydrocarbon's atoms of carbon, or 0 for any other substance."""
    return substance.atoms["C"] if substance.atoms.keys() == {"C", "H"} else 0


def _flow(sheet: Sheet) -> tuple[float, str]:
    """Returns the year's gas in scf or in lb."""
    record = sheet.record
    if sheet.has("flow_scfh"):
        if sheet.has("throughput"):
            sheet.refuse("flow_scfh", "The row has both a flow and a throughput.", "Give one.")
        rate = sheet.need("flow_scfh", "Flow", "scf/hr")
        hours = sheet.hours()
        sheet.activity = (sheet.step("Gas sent", rate * hours, "scf", "{} × {}", rate, hours), "scf")
        return sheet.activity
    if len(entries.rows_of_process(sheet)) > 1 and not sheet.has("throughput"):
        sheet.lacks("throughput", "Each of a flare's several rows needs its own, or a flow_scfh.")
    of_process = sheet.site.throughput_of(sheet.source_id, sheet.process_id) or (0, "")
    given_unit = record.throughput_unit if sheet.has("throughput") else of_process[1]
    unit = "lb" if units.amount_ratio(given_unit, "lb") else "scf"
    return sheet.throughput(unit, "Gas sent"), unit


class Gas:
    """One row's gas. Each figure enters the trace when it is first needed."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._amount, self._unit = _flow(sheet)
        self.stream = streams.if_given(sheet)
        self.components = [item for item in self.stream.components if item.weight_fraction] if self.stream else []

    @property
    def has_every_formula(self) -> bool:
        is_whole = self.stream is not None and self.stream.names_everything
        return is_whole and all(item.substance.atoms for item in self.components)

    @cached_property
    def molar_scf(self) -> float:
        origin = "that of EPA's flare rules, at 14.696 psia."
        standard = self._sheet.take("standard_temperature_f", "Standard temperature", "°F", 68, origin)
        form = "385.3 × ({} + 459.67) ÷ 527.67"
        return self._sheet.step("Molar volume", flares.scf_per_lb_mole(standard), "scf/lb-mole", form, standard)

    @cached_property
    def molecular_weight(self) -> float:
        if self.stream is None or self._sheet.has("molecular_weight"):
            return self._sheet.need("molecular_weight", "Molecular weight", "lb/lb-mole")
        if self.stream.molecular_weight is None:
            self._sheet.lacks("molecular_weight", "Give it, or list all of the stream, with nitrogen and water.")
        return streams.molecular_weight(self._sheet, "stream", self.stream)

    @cached_property
    def scf(self) -> float:
        if self._unit == "scf":
            return self._amount
        inputs = (self._amount, self.molecular_weight, self.molar_scf)
        volume = self._amount / self.molecular_weight * self.molar_scf
        return self._sheet.step("Volume sent", volume, "scf", "{} ÷ {} × {}", *inputs)

    @cached_property
    def lb(self) -> float:
        if self._unit == "lb":
            return self._amount
        inputs = (self._amount, self.molar_scf, self.molecular_weight)
        mass = self._amount / self.molar_scf * self.molecular_weight
        return self._sheet.step("Mass sent", mass, "lb", "{} ÷ {} × {}", *inputs)

    def mole_fraction(self, item: Component) -> float:
        if item.substance.molecular_weight is None:
            self._sheet.lacks("net_btu_per_scf", f"The molecular weight of {item.substance.name} is not known.")
        return item.weight_fraction * self.molecular_weight / item.substance.molecular_weight

    def weighted(self, label: str, unit: str, figures: list[tuple[Component, float]], what: str) -> float:
        """Returns the sum of mole fraction times some figure of each component, as a step."""
        pairs = [(self.mole_fraction(item), figure) for item, figure in figures]
        total = math.fsum(share * figure for share, figure in pairs)
        form = " + ".join(["{} × {}"] * len(pairs))
        names = ", ".join(item.substance.name for item, _ in figures) or "none"
        inputs = [number for pair in pairs for number in pair]
        return self._sheet.step(label, total, unit, form, *inputs, note=f"Mole fraction × {what}: {names}.")

    def _net_of(self, item: Component) -> float:
        if item.net_btu_per_scf is not None:
            return item.net_btu_per_scf
        table = published.figures("flares")["heating_values"]
        substance = item.substance
        key = substance.pollutant_id or substance.name
        if key in table["confirmed"]:
            return float(table["confirmed"][key])
        if key in table["unconfirmed"]:
            label = f"Net heating value of {substance.name}"
            origin = "40 CFR 63 subpart CC, Table 12."
            return self._sheet.unconfirmed("net_btu_per_scf", label, table["unconfirmed"][key], _HEAT_UNIT, origin)
        if hydrocarbon_carbons(substance) < _PENTANE_CARBONS and key != "DECANES-PLUS":
            self._sheet.lacks("net_btu_per_scf", f"Give the gas's, or in the stream table that of {substance.name}.")
        return float(table["pentanes_and_heavier"])

    @cached_property
    def _water_btu_per_scf(self) -> float:
        """What the gross heating value has beyond the net."""
        burning = [item for item in self.components if burns(item.substance) and "H" in item.substance.atoms]
        figures = [(item, item.substance.atoms["H"] / 2) for item in burning]
        water = self.weighted("Water formed", "moles/mole", figures, "half its hydrogen atoms")
        inputs = (water, flares.CONDENSING_BTU_PER_SCF, self.molar_scf)
        heat = water * flares.CONDENSING_BTU_PER_SCF * SCF_PER_LB_MOLE_AT_68_F / self.molar_scf
        return self._sheet.step("Heat of condensing it", heat, _HEAT_UNIT, "{} × {} × 385.3 ÷ {}", *inputs)

    def _stand_in(self, field: str, label: str, other: float, effect: str) -> float:
        message = f"The gas has only one heating value, which stands in for the {label.lower()}. {effect}"
        self._sheet.doubt(field, message, "Give both the net and the gross.")
        return self._sheet.take(field, label, _HEAT_UNIT, other, "the only heating value known.")

    @cached_property
    def net_btu_per_scf(self) -> float:
        sheet = self._sheet
        label = "Net heating value"
        if sheet.has("net_btu_per_scf"):
            if sheet.has("gross_btu_per_scf") and sheet.record.net_btu_per_scf > sheet.record.gross_btu_per_scf:
                sheet.refuse("net_btu_per_scf", "The net heating value is above the gross.", "Correct one.")
            return sheet.need("net_btu_per_scf", label, _HEAT_UNIT)
        if sheet.has("gross_btu_per_scf"):
            gross = self.gross_btu_per_scf
            if not self.has_every_formula:
                return self._stand_in("net_btu_per_scf", label, gross, "What goes by net heat is about 10% high.")
            water = self._water_btu_per_scf
            if water > gross:
                sheet.refuse("gross_btu_per_scf", "It is far too low for the stream.", "Give it in Btu/scf.")
            return sheet.step(label, gross - water, _HEAT_UNIT, "{} - {}", gross, water)
        if self.stream is None or not self.stream.names_everything:
            sheet.lacks("net_btu_per_scf", "Give it, or a stream that names all of its components.")
        figures = [(item, self._net_of(item)) for item in self.components if burns(item.substance)]
        what = "Btu/scf, the stream's own or by 40 CFR 63 subpart CC, Table 12"
        at_68 = self.weighted(f"{label} at 68 °F", _HEAT_UNIT, figures, what)
        net = at_68 * SCF_PER_LB_MOLE_AT_68_F / self.molar_scf
        return sheet.step(label, net, _HEAT_UNIT, "{} × 385.3 ÷ {}", at_68, self.molar_scf)

    @cached_property
    def gross_btu_per_scf(self) -> float:
        label = "Gross heating value"
        if self._sheet.has("gross_btu_per_scf"):
            return self._sheet.need("gross_btu_per_scf", label, _HEAT_UNIT)
        net = self.net_btu_per_scf
        if not self.has_every_formula:
            return self._stand_in("gross_btu_per_scf", label, net, "The NOx is about 10% low.")
        water = self._water_btu_per_scf
        return self._sheet.step(label, net + water, _HEAT_UNIT, "{} + {}", net, water)

    def _heat(self, label: str, btu_per_scf: float) -> float:
        heat = flares.heat_mmbtu(self.scf, btu_per_scf)
        return self._sheet.step(label, heat, "MMBtu", "{} × {} ÷ 1,000,000", self.scf, btu_per_scf)

    @cached_property
    def net_mmbtu(self) -> float:
        return self._heat("Net heat", self.net_btu_per_scf)

    @cached_property
    def gross_mmbtu(self) -> float:
        return self._heat("Gross heat", self.gross_btu_per_scf)
