"""Reads a source model's table into its records. The columns are the record's fields."""

import calendar
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from typing import Any

from airledger_api.type.v1.finding_pb2 import Location
from airledger_core import pollutants
from airledger_core.findings import error
from airledger_core.records import field_rules, models, schema
from airledger_core.records.schema import AnyRecord, Kind, Leaf
from airledger_gateway.formats.models import reference_o2, species, total_rows
from airledger_gateway.tables import text
from airledger_gateway.tables.cells import Sheet
from airledger_gateway.tables.layout import Column, Layout, fold
from airledger_gateway.tables.table import Table
from airledger_gateway.tables.upload import Upload

_HEADINGS = {
    "source_id": ("source", "FIN", "EU", "EU ID", "emission unit id", "unit id", "equipment id", "tag", "id"),
    "site": ("site id",),
    "point": ("point id", "EPN", "stack id"),
    "description": ("source description", "source name", "unit description"),
    "process_id": ("process",),
    "throughput": ("annual throughput",),
    "throughput_unit": ("unit", "units", "throughput units", "UOM"),
    "capture_pct": ("capture efficiency (%)", "capture eff (%)", "collection efficiency (%)"),
    "control_pct": ("control efficiency (%)", "control eff (%)"),
    "comment": ("comments", "notes", "note", "remarks"),
}
_THROUGHPUT_UNITS = (
    "gal",
    "Mgal",
    "MMgal",
    "bbl",
    "Mbbl",
    "tonne",
    "tonnes",
    "kg",
    "Mcf",
    "MMcf",
    "ton",
    "tons",
    "lb",
    "scf",
    "Mscf",
    "MMscf",
    "MMBtu",
    "mile",
)
"""Those that a heading may state, as in `Throughput (gal/yr)`."""
_OTHER_SPELLINGS = {"gal": ("gallons",), "lb": ("lbs", "pounds"), "mile": ("miles",)}
_WHOLE_HEADINGS = {
    "gal": ("gallons", "gallons used", "gal used"),
    "lb": ("pounds used", "lb used", "lbs used"),
    "mile": ("VMT", "vehicle miles", "vehicle miles traveled"),
}
"""Those that are a throughput and its unit in one."""
_SOURCE_OR_DESCRIPTION = ("emission unit", "equipment")
"""These name the source, unless another column does."""
_EMISSION_FACTOR = re.compile(r"\bEFs?\b|emissions? factor|^factor\b|factor.*/|^pollutant$", re.IGNORECASE)
_PER_AMOUNT = re.compile(r"(.+?)[ ,(]+(?:lbs?|kg|g) ?/ ?(?!y|h|d|mo)", re.IGNORECASE)
OF_THE_PLACE = ("site", "year", "point", "scc", "description")
"""The columns that say where a source is, and are no input of its model."""
_MONTHS = {
    word: month
    for month in range(1, 13)
    for word in (str(month), f"{month:02}", calendar.month_name[month], calendar.month_abbr[month])
}
_OWN_LEAK_FACTORS = ("factor_kg_per_hr", "factor_lb_per_hr")
_ONLY_OF_THE_LEAK_MODEL = ("industry", "method", "program", "stream")
"""Counts with factors and none of these are a `lines` table."""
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


def _throughput_column(unit: str, names: Sequence[str]) -> Column:
    spellings = (unit, *_OTHER_SPELLINGS.get(unit, ()))
    stems = [*(f"{name} {spelling}" for name in names for spelling in spellings), *_WHOLE_HEADINGS.get(unit, ())]
    headings = product(("", "annual "), stems, ("", "/yr", "/year", " per year"))
    return Column(_in_unit(unit), tuple(map("".join, headings)), numeric=True, adds_up=True)


def _column(kind: Kind, leaf: Leaf) -> Column:
    own_id = (kind.model_table, f"{kind.model_table} id", *_SOURCE_OR_DESCRIPTION) if leaf.path == "source_id" else ()
    headings = (*own_id, *_HEADINGS.get(leaf.path, ()), *leaf.rule.headings)
    is_required = leaf.path in kind.key and leaf.path not in kind.optional_key
    return Column(leaf.path, headings, _is_number(leaf), leaf.path.endswith("_pct"), leaf.rule.yearly, is_required)


