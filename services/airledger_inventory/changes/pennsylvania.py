"""Keeps the emissions of Pennsylvania's midstream sheets in step with their rows, within the change that edits them."""

from collections.abc import Iterator

from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core.findings import error, warning
from airledger_core.records import field_rules, schema
from airledger_core.records.schema import AnyRecord, optional
from airledger_core.records.snapshot import Snapshot
from airledger_inventory.changes import links, seals
from airledger_inventory.changes.workspace import Workspace, copy_of
from airledger_states.pennsylvania import derived_records, equations, layout

_PROCESSES, _EMISSIONS, _SUMMARIES = map(schema.kind_named, ("processes", "emissions", "midstream_summaries"))
_INPUTS = (_SUMMARIES, schema.KINDS["stream_analyses"], *(sheet.kind for sheet in layout.SHEETS))


def _edits(work: Workspace, parent: str, kind: schema.Kind) -> dict[str, AnyRecord | None]:
    return work.shelves[parent, kind].edits if (parent, kind) in work.shelves else {}


def _is_marked(record: AnyRecord | None) -> bool:
    return record is not None and derived_records.MARK in record.attributes


def _is_due(work: Workspace, parent: str) -> bool:
    if any(_edits(work, parent, kind) for kind in _INPUTS) or work.all(_SUMMARIES, parent):
        return True
    shelves = (work.shelves[parent, kind] for kind in (_PROCESSES, _EMISSIONS))
    return any(_is_marked(shelf.stored.get(record_id)) for shelf in shelves for record_id in shelf.edits)


def _drop_outdated_figures(work: Workspace, parent: str) -> None:
    """What a workbook computed from a pigging row's old inputs says nothing of its new ones."""
    kind = layout.PIGGING.kind
    for record_id, row in list(_edits(work, parent, kind).items()):
        before = work.stored(kind, parent, record_id)
        if row is None or before is None or not row.HasField("workbook") or row.workbook != before.workbook:
            continue
        if any(optional(row, name) != optional(before, name) for name in equations.PIGGING_INPUTS):
            row = copy_of(row)
            row.ClearField("workbook")
            work.put(parent, row, record_id)


def _snapshot(work: Workspace, parent: str) -> Snapshot:
    records = Records(inventories=[work.require(parent)])
    for kind in (*_INPUTS, _PROCESSES, _EMISSIONS):
        getattr(records, kind.collection).extend(work.all(kind, parent).values())
    snapshot = Snapshot(records)
    snapshot.name, snapshot.catalog = parent, work.catalog(parent)
    return snapshot


def _remove_unused(work: Workspace, parent: str, snapshot: Snapshot, wanted: Records) -> Iterator[Finding]:
    kept = set(map(_PROCESSES.id_of, wanted.processes))
    gone = {_PROCESSES.id_of(process) for process in snapshot.records.processes if _is_marked(process)} - kept
    present = set(map(_EMISSIONS.id_of, wanted.emissions))
    for emission in snapshot.records.emissions:
        process_id = schema.link_id(emission, ("source_id", "process_id"))
        if process_id in kept and _EMISSIONS.id_of(emission) not in present:
            links.delete(work, _EMISSIONS, parent, [_EMISSIONS.id_of(emission)], cascade=True)
        elif process_id in gone and derived_records.is_own(emission):
            message, fix = (
                "This emission was deleted with its row of the sheet.",
                "If it still applies, enter it again.",
            )
            yield warning("PA_ROW_REMOVED", message, fix, resource=snapshot.name_of(emission))
    if gone:
        links.delete(work, _PROCESSES, parent, gone, cascade=True)


def _follow(work: Workspace, parent: str) -> Iterator[Finding]:
    _drop_outdated_figures(work, parent)
    snapshot, rows_changed = _snapshot(work, parent), any(_edits(work, parent, kind) for kind in _INPUTS)
    wanted = derived_records.records_of(snapshot, derived_records.outcomes(snapshot))
    for kind in (_PROCESSES, _EMISSIONS):
        for record in getattr(wanted, kind.collection):
            record_id = kind.id_of(record)
            if record == work.get(kind, parent, record_id):
                continue
            is_derived = kind is _PROCESSES or derived_records.is_derived(record)
            if is_derived and not rows_changed and record_id in _edits(work, parent, kind):
                message = f"This {kind.label} is worked out from a row of the midstream workbook."
                fix = "Change or delete the row, or give the emission a reported total."
                yield error("DERIVED_RECORD", message, fix, resource=kind.name(parent, record_id))
            work.put(parent, copy_of(record), record_id)
    yield from _remove_unused(work, parent, snapshot, wanted)


def follow(work: Workspace) -> list[Finding]:
    """Brings each edited inventory's derived records up to date. An edit that this would undo is an error."""
    watched, loaded = {*_INPUTS, _PROCESSES, _EMISSIONS}, {load.parent for load in work.loads}
    parents = {parent for (parent, kind), shelf in work.shelves.items() if kind in watched and shelf.edits}
    findings: list[Finding] = []
    for parent in sorted(parents - loaded):
        is_open = not seals.is_submittal(parent) and work.get(*schema.parse_name(parent)) is not None
        edited = [record for kind in _INPUTS for record in _edits(work, parent, kind).values() if record is not None]
        if is_open and _is_due(work, parent) and not any(map(field_rules.vet, edited)):  # the transaction reports those
            findings += _follow(work, parent)
    return findings
