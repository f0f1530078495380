"""Reads the inputs of a `lines` table's estimates, as columns."""

import re
from collections.abc import Sequence
from typing import Any

from airledger_api.type.v1.finding_pb2 import Location
from airledger_core import estimate_inputs, pollutants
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
_NOT_A_NUMBER = re.compile(r"\s*[+-]?(nan|inf|infinity)\s*", re.IGNORECASE)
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
        is_meant_as_a_number = numbers.looks_numeric(cell) or _NOT_A_NUMBER.fullmatch(cell)
        if is_meant_as_a_number or isinstance(cell, StoredDate):
            raise
        return numbers.in_formula(cell.strip().removeprefix("'"), table.decimal_mark, table.sheet.delimiter)
    return None if text is None else float(text)


def _variables(table: Table, cell: str) -> tuple[tuple[str, float], ...]:
    values = {}
    for part in filter(str.strip, cell.split(";")):
        match = _VARIABLE.fullmatch(part)
        if not match:
            message = f"{quoted(part)} is not a name and a value."
            raise numbers.NumberError("BAD_VARIABLES", message, "Write CaSu=2; SG=0.5.")
        values[match[1]] = float(numbers.canonical(match[2], table.decimal_mark, table.sheet.delimiter))
    return tuple(values.items())


def _in_series(devices: tuple[float | None, ...]) -> tuple[float, ...] | None:
    """Returns a row's efficiencies up to its last device. A blank before that is a device that removes nothing."""
    last = max((position + 1 for position, device in enumerate(devices) if device is not None), default=0)
    return tuple(device or 0.0 for device in devices[:last]) or None


def _factors(table: Table) -> Inputs:
    """The one `factor` column holds both numbers and formulas."""
    factors = table.convert("factor", lambda cell: factor_of(table, cell))
    return {
        "factor": [factor if type(factor) is float else None for factor in factors],
        "factor_formula": [factor if type(factor) is str else None for factor in factors],
    }


def _reported(table: Table) -> Inputs:
    """The `tons` column gives a total, and the last decimal place that it was written to."""
    texts = table.convert("tons", lambda cell: table.number_text("tons", cell))
    return {
        "reported_tons": mapped(lambda text: text and float(text), texts),
        "reported_precision_tons": mapped(lambda text: text and last_place(text), texts),
    }


def read(table: Table) -> Inputs:
    """Reads every input that some row gives."""
    inputs: Inputs = {}
    for name in estimate_inputs.NUMBERS:
        if name in table and name != "factor":
            inputs[name] = table.numbers(name)
    for name in estimate_inputs.TEXTS:
        if name in table:
            inputs[name] = [text or None for text in table.texts(name)]
    inputs["factor_status"] = table.choices("factor_status", _STATUSES, "Write C (net of control), U, or nothing.")
    inputs |= _factors(table)
    inputs |= _reported(table)
    inputs["variables"] = table.convert("variables", lambda cell: _variables(table, cell) or None)
    inputs["control_pcts"] = mapped(_in_series, zip(*map(table.numbers, CONTROLS), strict=True))
    return {name: column for name, column in inputs.items() if column.count(None) < len(table)}


def has_factor(inputs: Inputs, index: int) -> bool:
    """Says whether a row's `factor` cell was read. A blank cell is None, so no formula here is only spaces."""
    return any(inputs[name][index] is not None for name in ("factor", "factor_formula") if name in inputs)


def read_seasons(table: Table) -> Inputs:
    seasons = {name: table.numbers(name) for name in SEASONS if name in table}
    for name, column in seasons.items():
        for index, value in enumerate(column):
            if value is not None and not 0 <= value <= 100:
                fix = "Give a percent from 0 to 100."
                table.refuse(index, name, "OUT_OF_RANGE", f"{value:g} is out of range.", fix)
    return seasons


def note_pollutants(table: Table, texts: list[str], rows: Sequence[int], catalog: pollutants.Catalog) -> None:
    """Reports each unknown or ambiguous pollutant at the first row that has it. `texts` are those of `rows`."""
    for text in dict.fromkeys(texts):
        if text and (problem := catalog.problem(text)):
            table.report(rows[texts.index(text)], "pollutant", problem)
