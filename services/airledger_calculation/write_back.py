"""How this service changes an inventory: read it, plan the writes, send them, and start again if it has moved."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

from airledger_api.inventory.v1 import inventory_service_pb2 as api
from airledger_api.inventory.v1.job_service_pb2 import CopyInventoryRequest
from airledger_core.errors import ConflictError
from airledger_core.records import writes
from airledger_core.records.snapshot import Snapshot
from airledger_core.rpc.calls import Connection

T = TypeVar("T")
Plan = Callable[[Snapshot], tuple[T, Sequence[api.Write]]]
"""Given the inventory as it stands, returns an outcome for the caller, and the writes. It may be run several times."""

_TRIES = 8


class InventoryChangeRequest(writes.Intent, Protocol):
    inventory: str


def send(
    connection: Connection,
    request: writes.Intent,
    operation: str,
    planned: Sequence[api.Write],
    *,
    allow_orphans: bool = False,
    copies: Sequence[CopyInventoryRequest] = (),
) -> api.WriteRecordsResponse:
    """Makes the writes as one change, which the history shows as `operation`."""
    change = api.WriteRecordsRequest(
        request_id=request.request_id,
        reason=request.reason,
        validate_only=request.validate_only,
        operation=operation,
        writes=writes.in_pieces(planned),
        allow_orphans=allow_orphans,
        copies=copies,
    )
    return connection.call(change, api.WriteRecordsResponse)


def commit(
    connection: Connection,
    request: InventoryChangeRequest,
    operation: str,
    plan: Plan[T],
    *,
    allow_orphans: bool = False,
) -> tuple[T, api.WriteRecordsResponse]:
    """Stores what `plan` makes of `request.inventory`. If someone changes it meanwhile, the plan is made afresh."""
    tries_left = _TRIES
    while True:
        snapshot = Snapshot.read(connection, request.inventory)
        outcome, planned = plan(snapshot)
        for write in planned:
            write.parent = snapshot.name
            write.expected_revision = snapshot.inventory.revision
        try:
            return outcome, send(connection, request, operation, planned, allow_orphans=allow_orphans)
        except ConflictError:
            tries_left -= 1
            if not tries_left:
                raise
