"""A table of the user's own emission factors."""

import re
from functools import partial

from airledger_api.inventory.v1.emission_pb2 import FACTOR_STATUS_CONTROLLED, FACTOR_STATUS_UNCONTROLLED
from airledger_api.inventory.v1.library_pb2 import LibraryFactor
from airledger_core import units
from airledger_core.reference_tables import scc_of
from airledger_gateway.formats.library import common
from airledger_gateway.formats.lines.rows import figures
from airledger_gateway.import_job import Import
from airledger_gateway.tables.layout import Column, Layout
from airledger_gateway.tables.upload import Upload

_TEXTS = ("description", "material", "control", "condition", "rating", "table", "edition", "notes")
LAYOUT = Layout(
    "factors",
    [
        Column("factor_id", required=True),
        Column("pollutant", required=True),
        Column("factor", ("value", "formula"), numeric=True, required=True),
        Column("factor_unit", ("unit",), required=True),
        Column("factor_status", ("status",)),
        Column("scc", ("sccs",)),
        Column("citation", ("factor_citation",)),
        *map(Column, _TEXTS),
    ],
)
_SIGNS = Layout("factors", [Column("factor_id"), Column("pollutant")])
_OTHER_TABLES = Layout("lines", [*map(Column, ("source", "throughput", "tons", "measure"))], least_headings=1)
_STATUSES = {
    **dict.fromkeys(("C", "controlled"), FACTOR_STATUS_CONTROLLED),
    **dict.fromkeys(("U", "uncontrolled"), FACTOR_STATUS_UNCONTROLLED),
}


def detect(upload: Upload) -> bool:
    return upload.has(_SIGNS) and not upload.has(_OTHER_TABLES)


def read(upload: Upload, job: Import) -> None:
    table, catalog, factors = upload.table(LAYOUT), common.catalog_of(job), {}
    statuses = table.choices("factor_status", _STATUSES, "Write C for net of control, or U.")
    values = table.convert("factor", partial(figures.factor_of, table))
    unread = {index for index, _ in table.bad_cells}
    for index, row in enumerate(common.rows_of(table, factor=values, factor_status=statuses)):
        formula = row["factor"] if isinstance(row["factor"], str) else ""
        if row["factor"] is None and index not in unread and "factor" in table:
            table.refuse(index, "factor", "MISSING_INPUT", "The row has no factor.", "Give a number or a formula.")
        if not row["pollutant"]:
            table.refuse(index, "pollutant", "MISSING_INPUT", "The factor has no pollutant.", "Give one.")
        elif problem := catalog.problem(row["pollutant"]):
            table.report(index, "pollutant", problem)
        try:
            units.parse_ratio(row["factor_unit"])
        except units.UnitError as failure:
            table.refuse(index, "factor_unit", "BAD_UNITS", str(failure), failure.fix)
        factors[index] = LibraryFactor(
            factor_id=row["factor_id"],
            sccs=[scc_of(code) for code in re.split(r"[;,|\s]+", row["scc"]) if code],
            pollutant_id=row["pollutant"],
            value=None if formula else row["factor"],
            formula=formula,
            unit=row["factor_unit"],
            status=row["factor_status"],
            citation=row["citation"],
            **{name: row[name] for name in _TEXTS},
        )
    common.store(job, table, factors)
