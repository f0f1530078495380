"""The calculation backup: every emission's trace, so that a reviewer can redo it."""

from collections.abc import Iterator

from airledger_api.calculation.v1.totals_pb2 import EmissionResult
from airledger_api.type.v1.trace_pb2 import Trace
from airledger_core import traces
from airledger_core.records import models
from airledger_core.records.schema import optional
from airledger_reporting import options, sections, unconfirmed
from airledger_reporting.document import Block, Column, Heading, Paragraph, Row, Table
from airledger_reporting.listings import dimensions as by
from airledger_reporting.listings import filters, measures, monthly_steps, tabulation
from airledger_reporting.listings.lines import Line
from airledger_reporting.listings.tabulation import EVERYTHING, Listing
from airledger_reporting.redaction import WITHHELD
from airledger_reporting.report import Context, Report
from airledger_reporting.sections import category_label, entered

_POINTER_TO_FINDINGS = ": see the findings"
"""A trace says this of an unknown figure, but this report lists no findings."""


def _rows(trace: Trace) -> Iterator[Row]:
    for step in trace.steps:
        yield Row(
            [
                step.label,
                step.expression,
                optional(step, "value") if step.unit else entered(step, "value"),
                step.unit,
                step.note,
            ]
        )


def _own_steps(result: EmissionResult, first: EmissionResult) -> Iterator[Row]:
    """Leaves out the steps that a model's species shares with the first emission of its process."""
    shared = traces.shared_steps(first.trace.steps, result.trace.steps) if first is not result else 0
    if shared:
        yield Row([f"As for {first.pollutant_name}", "", "", "", "The steps that they share, above."])
    yield from _rows(Trace(steps=monthly_steps.shortened(result.trace.steps, shared)))


def _steps(line: Line, result: EmissionResult, first: EmissionResult, with_ozone: bool) -> Iterator[Row]:
    if line.is_withheld:
        yield Row(["Inputs", "", WITHHELD, "", "The throughput and the factor are confidential."])
    yield from _own_steps(result, first)
    counted = ", ".join(map(category_label, result.counted_in))
    note = f"Counts in {counted}." if counted else "Adds to no category total."
    note = f"{note} {result.group_note}".strip()
    method = measures.METHOD.value([line])
    yield Row(
        ["Annual", "", optional(result, "tons"), "tons", f"{note} Method: {method}." if method else note], "total"
    )
    yield from _rows(result.release_trace)
    for label, amount in (("Events", result.event_tons), ("SMSS", result.smss_tons)):
        if amount:
            yield Row([label, "", amount, "tons", "As entered, and kept apart from the annual figure."])
    if with_ozone:
        yield from _rows(result.ozone_trace)


def _with_note(row: Row, note: str) -> Row:
    return Row([*row.cells[:-1], note], row.style)


def _build(context: Context) -> Iterator[Block]:
    with_ozone = options.flag(context.options, "ozone")
    (found,) = filters.select(context)
    traced = {result.name: result for result in context.evaluate(include_trace=True)}
    order = [by.SOURCE, by.PROCESS, by.POLLUTANT]
    rows: list[Row] = []
    remarks = unconfirmed.Remarks()
    firsts: dict[tuple[str, str], EmissionResult] = {}
    for line in {line.result.name: line for part in tabulation.split(found, order) for line in part}.values():
        result = traced[line.result.name]
        points = ", ".join(release.point_id for release in result.releases)
        place = [by.SOURCE.title(line), by.PROCESS.title(line), points and f"Point {points}", result.pollutant_name]
        keys = [result.source_id, result.process_id, points, result.pollutant_name]
        rows.append(Row(["  ·  ".join(filter(None, place)), *keys], "group"))
        first = result
        if models.is_modelled(line.emission):
            first = firsts.setdefault((result.source_id, result.process_id), result)
        for step in _steps(line, result, first, with_ozone):
            note = unconfirmed.reworded(str(step.cells[-1])).replace(_POINTER_TO_FINDINGS, "")
            if context.is_agency_copy:
                note = remarks.take_flags(note, result.source_id) if models.is_modelled(line.emission) else note
                note = remarks.take(note, f"{result.source_id} {result.pollutant_name}".strip())
            rows.append(_with_note(step, note))
    yield sections.site_facts(context)
    yield from filters.notes(context)
    if measures.tons(found) is None:
        yield sections.UNKNOWN_NOTE
    if found:
        yield Heading("Totals by category")
        yield Listing([], [by.CATEGORY], measures.RELEASED, has_totals=False).table(context, found)
        yield Paragraph("Each total is the sum of the emissions below that count in it.", is_note=True)
    yield Heading("Calculations")
    columns = [Column("Step"), Column("Arithmetic"), Column("Result", numeric=True, digits=10), Column("Unit")]
    groups = ["Source", "Process", "Point", "Pollutant"]
    yield Table([*columns, Column("Rule or source")], rows, "", EVERYTHING.why_empty(context), groups)
    yield from remarks.section()


REPORT = Report(
    "calculation-backup",
    "Calculation backup",
    "Each emission's inputs, conversions, controls and citations, step by step.",
    _build,
    filters.OPTIONS | {"ozone": "yes adds the steps of each ozone season daily rate."},
    landscape=True,
    is_form=True,
)
