"""Settles the year of each entry, from the file's own years and the one that was asked for."""

from airledger_core.findings import listed, warning
from airledger_gateway.formats.lines.rows.entries import Entries


def _picked(entries: Entries, year: int) -> Entries:
    """Of a file that repeats its rows year by year, returns one year's. Any other file's years are overridden."""
    years = entries.column("year")
    keys = list(zip(entries.columns["source"], entries.columns["pollutant"], strict=True))
    is_year_by_year = len(set(keys)) < len(set(zip(keys, years, strict=True)))
    others = [entry for entry, own in enumerate(years) if own not in (None, year)]
    names = listed(sorted({str(years[entry]) for entry in others}))
    if not is_year_by_year:
        entries.report(others[0], "year", warning("OTHER_YEARS", f"The rows for {names} were read as {year}'s."))
        return entries
    if year not in years:
        message = f"The file is for {names}, and not for {year}."
        entries.refuse(others[0], "year", "NO_SUCH_YEAR", message, "Choose one of its years.")
        return entries
    entries.report(others[0], "year", warning("OTHER_YEARS", f"The rows for {names} were not read."))
    for entry in others:
        entries.skip(entry, "of another year")
    return entries.without(others)


def _share_the_one_year(entries: Entries, year: int) -> None:
    """A table that gives no year is of the one year that the file's other tables give."""
    years = entries.columns["year"]
    dated = {view.reader for view, own in zip(entries.views, years, strict=True) if own}
    for entry, view in enumerate(entries.views):
        if view.reader not in dated:
            years[entry] = year


def settled(entries: Entries, year: int) -> Entries:
    """`year` is 0 if none was asked for."""
    own_years = set(entries.column("year")) - {None}
    if year:
        entries = _picked(entries, year) if len(own_years) > 1 else entries
        entries.columns["year"] = [year] * len(entries)
    elif len(own_years) == 1 and len(entries.readers()) > 1:
        _share_the_one_year(entries, own_years.pop())
    return entries
