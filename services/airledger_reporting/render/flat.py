"""A document as plain tables, for spreadsheets: numbers unrounded, and no row that is only a heading."""

from collections.abc import Iterator
from typing import NamedTuple

from airledger_reporting import document as model


class FlatTable(NamedTuple):
    name: str
    columns: list[model.Column]
    rows: list[list[model.Cell]]


def _flatten(name: str, table: model.Table) -> FlatTable:
    """A group's name, and the mark of a total, become columns, so that rows can be sorted and summed."""
    styles = {row.style for row in table.rows}
    columns = (
        [model.Column("Group")] * ("group" in styles) + [*table.columns] + [model.Column("Row")] * ("total" in styles)
    )
    rows: list[list[model.Cell]] = []
    group: list[model.Cell] = [""] * ("group" in styles)
    for row in table.rows:
        if row.style == "group":
            group = [row.cells[0]]
        else:
            rows.append([*group, *row.cells, *["total" if row.style == "total" else ""] * ("total" in styles)])
    return FlatTable(table.name or name, columns, rows)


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
    for block in document.blocks:
        if isinstance(block, model.Facts):
            rows += [[label, value] for label, value in block.pairs if value]
        elif isinstance(block, model.Paragraph):
            rows.append(["Note", block.text])
        elif isinstance(block, model.Table) and not block.rows:
            rows.append(["Note", block.if_empty])
    return FlatTable("About", [model.Column("Item"), model.Column("Value")], [*rows, ["Prepared", document.footer]])
