"""Checks that what operates and what emits agree."""

from collections import defaultdict
from collections.abc import Iterator

from airledger_api.inventory.v1 import common_pb2
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.checks.registry import check
from airledger_calculation.controls.efficiencies import OUT_OF_SERVICE
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_core.findings import error, info, quoted, warning
from airledger_core.records import models
from airledger_core.records.schema import AnyRecord
from airledger_core.rounding import significant as show

RUNNING = (common_pb2.OPERATING_STATUS_UNSPECIFIED, common_pb2.OPERATING_STATUS_ACTIVE)
_CLOSED = (common_pb2.OPERATING_STATUS_SHUT_DOWN, common_pb2.OPERATING_STATUS_DEMOLISHED)


@check("NO_EMISSIONS")
def active_equipment_emits(evaluation: Evaluation) -> Iterator[Finding]:
    """A source or a process is active, or has no status, and has no emissions."""
    snapshot, fix = evaluation.snapshot, "Give its emissions, or set its status to idle or shut down."
    places = {(emission.source_id, emission.process_id) for emission in evaluation.emissions}
    emitting = {source_id for source_id, _ in places}
    for source in snapshot.records.sources:
        if source.status in RUNNING and source.source_id not in emitting:
            yield warning(
                "NO_EMISSIONS", "The source is active and has no emissions.", fix, resource=snapshot.name_of(source)
            )
    for key, process in snapshot.processes.items():
        is_itemised = key[0] in emitting and (key[0], "") not in places
        is_a_sheets_row = models.KEPT_MARK in process.attributes  # its figures may be in another process
        if process.status in RUNNING and is_itemised and key not in places and not is_a_sheets_row:
            message = "The process is active and has no emissions."
            yield warning("NO_EMISSIONS", message, fix, resource=snapshot.name_of(process))


@check("NO_RELEASE_POINT")
def emissions_reach_a_point(evaluation: Evaluation) -> Iterator[Finding]:
    """A source's emission names no point and has no path. Not tested in an inventory that has no points."""
    snapshot = evaluation.snapshot
    lost = {
        e.source_id for e in evaluation.emissions if not (e.point_id or snapshot.paths_of(e.source_id, e.process_id))
    }
    for source in snapshot.records.sources if snapshot.records.points else ():
        if source.source_id in lost:
            message, fix = "Some of its emissions leave by no known point.", "Give the source a path to a point."
            yield warning("NO_RELEASE_POINT", message, fix, resource=snapshot.name_of(source))


def _stopped_emitters(evaluation: Evaluation) -> Iterator[tuple[AnyRecord, str, list[str]]]:
    """Yields each source, process or point that does not operate, what it is, and the pollutants that it emits."""
    snapshot, found = evaluation.snapshot, defaultdict[tuple[str, object], set[str]](set)
    kinds: dict[str, AnyRecord] = {"source": snapshot.sources, "process": snapshot.processes, "point": snapshot.points}
    stopped = {
        (kind, key) for kind, items in kinds.items() for key, item in items.items() if item.status in OUT_OF_SERVICE
    }
    for row, item in enumerate(evaluation.items) if stopped else ():
        emission = evaluation.emissions[row]
        if item.tons > 0 or emission.event_tons or emission.smss_tons:
            points = (("point", point_id) for point_id, fraction in evaluation.releases(row) if fraction)
            for place in stopped & {("source", item.source), ("process", (item.source, item.process)), *points}:
                found[place].add(item.pollutant.pollutant_id)
    return ((kinds[kind][key], kind, sorted(names)) for (kind, key), names in found.items())


@check("EMITS_WHILE_SHUT")
def stopped_equipment_is_silent(evaluation: Evaluation) -> Iterator[Finding]:
    """A source, process or point that does not operate has emissions. That is an error if its status dates from an
    earlier year, a note if it stopped during the year or later, and a warning if there is no date."""
    year = str(evaluation.snapshot.inventory.year)
    for record, kind, emitted in _stopped_emitters(evaluation):
        date = getattr(record, "status_date", "")
        report = warning if not date else error if date < year else info
        message = f"The {kind} is {OUT_OF_SERVICE[record.status]}{' since ' * bool(date)}{date}, and emits "
        message += ", ".join(emitted[:8]) + (f" and {show(len(emitted) - 8)} more." if len(emitted) > 8 else ".")
        fix = "Emissions should cover only the time that it operated. Correct them, or its status and date."
        yield report("EMITS_WHILE_SHUT", message, fix, resource=evaluation.snapshot.name_of(record), field="status")


@check("PARENT_NOT_OPERATING", "NO_SHUTDOWN_DATE")
def statuses_agree(evaluation: Evaluation) -> Iterator[Finding]:
    """An active process is on a source that does not operate, or an active source is at such a site; or a source or
    point is shut down with no date."""
    snapshot = evaluation.snapshot
    pairs: list[tuple[AnyRecord, AnyRecord, str]] = [
        (s, snapshot.inventory.account, "site") for s in snapshot.records.sources
    ]
    pairs += [(process, snapshot.sources.get(process.source_id), "source") for process in snapshot.records.processes]
    for child, parent, kind in pairs:
        if (
            child.status == common_pb2.OPERATING_STATUS_ACTIVE
            and parent is not None
            and parent.status in OUT_OF_SERVICE
        ):
            message, fix = f"It is active, and its {kind} is {OUT_OF_SERVICE[parent.status]}.", "Correct one status."
            yield warning("PARENT_NOT_OPERATING", message, fix, resource=snapshot.name_of(child), field="status")
    dated: list[AnyRecord] = [*snapshot.records.sources, *snapshot.records.points]
    for record in dated:
        if record.status in _CLOSED and not record.status_date:
            message, fix = f"It is {OUT_OF_SERVICE[record.status]}, with no date.", "Give the date."
            yield warning("NO_SHUTDOWN_DATE", message, fix, resource=snapshot.name_of(record), field="status_date")


@check("AGENCY_ID_REPEATED")
def agency_ids_differ(evaluation: Evaluation) -> Iterator[Finding]:
    """Two sources, points or devices would have the same id at the agency."""
    snapshot = evaluation.snapshot
    kinds: list[AnyRecord] = [snapshot.sources, snapshot.points, snapshot.devices]
    for records in kinds:
        owners: dict[str, str] = {}
        for key, record in records.items():
            if (first := owners.setdefault(record.agency_id or key, key)) != key:
                message = f"The agency would know both it and {quoted(first)} as {quoted(record.agency_id or key)}."
                name = snapshot.name_of(record)
                yield error("AGENCY_ID_REPEATED", message, "Give each its own agency_id.", resource=name)


@check("SITE_DETAILS")
def site_details(evaluation: Evaluation) -> Iterator[Finding]:
    """The inventory has no primary NAICS code, or no contact. A note, as a draft needs neither."""
    snapshot = evaluation.snapshot
    wanted = {"primary NAICS code": snapshot.inventory.account.primary_naics, "contact": snapshot.records.contacts}
    if absent := [what for what, given in wanted.items() if not given]:
        message = f"The inventory has no {' and no '.join(absent)}."
        yield info("SITE_DETAILS", message, "Give what your agency asks for.", resource=snapshot.name)
