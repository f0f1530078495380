"""Reads a heading that states the O2 which its concentrations were corrected to, such as `ppmvd @ 15% O2`."""

import re
from itertools import product
from typing import Any

from airledger_gateway.formats.models import unread
from airledger_gateway.tables.layout import Column
from airledger_gateway.tables.table import Table

FIELD = "reference_o2_pct"
CONCENTRATION = "ppmvd"
_LEVELS = {f"ppmvd at {o2}% O2": o2 for o2 in range(19)}
_A_CORRECTION = re.compile(r"@|\bref\b|reference o|correct", re.IGNORECASE)


def _column(name: str) -> Column:
    words = (("", "concentration "), ("ppm", "ppmv", "ppmvd"), ("@", " at ", " corrected to "))
    return Column(name, tuple(f"{''.join(lead)}{_LEVELS[name]}% O2" for lead in product(*words)), numeric=True)


COLUMNS = {name: _column(name) for name in _LEVELS}


def columns_in(table: Table) -> list[str]:
    return [name for name in COLUMNS if name in table]


def implied_fields(table: Table) -> list[str]:
    """A new concentration never takes on the reference O2 of the stored one that it replaces."""
    if columns_in(table):
        return [CONCENTRATION, FIELD]
    return [FIELD] if any(name.startswith(("ppm", "gr_")) for name in table.positions) else []


def gather(table: Table, columns: dict[str, list[Any]]) -> None:
    """Gives each corrected figure to its row as a dry concentration and a reference O2."""
    for column in columns_in(table):
        concentrations = columns.setdefault(CONCENTRATION, [None] * len(table))
        references = columns.setdefault(FIELD, [None] * len(table))
        for index, ppm in enumerate(table.numbers(column)):
            if ppm is None:
                continue
            if concentrations[index] is not None or references[index] not in (None, _LEVELS[column]):
                message = "The row has another concentration or reference O2."
                table.refuse(index, column, "DUPLICATE_COLUMN", message, "Give one.")
            concentrations[index] = ppm
            references[index] = _LEVELS[column]


def refuse_unread_corrections(table: Table) -> None:
    """A corrected concentration that was taken as measured could be wrong several times over."""
    fix = f"Give the O2 that a concentration was corrected to as {FIELD}, or remove the column."
    unread.refuse(table, lambda heading, _: bool(_A_CORRECTION.search(heading)), fix)
