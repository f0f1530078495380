"""Ties a model's record to its source's row on a sheet of Pennsylvania's midstream workbook.

The results go into that row's process. There they fill its blank VOC, a total that the user reported for the row
overrides them, and the source's other rows stay as they are.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from airledger_calculation.models.worksheet import Worksheet
from airledger_core.findings import listed
from airledger_core.records import schema
from airledger_core.rounding import significant as show
from airledger_states.pennsylvania.layout import Sheet

FROM_THE_SHEET = "From Pennsylvania's sheet."
_HOURS_TOLERANCE = 0.01
Fits = Callable[[Any, Any], bool]
"""Says whether a model's record could be that of a sheet's row."""


class Tie(NamedTuple):
    row: Any
    records: list[Any]
    """All of the model's records that have this row."""


def doubt_absence(sheet: Worksheet[Any], of_sheet: Sheet) -> None:
    """Warns of a station's model whose source has no row on the sheet, as when the row was taken out."""
    if sheet.site.snapshot.records.midstream_summaries and not sheet.related(of_sheet.collection):
        message = f"Its source has no row on the {of_sheet.title} sheet. It is counted all the same, by its own inputs."
        sheet.doubt("source_id", message, "If the equipment is gone, delete this record. Otherwise add the row.")


def tie(sheet: Worksheet[Any], of_sheet: Sheet, fits: Fits = lambda _record, _row: True) -> Tie | None:
    """Finds the row whose process the record names, or else the only one that fits it, and takes its process."""
    rows = sheet.related(of_sheet.collection)

    def candidates(record: Any) -> list[Any]:
        if record.process_id:
            return [row for row in rows if of_sheet.process_id(row).casefold() == record.process_id.casefold()]
        return [row for row in rows if fits(record, row)]

    found = candidates(sheet.record)
    fix = f"Name its row's process: {listed([of_sheet.process_id(row) for row in rows])}." if rows else ""
    if len(found) > 1:
        sheet.lacks("process_id", f"The source has several rows on the {of_sheet.title} sheet. {fix}")
    if not found:
        if rows:
            message = f"It is none of the source's rows on the {of_sheet.title} sheet, and is counted beside them."
            sheet.doubt("process_id", message, fix)
        else:
            doubt_absence(sheet, of_sheet)
        return None
    sheet.process_id = of_sheet.process_id(found[0])
    records = sheet.related(schema.kind_of(sheet.record).collection)
    return Tie(found[0], [record for record in records if candidates(record) == found])


def hours(sheet: Worksheet[Any], tied: Tie | None, unit_count: float = 1) -> float:
    """Returns the hours of one unit. The sheet's are those of its `unit_count` units, added up."""
    if tied is None:
        return sheet.hours()
    is_on_sheet = tied.row.HasField("hours") and unit_count > 0
    theirs: float = tied.row.hours / unit_count if is_on_sheet else math.nan
    if is_on_sheet and not sheet.has("hours"):
        if theirs > sheet.month_days.sum() * 24:
            message = f"Pennsylvania's sheet gives each unit {show(theirs, 6)} hours, more than the year has."
            sheet.refuse("hours", message, "Correct the sheet.")
        sheet.hours_each = theirs
        inputs = (tied.row.hours, unit_count)
        note = f"Total hours ÷ units. {FROM_THE_SHEET}"
        return sheet.step("Hours in service", theirs, "hr", "{} ÷ {}", *inputs, note=note)
    own = sheet.hours()
    sheet.activity = None  # the process keeps the sheet's throughput
    if len(tied.records) == 1 and abs(own - theirs) > _HOURS_TOLERANCE * theirs:
        message = f"Its {show(own, 6)} hours are used, but Pennsylvania's sheet gives each unit {show(theirs, 6)}."
        sheet.doubt("hours", message, "Correct the sheet, or leave these blank.")
    return own
