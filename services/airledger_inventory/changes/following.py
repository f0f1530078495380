"""Makes what depends on a figure follow it, within the change that edits the figure.

1. A figure that has changed is no longer carried over, and what a file worked out from it is cleared.
2. A reported total that only echoed its factor is cleared once its inputs change, so that the factor counts.
3. A reported ozone rate is marked stale once its tons change.
4. Texas's materials follow their source's throughputs and factors.
5. A sheet's row has a process, for users' emissions to refer to.
"""

from collections.abc import Iterator
from typing import Any

from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_api.inventory.v1.process_pb2 import Process
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core import names
from airledger_core.findings import info
from airledger_core.records import factors, field_rules, models, schema, yearly
from airledger_core.records.schema import AnyRecord, Kind, optional
from airledger_core.records.snapshot import Snapshot, inherited_activity
from airledger_inventory.changes import seals
from airledger_inventory.changes.workspace import Workspace, copy_of
from airledger_states.texas import materials

_EMISSIONS = schema.KINDS["emissions"]
_PROCESSES = schema.KINDS["processes"]
_PATH_DEVICES = schema.KINDS["path_devices"]
_TEXAS = [schema.KINDS[name] for name in ("sources", "materials", "material_factors")]
_NETWORK = {
    "paths": ("flow_pct", "capture_pct", "use_control", "alternative"),
    "path_devices": ("device_id", "flow_pct"),
    "control_devices": ("efficiency", "capture_pct", "effectiveness_pct", "status", "off_line_pct"),
    "chemical_efficiencies": ("design_pct", "operating_pct"),
}
"""The fields that decide how much a source's devices remove."""
_WORKED_OUT = [
    (kind, field.name, tuple(inputs))
    for kind in schema.KINDS.values()
    for field in kind.descriptor.fields
    if (inputs := schema.rule_of(field).cleared_by)
]


def _unmark_changed(work: Workspace, parent: str) -> None:
    for kind in yearly.KINDS:
        for record_id, before, after in work.edited(kind, parent):
            if before is None or after is None or not after.carried_over:
                continue
            leaves = yearly.leaves(kind).items()
            changed = [path for path, leaf in leaves if leaf.get(after) is None or leaf.get(after) != leaf.get(before)]
            yearly.unmark(after, changed)
            work.put(parent, after, record_id)


def _add_processes(work: Workspace, parent: str) -> None:
    for kind in models.ROW_KINDS:
        for _, _, row in work.edited(kind, parent):
            if row is None or field_rules.vet(row):
                continue
            process = Process(source_id=row.source_id, process_id=models.process_id_of_row(row))
            process.attributes[models.KEPT_MARK] = kind.process_noun
            if work.get(_PROCESSES, parent, _PROCESSES.id_of(process)) is None:
                work.put(parent, process)


def _clear_outdated(work: Workspace, parent: str) -> None:
    for kind, field, inputs in _WORKED_OUT:
        for record_id, before, after in work.edited(kind, parent):
            if before is None or after is None or getattr(before, field) != getattr(after, field):
                continue
            if after.HasField(field) and _values(before, inputs) != _values(after, inputs):
                cleared = copy_of(after)
                cleared.ClearField(field)
                work.put(parent, cleared, record_id)


def _values(record: AnyRecord | None, fields: tuple[str, ...]) -> dict[str, Any]:
    return {} if record is None else schema.set_fields(record, fields)


def _sources_with_new_controls(work: Workspace, parent: str) -> set[str]:
    changed = [
        after or before
        for collection, fields in _NETWORK.items()
        for _, before, after in work.edited(schema.KINDS[collection], parent)
        if _values(before, fields) != _values(after, fields)
    ]
    if not changed:
        return set()
    source_ids = {getattr(record, "source_id", "") for record in changed}
    device_ids = {record.device_id for record in changed if record is not None and not hasattr(record, "source_id")}
    removed = [before for _, before, _ in work.edited(_PATH_DEVICES, parent) if before is not None]
    links = (*work.all(_PATH_DEVICES, parent).values(), *removed)
    return {link.source_id for link in links if link.source_id in source_ids or link.device_id in device_ids}


