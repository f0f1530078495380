"""Sorts a `lines` table's rows by the inventory that they go to, and refuses those whose key is not whole."""

from collections import defaultdict

from airledger_core.findings import warning
from airledger_core.records.frames import mapped
from airledger_gateway.formats.lines import inputs
from airledger_gateway.import_job import Import
from airledger_gateway.tables.table import Table

Labels = dict[str, list[str]]
"""The columns of text that say whose emission a row is, with blank for an empty cell."""

_IDS = ("site", "source", "point", "process")
_NAMES = ("scc", "pollutant", "site_name", "state", "source_description", "point_description")


def read_labels(table: Table) -> Labels:
    labels = {name: table.texts(name) for name in _NAMES}
    for name in _IDS:  # a pasted no-break space must not make a second id
        labels[name] = mapped(lambda text: text.replace("\xa0", " "), table.texts(name))
    return labels


def _years(table: Table, job: Import) -> list[int]:
    """Returns each row's year, or 0 where it has none that can be used."""
    years = [job.request.year] * len(table) if job.request.HasField("year") else table.integers("year")
    return mapped(lambda year: year if year and 1900 <= year <= 2200 else 0, years)


def _refuse_missing(table: Table, index: int, column: str) -> None:
    """Refuses a row with no site or year. If the table lacks the whole column, that is said only once."""
    if column in table or index == 0:
        fix = f"Give it in a {column} column, or give the import a {column} (--{column})."
        table.refuse(index, column, "MISSING_KEY", f"There is no usable {column}.", fix)


def _is_site_total(labels: Labels, given: inputs.Inputs, index: int) -> bool:
    """Says whether a row with no source can be a total for the whole site. If it describes equipment, it cannot."""
    names_equipment = any(labels[name][index] for name in ("point", "scc", "process"))
    return not names_equipment and not inputs.has_factor(given, index)


def rows_by_inventory(
    table: Table, job: Import, labels: Labels, given: inputs.Inputs
) -> dict[tuple[str, int], list[int]]:
    """Returns the rows of each site and year. Any other row has been refused."""
    keys = zip(
        mapped(job.site_id, labels["site"]), _years(table, job), labels["source"], labels["pollutant"], strict=True
    )
    has_sources = any(labels["source"])
    groups = defaultdict(list)
    for index, (site_id, year, source, pollutant) in enumerate(keys):
        if not site_id:
            _refuse_missing(table, index, "site")
        if not year:
            _refuse_missing(table, index, "year")
        if not pollutant:
            fix = "Give a name, a code or a CAS number."
            table.refuse(index, "pollutant", "MISSING_KEY", "There is no pollutant.", fix)
        if not source and not _is_site_total(labels, given, index):
            table.refuse(index, "source", "MISSING_KEY", "There is no source.", "Name the source on every row.")
            continue
        if not source and has_sources and pollutant:
            message = "There is no source, so this is stored as a total for the site, on top of the sources' own."
            fix = "If it is a sum of other rows, remove it."
            table.report(index, "source", warning("SITE_LEVEL_ROW", message, fix))
        if site_id and year and pollutant:
            groups[site_id, year].append(index)
    return groups
