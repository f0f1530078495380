"""Runs the source models that an import would leave, so that an impossible input is refused before it is stored."""

from collections.abc import Container, Iterator

from airledger_api.calculation.v1.calculation_service_pb2 import Subject
from airledger_api.calculation.v1.model_service_pb2 import RunModelsRequest, RunModelsResponse
from airledger_api.inventory.v1.change_pb2 import Change
from airledger_api.type.v1.finding_pb2 import SEVERITY_WARNING, Finding
from airledger_core.findings import is_error
from airledger_core.records import models
from airledger_core.rpc.calls import Connection
from airledger_gateway import receipts


def findings(peers: Connection, inventory: str, trial: Change, imported: Container[str]) -> Iterator[Finding]:
    """Yields what the models say after a dry run's changes. A missing input may come later, and is only a warning.

    Errors are given only for the records that were `imported`.
    """
    records = receipts.as_it_would_be(peers, inventory, trial)
    for finding in peers.call(RunModelsRequest(subject=Subject(records=records)), RunModelsResponse).findings:
        if is_error(finding) and not (finding.code == models.REFUSED and finding.resource in imported):
            finding.severity = SEVERITY_WARNING
            finding.message += " Its emissions are unknown."
        yield finding
