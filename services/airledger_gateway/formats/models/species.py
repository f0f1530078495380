"""Reads a column for each species, such as `Xylene wt %`, into a record's one `species` field."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from airledger_core import pollutants
from airledger_core.rounding import plain
from airledger_gateway.formats.models import unread
from airledger_gateway.tables import row_kinds
from airledger_gateway.tables.layout import Column, Layout
from airledger_gateway.tables.table import Table

FIELD = "species"
_PREFIX = "species: "
_PERCENT = r"(?:%|percent|pct)"
_WEIGHT = r"(?:wt\.?|weight|mass|w/w)"
_BY_WEIGHT = rf"(?:{_WEIGHT}[ -]?{_PERCENT}|{_PERCENT} ?(?:by )?{_WEIGHT})"
_A_SHARE = re.compile(r"%|\b(?:percent|pct|frac|fraction|ppmw?)\b|(?:lbs?|g) ?(?:/|per) ?(?:gal|l\b)", re.IGNORECASE)


def _name_beside(mark: str, heading: str) -> str:
    for pattern in (rf"(.+?)[ ,]*[(\[] ?{mark} ?[)\]]", rf"(.+?)[ ,]+{mark}", r"(.+?)%", rf"{mark} (?:of )?(.+)"):
        if (found := re.fullmatch(pattern, heading, re.IGNORECASE)) and re.search(mark, heading, re.IGNORECASE):
            return re.sub(r" content$", "", found[1], flags=re.IGNORECASE)
    return ""


def _spaced(heading: str) -> str:
    return " ".join(heading[:200].replace("_", " ").split())


def _species_in(heading: str) -> str:
    """A heading that says `wt %` names a species. One that says only `%` does so if its name is a pollutant's."""
    if name := _name_beside(_BY_WEIGHT, _spaced(heading)):
        return name
    name = _name_beside(_PERCENT, _spaced(heading))
    return name if name and pollutants.standard().find(name).known else ""


def with_columns(layout: Layout, headings: Sequence[str]) -> Layout:
    """Returns a layout with a column for each species that some headings name."""
    names = {heading: _species_in(heading) for heading in headings if not layout.column_for(heading)}
    own = [Column(_PREFIX + name, (heading,), numeric=True, percent=True) for heading, name in names.items() if name]
    return replace(layout, columns=[*layout.columns, *own])


def columns_in(table: Table) -> list[str]:
    return [name for name in table.positions if name.startswith(_PREFIX)]


def gather(table: Table, columns: dict[str, list[Any]]) -> None:
    """Writes each row's percents out as a composition, after any that its own cell has."""
    for column in columns_in(table):
        cells = columns.setdefault(FIELD, [None] * len(table))
        for index, percent in enumerate(table.numbers(column)):
            if not percent:
                continue
            if not 0 < percent <= 100:
                table.refuse(index, column, "OUT_OF_RANGE", f"{plain(percent)} is out of range.", "Give 0 to 100.")
            elif cells[index] and "=" not in cells[index]:
                message = "The row names a stream, and has a percent of its own."
                table.refuse(index, column, "DUPLICATE_COLUMN", message, "Give its species in one way.")
            else:
                part = f"{column.removeprefix(_PREFIX)}={plain(percent)}"
                cells[index] = "; ".join(filter(None, (cells[index], part)))


def _is_a_share(heading: str, cells: Sequence[str]) -> bool:
    is_headed_so = bool(_A_SHARE.search(heading)) or pollutants.standard().find(heading).known
    return is_headed_so and any(map(row_kinds.starts_as_figure, cells))


def refuse_unread_shares(table: Table) -> None:
    """Refuses an unread column that looks like a part of the product, as its emissions would be left out."""
    fix = "Head a species like Xylene wt %, and give it by weight. Remove a column that is no input."
    unread.refuse(table, _is_a_share, fix)
