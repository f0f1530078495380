"""Copies an inventory to its year's submittal, together with its results."""

from airledger_api.calculation.v1.submittal_service_pb2 import FreezeSubmittalRequest
from airledger_api.inventory.v1 import inventory_service_pb2 as api
from airledger_api.inventory.v1.job_pb2 import JobResult
from airledger_api.inventory.v1.job_service_pb2 import CopyInventoryRequest
from airledger_calculation import write_back
from airledger_calculation.checks import doubts
from airledger_calculation.emissions import stored_results
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_core import names
from airledger_core.records import schema
from airledger_core.records.snapshot import Snapshot
from airledger_core.rpc.calls import Connection


def freeze(connection: Connection, request: FreezeSubmittalRequest) -> JobResult:
    site_id, year, kind = schema.parse_inventory(request.inventory)
    copy = CopyInventoryRequest(
        inventory=names.inventory(site_id, year, "submittal"),
        from_inventory=request.inventory,
        without_comments=request.without_comments,
    )
    evaluation = Evaluation(Snapshot.read(connection, request.inventory))
    unchanged = api.Write(parent=request.inventory, expected_revision=evaluation.snapshot.inventory.revision)
    results = stored_results.for_submittal(evaluation)
    results.parent = copy.inventory
    operation = f"copy inventory from {site_id} {year} ({kind})"
    written = write_back.send(connection, request, operation, [unchanged, results], allow_orphans=True, copies=[copy])
    return JobResult(change=written.change, findings=[*written.findings, *doubts.of_inventory(evaluation)])
