"""The one unit table: EPA's codes and the spellings that engineers type.

The table is closed. `M` is a thousand and `MM` a million, so a general units library, which reads
`Mgal` as a million gallons, cannot stand in for it. Constants: NIST Handbook 44, Appendix C.
"""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from airledger_core.findings import quoted, suggest

LB_PER_TON = 2000.0
_KG = 1 / 0.45359237  # lb
_JOULE = 1 / 1055.05585262  # Btu
_HP_HR = 745.69987158227 * 3600 * _JOULE
_FT3 = 1728 / 231  # gal
_LITER = 1 / 3.785411784  # gal
_METER = 1 / 0.3048  # ft

MASS = "mass"
ENERGY = "energy"


class UnitError(ValueError):
    """A unit that is unknown or ambiguous. `fix` says what to write."""

    def __init__(self, message: str, fix: str) -> None:
        super().__init__(message)
        self.fix = fix


@dataclass(frozen=True)
class Unit:
    """A unit: `scale` of its dimension's base (lb, Btu, gal, scf, ft, ft2, hr, or one item)."""

    symbol: str
    dimension: str
    scale: float
    is_output: bool = False
    """It measures work or electricity delivered, which is not the fuel's heat input."""


# dimension: (scale, symbol and other spellings). A leading + allows the prefixes M and MM.
_TABLE: dict[str, list[tuple[float, str]]] = {
    MASS: [
        (1, "+lb|lbs|lbm|pound|pounds"),
        (LB_PER_TON, "ton|tons|short ton|short tons|us ton|tpy"),
        (1 / 16, "oz|ounce|ounces"),
        (1 / 7000, "gr|grain|grains"),
        (_KG, "kg|kgs|kilogram|kilograms"),
        (_KG * 1e3, "tonne|tonnes|metric ton|metric tons|megagram|megagrams"),
        (_KG * 1e6, "ktonne"),
        (_KG / 1e3, "g|gram|grams"),
        (_KG / 1e6, "milligram|milligrams|milligrm"),
        (_KG / 1e9, "ug|μg|microgram|micrograms"),
        (_KG / 1e12, "ng|nanogram|nanograms"),
    ],
    ENERGY: [
        (1, "+Btu|btus"),
        (1e5, "therm|therms"),
        (1e6, "Dth|dekatherm|dekatherms"),
        (_JOULE, "J|joule|joules"),
        (_JOULE * 1e3, "kJ"),
        (_JOULE * 1e6, "MJ"),
        (_JOULE * 1e9, "GJ"),
        (_HP_HR, "hp-hr|hph|hp-h|bhp-hr|bhp-h|hp-hrs|hp-hour|hp-hours|horsepower-hour|horsepower-hours"),
        (3.6e6 * _JOULE, "kWh|kw-hr|kilowatt-hour|kilowatt-hours"),
        (3.6e9 * _JOULE, "MWh|mw-hr|megawatt-hour|megawatt-hours"),
    ],
    "volume": [
        (1, "+gal|gals|gallon|gallons|us gal"),
        (1e3, "kgal"),
        (42, "+bbl|bbls|barrel|barrels"),
        (50, "BBL50GAL"),
        (31, "BBL31G"),
        (_LITER, "L|liter|liters|litre|litres"),
        (_LITER * 1e3, "m3|kl|cubic meter|cubic meters|kiloliter|kiloliters"),
        (_FT3, "ft3|cu ft|cubic foot|cubic feet"),
        (_FT3, "+acf|actual cubic feet"),
        (_FT3 * 27, "yd3|cu yd|cubic yard|cubic yards"),
        (_FT3 / 12, "+bdft|bf|board foot|board feet"),
    ],
    # Gas is metered and billed in standard cubic feet, written cf, ccf, Mcf and MMcf.
    "standard gas volume": [(1, "+scf|ft3s|standard cubic foot|standard cubic feet"), (1, "+cf"), (100, "ccf")],
    "dry standard gas volume": [(1, "+dscf|ft3sd|dry standard cubic feet")],
    "length": [
        (1, "ft|foot|feet"),
        (5280, "mile|miles|mi|vmt"),
        (_METER, "meter|meters|m"),
        (_METER * 1e3, "km|kilometer|kilometers"),
    ],
    "area": [
        (1, "ft2|sq ft|square foot|square feet"),
        (9, "yd2"),
        (43560, "acre|acres"),
        (5280**2, "mile2"),
        (_METER**2, "m2|square meter|square meters"),
        (_METER**2 * 1e4, "hectare|hectares|hectr|ha"),
        (_METER**2 * 1e6, "km2"),
    ],
    "time": [
        (1, "hr|hrs|h|hour|hours"),
        (1 / 3600, "sec|second|seconds"),
        (1 / 60, "min|minute|minutes"),
        (24, "day|days"),
        (730, "month|months"),
        (8760, "yr|y|year|years"),
    ],
    "count": [(1, "each|ea|unit|units|item|items")],
    "events": [(1, "event|events")],
    "batches": [(1, "batch|batches")],
    "components": [(1, "component|components")],
    "bales": [(1, "bale|bales")],
    "bushels": [(1, "bushel|bushels|bu")],
    "cases": [(1, "case|cases")],
    "livestock": [(1, "head")],
    "landings": [(1, "LTO")],
    "charge": [(1, "amp-hr")],
    "radioactivity": [(1, "curie|curies"), (1e-6, "ucurie"), (1e-9, "ncurie"), (1e-12, "pcurie")],
}
_CASE_MATTERS = {"Mg": "tonne", "mg": "milligram"}
_AMBIGUOUS = {
    "mg": "Mg for 1,000 kg, mg for a milligram, or MMgal for a million gallons",
    "mt": "tonne for 1,000 kg, or E3TON for 1,000 short tons",
    "t": "ton for 2,000 lb, or tonne for 1,000 kg",
    "mton": "tonne for 1,000 kg, or E3TON for 1,000 short tons",
    "mtons": "tonne for 1,000 kg, or E3TON for 1,000 short tons",
}
_MULTIPLE = re.compile(
    r"(?:(?:1?e\+?0?|10\^|10\*\*)(?P<power>12|[1-9])|(?P<number>10+|1(?:,000)+|10{1,2}(?:,000)+)"
    r"|(?P<word>hundred|thousand|million))(?P<rest>[a-z].*)"
)
_WORDS = {"hundred": 1e2, "thousand": 1e3, "million": 1e6}
_PER = re.compile(r"(?:(?<!\s)\s+)?/\s*|(?<!\s)\s+per\s+", re.IGNORECASE)  # each run of spaces is tried once


