"""Keeps the reasons for accepting warnings, and puts them on the warnings when they come again."""

import hashlib
import json
from collections.abc import Iterable, Sequence

from airledger_api.calculation.v1.acknowledgement_service_pb2 import AcknowledgeFindingsRequest
from airledger_api.inventory.v1 import inventory_service_pb2 as api
from airledger_api.type.v1.finding_pb2 import SEVERITY_WARNING, Finding
from airledger_core import names
from airledger_core.errors import InvalidInputError, NotFoundError, RefusedError
from airledger_core.findings import is_error, quoted
from airledger_core.records import schema
from airledger_core.records.snapshot import Snapshot


def _within(snapshot: Snapshot, finding: Finding) -> str:
    """Returns a finding's record without its inventory, so that a submittal keeps the year's acknowledgements."""
    return finding.resource.removeprefix(snapshot.name).lstrip("/")


def _id_of(snapshot: Snapshot, finding: Finding) -> str:
    parts = (snapshot.inventory.year, finding.code, _within(snapshot, finding), finding.field, finding.message)
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:20]


def attach(snapshot: Snapshot, findings: Iterable[Finding]) -> None:
    """Gives each acknowledged warning its reason."""
    reasons = {entry.acknowledgement_id: entry.reason for entry in snapshot.records.acknowledgements}
    for finding in findings if reasons else ():
        if finding.severity == SEVERITY_WARNING:
            finding.acknowledgement = reasons.get(_id_of(snapshot, finding), "")


def _source_of(resource: str) -> str:
    kind, _, record_id = schema.parse_name(resource)
    return names.split_key(record_id)[0] if kind.key[0] == "source_id" else ""


def _matching(findings: Sequence[Finding], request: AcknowledgeFindingsRequest) -> list[Finding]:
    found = [
        finding
        for finding in findings
        if finding.code == request.code.strip().upper()
        and request.message in finding.message
        and (not request.resource or f"/{finding.resource}".endswith(f"/{request.resource}"))
        and (not request.source_id or (finding.resource and _source_of(finding.resource) == request.source_id))
    ]
    if warnings := [finding for finding in found if finding.severity == SEVERITY_WARNING]:
        return warnings
    if found:
        what = "an error: it must be fixed" if any(map(is_error, found)) else "only a note"
        raise RefusedError("NOT_A_WARNING", f"Only a warning can be acknowledged. {found[0].code} is {what}.")
    present = ", ".join(sorted({finding.code for finding in findings if finding.severity == SEVERITY_WARNING}))
    raise NotFoundError(
        "NOT_FOUND", f"No warning {quoted(request.code)} matches. The warnings are: {present or 'none'}."
    )


def plan(
    snapshot: Snapshot, findings: Sequence[Finding], request: AcknowledgeFindingsRequest
) -> tuple[list[Finding], list[api.Write]]:
    """Returns the warnings that a request matches, as they will stand, and the writes that make it so."""
    if not (request.withdraw or request.reason.strip()):
        raise InvalidInputError("MISSING_INPUT", "Give the reason for accepting the warning.", field="reason")
    warnings = _matching(findings, request)
    if request.withdraw:
        warnings = [finding for finding in warnings if finding.acknowledgement]
    write = api.Write(mode=api.WRITE_MODE_DELETE if request.withdraw else api.WRITE_MODE_PUT)
    for key, finding in {_id_of(snapshot, finding): finding for finding in warnings}.items():
        about = {"code": finding.code, "resource": _within(snapshot, finding), "message": finding.message}
        write.records.acknowledgements.add(acknowledgement_id=key, reason=request.reason.strip(), **about)
    for finding in warnings:
        finding.acknowledgement = "" if request.withdraw else request.reason.strip()
    return warnings, [write]
