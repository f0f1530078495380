"""Decides which stored source, point, device, process or emission an incoming row means.

Every import goes through a `Matcher`, whatever its format and mode. `twins` has the same rules for stored records.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_api.inventory.v1.pollutant_pb2 import SIZE_FRACTION_PM
from airledger_api.inventory.v1.process_pb2 import ActivityData, Process
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core import names, units
from airledger_core.findings import error, info, listed, quoted, warning
from airledger_core.ids import likeness
from airledger_core.records import schema
from airledger_core.records.counterparts import EQUIPMENT, Counterparts, relabel
from airledger_core.records.schema import AnyRecord
from airledger_core.records.snapshot import Snapshot
from airledger_core.reference_tables import scc_of

AS_NEW = "If it is another one, import with --add-as-new."
_EMISSIONS = schema.KINDS["emissions"]
_PROCESSES = schema.KINDS["processes"]
_AN_SCC = re.compile(r"[0-9]{8}([0-9]{2})?")


@lru_cache(maxsize=4096)
def plain_scc(text: str) -> str:
    """Returns an SCC as its digits, and anything else as it is."""
    digits = scc_of(text)
    return digits if _AN_SCC.fullmatch(digits) else text


def scc_in(process: Process) -> str:
    """Returns a process's SCC, which may be given only as its id."""
    digits = scc_of(process.process_id)
    return scc_of(process.scc) or (digits if _AN_SCC.fullmatch(digits) else "")


def is_unnamed(process: Process) -> bool:
    """Says whether a process has nothing but its SCC for an id."""
    return scc_of(process.process_id) == scc_in(process)


def is_same_process(first: Process, second: Process) -> bool:
    """Two processes of a source may share an SCC. They are told apart only if each has a name."""
    if first.process_id in second.former_ids or second.process_id in first.former_ids:
        return True
    has_same_scc = bool(scc_in(first)) and scc_in(first) == scc_in(second)
    return has_same_scc and (is_unnamed(first) or is_unnamed(second))


def own_id(record: AnyRecord) -> str:
    """Returns the id of a source, point, device or process."""
    own: str = getattr(record, schema.kind_of(record).key[-1])
    return own


def other_ids(record: AnyRecord) -> list[str]:
    """Returns the ids that equipment also goes by: the agency's, and those from before a rename."""
    ids = dict.fromkeys((record.agency_id, *record.former_ids))
    return [other for other in ids if other and other != own_id(record)]


def similar_ids(parent: str, collection: str, new_ids: Iterable[str], old_ids: Iterable[str] = ()) -> Iterator[Finding]:
    """Yields a warning for each new id that differs from another only as `likeness` allows. They stay apart."""
    kind = schema.KINDS[collection]
    known = set(old_ids)
    first_ids = {likeness(old_id): old_id for old_id in sorted(known)}
    for new_id in new_ids:
        first = first_ids.setdefault(likeness(new_id), new_id)
        if first != new_id and new_id not in known:
            message = (
                f"The ids {quoted(first)} and {quoted(new_id)} differ only in leading zeros, letter case or spacing. "
                f"They are kept as two {collection.replace('_', ' ')}, and both count."
            )
            name = kind.name(parent, names.escape(new_id))
            yield warning("SIMILAR_IDS", message, "If they are one, give them one id.", resource=name)


def place_of(emission: Emission) -> str:
    """Words an emission's process and point."""
    process = f"process {emission.process_id}" if emission.process_id else "no process"
    point = f"point {emission.point_id}" if emission.point_id else "no point"
    return f"{process} and {point}"


def are_other_fuels(first: ActivityData, second: ActivityData) -> bool:
    """Says whether two throughputs are in units that do not convert, as those of a gas and an oil are."""
    first_unit = first.throughput_unit
    second_unit = second.throughput_unit
    return bool(first_unit and second_unit) and not units.amount_ratio(first_unit, second_unit)


def _nearest_in_size(row: Emission, fitting: list[Emission]) -> list[Emission]:
    """A species that is given without a size is all of it, which is its figure in total PM."""
    for size in (row.size,) if row.size else (row.size, SIZE_FRACTION_PM):
        if found := [emission for emission in fitting if emission.size == size]:
            return found
    return fitting


def _substance(emission: Emission) -> tuple[str, str, int]:
    """NOx is often given as NO2."""
    return emission.source_id, "NOX" if emission.pollutant_id == "NO2" else emission.pollutant_id, emission.size


class Match(NamedTuple):
    """An incoming row, and the stored emission that it means."""

    row: Emission
    stored: Emission


