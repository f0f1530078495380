"""Reads a source model's table into its records. The columns are the record's fields."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from airledger_api.type.v1.finding_pb2 import Location
from airledger_core.findings import error
from airledger_core.records import field_rules, models, schema
from airledger_core.records.schema import AnyRecord, Kind, Leaf
from airledger_gateway.tables import text
from airledger_gateway.tables.cells import Sheet
from airledger_gateway.tables.layout import Column, Layout, fold
from airledger_gateway.tables.table import Table
from airledger_gateway.tables.upload import Upload

_HEADINGS = {
    "source_id": ("source", "FIN", "unit id", "emission unit", "equipment", "equipment id", "tag", "id"),
    "process_id": ("process",),
    "throughput": ("annual throughput",),
    "throughput_unit": ("unit", "units", "throughput units", "UOM"),
    "capture_pct": ("capture efficiency (%)", "collection efficiency (%)"),
    "control_pct": ("control efficiency (%)",),
    "comment": ("comments", "notes", "note", "remarks"),
}
_THROUGHPUT_UNITS = ("gal", "Mgal", "bbl", "ton", "tons", "lb", "scf", "Mscf", "MMscf", "MMBtu")
"""Those that a heading may state, as in `Throughput (gal/yr)`."""
OF_THE_PLACE = ("site", "year", "point", "scc", "description")
"""The columns that say where a source is, and are no input of its model."""
_NOT_COLUMNS = ("carried_over",)


@dataclass(frozen=True)
class Row:
    record: AnyRecord
    place: dict[str, Any]
    table: Table
    index: int

    def locate(self, field: str) -> Location:
        return self.table.locate(self.index, field if field in self.table else "")


def leaves_of(kind: Kind) -> list[Leaf]:
    return [leaf for leaf in kind.leaves if leaf.path not in _NOT_COLUMNS and not leaf.descriptor.is_repeated]


def _is_number(leaf: Leaf) -> bool:
    return leaf.descriptor.cpp_type in (leaf.descriptor.CPPTYPE_DOUBLE, leaf.descriptor.CPPTYPE_INT32)


def _in_unit(unit: str) -> str:
    return f"throughput ({unit})"


@cache
def layout_of(kind: Kind) -> Layout:
    columns = [Column(name, numeric=name == "year") for name in OF_THE_PLACE]
    if "throughput" in kind.descriptor.fields_by_name:
        for unit in _THROUGHPUT_UNITS:
            spellings = (f"{lead}throughput {unit}{tail}" for lead in ("", "annual ") for tail in ("", "/yr", "/year"))
            columns.append(Column(_in_unit(unit), tuple(spellings), numeric=True, adds_up=True))
    for leaf in leaves_of(kind):
        own_id = (kind.model_table, f"{kind.model_table} id") if leaf.path == "source_id" else ()
        headings = (*own_id, *_HEADINGS.get(leaf.path, ()), *leaf.rule.headings)
        is_required = leaf.path in kind.key and leaf.path not in kind.optional_key
        is_percent = leaf.path.endswith("_pct")
        columns.append(Column(leaf.path, headings, _is_number(leaf), is_percent, leaf.rule.yearly, is_required))
    return Layout(kind.model_table, columns, (kind.model_table, kind.label))


def _is_of(kind: Kind, sheet: Sheet) -> bool:
    layout = layout_of(kind)
    for row in sheet.rows[: text.HEADER_ROWS]:
        names = {column.name for cell in row if cell and (column := layout.column_for(cell))}
        if any(sign <= names for sign in kind.signs) and not {"factor", "factorunit"} <= set(map(fold, row)):
            return True
    return False


def _sheets(upload: Upload) -> list[Sheet]:
    if not upload.is_workbook:
        return [text.sniff(upload.text, lambda row: max(layout_of(kind).score(row) for kind in models.TABLES.values()))]
    chosen = upload.chosen_sheet()
    return [chosen] if chosen else upload.worksheets


def _score(kind: Kind, sheet: Sheet) -> int:
    return max(map(layout_of(kind).score, sheet.rows[: text.HEADER_ROWS]))


def kinds_in(upload: Upload, preferred: Kind | None = None) -> list[tuple[Kind, Sheet]]:
    """Returns each sheet that its headings show to be a model's table. Of several models, the best fit is taken."""
    found = []
    for sheet in _sheets(upload):
        if fitting := [kind for kind in models.TABLES.values() if _is_of(kind, sheet)]:
            found.append((max(fitting, key=lambda kind: (kind is preferred, _score(kind, sheet))), sheet))
    return found


