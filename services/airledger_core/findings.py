"""Builds and words findings."""

import difflib
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import partial

from airledger_api.type.v1 import finding_pb2
from airledger_api.type.v1.finding_pb2 import Finding, Location
from airledger_core import names

_PLACES_NAMED = 3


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


def _short_place(finding: Finding) -> str:
    at = finding.location
    if at.HasField("row"):
        return f"row {at.row} of {at.sheet or at.file}"
    return place(finding) if at.ByteSize() or finding.HasField("index") else names.describe(finding.resource)


def describe(finding: Finding) -> str:
    """Words a finding on one line: where, what, and the fix."""
    where = place(finding)
    return f"{where + ': ' if where else ''}{finding.message} {finding.fix}".strip()


def as_one(repeats: Sequence[Finding]) -> Finding:
    """Returns the first of several like findings, with their count and the places of the next few."""
    first = Finding()
    first.CopyFrom(repeats[0])
    if len(repeats) > 1:
        first.repeat_count = len(repeats)
        places = list(dict.fromkeys(map(_short_place, repeats[1 : _PLACES_NAMED + 1])))
        such_as = f"{', such as' if len(repeats) > len(places) + 1 else ':'} {'; '.join(places)}" if all(places) else ""
        first.message += f" Also {len(repeats) - 1:,} more{such_as}."
    return first


def grouped(findings: Iterable[Finding], key: Callable[[Finding], Hashable]) -> list[Finding]:
    """Returns one finding for each key, in the order in which they first come."""
    groups: dict[Hashable, list[Finding]] = {}
    for finding in findings:
        groups.setdefault(key(finding), []).append(finding)
    return list(map(as_one, groups.values()))


def suggest(text: str, choices: Iterable[str], likeness: float = 0.8) -> str:
    """Returns "Did you mean ...? " for the choice nearest to `text`, or nothing if none is near."""
    by_fold = {choice.casefold(): choice for choice in choices}
    near = difflib.get_close_matches(text.casefold(), by_fold, n=1, cutoff=likeness)
    return f"Did you mean {by_fold[near[0]]}? " if near else ""


def listed(names: Sequence[str], most: int = 10) -> str:
    """Joins names with commas, and counts those past the first few."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def quoted(text: str, limit: int = 60) -> str:
    """Quotes a user's text for a message, with control characters escaped and a long text cut."""
    return repr(text if len(text) <= limit else text[:limit] + "...")
