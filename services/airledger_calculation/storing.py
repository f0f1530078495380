"""Stores calculated values beside an inventory's reported ones."""

from collections.abc import Callable, Mapping
from typing import Any

from airledger_api.inventory.v1 import inventory_service_pb2 as api
from airledger_api.inventory.v1.change_pb2 import Change
from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_calculation.batches import known
from airledger_calculation.equations.lines import Floats
from airledger_calculation.evaluation import Evaluation
from airledger_core import schema, writes
from airledger_core.calls import Connection
from airledger_core.errors import ConflictError
from airledger_core.snapshot import Snapshot

_TRIES = 8


def _write(evaluation: Evaluation, values: Mapping[str, Floats]) -> api.Write:
    snapshot = evaluation.snapshot
    write = api.Write(
        parent=snapshot.name,
        mode=api.WRITE_MODE_UPDATE_EXISTING,
        fields=[f"emissions.{field}" for field in values],
        expected_revision=snapshot.inventory.revision,
    )
    for row, emission in enumerate(evaluation.emissions):
        results: dict[str, Any] = {field: known(column[row]) for field, column in values.items()}
        if any(value != (getattr(emission, f) if emission.HasField(f) else None) for f, value in results.items()):  # type: ignore[arg-type]
            key = {name: getattr(emission, name) for name in schema.kind_of(Emission).key}
            write.records.emissions.add(**key, **results)
    return write


def store(
    connection: Connection, request: Any, operation: str, results: Callable[[Evaluation], Mapping[str, Floats]]
) -> tuple[Evaluation, Change]:
    """Evaluates `request.inventory` and stores `results`, by field. A change meanwhile makes it start again."""
    tries = 0
    while True:
        evaluation = Evaluation(Snapshot.read(connection, request.inventory))
        change = api.WriteRecordsRequest(
            request_id=request.request_id,
            reason=request.reason,
            validate_only=request.validate_only,
            operation=operation,
            writes=writes.in_pieces([_write(evaluation, results(evaluation))]),
        )
        try:
            return evaluation, connection.call(change, api.WriteRecordsResponse).change
        except ConflictError:
            tries += 1
            if tries == _TRIES:
                raise
