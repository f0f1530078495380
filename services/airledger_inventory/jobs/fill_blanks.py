"""Jobs that fill in blanks: default values, path defaults, and the permits of VOC species."""

from collections import defaultdict
from collections.abc import Iterator

from airledger_api.inventory.v1 import job_service_pb2 as api
from airledger_api.inventory.v1.point_pb2 import POINT_KIND_STACK
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core.errors import InvalidInputError
from airledger_core.findings import warning
from airledger_core.records import schema
from airledger_core.records.counterparts import Counterparts
from airledger_core.records.schema import AnyRecord, Kind
from airledger_core.rounding import to_decimal
from airledger_inventory.changes.workspace import Workspace, copy_of

_EMISSIONS, _POINTS, _PATHS = (schema.KINDS[collection] for collection in ("emissions", "points", "paths"))


def _set(work: Workspace, inventory: str, record: AnyRecord, **values: object) -> None:
    copy = copy_of(record)
    copy.MergeFrom(type(record)(**values))
    work.put(inventory, copy)


def apply_defaults(work: Workspace, request: api.ApplyDefaultsRequest) -> list[Finding]:
    inventory, has_moisture = request.inventory, request.HasField("moisture_pct")
    if not (request.method or has_moisture):
        raise InvalidInputError("MISSING_INPUT", "Give a method, a moisture percent, or both.", field="method")
    if not 0 <= request.moisture_pct <= 100:
        raise InvalidInputError("OUT_OF_RANGE", "Give a moisture percent from 0 to 100.", field="moisture_pct")
    for emission in work.all(_EMISSIONS, inventory).values() if request.method else ():
        if request.overwrite or not emission.method:
            _set(work, inventory, emission, method=request.method)
    for point in work.all(_POINTS, inventory).values() if has_moisture else ():
        is_stack = point.kind == POINT_KIND_STACK or (not point.kind and point.HasField("stack"))
        if is_stack and (request.overwrite or not point.stack.HasField("moisture_pct")):
            _set(work, inventory, point, stack={"moisture_pct": request.moisture_pct})
    return []


def _add_implied_paths(work: Workspace, inventory: str) -> None:
    known = {(path.source_id, path.point_id) for path in work.all(_PATHS, inventory).values()}
    sources = {source.source_id for source in work.all(schema.KINDS["sources"], inventory).values()}
    points = {point.point_id for point in work.all(_POINTS, inventory).values()}
    for source_id, point_id in {(e.source_id, e.point_id) for e in work.all(_EMISSIONS, inventory).values()} - known:
        if source_id in sources and point_id in points:
            work.put(inventory, _PATHS.message(source_id=source_id, point_id=point_id))


def _fill_flows(work: Workspace, inventory: str, kind: Kind, feed: tuple[str, ...]) -> Iterator[Finding]:
    """Of the branches that share a feed, a single one without a percent takes what the others leave."""
    branches = defaultdict(list)
    for record in work.all(kind, inventory).values():
        if not getattr(record, "alternative", False):
            branches[tuple(getattr(record, field) for field in feed)].append(record)
    for records in branches.values():
        blank = [record for record in records if not record.HasField("flow_pct")]
        rest = 100 - sum(to_decimal(record.flow_pct) for record in records)
        if len(blank) == 1 and rest > 0:
            _set(work, inventory, blank[0], flow_pct=float(rest))
        elif blank:
            message = f"The flow divides {len(records)} ways, and its share does not follow from the others'."
            name = kind.name_of(inventory, blank[0])
            yield warning("FLOW_NOT_SET", message, "Give each its flow_pct.", resource=name, field="flow_pct")


def apply_path_defaults(work: Workspace, request: api.ApplyPathDefaultsRequest) -> Iterator[Finding]:
    inventory = request.inventory
    _add_implied_paths(work, inventory)
    yield from _fill_flows(work, inventory, _PATHS, ("source_id", "process_id"))
    feed = ("source_id", "process_id", "point_id", "feeding_device_id")
    yield from _fill_flows(work, inventory, schema.KINDS["path_devices"], feed)


def assign_voc_permits(work: Workspace, request: api.AssignVocPermitsRequest) -> Iterator[Finding]:
    inventory, catalog = request.inventory, work.catalog(request.inventory)
    emissions = work.all(_EMISSIONS, inventory).values()
    totals = Counterparts(e for e in emissions if e.pollutant_id == "VOC" and e.permit_number)
    for species in emissions:
        is_voc = catalog.find(species.pollutant_id).pollutant.category == "VOC"
        if species.permit_number or species.pollutant_id == "VOC" or not is_voc:
            continue
        place = {field: getattr(species, field) for field in ("source_id", "process_id", "point_id")}
        permits = sorted({total.permit_number for total in totals.of(_EMISSIONS.message(pollutant_id="VOC", **place))})
        if len(permits) == 1:
            # With no limit of its own, a species is tested only through the VOC total.
            has_limit = bool(species.allowable_tons or species.allowable_lb_per_hr)
            _set(work, inventory, species, permit_number=permits[0], suppress_exceedance=not has_limit)
        elif permits:
            message, name = (
                f"Its source's VOC has several permits: {', '.join(permits)}.",
                _EMISSIONS.name_of(inventory, species),
            )
            yield warning("AMBIGUOUS_MATCH", message, "Enter its permit by hand.", resource=name)
