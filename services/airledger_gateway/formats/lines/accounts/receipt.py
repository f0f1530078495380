"""Says how a sheet was read: its columns, and its rows that were skipped."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from airledger_api.gateway.v1.sheet_reading_pb2 import ColumnReading, SheetReading
from airledger_gateway.formats.lines.plans import roles
from airledger_gateway.formats.lines.plans.sheet_columns import SheetColumn
from airledger_gateway.formats.lines.plans.survey import Plan, SheetPlan, Use
from airledger_gateway.formats.lines.rows.figures import PlanReader
from airledger_gateway.tables.cells import column_letters

_NEVER_READ = ("remark", "calculated_tons")


def _place(column: SheetColumn, plan: Plan) -> str:
    if column.value:
        return f"{column_letters(column.value.position)}{column.value.row + 1}"
    return f"row {column.position + 1}" if plan.table.sheet.is_turned else column_letters(column.position)


def _column_reading(column: SheetColumn, whole: SheetColumn, plan: Plan) -> ColumnReading:
    """`whole` is the sum that a month is a part of, or else the column itself."""
    reading = ColumnReading(heading=column.label, place=_place(column, plan))
    if whole.role in _NEVER_READ:
        reading.reason = "it plays no part"
    elif not whole.role:
        reading.reason = whole.reason or "its heading is not known, or lacks a unit"
    else:
        reading.read_as = whole.role
        reading.is_read = plan.use is not Use.NONE
        reading.reason = plan.reason
    if whole.role in roles.FIGURES:
        meaning = column.meaning
        of_figures = ColumnReading(
            unit=column.unit,
            unit_column=column.unit_column.label if column.unit_column else "",
            pollutants=meaning.pollutants,
            year=meaning.year or None,
            period=meaning.period,
            source=meaning.source,
        )
        reading.MergeFrom(of_figures)
    return reading


def _column_readings(plan: Plan) -> Iterator[ColumnReading]:
    wholes = {part: column for column in plan.columns for part in (*column.periods, column.total)}
    listed = set()
    for column in plan.columns:
        stands_in_a_cell = not column.periods and (column.value is None or column.value.row >= 0)
        if stands_in_a_cell and (column.samples or column.role) and column.label not in listed:
            listed.add(column.label)
            yield _column_reading(column, wholes.get(column, column), plan)


def of_sheet(file_name: str, sheet: SheetPlan, readers: Mapping[Plan, PlanReader], read_rows: set[int]) -> SheetReading:
    """`read_rows` are the numbers of the sheet's rows that gave any emission."""
    reading = SheetReading(file=file_name, name=sheet.sheet.name, is_read=sheet.is_read, reason=sheet.reason)
    reading.row_count = len(read_rows)
    skipped: dict[str, set[int]] = defaultdict(set)
    for plan in sheet.plans:
        reading.columns.extend(_column_readings(plan))
        if plan not in readers:
            skipped["in a table that was not read"].update(row + 1 for row in plan.table.body if sheet.is_read)
            continue
        body = readers[plan].body
        for reason, rows in body.skipped.items():
            skipped[reason].update(set(rows) - read_rows)
        unused = set(body.row_numbers).difference(read_rows, *body.skipped.values())
        if plan.use is Use.LOG:
            reading.row_count += len(unused)
            reading.reason = "" if read_rows else "for their throughputs"
        else:
            skipped["no figures"].update(unused)
    if any(plan.table.sheet.is_turned for plan in sheet.plans) and sheet.is_read:
        reading.reason = "of a table that lies on its side, where each is a column"
        return reading
    for reason, numbers in skipped.items():
        if numbers:
            reading.skipped.add(reason=reason, rows=sorted(numbers))
    return reading
