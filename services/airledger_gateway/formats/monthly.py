"""The `monthly` table: a row for each month of a process's throughput, or of a measured emission."""

from collections import defaultdict
from functools import partial
from typing import Any

from airledger_api.inventory.v1 import site_pb2
from airledger_api.inventory.v1.inventory_service_pb2 import WRITE_MODE_PUT
from airledger_api.inventory.v1.permit_pb2 import MonthlyActivity, MonthlyEmission
from airledger_core import enums, names, units
from airledger_core.errors import InvalidInputError
from airledger_core.findings import error, quoted
from airledger_core.records import schema, writes
from airledger_core.records.snapshot import Snapshot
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


class _RowError(Exception):
    """Its arguments are a column, a message and a fix."""


def detect(upload: Upload) -> bool:
    """A workbook of emissions may have a sheet of months among its others."""
    if not upload.has(_SIGNS) or upload.has(_LINES):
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


def _inventory(job: Import, row: dict[str, Any]) -> tuple[Snapshot, int]:
    """Returns the stored inventory that a row goes to, and the row's own year."""
    site_id, own = job.site_id(row["site"]), row["month"][0] or row["year"]
    if row["year"] not in (None, own):
        raise _RowError("year", f"The month is in {own}, and the year is {row['year']}.", "Correct one of them.")
    year = job.year(own)
    if not site_id or year is None:
        raise _RowError("year" if site_id else "site", "The row needs a site and a year.", "Give them with the import.")
    if own not in (None, year, year - 1):
        raise _RowError("month", f"The inventory of {year} has no use for {own}.", "Import it into its own year.")
    kind = enums.labels(site_pb2.InventoryKind.DESCRIPTOR)[job.request.kind]
    stored = job.stored(names.inventory(site_id, year, kind), "sites", "inventories", "processes", "emissions")
    if not stored.inventories:
        fix = f"Import its emissions first; or to keep these months in the next inventory, give the year {year + 1}."
        raise _RowError("month", f"The site {quoted(site_id)} has no inventory for {year}.", fix)
    return Snapshot(stored), own or year


def _one(found: list[Any], column: str, what: str, fix: str) -> Any:
    if len(found) != 1:
        raise _RowError(column, f"The inventory has {'more than one' if found else 'no'} such {what}.", fix)
    return found[0]


def _record(job: Import, snapshot: Snapshot, year: int, row: dict[str, Any]) -> schema.AnyRecord:
    when = {"source_id": row["source"], "year": year, "month": row["month"][1]}
    if row["pollutant"] and row["tons"] is not None and row["throughput"] is None:
        match = job.catalog(snapshot.site.site_id).find(row["pollutant"])
        emissions = [
            emission
            for emission in snapshot.records.emissions
            if emission.source_id == row["source"] and match.selects(emission.pollutant_id, emission.size)
            if row["process"] in ("", emission.process_id) and row["point"] in ("", emission.point_id)
        ]
        emission = _one(emissions, "pollutant", "emission", "Check the source and pollutant; give process and point.")
        key = {name: getattr(emission, name) for name in ("process_id", "point_id", "pollutant_id", "size")}
        return MonthlyEmission(**when, **key, tons=row["tons"])
    if row["throughput"] is None or row["pollutant"] or row["tons"] is not None:
        raise _RowError("throughput", "A row needs a throughput, or else a pollutant and tons.", "Write 0 if idle.")
    own = [process for process in snapshot.records.processes if process.source_id == row["source"]]
    named = [p for p in own if row["process"] in ("", p.process_id)] or [p for p in own if p.scc == row["process"]]
    if not own:
        fix = "Check its id. To give it a process, import its emissions with an scc or process column."
        raise _RowError("source", f"The inventory has no source {quoted(row['source'])} with a process.", fix)
    process = _one(named, "process", "process", f"Give one of: {', '.join(p.process_id for p in own[:20])}.")
    unit = row["throughput_unit"] or process.activity.throughput_unit
    try:
        units.parse_annual(unit)
    except units.UnitError as failure:
        raise _RowError("throughput_unit", str(failure), failure.fix) from None
    amounts = {name: row[name] for name in ("throughput", "sulfur_pct", "ash_pct")}
    return MonthlyActivity(
        **when, **amounts, process_id=process.process_id, throughput_unit=unit, confidential=process.confidential
    )


def _columns(upload: Upload, table: Table) -> dict[str, list[Any]]:
    order = upload.options.date_order or dates.order_of(set(table.cells("month")))
    months = table.convert("month", partial(_month, order=order))
    return {"month": months, "year": table.integers("year"), **{name: table.numbers(name) for name in _NUMBERS}}


def read(upload: Upload, job: Import) -> None:
    if job.request.mode:
        raise InvalidInputError(
            "BAD_OPTION", "A monthly table takes no mode: it replaces its own months.", field="mode"
        )
    table, by_inventory = upload.table(LAYOUT), defaultdict(list)
    rows = list(rows_of(table, **_columns(upload, table)))
    refused = {index for index, _ in table.bad_cells}
    if not rows:
        job.findings.append(error("NO_ROWS", f"{table.file_name} has headings but no rows.", "Check the file."))
    for index, row in enumerate(rows if "month" in table and "source" in table else ()):
        try:
            if index not in refused:
                if row["month"] is None:
                    raise _RowError("month", "The row has no month.", "Write it as 2025-03.")
                snapshot, year = _inventory(job, row)
                record = _record(job, snapshot, year, row)
                if job.claim(snapshot.name, record, partial(table.locate, index)):
                    by_inventory[snapshot.name].append(record)
        except _RowError as failure:
            table.refuse(index, failure.args[0], "BAD_MONTH_ROW", *failure.args[1:])
    for name, records in by_inventory.items():
        job.add(name, writes.records_of(records), WRITE_MODE_PUT)


FORMAT = Format("monthly", "Each month's throughput, or measured tons, for rolling totals.", detect, read)
