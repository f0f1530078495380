"""Prints what was read of a file, and what it did to an inventory's tons."""

from collections.abc import Sequence

import airledger
from airledger_cli import output

_LISTED_ROWS = 8


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _outcome(sheet: "airledger.types.SheetReading") -> str:
    if not sheet.is_read:
        return f"not read, as {sheet.reason}."
    rows = "" if sheet.row_count is None else _count(sheet.row_count, "row")
    return " ".join(filter(None, ("read", rows, sheet.reason))) + "."


def sheet(reading: "airledger.types.SheetReading", *, with_unread_columns: bool = True) -> None:
    name = f"{reading.file}, sheet {reading.name}" if reading.name else reading.file
    output.say(f"{name}: {_outcome(reading)}")
    for skipped in reading.skipped:
        numbers = airledger.display.listed([str(row) for row in skipped.rows], _LISTED_ROWS)
        output.say(f"  Skipped {_count(len(skipped.rows), 'row')}, {skipped.reason}: {numbers}")
    unread = [column.heading for column in reading.columns if not column.is_read]
    if unread and reading.is_read and with_unread_columns:
        output.say(f"  Columns not read: {airledger.display.listed(unread)}")


def sheets(readings: "Sequence[airledger.types.SheetReading]") -> None:
    """An empty sheet of a fixed form is not worth a line."""
    for reading in readings:
        if reading.row_count != 0 or reading.skipped or not reading.is_read:
            sheet(reading)


def _column_row(column: "airledger.types.ColumnReading") -> list[str]:
    if not column.read_as:
        return [column.place, column.heading, "-", f"not read: {column.reason}"]
    unit = column.unit or (column.unit_column and f"unit in {column.unit_column}")
    details = (unit, *column.pollutants, column.source, column.period, str(column.year or ""))
    return [column.place, column.heading, column.read_as, ", ".join(filter(None, details))]


def columns(reading: "airledger.types.SheetReading") -> None:
    sheet(reading, with_unread_columns=False)
    if reading.columns:
        output.table(["Column", "Heading", "Read as", "With"], map(_column_row, reading.columns))
    output.say()


def _tons(tons: float | None) -> str:
    return "unknown" if tons is None else output.number(tons)


def inventory(imported: "airledger.types.ImportedInventory") -> None:
    title = f"{imported.site} {imported.year} ({imported.kind})"
    if imported.totals:
        output.say()
        output.say(f"Tons of {title}:")
        rows = [(row.category, _tons(row.tons_before), _tons(row.tons_after)) for row in imported.totals]
        output.table(["Category", ">Before", ">After"], rows)


def inventories(imported: "Sequence[airledger.types.ImportedInventory]") -> None:
    if any(each.emission_count or not each.totals for each in imported):
        rows = [(each.site, each.year, each.kind, f"{each.emission_count:,}") for each in imported]
        output.say()
        output.table(["Site", "Year", "Kind", ">Emissions"], rows)
    for each in imported:
        inventory(each)
    for reason in {each.totals_omitted for each in imported} - {""}:
        output.say(f"Tons before and after are left out: {reason}. `airledger totals` gives them.")
