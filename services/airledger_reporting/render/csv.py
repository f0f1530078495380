"""Writes a document as CSV. One table comes alone; several follow one another, each under its name.

Every row ends with the site, year and revision, so that files can be stacked and rows can be copied out.
"""

from collections.abc import Sequence

from airledger_core import spreadsheets
from airledger_reporting.document import Document
from airledger_reporting.render import flat

MEDIA_TYPE = "text/csv"


def render(document: Document) -> bytes:
    tables = [table for table in flat.tables(document) if table.rows]
    if not tables:
        return spreadsheets.write_csv([["Item", "Value"], *flat.about(document).rows])
    warning = " ".join(paragraph.text for paragraph in document.warnings)
    closing = [*document.identity, *([("Warning", warning)] if warning else [])]
    rows: list[Sequence[spreadsheets.Value]] = []
    for table in tables:
        if len(tables) > 1:
            rows += [[], [table.name]] if rows else [[table.name]]
        headings = [column.heading for column in table.columns]
        identity = {label: value for label, value in closing if label not in headings}
        rows += [[*headings, *identity], *([*row, *identity.values()] for row in table.rows)]
    return spreadsheets.write_csv(rows)
