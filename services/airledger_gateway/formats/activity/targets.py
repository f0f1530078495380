"""Sorts a file's figures by the inventory that they go to, and lays them over it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from airledger_api.gateway.v1 import gateway_service_pb2 as api
from airledger_api.inventory.v1 import site_pb2
from airledger_core import enums, names
from airledger_core.errors import InvalidInputError
from airledger_core.findings import error, info, quoted
from airledger_core.records import identity, schema
from airledger_core.records.snapshot import Snapshot
from airledger_core.shell import shell_quote
from airledger_gateway.formats.activity.figures import Given, Row
from airledger_gateway.formats.activity.year import Year
from airledger_gateway.import_job import Import


def year_before(inventories: Iterable[site_pb2.Inventory], year: int) -> int | None:
    """Returns the latest earlier year that has an active inventory."""
    active = (inventory.year for inventory in inventories if inventory.kind == site_pb2.INVENTORY_KIND_ACTIVE)
    return max((earlier for earlier in active if earlier < year), default=None)


def _open(job: Import, name: str, first: Given, *, may_start: bool) -> bool:
    """Says whether an inventory is there, or has been started from the year before."""
    if job.stored(name, "inventories").inventories:
        return True
    site_id, year, kind = schema.parse_inventory(name)
    earlier = year_before(job.stored(names.site(site_id), "inventories").inventories, year)
    if earlier and may_start and kind == "active":
        job.start_from(name, names.inventory(site_id, earlier))
        job.findings.append(info("YEAR_STARTED", f"{year} starts as a copy of {earlier}.", resource=name))
        return True
    fix = "Import its emissions first."
    if earlier:
        fix = f"Start it with `airledger copy-year {shell_quote(site_id)} {earlier} {year}`."
    if any(month.year == year for month in first.months):
        fix += f" To keep these months in the next inventory, give the year {year + 1}."
    message = f"The site {quoted(site_id)} has no inventory for {year} that these figures could go into."
    job.findings.append(error("NO_INVENTORY", message, fix, location=first.location))
    return False


def _by_inventory(job: Import, rows: Iterable[Row]) -> dict[str, list[Given]]:
    kind = enums.labels(site_pb2.InventoryKind.DESCRIPTOR)[job.request.kind]
    groups = defaultdict(list)
    lacking: dict[str, Given] = {}
    for own_site, own_year, given in rows:
        site_id = job.site_id(own_site)
        year = job.year(own_year)
        if site_id and year and 1900 <= year <= 2200:
            groups[names.inventory(site_id, year, kind)].append(given)
        else:
            lacking.setdefault("year" if site_id else "site", given)
    for what, given in lacking.items():
        fix = f"Give it in a {what} column, or give the import a {what} (--{what})."
        job.findings.append(error("MISSING_KEY", f"There is no usable {what}.", fix, location=given.location))
    return groups


def _name_sources(job: Import, snapshot: Snapshot, givens: list[Given]) -> None:
    """Gives each figure the stored id of its source."""
    known = set(snapshot.sources).union(*map(identity.other_ids, snapshot.records.sources))
    labels = [next(filter(known.__contains__, (g.wanted.source, *g.other_sources)), g.wanted.source) for g in givens]
    source_ids = job.matching.source_ids(snapshot.name, dict.fromkeys(labels))
    for given, label in zip(givens, labels, strict=True):
        given.wanted = replace(given.wanted, source=source_ids[label])


def apply(job: Import, rows: Iterable[Row], *, may_start: bool = False) -> None:
    """With `may_start`, a year that has no inventory yet starts as a copy of the one before."""
    if job.request.mode:
        message = "A table of throughputs or months takes no mode: it replaces only its own figures."
        raise InvalidInputError("BAD_OPTION", message, field="mode")
    for name, givens in _by_inventory(job, rows).items():
        if not _open(job, name, givens[0], may_start=may_start):
            continue
        year = Year(job, name)
        _name_sources(job, year.lookup.snapshot, givens)
        for given in givens:
            year.add(given)
        year.finish()
        own = year.lookup.snapshot.inventory
        listed = api.ImportedInventory(name=name, site=names.site_id_of(name), year=own.year, kind=own.kind)
        job.inventories.setdefault(name, listed)
        job.settle(name, 0)
