"""Stores calculated values beside an inventory's reported ones."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from airledger_api.inventory.v1 import inventory_service_pb2 as api
from airledger_api.inventory.v1.change_pb2 import Change
from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.equations.lines import Floats
from airledger_calculation.estimates.batches import known
from airledger_core.errors import ConflictError
from airledger_core.records import schema, writes
from airledger_core.records.snapshot import Snapshot
from airledger_core.rpc.calls import Connection

T = TypeVar("T")
_TRIES = 8


def all_results(evaluation: Evaluation) -> dict[str, Floats]:
    """Returns every calculated field. They are stored together, so that they always agree."""
    return {
        "calculated_tons": evaluation.estimates.calculated_tons,
        "calculated_uncontrolled_tons": evaluation.estimates.uncontrolled_tons,
        "calculated_ozone_lb_per_day": evaluation.ozone.calculated,
    }


def _write(evaluation: Evaluation, values: Mapping[str, Floats]) -> api.Write:
    snapshot = evaluation.snapshot
    write = api.Write(
        mode=api.WRITE_MODE_UPDATE_EXISTING,
        fields=[f"emissions.{field}" for field in values],
    )
    write.fields.append("inventories.settings")
    inventory = snapshot.inventory
    write.records.inventories.add(year=inventory.year, kind=inventory.kind, settings=inventory.settings)
    for row, emission in enumerate(evaluation.emissions):
        results: dict[str, Any] = {field: known(column[row]) for field, column in values.items()}
        if any(value != (getattr(emission, f) if emission.HasField(f) else None) for f, value in results.items()):  # type: ignore[arg-type]
            key = {name: getattr(emission, name) for name in schema.kind_of(Emission).key}
            write.records.emissions.add(**key, **results)
    return write


def commit(
    connection: Connection, request: Any, operation: str, plan: Callable[[Snapshot], tuple[T, Sequence[api.Write]]]
) -> tuple[T, Change]:
    """Reads `request.inventory`, and stores the writes that `plan` gives. A change meanwhile makes it start again."""
    tries = 0
    while True:
        snapshot = Snapshot.read(connection, request.inventory)
        outcome, planned = plan(snapshot)
        for write in planned:
            write.parent, write.expected_revision = snapshot.name, snapshot.inventory.revision
        change = api.WriteRecordsRequest(
            request_id=request.request_id,
            reason=request.reason,
            validate_only=request.validate_only,
            operation=operation,
            writes=writes.in_pieces(planned),
        )
        try:
            return outcome, connection.call(change, api.WriteRecordsResponse).change
        except ConflictError:
            tries += 1
            if tries == _TRIES:
                raise


def store(
    connection: Connection,
    request: Any,
    operation: str,
    results: Callable[[Evaluation], Mapping[str, Floats]],
    settle: Callable[[Snapshot], None] = lambda _: None,
) -> tuple[Evaluation, Change]:
    """Evaluates `request.inventory` and stores `results`, by field. `settle` may first change its settings."""

    def plan(snapshot: Snapshot) -> tuple[Evaluation, list[api.Write]]:
        settle(snapshot)
        evaluation = Evaluation(snapshot)
        return evaluation, [_write(evaluation, results(evaluation))]

    return commit(connection, request, operation, plan)
