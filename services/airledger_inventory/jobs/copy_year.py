"""Copies an inventory, and says what a record becomes in another year."""

import calendar
from collections.abc import Iterator
from functools import cache

from airledger_api.inventory.v1.job_service_pb2 import CopyInventoryRequest
from airledger_api.inventory.v1.site_pb2 import InventoryKind
from airledger_api.type.v1 import annotations_pb2
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core import enums, names
from airledger_core.errors import AlreadyExistsError, InvalidInputError
from airledger_core.findings import info, warning
from airledger_core.records import schema, yearly
from airledger_core.records.factors import has_factor
from airledger_core.records.schema import AnyRecord, Kind, Leaf
from airledger_inventory.changes.workspace import Workspace, copy_of
from airledger_states.pennsylvania import derived_records

_LEAP_HOURS, _COMMON_HOURS = 8784, 8760


def years_between(work: Workspace, origin: str, target: str) -> tuple[int, int]:
    """Returns the years of two different inventories, of which `origin` must exist."""
    years = schema.parse_inventory(origin)[1], schema.parse_inventory(target)[1]
    if origin == target:
        raise InvalidInputError("SAME_INVENTORY", "An inventory cannot be copied onto itself.", field="from_inventory")
    for name in sorted((origin, target)):  # one order of locks, no deadlock
        work.enter(name)
    work.require(origin)
    return years


@cache
def _period_dates(kind: Kind) -> list[Leaf]:
    """A period's dates move with the year. A date on which something happened, such as a shutdown, does not."""
    return [leaf for leaf in kind.leaves if leaf.rule.date and leaf.path in (*kind.key, "start_date", "end_date")]


@cache
def _yearly_hours(kind: Kind) -> list[Leaf]:
    return [leaf for leaf in kind.leaves if leaf.parts[-1] == "hours_per_year"]


def _shifted(text: str, years: int) -> str:
    year, day = int(text[:4]) + years, text[5:]
    return f"{year:04}-{'02-28' if day == '02-29' and not calendar.isleap(year) else day}"


def carried(record: AnyRecord, years: tuple[int, int], *, with_events: bool) -> AnyRecord:
    """Returns a copy of a record for another inventory, without results that may be out of date."""
    kind, copy, (old_year, new_year) = schema.kind_of(record), copy_of(record), years
    if kind.collection == "emissions":
        # An echo keeps the result that it repeats, which is how it is known for one.
        dropped = [] if yearly.is_echo(copy) else ["calculated_tons", "calculated_uncontrolled_tons"]
        if old_year != new_year:
            dropped += ["calculated_ozone_lb_per_day", *(() if with_events else ("event_tons", "smss_tons"))]
        for field in dropped:
            copy.ClearField(field)
    if old_year != new_year:
        if kind.collection == "inventories":  # agencies set these each year
            copy.account.ClearField("fee_rate_usd_per_ton")
            copy.account.ClearField("inspection_fee_usd")
        for leaf in _period_dates(kind):
            if text := leaf.get(copy):
                setattr(copy, leaf.path, _shifted(text, new_year - old_year))
        for leaf in _yearly_hours(kind):
            if leaf.get(copy) == _LEAP_HOURS and not calendar.isleap(new_year):
                leaf.holder(copy).hours_per_year = _COMMON_HOURS
        derived_records.mark_as_carried_over(copy)
    return copy


def _copy(record: AnyRecord, request: CopyInventoryRequest, years: tuple[int, int]) -> AnyRecord:
    copy = carried(record, years, with_events=request.with_events)
    if request.without_comments and hasattr(copy, "comment"):
        copy.comment = ""
    is_emission = schema.kind_of(copy).collection == "emissions"
    if is_emission and request.without_reported and has_factor(copy):
        for field in ("reported_tons", "reported_precision_tons", "manual_entry", "ozone_lb_per_day"):
            copy.ClearField(field)
        yearly.unmark(copy, ["reported_tons", "ozone_lb_per_day"])
        for field in ("ozone_stale", "calculated_tons", "calculated_uncontrolled_tons"):
            copy.ClearField(field)
    return copy


def _open(work: Workspace, request: CopyInventoryRequest, years: tuple[int, int]) -> None:
    """Makes the new inventory, empty, and its site if that is new too."""
    target, inventories, sites = request.inventory, schema.KINDS["inventories"], schema.KINDS["sites"]
    site_id, year, kind_label = schema.parse_inventory(target)
    site, origin_site = names.site(site_id), names.ancestor(request.from_inventory, 1)
    if work.get(*schema.parse_name(target)) is not None and not request.overwrite:
        message = f"Site {site_id} already has {names.describe(target)}. To replace it whole, ask to overwrite."
        raise AlreadyExistsError("ALREADY_EXISTS", message, field="overwrite")
    if work.get(*schema.parse_name(site)) is None:
        work.put("", sites.message(site_id=site_id, state=work.require(origin_site).state))
        for setting in work.all(schema.KINDS["contaminants"], origin_site).values():  # they decide the categories
            work.put(site, copy_of(setting))
    for kind, record_id in list(work.children(target)):
        work.delete(kind, target, record_id)
    inventory = _copy(work.require(request.from_inventory), request, years)
    inventory.year, inventory.kind = year, enums.parse(InventoryKind.DESCRIPTOR, kind_label)
    work.put(inventories.parent_in(target), inventory)


def copy_records(work: Workspace, request: CopyInventoryRequest) -> Iterator[Finding]:
    origin, target = request.from_inventory, request.inventory
    years = years_between(work, origin, target)
    _open(work, request, years)
    for kind in (
        kind for kind in schema.KINDS.values() if kind.depth == schema.INVENTORY and kind.collection != "seals"
    ):
        records = work.all(kind, origin)
        if years[0] != years[1] and kind.descriptor.GetOptions().Extensions[annotations_pb2.record].single_year:
            if records:
                message = (
                    f"Not copied, as they belong to {years[0]}: {kind.collection.replace('_', ' ')} ({len(records):,})."
                )
                yield info("NOT_CARRIED", message, resource=target)
            continue
        for record in records.values():
            copy = _copy(record, request, years)
            if work.get(kind, target, kind.id_of(copy)) is not None:
                subject = names.describe(kind.name_of(origin, record))
                message = f"{years[1]} has no February 29, and {subject} would take another's date. Join the two first."
                raise InvalidInputError("DUPLICATE_KEY", message)
            work.put(target, copy)
    work.settle(target)


def carried_totals(work: Workspace, request: CopyInventoryRequest) -> Iterator[Finding]:
    """Yields a warning if a copy to another year holds reported totals that are marked as carried over."""
    old_year = schema.parse_inventory(request.from_inventory)[1]
    new_year = schema.parse_inventory(request.inventory)[1]
    emissions = work.all(schema.KINDS["emissions"], request.inventory).values()
    reported = sum("reported_tons" in emission.carried_over for emission in emissions)
    if reported and old_year != new_year:
        message = f"Reported totals carried from {old_year}: {reported:,}. They override any calculation."
        fix = f"Give those of {new_year} in the sheet that `export --format activity` writes."
        yield warning("REPORTED_CARRIED", message, fix, resource=request.inventory)


def copy_inventory(work: Workspace, request: CopyInventoryRequest) -> Iterator[Finding]:
    yield from copy_records(work, request)
    yield from carried_totals(work, request)
