"""Jobs that zero or delete."""

from collections.abc import Iterator

from airledger_api.inventory.v1 import job_service_pb2 as api
from airledger_api.inventory.v1.job_pb2 import EmissionSelection
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core import names
from airledger_core.errors import InvalidInputError
from airledger_core.findings import info, warning
from airledger_core.records import schema, yearly
from airledger_core.records.factors import has_factor
from airledger_core.records.job_selection import selector
from airledger_core.records.schema import AnyRecord
from airledger_inventory.changes import links
from airledger_inventory.changes.workspace import Workspace, copy_of

_EMISSIONS = schema.KINDS["emissions"]
_FIELDS = {
    api.EMISSION_RATE_ANNUAL: ("uncontrolled_tons",),
    api.EMISSION_RATE_OZONE: ("ozone_lb_per_day", "calculated_ozone_lb_per_day"),
    api.EMISSION_RATE_HOURLY: ("max_lb_per_hr", "uncontrolled_lb_per_hr"),
    api.EMISSION_RATE_EVENTS: ("event_tons",),
    api.EMISSION_RATE_SMSS: ("smss_tons",),
}


def _selected(work: Workspace, inventory: str, selection: EmissionSelection) -> dict[str, AnyRecord]:
    emissions = work.all(_EMISSIONS, inventory)
    paths = work.all(schema.KINDS["paths"], inventory).values()
    is_selected = selector(selection, list(emissions.values()), paths, work.catalog(inventory), required=True)
    return {record_id: emission for record_id, emission in emissions.items() if is_selected(emission)}


def zero_emissions(work: Workspace, request: api.ZeroEmissionsRequest) -> Iterator[Finding]:
    rates, overridden = set(request.rates or _FIELDS), 0
    if rates - _FIELDS.keys():
        raise InvalidInputError("UNKNOWN_CODE", "A rate is annual, ozone, hourly, events or smss.", field="rates")
    for record_id, emission in _selected(work, request.inventory, request.selection).items():
        copy = copy_of(emission)
        for field in (field for rate in rates for field in _FIELDS[rate] if copy.HasField(field)):
            setattr(copy, field, 0)
        if api.EMISSION_RATE_OZONE in rates:  # beside tons, a zero only clears the way for a new rate
            copy.ozone_stale = copy.HasField("ozone_lb_per_day") and api.EMISSION_RATE_ANNUAL not in rates
        if api.EMISSION_RATE_ANNUAL in rates:
            yearly.unmark(copy, ["reported_tons"])
            copy.reported_tons = 0
            copy.ClearField("reported_precision_tons")
            if has_factor(copy):
                copy.manual_entry, overridden = True, overridden + 1
        work.put(request.inventory, copy, record_id)
    if overridden:
        message = f"Emissions that keep their factor, with a reported zero that overrides it: {overridden:,}."
        fix = "Clear reported_tons where the factor should count again."
        yield warning("FACTOR_OVERRIDDEN", message, fix, resource=request.inventory)


def delete_emissions(work: Workspace, request: api.DeleteEmissionsRequest) -> list[Finding]:
    doomed = _selected(work, request.inventory, request.selection)
    links.delete(work, _EMISSIONS, request.inventory, doomed, cascade=True)
    return []


def delete_materials(work: Workspace, request: api.DeleteMaterialsRequest) -> list[Finding]:
    for kind in map(schema.kind_named, ("material_factors", "materials", "activities")):
        links.delete(work, kind, request.inventory, work.all(kind, request.inventory), cascade=True)
    return []


def delete_orphans(work: Workspace, request: api.DeleteOrphansRequest) -> Iterator[Finding]:
    inventory, wanted = request.inventory, set(map(schema.kind_named, request.collections))
    for kind in schema.KINDS.values():
        if kind.depth != schema.INVENTORY or (wanted and kind not in wanted):
            continue
        orphans: dict[str, str] = {}
        for collection, fields in kind.links:
            target = schema.KINDS[collection]
            present = work.all(target, inventory)
            for record_id, record in work.all(kind, inventory).items():
                if (target_id := schema.link_id(record, fields)) and target_id not in present:
                    orphans.setdefault(record_id, names.describe(target.name(inventory, target_id)))
        links.delete(work, kind, inventory, orphans, cascade=True)
        for record_id, absent in orphans.items():
            yield info(
                "ORPHAN", f"It refers to {absent}, which does not exist.", resource=kind.name(inventory, record_id)
            )
