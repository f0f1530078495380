"""The calculations and factors that Pennsylvania DEP asks for beside its midstream workbook."""

import re
from collections.abc import Iterator

from airledger_api.calculation.v1 import midstream_service_pb2 as api
from airledger_api.calculation.v1 import totals_pb2
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core import findings
from airledger_core.records.schema import optional
from airledger_core.rounding import significant
from airledger_reporting import sections, unconfirmed
from airledger_reporting.document import Block, Cell, Column, Heading, Paragraph, Row, Table
from airledger_reporting.listings.dimensions import CATEGORY_ORDER
from airledger_reporting.report import Context, Report

_PLACES = 5
_LIBRARY_ID = re.compile(r", library factor [\w.-]+(?=\.( |$))")
"""Without it, the factors of one published table share one reference."""


def _totals(context: Context) -> Table:
    totals = context.totals(totals_pb2.GROUPING_CATEGORY)
    rows = [Row([sections.category_label(total.key), total.description, optional(total, "tons")]) for total in totals]
    return Table([Column("Category"), Column("Description"), Column("Annual (tons)", _PLACES)], rows)


def _by_source(context: Context) -> Table:
    tons = {(row.key, row.category): optional(row, "tons") for row in context.totals(totals_pb2.GROUPING_SOURCE)}
    categories = sorted({category for _, category in tons}, key=CATEGORY_ORDER.__getitem__)
    rows = [
        Row([source_id or "Site level", *(tons.get((source_id, category), "") for category in categories)])
        for source_id in sorted({source_id for source_id, _ in tons}, key=sections.natural)
    ]
    columns = [Column(f"{sections.category_label(category)} (tons)", _PLACES) for category in categories]
    return Table([Column("Source"), *columns], rows, key_columns=1)


def _activity(context: Context, remarks: unconfirmed.Remarks) -> Table:
    request = api.CalculateMidstreamRequest(subject=context.subject)
    rows = []
    for row in context.peers.call(request, api.CalculateMidstreamResponse).rows:
        process = context.snapshot.processes.get((row.source_id, row.process_id))
        place = f"{row.source_id}, {row.process_id}"
        rows.append(Row([f"{row.sheet}: {place}"], "group"))
        if process is not None and context.withholds(process):
            rows.append(Row(["Withheld", "", None, "", ""]))
            continue
        for step in row.trace.steps:
            basis = remarks.take(step.note, place)
            rows.append(Row([step.label, step.expression, optional(step, "value"), step.unit, basis]))
    columns = [Column("Step"), Column("Arithmetic"), Column("Value", numeric=True), Column("Unit"), Column("Basis")]
    return Table(columns, rows, if_empty="The inventory has no midstream sheets.")


def _in_order(result: totals_pb2.EmissionResult) -> tuple[object, ...]:
    """Within a process, NOx, CO, VOC and the other totals come before the species."""
    position = CATEGORY_ORDER.get(result.pollutant_id, len(CATEGORY_ORDER))
    return sections.natural(result.source_id), sections.natural(result.process_id), position


def _arithmetic(result: totals_pb2.EmissionResult) -> str:
    steps = [f"{s.expression} = {significant(s.value, 7)} {s.unit}" for s in result.trace.steps if s.expression]
    if result.basis == totals_pb2.BASIS_REPORTED:
        steps.append("Reported")
    return "\n".join(steps)


def _emissions(context: Context, remarks: unconfirmed.Remarks) -> Iterator[Block]:
    rows = []
    last_place = None
    numbers: dict[str, str] = {}
    pairs = zip(context.snapshot.records.emissions, context.evaluate(include_trace=True), strict=True)
    for emission, result in sorted(pairs, key=lambda pair: _in_order(pair[1])):
        place = ", ".join(filter(None, (result.source_id, result.process_id)))
        if place != last_place:
            rows.append(Row([place or "Site-level totals"], "group"))
            last_place = place
        citation, said = unconfirmed.split(emission.factor.citation)
        source = _LIBRARY_ID.sub("", citation)
        number = numbers.setdefault(source, str(len(numbers) + 1)) if source else ""
        remarks.add(said, f"reference {number}")
        tons = optional(result, "tons")
        factor: list[Cell] = [optional(result, "factor"), emission.factor.unit, number]
        rows.append(Row([result.pollutant_name, *factor, _arithmetic(result), tons], "alert" if tons is None else ""))
    columns = [Column("Pollutant"), Column("Factor", numeric=True), Column("Factor unit"), Column("Reference")]
    yield Heading("Emissions and factors")
    yield Table([*columns, Column("Arithmetic"), Column("Annual (tons)", _PLACES)], rows)
    yield Heading("References")
    references = [Row([number, source]) for source, number in numbers.items()]
    yield Table([Column("Reference"), Column("Source of the factor")], references)


def _findings(context: Context, remarks: unconfirmed.Remarks) -> Iterator[Finding]:
    """Yields the checks' findings, without the remarks that the report lists apart."""
    for found in context.findings("PA"):
        if found.code == "MISSING_FIELDS":
            continue
        finding = Finding()
        finding.CopyFrom(found)
        finding.message, said = unconfirmed.split(found.message)
        remarks.add([remark for remark in said if remark not in remarks], findings.place(found))
        yield finding


def _build(context: Context) -> Iterator[Block]:
    remarks = unconfirmed.Remarks()
    activity = _activity(context, remarks)
    emissions = list(_emissions(context, remarks))
    found = list(_findings(context, remarks))
    yield sections.site_facts(context)
    yield from sections.unknown_tons(context)
    yield Heading("Totals")
    yield _totals(context)
    yield Paragraph("VOC includes its species, so never add them to it. A dash is unknown.", is_note=True)
    yield Heading("Totals by source")
    yield _by_source(context)
    yield sections.findings_section(found, "Assumptions and findings")
    yield from remarks.section()
    yield Heading("Activity")
    yield activity
    yield from emissions


REPORT = Report(
    name="pa-calculations",
    title="Midstream emissions calculations and factors",
    description="The second workbook that Pennsylvania DEP asks for: each row's arithmetic, factors and assumptions.",
    build=_build,
    landscape=True,
    is_form=True,
    state="PA",
)