class Matcher:
    """Matches tables, one at a time, with one inventory. What it has to say collects in `findings`."""

    def __init__(self, inventory: str, stored: Records, is_placeholder: Callable[[Emission], bool]) -> None:
        """A placeholder gives way to any other figure, so it never makes a row ambiguous."""
        self._name = inventory
        self._stored = stored
        self._is_placeholder = is_placeholder
        self._snapshot = Snapshot(stored)
        self.findings: list[Finding] = []

    # Equipment

    def _meant(self, collection: str, given: dict[str, list[str]], *, by_agency_id: bool) -> dict[str, str]:
        """Returns the stored id for each given one that differs. `given` holds the other ids that each came with."""
        stored = getattr(self._stored, collection)
        own_ids = {own_id(record) for record in stored}
        by_other = {other: own_id(record) for record in stored for other in other_ids(record)}
        by_agency = {record.agency_id: own_id(record) for record in stored if by_agency_id}
        meant = {}
        for given_id, its_others in given.items():
            renamed_since = next((other for other in its_others if other in own_ids and other not in given), "")
            if given_id in by_agency:
                meant[given_id] = by_agency[given_id]
            elif given_id not in own_ids and (found := by_other.get(given_id) or renamed_since):
                meant[given_id] = found
        return meant

    def _note_renames(self, collection: str, given: Iterable[str], meant: dict[str, str]) -> None:
        kind = schema.KINDS[collection]
        first_ids: dict[str, str] = {}
        for given_id in given:
            stored_id = meant.get(given_id, given_id)
            name = kind.name(self._name, names.escape(stored_id))
            first = first_ids.setdefault(stored_id, given_id)
            if first != given_id:
                message = f"The file has both {quoted(first)} and {quoted(given_id)}, which name one {kind.label}."
                self.findings.append(error("AMBIGUOUS_MATCH", message, f"Use one id. {AS_NEW}", resource=name))
            elif stored_id != given_id:
                message = f"The file's {quoted(given_id)} was taken for this {kind.label}, as one was renamed from it."
                self.findings.append(info("MATCHED", message, AS_NEW, resource=name))

    def _match_equipment(self, records: list[AnyRecord], *, by_agency_id: bool) -> None:
        new_ids = {}
        for field, collection in EQUIPMENT.items():
            given: dict[str, list[str]] = {getattr(record, field, ""): [] for record in records}
            given.pop("", None)
            equipment = [record for record in records if schema.kind_of(record).collection == collection]
            given.update((own_id(record), other_ids(record)) for record in equipment)
            meant = new_ids[field] = self._meant(collection, given, by_agency_id=by_agency_id)
            self._note_renames(collection, given, meant)
            for record in equipment:
                if record.agency_id == meant.get(own_id(record)):
                    record.agency_id = ""
        if any(new_ids.values()):
            relabel(records, new_ids)

    # Processes

    def _match_processes(self, records: list[AnyRecord]) -> None:
        given = [record for record in records if isinstance(record, Process)]
        taken = {(process.source_id, process.process_id) for process in given}
        stored = defaultdict(list)
        for process in self._stored.processes:
            stored[process.source_id].append(process)
        new_ids = {}
        for process in given:
            process.scc = plain_scc(process.scc)
            siblings = stored[process.source_id]
            if any(other.process_id == process.process_id for other in siblings):
                continue
            free = [other for other in siblings if (other.source_id, other.process_id) not in taken]
            fitting = [other for other in free if is_same_process(process, other)]
            if len(fitting) == 1:
                taken.add((process.source_id, fitting[0].process_id))
                new_ids[process.source_id, process.process_id] = fitting[0].process_id
            if fitting:
                self.findings.append(self._about_process(process, fitting))
        for record in records if new_ids else ():
            key = (getattr(record, "source_id", ""), getattr(record, "process_id", ""))
            if key in new_ids:
                record.process_id = new_ids[key]

    def _about_process(self, process: Process, fitting: list[Process]) -> Finding:
        subject = f"The file's process {quoted(process.process_id)}"
        if len(fitting) == 1:
            name = _PROCESSES.name_of(self._name, fitting[0])
            return info("MATCHED", f"{subject} was taken for this one.", AS_NEW, resource=name)
        message = f"{subject} fits several stored ones: {listed([other.process_id for other in fitting])}."
        fix = f"Say which in a process column. {AS_NEW}"
        return error("AMBIGUOUS_MATCH", message, fix, resource=_PROCESSES.name_of(self._name, process))

    def relabel(self, records: Iterable[AnyRecord], *, by_agency_id: bool = False) -> None:
        """Gives one table's records the stored ids of their equipment and processes.

        Where one id is both a source's own and another's agency id, it is the first, unless `by_agency_id`.
        """
        listed_records = list(records)
        self._match_equipment(listed_records, by_agency_id=by_agency_id)
        self._match_processes(listed_records)

    # Emissions

    def _refuse(self, row: Emission, fitting: list[Emission]) -> None:
        places = listed([f"({place_of(emission)})" for emission in fitting])
        message = f"The source has several emissions of {row.pollutant_id} that this row fits: {places}."
        fix = f"Give its process and point. {AS_NEW}"
        self.findings.append(error("AMBIGUOUS_MATCH", message, fix, resource=_EMISSIONS.name_of(self._name, row)))

    def matches(self, rows: Sequence[Emission], *, may_cover_several: bool = False) -> list[Match]:
        """Returns each of one table's rows that means a stored emission.

        Rows with exact keys choose first, so that two rows are never taken for one. Where several rows add points or
        processes to one stored emission, the first takes it over and the others are new.
        """
        stored = {_EMISSIONS.id_of(emission): emission for emission in self._stored.emissions}
        row_ids = list(map(_EMISSIONS.id_of, rows))
        found = [Match(row, stored[row_id]) for row, row_id in zip(rows, row_ids, strict=True) if row_id in stored]
        taken = set(row_ids)
        counterparts = Counterparts(emission for key, emission in stored.items() if key not in taken)
        for row in [row for row, row_id in zip(rows, row_ids, strict=True) if row_id not in stored]:
            fitting = _nearest_in_size(row, counterparts.of(row))
            if len(fitting) > 1:
                fitting = [emission for emission in fitting if not self._is_placeholder(emission)]
            if len(fitting) > 1 and not may_cover_several:
                self._refuse(row, fitting)
            elif len(fitting) == 1 and _EMISSIONS.id_of(fitting[0]) not in taken:
                taken.add(_EMISSIONS.id_of(fitting[0]))
                found.append(Match(row, fitting[0]))
        return found

    def note(self, match: Match, name: str, report: Callable[..., Finding] = info) -> None:
        """Names a match that is not exact, as a finding about `name`."""
        row, stored = match
        if _EMISSIONS.id_of(row) == _EMISSIONS.id_of(stored):
            return
        message = f"The row, with {place_of(row)}, was taken for the stored {row.pollutant_id} with {place_of(stored)}."
        activity = self._snapshot.activity_of(stored)
        if are_other_fuels(row.activity, activity) and not self._is_placeholder(stored):
            report = warning
            message += (
                f" Its throughput is in {row.activity.throughput_unit}, and that was in {activity.throughput_unit}."
            )
        self.findings.append(report("MATCHED", message, AS_NEW, resource=name))

    def note_additions(self, rows: Sequence[Emission], matches: Sequence[Match]) -> None:
        """Warns of each unmatched row whose source keeps, outside the table, another emission of its pollutant."""
        matched = {id(emission) for match in matches for emission in match}
        new_rows = [row for row in rows if id(row) not in matched]
        taken = {_EMISSIONS.id_of(match.stored) for match in matches} if new_rows else set()
        outside = (e for e in (self._stored.emissions if new_rows else ()) if _EMISSIONS.id_of(e) not in taken)
        others = {_substance(emission): emission for emission in outside if not self._is_placeholder(emission)}
        for row in new_rows:
            if (other := others.get(_substance(row))) is not None:
                message = (
                    f"It is added beside the source's {other.pollutant_id} with {place_of(other)}, and both count."
                )
                fix = "If it corrects that one, undo this, and give the row that one's process, point and pollutant."
                self.findings.append(
                    warning("ADDED_BESIDE", message, fix, resource=_EMISSIONS.name_of(self._name, row))
                )

    def join(self, match: Match) -> bool:
        """Gives a row the key that it shares with its stored emission from now on. Says whether that one must move."""
        row, stored = match
        if row.size not in (0, stored.size):  # each size of a species is an emission of its own
            return False
        process_id = row.process_id or stored.process_id
        point_id = row.point_id or stored.point_id
        must_move = (process_id, point_id) != (stored.process_id, stored.point_id)
        if must_move or (row.process_id, row.point_id, row.size) != (process_id, point_id, stored.size):
            key = Emission(source_id=row.source_id, pollutant_id=row.pollutant_id, size=stored.size)
            key.MergeFrom(Emission(process_id=process_id, point_id=point_id))
            self.note(match, _EMISSIONS.name_of(self._name, key), warning if must_move else info)
            row.MergeFrom(key)
        return must_move
