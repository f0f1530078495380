"""Reads a workbook's sheets into rows of values."""

import base64
import json
import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.message_factory import GetMessageClass
from google.protobuf.timestamp_pb2 import Timestamp

from airledger_api.type.v1.finding_pb2 import Location
from airledger_core import angles, enums
from airledger_core.findings import error, quoted, suggest, warning
from airledger_core.records import schema
from airledger_core.records.schema import Kind, Leaf
from airledger_gateway.formats.workbook import layout
from airledger_gateway.formats.workbook.values import Row
from airledger_gateway.tables import dates, text
from airledger_gateway.tables.cells import Sheet, StoredDate, StoredNumber
from airledger_gateway.tables.layout import fold
from airledger_gateway.tables.numbers import NumberError
from airledger_gateway.tables.table import Table
from airledger_gateway.tables.upload import Upload

_BY_TITLE = {fold(name): kind for kind in layout.KINDS for name in (layout.title(kind), kind.collection)}
_OTHER_SHEETS = {fold(name) for name in (layout.GUIDE, layout.LISTS, layout.STATE)}
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)


@dataclass
class State:
    """What an export left on its hidden sheet."""

    inventory: str = ""
    revision: int | None = None
    fingerprints: dict[str, dict[str, str]] = field(default_factory=lambda: defaultdict(dict))
    """By collection and id."""
    texts: dict[str, str] = field(default_factory=dict)
    """What did not fit a cell, by the label that stands for it."""

    def entries(self) -> set[tuple[str, str, str]]:
        return {(collection, *entry) for collection, listed in self.fingerprints.items() for entry in listed.items()}


class _RecordTable(Table):
    """Every row is a record, even one whose id is `Total` or `# 1`."""

    def _is_furniture(self, row: list[str]) -> bool:
        return False

    def _drop_margins(self) -> None:
        pass


def detect(upload: Upload) -> bool:
    titles = {fold(sheet.name) for sheet in upload.worksheets}
    return fold(layout.STATE) in titles or {"site", "inventory"} <= titles


def read_state(upload: Upload) -> State:
    state = State()
    for sheet in (sheet for sheet in upload.worksheets if fold(sheet.name) == fold(layout.STATE)):
        for what, key, value in ([*row, "", "", ""][:3] for row in sheet.rows[1:]):
            if what == "version" and value != layout.VERSION:
                raise text.unreadable(upload.file, "The workbook is from a newer airledger.", "Upgrade airledger.")
            if what == "inventory":
                state.inventory = value
            elif what == "revision" and value.isdecimal():
                state.revision = int(value)
            elif what == "text":
                state.texts[key] = state.texts.get(key, "") + value[1:-1]
            elif what in schema.KINDS:
                state.fingerprints[what][key] = value
    return state


def _item(table: Table, leaf: Leaf, descriptor: FieldDescriptor, cell: str) -> Any:
    """Reads a number or a text, alone or in a list."""
    if descriptor.enum_type is not None:
        labels = {fold(label): number for number, label in enums.labels(descriptor.enum_type).items()}
        return labels[fold(cell)]
    if descriptor.type not in layout.NUMBER_TYPES:
        return re.sub(r"\.0+$", "", cell) if isinstance(cell, StoredNumber) else str(cell)
    number = table.number_text(leaf.path, cell)
    if number is None or descriptor.type == descriptor.TYPE_DOUBLE:
        return number and float(number)
    if not (
        float(number).is_integer()
        and abs(float(number)) < 2 ** (31 if descriptor.type == descriptor.TYPE_INT32 else 53)
    ):
        raise NumberError("NOT_A_WHOLE_NUMBER", f"{quoted(cell)} is not a usable whole number.", "Give one.")
    return int(float(number))


def _several(table: Table, leaf: Leaf, cell: str) -> Any:
    """Reads what `values.joined` spells."""
    descriptor: Any = leaf.descriptor
    is_map, name = schema.is_map(descriptor), descriptor.name
    read = partial(_item, table, leaf, descriptor.message_type.fields[1] if is_map else descriptor)
    parts = [cell] if isinstance(cell, StoredNumber) else [part.strip() for part in cell.split(";") if part.strip()]
    try:
        if cell.lstrip().startswith("{" if is_map else "["):
            value = json.loads(cell)
        elif is_map:
            value = {key.strip(): read(item.strip()) for key, item in (part.split("=", 1) for part in parts)}
        else:
            value = list(map(read, parts))
        typed = getattr(GetMessageClass(descriptor.containing_type)(**{name: value}), name)
    except NumberError:
        raise
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        fix = "Write it like a=1; b=2." if is_map else "Put a semicolon between the values."
        raise NumberError("BAD_LIST", f"{quoted(cell)} cannot be read as a list.", fix) from None
    return (dict(sorted(typed.items())) if is_map else list(typed)) or None


