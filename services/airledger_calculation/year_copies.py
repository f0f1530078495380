"""Copies an inventory together with the results that the copy needs: all for a submittal, and else its echoes'."""

from airledger_api.calculation.v1.year_service_pb2 import CopyYearRequest
from airledger_api.inventory.v1 import inventory_service_pb2 as api
from airledger_api.inventory.v1.job_pb2 import JobResult
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation import write_back
from airledger_calculation.checks import doubts
from airledger_calculation.emissions import stored_results
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_core import names
from airledger_core.records import schema, yearly
from airledger_core.records.snapshot import Snapshot
from airledger_core.rpc.calls import Connection


def _results(origin: Snapshot, request: CopyYearRequest) -> tuple[list[api.Write], list[Finding]]:
    """Returns the writes into the copy, and what its maker should know."""
    site_id, year, _ = schema.parse_inventory(origin.name)
    if request.copy.without_reported:  # the copy's results are not the origin's
        return [], []
    if request.copy.inventory == names.inventory(site_id, year, "submittal"):
        evaluation = Evaluation(origin)
        return [stored_results.for_submittal(evaluation)], doubts.of_inventory(evaluation)
    if any(yearly.may_echo(emission) and not yearly.is_echo(emission) for emission in origin.records.emissions):
        return [stored_results.for_echoes(Evaluation(origin))], []
    return [], []


def copy(connection: Connection, request: CopyYearRequest) -> JobResult:
    schema.parse_inventory(request.copy.inventory)
    origin = Snapshot.read(connection, request.copy.from_inventory)
    writes, findings = _results(origin, request)
    for write in writes:
        write.parent = request.copy.inventory
    if writes:
        writes.append(api.Write(parent=origin.name, expected_revision=origin.inventory.revision))
    operation = "copy inventory from {} {} ({})".format(*schema.parse_inventory(origin.name))
    written = write_back.send(connection, request, operation, writes, allow_orphans=True, copies=[request.copy])
    return JobResult(change=written.change, findings=[*written.findings, *findings])
