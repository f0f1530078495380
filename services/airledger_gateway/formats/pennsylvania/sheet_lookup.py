"""Finds DEP's sheets and columns in a workbook, by their names."""

from airledger_gateway.tables.cells import Sheet
from airledger_gateway.tables.layout import Column, Layout, fold
from airledger_gateway.tables.table import Table
from airledger_gateway.tables.upload import Upload
from airledger_states.pennsylvania import layout
from airledger_states.pennsylvania.layout import Field

SOURCE_NAME = Field("Source Name", "description", required=False, aliases=("Name",))
_SOURCE_TITLES = (layout.SOURCES_TITLE, "Station ID - Name", "Source ID - Name Inventory")


def layout_of(title: str, fields: tuple[Field, ...], *, strict: bool = True) -> Layout:
    columns = [
        Column(f.heading, f.aliases, f.is_number, percent="%" in f.heading, required=strict and f.required)
        for f in fields
    ]
    return Layout(title, columns, least_headings=1 if len(fields) < 3 else 2)


SUMMARY = layout_of(layout.SUMMARY_TITLE, layout.SUMMARY, strict=False)
SOURCES = layout_of(layout.SOURCES_TITLE, (layout.SOURCE, SOURCE_NAME))


def named(upload: Upload, *titles: str) -> Sheet | None:
    wanted = set(map(fold, titles))
    return next((s for s in upload.worksheets if fold(s.name).removesuffix("worksheet") in wanted), None)


def sources_sheet(upload: Upload) -> Sheet | None:
    return named(upload, *_SOURCE_TITLES)


def equipment_sheet(upload: Upload, sheet: layout.Sheet) -> Sheet | None:
    return named(upload, sheet.title, *sheet.aliases)


def sheets_in(upload: Upload) -> list[layout.Sheet]:
    """Returns the equipment sheets that a workbook has under DEP's names and with its first heading."""
    return [
        sheet
        for sheet in layout.SHEETS
        if (found := equipment_sheet(upload, sheet))
        and any(fold(cell).endswith("idname") or fold(cell).startswith("aims") for r in found.rows[:30] for cell in r)
    ]


def summary_cells(sheet: Sheet) -> dict[str, tuple[int, int]]:
    """Returns the row and column, from 0, of each value: under its heading, or beside its label."""
    labels = [
        (column.name, row, position)
        for row, cells in enumerate(sheet.rows[:200])
        for position, cell in enumerate(cells)
        if (column := SUMMARY.column_for(cell))
    ]
    places = {(row, position) for _, row, position in labels}
    is_across = any((row, position + 1) in places for row, position in places)
    return {name: (row + is_across, position + (not is_across)) for name, row, position in reversed(labels)}


def summary_table(upload: Upload, sheet: Sheet) -> Table | None:
    """Reads the Summary sheet's values as a table of one row."""
    places = summary_cells(sheet)
    values = [
        sheet.rows[row][column] if row < len(sheet.rows) and column < len(sheet.rows[row]) else ""
        for row, column in places.values()
    ]
    return upload.table_on(Sheet(sheet.name, [list(places), values]), SUMMARY) if places else None
