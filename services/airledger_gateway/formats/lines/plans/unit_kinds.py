"""What kind of figure a unit belongs to. It tells emissions from a factor, and fuel from a firing rate."""

import re
from contextlib import suppress
from enum import Enum, auto
from functools import lru_cache

from airledger_core import units
from airledger_gateway.tables.cells import ShownWithText


class Kind(Enum):
    MASS = auto()
    AMOUNT = auto()
    """Any other quantity that a year can have: gallons, MMBtu, miles, events."""
    SIZE = auto()
    """Feet or an area, which are seldom a year's activity."""
    TIME = auto()
    MASS_RATE = auto()
    RATE = auto()
    HOURS_PER_DAY = auto()
    DAYS_PER_WEEK = auto()
    FACTOR = auto()
    HEAT = auto()
    PERCENT = auto()
    FRACTION = auto()
    PPM = auto()


SHARES = (Kind.PERCENT, Kind.FRACTION, Kind.PPM)
RATES = (Kind.RATE, Kind.MASS_RATE)
TO_PERCENT = {Kind.PERCENT: 1, Kind.FRACTION: 100, Kind.PPM: 1e-4}
_FRACTION = re.compile(r"(?:(?:wt|weight|mass)\.? ?)?(?:frac(?:tion)?\.?|decimal)|0-1", re.IGNORECASE)
_PPM = re.compile(r"ppmw?|mg/kg", re.IGNORECASE)
_SCHEDULES = {("hr", "day"): Kind.HOURS_PER_DAY, ("day", "week"): Kind.DAYS_PER_WEEK}
_WITH_UNIT = re.compile(r"([<~]? ?[\d.,]+(?:[eE][+-]?\d+)?) ([A-Za-zμµ].+)")
_LONGEST = 60


def _annual_kind(unit: units.Unit) -> Kind:
    if unit.dimension == "area" or unit.symbol in ("ft", "meter"):
        return Kind.SIZE
    return {units.MASS: Kind.MASS, units.TIME: Kind.TIME}.get(unit.dimension, Kind.AMOUNT)


def _rate_kind(amount: units.Unit, period: units.Unit) -> Kind | None:
    if amount.dimension == units.TIME:
        return _SCHEDULES.get((amount.symbol, period.symbol))
    return Kind.MASS_RATE if amount.dimension == units.MASS else Kind.RATE


@lru_cache(maxsize=4096)
def kind_of(text: str) -> Kind | None:
    """Returns None for what is no unit."""
    if not text or len(text) > _LONGEST:
        return None
    if units.is_weight_percent(text):
        return Kind.PERCENT
    if _FRACTION.fullmatch(text):
        return Kind.FRACTION
    if _PPM.fullmatch(text):
        return Kind.PPM
    with suppress(units.UnitError):
        return _annual_kind(units.parse_annual(text))
    with suppress(units.UnitError):
        return _rate_kind(*units.parse_rate(text))
    with suppress(units.UnitError):
        top, _ = units.parse_ratio(text)
        return {units.MASS: Kind.FACTOR, units.ENERGY: Kind.HEAT}.get(top.dimension)
    return None


@lru_cache(maxsize=4096)
def parts_of(text: str) -> tuple[units.Unit, ...]:
    """Returns the one unit of a year's amount, or the two of a rate or a ratio. What is no unit has none."""
    with suppress(units.UnitError):
        return (units.parse_annual(text),)
    for parse in (units.parse_rate, units.parse_ratio):
        with suppress(units.UnitError):
            return parse(text)
    return ()


def is_same(first: str, second: str) -> bool:
    """Says whether two spellings are of one unit, as `tpy` and `tons/yr` are."""
    measures = [[(unit.dimension, unit.scale) for unit in parts_of(text)] for text in (first, second)]
    return kind_of(first) == kind_of(second) and measures[0] == measures[1]


def is_a_number_of(text: str) -> bool:
    """Says whether a unit counts things, such as events or components."""
    parts = parts_of(text)
    return len(parts) == 1 and parts[0].dimension in (*units.COUNTS, "events", "batches", "cases", "landings")


def is_alike(first: str, second: str) -> bool:
    """Says whether two units measure the same thing, as gallons and barrels do."""
    return [unit.dimension for unit in parts_of(first)] == [unit.dimension for unit in parts_of(second)]


def is_per_mass(text: str) -> bool:
    return kind_of(text) in SHARES or (kind_of(text) is Kind.FACTOR and parts_of(text)[1].dimension == units.MASS)


def shown_with(cell: str) -> str:
    """Returns the unit that a number's format puts after it, or blank."""
    return cell.text if isinstance(cell, ShownWithText) and kind_of(cell.text) else ""


def split(cell: str) -> tuple[str, str]:
    """Divides a cell such as `420 MMscf` into its figure and its unit. Any other cell has no unit."""
    match = _WITH_UNIT.fullmatch(cell.strip()) if len(cell) < 2 * _LONGEST else None
    return (match[1], match[2]) if match and kind_of(match[2]) else (cell, "")


def ratio(source: str, target: str) -> float | None:
    """Returns how many of `target` make one of `source`, or None if they measure different things."""
    have, want = parts_of(source), parts_of(target)
    if not (have and is_alike(source, target)):
        return None
    tops = have[0].scale / want[0].scale
    return tops * want[1].scale / have[1].scale if len(have) > 1 else tops
