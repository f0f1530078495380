"""How a throughput becomes the amount that its factor is per."""

from dataclasses import dataclass, replace
from functools import lru_cache

from airledger_calculation.equations.activity import Running
from airledger_calculation.equations.arrays import Number
from airledger_core import units
from airledger_core.findings import quoted
from airledger_core.units import Unit, UnitError


class ConversionError(UnitError):
    """Units that do not fit together. `field` is the one to look at first."""

    def __init__(self, field: str, message: str, fix: str) -> None:
        super().__init__(message, fix)
        self.field = field


@dataclass(frozen=True)
class Conversion:
    """Turns a throughput into the amount that its factor is per.

        amount = throughput x before x heat content ^ heat_power x after

    Source: the definitions of the units, in `airledger_core.units`.
    """

    have: Unit
    """The throughput's unit; or for a running time, the unit of its product with its parts."""
    mass: Unit
    """The top of the factor's unit."""
    per: Unit
    """The bottom of the factor's unit."""
    before: float
    """Converts the throughput to `per`, or else to the unit that meets the heat content."""
    after: float = 1.0
    """Converts what the heat content gives to `per`."""
    heat_power: int = 0
    """1 turns fuel into energy, and -1 energy into fuel. With 0 the heat content plays no part."""
    running: Running | None = None
    """Set where the throughput is a running time. `throughput` in these equations is then the whole product."""

    @property
    def to_lb(self) -> float:
        """What throughput x factor x heat content ^ heat_power is multiplied by to give pounds."""
        return self.before * self.after * self.mass.scale

    def lb_per_unit(self, heat_content: Number) -> Number:
        """Returns what throughput x factor is multiplied by to give pounds.

        Args:
            heat_content: in the unit that the conversion was planned with. Above 0, if it plays a part.
        """
        if self.heat_power < 0:
            return self.to_lb * (1 / heat_content)
        return self.to_lb * heat_content**self.heat_power

    def amount(self, throughput: float, heat_content: float) -> float:
        """Returns a throughput in the unit `per`. `heat_content` is as for `lb_per_unit`."""
        return throughput * self.before * self.after * heat_content**self.heat_power

    @property
    def mixes_output_and_input(self) -> bool:
        """Says whether work delivered is set against fuel burned, as if the engine were 100% efficient."""
        is_by_heat_rate = self.heat_power and self.have.dimension == self.per.dimension
        return self.have.is_output != self.per.is_output and not is_by_heat_rate


def _require(field: str, text: str, example: str) -> None:
    if not text.strip():
        raise ConversionError(field, f"The {field.replace('_', ' ')} is missing.", f"Give one, such as {example}.")


def _parse_throughput(text: str) -> Unit:
    try:
        return units.parse_annual(text)
    except UnitError as failure:
        raise ConversionError("throughput_unit", str(failure), failure.fix) from None


def _parse_ratio(field: str, text: str, numerator: str, example: str) -> tuple[Unit, Unit]:
    try:
        top, bottom = units.parse_ratio(text, example)
    except UnitError as failure:
        raise ConversionError(field, str(failure), failure.fix) from None
    if top.dimension != numerator:
        message = f"The unit {quoted(text)} is not {numerator} per something."
        raise ConversionError(field, message, f"Write it like {example}.")
    return top, bottom


def _is_heat_rate(text: str) -> bool:
    """Says whether a unit is fuel energy for each unit of output, such as Btu/hp-hr."""
    try:
        top, bottom = units.parse_ratio(text)
    except UnitError:
        return False
    return top.dimension == units.ENERGY and not top.is_output and bottom.is_output


