"""The properties of the substances that streams and stocks are made of."""

import csv
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from airledger_api.inventory.v1.pollutant_pb2 import Pollutant
from airledger_calculation.models import published
from airledger_core import pollutants
from airledger_core.pollutants.spellings import fold

_DATA = Path(__file__).parent / "data"
_LOCANTS_LAST = re.compile(r"(.+) \((.+)\)")
_ELEMENT = re.compile(r"([A-Z][a-z]?)(\d*)")


@dataclass(frozen=True)
class Liquid:
    """A row of AP-42 Table 7.1-3. Antoine's constants are for mm Hg and °C, and were fitted over the range given."""

    cas_number: str
    names: tuple[str, ...]
    molecular_weight: float
    liquid_lb_per_gal: float | None
    antoine_a: float | None
    antoine_b: float | None
    antoine_c: float | None
    least_f: float | None
    most_f: float | None


@dataclass(frozen=True)
class Substance:
    """What is known of a name."""

    name: str
    pollutant: Pollutant | None
    """None for an inert gas. A name that the catalog lacks is in the category UNKNOWN, unless the table of liquids
    has it: it is then VOC, with no id of its own."""
    molecular_weight: float | None
    atoms: Mapping[str, int]
    """Empty where its formula is not known."""
    liquid: Liquid | None

    @property
    def pollutant_id(self) -> str:
        return self.pollutant.pollutant_id if self.pollutant else ""

    @property
    def is_voc(self) -> bool:
        return self.pollutant is not None and self.pollutant.category == "VOC"

    @property
    def is_particulate(self) -> bool:
        return self.pollutant is not None and self.pollutant.category in ("PM", "PM10", "PM25", "PB")


def _gases() -> dict[str, Any]:
    return published.figures("gases")


@cache
def _liquids() -> dict[str, Liquid]:
    """By CAS number and by each folded name."""
    found: dict[str, Liquid] = {}
    for row in csv.DictReader((_DATA / "chemicals.csv").read_text(encoding="utf-8").splitlines()):
        cas_number = row.pop("cas_number")
        names = tuple(row.pop("names").split("|"))
        figures: dict[str, Any] = {field: float(text) if text else None for field, text in row.items()}
        locants_first = [_LOCANTS_LAST.sub(r"\2-\1", name) for name in names]
        for key in (cas_number, *map(fold, (*names, *locants_first))):
            found.setdefault(key, Liquid(cas_number, names, **figures))
    return found


def atoms_in(formula: str) -> dict[str, int]:
    return {element: int(count or 1) for element, count in _ELEMENT.findall(formula)}


def _weight(atoms: Mapping[str, int]) -> float:
    weight: float = sum(_gases()["atomic_weights"][element] * count for element, count in atoms.items())
    return round(weight, 3)


def find(name: str, catalog: pollutants.Catalog) -> Substance:
    """Looks a substance up by any name that the catalog or the table of liquids has."""
    for inert, formula in _gases()["inerts"].items():
        if fold(name) in (inert, fold(formula)):
            return Substance(inert.capitalize(), None, _weight(atoms_in(formula)), atoms_in(formula), None)
    match = catalog.find(name)
    keys = (match.pollutant.cas_number, name.strip(), fold(name))
    liquid = next((_liquids()[key] for key in keys if key in _liquids()), None)
    if not match.known and liquid:
        match = catalog.find(liquid.cas_number)
        if not match.known:  # the catalog has every exempt compound of the table
            return Substance(
                liquid.names[0].capitalize(), Pollutant(category="VOC"), liquid.molecular_weight, {}, liquid
            )
    atoms = atoms_in(_gases()["pollutants"].get(match.pollutant.pollutant_id, ""))
    weight = liquid.molecular_weight if liquid else _weight(atoms) or None
    return Substance(pollutants.display_name(match.pollutant), match.pollutant, weight, atoms, liquid)
