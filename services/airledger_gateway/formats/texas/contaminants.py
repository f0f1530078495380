"""Adds TCEQ's contaminant codes, with their names and flags, to the catalog."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from airledger_api.inventory.v1.inventory_service_pb2 import WRITE_MODE_PUT
from airledger_api.inventory.v1.pollutant_pb2 import SIZE_FRACTION_PM10, Contaminant, Pollutant
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_core import pollutants, tceq_codes
from airledger_core.findings import quoted, warning
from airledger_gateway.import_job import Import
from airledger_gateway.tables.layout import Column, Layout
from airledger_gateway.tables.table import Table
from airledger_gateway.tables.upload import Upload

COLUMNS = (
    Column("code", ("TCEQ Contaminant Code", "contaminant code", "contam code"), required=True),
    Column("name", ("TCEQ Contaminant Name", "contaminant name", "contam name"), required=True),
    Column("cas", ("cas_digits", "CAS Number", "CAS No")),
    Column("is_hap", ("Is Hazardous Air Pollutant (Y/N)?", "hap"), required=True),
    Column("is_voc", ("Is VOC? (Y)?", "voc"), required=True),
)
LAYOUT = Layout("contaminant codes", COLUMNS, least_headings=4, note_unknown_columns=False)


class Entry(NamedTuple):
    """What a table says of one code, and the first row that says it."""

    name: str
    cas: str
    hap: bool
    voc: bool
    row: int


def codes_in(table: Table) -> list[str]:
    """A program that took the codes for numbers may have saved 70400 as 70400.0."""
    return [code.removesuffix(".0") for code in table.texts("code")]


def entries_in(table: Table) -> dict[str, Entry]:
    """Returns each code's entry. A blank flag is no, as TCEQ writes it."""
    entries: dict[str, Entry] = {}
    columns = (codes_in(table), *map(table.texts, ("name", "cas")), *map(table.flags, ("is_hap", "is_voc")))
    for row, (code, name, cas, hap, voc) in enumerate(zip(*columns, strict=True)):
        if not tceq_codes.is_code(code):
            if "code" in table:
                table.refuse(row, "code", "BAD_CODE", f"{quoted(code)} is not a contaminant code.", "Give five digits.")
            continue
        first = entries.setdefault(code, Entry(" ".join(name.split()), cas, bool(hap), bool(voc), row))
        if (first.hap, first.voc) != (bool(hap), bool(voc)):
            message = f"The code {code} has other HAP or VOC flags in row {table.row_numbers[first.row]}."
            table.refuse(row, "code", "CONFLICTING_FLAGS", message, "Make them agree.")
    return entries


def _described(code: str, entry: Entry, known: Pollutant, *, is_twin: bool) -> Pollutant:
    """Lays an entry over what is known of its pollutant. A PM10 twin adds only what its total code lacks."""
    pollutant = Pollutant()
    pollutant.CopyFrom(known)
    pollutant.cas_number = pollutant.cas_number or pollutants.cas_number(entry.cas)
    pollutant.hap = entry.hap or (is_twin and known.hap)
    if not is_twin:
        size = tceq_codes.size_of(code)
        pollutant.display_name = entry.name.removeprefix("PM10 ") if size == SIZE_FRACTION_PM10 else entry.name
        if size:
            pollutant.category = "PB" if re.search(r"\bLEAD\b", entry.name.upper()) else "PM"
        elif entry.voc or pollutant.category in ("VOC", "UNKNOWN"):
            pollutant.category = "VOC" if entry.voc else "OTHER"
    return pollutant


def _disputes(entry: Entry, pollutant: Pollutant) -> Iterator[str]:
    if entry.hap != pollutant.hap:
        yield "a HAP" if entry.hap else "not a HAP"
    if entry.voc != (pollutant.category == "VOC"):
        yield "a VOC" if entry.voc else "not a VOC"


def add_to_catalog(
    table: Table, entries: Mapping[str, Entry], job: Import, outcome: str, first_year: int = 0
) -> dict[str, Contaminant]:
    """Stores the codes that are known only by number. Other entries stay, as sites in every state share them.

    Returns, by code, the site setting that makes such an entry follow the table's flags. Those are compared with the
    HAP list of the table's first year.
    """
    stored = {pollutant.pollutant_id: pollutant for pollutant in job.stored("", "pollutants").pollutants}
    catalog = pollutants.catalog_of(stored.values()).in_year(first_year)
    added: dict[str, Pollutant] = {}
    settings: dict[str, Contaminant] = {}
    for code, entry in sorted(entries.items()):
        known = catalog.find(f"TCEQ:{code}").pollutant
        key = known.pollutant_id
        is_pm10_species = tceq_codes.size_of(code) == SIZE_FRACTION_PM10 and code != "20000"
        twin_code = tceq_codes.in_total_pm(code)
        twin = entries.get(twin_code) if is_pm10_species else None
        if twin and twin.hap != entry.hap:
            message = f"The codes {twin_code} and {code} are one species, but only one is flagged as a HAP."
            table.report(entry.row, "is_hap", warning("TWIN_FLAGS_DIFFER", message, "It counts as a HAP, once."))
            settings.pop(twin_code, None)
            entry = entry._replace(hap=True)
        if key.startswith("TCEQ-"):
            added[key] = _described(code, entry, added.get(key) or stored.get(key, known), is_twin=key in added)
        elif disputes := " and ".join(_disputes(entry, known)):
            message = f"The file says that {code} ({entry.name}) is {disputes}. The catalog's {key} says otherwise"
            message += f" for {first_year}." if first_year and known.hap_first_year else "."
            table.report(entry.row, "code", warning("FLAGS_DIFFER", message, outcome))
            category = "" if entry.voc == (known.category == "VOC") else "VOC" if entry.voc else "OTHER"
            settings[code] = Contaminant(pollutant_id=key, hap=entry.hap, category=category)
    job.add("", Records(pollutants=added.values()), WRITE_MODE_PUT)
    return settings


def read(upload: Upload, job: Import) -> None:
    table = upload.table(LAYOUT)
    add_to_catalog(table, entries_in(table), job, "The catalog is kept. A site's contaminant setting can overrule it.")
