"""The built-in table of pollutants. docs/methods/pollutants.md says what it covers, and from which sources."""

import csv
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from airledger_api.inventory.v1.pollutant_pb2 import Pollutant


class Table(NamedTuple):
    pollutants: tuple[Pollutant, ...]
    added: frozenset[str]
    """The ids that the first release lacked. A ledger may hold its own record of one, which then stands."""


@cache
def built_in_table() -> str:
    return (Path(__file__).parents[1] / "data/pollutants.csv").read_text(encoding="utf-8")


def built_in() -> tuple[Pollutant, ...]:
    return read_table(built_in_table()).pollutants


@lru_cache(maxsize=8)
def read_table(text: str) -> Table:
    """Reads this release's table, or an earlier one's, which has fewer columns."""
    pollutants = []
    added = set()
    for row in csv.DictReader(text.splitlines()):
        flags = row.pop("flags").split()
        aliases = row.pop("aliases").split("|")
        years = {field: int(year) for field in ("hap_first_year", "hap_last_year") if (year := row.pop(field, ""))}
        pollutant = Pollutant(**row, **years)  # type: ignore[arg-type]
        pollutant.hap = "hap" in flags
        pollutant.greenhouse_gas = "ghg" in flags
        pollutant.category_judged = "judged" in flags
        pollutant.aliases.extend(filter(None, aliases))
        pollutants.append(pollutant)
        if "added" in flags:
            added.add(pollutant.pollutant_id)
    return Table(tuple(pollutants), frozenset(added))
