"""Materials, their factors, and the throughputs of processes."""

from collections.abc import Iterator

from airledger_reporting import options, sections
from airledger_reporting.document import Block, Column, Heading, Row, Table
from airledger_reporting.report import Context, Report
from airledger_reporting.sections import natural, secret


def _build(context: Context) -> Iterator[Block]:
    records = context.snapshot.records
    wanted = options.several(context.options, "source", context.snapshot.sources)

    def table(columns: list[Column], rows: list[Row], if_empty: str) -> Table:
        kept = [row for row in rows if not wanted or row.cells[0] in wanted]
        return Table(columns, sorted(kept, key=lambda row: natural(str(row.cells[0]))), if_empty=if_empty)

    yield Heading("Materials")
    yield table(
        [
            *map(Column, ("Source", "Activity", "Material", "From", "To")),
            Column("Quantity", numeric=True, digits=10),
            Column("Unit"),
        ],
        [
            Row(
                [
                    m.source_id,
                    m.activity_id,
                    m.material_id,
                    m.start_date,
                    m.end_date,
                    secret(context, m, "quantity"),
                    m.unit,
                ]
            )
            for m in records.materials
        ],
        "No materials are on record.",
    )
    yield Heading("Material factors")
    headings = ("Source", "Activity", "Material", "From", "Pollutant class")
    yield table(
        [*map(Column, headings), Column("Factor", numeric=True), Column("Unit"), Column("Rating")],
        [
            Row(
                [
                    *(f.source_id, f.activity_id, f.material_id, f.start_date, f.pollutant_class),
                    secret(context, f, "quantity"),
                    "/".join(filter(None, (f.numerator_unit, f.denominator_unit))),
                    f.rating,
                ]
            )
            for f in records.material_factors
        ],
        "No material factors are on record.",
    )
    yield Heading("Throughputs")
    yield sections.throughputs(context, wanted or None)


REPORT = Report(
    "materials",
    "Materials and throughputs",
    "Materials used, their factors, and each process's throughput.",
    _build,
    {"source": "Only these sources."},
)