def _encoded(leaf: Leaf, cell: str) -> str:
    """Checks a time, or bytes in Base64."""
    try:
        if leaf.descriptor.message_type is None:
            base64.b64decode(cell, validate=True)
        else:
            Timestamp().FromJsonString(cell)
    except ValueError:
        raise NumberError("BAD_VALUE", f"{quoted(cell)} cannot be read.", "Leave it as it was exported.") from None
    return str(cell)


def _column(table: Table, leaf: Leaf, state: State, date_order: str) -> list[Any]:
    descriptor = leaf.descriptor
    order = (date_order or dates.order_of(set(table.cells(leaf.path)))) if leaf.rule.date else ""

    def read(cell: str) -> Any:
        cell = state.texts.get(cell, cell)
        if descriptor.is_repeated:
            return _several(table, leaf, cell)
        if leaf.rule.date:
            return str(cell) if _ISO_DATE.fullmatch(cell) else dates.parse(cell, order).date().isoformat()
        if isinstance(cell, StoredDate) and descriptor.type == descriptor.TYPE_STRING:
            fix = "Format the cell as text, and type it again."
            raise NumberError("DATE_FOR_TEXT", f"The spreadsheet has turned this text into a date ({cell}).", fix)
        if descriptor.type in (descriptor.TYPE_BYTES, descriptor.TYPE_MESSAGE):
            return _encoded(leaf, cell)
        if descriptor.name in angles.FIELDS and (degrees := angles.parse(cell, descriptor.name)) is not None:
            return degrees
        return _item(table, leaf, descriptor, cell)

    if descriptor.type == descriptor.TYPE_BOOL:
        return table.flags(leaf.path)
    if descriptor.enum_type is not None and not descriptor.is_repeated:
        words = {label: number for number, label in enums.labels(descriptor.enum_type).items() if label}
        return table.choices(leaf.path, words, f"Use one of: {', '.join(words)}.")
    return table.convert(leaf.path, read)


def _rows(table: Table, kind: Kind, state: State, date_order: str) -> list[Row]:
    rows: list[Row] = [{} for _ in range(len(table))]
    for leaf in (leaf for leaf in layout.leaves(kind) if leaf.path in table):
        for row, value in zip(rows, _column(table, leaf, state, date_order), strict=True):
            if value or (value is not None and leaf.descriptor.has_presence):
                row[leaf.path] = value
    return rows


def _table(upload: Upload, sheet: Sheet, kind: Kind) -> Table | None:
    scores = [layout.layout(kind).score(row) for row in sheet.rows[: text.HEADER_ROWS]]
    if not any(scores):
        fix = "Put the headings back. To leave these records as they are, remove the sheet."
        at = Location(file=upload.file.name, sheet=sheet.name)
        upload.findings.append(error("MISSING_COLUMN", "The sheet has no heading row.", fix, location=at))
        return None
    heading_row = scores.index(max(scores))
    table = _RecordTable(upload.file.name, sheet, heading_row, layout.layout(kind), upload.options, upload.findings)
    upload.tables.append(table)
    return table


def read_sheets(upload: Upload, state: State) -> dict[Kind, tuple[Table, list[Row]]]:
    """Returns the rows of each kind that has a sheet, in the order of the kinds."""
    if not upload.is_workbook:
        raise text.unreadable(upload.file, "The file is not an XLSX workbook.", "Save it as XLSX.")
    found = {}
    for sheet in upload.worksheets:
        kind, at = _BY_TITLE.get(fold(sheet.name)), Location(file=upload.file.name, sheet=sheet.name)
        if kind is not None and kind in found:
            message = f"Two sheets hold {layout.title(kind)}."
            upload.findings.append(error("DUPLICATE_SHEET", message, "Remove or rename one.", location=at))
        elif kind is not None and (table := _table(upload, sheet, kind)) is not None:
            found[kind] = (table, _rows(table, kind, state, upload.options.date_order))
        elif kind is None and fold(sheet.name) not in _OTHER_SHEETS and any(map(any, sheet.rows)):
            fix = suggest(sheet.name, map(layout.title, layout.KINDS)).strip()
            upload.findings.append(warning("IGNORED_SHEET", "The sheet was not read.", fix, location=at))
    return {kind: found[kind] for kind in layout.KINDS if kind in found}
