"""The TOML file of limits, and the table of events."""

import re
from typing import Any

from google.protobuf.message import Message

from airledger_api.calculation.v1 import turbine_settings_pb2 as api
from airledger_api.type.v1.finding_pb2 import Location
from airledger_core import enums
from airledger_core.errors import InvalidInputError
from airledger_core.findings import error, quoted, suggest
from airledger_core.turbines.settings import split_name
from airledger_gateway.tables import toml
from airledger_gateway.tables.layout import Column, Layout
from airledger_gateway.tables.text import unreadable
from airledger_gateway.tables.upload import Upload

EVENTS = Layout(
    "turbine events",
    [
        Column("unit", ("unit id",)),
        Column("start", ("begin", "from"), required=True),
        Column("end", ("to",), required=True),
        Column("kind", ("type", "event")),
        Column("cause"),
        Column("note", ("notes", "comment", "remedy")),
        Column("oris", ("oris code",)),
    ],
    sheet_names=("events",),
)


def _value(field: Any, value: Any) -> Any:
    """Returns a TOML value as a field takes it, or raises TypeError with what it should have been."""
    if field.enum_type is not None:
        return enums.parse(field.enum_type, str(value), field.name)
    if field.message_type is not None:
        if not isinstance(value, dict):
            raise TypeError("a table of numbers by fuel, such as { DSL = 42 }")
        return {fuel: _value(field.message_type.fields[1], item) for fuel, item in value.items()}
    kinds, words = {
        field.TYPE_BOOL: ((bool,), "true or false"),
        field.TYPE_INT32: ((int,), "a whole number"),
    }.get(field.type, ((int, float), "a number, without quote marks"))
    if type(value) not in kinds or not abs(value) < 1e9:
        raise TypeError(words)
    return value


def _fill(limits: Message, table: dict[str, Any], path: str, upload: Upload) -> None:
    fields = limits.DESCRIPTOR.fields_by_name
    for key, value in table.items():
        at, name = Location(file=upload.file.name, column=path + key), key.replace("-", "_")
        try:
            if name in fields:
                limits.MergeFrom(type(limits)(**{name: _value(fields[name], value)}))
            else:
                fix = suggest(name, fields).strip() or "A unit's own limits go under [units.ID]."
                upload.findings.append(
                    error("UNKNOWN_FIELD", f"There is no limit setting {quoted(key)}.", fix, location=at)
                )
        except InvalidInputError as failure:
            upload.findings.append(error(failure.reason, failure.message, location=at))
        except TypeError as failure:
            upload.findings.append(error("BAD_VALUE", f"It must be {failure}.", location=at))


def read_limits(upload: Upload, settings: api.TurbineSettings) -> None:
    try:
        content = toml.loads(upload.text)
    except ValueError as failure:
        line = re.search(r"at line (\d+)", str(failure))
        raise unreadable(upload.file, f"The file is not TOML: {failure}.", "", int(line[1]) if line else None) from None
    units = content.pop("units", {})
    if not (isinstance(units, dict) and all(isinstance(table, dict) for table in units.values())):
        raise unreadable(upload.file, "`units` must hold a table for each unit.", "Write [units.ID] above its limits.")
    same_units = content.pop("same_units", {})
    if not (isinstance(same_units, dict) and all(isinstance(unit, str) for unit in same_units.values())):
        fix = 'Write same_units = { "002001" = "2001" }, with the quote marks.'
        raise unreadable(upload.file, "`same_units` must give one unit's id for another's.", fix)
    settings.same_units.update(same_units)
    _fill(settings.limits, content, "", upload)
    for name, table in units.items():
        _fill(settings.unit_limits.add(**split_name(name)).limits, table, f"units.{name}.", upload)


def read_events(upload: Upload, settings: api.TurbineSettings) -> None:
    table = upload.table(EVENTS)
    if "start" not in table or "end" not in table:
        return
    columns: dict[str, list[Any]] = {name: table.texts(name) for name in ("oris", "unit", "note")}
    for name, enum in (("kind", api.TurbineEventKind), ("cause", api.PeriodCause)):
        words = {label: number for number, label in enums.labels(enum.DESCRIPTOR).items() if number}
        columns[name] = table.choices(name, words, f"Use one of: {', '.join(words)}.")
    for row, (start, end) in enumerate(zip(table.dates("start"), table.dates("end"), strict=True)):
        fields = {name: values[row] for name, values in columns.items()}
        if start is None or end is None:
            if not {(row, "start"), (row, "end")} & table.bad_cells:
                table.refuse(
                    row, "end" if start else "start", "MISSING_VALUE", "It is blank.", "Give a date and a time."
                )
        elif end <= start:
            table.refuse(row, "end", "BAD_EVENT", "The event does not end after it starts.", "Give a date and a time.")
        elif not (fields["kind"] or fields["cause"] or (row, "cause") in table.bad_cells):
            table.refuse(row, "kind", "MISSING_VALUE", "The event has no kind and no cause.", "Give one or both.")
        else:
            settings.events.add(start=start.isoformat(" "), end=end.isoformat(" "), **fields)
