"""ECMPS quarterly emissions files and monitoring plans, as XML or JSON."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime

from airledger_api.type.v1.finding_pb2 import Finding, Location
from airledger_core.findings import error, is_error, quoted, warning
from airledger_core.rpc.chunks import File
from airledger_core.turbines import hours
from airledger_gateway.tables import text as decoding
from airledger_gateway.tables.bulk import MAX_ERRORS
from airledger_gateway.turbines import part75
from airledger_gateway.turbines.documents import BadValueError, Node
from airledger_gateway.turbines.fleet import Fleet
from airledger_gateway.turbines.part75 import FiledHour, FiledUnit, Operation, Rate


@dataclass
class _Plan:
    formulas: dict[str, str] = field(default_factory=dict)
    wet_components: set[str] = field(default_factory=set)


def _clock_hour(node: Node) -> int:
    try:
        day = datetime.strptime(node.text("Date")[:10], "%Y-%m-%d")  # noqa: DTZ007 - local standard time
        if not 1900 <= day.year <= 2200:
            raise ValueError
    except ValueError:
        raise BadValueError("Date", f"{quoted(node.text('Date'))} is not a date as YYYY-MM-DD.") from None
    if (hour := node.number("Hour")) not in range(24):
        raise BadValueError("Hour", f"{quoted(node.text('Hour'))} is not an hour from 0 to 23.")
    return hours.number_of(day) + int(hour)


def _monitors(node: Node, hour: FiledHour, components: set[str]) -> None:
    for monitor in node.all("MonitorHourlyValueData"):
        code, value = monitor.text("ParameterCode").upper(), monitor.number("UnadjustedHourlyValue")
        hour.has_co2 |= code == "CO2C"
        # A substitute diluent serves heat input, and 47 is a value that the NOx rate does not use.
        is_unused = math.isnan(value) or monitor.number("MODCCode") in {47, *hours.SUBSTITUTE_MODCS}
        if code not in ("NOXC", "O2C") or is_unused:
            continue
        hour.is_nox_zeroed |= code == "NOXC" and monitor.number("MODCCode") == hours.NEGATIVE_AS_ZERO
        if code == "O2C" and monitor.text("MoistureBasis").upper() == "W":
            hour.has_wet_o2 = True
        else:
            (hour.nox if code == "NOXC" else hour.dry_o2).append(value)
            components.add(monitor.text("ComponentID"))


def _derived_rate(derived: Node, has_nox_monitor: bool) -> Rate:
    """Appendix E rates have no method of determination code, and no concentration behind them."""
    code = derived.number("MODCCode")
    modc = hours.APPENDIX_E if math.isnan(code) and not has_nox_monitor else hours.modc_of(code)
    formula = derived.text("FormulaIdentifier", "formulaId")
    return Rate(
        derived.number("UnadjustedHourlyValue"), derived.number("AdjustedHourlyValue"), modc, formula, derived.line
    )


def _rate_by_fuel(node: Node) -> list[Rate]:
    """Returns the Appendix E rate that is given with the fuel flow. That of several fuels together is unknown."""
    rates = [
        value.number("ParameterValueForFuel")
        for flow in node.all("HourlyFuelFlowData")
        for value in flow.all("HourlyParameterFuelFlowData")
        if value.text("ParameterCode").upper() == "NOXR"
    ]
    return [Rate(adjusted=rates[0] if len(rates) == 1 else part75.NAN, modc=hours.APPENDIX_E)] if rates else []


def _fill(node: Node, hour: FiledHour, components: set[str]) -> None:
    heat_input, time = part75.NAN, node.number("OperatingTime")
    if not time >= 0:
        raise BadValueError("OperatingTime", "The operating time is blank or negative.")
    has_nox_monitor = any(value.text("ParameterCode").upper() == "NOXC" for value in node.all("MonitorHourlyValueData"))
    rates: list[Rate] = []
    low_mass_rates: list[Rate] = []
    for derived in node.all("DerivedHourlyValueData"):
        code, adjusted = derived.text("ParameterCode").upper(), derived.number("AdjustedHourlyValue")
        if code == "HI":
            heat_input = adjusted
            hour.heat_input_modc = hours.modc_of(derived.number("MODCCode"))
        elif code == "NOXR":
            rates.append(_derived_rate(derived, has_nox_monitor))
        elif code == "NOX":  # in lb/hr
            hour.nox_lb = adjusted * time
        elif code == "NOXM":  # a low mass emitter's total for the hour
            hour.nox_lb = adjusted
            low_mass_rates = [Rate(modc=hours.LOW_MASS_EMITTER)]
    hour.rates += rates or _rate_by_fuel(node) or low_mass_rates
    _monitors(node, hour, components)
    flows = [flow.text("FuelCode") for flow in node.all("HourlyFuelFlowData") if flow.number("FuelUsageTime") != 0]
    hour.fuels.update(fuel.upper() for fuel in flows or [node.text("FuelCode")] if fuel)
    is_mw = node.text("LoadUnitsOfMeasureCode").upper() == "MW"
    hour.operations.append(Operation(time, heat_input, node.number("HourLoad") if is_mw else part75.NAN))


class Filings:
    """Emissions files wait here until the end, because a monitoring plan may come after them."""

    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
        self._plans: dict[tuple[str, str], _Plan] = defaultdict(_Plan)
        self._quarters: list[tuple[dict[str, str], FiledUnit, set[str]]] = []

    def read(self, file: File, root: Node) -> None:
        """The second name of each list is that of the older JSON monitoring plan."""
        oris, locations = hours.oris_of(root.text("ORISCode")), list(root.all("MonitoringLocationData", "locations"))
        if not oris or not (locations or root.text("Quarter")):
            message = "The file is not an ECMPS emissions file, a monitoring plan, or CAMPD's list of hours."
            raise decoding.unreadable(file, message, "Give one, with its ORIS code.")
        for location in locations:
            plan = self._plans[oris, location.location_id]
            for holder in (location, *location.all("UnitData", "StackPipeData")):
                for formula in holder.all("MonitoringFormulaData", "formulas"):
                    plan.formulas[formula.text("FormulaID")] = part75.formula_code(formula.text("FormulaCode"))
                plan.wet_components |= {
                    c.text("ComponentID")
                    for c in holder.all("ComponentData", "components")
                    if c.text("BasisCode") == "W"
                }
        if not locations:
            self._read_hours(file.name, oris, root)

    def _read_hours(self, name: str, oris: str, root: Node) -> None:
        units, components, found = (
            defaultdict[str, FiledUnit](FiledUnit),
            defaultdict[str, set[str]](set),
            list[Finding](),
        )
        for number, node in enumerate(root.all("HourlyOperatingData"), 1):
            try:
                if not (unit := node.location_id):
                    raise BadValueError("UnitID", "The hour names no unit or stack.")
                _fill(node, units[unit].hours[_clock_hour(node)], components[unit])
            except BadValueError as bad:
                at = Location(file=name, row=node.line, column=bad.args[0])
                found.append(
                    error("GARBLED_RECORD", f"Hourly record {number}: {bad.args[1]}", "Correct it.", location=at)
                )
        self._fleet.findings += found[:MAX_ERRORS]
        if not any(map(is_error, found)):
            for unit, content in part75.monitored(units, oris, Location(file=name), self._fleet):
                self._quarters.append(({"oris": oris, "unit": unit, "source": name}, content, components[unit]))

    def finish(self) -> None:
        findings = self._fleet.findings
        for source in dict.fromkeys(about["source"] for about, *_ in self._quarters):
            findings.append(part75.unverified("ECMPS emissions files", Location(file=source)))
        for about, unit, components in self._quarters:
            plan, at = self._plans.get((about["oris"], about["unit"])), Location(file=about["source"])
            if plan is None and unit.has_monitored_rates:
                message = (
                    f"No monitoring plan was given for unit {about['unit']}, so its NOx and O2 are taken to be dry."
                )
                findings.append(warning("NO_MONITORING_PLAN", message, "Give the plan beside this file.", location=at))
            elif plan and (wet := plan.wet_components & components) and any(h.dry_o2 for h in unit.hours.values()):
                cause = part75.wet_basis(f"The plan says that analyzer {quoted(min(wet))} measures wet", at)
                self._fleet.leave_out(about["oris"], about["unit"], cause)
            part75.add(about, unit, plan.formulas if plan else None, self._fleet)