def _by_heat_content(have: Unit, mass: Unit, per: Unit, heat_content_unit: str, clash: str) -> Conversion:
    """Bridges a quantity of fuel and energy. For a heat rate, the engine's output plays the part of the fuel."""
    is_throughput_fuel = have.dimension != units.ENERGY or (have.dimension == per.dimension and have.is_output)
    fuel = have if is_throughput_fuel else per
    if not heat_content_unit.strip():
        fix = f"For a fuel, give heat_content and heat_content_unit, such as MMBtu/{fuel.symbol}. Else change a unit."
        raise ConversionError("throughput_unit", clash, fix)
    energy, basis = _parse_ratio("heat_content_unit", heat_content_unit, units.ENERGY, "Btu/scf")
    basis = units.beside(basis, fuel)
    fuel = units.beside(fuel, basis)
    if basis.dimension != fuel.dimension:
        fix = f"Give the heat content per {fuel.symbol}, not in {quoted(heat_content_unit)}."
        raise ConversionError("heat_content_unit", clash, fix)
    if is_throughput_fuel:
        return Conversion(fuel, mass, per, units.ratio(fuel, basis), units.ratio(energy, per), heat_power=1)
    return Conversion(have, mass, fuel, units.ratio(have, energy), units.ratio(basis, fuel), heat_power=-1)


def _running(time: Unit, per: Unit, rate_unit: str) -> Running:
    """Says what a running time is multiplied by, to meet a factor that is per `per`."""
    if units.counted_in_time(per):
        things = per.symbol.rpartition("-")[0]
        return Running(time, Unit(f"{things}-{time.symbol}", per.dimension, time.scale), needs_count=True)
    if per.dimension == units.TIME or not rate_unit.strip():
        return Running(time, time)
    try:
        amount, period = units.parse_rate(rate_unit)
    except UnitError as failure:
        raise ConversionError("rate_unit", str(failure), failure.fix) from None
    return Running(time, amount, uses_rate=True, to_rate_period=units.ratio(time, period))


def _convert(have: Unit, mass: Unit, per: Unit, heat_content_unit: str, clash: str) -> Conversion:
    have = units.beside(have, per)
    per = units.beside(per, have)
    is_by_heat_rate = have.is_output != per.is_output and _is_heat_rate(heat_content_unit)
    if have.dimension == per.dimension and not is_by_heat_rate:
        return Conversion(have, mass, per, units.ratio(have, per))
    if have.dimension == units.TIME and not heat_content_unit.strip():
        fix = f"Give the throughput in {per.symbol}, or give the rate at which it ran, in rate and rate_unit."
        raise ConversionError("throughput_unit", clash, fix)
    if units.ENERGY not in (have.dimension, per.dimension):
        raise ConversionError("throughput_unit", clash, f"Give the throughput in {per.symbol}, or use another factor.")
    return _by_heat_content(have, mass, per, heat_content_unit, clash)


@lru_cache(maxsize=4096)
def plan(throughput_unit: str, factor_unit: str, heat_content_unit: str, rate_unit: str = "") -> Conversion:
    """Returns the conversion for units as people type them, or raises ConversionError.

    Args:
        throughput_unit: a year's amount, such as `MMscf` or `ton/yr`; or a running time, such as `hr`.
        factor_unit: a mass per something, such as `lb/MMBtu`.
        heat_content_unit: energy per something, such as `Btu/scf`. It may be blank where the others convert.
        rate_unit: an amount per time, such as `MMBtu/hr` or `hp`. It plays a part only beside a running time.
    """
    _require("throughput_unit", throughput_unit, "MMscf")
    _require("factor_unit", factor_unit, "lb/MMscf")
    have = _parse_throughput(throughput_unit)
    mass, per = _parse_ratio("factor_unit", factor_unit, units.MASS, "lb/MMscf")
    running = _running(have, per, rate_unit) if have.dimension == units.TIME else None
    subject = f"Throughput in {quoted(throughput_unit)}"
    if running:
        have = running.unit
    if running and running.uses_rate:
        subject = f"A rate in {quoted(rate_unit)}"
    clash = (
        f"{subject} ({have.dimension}) cannot be converted for a factor in {quoted(factor_unit)} (per {per.dimension})."
    )
    return replace(_convert(have, mass, per, heat_content_unit, clash), running=running)
