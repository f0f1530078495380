"""The rules of DEP's guide. Each finding names the column's field, and its reader adds the cell."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from airledger_api.inventory.v1.midstream_pb2 import MidstreamSummary
from airledger_api.type.v1.finding_pb2 import Finding, Location
from airledger_core.findings import error, quoted, suggest, warning
from airledger_core.records.snapshot import Snapshot
from airledger_core.rounding import round_half_up, significant, to_decimal
from airledger_states.pennsylvania import layout
from airledger_states.pennsylvania.layout import Field, Sheet

CODES = (
    "PA_REQUIRED",
    "PA_RANGE",
    "PA_LENGTH",
    "PA_WHOLE_NUMBER",
    "PA_DECIMALS",
    "PA_CHOICE",
    "PA_PERIOD",
    "PA_CONTROL",
    "PA_COMMENT",
    "PA_SOURCE",
    "PA_OVERRIDE",
)


@dataclass(frozen=True)
class Setting:
    """What a row's rules need to know of the rest of the workbook."""

    summary: MidstreamSummary
    year: int
    source_ids: Collection[str]

    @classmethod
    def of(cls, snapshot: Snapshot) -> "Setting":
        """Takes what a stored Summary lacks from the site."""
        site, account = snapshot.site, snapshot.inventory.account
        summary = MidstreamSummary(
            workbook=layout.STATION, facility_id=site.site_id, facility_name=account.site_name or site.display_name
        )
        for stored in snapshot.records.midstream_summaries[:1]:
            summary.MergeFrom(stored)
        return cls(summary, snapshot.inventory.year or 1900, snapshot.sources.keys())

    @property
    def start(self) -> date:
        return date.fromisoformat(self.summary.start_date or f"{self.year}-01-01")

    @property
    def end(self) -> date:
        return date.fromisoformat(self.summary.end_date or f"{self.year}-12-31")

    @property
    def days(self) -> int:
        """Counts the first day and the last."""
        return (self.end - self.start).days + 1

    def shown(self, field: Field) -> Any:
        """Returns what a column of the Summary sheet holds."""
        fixed = {"year": self.year, "start_date": self.start, "end_date": self.end}
        return fixed[field.path] if field.path in fixed else field.get(self.summary)


def of_summary(setting: Setting) -> Iterator[Finding]:
    for field in layout.SUMMARY:
        if field.required and setting.shown(field) is None:
            yield warning("PA_REQUIRED", f"{field.heading} is blank.", "DEP requires it.", field=field.path)
    for name, day in (("start_date", setting.start), ("end_date", setting.end)):
        if day.year != setting.year:
            message = f"{day} is not in the reporting year, {setting.year}."
            yield error("PA_PERIOD", message, "Correct the date or the year.", field=name)
    if setting.days < 1:
        yield error("PA_PERIOD", "The period ends before it starts.", "Correct one of the dates.", field="end_date")


def span(field: Field) -> str:
    """Words the values that a column takes."""
    low, high = significant(field.low), significant(min(field.high, 1e15))
    if field.kind == "text":
        return f"{high} characters" if low == high else f"up to {high} characters"
    noun = "a whole number" if field.kind == "whole" else "a number"
    return f"{noun} from {low} to {high}" if field.high < 1e15 else f"{noun} of {low} or more"


def _of_text(field: Field, text: str) -> Iterator[Finding]:
    if not field.low <= len(text) <= field.high:
        yield error("PA_LENGTH", f"{quoted(text)} has {len(text)} characters.", f"Give {span(field)}.")
    if field.choices and not field.is_open and text not in field.choices:
        yield error("PA_CHOICE", f"{quoted(text)} is not in the list.", f"Use one of: {', '.join(field.choices)}.")


def _of_number(field: Field, value: float, row: Any, days: int) -> Iterator[Finding]:
    shown = significant(value)
    if not field.low <= value <= field.high:
        yield error("PA_RANGE", f"{shown} is out of range for {field.heading}.", f"Give {span(field)}.")
    elif field.kind == "whole" and to_decimal(value) != round_half_up(value, 0):
        yield error("PA_WHOLE_NUMBER", f"{shown} is not a whole number.", f"Give {span(field)}.")
    elif field.path == "sulfur_pct" and to_decimal(value) != round_half_up(value, 2):
        yield warning("PA_DECIMALS", f"{shown} has more than two decimals.", "DEP asks for the form ##.##.")
    units = max(row.unit_count, 1) if field.limit == "unit-hours" else 1
    most, noun = (days, "days") if field.limit == "days" else (days * 24 * units, "hours")
    if field.limit and days > 0 and value > most:
        each = f" for {significant(units)} units" if units > 1 else ""
        message = f"{shown} {noun} are more than the reporting period holds{each}."
        yield error("PA_PERIOD", message, f"Give {significant(most)} at most.")


