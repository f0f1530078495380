"""Spots the words in and around a table that would change its figures. They are never acted on, so they are named."""

import re
from collections.abc import Iterator

from airledger_api.type.v1.finding_pb2 import Finding, Location
from airledger_core.findings import error, quoted, warning
from airledger_gateway.formats.lines.plans import meanings, roles, unit_kinds
from airledger_gateway.formats.lines.plans.sheet_columns import SheetColumn
from airledger_gateway.formats.lines.rows import body_rows
from airledger_gateway.formats.lines.rows.figures import PlanReader
from airledger_gateway.tables import numbers, vocabulary

_IN_A_UNIT = re.compile(r"(?:\bin|\bas|\bare|\bis|[(:=]) ?([a-z][a-z/ ]{1,30})", re.IGNORECASE)
_SCALE = re.compile(r"\b(?:thousands|millions)\b|(?<![\d.] )\b[x×] ?1,?000\b|\b000s\b", re.IGNORECASE)
_FOR_LESS = re.compile(r"\b(?:is|are|in \w+) per (?:day|week|month)\b", re.IGNORECASE)
_NOT_BUILT = re.compile(
    r"^\W*(?:proposed|planned|future|not (?:yet )?(?:built|constructed|installed))\b", re.IGNORECASE
)
_FIX = "It was not acted on. If it changes a figure, say so in that figure's heading or column, or in a mapping."


def _other_mass(text: str, reader: PlanReader) -> str:
    """Returns a unit of emissions that a text says something is in, and that no column is in."""
    masses = [unit for phrase in _IN_A_UNIT.findall(text) for unit in meanings.masses_in(" ".join(phrase.split()[:2]))]
    if not masses or not reader.plan.having(*roles.TONS):
        return ""
    columns = reader.plan.having(*roles.TONS, "throughput")
    own = {unit for column in columns for unit in (column.unit, column.usual_unit)}
    return next((unit for unit in masses if not any(unit_kinds.is_same(unit, each) for each in own)), "")


def _gives_an_efficiency(text: str) -> bool:
    return bool(numbers.percents_in(text)) and vocabulary.names_an_efficiency(text)


def _subject(text: str, reader: PlanReader, lacks_control: bool) -> str:
    """Says what a text speaks of that could change the tons, or blank."""
    if unit := _other_mass(text, reader):
        return f"figures in {unit}"
    if _SCALE.search(text):
        return "a multiple"
    if _FOR_LESS.search(text):
        return "figures for less than a year"
    if _NOT_BUILT.search(text):
        return "a source that may not exist yet"
    return "a control efficiency" if lacks_control and _gives_an_efficiency(text) else ""


def _unheeded(text: str, subject: str, location: Location) -> Finding:
    return warning("NOTE_NOT_APPLIED", f"{quoted(text, 100)} speaks of {subject}.", _FIX, location=location)


def _of_column(reader: PlanReader, column: SheetColumn, rows: set[int], uncontrolled: set[int]) -> Iterator[Finding]:
    """Yields at most one finding of each subject."""
    is_of_controls = vocabulary.names_an_efficiency(column.label)
    cases = {(reader.cell_of(column, index), index in uncontrolled): index for index in sorted(rows, reverse=True)}
    said = set()
    for (text, lacks_control), index in sorted(cases.items(), key=lambda case: case[1]):
        location = reader.at(index, column.position)
        if is_of_controls and lacks_control and numbers.percents_in(text) and not column.is_mapped:
            message = f"{quoted(text)} gives a control efficiency, which would not be applied."
            fix = f'In a mapping, give {quoted(column.label)} as "control_pct" to apply it, or as "ignore".'
            yield error("UNREAD_COLUMN", message, fix, location=location)
            return
        subject = _subject(text, reader, lacks_control)
        if subject and subject not in said:
            said.add(subject)
            yield _unheeded(text, subject, location)


def unheeded(reader: PlanReader, rows: set[int], uncontrolled: set[int]) -> Iterator[Finding]:
    """`rows` are those that were read. `uncontrolled` are those of them that are calculated with no efficiency."""
    for title in reader.plan.table.titles:
        if subject := _subject(title, reader, bool(uncontrolled)):
            yield _unheeded(title, subject, reader.at(None, None))
    for number in reader.body.skipped.get(body_rows.NOTES, ()):
        text = " ".join(cell.strip() for cell in reader.sheet.rows[number - 1] if cell.strip())
        if subject := _subject(text, reader, bool(uncontrolled)):
            yield _unheeded(text, subject, reader.at_row(number))
    for column in reader.plan.columns.in_table("remark", "comment"):
        yield from _of_column(reader, column, rows, uncontrolled)
