"""Writes a document as a workbook, with a sheet for each table."""

import re
from collections.abc import Iterator
from typing import Any

from openpyxl import Workbook

from airledger_core import sheets
from airledger_reporting.document import Document
from airledger_reporting.render import flat

MEDIA_TYPE = sheets.XLSX_TYPE


def _titles(names: list[str]) -> Iterator[str]:
    """Yields distinct names that Excel accepts for sheets."""
    taken = {"history"}
    for name in names:
        title = stem = re.sub(r"[\\/*?:\[\]'\x00-\x1f]", " ", name).strip()[:31].strip() or "Table"
        while title.casefold() in taken:
            title = f"{stem[:25]} {len(taken)}"
            stem = title
        taken.add(title.casefold())
        yield title


def render(document: Document) -> bytes:
    book: Any = Workbook(write_only=True)
    tables = [*flat.tables(document), flat.about(document)]
    for title, table in zip(_titles([table.name for table in tables]), tables, strict=True):
        sheets.add_sheet(book, title, [column.heading for column in table.columns], table.rows)
    return sheets.workbook_bytes(book)
