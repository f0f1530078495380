"""The layout of our own activity sheet, and how its rows are read."""

import re
from collections.abc import Iterator
from functools import partial

from airledger_core import pollutants
from airledger_gateway.formats.activity.figures import Given, Month, Row, Wanted
from airledger_gateway.formats.activity.holders import FIGURES
from airledger_gateway.formats.library.common import rows_of
from airledger_gateway.formats.lines.plans.meanings import MONTHS
from airledger_gateway.tables import numbers
from airledger_gateway.tables.layout import Column, Layout
from airledger_gateway.tables.table import Table
from airledger_gateway.tables.upload import Upload

THIS_YEAR = "This year"
SAME = "same"
LABELS = ("Site", "Year", "Source", "Process", "Point", "Pollutant", "Description", "Figure", "Unit")
SHOWN = ("Last year", "Entered so far")
"""These are written for the reader's eye, and never read."""
LAYOUT = Layout(
    "activity",
    [
        *(Column(name, numeric=name == "Year", required=name in ("Source", "Figure")) for name in (*LABELS, *SHOWN)),
        *(Column(name, numeric=True) for name in (THIS_YEAR, *MONTHS)),
    ],
    sheet_names=("activity",),
)
_SIGNS = Layout("activity", [Column("Source"), Column("Figure"), Column(THIS_YEAR)], least_headings=3)
_SIZES = {name: size for size, name in pollutants.SIZE_NAMES.items()}
_SIZED = re.compile(rf"(.+) \(in ({'|'.join(map(re.escape, _SIZES))})\)")


def detect(upload: Upload) -> bool:
    return upload.has(_SIGNS)


def pollutant_label(pollutant_id: str, size: int) -> str:
    sizes: dict[int, str] = {size: name for name, size in _SIZES.items()}
    return f"{pollutant_id} (in {sizes[size]})" if size in sizes else pollutant_id


def _annual(table: Table, cell: str) -> tuple[float | None, float | None] | None:
    """Returns a figure with its last decimal place; or neither, for the word that confirms the stored one."""
    if cell.strip().casefold() == SAME:
        return None, None
    text = table.number_text(THIS_YEAR, cell)
    return None if text is None else (float(text), numbers.place_of(cell, text))


def rows(upload: Upload) -> Iterator[Row]:
    """Yields the rows that have been filled in."""
    table = upload.table(LAYOUT)
    if "Source" not in table or "Figure" not in table:
        return
    typed = {month: table.numbers(month) for month in MONTHS}
    figures = table.choices("Figure", {figure: figure for figure in FIGURES}, f"Use one of: {', '.join(FIGURES)}.")
    annual = table.convert(THIS_YEAR, partial(_annual, table))
    for index, row in enumerate(
        rows_of(table, **typed, **{THIS_YEAR: annual}, Year=table.integers("Year"), Figure=figures)
    ):
        months = [Month(number, row[name]) for number, name in enumerate(MONTHS, 1) if row[name] is not None]
        if row[THIS_YEAR] is None and not months:
            continue
        if not row["Figure"]:
            table.refuse(index, "Figure", "MISSING_VALUE", "The row does not say what it gives.", "Write throughput.")
            continue
        sized = _SIZED.fullmatch(row["Pollutant"])
        pollutant, size = (sized[1], _SIZES[sized[2]]) if sized else (row["Pollutant"], 0)
        place = (row["Process"], row["Point"], pollutant, size)
        wanted = Wanted(row["Source"], row["Figure"], row["Unit"], *place, is_exact=True)
        given = Given(wanted, table.locate(index, THIS_YEAR if row[THIS_YEAR] else MONTHS[months[0].number - 1]))
        given.months = months
        if row[THIS_YEAR] is not None:
            given.annual, given.precision = row[THIS_YEAR]
            given.is_same = given.annual is None
        yield Row(row["Site"], row["Year"], given)
