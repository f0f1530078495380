"""The lines of TCEQ's file, gathered by record: the text level, which knows nothing of what they mean."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from airledger_api.type.v1.finding_pb2 import Location
from airledger_core.findings import error
from airledger_gateway.formats.texas import layout as layouts
from airledger_gateway.formats.texas.layout import COLUMNS, Layout, fold
from airledger_gateway.tables import text as texts
from airledger_gateway.tables.upload import Upload

_BREAK = re.compile(r"\r\n|[\r\n]")
_UNPRINTABLE = re.compile(r"\r\n|[\x00-\x1f\x7f\x85\u2028\u2029]")


class Value(NamedTuple):
    """One line's attribute, value and unit."""

    name: str
    text: str
    unit: str = ""


@dataclass
class Entry:
    """One record of the file. `rows` has the line number of each value that was read."""

    table: str
    key: str
    crud: str = ""
    values: list[Value] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)


def plain(text: str) -> str:
    """Makes text fit a field: a pipe becomes a slash, and a line break or tab a space."""
    return _UNPRINTABLE.sub(" ", text.replace("|", "/"))


def detect(upload: Upload) -> bool:
    """Looks for a line of five fields or more that names the site's table, or begins with a letter and any table."""
    if upload.is_workbook:
        return False
    tables = layouts.built_in().by_name.keys()
    lines = ([fold(cell) for cell in line.split("|")] for line in _BREAK.split(upload.text[:20_000]))
    return any(
        "ACCOUNT-SITE" in cells or (len(cells[0]) == 1 and cells[0].isalpha() and cells[1] in tables)
        for cells in lines
        if len(cells) >= 5
    )


def _cells(upload: Upload, layout: Layout) -> Iterator[tuple[int, dict[str, str]]]:
    lines = enumerate(_BREAK.split(upload.text.rstrip("\x1a")), 1)
    rows = [(number, line.split("|")) for number, line in lines if line.replace("|", "").strip()]
    # A writer may drop an empty unit from every line. One short line at the end is a file cut off.
    may_be_short = layout.columns[-1] == "unit" and any(len(cells) == len(COLUMNS) - 1 for _, cells in rows[:-1])
    for number, cells in rows:
        named = dict.fromkeys(COLUMNS, "") | dict(zip(layout.columns, cells, strict=False))
        at = Location(file=upload.file.name, row=number)
        if len(cells) < len(COLUMNS) - may_be_short or "".join(cells[len(COLUMNS) :]).strip():
            message = f"The line has {len(cells)} fields, where the layout has {len(COLUMNS)}."
            fix = "Look for a pipe or a line break in a value, or download the file again."
            upload.findings.append(error("BAD_LINE", message, fix, location=at))
        elif not (named["table"].strip() and named["attribute"].strip()):
            upload.findings.append(
                error("BAD_LINE", "The line has no table or no attribute.", "Give both.", location=at)
            )
        elif not fold(named["crud"]).startswith("CRUD"):
            yield number, named


def parse(upload: Upload, layout: Layout) -> list[Entry]:
    """Returns the file's records, in the order of their first lines."""
    if upload.is_workbook:
        raise texts.unreadable(upload.file, "The file is a workbook or a ZIP file.", "Give the text file itself.")
    entries: dict[tuple[str, str], Entry] = {}
    for number, cells in _cells(upload, layout):
        known, key = layout.by_name.get(fold(cells["table"])), cells["key"]
        table = known.name if known else cells["table"].strip()
        identity = key.rstrip() if known and len(known.key) > 1 else key.strip()
        entry = entries.setdefault((table, identity), Entry(table, identity if known else key, fold(cells["crud"])))
        entry.values.append(Value(*(cells[name].strip() for name in ("attribute", "value", "unit"))))
        entry.rows.append(number)
    return list(entries.values())


def as_bytes(entries: Iterable[Entry], layout: Layout) -> bytes:
    lines = []
    for entry in entries:
        for value in entry.values:
            cells = dict(zip(COLUMNS, (entry.crud, entry.table, entry.key, *value), strict=True))
            lines.append("|".join(plain(cells[name]) for name in layout.columns) + "\r\n")
    return "".join(lines).encode()