def _fold(text: str) -> str:
    powers = re.sub(r"(?<=10)(¹²|[²³⁴-⁹])", r"^\1", text)
    folded = unicodedata.normalize("NFKC", powers).casefold()
    return re.sub(r"[\s.()]|(?<=[a-z])\^", "", re.sub(r"(?<=[a-z])[*·‐–]", "-", folded))


def _build() -> dict[str, Unit]:
    units = {}
    for dimension, rows in _TABLE.items():
        for scale, spellings in rows:
            symbol, *others = spellings.lstrip("+").split("|")
            prefixes = {"": 1.0, "M": 1e3, "MM": 1e6} if spellings[0] == "+" else {"": 1.0}
            for prefix, multiple in prefixes.items():
                unit = Unit(prefix + symbol, dimension, scale * multiple, symbol in ("hp-hr", "kWh", "MWh"))
                units.update({_fold(prefix + spelling): unit for spelling in (symbol, *others)})
    return units


_UNITS = _build()


def _simple(key: str) -> Unit | None:
    if key in _UNITS or key.replace("hr", "-hr") in _UNITS:
        return _UNITS.get(key) or _UNITS[key.replace("hr", "-hr")]
    first, dash, second = key.partition("-")
    if dash and first in _UNITS and second in _UNITS:
        a, b = _UNITS[first], _UNITS[second]
        return Unit(f"{a.symbol}-{b.symbol}", f"{a.dimension} x {b.dimension}", a.scale * b.scale)
    return None


@lru_cache(maxsize=4096)
def parse(text: str) -> Unit:
    """Reads a unit of quantity, such as `MMscf`, `E3GAL`, `10^6 scf` or `acre-yr`."""
    if text.strip() in _CASE_MATTERS:
        return _UNITS[_CASE_MATTERS[text.strip()]]
    key = _fold(text)
    if key in _AMBIGUOUS:
        raise UnitError(f"The unit {quoted(text)} is ambiguous.", f"Write {_AMBIGUOUS[key]}.")
    if unit := _simple(key):
        return unit
    if len(key) < 60 and (match := _MULTIPLE.fullmatch(key)) and (base := _simple(match["rest"])):
        power, number = match["power"], match["number"]
        multiple = 10.0 ** int(power) if power else float(number.replace(",", "")) if number else _WORDS[match["word"]]
        return Unit(f"({multiple:,.0f} {base.symbol})", base.dimension, base.scale * multiple, base.is_output)
    hint = suggest(text[:40], {unit.symbol for unit in _UNITS.values()})
    raise UnitError(f"The unit {quoted(text)} is not known.", f"{hint}Use a unit such as ton, gal, MMscf, MMBtu or hr.")


def parse_annual(text: str) -> Unit:
    """Reads the unit of a year's amount, which may be written per year: `MMscf` or `MMscf/yr`."""
    amount, *rest = _PER.split(text.strip())
    if rest and (len(rest) > 1 or _fold(rest[0]) not in ("yr", "y", "year")):
        raise UnitError(f"The unit {quoted(text)} is a rate, not the year's amount.", "Give the total for the year.")
    return parse(amount)


@lru_cache(maxsize=4096)
def parse_ratio(text: str, example: str = "lb/MMscf") -> tuple[Unit, Unit]:
    """Reads a unit such as `lb/MMscf` or `Btu per gal` into its numerator and denominator."""
    parts = _PER.split(text.strip())
    if len(parts) != 2:
        raise UnitError(f"The unit {quoted(text)} is not one quantity per another.", f"Write it like {example}.")
    return parse(parts[0]), parse(parts[1])


def ratio(source: Unit, target: Unit) -> float:
    """Returns how many of `target` make one of `source`."""
    if source.dimension != target.dimension:
        raise UnitError(
            f"{source.symbol} ({source.dimension}) cannot be converted to {target.symbol} ({target.dimension}).",
            f"Give the amount in {target.symbol} or another unit of {target.dimension}.",
        )
    return source.scale / target.scale


def convert(value: float, source: str, target: str) -> float:
    """Converts between two units of one dimension."""
    have, want = parse(source), parse(target)
    ratio(have, want)
    return value * have.scale / want.scale
