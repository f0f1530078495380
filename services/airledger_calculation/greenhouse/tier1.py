"""CO2, CH4 and N2O from fuel burned: 40 CFR 98.33(a)(1) and (c)(1).

metric tons = fuel x default higher heating value x factor / 1,000
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from airledger_api.calculation.v1 import greenhouse_gas_service_pb2 as api
from airledger_api.inventory.v1.fuel_pb2 import FuelUse
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_api.type.v1.trace_pb2 import Trace
from airledger_calculation.estimates.batches import known
from airledger_calculation.greenhouse import tables
from airledger_core import editions, units
from airledger_core.findings import error, info, quoted, suggest, warning
from airledger_core.records.snapshot import Snapshot
from airledger_core.rounding import significant as show

_AMOUNTS = [field.name for field in api.Tier1Amounts.DESCRIPTOR.fields]
_MOST_MMBTU = 1e13
_AS_GAS = {"propane": "propane-gas"}
"""The liquid fuels that Table C-1 also lists as a gas."""
_ALSO_METERED_AS_GAS = ("propane", "lpg")


class FuelError(ValueError):
    """A fuel use that cannot be worked out."""

    def __init__(self, finding: Finding) -> None:
        super().__init__(finding.message)
        self.finding = finding


@dataclass(frozen=True)
class Burn:
    """A fuel use that has been understood: heat input = quantity x scale x heating value."""

    fuel: api.Tier1Fuel
    quantity: float
    unit: units.Unit
    moisture_pct: float | None

    @property
    def is_energy(self) -> bool:
        return self.unit.dimension == units.ENERGY

    @property
    def basis(self) -> str:
        """The unit that the quantity is converted to."""
        return "MMBtu" if self.is_energy else self.fuel.unit

    @property
    def scale(self) -> float:
        return units.ratio(self.unit, units.parse(self.basis))

    @property
    def mmbtu_per_basis(self) -> float:
        return 1 if self.is_energy else self.fuel.heating_value_mmbtu * (1 - (self.moisture_pct or 0) / 100)

    @property
    def mmbtu(self) -> float:
        return self.quantity * self.scale * self.mmbtu_per_basis

    @property
    def kg_per_mmbtu(self) -> dict[str, float]:
        return {"CO2": self.fuel.co2_kg_per_mmbtu, "CH4": self.fuel.ch4_kg_per_mmbtu, "N2O": self.fuel.n2o_kg_per_mmbtu}

    def equation(self, gas: str) -> str:
        suffix = ("a" if self.unit.symbol == "therm" else "b") if self.is_energy else ""
        return f"40 CFR 98.33, equation C-{1 if gas == 'CO2' else 8}{suffix}"

    def notes(self) -> Iterator[Finding]:
        if self.is_energy and self.fuel.fuel != "natural-gas":
            message = "Tier 1 takes energy in place of a quantity only for natural gas. The energy was used as given."
            yield warning("FUEL_GIVEN_AS_ENERGY", message, f"Give the fuel in {self.fuel.unit}.", field="unit")
        if self.fuel.biomass and self.moisture_pct is None and not self.is_energy:
            message = "Wood's heating value is for dry wood (unconfirmed), so the quantity was taken as dry."
            yield info("WOOD_TAKEN_AS_DRY", message, "For wet wood, give moisture_pct.", field="moisture_pct")


def _unit(text: str, fuel: api.Tier1Fuel) -> units.Unit:
    try:
        unit = units.parse_annual(text)
        if unit.is_output:
            raise units.UnitError(f"{unit.symbol} measures output, not fuel.", f"Give the fuel in {fuel.unit}.")
        if unit.dimension != units.ENERGY:
            units.ratio(unit, units.parse(fuel.unit))
    except units.UnitError as failure:
        raise FuelError(error("BAD_UNITS", str(failure), failure.fix, field="unit")) from None
    return unit


def _in_its_state(fuel: api.Tier1Fuel, unit_text: str, fuels: tables.Fuels) -> api.Tier1Fuel:
    """Returns the fuel that a unit of gas or of liquid means.

    Cubic feet of a liquid fuel are refused. They are nearly always its vapor, which holds some 270 times less.
    """
    try:
        unit = units.parse_annual(unit_text)
    except units.UnitError:
        return fuel
    if unit.dimension == units.STANDARD_GAS and fuel.fuel in _AS_GAS:
        return fuels.values[_AS_GAS[fuel.fuel]]
    of_gases = (*units.CUBIC_FEET, "m3") if fuel.fuel in _ALSO_METERED_AS_GAS else units.CUBIC_FEET
    if fuel.unit == "gal" and unit.is_in(*of_gases):
        message = f"{fuel.description} is a liquid in Table C-1, and {unit.symbol} could measure its vapor."
        fix = "Give the liquid in gal, L or bbl."
        if fuel.fuel in _ALSO_METERED_AS_GAS:
            fix += " For the gas, give the fuel propane-gas in scf."
        raise FuelError(error("BAD_UNITS", message, fix, field="unit"))
    return fuel


def burn_of(use: FuelUse, fuels: tables.Fuels, snapshot: Snapshot | None) -> Burn:
    """Understands a fuel use, or raises FuelError. With no quantity of its own it takes its process's."""
    fuel = fuels.find(use.fuel)
    if fuel is None:
        fix = f"{suggest(use.fuel[:60], fuels.values)}Use one of: {', '.join(fuels.values)}."
        raise FuelError(error("UNKNOWN_FUEL", f"The fuel {quoted(use.fuel)} is not known.", fix, field="fuel"))
    quantity, unit = use.quantity if use.HasField("quantity") else None, use.unit
    process = snapshot.processes.get((use.source_id, use.process_id)) if snapshot else None
    if quantity is None and process is not None and process.activity.HasField("throughput"):
        quantity, unit = process.activity.throughput, process.activity.throughput_unit
    if quantity is None or not unit.strip():
        fix = "Give both, or give its process a throughput."
        raise FuelError(error("MISSING_INPUT", "The fuel has no quantity, or no unit.", fix, field="quantity"))
    if snapshot is None or snapshot.edition >= editions.LISTED_GROUPS:
        fuel = _in_its_state(fuel, unit, fuels)
    moisture = use.moisture_pct if use.HasField("moisture_pct") else None
    burn = Burn(fuel, quantity, _unit(unit, fuel), moisture)
    if moisture is not None and (burn.is_energy or not fuel.biomass):
        message = "Moisture applies only to wood given by weight."
        raise FuelError(error("BAD_FUEL_USE", message, "Leave it unset.", field="moisture_pct"))
    if not (quantity >= 0 and 0 <= (moisture or 0) <= 100 and burn.mmbtu <= _MOST_MMBTU):
        fix = "Give a real quantity of zero or more, and moisture from 0 to 100."
        raise FuelError(error("OUT_OF_RANGE", "The quantity or the moisture is out of range.", fix, field="quantity"))
    return burn


