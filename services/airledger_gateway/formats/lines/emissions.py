"""Turns a file's entries into the columns of stored emissions, and checks what the estimate does not."""

import json
from collections.abc import Sequence
from typing import Any

from airledger_api.inventory.v1.emission_pb2 import Convention
from airledger_api.inventory.v1.pollutant_pb2 import SizeFraction
from airledger_core import enums, estimate_inputs, pollutants
from airledger_core.findings import error, info
from airledger_core.records import field_rules, identity, schema, yearly
from airledger_core.records.frames import Frame, mapped
from airledger_gateway.formats.lines.estimates import RESULTS
from airledger_gateway.formats.lines.layout import EMISSION_FLAGS, EMISSION_NUMBERS, EMISSION_TEXTS, SEASONS
from airledger_gateway.formats.lines.rows.entries import Entries

COLUMN_OF_KEY = {"source_id": "source", "point_id": "point", "process_id": "process", "pollutant_id": "pollutant"}
REPEATED_FIX = "Add the rows together, or tell them apart by point, scc or a process column."

_OTHER_NUMBERS = [name for name in EMISSION_NUMBERS if name not in estimate_inputs.NUMBERS]
_PATH_OF = {
    **{item.name: item.path for item in estimate_inputs.INPUTS},
    **{name: f"seasons.{name}" for name in SEASONS},
    "factor_citation": "factor.citation",
    "factor_id": "factor.library_id",
    **{name: name for name in (*EMISSION_NUMBERS, *EMISSION_TEXTS, *EMISSION_FLAGS, "method")},
}
"""Where an emission keeps each column."""


def note_pollutants(entries: Entries, catalog: pollutants.Catalog) -> None:
    """Reports each unknown or ambiguous pollutant at the first entry that has it."""
    names = entries.columns["pollutant"]
    for name in dict.fromkeys(names):
        if name and (problem := catalog.problem(name)):
            entries.report(names.index(name), "pollutant", problem)
        elif catalog.find(name).pollutant.pollutant_id == pollutants.CO2E:
            entries.report(names.index(name), "pollutant", info("CO2E_ROW", pollutants.CO2E_MEANING))


def identities(entries: Entries, catalog: pollutants.Catalog) -> dict[str, Sequence[Any]]:
    """Returns the columns of pollutant, size and convention in their stored form. A column holds an enum's label."""

    def identify(row: tuple[str, str | None, str | None]) -> tuple[str, str | None, str | None]:
        spelling, size_label, convention_label = row
        size = SizeFraction.ValueType(enums.parse(SizeFraction.DESCRIPTOR, size_label or ""))
        convention = Convention.ValueType(enums.parse(Convention.DESCRIPTOR, convention_label or ""))
        found = catalog.identify(spelling, size, convention)
        return (
            found.pollutant.pollutant_id,
            enums.labels(SizeFraction.DESCRIPTOR)[found.size] or None,
            enums.labels(Convention.DESCRIPTOR)[found.convention] or None,
        )

    given = zip(*map(entries.column, ("pollutant", "size", "convention")), strict=True)
    pollutant_ids, sizes, conventions = zip(*mapped(identify, given), strict=True)
    return {"pollutant_id": pollutant_ids, "size": sizes, "convention": conventions}


def _process_ids(entries: Entries) -> list[str | None]:
    """A source's SCC names one process, however each row dashes it. The id is its first spelling."""
    spellings: dict[tuple[str, str], str] = {}

    def process_id(row: tuple[str, str, str]) -> str | None:
        source, process, scc = row
        return process or spellings.setdefault((source, identity.plain_scc(scc)), scc) or None

    return [*map(process_id, zip(*map(entries.columns.__getitem__, ("source", "process", "scc")), strict=True))]


def _results_of_echoes(entries: Entries) -> dict[str, Sequence[Any]]:
    """Returns the columns by which the ledger knows the totals that only repeat their factor's result."""
    if "factor" not in entries or "reported_tons" not in entries.columns:
        return {}
    names = ("reported_tons", "reported_precision_tons", RESULTS["calculated_tons"])
    rows = zip(*map(entries.column, names), strict=True)
    is_echo = [row[0] is not None and yearly.echoes(*row) for row in rows]
    fields = {"calculated_tons": "calculated_tons", "calculated_uncontrolled_tons": "uncontrolled_tons"}
    return {
        field: [tons if echoes else None for tons, echoes in zip(entries.column(RESULTS[name]), is_echo, strict=True)]
        for field, name in fields.items()
        if any(is_echo)
    }


def frame_of(entries: Entries, catalog: pollutants.Catalog) -> Frame:
    """Returns one inventory's emissions. A row with no process of its own belongs to the one that its SCC names."""
    given = entries.columns
    columns: dict[str, Sequence[Any]] = {
        path: given[name] for name, path in _PATH_OF.items() if name in given and given[name].count(None) < len(entries)
    }
    columns |= identities(entries, catalog)
    columns["source_id"] = [source or None for source in given["source"]]
    columns["point_id"] = [point or None for point in given["point"]]
    columns["process_id"] = _process_ids(entries)
    columns |= _results_of_echoes(entries)
    # A frame holds lists and maps as JSON.
    if "control_pcts" in columns:
        columns["control_pcts"] = mapped(lambda percents: percents and json.dumps(percents), given["control_pcts"])
    if "factor.variables" in columns:
        columns["factor.variables"] = mapped(lambda pairs: pairs and json.dumps(dict(pairs)), given["variables"])
    return Frame(schema.KINDS["emissions"], len(entries), columns)


def _refuse_impossible(entries: Entries, emissions: Frame) -> None:
    for path in (*COLUMN_OF_KEY, *_OTHER_NUMBERS):
        if path not in emissions.columns or not (problems := field_rules.column_problems(emissions, path)):
            continue
        for entry, value in enumerate(emissions.columns[path]):
            if value in problems:
                entries.report(entry, COLUMN_OF_KEY.get(path, path), error(*problems[value]))


def _refuse_repeats(entries: Entries, emissions: Frame) -> None:
    keys = list(zip(*map(emissions.column, emissions.kind.key), strict=True))
    if len(set(keys)) == len(keys):
        return
    first_entries: dict[tuple[str | None, ...], int] = {}
    for entry, key in enumerate(keys):
        first = first_entries.setdefault(key, entry)
        if first != entry:
            sheet = entries.reader(first).sheet
            elsewhere = "" if sheet is entries.reader(entry).sheet else f" of the sheet {sheet.name}"
            message = f"This repeats row {entries.row_number(first)}{elsewhere}: {', '.join(filter(None, key))}."
            entries.report(entry, "", error("DUPLICATE_ROW", message, REPEATED_FIX))


def check(entries: Entries, emissions: Frame) -> None:
    """Reports, at their cells, what is wrong with the emissions that were made from some entries."""
    _refuse_impossible(entries, emissions)
    _refuse_repeats(entries, emissions)