def is_first_found(kind: Kind, upload: Upload) -> bool:
    """A workbook's first table gives the format its name. The others are read with it."""
    return kind in [found for found, _ in upload.remember(kinds_in)[:1]]


def _values(table: Table, leaf: Leaf) -> list[Any]:
    field = leaf.descriptor
    if field.cpp_type == field.CPPTYPE_DOUBLE:
        return table.numbers(leaf.path)
    if field.cpp_type == field.CPPTYPE_INT32:
        return table.integers(leaf.path)
    if field.cpp_type == field.CPPTYPE_BOOL:
        return table.flags(leaf.path)
    if codes := list(leaf.rule.codes):
        meanings = {code: code for code in codes} | dict(synonym.split("=") for synonym in leaf.rule.synonyms)
        return table.choices(leaf.path, meanings, f"Use one of: {', '.join(codes)}.")
    return [cell or None for cell in table.texts(leaf.path)]


def _take_units_from_headings(table: Table, columns: dict[str, list[Any]]) -> None:
    for unit in (unit for unit in _THROUGHPUT_UNITS if _in_unit(unit) in table):
        amounts = columns.setdefault("throughput", [None] * len(table))
        own_units = columns.setdefault("throughput_unit", [None] * len(table))
        for index, amount in enumerate(table.numbers(_in_unit(unit))):
            if amount is not None and amounts[index] is not None:
                table.refuse(index, _in_unit(unit), "DUPLICATE_COLUMN", "The row has two throughputs.", "Give one.")
            elif amount is not None:
                amounts[index] = amount
                own_units[index] = unit


def fields_of(table: Table, kind: Kind) -> list[str]:
    """Returns the fields that a table has columns for."""
    has_throughput = any(_in_unit(unit) in table for unit in _THROUGHPUT_UNITS)
    own = (leaf.path for leaf in leaves_of(kind))
    return [path for path in own if path in table or (has_throughput and path.startswith("throughput"))]


def _rows(table: Table, kind: Kind) -> Iterator[Row]:
    columns = {leaf.path: _values(table, leaf) for leaf in leaves_of(kind) if leaf.path in table}
    _take_units_from_headings(table, columns)
    places: dict[str, list[Any]] = {name: table.texts(name) for name in OF_THE_PLACE if name != "year"}
    places["year"] = table.integers("year")
    leaves = {leaf.path: leaf for leaf in kind.leaves}
    if not len(table):
        table.findings.append(
            error("NO_ROWS", "The table has a heading and no rows.", "Add its rows.", location=table.at(None, None))
        )
    for index in range(len(table)):
        record = kind.message()
        for path, values in columns.items():
            if values[index] is not None:
                setattr(leaves[path].holder(record), leaves[path].parts[-1], values[index])
        for problem in field_rules.vet(record):
            table.report(index, problem.field, problem)
        yield Row(record, {name: values[index] for name, values in places.items()}, table, index)


def read(upload: Upload, named: Kind) -> list[Row]:
    """Reads every model's table in a file. If its headings show none, it is taken for the one that was named."""
    found = kinds_in(upload, named)
    rows: list[Row] = []
    for kind, sheet in found:
        table = upload.table_on(sheet, layout_of(kind)) if upload.is_workbook else upload.table(layout_of(kind))
        rows += _rows(table, kind) if table is not None else ()
    return rows if found else list(_rows(upload.table(layout_of(named)), named))


def refuse_repeats(rows: list[Row]) -> None:
    """Refuses a row that has the key of an earlier one of its inventory."""
    first_rows: dict[tuple[Any, ...], Row] = {}
    for row in rows:
        kind = schema.kind_of(row.record)
        first = first_rows.setdefault((row.place["site"], row.place["year"], kind, kind.id_of(row.record)), row)
        if first is not row:
            message = f"This repeats row {first.table.row_numbers[first.index]}."
            fix = f"Give it once, or tell the rows apart by {' or '.join(kind.key[1:])}."
            row.table.report(row.index, "", error("DUPLICATE_ROW", message, fix))
