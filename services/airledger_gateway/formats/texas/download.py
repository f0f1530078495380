"""Stores TCEQ's file as a download or a submittal, and keeps the active inventory in step."""

from collections.abc import Iterator

from airledger_api.gateway.v1.gateway_service_pb2 import (
    IMPORT_MODE_MERGE,
    IMPORT_MODE_REPLACE,
    IMPORT_MODE_UNSPECIFIED,
    ImportedInventory,
)
from airledger_api.inventory.v1 import inventory_service_pb2 as inventory_api
from airledger_api.inventory.v1 import site_pb2
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_core import names
from airledger_core.errors import InvalidInputError
from airledger_core.findings import error, info, quoted, warning
from airledger_core.records import schema, writes, yearly
from airledger_core.records.schema import AnyRecord
from airledger_gateway.formats.texas import layout as layouts
from airledger_gateway.formats.texas.extract import Extract
from airledger_gateway.import_job import Import
from airledger_gateway.tables import text
from airledger_gateway.tables.upload import Upload
from airledger_states.texas import tceq

ACTIVE, DOWNLOAD = site_pb2.INVENTORY_KIND_ACTIVE, site_pb2.INVENTORY_KIND_DOWNLOAD
_HELD = [kind.collection for kind in schema.KINDS.values() if kind.depth == schema.INVENTORY]


def _target(upload: Upload, extract: Extract, job: Import) -> tuple[str, site_pb2.Inventory]:
    """Returns the site's id, and the inventory's own record."""
    accounts = extract.records.inventories
    if not extract.first_rows:
        raise text.unreadable(upload.file, "The file holds no records.", "Give TCEQ's pipe-delimited file.")
    if len(accounts) > 1:
        raise text.unreadable(upload.file, f"The file holds {len(accounts):,} sites.", "Give one site's file.")
    inventory = site_pb2.Inventory()
    inventory.MergeFrom(accounts[0] if accounts else inventory)
    site_id = job.site_id(inventory.account.agency_account_number or inventory.account.regulated_entity_number)
    year = job.year(None)
    if not site_id or year is None:
        lacking = " and ".join(name for name, given in (("site", site_id), ("year", year)) if not given)
        options = " and ".join(f"--{name}" for name in lacking.split(" and "))
        raise text.unreadable(upload.file, f"The file does not name its {lacking}.", f"Give {options}.")
    inventory.year, inventory.kind = year, job.request.kind or DOWNLOAD
    return site_id, inventory


def _taken_renames(stored: Records, download: Records) -> Iterator[AnyRecord]:
    """Yields the renamed equipment that the agency now lists under its new id, and no longer under the old."""
    for collection, key in tceq.EQUIPMENT.items():
        listed = {getattr(record, key) for record in getattr(download, collection)}
        former = {record.agency_id for record in getattr(stored, collection)}
        for record in getattr(stored, collection):
            if record.agency_id and record.agency_id not in listed and getattr(record, key) in listed - former:
                yield record


def _follow_renames(job: Import, site_id: str, year: int, download: Records) -> None:
    """Goes back one year, since the agency's next download is where last year's submittal shows."""
    for inventory in job.stored(names.site(site_id), "inventories").inventories:
        if inventory.kind == ACTIVE and inventory.year >= year - 1:
            name = names.inventory(site_id, inventory.year)
            for record in _taken_renames(job.stored(name, *tceq.EQUIPMENT), download):
                kind = schema.kind_of(record)
                own = {kind.key[0]: getattr(record, kind.key[0])}
                cleared = writes.records_of([kind.message(**own)])
                job.add(name, cleared, inventory_api.WRITE_MODE_UPDATE_EXISTING, [f"{kind.collection}.agency_id"])
                message = (
                    f"TCEQ took the rename from {quoted(record.agency_id)}, so {inventory.year} now uses the new id."
                )
                job.findings.append(info("RENAME_TAKEN", message, resource=kind.name_of(name, record)))


def _put(job: Import, name: str, inventory: site_pb2.Inventory, records: Records) -> None:
    """Makes an inventory hold the file's records and no others."""
    job.add(name, Records(inventories=[inventory]), inventory_api.WRITE_MODE_PUT)
    job.add(name, records, inventory_api.WRITE_MODE_PUT)
    job.writes[-1].replace_collections.extend(_HELD)
    job.settle(name, len(records.emissions))


def _start_active(job: Import, site_id: str, inventory: site_pb2.Inventory, records: Records) -> None:
    name, inventory.kind = names.inventory(site_id, inventory.year), ACTIVE
    job.inventories[name] = ImportedInventory(name=name, site=site_id, year=inventory.year, kind=ACTIVE)
    _put(job, name, inventory, records)
    job.writes[-1].expected_revision = 0
    for kind in yearly.KINDS:
        for record in getattr(job.writes[-1].records, kind.collection):
            yearly.mark(record)
    if records.emissions:
        message = "The active inventory starts with the download's emissions, marked as carried over."
        fix = f"An extract may hold an earlier year's figures. Give those of {inventory.year}, or run `job confirm`."
        job.findings.append(warning("REPORTED_CARRIED", message, fix, resource=name))


def read(upload: Upload, job: Import) -> None:
    extract = Extract(upload, layouts.in_use(job))
    site_id, inventory = _target(upload, extract, job)
    extract.identify_pollutants(job.catalog(site_id))
    job.findings.extend(extract.notes())
    records, site = (
        extract.records,
        site_pb2.Site(site_id=site_id, state="TX", display_name=inventory.account.site_name),
    )
    records.ClearField("inventories")
    stored = {(item.year, item.kind) for item in job.stored(names.site(site_id), "inventories").inventories}
    name = schema.kind_of(inventory).name_of(names.site(site_id), inventory)
    if name in job.inventories:
        raise text.unreadable(
            upload.file, "Another file of this import is for the same inventory.", "Give one of them."
        )
    job.open(site, inventory)
    if inventory.kind == ACTIVE:
        job.identify(name, records, by_agency_id=True)
    for record, row in extract.first_rows:
        if schema.kind_of(record).collection != "inventories":
            job.claim(name, record, lambda _, row=row: extract.at(row))  # type: ignore[misc]
    if inventory.kind == ACTIVE:
        job.add(name, records)
        return
    if job.request.mode not in (IMPORT_MODE_UNSPECIFIED, IMPORT_MODE_MERGE, IMPORT_MODE_REPLACE):
        raise InvalidInputError(
            "BAD_MODE", "A download or a submittal is stored whole. Leave out --mode.", field="mode"
        )
    _put(job, name, inventory, records)
    if inventory.kind != DOWNLOAD:
        return
    if extract.is_delta and not job.request.kind:
        report = error if (inventory.year, DOWNLOAD) in stored else warning
        message = "The file is an upload file, not an extract, and would become what TCEQ is taken to hold."
        fix = "To archive it, import it with --kind submittal. To use it as the download, say --kind download."
        job.findings.append(report("NOT_AN_EXTRACT", message, fix, location=extract.at(None)))
    _follow_renames(job, site_id, inventory.year, records)
    if (inventory.year, ACTIVE) not in stored and names.inventory(site_id, inventory.year) not in job.inventories:
        _start_active(job, site_id, inventory, records)
