"""The calculations and factors that Pennsylvania DEP asks for beside its midstream workbook."""

from collections.abc import Iterator

from airledger_api.calculation.v1 import midstream_service_pb2 as api
from airledger_api.calculation.v1 import totals_pb2
from airledger_core.records.schema import optional
from airledger_core.rounding import significant
from airledger_reporting import sections
from airledger_reporting.document import Block, Cell, Column, Heading, Paragraph, Row, Table
from airledger_reporting.report import Context, Report

_PLACES = 5


def _activity(context: Context) -> Table:
    request, rows = api.CalculateMidstreamRequest(subject=context.subject), []
    for row in context.peers.call(request, api.CalculateMidstreamResponse).rows:
        process = context.snapshot.processes.get((row.source_id, row.process_id))
        rows.append(Row([f"{row.sheet}: {row.source_id}, {row.process_id}"], "group"))
        if process is not None and context.withholds(process):
            rows.append(Row(["Withheld", "", None, "", ""]))
        else:
            rows += [Row([s.label, s.expression, optional(s, "value"), s.unit, s.note]) for s in row.trace.steps]
    columns = [Column("Step"), Column("Arithmetic"), Column("Value", numeric=True), Column("Unit"), Column("Basis")]
    return Table(columns, rows, if_empty="The inventory has no midstream sheets.")


def _emissions(context: Context) -> Iterator[Block]:
    rows, place, citations = [], None, dict[str, int]()
    for emission, result in zip(context.snapshot.records.emissions, context.evaluate(include_trace=True), strict=True):
        if place != (place := (result.source_id, result.process_id)):
            rows.append(Row([", ".join(filter(None, place)) or "Site-level totals"], "group"))
        steps = [f"{s.expression} = {significant(s.value, 7)} {s.unit}" for s in result.trace.steps if s.expression]
        if result.basis == totals_pb2.BASIS_REPORTED:
            steps.append("Reported")
        citation, tons = emission.factor.citation, optional(result, "tons")
        number = str(citations.setdefault(citation, len(citations) + 1)) if citation else ""
        factor = optional(result, "factor")
        cells: list[Cell] = [result.pollutant_name, factor, emission.factor.unit, number, "\n".join(steps), tons]
        rows.append(Row(cells, "alert" if tons is None else ""))
    columns = [Column("Pollutant"), Column("Factor", numeric=True), Column("Factor unit"), Column("Reference")]
    yield Heading("Emissions and factors")
    yield Table([*columns, Column("Arithmetic"), Column("Annual (tons)", _PLACES)], rows)
    yield Heading("References")
    yield Table([Column("Reference"), Column("Source of the factor")], [Row([str(n), c]) for c, n in citations.items()])


def _build(context: Context) -> Iterator[Block]:
    yield sections.site_facts(context)
    yield Heading("Totals")
    totals = context.totals(totals_pb2.GROUPING_CATEGORY)
    yield Table(
        [Column("Category"), Column("Description"), Column("Annual (tons)", _PLACES)],
        [Row([sections.category_label(total.key), total.description, optional(total, "tons")]) for total in totals],
    )
    yield Paragraph("VOC includes its species, so never add them to it. A dash is unknown.", is_note=True)
    yield Heading("Activity")
    yield _activity(context)
    yield from _emissions(context)
    yield Heading("Assumptions and findings")
    yield from sections.findings_table([found for found in context.findings("PA") if found.code != "MISSING_FIELDS"])


REPORT = Report(
    name="pa-calculations",
    title="Midstream emissions calculations and factors",
    description="The second workbook that Pennsylvania DEP asks for: each row's arithmetic, factors and assumptions.",
    build=_build,
    landscape=True,
)
