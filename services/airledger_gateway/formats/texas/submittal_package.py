"""Packs a Texas submittal, and stores the frozen copy of what was sent."""

import hashlib
import io
import json
import re
import zipfile
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from importlib import metadata

from airledger_api.calculation.v1.calculation_service_pb2 import ComputeTotalsRequest, ComputeTotalsResponse
from airledger_api.gateway.v1 import package_service_pb2 as api
from airledger_api.gateway.v1.gateway_service_pb2 import ExportInventoryRequest
from airledger_api.inventory.v1 import inventory_service_pb2 as inventory_api
from airledger_api.inventory.v1.change_pb2 import Change
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.inventory.v1.site_pb2 import INVENTORY_KIND_SUBMITTAL
from airledger_api.reporting.v1.reporting_service_pb2 import RenderReportRequest, RenderReportResponse
from airledger_core import names
from airledger_core.errors import AlreadyExistsError, ConflictError, InvalidInputError
from airledger_core.records import schema, submittals, writes
from airledger_core.rpc import chunks
from airledger_core.rpc.calls import Connection
from airledger_core.rpc.chunks import File
from airledger_gateway.export_job import Export
from airledger_gateway.formats.texas import upload

_REPORTS = {"qa": {"state": "TX"}, "tx-account": {}, "tx-emissions": {}}


def _reports(job: Export, prepared: upload.Prepared) -> Iterator[File]:
    for name, options in _REPORTS.items():
        subject = prepared.checked if name == "qa" else job.subject
        request = RenderReportRequest(report=name, subject=subject, options=options)
        (file,) = chunks.files_from(job.peers.call(request, RenderReportResponse).parts)
        yield File(f"{name}.pdf", file.data)


def _manifest(job: Export, prepared: upload.Prepared, files: Sequence[File], *, without_gases: bool) -> File:
    filing = prepared.filing
    document = {
        "site": job.snapshot.site.site_id,
        "year": job.snapshot.inventory.year,
        "inventory_revision": filing.inventory_revision,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "created_with": f"airledger {metadata.version('airledger')}",
        "greenhouse_gases": not without_gases,
        "forced": filing.forced,
        "error_count": filing.error_count,
        "error_codes": list(filing.error_codes),
        "notice": upload.UNTRIED,
        "files": [
            {"name": f.name, "size_bytes": len(f.data), "sha256": hashlib.sha256(f.data).hexdigest()} for f in files
        ],
    }
    return File("manifest.json", json.dumps(document, indent=2).encode() + b"\n")


def _zipped(name: str, files: Sequence[File]) -> File:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.writestr(file.name, file.data)
    return File(name, buffer.getvalue(), "application/zip")


def _frozen(job: Export) -> Records:
    """Returns the inventory's own records as a submittal, with the tons and daily rates that were sent."""
    records = Records()
    records.CopyFrom(job.snapshot.records)
    for kind in schema.KINDS.values():
        if (kind.depth < schema.INVENTORY and kind.collection != "inventories") or kind.collection == "filings":
            records.ClearField(kind.collection)  # type: ignore[arg-type]
    records.inventories[0].kind = INVENTORY_KIND_SUBMITTAL
    totals = job.peers.call(ComputeTotalsRequest(subject=job.subject, without_doubts=True), ComputeTotalsResponse)
    submittals.add_results(records, job.evaluated.emissions, totals.rows)
    return records


def _store(
    job: Export, request: api.CreatePackageRequest, prepared: upload.Prepared, package: File, name: str
) -> Change:
    prepared.filing.packaged = True
    frozen, filed = _frozen(job), Records(filings=[prepared.filing])
    frozen.MergeFrom(filed)
    change = inventory_api.WriteRecordsRequest(
        request_id=request.request_id,
        reason=f"{request.reason} {prepared.forcing}".strip(),
        validate_only=request.validate_only,
        operation="force package tceq" if prepared.filing.forced else "package tceq",
        writes=writes.in_pieces(
            [
                inventory_api.Write(parent=name, records=frozen, expected_revision=0),
                inventory_api.Write(
                    parent=request.inventory, records=filed, expected_revision=job.snapshot.inventory.revision
                ),
            ]
        ),
        originals=package.parts(),
        allow_orphans=True,
    )
    try:
        return job.peers.call(change, inventory_api.WriteRecordsResponse).change
    except ConflictError:
        read = inventory_api.ReadRecordsRequest(parent=names.ancestor(name, 1), collections=["inventories"])
        stored = job.peers.call(read, inventory_api.ReadRecordsResponse).records.inventories
        year = job.snapshot.inventory.year
        if not any((item.year, item.kind) == (year, INVENTORY_KIND_SUBMITTAL) for item in stored):
            raise
    message = f"{year} already has a submittal. To make another, undo the change that made it; `history` lists it."
    raise AlreadyExistsError("SUBMITTAL_EXISTS", message, field="inventory")


def _on_record(peers: Connection, change: Change, package: File) -> File:
    """A repeated request gives the first change, so it must give the first package too."""
    if not change.originals or change.originals[0].sha256 == hashlib.sha256(package.data).hexdigest():
        return package
    request = inventory_api.GetOriginalRequest(change_id=change.change_id, sha256=change.originals[0].sha256)
    (first,) = chunks.files_from(peers.call(request, inventory_api.GetOriginalResponse).parts)
    return File(package.name, first.data, package.media_type)


def _encrypted(package: File, passphrase: str) -> File:
    import pyrage

    return File(f"{package.name}.age", pyrage.passphrase.encrypt(package.data, passphrase), "application/octet-stream")


def create(request: api.CreatePackageRequest, peers: Connection) -> api.CreatePackageResponse:
    site_id, year, kind = schema.parse_inventory(request.inventory)
    if kind != "active":
        raise InvalidInputError("NOT_ACTIVE", "A package is made from the active inventory.", field="inventory")
    stem = f"{re.sub(r'[^A-Za-z0-9_-]', '_', site_id)[:60]}-{year}"
    export = ExportInventoryRequest(inventory=request.inventory, file_name=f"{stem}-delta.txt", force=request.force)
    export.options["greenhouse_gases"] = "no" if request.without_greenhouse_gases else "yes"
    job = Export(export, peers, "txt")
    prepared = upload.prepare(job)
    files = [prepared.file, *_reports(job, prepared)]
    files.append(_manifest(job, prepared, files, without_gases=request.without_greenhouse_gases))
    package, submittal = _zipped(f"{stem}.zip", files), names.inventory(site_id, year, "submittal")
    change = _store(job, request, prepared, package, submittal)
    package = _on_record(peers, change, package)
    findings = job.with_doubts()
    parts = (_encrypted(package, request.passphrase) if request.passphrase else package).parts()
    return api.CreatePackageResponse(parts=parts, submittal=submittal, change=change, findings=findings)
