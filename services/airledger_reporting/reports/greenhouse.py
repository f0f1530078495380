"""Greenhouse gases and their CO2 equivalent, as the calculation service gives them."""

from collections.abc import Iterator

from airledger_api.calculation.v1 import greenhouse_gas_service_pb2 as api
from airledger_core.records.schema import optional
from airledger_reporting import redaction, sections
from airledger_reporting.document import Block, Cell, Column, Heading, Paragraph, Row, Table
from airledger_reporting.report import Context, Report
from airledger_reporting.sections import TONS_PLACES, natural

_COLUMNS = [
    Column("Gas"),
    Column("Annual (tons)", TONS_PLACES),
    Column("Annual (metric tons)", TONS_PLACES),
    Column("Warming potential", numeric=True),
    Column("CO2e (tons)", 2),
    Column("CO2e (metric tons)", 2),
]
_TIER1 = {
    "co2_metric_tons": "CO2",
    "biogenic_co2_metric_tons": "Biogenic CO2",
    "ch4_metric_tons": "CH4",
    "n2o_metric_tons": "N2O",
    "co2e_metric_tons": "CO2e",
}


def _row(row: api.Co2eRow) -> Row:
    amounts = [optional(row, field) for field in ("tons", "metric_tons")]
    if row.biogenic:
        return Row(["Biogenic CO2 (not in the total)", *amounts, "", "", ""])
    converted = [optional(row, field) for field in ("warming_potential", "co2e_tons", "co2e_metric_tons")]
    return Row([row.pollutant_name, *amounts, *converted], "alert" if None in converted else "")


def _tier1(context: Context) -> Iterator[Block]:
    def amounts(of: api.Tier1Amounts) -> list[Cell]:
        return [optional(of, field) for field in _TIER1]

    result, safe = context.ask_twice(lambda subject: api.ComputeTier1Request(subject=subject), api.ComputeTier1Response)
    rows = [Row([line.source_id, line.fuel, *amounts(line.amounts)]) for line in result.lines]
    columns = [Column("Source"), Column("Fuel"), *(Column(f"{gas} (metric tons)", 3) for gas in _TIER1.values())]
    yield Heading("From fuel, by Tier 1")
    yield Paragraph(
        "Worked out from the fuel records by 40 CFR 98.33. Do not add these to the emissions above, which include them "
        "once they have been stored as emissions.",
        is_note=True,
    )
    yield Table(columns, [*rows, Row(["Total", "", *amounts(result.total)], "total")])
    yield from sections.remarks(redaction.public_findings(result.findings, safe.findings), "Findings on fuel")


def _build(context: Context) -> Iterator[Block]:
    result, safe = context.ask_twice(lambda subject: api.ComputeCo2eRequest(subject=subject), api.ComputeCo2eResponse)
    if not result.gases:
        yield Paragraph("The inventory has no greenhouse gas emissions.")
    else:
        total = ["CO2e total", "", "", "", optional(result, "co2e_tons"), optional(result, "co2e_metric_tons")]
        yield Heading("Site totals")
        yield Table(_COLUMNS, [*map(_row, result.gases), Row(total, "total")])
        cited = f" Warming potentials for {result.potentials_year}: {result.citation}" if result.citation else ""
        yield Paragraph(f"A ton is 2,000 lb, and a metric ton 1,000 kg. A dash is unknown.{cited}", is_note=True)
        rows, source_id = [], None
        for row in sorted(result.sources, key=lambda row: natural(row.source_id)):
            if row.source_id != source_id:
                source_id, source = row.source_id, context.snapshot.sources.get(row.source_id)
                name = source.description if source else ""
                rows.append(Row([": ".join(filter(None, (source_id, name))) or "Site level", source_id, name], "group"))
            rows.append(_row(row))
        yield Heading("By source")
        yield Table(_COLUMNS, rows, group_columns=["Source", "Source name"])
        yield from sections.remarks(redaction.public_findings(result.findings, safe.findings))
    if context.snapshot.records.fuel_uses:
        yield from _tier1(context)


REPORT = Report(
    "greenhouse-gases",
    "Greenhouse gas emissions",
    "Each gas and its CO2 equivalent, for the site and by source.",
    _build,
    is_form=True,
)
