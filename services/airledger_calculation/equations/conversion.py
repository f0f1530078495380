"""How a throughput becomes the amount that its factor is per."""

from dataclasses import dataclass
from functools import lru_cache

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
    """amount = throughput x before x heat content ^ heat_power x after, in the unit `per`."""

    have: Unit
    mass: Unit
    per: Unit
    before: float
    after: float = 1.0
    heat_power: int = 0

    @property
    def to_lb(self) -> float:
        """What throughput x factor x heat content ^ heat_power is multiplied by to give pounds."""
        return self.before * self.after * self.mass.scale

    @property
    def mixes_output_and_input(self) -> bool:
        """Work delivered is set against fuel burned, as if the engine were 100% efficient."""
        is_bridged = self.heat_power and self.have.dimension == self.per.dimension
        return self.have.is_output != self.per.is_output and not is_bridged


def _parse_ratio(field: str, text: str, numerator: str, example: str) -> tuple[Unit, Unit]:
    try:
        top, bottom = units.parse_ratio(text, example)
    except UnitError as failure:
        raise ConversionError(field, str(failure), failure.fix) from None
    if top.dimension != numerator:
        raise ConversionError(
            field, f"The unit {quoted(text)} is not {numerator} per something.", f"Write it like {example}."
        )
    return top, bottom


def _is_heat_rate(text: str) -> bool:
    """Says whether a unit is fuel energy for each unit of output, such as Btu/hp-hr."""
    try:
        top, bottom = units.parse_ratio(text)
    except UnitError:
        return False
    return top.dimension == units.ENERGY and not top.is_output and bottom.is_output


@lru_cache(maxsize=4096)
def plan(throughput_unit: str, factor_unit: str, heat_content_unit: str) -> Conversion:
    """Works out the conversion. Heat content bridges fuel quantity and energy, both ways."""
    for field, text, example in (
        ("throughput_unit", throughput_unit, "MMscf"),
        ("factor_unit", factor_unit, "lb/MMscf"),
    ):
        if not text.strip():
            raise ConversionError(field, f"The {field.replace('_', ' ')} is missing.", f"Give one, such as {example}.")
    try:
        have = units.parse_annual(throughput_unit)
    except UnitError as failure:
        raise ConversionError("throughput_unit", str(failure), failure.fix) from None
    mass, per = _parse_ratio("factor_unit", factor_unit, units.MASS, "lb/MMscf")
    by_heat_rate = have.is_output != per.is_output and _is_heat_rate(heat_content_unit)
    if have.dimension == per.dimension and not by_heat_rate:
        return Conversion(have, mass, per, units.ratio(have, per))
    clash = (
        f"Throughput in {quoted(throughput_unit)} ({have.dimension}) cannot be converted "
        f"for a factor in {quoted(factor_unit)} (per {per.dimension})."
    )
    if units.ENERGY not in (have.dimension, per.dimension):
        raise ConversionError("throughput_unit", clash, f"Give the throughput in {per.symbol}, or use another factor.")
    fuel = per if have.dimension == units.ENERGY else have
    if have.dimension == per.dimension and have.is_output:
        fuel = have
    if not heat_content_unit.strip():
        fix = f"For a fuel, give heat_content and heat_content_unit, such as MMBtu/{fuel.symbol}. Else change a unit."
        raise ConversionError("throughput_unit", clash, fix)
    energy, basis = _parse_ratio("heat_content_unit", heat_content_unit, units.ENERGY, "Btu/scf")
    if basis.dimension != fuel.dimension:
        fix = f"Give the heat content per {fuel.symbol}, not in {quoted(heat_content_unit)}."
        raise ConversionError("heat_content_unit", clash, fix)
    if fuel is have:
        return Conversion(have, mass, per, units.ratio(have, basis), units.ratio(energy, per), heat_power=1)
    return Conversion(have, mass, per, units.ratio(have, energy), units.ratio(basis, per), heat_power=-1)
