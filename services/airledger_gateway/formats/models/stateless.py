"""Works out the models in some files. Nothing is stored."""

from collections.abc import Iterable, Iterator

from airledger_api.calculation.v1.calculation_service_pb2 import Subject
from airledger_api.calculation.v1.model_service_pb2 import RunModelsRequest, RunModelsResponse
from airledger_api.gateway.v1 import model_file_service_pb2 as api
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core.errors import InvalidInputError, refuse_errors
from airledger_core.findings import error, quoted, suggest
from airledger_core.records import models, schema, writes
from airledger_core.records.schema import Kind
from airledger_core.records.snapshot import Snapshot
from airledger_core.rpc import chunks
from airledger_core.rpc.calls import Connection
from airledger_gateway import receipts
from airledger_gateway.formats.models import tables, weather
from airledger_gateway.formats.models.tables import Row
from airledger_gateway.tables.layout import fold
from airledger_gateway.tables.upload import Upload

_NOTHING = "Nothing was calculated."


def kind_named(name: str) -> Kind:
    for table, kind in models.TABLES.items():
        if fold(name) in (fold(table), fold(table) + "s"):
            return kind
    message = (
        f"There is no model {quoted(name)}. {suggest(name[:60], models.TABLES)}Use one of: {', '.join(models.TABLES)}."
    )
    raise InvalidInputError("UNKNOWN_MODEL", message, field="model")


def located(findings: Iterable[Finding], rows: Iterable[Row], records: Records) -> Iterator[Finding]:
    """Yields the findings, each at the cell that it is about where a row gave its record."""
    snapshot = Snapshot(records)
    by_name = {snapshot.name_of(row.record): row for row in rows}
    for finding in findings:
        if row := by_name.get(finding.resource):
            finding.location.CopyFrom(row.locate(finding.field))
        yield finding


def _refuse_several_inventories(rows: list[Row]) -> None:
    for name in ("site", "year"):
        given = [row for row in rows if row.place[name]]
        if other := next((row for row in given if row.place[name] != given[0].place[name]), None):
            problem = error("SEVERAL_INVENTORIES", f"The table has more than one {name}.", "Import it, or divide it.")
            other.table.report(other.index, name, problem)


def run(request: api.ModelFilesRequest, peers: Connection) -> api.ModelFilesResponse:
    """Works out every row, or refuses the files with every problem in them."""
    kind = kind_named(request.model)
    findings: list[Finding] = []
    rows = []
    for file in chunks.files_from(request.parts):
        upload = Upload(file, request.read_options, findings)
        rows += tables.read(upload, kind)
        findings += receipts.unread_sheets(upload, receipts.sheets_of(upload, kind.model_table))
    tables.refuse_repeats(rows)
    _refuse_several_inventories(rows)
    refuse_errors(findings, "INVALID_FILE", _NOTHING)
    if not any(schema.kind_of(row.record) is kind for row in rows):
        raise InvalidInputError("NO_FILE", f"No {kind.model_table} table was given.", field="parts")
    records = writes.records_of(row.record for row in rows)
    records.MergeFrom(weather.from_library(peers, rows))
    if year := request.year or next((row.place["year"] for row in rows if row.place["year"]), None):
        records.inventories.add(year=year)
    asked = RunModelsRequest(subject=Subject(records=records), include_trace=request.include_trace)
    result = peers.call(asked, RunModelsResponse)
    findings += located(result.findings, rows, records)
    for finding in findings:
        finding.resource = ""
    refuse_errors(findings, "INVALID_FILE", _NOTHING)
    return api.ModelFilesResponse(rows=result.rows, findings=findings)
