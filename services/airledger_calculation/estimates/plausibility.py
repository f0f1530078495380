"""Warns of inputs that are possible as arithmetic, and not at a real plant. Most are a slip in a unit.

The bounds are airledger's own, and wide. They change no result.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.equations.arrays import Floats, Integers, Mask
from airledger_calculation.equations.conversion import Conversion
from airledger_calculation.estimates.lines import Lines, Problems
from airledger_core import pollutants, units
from airledger_core.arrays.columns import Texts
from airledger_core.findings import quoted, warning
from airledger_core.records.frames import Memo
from airledger_core.rounding import significant as show

CODES = (
    "HEAT_CONTENT_IMPLAUSIBLE",
    "FACTOR_EXCEEDS_FUEL",
    "SOURCE_IMPLAUSIBLY_LARGE",
    "GRAINS_OR_GRAMS",
    "GAS_AS_LIQUID",
)
WORDS_DIFFER = "UNIT_WORDS_DIFFER"

_GAS_HEAT = (50, 4000, "scf")  # from blast furnace gas to butane
_HEAT_RANGES = {
    units.STANDARD_GAS: _GAS_HEAT,
    units.DRY_GAS: _GAS_HEAT,
    units.VOLUME: (20_000, 200_000, "gal"),
    units.MASS: (1000, 65_000, "lb"),  # from wet sludge to hydrogen
    units.ENERGY: (2500, 30_000, "hp-hr"),
}
"""By what a heat content is per: the least and the most Btu that one of a unit can hold, and that unit."""
_MAY_HOLD_GAS = (*units.CUBIC_FEET, "m3")

_FUEL_LB = {units.MASS: 1, units.VOLUME: 8.5, units.STANDARD_GAS: 0.045, units.DRY_GAS: 0.045, units.ENERGY: 40e-6}
"""What a usual fuel weighs, for a lb, gal, scf or Btu of it: heavy oil by volume, and natural gas otherwise."""
_FUEL_PER_OUTPUT = 3
_FROM_BURNING = ("NOX", "CO", "SO2", "PM", "PM10", "PM25", "PB", "N2O")
_HEAVIEST = {units.VOLUME: 2, units.STANDARD_GAS: 10, units.DRY_GAS: 10}
"""A solvent or a vapor that is emitted as it is can outweigh a fuel by this much."""
_CO2_PER_FUEL = {units.ENERGY: 17}  # blast furnace gas gives about 605 lb/MMBtu
_CO2_PER_CARBON = 3.7
_MAY_BE_CO2 = ("CO2", "UNKNOWN", "")

_MOST_TONS = {
    **dict.fromkeys(("NOX", "PM", "OTHER"), 20_000),
    **dict.fromkeys(("VOC", "PM10", "PM25", "NH3", "HAP", "FGAS"), 10_000),
    **dict.fromkeys(("SO2", "CO", "CH4", "N2O"), 100_000),
    "PB": 100,
}
_MOST_CO2_TONS = 30_000_000


def _heat_ranges(basis: units.Unit) -> list[tuple[float, float]]:
    """Returns the ranges of Btu that one of a unit may hold. Some units measure both liquids and gases."""
    if basis.dimension not in _HEAT_RANGES or (basis.dimension == units.ENERGY and not basis.is_output):
        return []
    least, most, name = _HEAT_RANGES[basis.dimension]
    multiple = basis.scale / units.parse(name).scale
    ranges = [(least * multiple, most * multiple)]
    if basis.dimension == units.VOLUME and basis.is_in(*_MAY_HOLD_GAS):
        cubic_feet = units.ratio(basis, units.parse("ft3"))
        ranges.insert(0, (_GAS_HEAT[0] * cubic_feet, _GAS_HEAT[1] * cubic_feet))
    return ranges


def is_no_fuel(heat_content: Floats, unit: str) -> Mask:
    """Says where a heat content is outside the range of any fuel. `unit` must be energy per something."""
    energy, basis = units.parse_ratio(unit)
    ranges = _heat_ranges(basis)
    btu = heat_content * energy.scale
    is_outside: Mask = (btu > 0) & bool(ranges)
    for least, most in ranges:
        is_outside &= (btu < least) | (btu > most)
    return is_outside


def _no_fuel(lines: Lines, row: int) -> Finding:
    unit = lines.heat_content_unit[row]
    energy, basis = units.parse_ratio(unit)
    least, most = (show(btu / energy.scale, 2) for btu in _heat_ranges(basis)[0])
    message = f"No fuel has a heat content of {show(lines.heat_content[row])} {unit}. Fuels hold {least} to {most}."
    return warning("HEAT_CONTENT_IMPLAUSIBLE", message, "Check the figure and its unit.", field="heat_content")


def unit_doubts(plan: Conversion) -> Iterator[Finding]:
    """Yields the doubts that a line's units raise, whatever its figures."""
    is_per_gas = plan.per.dimension in (units.STANDARD_GAS, units.DRY_GAS) or plan.per.symbol.endswith(("cf", "ft3"))
    if plan.mass.symbol == "gr" and not is_per_gas:
        message = (
            f"gr was read as grains, of which 15.4 make a gram. A factor per {plan.per.symbol} is seldom in grains."
        )
        yield warning("GRAINS_OR_GRAMS", message, "For grams, write g.", field="factor_unit")
    if plan.have.is_in(*units.CUBIC_FEET) and plan.per.is_in("gal", "bbl") and not plan.heat_power:
        message = (
            f"The throughput in {plan.have.symbol} was taken for a liquid, as the factor is per {plan.per.symbol}."
        )
        yield warning("GAS_AS_LIQUID", message, "If it is a gas, use a factor for the gas.", field="throughput_unit")
    have, per = units.material_of(plan.have), units.material_of(plan.per)
    if have and per and not have & per:
        message = (
            f"The throughput is of {quoted(' '.join(plan.have.words))}, "
            f"and the factor is per {plan.per.symbol} of {quoted(' '.join(plan.per.words))}."
        )
        yield warning(WORDS_DIFFER, message, "Check that they measure the same thing.", field="factor_unit")


