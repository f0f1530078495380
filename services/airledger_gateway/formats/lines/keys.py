"""Sorts a file's entries by the inventory that they go to, and refuses those whose key is not whole."""

from collections import defaultdict

from airledger_core.findings import warning
from airledger_core.records.frames import mapped
from airledger_gateway.formats.lines.plans import mapping
from airledger_gateway.formats.lines.rows.entries import Entries
from airledger_gateway.import_job import Import

_FIXES = {
    "site": "Give it in a site column, or give the import a site (--site).",
    "year": "Give it in a year column, or give the import a year (--year).",
    "source": "Name the source on every row.",
    "pollutant": "Give a name, a code or a CAS number.",
}


def _refuse_missing(entries: Entries, entry: int, column: str, said: set[tuple[object, str]]) -> None:
    """Refuses an entry that lacks a part of its key. If its table lacks the whole column, that is said only once."""
    has_column = column in entries.views[entry].given
    if has_column or (entries.reader(entry), column) not in said:
        said.add((entries.reader(entry), column))
        is_an_option = column in ("site", "year")
        fix = _FIXES[column] if has_column or is_an_option else f"{_FIXES[column]} {mapping.FIX}"
        entries.refuse(entry, column, "MISSING_KEY", f"There is no {'usable ' if is_an_option else ''}{column}.", fix)


def _is_site_total(entries: Entries, entry: int) -> bool:
    """Says whether a row with no source can be a total for the whole site. If it describes equipment, it cannot."""
    names_equipment = any(entries.columns[name][entry] for name in ("point", "scc", "process"))
    return not names_equipment and not entries.has_factor(entry)


def by_inventory(entries: Entries, job: Import) -> dict[tuple[str, int], list[int]]:
    """Returns the entries of each site and year. Any other entry has been refused."""
    columns = entries.columns
    years = mapped(lambda year: year if year and 1900 <= year <= 2200 else 0, entries.column("year"))
    keys = zip(mapped(job.site_id, columns["site"]), years, columns["source"], columns["pollutant"], strict=True)
    has_sources = any(columns["source"])
    groups = defaultdict(list)
    said: set[tuple[object, str]] = set()
    for entry, (site_id, year, source, pollutant) in enumerate(keys):
        if site_id and year and source and pollutant:
            groups[site_id, year].append(entry)
            continue
        given = {
            "site": site_id,
            "year": year,
            "pollutant": pollutant,
            "source": source or _is_site_total(entries, entry),
        }
        for column in (column for column, value in given.items() if not value):
            _refuse_missing(entries, entry, column, said)
        if all(given.values()):
            groups[site_id, year].append(entry)
        if not source and given["source"] and has_sources and pollutant:
            message = "There is no source, so this is stored as a total for the site, on top of the sources' own."
            entries.report(
                entry, "source", warning("SITE_LEVEL_ROW", message, "If it is a sum of other rows, remove it.")
            )
    return groups
