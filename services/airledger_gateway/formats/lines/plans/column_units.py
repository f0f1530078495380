"""Finds the unit of each column of figures whose heading gives none: in a column beside it, or in a title."""

from airledger_gateway.formats.lines.plans import meanings, roles, unit_kinds
from airledger_gateway.formats.lines.plans.sheet_columns import Columns, SheetColumn
from airledger_gateway.formats.lines.plans.sheet_tables import SheetTable
from airledger_gateway.tables import row_kinds

_SERVES = {f"{role}_unit": role for role in ("throughput", "factor", "rate", "heat_content")}
UNIT_ROLES = ("unit", *_SERVES)
_LAST_ROWS = 10
"""How far up from the end of a table its notes are looked for."""


def _served_role(unit_column: SheetColumn) -> str:
    """Returns the role that a column of units is headed for. Blank is any."""
    return _SERVES.get(unit_column.role) or unit_column.meaning.role


def _may_serve(unit_column: SheetColumn, column: SheetColumn) -> bool:
    meaning = column.meaning
    if column.unit_column or unit_column.meaning.pollutants not in ((), meaning.pollutants):
        return False
    first_unit = unit_column.samples[0].strip() if unit_column.samples else ""
    role = roles.settled(meaning, meaning.unit or first_unit)
    wanted = _served_role(unit_column)
    if wanted and wanted not in (role, meaning.role) and not (meaning.period and wanted == "throughput"):
        return False
    return role in (*roles.WITH_UNITS, "") or meaning.role in ("", "throughput")


def _is_sibling(column: SheetColumn, first: SheetColumn) -> bool:
    """Says whether a column differs from another only in its pollutant, its month, its year or its source."""
    meaning = column.meaning
    if all(each.source or (each.other_words and not each.names_a_figure) for each in (meaning, first.meaning)):
        return True
    is_one_of_several = meaning.pollutants or meaning.period or meaning.year or meaning.source or column.says("total")
    return bool(is_one_of_several) and meaning.role in ("", first.meaning.role)


def _run_of(neighbours: list[SheetColumn], unit_column: SheetColumn) -> list[SheetColumn]:
    """Returns the nearest of some columns, with its siblings beyond it, as far as they lack a unit."""
    run: list[SheetColumn] = []
    for column in neighbours:
        may_take_one = column.meaning.source or not column.meaning.unit
        lacks_unit = column.is_undecided and may_take_one and _may_serve(unit_column, column)
        if not lacks_unit or (run and not _is_sibling(column, run[0])):
            break
        run.append(column)
    return run


def _further_takers(unit_column: SheetColumn, figures: list[SheetColumn]) -> list[SheetColumn]:
    """Returns the columns that a column of units serves from a distance, or whose heading's unit it must agree with."""
    takers = [column for column in figures if _may_serve(unit_column, column)]
    on_its_left = [column for column in takers if column.position == unit_column.position - 1]
    if _served_role(unit_column):
        named = [
            column for column in takers if column.meaning.role or column.meaning.period or column.meaning.pollutants
        ]
        return [column for column in named if not column.meaning.unit or column in on_its_left or len(named) == 1]
    if any(column.unit_column is unit_column for column in figures):
        return []
    lacking = [column for column in takers if not column.meaning.unit and column.meaning.role in roles.WITH_UNITS]
    return lacking if len(lacking) == 1 else on_its_left


def attach(columns: Columns) -> None:
    """A column of units serves the figures on its left, or else those on its right, and any that it is headed for."""
    own = [column for column in columns if column.value is None]
    unit_columns = columns.in_table(*UNIT_ROLES)
    for unit_column in unit_columns:
        left = own[: unit_column.position][::-1]
        right = own[unit_column.position + 1 :]
        for column in _run_of(left, unit_column) or _run_of(right, unit_column):
            column.unit_column = unit_column
    figures = [column for column in columns if column.is_undecided]
    for unit_column in columns.having(*UNIT_ROLES):
        for column in _further_takers(unit_column, figures):
            column.unit_column = unit_column


def _notes(table: SheetTable) -> list[str]:
    rows = [table.sheet.rows[row] for row in table.body[-_LAST_ROWS:]]
    texts = [" ".join(cells) for cells in rows if not row_kinds.holds_figures([cells])]
    return [text for text in texts if len(text.split()) > 2]


def of_titles(table: SheetTable) -> str:
    """Returns the one unit that a table's nearest titles name; or else its other titles; or else its notes."""
    groups = [cell for row in table.heading_rows[:-1] for cell in table.sheet.rows[row]]
    for texts in ([*groups, *table.titles[-1:]], [*table.titles, table.sheet.name], _notes(table)):
        found = [unit for text in texts for unit in meanings.units_in(text)]
        if found:
            return found[0] if all(unit_kinds.is_same(found[0], unit) for unit in found) else ""
    return ""