def note_units(plan: Conversion, lines: Lines, rows: Integers, problems: Problems) -> None:
    """Warns of what is doubtful in rows that share their units."""
    for doubt in unit_doubts(plan):
        problems.note(rows, doubt)
    if plan.heat_power:
        is_doubtful = is_no_fuel(lines.heat_content[rows], lines.heat_content_unit[rows[0]])
        problems.note(rows[is_doubtful], partial(_no_fuel, lines))


def most_factor(unit: str, category: str = "NOX") -> float:
    """Returns the factor at which an emission outweighs its fuel or material. The default category has the lowest."""
    try:
        mass, per = units.parse_ratio(unit)
    except units.UnitError:
        return np.inf
    if mass.dimension != units.MASS or per.dimension not in _FUEL_LB:
        return np.inf
    most_lb = _FUEL_LB[per.dimension] * per.scale * (_FUEL_PER_OUTPUT if per.is_output else 1)
    if category not in _FROM_BURNING:
        most_lb *= _HEAVIEST.get(per.dimension, 1)
    if category in _MAY_BE_CO2:
        most_lb *= _CO2_PER_FUEL.get(per.dimension, _CO2_PER_CARBON)
    return most_lb / mass.scale * (1 + 1e-9)


def most_tons(category: str) -> float:
    return _MOST_TONS.get(category, _MOST_CO2_TONS)


def _heavy_factors(lines: Lines, factor: Floats, categories: Texts) -> Iterator[Finding]:
    factor_units = lines.factor_unit
    lowest_bounds = np.array([most_factor(unit) for unit in factor_units.values]).take(factor_units.codes)
    bounds = Memo(lambda pair: most_factor(*pair))
    for row in np.flatnonzero(factor > lowest_bounds).tolist():
        unit = factor_units[row]
        if factor[row] > bounds[unit, categories[row]]:
            message = f"At {show(factor[row])} {unit}, the emission outweighs the fuel or material that it comes from."
            finding = warning("FACTOR_EXCEEDS_FUEL", message, "Check the factor and its unit.", field="factor")
            finding.index = row
            yield finding


def _huge_sources(tons: Floats, categories: Texts) -> Iterator[Finding]:
    bounds = np.array([most_tons(category) for category in categories.values]).take(categories.codes)
    for row in np.flatnonzero(tons > bounds).tolist():
        message = f"{show(tons[row], 4)} tons is more than almost any whole plant emits of this pollutant."
        finding = warning("SOURCE_IMPLAUSIBLY_LARGE", message, "Check its figures and their units.")
        finding.index = row
        yield finding


def _other_pollutants(lines: Lines, names: Texts, catalog: pollutants.Catalog) -> Iterator[Finding]:
    """Finds a factor in `lb VOC/gal` on a row of another pollutant. A weight percent would account for that."""
    for code, unit in enumerate(lines.factor_unit.values):
        try:
            named = catalog.find(" ".join(units.parse_ratio(unit)[0].words))
        except units.UnitError:
            continue
        rows = np.flatnonzero((lines.factor_unit.codes == code) & np.isnan(lines.weight_pct)) if named.known else ()
        for row in map(int, rows):
            own = catalog.find(names[row])
            if own.known and own.pollutant.pollutant_id != named.pollutant.pollutant_id:
                message = f"The factor is in {quoted(unit)}, and the pollutant is {own.pollutant.pollutant_id}."
                finding = warning(WORDS_DIFFER, message, "Check that it is the right factor.", field="factor_unit")
                finding.index = row
                yield finding


def for_pollutants(
    lines: Lines, factor: Floats, tons: Floats, names: Texts, catalog: pollutants.Catalog
) -> Iterator[Finding]:
    """Yields the doubts that depend on each line's pollutant, each with its `index`."""
    categories = Texts([catalog.find(name).pollutant.category for name in names.values], names.codes)
    yield from _heavy_factors(lines, factor, categories)
    yield from _huge_sources(tons, categories)
    yield from _other_pollutants(lines, names, catalog)
