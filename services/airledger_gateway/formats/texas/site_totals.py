"""Reads TCEQ's published site totals as site-level emissions."""

from collections import defaultdict
from collections.abc import Mapping
from functools import partial
from typing import Any

from airledger_api.inventory.v1 import inventory_service_pb2 as inventory_api
from airledger_api.inventory.v1.pollutant_pb2 import Contaminant
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.inventory.v1.site_pb2 import Account, Inventory, Site
from airledger_core import names
from airledger_core.errors import InvalidInputError
from airledger_core.findings import error
from airledger_gateway.formats.texas import contaminants
from airledger_gateway.import_job import Import
from airledger_gateway.tables.layout import Column, Layout
from airledger_gateway.tables.table import Table
from airledger_gateway.tables.upload import Upload

_ACCOUNT = (
    Column("agency_account_number", ("TCEQ Air Account Number", "air account number", "account")),
    Column("regulated_entity_number", ("TCEQ Registered Entity Reference Number", "RN")),
    Column("organization", ("company",)),
    Column("site_name", ("Site",)),
    Column("nearest_city", ("Nearby City",)),
    Column("county"),
)
_AMOUNTS = (
    Column("reported_tons", ("Annual Emissions (tpy)",), numeric=True, required=True),
    Column("ozone_lb_per_day", ("Ozone Season Emissions (ppd)",), numeric=True),
    Column("smss_tons", ("Emissions From SSMS (tpy)", "Emissions From SMSS (tpy)"), numeric=True),
    Column("event_tons", ("Emission Events (tpy)", "Emissions Events (tpy)"), numeric=True),
)
_PLACE = (
    Column("latitude_deg", ("Latitude (Decimal)", "latitude"), numeric=True),
    Column("longitude_deg", ("Longitude (Decimal)", "longitude"), numeric=True),
)
LAYOUT = Layout("TCEQ site totals", (Column("year"), *_ACCOUNT, *_PLACE, *contaminants.COLUMNS, *_AMOUNTS))
SIGNS = Layout(
    LAYOUT.name,
    [Column(heading) for heading in ("TCEQ Air Account Number", "TCEQ Contaminant Code", "Annual Emissions (tpy)")],
)
"""The headings that tell this table from others."""


def _rows_by_inventory(table: Table, job: Import) -> dict[tuple[str, int], list[int]]:
    accounts, years = table.texts("agency_account_number"), table.integers("year")
    for option, given, own in (("site", job.site_id(""), accounts), ("year", job.year(None), years)):
        if given and (count := len(set(own))) > 1:
            message = f"{table.file_name} holds {count:,} {option}s, which cannot go into one. Leave out --{option}."
            raise InvalidInputError("AMBIGUOUS_TARGET", message, field=option)
    groups = defaultdict(list)
    for row, (site_id, year) in enumerate(zip(map(job.site_id, accounts), map(job.year, years), strict=True)):
        if not site_id:
            table.refuse(row, "agency_account_number", "MISSING_VALUE", "The account number is blank.", "Give it.")
        elif year is None or not 1900 <= year <= 2200:
            table.refuse(row, "year", "BAD_YEAR", "The year is missing or not a year.", "Give four digits.")
        else:
            groups[site_id, year].append(row)
    return groups


def _account(values: Mapping[str, list[Any]], row: int) -> Account:
    account = Account(**{column.name: values[column.name][row] for column in _ACCOUNT})
    account.account_name = account.organization
    if (latitude := values["latitude_deg"][row]) is not None:
        account.coordinates.latitude_deg = latitude
    if (longitude := values["longitude_deg"][row]) is not None:
        account.coordinates.longitude_deg = -abs(longitude)  # TCEQ gives degrees west without a sign
    return account


def _follow_flags(job: Import, site_id: str, settings: Mapping[str, Contaminant]) -> None:
    """Makes a site follow the file's flags, where it has no setting of its own."""
    if settings:
        records = Records(contaminants={setting.pollutant_id: setting for setting in settings.values()}.values())
        job.add(names.site(site_id), records, inventory_api.WRITE_MODE_CREATE_MISSING)


def read(upload: Upload, job: Import) -> None:
    table = upload.table(LAYOUT)
    entries = contaminants.entries_in(table)
    inventories = _rows_by_inventory(table, job)
    first_year = min((year for _, year in inventories), default=0)
    outcome = "The sites that report it here follow the file."
    settings = contaminants.add_to_catalog(table, entries, job, outcome, first_year)
    codes, catalog = contaminants.codes_in(table), job.catalog("-")
    values: dict[str, list[Any]] = {column.name: table.texts(column.name) for column in _ACCOUNT}
    values |= {column.name: table.numbers(column.name) for column in (*_PLACE, *_AMOUNTS)}
    for (site_id, year), rows in sorted(inventories.items()):
        account = _account(values, rows[0])
        site, inventory = (
            Site(site_id=site_id, display_name=account.site_name, state="TX"),
            Inventory(year=year, account=account),
        )
        name, records = job.open(site, inventory), Records()
        if any(emission.source_id for emission in job.stored(name, "emissions").emissions):
            message = f"{site_id} already has emissions by source for {year}. With site totals they would count twice."
            fix = "Import the totals with --kind download, or under another site id."
            table.report(rows[0], "agency_account_number", error("ALREADY_ITEMISED", message, fix))
        for row in (row for row in rows if codes[row] in entries):
            amounts = {column.name: values[column.name][row] for column in _AMOUNTS}
            emission = records.emissions.add(pollutant_id=f"TCEQ:{codes[row]}", **amounts)
            catalog.respell(emission)
            if not emission.HasField("reported_tons") and "reported_tons" in table:
                table.report(
                    row, "reported_tons", error("MISSING_VALUE", "The annual tons are blank.", "Give them, or 0.")
                )
            job.claim(name, emission, partial(table.locate, row))
        _follow_flags(job, site_id, {codes[row]: settings[codes[row]] for row in rows if codes[row] in settings})
        job.add(name, records, fields=[f"emissions.{field}" for field in ("convention", *(c.name for c in _AMOUNTS))])
