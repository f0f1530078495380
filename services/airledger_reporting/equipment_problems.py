"""The emissions that a problem with their equipment touches. The checks name only the equipment."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from airledger_api.calculation.v1.totals_pb2 import EmissionResult
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core import names
from airledger_core.findings import warning
from airledger_core.records.schema import AnyRecord, optional
from airledger_core.records.snapshot import Snapshot
from airledger_reporting.listings.filters import is_inactive
from airledger_reporting.report import Context
from airledger_reporting.sections import status_of

Problem = tuple[EmissionResult, Finding]
_STOPPED = "EMITS_WHILE_SHUT"


def _equipment(snapshot: Snapshot, result: EmissionResult) -> list[AnyRecord]:
    """Returns an emission's source, process and points, as far as they exist."""
    records = [
        snapshot.sources.get(result.source_id),
        snapshot.processes.get((result.source_id, result.process_id)),
        *(snapshot.points.get(release.point_id) for release in result.releases if release.fraction),
    ]
    return [record for record in records if record is not None]


def _may_emit(result: EmissionResult) -> bool:
    return optional(result, "tons") != 0 or bool(result.event_tons or result.smss_tons)


def stopped(context: Context, found: Sequence[Finding]) -> Iterator[Problem]:
    """Yields each emission above zero, or unknown, whose source, process or point does not operate."""
    snapshot = context.snapshot
    checked = {finding.resource: finding for finding in found if finding.code == _STOPPED}
    for result in filter(_may_emit, context.results):
        for record in _equipment(snapshot, result):
            if not is_inactive(record.status):
                continue
            name = snapshot.name_of(record)
            date = getattr(record, "status_date", "")
            since = f" since {date}" if date else ""
            message = f"Its {names.describe(name)} is {status_of(record).lower()}{since}."
            finding = warning(_STOPPED, message, "Correct the emission, or that status and its date.")
            if name in checked:
                finding.severity = checked[name].severity
                finding.acknowledgement = checked[name].acknowledgement
            yield result, finding


def _about(finding: Finding) -> Finding:
    """Returns a copy that names its record, for a row that is about something else."""
    named = Finding()
    named.CopyFrom(finding)
    named.message = f"The {names.describe(finding.resource)}: {finding.message}"
    return named


def orphaned(context: Context, found: Sequence[Finding]) -> Iterator[Problem]:
    """Yields each emission that is an orphan, or whose process or path is one. Other orphans have no emission."""
    snapshot = context.snapshot
    touched: dict[str, list[EmissionResult]] = defaultdict(list)
    for result in context.results:
        points = {release.point_id for release in result.releases}
        paths = [path for path in snapshot.paths_of(result.source_id, result.process_id) if path.point_id in points]
        for name in (result.name, *map(snapshot.name_of, (*_equipment(snapshot, result), *paths))):
            touched[name].append(result)
    for finding in found:
        if finding.code == "ORPHAN":
            for result in touched[finding.resource] or [EmissionResult()]:
                yield result, finding if result.name == finding.resource else _about(finding)
