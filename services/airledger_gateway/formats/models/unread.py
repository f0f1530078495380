"""The columns of a model's table that no field takes."""

from collections.abc import Callable, Sequence

from airledger_core.findings import error, is_error, quoted
from airledger_gateway.tables.table import Table


def refuse(table: Table, is_input: Callable[[str, Sequence[str]], bool], fix: str) -> None:
    """Refuses each unread column that `is_input` takes for an input, given its heading and its filled cells.

    The refusal takes the place of the table's own warning about that column.
    """
    for position, heading in enumerate(table.headings):
        if not heading or table.layout.column_for(heading):
            continue
        cells = [row[position] for row in table.rows if len(row) > position and row[position].strip()]
        if cells and is_input(heading.replace("_", " "), cells):
            at = table.at(None, position)
            table.findings[:] = [found for found in table.findings if found.location != at or is_error(found)]
            message = f"The column {quoted(heading)} looks like an input, and would not be read."
            table.findings.append(error("UNKNOWN_COLUMN", message, fix, location=at))
