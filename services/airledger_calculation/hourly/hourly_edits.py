"""Turns an edit of hourly emissions into stored blocks that never overlap."""

import math
from collections.abc import Iterator

from airledger_api.calculation.v1.hourly_service_pb2 import EditHourlyRequest
from airledger_api.inventory.v1 import inventory_service_pb2 as api
from airledger_api.inventory.v1.hourly_pb2 import HourlyEdit
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.equations.emissions import MAX_TONS
from airledger_calculation.hourly import hourly_series
from airledger_core.errors import InvalidInputError
from airledger_core.records.snapshot import Snapshot

_NAMED = 5


def _chosen(evaluation: Evaluation, request: EditHourlyRequest) -> list[hourly_series.Key]:
    """Only a zero, or no rate at all, can be right for several series at once."""
    keys = list(hourly_series.select(evaluation, [request.selector]))
    if not (math.isfinite(request.lb_per_hr) and 0 <= request.lb_per_hr <= MAX_TONS):
        raise InvalidInputError("OUT_OF_RANGE", "Give a rate from zero to a trillion.", field="lb_per_hr")
    if request.lb_per_hr:  # VOC is then the pollutant, not the category
        wanted = evaluation.snapshot.catalog.find(request.selector.pollutant).pollutant.pollutant_id
        keys = [key for key in keys if key.pollutant_id == wanted] or keys
    if request.lb_per_hr and len(keys) > 1:
        listed = "; ".join(map(str, keys[:_NAMED])) + "; ..." * (len(keys) > _NAMED)
        message = f"That matches {len(keys):,} series ({listed}). Name the source, the point and the pollutant."
        raise InvalidInputError("SEVERAL_SERIES", message, field="selector")
    if request.HasField("lb_per_hr") and not all(key.source_id for key in keys):
        raise InvalidInputError(
            "NO_SOURCE", "A site-level total has no hours to edit. Name a source.", field="selector"
        )
    return keys


def _remains(edit: HourlyEdit, own: range, cut: range, year: hourly_series.Year) -> Iterator[HourlyEdit]:
    for hours in (range(own.start, cut.start), range(cut.stop, own.stop)):
        if hours:
            piece = HourlyEdit()
            piece.CopyFrom(edit)
            piece.first_hour, piece.last_hour = year.text(hours[0]), year.text(hours[-1])
            yield piece


def plan(snapshot: Snapshot, request: EditHourlyRequest) -> list[api.Write]:
    """Returns the writes that cut a block out of earlier edits, and put the new rate in it if there is one."""
    evaluation, year = Evaluation(snapshot), hourly_series.Year(snapshot.inventory.year)
    block, keys = year.span(request.start, request.end or request.start), _chosen(evaluation, request)
    old, new, wanted = api.Write(mode=api.WRITE_MODE_DELETE), api.Write(), set(keys)
    for edit in snapshot.records.hourly_edits:
        if hourly_series.key_of(evaluation, edit) in wanted:
            own = year.span(edit.first_hour, edit.last_hour or edit.first_hour)
            if own.start < block.stop and block.start < own.stop:
                old.records.hourly_edits.append(edit)
                new.records.hourly_edits.extend(_remains(edit, own, block, year))
    hours = {"first_hour": year.text(block[0]), "last_hour": year.text(block[-1])}
    for key in keys if request.HasField("lb_per_hr") else ():
        new.records.hourly_edits.add(**key._asdict(), **hours, lb_per_hr=request.lb_per_hr, comment=request.reason)
    return [old, new]
