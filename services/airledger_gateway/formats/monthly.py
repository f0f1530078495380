"""The `monthly` table: a row for each month of a process's throughput, or of a measured emission."""

from functools import partial
from typing import Any

from airledger_api.type.v1.finding_pb2 import Location
from airledger_core import units
from airledger_core.findings import error
from airledger_gateway.formats.activity import holders, targets
from airledger_gateway.formats.activity.figures import Given, Month, Row, Wanted
from airledger_gateway.formats.library.common import rows_of
from airledger_gateway.formats.lines.plans import survey
from airledger_gateway.formats.lines.plans.mapping import FileMap
from airledger_gateway.formats.registry import Format
from airledger_gateway.import_job import Import
from airledger_gateway.tables import dates
from airledger_gateway.tables.layout import Column, Layout, fold
from airledger_gateway.tables.table import Table
from airledger_gateway.tables.upload import Upload

_NUMBERS = ("throughput", "sulfur_pct", "ash_pct", "tons")
LAYOUT = Layout(
    "monthly",
    [
        Column("site"),
        Column("year", numeric=True),
        Column("month", required=True),
        Column("source", required=True),
        Column("process", ("scc",)),
        Column("throughput_unit", ("unit",)),
        Column("point"),
        Column("pollutant"),
        *(
            Column(name, numeric=True, percent=name.endswith("pct"), adds_up=not name.endswith("pct"))
            for name in _NUMBERS
        ),
    ],
)
_SIGNS = Layout("monthly", [Column("month"), Column("source")])
_LINES = Layout("lines", [Column("factor"), Column("factor_unit")], least_headings=1)
_LANDINGS = Layout("landing", [Column("heel"), Column("deck_height_ft")], least_headings=1)


class _RowError(Exception):
    """Its arguments are a column, a message and a fix."""


def detect(upload: Upload) -> bool:
    """A workbook of emissions may have a sheet of months among its others."""
    if not upload.has(_SIGNS) or upload.has(_LINES) or upload.has(_LANDINGS):
        return False
    plans = [plan for sheet in survey.survey(upload, FileMap(""), 0) for plan in sheet.plans]
    emissions = [plan for plan in plans if plan.use is survey.Use.EMISSIONS]
    return not any(plan.having("factor") or "month" not in (fold(c.label) for c in plan.columns) for plan in emissions)


def _month(cell: str, order: str) -> tuple[int | None, int]:
    """Reads a month, or a date in it, into the year, if it has one, and the month."""
    if month := dates.parse_month(cell):
        return month
    day = dates.parse(cell, order)
    return day.year, day.month


def _row(job: Import, row: dict[str, Any], location: Location) -> Row:
    if row["month"] is None:
        raise _RowError("month", "The row has no month.", "Write it as 2025-03.")
    own_year = row["month"][0] or row["year"]
    if row["year"] not in (None, own_year):
        raise _RowError("year", f"The month is in {own_year}, and the year is {row['year']}.", "Correct one of them.")
    year = job.year(own_year)
    if year and own_year not in (None, year, year - 1):
        raise _RowError("month", f"The inventory of {year} has no use for {own_year}.", "Import it into its own year.")
    place = (row["process"], row["point"], row["pollutant"])
    if row["pollutant"] and row["tons"] is not None and row["throughput"] is None:
        wanted = Wanted(row["source"], holders.TONS, "ton", *place)
    elif row["throughput"] is not None and not row["pollutant"] and row["tons"] is None:
        wanted = Wanted(row["source"], holders.THROUGHPUT, row["throughput_unit"], *place)
    else:
        raise _RowError("throughput", "A row needs a throughput, or else a pollutant and tons.", "Write 0 if idle.")
    try:
        units.parse_annual(wanted.unit or "ton")
    except units.UnitError as failure:
        raise _RowError("throughput_unit", str(failure), failure.fix) from None
    amount: Any = row["throughput"] if row["tons"] is None else row["tons"]
    month = Month(row["month"][1], amount, own_year or 0, row["sulfur_pct"], row["ash_pct"])
    return Row(row["site"], own_year, Given(wanted, location, months=[month], implies_unit=True))


def _columns(upload: Upload, table: Table) -> dict[str, list[Any]]:
    order = upload.options.date_order or dates.order_of(set(table.cells("month")))
    months = table.convert("month", partial(_month, order=order))
    return {"month": months, "year": table.integers("year"), **{name: table.numbers(name) for name in _NUMBERS}}


def read(upload: Upload, job: Import) -> None:
    table = upload.table(LAYOUT)
    cells = list(rows_of(table, **_columns(upload, table)))
    refused = {index for index, _ in table.bad_cells}
    if not cells:
        job.findings.append(error("NO_ROWS", f"{table.file_name} has headings but no rows.", "Check the file."))
    rows = []
    for index, row in enumerate(cells if "month" in table and "source" in table else ()):
        try:
            if index not in refused:
                rows.append(_row(job, row, table.locate(index)))
        except _RowError as failure:
            table.refuse(index, failure.args[0], "BAD_MONTH_ROW", *failure.args[1:])
    targets.apply(job, rows)


FORMAT = Format("monthly", "Each month's throughput, or measured tons, with a row for each month.", detect, read)