def _inputs(emission: Emission, process: AnyRecord | None) -> tuple[object, ...]:
    """Returns all that an emission's calculated tons come from, apart from its paths and the total of a species."""
    controls = (optional(emission, "capture_pct"), list(emission.control_pcts), emission.ignore_path_controls)
    if not factors.has_factor(emission):
        return controls, optional(emission, "uncontrolled_tons"), emission.speciation
    activity = inherited_activity(emission, None if process is None else process.activity)
    terms = _values(emission.factor, ("unit", "status", "variables", "weight_pct"))
    return controls, factors.given(emission.factor), terms, activity


class _Emissions:
    """Steps 2 and 3, for one inventory."""

    def __init__(self, work: Workspace, parent: str) -> None:
        self._work = work
        self._parent = parent
        self._with_new_controls = _sources_with_new_controls(work, parent)
        self.source_ids = set(self._with_new_controls)
        """The sources whose tons may have changed."""
        for kind in (_PROCESSES, _EMISSIONS):
            self.source_ids.update((after or before).source_id for _, before, after in work.edited(kind, parent))  # type: ignore[union-attr]
        self.cleared: list[str] = []

    def _has_new_inputs(self, before: Emission, after: Emission) -> bool:
        takes_path_controls = not (after.control_pcts or after.ignore_path_controls)
        if takes_path_controls and after.source_id in self._with_new_controls:
            return True
        old_process = self._work.earlier(_PROCESSES, self._parent, schema.link_id(before, _PROCESSES.key))
        new_process = self._work.get(_PROCESSES, self._parent, schema.link_id(after, _PROCESSES.key))
        return _inputs(before, old_process) != _inputs(after, new_process)

    def _end_manual_entry(self, record_id: str, before: Emission, after: Emission) -> None:
        """A total that was entered in place of the factor's result is over once it is cleared, or is that result."""
        if not (before.manual_entry and after.manual_entry):
            return
        plain = copy_of(after)
        plain.manual_entry = False
        if yearly.is_echo(plain) or not plain.HasField("reported_tons"):
            self._work.put(self._parent, plain, record_id)

    def _follow_inputs(self, record_id: str, before: Emission, after: Emission) -> bool:
        """Clears an echo whose inputs have changed. Says whether the emission's tons have changed."""
        if optional(before, "reported_tons") != optional(after, "reported_tons"):
            self._end_manual_entry(record_id, before, after)
            return True
        is_echo = yearly.is_echo(after) and record_id not in self._work.shelves[self._parent, _EMISSIONS].restated
        if (after.HasField("reported_tons") and not is_echo) or not self._has_new_inputs(before, after):
            return False
        if is_echo:
            cleared = copy_of(after)
            cleared.ClearField("reported_tons")
            cleared.ClearField("reported_precision_tons")
            yearly.unmark(cleared, ["reported_tons"])
            self._work.put(self._parent, cleared, record_id)
            self.cleared.append(_EMISSIONS.name(self._parent, record_id))
        return True

    def _follow_tons(self, record_id: str, before: Emission, *, has_new_tons: bool) -> None:
        """A new rate is not stale, unless it is a zero that asks to be worked out again."""
        after = self._work.require(_EMISSIONS.name(self._parent, record_id))
        rate = optional(after, "ozone_lb_per_day")
        if rate == optional(before, "ozone_lb_per_day"):
            is_stale = rate is not None and (after.ozone_stale or has_new_tons)
        else:
            is_stale = rate == 0 and after.ozone_stale
        if is_stale != after.ozone_stale:
            marked = copy_of(after)
            marked.ozone_stale = is_stale
            self._work.put(self._parent, marked, record_id)

    def follow(self) -> None:
        work = self._work
        work.fetch_sources(_PROCESSES, self._parent, self.source_ids)
        pairs = {}
        for record_id in work.ids_in_sources(_EMISSIONS, self._parent, self.source_ids):
            before = work.earlier(_EMISSIONS, self._parent, record_id)
            after = work.get(_EMISSIONS, self._parent, record_id)
            if before is not None and after is not None:
                pairs[record_id] = (before, after)
        with_rates = {after.source_id for _, after in pairs.values() if after.HasField("ozone_lb_per_day")}
        changed = {}
        for record_id, (before, after) in pairs.items():
            can_matter = after.source_id in with_rates or after.HasField("reported_tons") or after.manual_entry
            if can_matter and self._follow_inputs(record_id, before, after):
                changed[record_id] = (after.source_id, after.process_id, after.point_id, after.pollutant_id)
        totals = set(changed.values())
        for record_id, (before, after) in pairs.items():
            total = (after.source_id, after.process_id, after.point_id, after.speciation.total_pollutant_id)
            follows_total = total in totals and not after.HasField("reported_tons")
            if after.ozone_stale or after.HasField("ozone_lb_per_day"):
                self._follow_tons(record_id, before, has_new_tons=record_id in changed or follows_total)


