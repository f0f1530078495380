"""Estimates a file, or says how it would be read. Nothing is stored."""

import math
from collections import defaultdict
from collections.abc import Iterator

from airledger_api.calculation.v1 import calculation_service_pb2 as calculation
from airledger_api.gateway.v1 import gateway_service_pb2 as api
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core import pollutants
from airledger_core.errors import refuse_errors
from airledger_core.records import schema
from airledger_core.records.frames import Frame, Memo, mapped
from airledger_core.rpc.calls import Connection
from airledger_gateway.formats.lines import emissions, estimates, reading
from airledger_gateway.formats.lines.accounts import doubts, mapping_text
from airledger_gateway.formats.lines.rows.entries import TONS, Entries
from airledger_gateway.tables.upload import Upload


def _findings(upload: Upload, entries: Entries) -> list[Finding]:
    emissions.note_pollutants(entries, pollutants.standard())
    doubts.of_repeated_rows(entries)
    order = {sheet.name: number for number, sheet in enumerate(upload.worksheets)}
    found = reading.distinct([*upload.findings, *entries.findings])
    return sorted(found, key=lambda finding: (order.get(finding.location.sheet, -1), finding.location.row))


def _numbered(labels: list[str]) -> list[str | None]:
    """Puts a number in place of each label, since a file that is only estimated may have any text for an id."""
    numbers: Memo = Memo(lambda label: str(len(numbers)) if label else None)
    return [numbers[label] for label in labels]


def _totals(entries: Entries, peers: Connection) -> calculation.ComputeTotalsResponse:
    """Has the entries totalled as an inventory would be. Those with one key are first added together."""
    identities = emissions.identities(entries, pollutants.standard())
    processes = [
        process or scc for process, scc in zip(entries.columns["process"], entries.columns["scc"], strict=True)
    ]
    places = map(_numbered, (entries.columns["source"], processes, entries.columns["point"]))
    sums: dict[tuple[str | None, ...], float] = defaultdict(float)
    conventions = {}
    keys = zip(*places, identities["pollutant_id"], identities["size"], strict=True)
    for key, convention, tons in zip(keys, identities["convention"], entries.column(TONS), strict=True):
        sums[key] += math.nan if tons is None else tons
        conventions[key] = convention
    kind = schema.KINDS["emissions"]
    columns = dict(zip(kind.key, map(list, zip(*sums, strict=True)), strict=True))
    columns["pollutant_id"] = mapped(lambda name: name if name and name.isprintable() else "?", columns["pollutant_id"])
    columns["convention"] = list(conventions.values())
    columns["reported_tons"] = [None if math.isnan(tons) else tons for tons in sums.values()]
    records = Records.FromString(Frame(kind, len(sums), dict(columns)).as_records())
    request = calculation.ComputeTotalsRequest(subject=calculation.Subject(records=records), without_doubts=True)
    return peers.call(request, calculation.ComputeTotalsResponse)


def _add_totals(response: api.EstimateFileResponse, entries: Entries, peers: Connection) -> None:
    inventories = defaultdict(list)
    for entry, key in enumerate(zip(entries.columns["site"], entries.column("year"), strict=True)):
        inventories[key].append(entry)
    for (site, year), own in inventories.items():
        rows = _totals(entries if len(own) == len(entries) else entries.only(own), peers).rows
        response.totals.add(site=site, year=year, rows=rows)


def _rows(entries: Entries) -> Iterator[int]:
    """In a table that lies on its side, an entry's row is that of its tons or its factor."""
    for entry, view in enumerate(entries.views):
        if view.reader.sheet.is_turned:
            yield entries.locate(entry, "tons").row or entries.locate(entry, "factor").row
        else:
            yield view.reader.row_numbers[entries.indexes[entry]]


def estimate_file(upload: Upload, peers: Connection, request: api.EstimateFileRequest) -> api.EstimateFileResponse:
    """Estimates every row, or refuses the file with every problem in it."""
    read = reading.read(upload, peers, request.year)
    entries = read.entries
    findings = _findings(upload, entries)
    refuse_errors(findings, "INVALID_FILE", "Nothing was estimated.")
    response = api.EstimateFileResponse(findings=findings, sheets=read.sheets)
    catalog = pollutants.standard()
    fields = {
        "row": _rows(entries),
        "sheet": (view.reader.sheet.name for view in entries.views),
        "pollutant": mapped(lambda name: catalog.find(name).pollutant.pollutant_id, entries.columns["pollutant"]),
        **{name: entries.column(name) for name in ("source", "point", "year")},
        **{name: entries.column(column) for name, column in estimates.RESULTS.items()},
        **({"trace": estimates.traces(entries, peers)} if request.include_trace else {}),
    }
    for values in zip(*fields.values(), strict=True):
        response.lines.add(**dict(zip(fields, values, strict=True)))
    _add_totals(response, entries, peers)
    return response


def inspect_file(upload: Upload, peers: Connection, year: int) -> api.InspectFileResponse:
    """Says how a file would be read. One that cannot be read is not refused, unless it is a log of throughputs."""
    try:
        read = reading.read(upload, peers, year)
        sheets, findings = read.sheets, _findings(upload, read.entries)
    except reading.NoTableError as failure:
        if failure.has_logs:
            raise
        sheets, findings = failure.sheets, failure.findings
    return api.InspectFileResponse(
        sheets=sheets, findings=findings, mapping=mapping_text.written(sheets), format="lines"
    )
