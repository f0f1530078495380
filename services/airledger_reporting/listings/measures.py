"""What is shown of a set of lines. An unknown amount makes its sum unknown."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from airledger_core.records.schema import optional
from airledger_core.rounding import significant, to_decimal
from airledger_core.units import LB_PER_TON
from airledger_reporting.document import Cell, Column
from airledger_reporting.listings.lines import Line
from airledger_reporting.redaction import WITHHELD
from airledger_reporting.sections import TONS_PLACES, category_label, label_of, status_of

Lines = Sequence[Line]
UNITS = {"tons": (1.0, TONS_PLACES), "lb": (LB_PER_TON, 2)}
"""Each unit of mass, with how many make a ton and the decimals shown."""
_METHODS = {"Ap42": "AP-42", "Cems": "CEMS", "Pems": "PEMS"}


@dataclass(frozen=True)
class Measure:
    heading: str
    value: Callable[[Lines], Cell]
    is_mass: bool = False
    """Its value is in tons, and is shown in the report's unit."""
    places: int | None = None
    in_totals: bool = True
    shown_if: Callable[[Line], object] | None = None
    """The column is left out unless this holds for some line."""

    @property
    def always(self) -> "Measure":
        return replace(self, shown_if=None)

    def column(self, unit: str) -> Column:
        if self.is_mass:
            return Column(f"{self.heading} ({unit})", UNITS[unit][1])
        return Column(self.heading, self.places)

    def cell(self, lines: Lines, unit: str) -> Cell:
        value = self.value(lines)
        return value * UNITS[unit][0] if self.is_mass and isinstance(value, float) else value


def add(amounts: Iterable[float | None]) -> float | None:
    listed = list(amounts)
    return None if None in listed else math.fsum(amount or 0 for amount in listed)


def difference(first: float | None, second: float | None) -> float | None:
    """Subtracts the decimal values, so that binary noise is never shown as a tiny change."""
    return None if first is None or second is None else float(to_decimal(first) - to_decimal(second))


def tons(lines: Lines) -> float | None:
    return add(line.amount("tons") for line in lines)


def _entered(field: str) -> Callable[[Lines], Cell]:
    """Sums a figure that most emissions do not have. It is blank where none has."""

    def value(lines: Lines) -> Cell:
        amounts = [amount for line in lines if (amount := line.amount(field)) is not None]
        return math.fsum(amounts) if amounts else ""

    return value


def gross(lines: Lines) -> float | None:
    return add([tons(lines), *(line.amount(field) or 0 for line in lines for field in ("event_tons", "smss_tons"))])


def _ozone(lines: Lines) -> float | None:
    rates = [(line.amount("ozone_lb_per_day"), line.amount("tons")) for line in lines]
    needed = [rate for rate, annual in rates if rate is not None or annual != 0]
    return add(needed) if needed else None


def _uncontrolled(lines: Lines) -> float | None:
    return add(line.amount("uncontrolled_tons") for line in lines)


def abated(lines: Lines) -> float | None:
    return difference(_uncontrolled(lines), tons(lines))


def _efficiency(lines: Lines) -> Cell:
    before, removed = _uncontrolled(lines), abated(lines)
    return None if before is None or removed is None else 100 * removed / before if before else ""


def text(heading: str, of: Callable[[Line], str], *, is_optional: bool = False) -> Measure:
    """Returns a column of the distinct texts that a row's lines have."""

    def value(lines: Lines) -> str:
        return "; ".join(dict.fromkeys(filter(None, map(of, lines))))

    return Measure(heading, value, in_totals=False, shown_if=of if is_optional else None)


def given(heading: str, of: Callable[[Line], float | None], places: int) -> Measure:
    """Returns a column of a figure that is not summed, such as a capacity. It is left out if no line has one."""

    def value(lines: Lines) -> Cell:
        values = list(dict.fromkeys(number for line in lines if (number := of(line)) is not None))
        return values[0] if len(values) == 1 else "; ".join(map(significant, values))

    return Measure(heading, value, places=places, in_totals=False, shown_if=lambda line: of(line) is not None)


def _has(*fields: str) -> Callable[[Line], bool]:
    return lambda line: any(line.amount(field) is not None for field in fields)


def _counts_in(lines: Lines) -> str:
    counts = Counter(key for line in lines for key in line.result.counted_in)
    return ", ".join(category_label(key) + " (in part)" * (count < len(lines)) for key, count in counts.items())


def _factor(line: Line) -> str:
    if line.is_withheld:
        return WITHHELD
    return f"{significant(line.result.factor, 7)} {line.emission.factor.unit}" if line.result.HasField("factor") else ""


def has_split_allowable(line: Line) -> bool:
    return line.emission.HasField("allowable_tons") and line.is_split


def _allowable(lines: Lines) -> Cell:
    """An allowable that spans several points belongs to none of them."""
    return "See below" if any(map(has_split_allowable, lines)) else _WHOLE_ALLOWABLE.value(lines)


def _method(line: Line) -> str:
    method = label_of(line.emission, "method")
    return _METHODS.get(method, method)


ANNUAL = Measure("Annual", tons, is_mass=True)
OZONE = Measure("Ozone season (lb/day)", _ozone, places=4, shown_if=_has("ozone_lb_per_day"))
EVENTS = Measure("Events", _entered("event_tons"), is_mass=True, shown_if=_has("event_tons"))
SMSS = Measure("SMSS", _entered("smss_tons"), is_mass=True, shown_if=_has("smss_tons"))
GROSS = Measure("Total", gross, is_mass=True, shown_if=_has("event_tons", "smss_tons"))
UNCONTROLLED = Measure("Uncontrolled", _uncontrolled, is_mass=True)
RATES = (ANNUAL, OZONE, EVENTS, SMSS)
RELEASED = (ANNUAL, EVENTS, SMSS, GROSS)
CONTROL = (
    UNCONTROLLED,
    replace(ANNUAL, heading="Controlled"),
    Measure("Abated", abated, is_mass=True),
    Measure("Efficiency (%)", _efficiency, places=2),
)
COUNTS_IN = Measure("Counts in", _counts_in, in_totals=False)
BASIS = text("Basis", lambda line: label_of(line.result, "basis") or "Unknown")
METHOD = text("Method", _method, is_optional=True)
FACTOR = text("Factor", _factor, is_optional=True)
SCC = text("SCC", lambda line: line.process.scc or line.source.scc, is_optional=True)
PERMIT = text("Permit", lambda line: ", ".join(line.permits), is_optional=True)
_WHOLE_ALLOWABLE = given("Allowable (tons/yr)", lambda line: optional(line.emission, "allowable_tons"), TONS_PLACES)
ALLOWABLE = replace(_WHOLE_ALLOWABLE, value=_allowable)
SOURCE_STATUS = text("Source status", lambda line: status_of(line.source) or "Not given")
POINT_STATUS = text("Point status", lambda line: status_of(line.point) or "Not given")


def is_negative_abatement(lines: Lines) -> bool:
    return (abated(lines) or 0) < 0
