"""Finds the labelled values that stand above or under a table, such as `Heat content: | 1020 | Btu/scf`."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from airledger_gateway.formats.lines.plans import meanings
from airledger_gateway.formats.lines.plans.unit_kinds import Kind, kind_of
from airledger_gateway.tables import row_kinds

A_CITATION = re.compile(r"AP-?42|\bEPA\b|\bCFR\b|\btable\b|webfire|stack test|vendor|manufacturer", re.IGNORECASE)
_IN_ONE_CELL = re.compile(r"([^:=]{1,60})[:=]\s*(\S.*)")
_TEXT_ROLES = ("site", "year", "source", "source_description", "point", "scc", "pollutant")
"""What text above a table can say of all its rows."""
_NO_SOURCE = ("heat_content", "hours", "control_pct", "capture_pct", "sulfur_pct", "ash_pct", "load_pct", "density")
"""Under a table, any other label with a figure beside it may be a source with its tons."""
_USED = (Kind.AMOUNT, Kind.RATE)
"""The units that no emission has."""


class Value(NamedTuple):
    """Its row and position count from 0. One that stands in no cell has a row of -1."""

    label: str
    cell: str
    unit: str = ""
    row: int = -1
    position: int = 0


def filled(cells: list[str]) -> list[tuple[int, str]]:
    """Returns the cells that are not blank, each with its position."""
    return [(position, cell) for position, cell in enumerate(cells) if cell.strip()]


def _is_text_value(label: str, cell: str) -> bool:
    role = meanings.of_cell(label).text_role
    return role in _TEXT_ROLES and bool(cell) and not (role == "source" and A_CITATION.search(cell))


def _is_figure_value(label: str, cell: str) -> bool:
    return row_kinds.starts_as_figure(cell) and bool(meanings.of_cell(label).role)


def in_row(row: int, cells: list[str]) -> Iterator[Value]:
    given = [*filled(cells), (0, ""), (0, "")]
    for index, (position, cell) in enumerate(given[:-2]):
        if row_kinds.is_figure(cell):
            continue
        label = cell.strip().rstrip(":= ")
        next_position, following = given[index + 1]
        unit = given[index + 2][1].strip()
        if together := _IN_ONE_CELL.fullmatch(cell.strip()):
            label, text = together[1].strip(), together[2]
            if _is_text_value(label, text) or _is_figure_value(label, text):
                yield Value(label, text, "", row, position)
        elif _is_text_value(label, following) and (index == 0 or cell.strip().endswith(":")):
            yield Value(label, following, "", row, next_position)
        elif row_kinds.is_figure(following) or _is_figure_value(label, following):
            yield Value(label, following, unit if kind_of(unit) else "", row, next_position)


def stands_apart(row: int, cells: list[str], is_after_gap: bool) -> bool:
    """Says whether a row under a table is a label with its value, rather than one of the table's rows."""
    values = list(in_row(row, cells))
    texts = [cell.strip() for _, cell in filled(cells)]
    if not values or not texts[0].startswith(values[0].label) or row_kinds.total_label(texts[0]):
        return False
    if sum(map(row_kinds.is_figure, texts)) > len(values):
        return False
    meaning = meanings.of_cell(values[0].label)
    has_sign = texts[0].endswith((":", "=")) or len(texts) == 1
    is_an_input = meaning.role in _NO_SOURCE and not meaning.other_words
    is_an_activity = meaning.role in ("throughput", "rate") and len(texts) == 3 and kind_of(values[0].unit) in _USED
    return has_sign or (is_after_gap and (is_an_input or is_an_activity))
