"""ECMPS quarterly emissions files and monitoring plans, as XML or JSON."""

import json
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from airledger_api.type.v1.finding_pb2 import Finding, Location
from airledger_core.findings import error, is_error, quoted, warning
from airledger_core.rpc.chunks import File
from airledger_core.turbines import hours
from airledger_gateway.tables import text as decoding
from airledger_gateway.tables.bulk import MAX_ERRORS
from airledger_gateway.turbines import part75
from airledger_gateway.turbines.fleet import Fleet
from airledger_gateway.turbines.part75 import FiledHour, FiledUnit, Operation, Rate


class _BadValueError(Exception):
    """Takes the field's name and what is wrong with it."""


class Node:
    """An XML element or a JSON object. Their names differ only in case."""

    def __init__(self, content: Any) -> None:
        self.line: int | None = getattr(content, "sourceline", None)
        self._values: dict[str, str] = {}
        self._children: dict[str, list[Any]] = defaultdict(list)
        if isinstance(content, dict):
            for name, value in content.items():
                if isinstance(value, list):
                    self._children[name.lower()] = [item for item in value if isinstance(item, dict)]
                elif value is not None:
                    self._values[name.lower()] = str(value).encode(errors="replace").decode()
            return
        for child in content.iterchildren("{*}*"):
            name = child.tag.rpartition("}")[2].lower()
            if len(child):
                self._children[name].append(child)
            self._values[name] = child.text or ""

    def all(self, *names: str) -> Iterator["Node"]:
        return (Node(child) for name in names for child in self._children.get(name.lower(), ()))

    def text(self, *names: str) -> str:
        return next(filter(None, (self._values.get(name.lower(), "").strip() for name in names)), "")

    def number(self, name: str) -> float:
        if not (text := self.text(name)):
            return part75.NAN
        try:
            if abs(value := float(text)) < 1e9:
                return value
        except ValueError:
            pass
        raise _BadValueError(name, f"{quoted(text)} is not a usable number.")

    @property
    def location_id(self) -> str:
        return self.text("UnitID", "StackPipeID")


@dataclass
class _Plan:
    formulas: dict[str, str] = field(default_factory=dict)
    wet_components: set[str] = field(default_factory=set)


def _parsed(file: File, is_xml: bool) -> Node:
    from lxml import etree

    try:
        if is_xml:
            parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True)
            root = etree.fromstring(file.data.lstrip(), parser)
            if root.getroottree().docinfo.doctype:  # type: ignore[union-attr]
                raise decoding.unreadable(file, "The file has a DOCTYPE, which no ECMPS file has.", "Remove it.")
            return Node(root)
        content = json.loads(decoding.decode(file, "", []))
        return Node(content if isinstance(content, dict) else {})
    except (etree.XMLSyntaxError, ValueError, RecursionError) as failure:
        message = f"The file is not well-formed {'XML' if is_xml else 'JSON'}: {getattr(failure, 'msg', 'too deep')}."
        raise decoding.unreadable(file, message, "Export it again.", getattr(failure, "lineno", None)) from None


def _clock_hour(node: Node) -> int:
    try:
        day = datetime.strptime(node.text("Date")[:10], "%Y-%m-%d")  # noqa: DTZ007 - local standard time
        if not 1900 <= day.year <= 2200:
            raise ValueError
    except ValueError:
        raise _BadValueError("Date", f"{quoted(node.text('Date'))} is not a date as YYYY-MM-DD.") from None
    if (hour := node.number("Hour")) not in range(24):
        raise _BadValueError("Hour", f"{quoted(node.text('Hour'))} is not an hour from 0 to 23.")
    return hours.number_of(day) + int(hour)


def _monitors(node: Node, hour: FiledHour, components: set[str]) -> None:
    for monitor in node.all("MonitorHourlyValueData"):
        code, value = monitor.text("ParameterCode").upper(), monitor.number("UnadjustedHourlyValue")
        hour.has_co2 |= code == "CO2C"
        # A substitute diluent serves heat input, and 47 is a value that the NOx rate does not use.
        is_unused = math.isnan(value) or monitor.number("MODCCode") in {47, *hours.SUBSTITUTE_MODCS}
        if code not in ("NOXC", "O2C") or is_unused:
            continue
        if code == "O2C" and monitor.text("MoistureBasis").upper() == "W":
            hour.has_wet_o2 = True
        else:
            (hour.nox if code == "NOXC" else hour.dry_o2).append(value)
            components.add(monitor.text("ComponentID"))


def _fill(node: Node, hour: FiledHour, components: set[str]) -> None:
    heat_input, time = part75.NAN, node.number("OperatingTime")
    if not time >= 0:
        raise _BadValueError("OperatingTime", "The operating time is blank or negative.")
    for derived in node.all("DerivedHourlyValueData"):
        code, adjusted = derived.text("ParameterCode").upper(), derived.number("AdjustedHourlyValue")
        if code == "HI":
            heat_input = adjusted
        elif code == "NOXR":
            modc, formula = hours.modc_of(derived.number("MODCCode")), derived.text("FormulaIdentifier", "formulaId")
            hour.rates.append(Rate(derived.number("UnadjustedHourlyValue"), adjusted, modc, formula, derived.line))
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

    def read(self, file: File, is_xml: bool) -> None:
        root = _parsed(file, is_xml)
        oris, locations = hours.oris_of(root.text("ORISCode")), list(root.all("MonitoringLocationData"))
        if not oris or not (locations or root.text("Quarter")):
            message = "The file is neither an ECMPS emissions file nor a monitoring plan."
            raise decoding.unreadable(file, message, "Give one, with its ORIS code.")
        for location in locations:
            plan = self._plans[oris, location.location_id]
            for holder in (location, *location.all("UnitData", "StackPipeData")):
                for formula in holder.all("MonitoringFormulaData"):
                    plan.formulas[formula.text("FormulaID")] = part75.formula_code(formula.text("FormulaCode"))
                plan.wet_components |= {
                    c.text("ComponentID") for c in holder.all("ComponentData") if c.text("BasisCode") == "W"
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
                    raise _BadValueError("UnitID", "The hour names no unit or stack.")
                _fill(node, units[unit].hours[_clock_hour(node)], components[unit])
            except _BadValueError as bad:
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
            if plan is None and unit.has_rates:
                message = (
                    f"No monitoring plan was given for unit {about['unit']}, so its NOx and O2 are taken to be dry."
                )
                findings.append(warning("NO_MONITORING_PLAN", message, "Give the plan beside this file.", location=at))
            elif plan and (wet := plan.wet_components & components) and any(h.dry_o2 for h in unit.hours.values()):
                findings.append(part75.wet_basis(f"The plan says that analyzer {quoted(min(wet))} measures wet", at))
            self._fleet.add(about, part75.frame_of(unit, plan.formulas if plan else None, about["source"], findings))