def _further_columns(kind: Kind) -> Iterator[Column]:
    """Yields the columns that are no field of the record."""
    yield from (Column(name, _HEADINGS.get(name, ()), numeric=name == "year") for name in OF_THE_PLACE)
    if throughput := kind.descriptor.fields_by_name.get("throughput"):
        names = ("throughput", *schema.rule_of(throughput).headings)
        yield from (_throughput_column(unit, names) for unit in _THROUGHPUT_UNITS)
    if _has(kind, reference_o2.FIELD):
        yield from reference_o2.COLUMNS.values()


@cache
def layout_of(kind: Kind) -> Layout:
    """The fields come first, as a message names the first few columns. A heading that a field has is its own."""
    own = Layout(kind.model_table, [_column(kind, leaf) for leaf in leaves_of(kind)], (kind.model_table, kind.label))
    further = [
        replace(column, aliases=tuple(heading for heading in column.aliases if not own.column_for(heading)))
        for column in _further_columns(kind)
        if not own.column_for(column.name)
    ]
    return replace(own, columns=[*own.columns, *further])


def _layout_on(kind: Kind, sheet: Sheet) -> Layout:
    """Returns a model's layout as one sheet's headings extend it."""
    layout = layout_of(kind)
    headings = max(sheet.rows[: text.HEADER_ROWS], key=layout.score, default=[])
    for_source = [cell for cell in headings if (column := layout.column_for(cell)) and column.name == "source_id"]
    describing = [cell for cell in for_source if fold(cell) in map(fold, _SOURCE_OR_DESCRIPTION)]
    if len(for_source) > 1 and describing:
        layout = replace(layout, columns=[*layout.columns, Column("description", (describing[-1],))])
    return species.with_columns(layout, headings) if _has(kind, species.FIELD) else layout


def _has(kind: Kind, field: str) -> bool:
    return field in kind.descriptor.fields_by_name


def _heads_factors(heading: str) -> bool:
    """`EF` does, and so does `NOx (lb/Mgal)`. A column of pollutants stands beside their factors or totals."""
    per_amount = _PER_AMOUNT.match(heading)
    return bool(_EMISSION_FACTOR.search(heading) or (per_amount and pollutants.standard().find(per_amount[1]).known))


def _is_of_factors(layout: Layout, row: list[str]) -> bool:
    """Says whether a heading row is that of a table with emission factors of its own."""
    if {"factor", "factorunit"} <= set(map(fold, row)):
        return True
    names = {column.name for cell in row if (column := layout.column_for(cell))}
    if not names.isdisjoint(_OWN_LEAK_FACTORS) and names.isdisjoint(_ONLY_OF_THE_LEAK_MODEL):
        return True
    return any(_heads_factors(cell[:200].replace("_", " ").strip()) for cell in row if not layout.column_for(cell))


def _is_of(kind: Kind, sheet: Sheet) -> bool:
    layout = layout_of(kind)
    for row in sheet.rows[: text.HEADER_ROWS]:
        names = {column.name for cell in row if cell and (column := layout.column_for(cell))}
        if not names.isdisjoint(reference_o2.COLUMNS):
            names.add(reference_o2.CONCENTRATION)
        if any(sign <= names for sign in kind.signs) and not _is_of_factors(layout, row):
            return True
    return False


def _sheets(upload: Upload) -> list[Sheet]:
    if not upload.is_workbook:
        return [text.sniff(upload.text, lambda row: max(layout_of(kind).score(row) for kind in models.TABLES.values()))]
    chosen = upload.chosen_sheet()
    return [chosen] if chosen else upload.worksheets


def _score(kind: Kind, sheet: Sheet) -> int:
    return max(map(layout_of(kind).score, sheet.rows[: text.HEADER_ROWS]), default=0)


