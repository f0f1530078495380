"""Writes a document as CSV. One table comes alone; several follow one another, each under its name."""

from collections.abc import Sequence

from airledger_core import sheets
from airledger_reporting.document import Document
from airledger_reporting.render import flat

MEDIA_TYPE = "text/csv"


def render(document: Document) -> bytes:
    tables = [table for table in flat.tables(document) if table.rows] or [flat.about(document)]
    rows: list[Sequence[sheets.Value]] = []
    for table in tables:
        if len(tables) > 1:
            rows += [[], [table.name]] if rows else [[table.name]]
        rows += [[column.heading for column in table.columns], *table.rows]
    return sheets.write_csv(rows)
