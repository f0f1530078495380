"""Merges the records that an inventory holds twice under different keys, so that each emission counts once.

1. Each emission that may be merged takes its process's activity as its own, so that it keeps its tons wherever it goes.
2. Twin equipment is merged, then twin processes, then twin emissions. What referred to a twin moves to the main record.
3. An emission whose activity is again that of its process gives its own up.
"""

from collections.abc import Iterator

from airledger_api.inventory.v1 import job_service_pb2 as api
from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_api.inventory.v1.process_pb2 import ActivityData, Process
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core import names
from airledger_core.errors import InvalidInputError, RefusedError
from airledger_core.findings import error, info
from airledger_core.records import identity, schema, twins, yearly
from airledger_core.records.counterparts import EQUIPMENT
from airledger_core.records.schema import AnyRecord
from airledger_core.records.snapshot import inherited_activity
from airledger_inventory.changes import links
from airledger_inventory.changes.workspace import Workspace, copy_of
from airledger_inventory.jobs.confirm import require_sources

_EMISSIONS = schema.KINDS["emissions"]
_PROCESSES = schema.KINDS["processes"]
_TONS = ("reported_tons", "uncontrolled_tons", "factor", "activity", "capture_pct", "control_pcts", "speciation")
_ESTIMATE = (
    *_TONS,
    *("reported_precision_tons", "manual_entry", "ignore_path_controls", "convention", "carried_over"),
    *("calculated_tons", "calculated_uncontrolled_tons", "calculated_ozone_lb_per_day"),
)
"""The fields of an emission that come from one twin alone."""


def _entered_at(emission: Emission) -> int:
    return max(emission.create_time.ToMicroseconds(), emission.update_time.ToMicroseconds())


def _figures(emission: Emission) -> dict[str, object]:
    return schema.set_fields(emission, _TONS)


def _filled(winner: AnyRecord, loser: AnyRecord, apart_from: tuple[str, ...] = ()) -> AnyRecord:
    """Returns a copy of a record with its blank fields filled from another."""
    merged = copy_of(winner)
    own = {field.name for field, _ in winner.ListFields()}
    rest = {field.name: value for field, value in loser.ListFields() if field.name not in (*own, *apart_from)}
    merged.MergeFrom(type(winner)(**rest))
    return merged


