"""The fuel factors and warming potentials of each reporting year."""

import math
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from airledger_api.calculation.v1.greenhouse_gas_service_pb2 import Tier1Fuel
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core import editions, pollutants, units
from airledger_core.findings import error, info
from airledger_core.records.snapshot import Snapshot

METRIC_TONS_PER_TON = units.convert(1, "ton", "tonne")
_OTHER_NAMES = {"diesel": "distillate-2"}


@cache
def _data() -> dict[str, list[dict[str, Any]]]:
    return tomllib.loads((Path(__file__).parent / "part98.toml").read_text(encoding="utf-8"))


def _edition(table: str, what: str, year: int, start: str = "first_year") -> tuple[Mapping[str, Any], Finding]:
    """Returns the edition in force, or an empty one, and a finding that says which it is."""
    begun = [edition for edition in _data()[table] if edition.get(start, edition["first_year"]) <= year]
    if not begun:
        first = _data()[table][0]["first_year"]
        message = f"airledger has no {what} for the reporting year {year or '(none given)'}. Its first are for {first}."
        return {}, error("NO_RULE_FOR_YEAR", message, "Name a year whose tables are to be used.", field="year")
    edition = begun[-1]
    return edition, info("GHG_TABLES", f"The {what} are from {edition['citation']}. {edition['unconfirmed']}")


@dataclass(frozen=True)
class Potentials:
    """One year's 100-year global warming potentials."""

    values: Mapping[str, float]
    citation: str
    finding: Finding

    def of(self, pollutant_id: str) -> float:
        """Returns a gas's potential, or NaN where no rule gives one."""
        return self.values.get(pollutant_id, math.nan)


def potentials(year: int, snapshot: Snapshot | None = None) -> Potentials:
    """Returns a year's potentials, as they are for an inventory. CO2e is weighted already, so its own is 1."""
    is_early = snapshot is not None and snapshot.edition < editions.LISTED_GROUPS
    start = "first_year_in_early_submittals" if is_early else "first_year"
    edition, finding = _edition("potentials", "warming potentials", year, start)
    values = dict(edition.get("values", {}))
    if values and not is_early:
        values[pollutants.CO2E] = 1
    return Potentials(values, edition.get("citation", ""), finding)


def _fold(text: str) -> str:
    return re.sub(r"[\W_]", "", text).casefold()


@dataclass(frozen=True)
class Fuels:
    """One year's fuels."""

    values: Mapping[str, Tier1Fuel]
    finding: Finding

    def find(self, text: str) -> Tier1Fuel | None:
        """Looks a fuel up by its id or its name."""
        wanted = _fold(_OTHER_NAMES.get(_fold(text), text))
        return next((f for f in self.values.values() if wanted in (_fold(f.fuel), _fold(f.description))), None)


def fuels(year: int) -> Fuels:
    edition, finding = _edition("fuels", "Tier 1 factors", year)
    values = {
        key: Tier1Fuel(
            fuel=key,
            description=description,
            unit=unit,
            heating_value_mmbtu=heat,
            co2_kg_per_mmbtu=co2,
            ch4_kg_per_mmbtu=edition["classes"][kind][0],
            n2o_kg_per_mmbtu=edition["classes"][kind][1],
            biomass=kind == "wood",
        )
        for key, (description, unit, heat, co2, kind) in edition.get("values", {}).items()
    }
    return Fuels(values, finding)
