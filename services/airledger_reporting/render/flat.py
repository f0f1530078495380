"""A document as plain tables, for spreadsheets: numbers unrounded, and no row that is only a heading."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from airledger_reporting import document as model

UNKNOWN = "unknown"
"""A spreadsheet would take an empty cell for zero."""


class FlatTable(NamedTuple):
    name: str
    columns: list[model.Column]
    rows: list[list[model.Cell]]
    styles: list[str]


def _flatten(name: str, table: model.Table) -> FlatTable:
    """A group's name, and the mark of a total, become columns, so that rows can be sorted and summed."""
    styles = [row.style for row in table.rows]
    headings = table.group_columns or ["Group"] * ("group" in styles)
    has_totals = "total" in styles
    columns = [*map(model.Column, headings), *table.columns, *[model.Column("Row")] * has_totals]
    rows: list[list[model.Cell]] = []
    group: Sequence[model.Cell] = [""] * len(headings)
    for row in table.rows:
        if row.style == "group":
            group = row.cells[1:] if table.group_columns else row.cells[:1]
        else:
            cells = [
                UNKNOWN if cell is None and c.is_numeric else cell
                for cell, c in zip(row.cells, table.columns, strict=True)
            ]
            rows.append([*group, *cells, *["total" if row.style == "total" else ""] * has_totals])
    return FlatTable(table.name or name, columns, rows, [style for style in styles if style != "group"])


def tables(document: model.Document) -> Iterator[FlatTable]:
    name = document.title
    for block in document.blocks:
        if isinstance(block, model.Heading):
            name = block.text
        elif isinstance(block, model.Table):
            yield _flatten(name, block)


def about(document: model.Document) -> FlatTable:
    """Returns everything that is not in a table."""
    rows: list[list[model.Cell]] = [["Report", document.title], ["Subject", document.subject]]
    rows += [[label, str(value)] for label, value in document.identity if value is not None]
    section = "Note"
    for block in document.blocks:
        if isinstance(block, model.Facts):
            rows += [[label, value] for label, value in block.pairs if value and [label, value] not in rows]
        elif isinstance(block, model.Heading):
            section = block.text
        elif isinstance(block, model.Paragraph):
            rows.append([section, block.text])
        elif isinstance(block, model.Table) and not block.rows:
            rows.append([section, block.if_empty])
    rows.append(["Prepared", document.footer])
    return FlatTable("About", [model.Column("Item"), model.Column("Value")], rows, [""] * len(rows))