def operating_hours(sheet: Sheet, row: Any) -> float:
    return float(row.event_count * row.length_hr if sheet is layout.BLOWDOWNS else row.hours)


def _of_control(sheet: Sheet, row: Any, setting: Setting) -> Iterator[Finding]:
    given = {"control_type": bool(row.control_type), "controlled_hours": row.HasField("controlled_hours")}
    for name, noun in (("control_type", "control type"), ("controlled_hours", "hours of controlled operation")):
        if row.controlled and not given[name]:
            yield error("PA_CONTROL", f"The row is controlled, but lacks its {noun}.", "Fill the cell in.", field=name)
        elif not row.controlled and getattr(row, name):
            fix = "Set Controlled to Y, or clear the cell."
            yield warning("PA_CONTROL", f"The row is not controlled, yet gives its {noun}.", fix, field=name)
    if 0 < (hours := operating_hours(sheet, row)) < row.controlled_hours or (row.controlled_hours and not hours):
        message = f"The controlled hours are more than the {significant(hours)} hours of operation."
        yield error("PA_CONTROL", message, "Correct one of them.", field="controlled_hours")
    if row.control_type == "Other" and sheet is not layout.BLOWDOWNS and not setting.summary.report_comments:
        fix = "Explain it in Report Comments on the Summary sheet."
        yield error("PA_COMMENT", "The control type is Other, with no comment.", fix, field="control_type")


def _of_override(row: Any, setting: Setting) -> Iterator[Finding]:
    if missing := [field for field in layout.OVERRIDES if field.get(row) is None]:
        message = f"The row has tons of its own, but none for: {', '.join(field.aliases[0] for field in missing)}."
        yield error("PA_OVERRIDE", message, "Give all 18 pollutants, or none.", field=missing[0].path)
    if strays := set(row.reported_tons) - {field.path.partition(".")[2] for field in layout.OVERRIDES}:
        message = f"The sheet has no column for the tons of {quoted(min(strays))}, so they are not counted."
        yield error("PA_OVERRIDE", message, "Use the ids of the 18 pollutants.", field=layout.OVERRIDES[0].path)
    if not setting.summary.report_comments:
        fix = "Describe their calculation in Report Comments on the Summary sheet."
        yield warning(
            "PA_COMMENT", "The row has tons of its own, with no comment.", fix, field=layout.OVERRIDES[0].path
        )


def of_row(sheet: Sheet, row: Any, setting: Setting) -> Iterator[Finding]:
    for field in sheet.fields:
        value, found = field.get(row), list[Finding]()
        if value is None:
            found += [error("PA_REQUIRED", f"{field.heading} is blank.", "DEP requires it.")] * field.required
        elif field.kind == "text":
            found += _of_text(field, value)
        elif field.kind in ("number", "whole"):
            found += _of_number(field, value, row, setting.days)
        for finding in found:
            finding.field = field.path
            yield finding
    if row.source_id and row.source_id not in setting.source_ids:
        fix = f"{suggest(row.source_id[:60], setting.source_ids)}Add it to the sheet {layout.SOURCES_TITLE}."
        yield error("PA_SOURCE", f"There is no source {quoted(row.source_id)}.", fix, field="source_id")
    if hasattr(row, "controlled"):
        yield from _of_control(sheet, row, setting)
    if sheet is layout.FUGITIVES and row.reported_tons:
        yield from _of_override(row, setting)


def cell_of(title: str, fields: tuple[Field, ...], index: int, path: str) -> Location:
    """Returns where a row's field is in the exported workbook."""
    location = Location(sheet=title, row=index + 2)
    for position, field in enumerate(fields):
        if field.path == path:
            location.column, location.cell = field.heading, f"{chr(65 + position)}{index + 2}"
    return location


def of_inventory(snapshot: Snapshot) -> Iterator[Finding]:
    """Checks stored records. Each finding has the cell that an export would put the value in."""
    setting = Setting.of(snapshot)
    for finding in of_summary(setting):
        finding.resource = snapshot.name_of(setting.summary)
        finding.location.CopyFrom(cell_of(layout.SUMMARY_TITLE, layout.SUMMARY, 0, finding.field))
        yield finding
    for sheet in layout.SHEETS:
        for index, row in enumerate(sheet.rows(snapshot.records)):
            for finding in of_row(sheet, row, setting):
                finding.resource = snapshot.name_of(row)
                finding.location.CopyFrom(cell_of(sheet.title, sheet.fields, index, finding.field))
                yield finding
