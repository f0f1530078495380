"""What was read in a stack: a concentration, a diluent, moisture and flow."""

from functools import cached_property

from airledger_api.inventory.v1.stack_test_model_pb2 import StackTestModel
from airledger_calculation.equations import stack_gas
from airledger_calculation.equations.constants import GRAINS_PER_LB, SCF_PER_LB_MOLE_AT_68_F
from airledger_calculation.equations.nox import AIR_O2_PCT, O2_CAP_PCT
from airledger_calculation.models import entries
from airledger_calculation.models.substances import Substance
from airledger_calculation.models.worksheet import Worksheet
from airledger_core.rounding import significant as show

Sheet = Worksheet[StackTestModel]
_BASES = {"ppm": "", "ppmvd": "dry", "ppmvw": "wet", "gr_per_dscf": "dry"}
"""The fields for a concentration, each with the basis that it states."""


class Readings:
    """Each reading enters the trace when it is first used."""

    def __init__(self, sheet: Sheet, substance: Substance) -> None:
        self.sheet = sheet
        self._substance = substance
        self._field = entries.one_of(sheet, *_BASES)
        self.is_wet = self._basis() == "wet"

    def _basis(self) -> str:
        stated = _BASES[self._field]
        given = self.sheet.record.basis
        if stated and given and stated != given:
            self.sheet.refuse("basis", f"{self._field} is {stated}, and the basis says {given}.", "Correct one.")
        if not (stated or given):
            self.sheet.assume("Basis of the concentration", "dry.")
        return stated or given or "dry"

    @cached_property
    def moisture_pct(self) -> float:
        moisture = self.sheet.need("moisture_pct", "Moisture", "%")
        if moisture >= 100:
            self.sheet.refuse("moisture_pct", "The stack would have no dry gas.", "Give a moisture under 100%.")
        entries.doubt_fractions(self.sheet, "moisture_pct")
        return moisture

    def dried(self, label: str, wet: float, unit: str) -> float:
        moisture = self.moisture_pct
        return self.sheet.step(
            f"{label}, dry", stack_gas.dry(wet, moisture), unit, "{} ÷ (1 - {} ÷ 100)", wet, moisture
        )

    def _molecular_weight(self) -> float:
        substance = self._substance
        if substance.molecular_weight is None and not self.sheet.has("molecular_weight"):
            fix = "Give that of the gas that the ppm are stated as, such as 44.1 for VOC as propane."
            self.sheet.lacks("molecular_weight", fix)
        own = substance.molecular_weight or 0
        return self.sheet.take("molecular_weight", "Molecular weight", "lb/lb-mole", own, f"that of {substance.name}.")

    def lb_per_scf(self) -> float:
        """Returns the concentration on the basis that it was given on."""
        sheet = self.sheet
        label = "Mass concentration"
        if self._field == "gr_per_dscf":
            grains = sheet.need("gr_per_dscf", "Concentration", "gr/dscf")
            return sheet.step(label, grains / GRAINS_PER_LB, "lb/scf", "{} ÷ 7,000", grains)
        if self._substance.is_particulate:
            sheet.refuse(self._field, f"{self._substance.name} is not a gas, so it has no ppm.", "Give gr_per_dscf.")
        ppm = sheet.need(self._field, "Concentration", "ppm, wet" if self.is_wet else "ppm, dry")
        if ppm > 1e6:
            sheet.refuse(self._field, "That is more than all of the gas.", "Give parts per million.")
        constant = stack_gas.LB_PER_SCF_PPM.get(self._substance.pollutant_id)
        if constant and not sheet.has("molecular_weight"):
            return sheet.step(label, ppm * constant, "lb/scf", "{} × {}", ppm, constant, note="Method 19's constant.")
        weight = self._molecular_weight()
        form = "{} × {} ÷ ({} × 1,000,000)"
        lb = stack_gas.lb_per_scf(ppm, weight)
        note = "A lb-mole is 385.3 scf at 68 °F."
        return sheet.step(label, lb, "lb/scf", form, ppm, weight, SCF_PER_LB_MOLE_AT_68_F, note=note)

    def lb_per_dscf(self) -> float:
        given = self.lb_per_scf()
        return self.dried("Mass concentration", given, "lb/dscf") if self.is_wet else given

    @cached_property
    def is_diluent_wet(self) -> bool:
        if not self.sheet.has("diluent_basis"):
            if self.is_wet:
                self.sheet.lacks("diluent_basis", "The concentration is wet. Say whether the O2 or CO2 is wet or dry.")
            self.sheet.assume("Basis of the diluent", "dry.")
        return self.sheet.record.diluent_basis == "wet"

    def _refuse_air(self, field: str, dry_o2_pct: float) -> None:
        if dry_o2_pct >= AIR_O2_PCT:
            message = f"{show(dry_o2_pct, 4)}% O2, dry, is no less than air has."
            self.sheet.refuse(field, message, "Correct it, or give the flow and the concentration as measured.")

    def dry_o2_pct(self) -> float:
        o2 = self.sheet.need("o2_pct", "O2", "%")
        if self.is_diluent_wet:
            o2 = self.dried("O2", o2, "%")
        self._refuse_air("o2_pct", o2)
        entries.doubt_if_unusual(self.sheet, "o2_pct", o2, 0.25, O2_CAP_PCT, "% O2")
        return o2

    def reference_o2_pct(self) -> float:
        if self.is_wet:
            fix = "Give it dry, or as it was measured."
            self.sheet.refuse("reference_o2_pct", "A wet concentration cannot be taken at a reference O2.", fix)
        reference = self.sheet.need("reference_o2_pct", "Reference O2", "%")
        self._refuse_air("reference_o2_pct", reference)
        entries.doubt_fractions(self.sheet, "reference_o2_pct")
        return reference

    def co2_pct(self) -> float:
        co2 = self.sheet.need("co2_pct", "CO2", "%")
        if not co2:
            self.sheet.refuse("co2_pct", "Method 19 has no meaning at no CO2.", "Correct it, or give the flow.")
        entries.doubt_if_unusual(self.sheet, "co2_pct", co2, 1, 21, "% CO2")
        return co2

    def dscfm(self) -> float:
        sheet = self.sheet
        if sheet.has("dscfm"):
            return sheet.need("dscfm", "Flow", "dscfm")
        acfm = sheet.need("acfm", "Actual flow", "acfm")
        temperature = sheet.need("temperature_f", "Stack temperature", "°F")
        pressure = sheet.take("pressure_in_hg", "Stack pressure", "in Hg", stack_gas.STANDARD_IN_HG, "sea level.")
        entries.doubt_if_unusual(sheet, "pressure_in_hg", pressure, 20, 35, "in Hg")
        inputs = (acfm, temperature, pressure, self.moisture_pct)
        form = "{} × 527.67 ÷ ({} + 459.67) × {} ÷ 29.92 × (1 - {} ÷ 100)"
        return sheet.step("Flow", stack_gas.dscfm(*inputs), "dscfm", form, *inputs)
