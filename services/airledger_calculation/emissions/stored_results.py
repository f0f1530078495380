"""Stores calculated values beside an inventory's reported ones."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from airledger_api.inventory.v1 import inventory_service_pb2 as api
from airledger_api.inventory.v1.change_pb2 import Change
from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_calculation import write_back
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.emissions.results import result_of
from airledger_calculation.estimates.batches import known
from airledger_calculation.models import midstream
from airledger_calculation.totals import grouped_totals
from airledger_core.records import models, schema, submittals, yearly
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
        if models.is_modelled(emission):
            continue
        results: dict[str, Any] = {field: known(column[row]) for field, column in columns.items()}
        if any(value != schema.optional(emission, field) for field, value in results.items()):
            key = {name: getattr(emission, name) for name in _KEY}
            write.records.emissions.add(**key, **results)
    return write


def store(
    connection: Connection,
    request: write_back.InventoryChangeRequest,
    operation: str,
    prepare: Callable[[Snapshot], Sequence[api.Write]],
) -> tuple[Evaluation, Change]:
    """Evaluates `request.inventory`, and stores its settings and its results.

    `prepare` first changes the snapshot. It returns the writes for any change that is not to the settings.
    """

    def plan(snapshot: Snapshot) -> tuple[Evaluation, list[api.Write]]:
        prepared = prepare(snapshot)
        evaluation = Evaluation(snapshot)
        copies = midstream.refreshed_copies(snapshot, evaluation.snapshot) if evaluation.snapshot.is_live else []
        return evaluation, [*prepared, *copies, _write(evaluation)]

    evaluation, written = write_back.commit(connection, request, operation, plan)
    return evaluation, written.change


def _place_of(emission: Emission) -> tuple[object, ...]:
    return tuple(getattr(emission, name) for name in _KEY)


def _with_calculated_rates(evaluation: Evaluation) -> set[tuple[object, ...]]:
    """A modelled emission may be stored without its process."""
    places = set()
    for emission, rate in zip(evaluation.emissions, evaluation.ozone.calculated.tolist(), strict=True):
        if not math.isnan(rate):
            source_id, _process_id, *rest = place = _place_of(emission)
            places |= {place, (source_id, "", *rest)} if models.is_modelled(emission) else {place}
    return places


def drop_reported_rates(snapshot: Snapshot, *, only_stale: bool) -> api.Write:
    """Clears the reported ozone rates that can be calculated instead, and returns the write that does the same."""
    write = api.Write(mode=api.WRITE_MODE_UPDATE_EXISTING, fields=["emissions.ozone_lb_per_day"])
    emissions = snapshot.records.emissions
    rows = [
        row for row, e in enumerate(emissions) if e.HasField("ozone_lb_per_day") and (e.ozone_stale or not only_stale)
    ]
    can_be_calculated = _with_calculated_rates(Evaluation(snapshot)) if rows else set()
    for row in (row for row in rows if _place_of(emissions[row]) in can_be_calculated):
        emissions[row].ClearField("ozone_lb_per_day")
        write.records.emissions.add(**{name: getattr(emissions[row], name) for name in _KEY})
    return write


def for_echoes(evaluation: Evaluation) -> api.Write:
    """Returns the write of the results by which a copy's echoes are known. Giving a total again takes its mark away."""
    fields = ("reported_tons", "calculated_tons", "calculated_uncontrolled_tons")
    write = api.Write(mode=api.WRITE_MODE_UPDATE_EXISTING, fields=[f"emissions.{field}" for field in fields])
    for row, emission in enumerate(evaluation.emissions):
        echo = Emission()
        echo.CopyFrom(emission)
        echo.ClearField("carried_over")
        echo.calculated_tons = evaluation.estimates.calculated_tons[row]
        if yearly.is_echo(echo):
            echo.MergeFrom(Emission(calculated_uncontrolled_tons=known(evaluation.estimates.uncontrolled_tons[row])))
            write.records.emissions.append(echo)
    return write


def for_submittal(evaluation: Evaluation) -> api.Write:
    """Returns the write of every result that a submittal keeps, into a copy of the evaluated inventory.

    Its models' emissions are stored whole, so that no later change to a model can move them.
    """
    if evaluation.snapshot.is_live:
        write = api.Write(mode=api.WRITE_MODE_PUT, replace_collections=["emissions"])
        write.records.processes.extend(evaluation.snapshot.records.processes)
        write.records.emissions.extend(evaluation.emissions)
    else:
        write = api.Write(mode=api.WRITE_MODE_MERGE, fields=[f"emissions.{field}" for field in submittals.RESULTS])
        keys = ({name: getattr(emission, name) for name in _KEY} for emission in evaluation.emissions)
        write.records.emissions.extend(Emission(**key) for key in keys)
    results = (result_of(evaluation, row) for row in range(len(evaluation.emissions)))
    submittals.add_results(write.records, results, grouped_totals.compute(evaluation))
    return write
