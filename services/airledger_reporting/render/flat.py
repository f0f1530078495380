"""A document as plain tables, for spreadsheets: numbers unrounded, and no row that is only a heading."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from airledger_reporting import document as model


class FlatTable(NamedTuple):
    name: str
    columns: list[model.Column]
    rows: list[list[model.Cell]]
    styles: list[str]


def _flatten(name: str, table: model.Table) -> FlatTable:
    """A group's name, and the mark of a total, become columns, so that rows can be sorted and summed.

    An unknown number is an empty cell, which a spreadsheet takes for zero, so a further column names those.
    """
    styles = [row.style for row in table.rows]
    headings = table.group_columns or ["Group"] * ("group" in styles)
    rows: list[list[model.Cell]] = []
    remarks: dict[str, list[str]] = {"Row": [], "Unknown": []}
    group: Sequence[model.Cell] = [""] * len(headings)
    for row in table.rows:
        if row.style == "group":
            group = row.cells[1:] if table.group_columns else row.cells[:1]
            if len(group) != len(headings):  # every later cell would stand under the wrong heading
                raise ValueError(f"A group row of {name} does not match its group_columns.")
            continue
        rows.append([*group, *row.cells])
        remarks["Row"].append("total" if row.style == "total" else "")
        cells = zip(table.columns, row.cells, strict=True)
        remarks["Unknown"].append("; ".join(c.heading for c, cell in cells if cell is None and c.is_numeric))
    used = {heading: texts for heading, texts in remarks.items() if any(texts)}
    rows = [[*row, *(texts[number] for texts in used.values())] for number, row in enumerate(rows)]
    columns = [*map(model.Column, headings), *table.columns, *map(model.Column, used)]
    return FlatTable(table.name or name, columns, rows, [style for style in styles if style != "group"])


def tables(document: model.Document) -> Iterator[FlatTable]:
    name = document.title
    for block in document.blocks:
        if isinstance(block, model.Heading):
            name = block.text
        elif isinstance(block, model.Table) and block.in_sheets:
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
            rows.append(["Warning" if block.warning else section, block.text])
        elif isinstance(block, model.Table) and not block.rows:
            rows.append([section, block.if_empty])
    rows.append(["Prepared", document.footer])
    return FlatTable(
        "About", [model.Column("Item"), model.Column("Value")], rows, ["alert" * (row[0] == "Warning") for row in rows]
    )
