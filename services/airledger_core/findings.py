"""Builds and words findings."""

import difflib
from collections.abc import Iterable, Sequence
from functools import partial

from airledger_api.type.v1 import finding_pb2
from airledger_api.type.v1.finding_pb2 import Finding, Location
from airledger_core import names


def _finding(
    severity: finding_pb2.Severity.ValueType,
    code: str,
    message: str,
    fix: str = "",
    *,
    resource: str = "",
    field: str = "",
    location: Location | None = None,
) -> Finding:
    return Finding(
        code=code, severity=severity, message=message, fix=fix, resource=resource, field=field, location=location
    )


error = partial(_finding, finding_pb2.SEVERITY_ERROR)
warning = partial(_finding, finding_pb2.SEVERITY_WARNING)
info = partial(_finding, finding_pb2.SEVERITY_INFO)


def is_error(finding: Finding) -> bool:
    return finding.severity == finding_pb2.SEVERITY_ERROR


def place(finding: Finding) -> str:
    """Says where a finding is: in a file if it has a location, else its record and field."""
    at = finding.location
    parts = [
        at.file,
        at.sheet and f"sheet {at.sheet}",
        f"row {at.row}" if at.HasField("row") else "",
        at.column and f"column {at.column}",
        at.cell and f"cell {at.cell}",
    ]
    if not any(parts):
        line = f"line {finding.index + 1}" if finding.HasField("index") else ""
        parts = [names.describe(finding.resource), line, finding.field]
    return ", ".join(part for part in parts if part)


def describe(finding: Finding) -> str:
    """Words a finding on one line: where, what, and the fix."""
    where = place(finding)
    return f"{where + ': ' if where else ''}{finding.message} {finding.fix}".strip()


def suggest(text: str, choices: Iterable[str]) -> str:
    """Returns "Did you mean ...? " for the choice nearest to `text`, or nothing if none is near."""
    by_fold = {choice.casefold(): choice for choice in choices}
    near = difflib.get_close_matches(text.casefold(), by_fold, n=1, cutoff=0.8)
    return f"Did you mean {by_fold[near[0]]}? " if near else ""


def listed(names: Sequence[str], most: int = 10) -> str:
    """Joins names with commas, and counts those past the first few."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def quoted(text: str, limit: int = 60) -> str:
    """Quotes a user's text for a message, with control characters escaped and a long text cut."""
    return repr(text if len(text) <= limit else text[:limit] + "...")
