"""Each state's fee rule, read from data/. A new state is a new file there."""

import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache
from pathlib import Path

from airledger_api.calculation.v1.fee_service_pb2 import FeeAssumption
from airledger_core import us_states
from airledger_core.errors import InvalidInputError
from airledger_core.findings import quoted

_CHARGEABLE = frozenset(("NOX", "CO", "VOC", "SO2", "NH3", "PB", "PM", "PM10", "PM25"))


@dataclass(frozen=True)
class Rate:
    """A published rate, and the years that it covers."""

    first_year: int
    last_year: int
    usd_per_ton: Decimal
    citation: str
    minimum_usd: Decimal | None = None


@dataclass(frozen=True)
class Formula:
    """A rate that follows the consumer price index. `bases` and `cpi` are by fiscal year."""

    citation: str
    first_year: int
    reference_cpi: Decimal
    last_co_year: int
    co_base: Decimal
    least_base: Decimal
    greatest_base: Decimal
    bases: Mapping[str, Decimal]
    cpi: Mapping[str, Decimal]


@dataclass(frozen=True)
class Rule:
    """What one state charges."""

    state: str
    name: str
    citation: str
    first_year: int
    pollutant_cap_tons: float
    lines: Mapping[str, Sequence[str]]
    """Each charged line, with the categories of which the largest is charged."""
    assumptions: Sequence[FeeAssumption]
    rates: Sequence[Rate]
    formula: Formula | None
    estimates: Mapping[str, Decimal] = field(default_factory=dict)
    """By year, a rate that airledger has worked out and the agency has not published."""
    total_cap_tons: float | None = None
    fiscal_year_offset: int = 0
    includes_events: bool = False
    has_inspection_fee: bool = False
    minimum_tons: int = 0
    base_fee_first_year: int | None = None

    def published(self, year: int | None) -> Rate | None:
        return next((rate for rate in self.rates if year and rate.first_year <= year <= rate.last_year), None)


def _faults(rule: Rule, file_stem: str) -> Iterator[str]:
    """Yields what is wrong with a file and would otherwise give a wrong fee quietly."""
    if rule.state != file_stem.upper():
        yield "the state must be the file's name, in capitals"
    categories = [category for listed in rule.lines.values() for category in listed]
    if len(set(categories)) < len(categories) or not set(categories) <= _CHARGEABLE:
        yield f"the lines may name each of {', '.join(sorted(_CHARGEABLE))} once"
    if sum(any(category.startswith("PM") for category in listed) for listed in rule.lines.values()) != 1:
        yield "exactly one line must hold particulate"
    years = [year for rate in rule.rates for year in range(rate.first_year, rate.last_year + 1)]
    if len(set(years)) < len(years):
        yield "two rates cover one year"


def read(path: Path) -> Rule:
    data = tomllib.loads(path.read_text(encoding="utf-8"), parse_float=Decimal)
    data["assumptions"] = [FeeAssumption(**entry) for entry in data["assumptions"]]
    data["rates"] = [Rate(**entry) for entry in data.get("rates", ())]
    data["formula"] = Formula(**data["formula"]) if "formula" in data else None
    rule = Rule(**data)
    if faults := list(_faults(rule, path.stem)):
        raise ValueError(f"In {path.name}, {'; '.join(faults)}.")
    return rule


@cache
def _all() -> dict[str, Rule]:
    return {rule.state: rule for rule in map(read, sorted((Path(__file__).parent / "data").glob("*.toml")))}


def rule_for(state: str, year: int | None) -> Rule:
    """Returns the rule for a state and an emissions year, or says that there is none."""
    rule = _all().get(us_states.code_of(state) or state.strip().upper())
    if rule is None:
        message = f"There is no fee rule for the state {quoted(state)}. Use one of: {', '.join(_all())}."
        raise InvalidInputError("NO_FEE_RULE", message, field="state")
    if year is not None and year < rule.first_year:
        message = f"No {rule.name} fee rule is known for {year}. The first is for the emissions of {rule.first_year}."
        raise InvalidInputError("NO_FEE_RULE", message, field="year")
    return rule
