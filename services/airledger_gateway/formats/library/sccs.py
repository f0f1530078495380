"""EPA's download of source classification codes."""

from airledger_api.inventory.v1.library_pb2 import SourceClassification
from airledger_core.reference_tables import scc_of
from airledger_gateway.formats.library import common
from airledger_gateway.import_job import Import
from airledger_gateway.tables.layout import Column, Layout
from airledger_gateway.tables.upload import Upload

_LEVELS = [f"scc level {number}" for number in ("one", "two", "three", "four")]
LAYOUT = Layout(
    "SCC",
    [
        Column("code", ("scc",), required=True),
        Column("status", required=True),
        Column("last inventory year", numeric=True),
        *map(Column, (*_LEVELS, "data category", "sector", "map to", "usage notes")),
    ],
    note_unknown_columns=False,
)
_SIGNS = Layout("SCC", [*map(Column, _LEVELS)], least_headings=3)


def detect(upload: Upload) -> bool:
    return upload.has(_SIGNS)


def read(upload: Upload, job: Import) -> None:
    table = upload.table(LAYOUT)
    typed = {
        "code": common.sccs_in(table, "code"),
        "status": table.choices("status", {"Active": False, "Retired": True}, "Write Active or Retired."),
        "last inventory year": table.integers("last inventory year"),
    }
    codes = {
        index: SourceClassification(
            scc=row["code"],
            description="; ".join(row[level] for level in _LEVELS if row[level]),
            data_category=row["data category"],
            sector=row["sector"],
            retired=row["status"],
            last_inventory_year=row["last inventory year"],
            replacement_scc=scc_of(row["map to"]),
            notes=row["usage notes"],
        )
        for index, row in enumerate(common.rows_of(table, **typed))  # type: ignore[arg-type]
    }
    common.store(job, table, codes)
