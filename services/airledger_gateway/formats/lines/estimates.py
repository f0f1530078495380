"""Reads a `lines` table's estimate inputs, and has the calculation service work them out."""

import re
from typing import Any

from airledger_api.calculation.v1 import calculation_service_pb2 as calculation
from airledger_api.calculation.v1.estimate_pb2 import EstimateLine, EstimateResult
from airledger_api.gateway.v1 import gateway_service_pb2 as api
from airledger_api.inventory.v1.emission_pb2 import FACTOR_STATUS_CONTROLLED, FACTOR_STATUS_UNCONTROLLED
from airledger_api.type.v1.finding_pb2 import SEVERITY_WARNING, Location
from airledger_core import pollutants
from airledger_core.calls import Connection
from airledger_core.errors import refuse_errors
from airledger_core.findings import error, is_error, quoted
from airledger_core.rounding import last_place
from airledger_gateway.formats.lines.layout import CONTROLS, LAYOUT, SEASONS
from airledger_gateway.tables import numbers
from airledger_gateway.tables.cells import StoredDate
from airledger_gateway.tables.table import Table
from airledger_gateway.tables.upload import Upload

_STATUSES = {
    "C": FACTOR_STATUS_CONTROLLED,
    "controlled": FACTOR_STATUS_CONTROLLED,
    "U": FACTOR_STATUS_UNCONTROLLED,
    "uncontrolled": FACTOR_STATUS_UNCONTROLLED,
}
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


def _factor(table: Table, cell: str) -> dict[str, Any]:
    if numbers.looks_numeric(cell) or isinstance(cell, StoredDate) or cell.strip().casefold() in numbers.BLANKS:
        text = table.number_text("factor", cell)
        return {"factor": None if text is None else float(text)}
    if cell.strip().casefold().lstrip("+-") in ("nan", "inf", "infinity"):
        table.number_text("factor", cell)
    formula = numbers.in_formula(cell.strip().removeprefix("'"), table.decimal_mark, table.sheet.delimiter)
    return {"factor_formula": formula}


def _reported(table: Table, cell: str) -> dict[str, Any]:
    text = table.number_text("tons", cell)
    return {} if text is None else {"reported_tons": float(text), "reported_precision_tons": last_place(text)}


def _variables(table: Table, cell: str) -> dict[str, Any]:
    values = {}
    for part in filter(str.strip, cell.split(";")):
        match = _VARIABLE.fullmatch(part)
        if not match:
            raise numbers.NumberError(
                "BAD_VARIABLES", f"{quoted(part)} is not a name and a value.", "Write CaSu=2; SG=0.5."
            )
        values[match[1]] = float(numbers.canonical(match[2], table.decimal_mark, table.sheet.delimiter))
    return {"variables": values}


def read_lines(table: Table) -> list[EstimateLine]:
    """Returns each row's inputs, without its pollutant."""
    plain: dict[str, list[Any]] = {name: table.numbers(name) for name in _NUMBERS if name in table}
    plain.update({name: table.texts(name) for name in _UNITS if name in table})
    plain["factor_status"] = table.choices("factor_status", _STATUSES, "Write C (net of control), U, or nothing.")
    grouped = [
        table.convert("factor", lambda cell: _factor(table, cell)),
        table.convert("tons", lambda cell: _reported(table, cell)),
        table.convert("variables", lambda cell: _variables(table, cell)),
    ]
    lines = []
    for index, devices in enumerate(zip(*map(table.numbers, CONTROLS), strict=True)):
        fields = {name: values[index] for name, values in plain.items()}
        for values in grouped:
            fields.update(values[index] or {})
        last = max((position + 1 for position, device in enumerate(devices) if device is not None), default=0)
        lines.append(EstimateLine(control_pcts=[device or 0 for device in devices[:last]], **fields))
    return lines


def read_seasons(table: Table) -> list[dict[str, float]]:
    """Returns the seasons that each row gives."""
    rows: list[dict[str, float]] = [{} for _ in table.rows]
    for column in SEASONS:
        for index, value in enumerate(table.numbers(column)):
            if value is not None and not 0 <= value <= 100:
                table.refuse(
                    index, column, "OUT_OF_RANGE", f"{value:g} is out of range.", "Give a percent from 0 to 100."
                )
            elif value is not None:
                rows[index][column] = value
    return rows


def work_out(
    table: Table, lines: list[EstimateLine], peers: Connection, include_trace: bool = False
) -> list[EstimateResult]:
    """Returns each row's result, and adds what the calculation finds to the table's findings."""
    step = 5000
    requests = (
        calculation.EstimateBatchesRequest(lines=lines[start : start + step], include_trace=include_trace)
        for start in range(0, len(lines), step)
    )
    responses = list(peers.stream(calculation.EstimateBatchesRequest, requests))
    results = [result for response in responses for result in response.results]
    bad_rows = {index for index, _ in table.bad_cells}
    for finding in (finding for response in responses for finding in response.findings):
        if is_error(finding) and results[finding.index].HasField("tons"):
            finding.severity = SEVERITY_WARNING  # a doubtful total fails `check`; it does not refuse the file
        if finding.index not in bad_rows or not finding.code.startswith("MISSING"):
            table.report(finding.index, "tons" if finding.field == "reported_tons" else finding.field, finding)
    return results


def note_pollutant(table: Table, index: int, text: str, catalog: pollutants.Catalog, noted: set[str]) -> None:
    """Reports an unknown or ambiguous pollutant, at the first row that has it."""
    if text and text not in noted:
        noted.add(text)
        if problem := catalog.problem(text):
            table.report(index, "pollutant", problem)


def estimate_file(upload: Upload, peers: Connection, include_trace: bool) -> api.EstimateFileResponse:
    """Estimates every row, or refuses the file with every problem in it."""
    table, catalog, noted = open_table(upload), pollutants.standard(), set[str]()
    read_seasons(table)
    results = work_out(table, read_lines(table), peers, include_trace)
    response = api.EstimateFileResponse()
    labels = zip(table.texts("source"), table.texts("point"), table.texts("pollutant"), results, strict=True)
    for index, (source, point, pollutant, result) in enumerate(labels):
        note_pollutant(table, index, pollutant, catalog, noted)
        response.lines.add(
            row=table.row_numbers[index],
            source=source,
            point=point,
            pollutant=catalog.find(pollutant).pollutant.pollutant_id,
            **{field.name: value for field, value in result.ListFields()},
        )
    table.findings.sort(key=lambda finding: finding.location.row)
    refuse_errors(table.findings, "INVALID_FILE", "Nothing was estimated.")
    response.findings.extend(table.findings)
    return response