def _best_fit(sheet: Sheet, fitting: list[Kind]) -> Kind:
    """One model's sign may be a column of another, as sulfur is of a flare. The one that reads most columns wins."""
    return max(models.TABLES.values(), key=lambda kind: (_score(kind, sheet), kind in fitting))


def kinds_in(upload: Upload, preferred: Kind | None = None) -> list[tuple[Kind, Sheet]]:
    """Returns each sheet that its headings show to be a model's table. Of several models, the best fit is taken."""
    fitting = [(sheet, [kind for kind in models.TABLES.values() if _is_of(kind, sheet)]) for sheet in _sheets(upload)]
    found = [(_best_fit(sheet, kinds), sheet) for sheet, kinds in fitting if kinds]
    if preferred is None or preferred in (kind for kind, _ in found):
        return found
    may_be = [sheet for sheet, kinds in fitting if preferred in kinds]
    return [(preferred if sheet in may_be else kind, sheet) for kind, sheet in found]


def is_first_found(kind: Kind, upload: Upload) -> bool:
    """A workbook's first table gives the format its name. The others are read with it."""
    return kind in [found for found, _ in upload.remember(kinds_in)[:1]]


def _values(table: Table, leaf: Leaf) -> list[Any]:
    field = leaf.descriptor
    if field.cpp_type == field.CPPTYPE_DOUBLE:
        return table.numbers(leaf.path)
    if field.cpp_type == field.CPPTYPE_INT32 and leaf.path.endswith("month"):
        return table.choices(leaf.path, _MONTHS, "Give the month's number or its name.")
    if field.cpp_type == field.CPPTYPE_INT32:
        return table.integers(leaf.path)
    if field.cpp_type == field.CPPTYPE_BOOL:
        return table.flags(leaf.path)
    if leaf.rule.date:
        return [moment.date().isoformat() if moment else None for moment in table.dates(leaf.path)]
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
    implied = ["throughput", "throughput_unit"] if has_throughput else []
    if species.columns_in(table):
        implied.append(species.FIELD)
    if _has(kind, reference_o2.FIELD):
        implied += reference_o2.implied_fields(table)
    return [leaf.path for leaf in leaves_of(kind) if leaf.path in table or leaf.path in implied]


def _rows(table: Table, kind: Kind) -> Iterator[Row]:
    columns = {leaf.path: _values(table, leaf) for leaf in leaves_of(kind) if leaf.path in table}
    _take_units_from_headings(table, columns)
    total_rows.vet(table, kind, columns)
    if _has(kind, species.FIELD):
        species.gather(table, columns)
        species.refuse_unread_shares(table)
    if _has(kind, reference_o2.FIELD):
        reference_o2.gather(table, columns)
        reference_o2.refuse_unread_corrections(table)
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
        layout = _layout_on(kind, sheet)
        table = upload.table_on(sheet, layout) if upload.is_workbook else upload.table(layout)
        rows += _rows(table, kind) if table is not None else ()
    if found:
        return rows
    likeliest = max(_sheets(upload), key=lambda sheet: _score(named, sheet), default=None)
    return list(_rows(upload.table(_layout_on(named, likeliest) if likeliest else layout_of(named)), named))


def folded_key(record: AnyRecord) -> tuple[str, ...]:
    """Returns a record's key without its letter case and spacing. A blank process is the model's own."""
    kind = schema.kind_of(record)
    parts = (models.process_id_of(record) if field == "process_id" else getattr(record, field) for field in kind.key)
    return tuple(" ".join(str(part).casefold().split()) for part in parts)


def refuse_repeats(rows: list[Row]) -> None:
    """Refuses a row that has the key of an earlier one of its inventory."""
    first_rows: dict[tuple[Any, ...], Row] = {}
    for row in rows:
        kind = schema.kind_of(row.record)
        first = first_rows.setdefault((row.place["site"], row.place["year"], kind, folded_key(row.record)), row)
        if first is not row:
            message = f"This repeats row {first.table.row_numbers[first.index]}."
            fix = f"Give it once, or tell the rows apart by {' or '.join(kind.key[1:])}."
            row.table.report(row.index, "", error("DUPLICATE_ROW", message, fix))
