"""A stack's emission rate: by the hour from its flow, or by heat input from Method 19."""

from airledger_calculation.equations import nox, stack_gas
from airledger_calculation.models.stacks import f_factors
from airledger_calculation.models.stacks.readings import Readings

_RATE = "Emission rate"


def _as_measured(readings: Readings, corrected: float) -> float:
    sheet = readings.sheet
    reference = readings.reference_o2_pct()
    if not sheet.has("o2_pct"):
        sheet.lacks("o2_pct", "The flow is as measured, so the concentration must be taken back to the measured O2.")
    o2 = readings.dry_o2_pct()
    measured = nox.at_reference_o2(corrected, reference, o2)
    form = "{} × (20.9 - {}) ÷ (20.9 - {})"
    return sheet.step("Mass concentration at the measured O2", measured, "lb/dscf", form, corrected, o2, reference)


def lb_per_hr(readings: Readings) -> float:
    sheet = readings.sheet
    concentration = readings.lb_per_dscf()
    if sheet.has("reference_o2_pct"):
        concentration = _as_measured(readings, concentration)
    else:
        sheet.assume("Reference O2", "none. The concentration is as measured.")
    flow = readings.dscfm()
    return sheet.step(_RATE, concentration * flow * 60, "lb/hr", "{} × {} × 60", concentration, flow)


def _by_o2(readings: Readings) -> float:
    sheet = readings.sheet
    concentration = readings.lb_per_dscf()
    o2 = readings.reference_o2_pct() if sheet.has("reference_o2_pct") else readings.dry_o2_pct()
    inputs = (concentration, f_factors.fd(sheet), o2)
    form = "{} × {} × 20.9 ÷ (20.9 - {})"
    return sheet.step(_RATE, stack_gas.rate_by_o2(*inputs), "lb/MMBtu", form, *inputs, note="Method 19, by O2.")


def _by_co2(readings: Readings) -> float:
    sheet = readings.sheet
    is_same_basis = readings.is_wet == readings.is_diluent_wet
    concentration = readings.lb_per_scf() if is_same_basis else readings.lb_per_dscf()
    co2 = readings.co2_pct()
    if readings.is_diluent_wet and not is_same_basis:
        co2 = readings.dried("CO2", co2, "%")
    inputs = (concentration, f_factors.fc(sheet), co2)
    form = "{} × {} × 100 ÷ {}"
    return sheet.step(_RATE, stack_gas.rate_by_co2(*inputs), "lb/MMBtu", form, *inputs, note="Method 19, by CO2.")


def lb_per_mmbtu(readings: Readings) -> float:
    sheet = readings.sheet
    if sheet.has("reference_o2_pct"):
        return _by_o2(readings)
    if not (sheet.has("o2_pct") or sheet.has("co2_pct")):
        sheet.lacks("dscfm", "Give the flow as dscfm or acfm. Or, for Method 19, give o2_pct or co2_pct.")
    sheet.assume("Reference O2", "none. The concentration is as measured.")
    return _by_o2(readings) if sheet.has("o2_pct") else _by_co2(readings)
