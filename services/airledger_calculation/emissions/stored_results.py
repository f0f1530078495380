"""Stores calculated values beside an inventory's reported ones."""

from collections.abc import Callable
from typing import Any

from airledger_api.inventory.v1 import inventory_service_pb2 as api
from airledger_api.inventory.v1.change_pb2 import Change
from airledger_calculation import write_back
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.estimates.batches import known
from airledger_core.records import schema
from airledger_core.records.snapshot import Snapshot
from airledger_core.rpc.calls import Connection

_KEY = schema.KINDS["emissions"].key


def _write(evaluation: Evaluation) -> api.Write:
    """Returns the write of the inventory's settings, and of each emission whose results have changed."""
    # These are stored together, so that they always agree.
    columns = {
        "calculated_tons": evaluation.estimates.calculated_tons,
        "calculated_uncontrolled_tons": evaluation.estimates.uncontrolled_tons,
        "calculated_ozone_lb_per_day": evaluation.ozone.calculated,
    }
    fields = [*(f"emissions.{field}" for field in columns), "inventories.settings"]
    write = api.Write(mode=api.WRITE_MODE_UPDATE_EXISTING, fields=fields)
    inventory = evaluation.snapshot.inventory
    write.records.inventories.add(year=inventory.year, kind=inventory.kind, settings=inventory.settings)
    for row, emission in enumerate(evaluation.emissions):
        results: dict[str, Any] = {field: known(column[row]) for field, column in columns.items()}
        if any(value != schema.optional(emission, field) for field, value in results.items()):
            key = {name: getattr(emission, name) for name in _KEY}
            write.records.emissions.add(**key, **results)
    return write


def store(
    connection: Connection,
    request: write_back.InventoryChangeRequest,
    operation: str,
    change_settings: Callable[[Snapshot], None],
) -> tuple[Evaluation, Change]:
    """Changes the settings of `request.inventory`, evaluates it with them, and stores the settings and the results."""

    def plan(snapshot: Snapshot) -> tuple[Evaluation, list[api.Write]]:
        change_settings(snapshot)
        evaluation = Evaluation(snapshot)
        return evaluation, [_write(evaluation)]

    evaluation, written = write_back.commit(connection, request, operation, plan)
    return evaluation, written.change
