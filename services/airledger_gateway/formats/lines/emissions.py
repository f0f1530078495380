"""Turns a `lines` table's columns into those of stored emissions, and checks what the estimate does not."""

import json
import re
from collections.abc import Sequence
from typing import Any

from google.protobuf.descriptor import EnumDescriptor

from airledger_api.inventory.v1.emission_pb2 import Convention, DeterminationMethod
from airledger_api.inventory.v1.pollutant_pb2 import SizeFraction
from airledger_core import enums, estimate_inputs, pollutants
from airledger_core.findings import error, warning
from airledger_core.records import field_rules, schema
from airledger_core.records.frames import Frame, mapped
from airledger_gateway.formats.lines.inputs import Inputs
from airledger_gateway.formats.lines.keys import Labels
from airledger_gateway.formats.lines.layout import EMISSION_FLAGS, EMISSION_NUMBERS, EMISSION_TEXTS, SEASONS
from airledger_gateway.tables.table import Table

COLUMN_OF_KEY = {"source_id": "source", "point_id": "point", "process_id": "process", "pollutant_id": "pollutant"}
REPEATED_FIX = "Add the rows together, or tell them apart by point, scc or a process column."

_OTHER_NUMBERS = [name for name in EMISSION_NUMBERS if name not in estimate_inputs.NUMBERS]
_METHOD_LETTERS = {
    "A": "ap42",
    "B": "material_balance",
    "D": "cems",
    "E": "estimate",
    "M": "measured",
    "V": "vendor",
    "F": "pems",
    "S": "calculation",
    "O": "other",
}
_PATH_OF = {
    **{item.name: item.path for item in estimate_inputs.INPUTS},
    **{name: f"seasons.{name}" for name in SEASONS},
    "factor_citation": "factor.citation",
    "factor_id": "factor.library_id",
}
"""Where an emission keeps a column. Any other column has its field's name."""
_TOTAL = re.compile(r"(?:sub|grand )?totals?:?", re.IGNORECASE)


def _read_choices(table: Table, column: str, enum: EnumDescriptor, synonyms: dict[str, str]) -> list[str | None]:
    words = {label: label for label in enums.labels(enum).values() if label}
    return table.choices(column, words | synonyms, f"Use one of: {', '.join(words)}.")


def read_other_fields(table: Table) -> Inputs:
    """Reads the columns that go onto an emission and play no part in its estimate."""
    fields: Inputs = {name: table.numbers(name) for name in _OTHER_NUMBERS if name in table}
    for name in (*EMISSION_TEXTS, "factor_citation", "factor_id"):
        if name in table:
            fields[name] = [text or None for text in table.texts(name)]
    for name in EMISSION_FLAGS:
        if name in table:
            fields[name] = [flag or None for flag in table.flags(name)]
    fields["size"] = _read_choices(table, "size", SizeFraction.DESCRIPTOR, {})
    fields["convention"] = _read_choices(table, "convention", Convention.DESCRIPTOR, {"itemized": "itemised"})
    fields["method"] = _read_choices(table, "method", DeterminationMethod.DESCRIPTOR, _METHOD_LETTERS)
    return fields


def _identities(spellings: list[str], fields: Inputs, catalog: pollutants.Catalog) -> dict[str, Sequence[Any]]:
    """Returns the columns of pollutant, size and convention in their stored form. A column holds an enum's label."""

    def identify(row: tuple[str, str | None, str | None]) -> tuple[str, str | None, str | None]:
        spelling, size_label, convention_label = row
        size = SizeFraction.ValueType(enums.parse(SizeFraction.DESCRIPTOR, size_label or ""))
        convention = Convention.ValueType(enums.parse(Convention.DESCRIPTOR, convention_label or ""))
        identity = catalog.identify(spelling, size, convention)
        return (
            identity.pollutant.pollutant_id,
            enums.labels(SizeFraction.DESCRIPTOR)[identity.size] or None,
            enums.labels(Convention.DESCRIPTOR)[identity.convention] or None,
        )

    identities = mapped(identify, zip(spellings, fields["size"], fields["convention"], strict=True))
    pollutant_ids, sizes, conventions = zip(*identities, strict=True)
    return {"pollutant_id": pollutant_ids, "size": sizes, "convention": conventions}


def frame_of(labels: Labels, fields: Inputs, catalog: pollutants.Catalog) -> Frame:
    """Returns one inventory's emissions. A row with no process of its own belongs to the one that its SCC names."""
    columns: dict[str, Sequence[Any]] = {_PATH_OF.get(name, name): column for name, column in fields.items()}
    columns |= _identities(labels["pollutant"], fields, catalog)
    columns["source_id"] = [source or None for source in labels["source"]]
    columns["point_id"] = [point or None for point in labels["point"]]
    columns["process_id"] = [
        process or scc or None for process, scc in zip(labels["process"], labels["scc"], strict=True)
    ]
    # A frame holds lists and maps as JSON.
    if "control_pcts" in fields:
        columns["control_pcts"] = mapped(lambda percents: percents and json.dumps(percents), fields["control_pcts"])
    if "variables" in fields:
        columns["factor.variables"] = mapped(lambda pairs: pairs and json.dumps(dict(pairs)), fields["variables"])
    return Frame(schema.KINDS["emissions"], len(labels["pollutant"]), columns)


def _refuse_impossible(table: Table, emissions: Frame, rows: list[int]) -> None:
    for path in (*COLUMN_OF_KEY, *_OTHER_NUMBERS):
        if path not in emissions.columns or not (problems := field_rules.column_problems(emissions, path)):
            continue
        for index, value in zip(rows, emissions.columns[path], strict=True):
            if value in problems:
                table.report(index, COLUMN_OF_KEY.get(path, path), error(*problems[value]))


def _refuse_repeats(table: Table, emissions: Frame, rows: list[int]) -> None:
    keys = list(zip(*map(emissions.column, emissions.kind.key), strict=True))
    if len(set(keys)) == len(keys):
        return
    first_rows: dict[tuple[str | None, ...], int] = {}
    for index, key in zip(rows, keys, strict=True):
        first = first_rows.setdefault(key, index)
        if first != index:
            message = f"This repeats row {table.row_numbers[first]}: {', '.join(filter(None, key))}."
            table.report(index, "", error("DUPLICATE_ROW", message, REPEATED_FIX))


def _warn_of_totals(table: Table, emissions: Frame, rows: list[int]) -> None:
    sources = emissions.column("source_id")
    for source_id in dict.fromkeys(sources):
        if source_id and _TOTAL.fullmatch(source_id):
            message = f"{source_id!r} was read as a source, so its rows add to the others."
            first = rows[sources.index(source_id)]
            table.report(first, "source", warning("TOTAL_ROW", message, "If they are sums, remove them."))


def check(table: Table, emissions: Frame, rows: list[int]) -> None:
    """Reports, at the table's cells, what is wrong with the emissions that were made from `rows`."""
    _refuse_impossible(table, emissions, rows)
    _refuse_repeats(table, emissions, rows)
    _warn_of_totals(table, emissions, rows)