def _snapshots(work: Workspace, parent: str, source_ids: set[str]) -> tuple[Snapshot, Snapshot]:
    """Returns some sources' records before and after the edits."""
    old = Records()
    new = Records()
    for kind in (*_TEXAS, _PROCESSES, _EMISSIONS):
        for record_id in work.ids_in_sources(kind, parent, source_ids):
            for records, record in (
                (old, work.earlier(kind, parent, record_id)),
                (new, work.get(kind, parent, record_id)),
            ):
                getattr(records, kind.collection).extend(() if record is None else [record])
    snapshots = Snapshot(old), Snapshot(new)
    for snapshot in snapshots:
        snapshot.catalog = work.catalog(parent)
    return snapshots


def _sources_with_materials(work: Workspace, parent: str, source_ids: set[str]) -> set[str]:
    found = set()
    for kind in _TEXAS[:2]:
        for record_id in work.ids_in_sources(kind, parent, source_ids):
            record = work.get(kind, parent, record_id)
            if record is not None and (kind.collection == "materials" or record.HasField("annual_process_rate")):
                found.add(record.source_id)
    return found


def _is_set_by_the_caller(work: Workspace, kind: Kind, parent: str, record_id: str) -> bool:
    field = "annual_process_rate" if kind.collection == "sources" else "quantity"
    before = work.earlier(kind, parent, record_id)
    return before is None or optional(before, field) != optional(work.get(kind, parent, record_id), field)


def _follow_materials(work: Workspace, parent: str, source_ids: set[str]) -> Iterator[Finding]:
    with_materials = _sources_with_materials(work, parent, source_ids)
    for record in materials.followers(*_snapshots(work, parent, with_materials)) if with_materials else ():
        kind = schema.kind_of(record)
        record_id = kind.id_of(record)
        if record != work.get(kind, parent, record_id) and not _is_set_by_the_caller(work, kind, parent, record_id):
            work.put(parent, record, record_id)
            message = "It now agrees with the throughput and factor of its source's emissions."
            yield info("MATERIAL_FOLLOWED", message, resource=kind.name(parent, record_id))


def _follow(work: Workspace, parent: str) -> Iterator[Finding]:
    _unmark_changed(work, parent)
    _clear_outdated(work, parent)
    emissions = _Emissions(work, parent)
    if not emissions.source_ids:
        return
    emissions.follow()
    if emissions.cleared:
        message = (
            f"Reported totals that only repeated their factor's result now follow the new inputs: "
            f"{len(emissions.cleared):,}, such as {names.describe(emissions.cleared[0])}."
        )
        yield info("REPORTED_FOLLOWED", message, "To keep one, give it again with manual_entry.", resource=parent)
    yield from _follow_materials(work, parent, emissions.source_ids)


def follow(work: Workspace) -> list[Finding]:
    """Applies the steps to each inventory that was edited."""
    parents = {
        parent for (parent, kind), shelf in work.shelves.items() if kind.depth == schema.INVENTORY and shelf.edits
    }
    findings: list[Finding] = []
    for parent in sorted(parents):
        key = schema.parse_name(parent)
        is_open = not seals.is_submittal(parent) and work.get(*key) is not None
        if is_open:
            _add_processes(work, parent)
        if is_open and work.earlier(*key) is not None:
            findings += _follow(work, parent)
    return findings