def _trace(burn: Burn, masses: dict[str, float], co2e: float, potentials: tables.Potentials) -> Trace:
    trace = Trace()
    trace.steps.add(label=burn.fuel.description, value=burn.quantity, unit=burn.unit.symbol)
    terms, note = [show(burn.quantity)], "The quantity, in MMBtu."
    if burn.scale != 1:
        terms.append(show(burn.scale))
    if not burn.is_energy:
        terms.append(show(burn.fuel.heating_value_mmbtu))
        note = f"The quantity in {burn.basis} × the default heating value of Table C-1."
    if burn.moisture_pct:
        terms.append(f"(1 - {show(burn.moisture_pct)} ÷ 100)")
    trace.steps.add(label="Heat input", expression=" × ".join(terms), value=burn.mmbtu, unit="MMBtu", note=note)
    for gas, factor in burn.kg_per_mmbtu.items():
        trace.steps.add(
            label="Biogenic CO2" if gas == "CO2" and burn.fuel.biomass else gas,
            expression=f"{show(burn.mmbtu)} × {show(factor)} ÷ 1,000",
            value=masses[gas],
            unit="metric tons",
            note=f"Heat input × kg/MMBtu. {burn.equation(gas)}.",
        )
    counted = [gas for gas in masses if gas != "CO2" or not burn.fuel.biomass]
    arithmetic = " + ".join(f"{show(masses[gas])} × {show(potentials.of(gas))}" for gas in counted)
    trace.steps.add(label="CO2e", expression=arithmetic, value=co2e, unit="metric tons", note=potentials.citation + ".")
    return trace


def _line(line: api.Tier1Line, burn: Burn, potentials: tables.Potentials, include_trace: bool) -> None:
    masses = {gas: burn.mmbtu * factor / 1000 for gas, factor in burn.kg_per_mmbtu.items()}
    fossil = 0 if burn.fuel.biomass else masses["CO2"]
    co2e = fossil + sum(masses[gas] * potentials.of(gas) for gas in ("CH4", "N2O"))
    amounts = api.Tier1Amounts(
        heat_input_mmbtu=burn.mmbtu,
        co2_metric_tons=fossil,
        biogenic_co2_metric_tons=masses["CO2"] - fossil,
        ch4_metric_tons=masses["CH4"],
        n2o_metric_tons=masses["N2O"],
        co2e_metric_tons=known(co2e),
        co2e_tons=known(co2e / tables.METRIC_TONS_PER_TON),
    )
    line.fuel = burn.fuel.fuel
    line.amounts.CopyFrom(amounts)
    if include_trace:
        line.trace.CopyFrom(_trace(burn, masses, co2e, potentials))


def compute(
    uses: Sequence[FuelUse], year: int, snapshot: Snapshot | None = None, *, include_trace: bool = False
) -> api.ComputeTier1Response:
    """Works out each fuel use. One with a problem gets an error finding, and leaves the total unknown."""
    fuels, potentials = tables.fuels(year), tables.potentials(year, snapshot)
    response = api.ComputeTier1Response(year=year, findings=[fuels.finding, potentials.finding] if uses else [])
    for index, use in enumerate(uses):
        line = response.lines.add(source_id=use.source_id, process_id=use.process_id, fuel=use.fuel)
        if not fuels.values:
            continue
        try:
            burn = burn_of(use, fuels, snapshot)
            _line(line, burn, potentials, include_trace)
            found = list(burn.notes())
        except FuelError as failure:
            found = [failure.finding]
        for finding in found:
            finding.MergeFrom(Finding(resource=snapshot.name_of(use)) if snapshot else Finding(index=index))
        response.findings.extend(found)
    for field in _AMOUNTS if uses else ():
        if all(line.amounts.HasField(field) for line in response.lines):  # type: ignore[arg-type]
            setattr(response.total, field, math.fsum(getattr(line.amounts, field) for line in response.lines))
    if not uses:
        response.findings.append(
            warning("NO_FUEL_USES", "There are no fuel uses.", "Say which fuel each source burns.")
        )
    return response
