"""Renders a turbine report as files."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from airledger_api.calculation.v1.turbine_pb2 import TurbineResults
from airledger_api.reporting.v1 import turbine_report_service_pb2 as api
from airledger_api.reporting.v1.reporting_service_pb2 import REPORT_FORMAT_CSV
from airledger_api.type.v1.finding_pb2 import Finding, Severity
from airledger_core import enums, findings, spreadsheets
from airledger_core.arrays import column_sets
from airledger_core.errors import InvalidInputError, LimitExceededError
from airledger_core.rpc.chunks import File
from airledger_core.turbines import hours
from airledger_reporting import copies
from airledger_reporting.document import Block, Cell, Column, Document, Heading, Internal, Paragraph, Row, Table
from airledger_reporting.render import output
from airledger_reporting.turbines import analysis, excess
from airledger_reporting.turbines.unit import Unit, units_of

MAX_LISTED_HOURS = 200_000


def _notes(found: Sequence[Finding]) -> Iterator[Block]:
    if found:
        labels = enums.labels(Severity.DESCRIPTOR)
        rows = [Row([labels.get(item.severity, ""), item.code, findings.describe(item)]) for item in found]
        table = Table([Column("Kind"), Column("Code"), Column("Message")], rows)
        yield Internal([Heading("Warnings and assumptions"), table], found)


def _left_out(results: TurbineResults) -> list[Block]:
    """Every copy names them, the agency's too."""
    return [
        Paragraph(f"Unit {hours.label(unit.oris, unit.unit)} was not analysed. {unit.cause.message}")
        for unit in results.left_out
    ]


def _subject(units: Sequence[Unit]) -> str:
    if len(units) == 1:
        return f"{units[0].title}  ·  {units[0].period}"
    days = sorted(day for unit in units for day in unit.days if day)
    return f"{len(units)} units" + (f"  ·  {days[0]} to {days[-1]}" if days else "")


def _excess_report(request: api.RenderTurbineReportRequest, units: Sequence[Unit]) -> Document:
    particulars, tested = request.options.particulars, [unit for unit in units if unit.tests]
    if unknown := sorted(particulars.keys() - excess.PARTICULARS.keys()):
        message = (
            f"The report has no particular {findings.quoted(unknown[0])}. It has: {', '.join(excess.PARTICULARS)}."
        )
        raise InvalidInputError("UNKNOWN_OPTION", message, field="particulars")
    if not tested:
        raise InvalidInputError("NO_LIMIT", "An excess emissions report needs a limit.")
    if request.options.format == REPORT_FORMAT_CSV:
        blocks = [block for unit in tested for block in excess.labelled_tables(unit, particulars)]
    else:
        blocks = [block for unit in tested for block in excess.forms(unit, particulars, unit is tested[0])]
    blocks += _left_out(request.results)
    return Document("Excess emissions and monitor performance", _subject(tested), [*blocks, *_notes(request.findings)])


def _finished(document: Document, request: api.RenderTurbineReportRequest) -> Document:
    options = request.options
    return copies.finish(document, request.findings, is_agency_copy=options.agency_copy, is_strict=options.strict)


def _response(files: Iterable[File], document: Document) -> api.RenderTurbineReportResponse:
    parts = [part for file in files for part in file.parts()]
    return api.RenderTurbineReportResponse(parts=parts, findings=document.findings)


def _csv(name: str, rows: Iterator[Sequence[Cell]], draft_mark: str) -> File:
    if draft_mark:
        heading = [*next(rows), "warning"]
        rows = chain([heading], ([*row, draft_mark] for row in rows))
    return File(f"{name}.csv", spreadsheets.write_csv(rows), "text/csv")


def render(request: api.RenderTurbineReportRequest) -> api.RenderTurbineReportResponse:
    options, units = request.options, list(units_of(request.results))
    if options.kind == api.TURBINE_REPORT_KIND_EXCESS:
        document = _finished(_excess_report(request, units), request)
        return _response([output.to_file(document, options.format, "excess-emissions")], document)
    lists_hours = options.kind != api.TURBINE_REPORT_KIND_SUMMARY
    filters = (
        enums.labels(api.ExcessFilter.DESCRIPTOR).get(options.excess, ""),
        enums.labels(api.StatusFilter.DESCRIPTOR).get(options.status, ""),
    )
    if options.format == REPORT_FORMAT_CSV:
        tables = {"hours": analysis.hourly_rows(units, filters)} if lists_hours else {}
        tables["summary"] = analysis.summary_rows(units, request.results.left_out)
        document = _finished(Document("", "", list(_notes(request.findings))), request)
        return _response((_csv(name, rows, document.draft_mark) for name, rows in tables.items()), document)
    if (
        lists_hours
        and sum(column_sets.length(hours.filtered(unit.frame, *filters)) for unit in units) > MAX_LISTED_HOURS
    ):
        message = f"A report lists {MAX_LISTED_HOURS:,} hours at most. Filter them, ask for the summary, or use CSV."
        raise LimitExceededError("TOO_MANY_HOURS", message)
    notes = list(_notes(request.findings))
    blocks: list[Block] = [analysis.overview(units), *_left_out(request.results), *notes]
    for unit in units:
        blocks += analysis.unit_blocks(unit, filters if lists_hours else None, len(units) > 1)
    document = _finished(Document("Turbine NOx analysis", _subject(units), blocks, landscape=True), request)
    return _response([output.to_file(document, options.format, "turbine-analysis")], document)
