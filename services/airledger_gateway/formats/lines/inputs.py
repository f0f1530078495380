"""Reads the inputs of a `lines` table's estimates, as columns."""

import re
from collections.abc import Sequence
from typing import Any

from airledger_api.type.v1.finding_pb2 import Location
from airledger_core import pollutants
from airledger_core.findings import error, quoted
from airledger_core.records.frames import mapped
from airledger_core.rounding import last_place
from airledger_gateway.formats.lines.layout import CONTROLS, LAYOUT, SEASONS
from airledger_gateway.tables import numbers
from airledger_gateway.tables.cells import StoredDate
from airledger_gateway.tables.table import Table
from airledger_gateway.tables.upload import Upload

Inputs = dict[str, list[Any]]
"""A column for each field of `EstimateLine` that the table gives. None is unset."""

_STATUSES = {"C": "controlled", "controlled": "controlled", "U": "uncontrolled", "uncontrolled": "uncontrolled"}
_NUMBERS = ("throughput", "capture_pct", "sulfur_pct", "ash_pct", "heat_content", "uncontrolled_tons")
_UNITS = ("throughput_unit", "factor_unit", "heat_content_unit")
_VARIABLE = re.compile(r"\s*([A-Za-z][A-Za-z0-9]*)\s*=(.+)")


def open_table(upload: Upload) -> Table:
    table = upload.table(LAYOUT)
    if not table.rows:
        location = Location(file=upload.file.name, sheet=table.sheet.name)
        table.findings.append(
            error("NO_ROWS", "The table has a heading and no rows.", "Add its rows.", location=location)
        )
    return table


def factor_of(table: Table, cell: str) -> float | str | None:
    """Returns a number, or the text of a formula."""
    try:
        text = table.number_text("factor", cell)
    except numbers.NumberError:
        if (
            numbers.looks_numeric(cell)
            or isinstance(cell, StoredDate)
            or re.fullmatch(r"(?i)\s*[+-]?(nan|inf|infinity)\s*", cell)
        ):
            raise
        return numbers.in_formula(cell.strip().removeprefix("'"), table.decimal_mark, table.sheet.delimiter)
    return None if text is None else float(text)


def _variables(table: Table, cell: str) -> tuple[tuple[str, float], ...]:
    values = {}
    for part in filter(str.strip, cell.split(";")):
        match = _VARIABLE.fullmatch(part)
        if not match:
            raise numbers.NumberError(
                "BAD_VARIABLES", f"{quoted(part)} is not a name and a value.", "Write CaSu=2; SG=0.5."
            )
        values[match[1]] = float(numbers.canonical(match[2], table.decimal_mark, table.sheet.delimiter))
    return tuple(values.items())


def _in_series(devices: tuple[float | None, ...]) -> tuple[float, ...] | None:
    """Drops the blanks after the last device. One before it removes nothing."""
    last = max((position + 1 for position, device in enumerate(devices) if device is not None), default=0)
    return tuple(device or 0.0 for device in devices[:last]) or None


def read(table: Table) -> Inputs:
    inputs: Inputs = {name: table.numbers(name) for name in _NUMBERS if name in table}
    inputs.update({name: [text or None for text in table.texts(name)] for name in _UNITS if name in table})
    inputs["factor_status"] = table.choices("factor_status", _STATUSES, "Write C (net of control), U, or nothing.")
    factors = table.convert("factor", lambda cell: factor_of(table, cell))
    inputs["factor"] = [factor if type(factor) is float else None for factor in factors]
    inputs["factor_formula"] = [factor if type(factor) is str else None for factor in factors]
    reported = table.convert("tons", lambda cell: table.number_text("tons", cell))
    inputs["reported_tons"] = mapped(lambda text: text and float(text), reported)
    inputs["reported_precision_tons"] = mapped(lambda text: text and last_place(text), reported)
    inputs["variables"] = table.convert("variables", lambda cell: _variables(table, cell) or None)
    inputs["control_pcts"] = mapped(_in_series, zip(*map(table.numbers, CONTROLS), strict=True))
    return {name: column for name, column in inputs.items() if column.count(None) < len(table)}


def read_seasons(table: Table) -> Inputs:
    seasons = {name: table.numbers(name) for name in SEASONS if name in table}
    for name, column in seasons.items():
        for index, value in enumerate(column):
            if value is not None and not 0 <= value <= 100:
                table.refuse(
                    index, name, "OUT_OF_RANGE", f"{value:g} is out of range.", "Give a percent from 0 to 100."
                )
    return seasons


def note_pollutants(table: Table, texts: list[str], rows: Sequence[int], catalog: pollutants.Catalog) -> None:
    """Reports each unknown or ambiguous pollutant at the first row that has it. `texts` are those of `rows`."""
    for text in dict.fromkeys(texts):
        if text and (problem := catalog.problem(text)):
            table.report(rows[texts.index(text)], "pollutant", problem)