class _Merger:
    def __init__(self, work: Workspace, request: api.MergeTwinsRequest) -> None:
        self._work = work
        self._inventory = request.inventory
        self._keep = request.keep
        self._wanted = set(request.source_ids)
        self._loosened: dict[str, None] = {}
        """The sources whose emissions have taken their process's activity."""
        self.findings: list[Finding] = []

    def _all(self, collection: str) -> list[AnyRecord]:
        return list(self._work.all(schema.KINDS[collection], self._inventory).values())

    def _present(self, record: AnyRecord) -> AnyRecord | None:
        kind = schema.kind_of(record)
        return self._work.get(kind, self._inventory, kind.id_of(record))

    def _emissions_of(self, source_id: str) -> list[Emission]:
        ids = self._work.ids_in_sources(_EMISSIONS, self._inventory, [source_id])
        found = (self._work.get(_EMISSIONS, self._inventory, record_id) for record_id in ids)
        return [emission for emission in found if emission is not None]

    def _process_of(self, emission: Emission) -> Process | None:
        return self._work.get(_PROCESSES, self._inventory, schema.link_id(emission, _PROCESSES.key))

    def _activity_of(self, emission: Emission) -> ActivityData:
        process = self._process_of(emission)
        return inherited_activity(emission, None if process is None else process.activity)

    def _loosen(self, source_id: str) -> None:
        if source_id in self._loosened:
            return
        self._loosened[source_id] = None
        for emission in self._emissions_of(source_id):
            process = self._process_of(emission)
            if process is not None and process.HasField("activity"):
                own = copy_of(emission)
                own.activity.CopyFrom(self._activity_of(emission))
                inherited = set(yearly.OF_ACTIVITY).difference(yearly.given(emission))
                own.carried_over.extend(path for path in process.carried_over if path in inherited)
                self._work.put(self._inventory, own)

    def _tighten(self, source_id: str) -> None:
        """A process whose emissions all have one activity takes it."""
        by_process: dict[str, list[Emission]] = {}
        for emission in self._emissions_of(source_id):
            by_process.setdefault(emission.process_id, []).append(emission)
        for own in by_process.values():
            stored = self._process_of(own[0])
            if stored is None:
                continue
            process = copy_of(stored)
            given = [emission for emission in own if emission.activity.HasField("throughput")]
            if given and all(emission.activity == given[0].activity for emission in given):
                process.activity.CopyFrom(given[0].activity)
                yearly.unmark(process, yearly.OF_ACTIVITY)
                process.carried_over.extend(path for path in given[0].carried_over if path in yearly.OF_ACTIVITY)
                process.carried_over.sort(key=list(yearly.leaves(_PROCESSES)).index)
                self._work.put(self._inventory, process)
            for emission in (emission for emission in own if emission.activity == process.activity):
                shared = copy_of(emission)
                shared.ClearField("activity")
                yearly.unmark(shared, yearly.OF_ACTIVITY)
                self._work.put(self._inventory, shared)

    def _joined(self, main: Emission, twin: Emission) -> Emission:
        """Returns two emissions as one, under the key of `main`."""
        is_twin_newer = _entered_at(twin) > _entered_at(main)
        is_open = self._keep in (api.TWIN_CHOICE_UNSPECIFIED, api.TWIN_CHOICE_NEWER)
        if is_open and _entered_at(twin) == _entered_at(main) and _figures(twin) != _figures(main):
            message = "It and its twin were entered together, and their figures differ."
            fix = "Choose with --keep main or --keep twin. If they are two emissions, leave this source out."
            name = _EMISSIONS.name_of(self._inventory, main)
            self.findings.append(error("TWINS_DIFFER", message, fix, resource=name))
        takes_twin = is_twin_newer if is_open else self._keep == api.TWIN_CHOICE_TWIN
        winner, loser = (twin, main) if takes_twin else (main, twin)
        merged: Emission = _filled(winner, loser, _ESTIMATE)
        merged.process_id = main.process_id or twin.process_id
        merged.point_id = main.point_id or twin.point_id
        if merged.HasField("ozone_lb_per_day") and not winner.HasField("ozone_lb_per_day"):
            merged.ozone_stale |= _figures(winner) != _figures(loser)
        return merged

    def _move(self, old: AnyRecord, moved: AnyRecord) -> None:
        """Stores a record under a new key, merged with any that is there. What refers to it follows."""
        kind = schema.kind_of(old)
        old_id = kind.id_of(old)
        main = self._present(moved) if kind.id_of(moved) != old_id else None
        if main is not None:
            moved = self._joined(main, moved) if kind is _EMISSIONS else _filled(main, moved, ("carried_over",))
        self._work.delete(kind, self._inventory, old_id)
        self._work.put(self._inventory, moved)
        if kind is _EMISSIONS:
            links.move_months(self._work, self._inventory, old, moved)
        users = list(links.users(self._work, kind, self._inventory, {old_id})) if kind.id_of(moved) != old_id else []
        for _, _, user, fields in users:
            if (present := self._present(user)) is not None:
                follower = copy_of(present)
                for field, key_field in zip(fields, kind.key, strict=True):
                    setattr(follower, field, getattr(moved, key_field))
                self._move(present, follower)

    def _note(self, pair: twins.Twins) -> None:
        kind = schema.kind_of(pair.main)
        twin = names.title(kind.name_of(self._inventory, pair.twin))
        name = kind.name_of(self._inventory, pair.main)
        self.findings.append(info("MERGED", f"The {twin} was merged into it.", resource=name))

    def _is_wanted(self, pair: twins.Twins) -> bool:
        is_there = all(self._present(record) is not None for record in pair)
        source_ids = {getattr(record, "source_id", "") for record in pair}
        return is_there and (not self._wanted or bool(source_ids & self._wanted))

    def _merge_records(self, pair: twins.Twins) -> None:
        kind = schema.kind_of(pair.main)
        for record in pair if hasattr(pair.main, "source_id") else ():
            self._loosen(record.source_id)
        twin = self._present(pair.twin)
        moved = copy_of(twin)
        setattr(moved, kind.key[-1], identity.own_id(pair.main))
        links.relist(self._work, kind, self._inventory, {kind.id_of(twin): identity.own_id(pair.main)})
        self._move(twin, moved)
        self._note(pair)

    def _merge_emissions(self, pair: twins.Twins) -> None:
        self._loosen(pair.main.source_id)
        main, twin = (self._work.require(_EMISSIONS.name_of(self._inventory, emission)) for emission in pair)
        merged = self._joined(main, twin)
        for emission in (main, twin):
            self._work.delete(_EMISSIONS, self._inventory, _EMISSIONS.id_of(emission))
            links.move_months(self._work, self._inventory, emission, merged)
        self._work.put(self._inventory, merged)
        self._note(pair)

    def run(self) -> None:
        for collection in EQUIPMENT.values():
            for pair in filter(self._is_wanted, list(twins.of_equipment(self._all(collection)))):
                self._wanted.update([pair.main.source_id] if self._wanted else [])
                self._merge_records(pair)
        for pair in filter(self._is_wanted, list(twins.of_processes(self._all("processes")))):
            self._merge_records(pair)
        for pair in filter(self._is_wanted, list(twins.of_emissions(self._all("emissions"), self._activity_of))):
            self._merge_emissions(pair)
        for source_id in self._loosened:
            self._tighten(source_id)


def merge_twins(work: Workspace, request: api.MergeTwinsRequest) -> Iterator[Finding]:
    if request.keep not in api.TwinChoice.values():
        raise InvalidInputError("UNKNOWN_CODE", "Keep newer, main or twin.", field="keep")
    require_sources(work, request.inventory, list(request.source_ids))
    merger = _Merger(work, request)
    merger.run()
    if undecided := [finding for finding in merger.findings if finding.code == "TWINS_DIFFER"]:
        raise RefusedError("TWINS_DIFFER", "Nothing was changed.", undecided)
    work.settle(request.inventory)
    yield from merger.findings
