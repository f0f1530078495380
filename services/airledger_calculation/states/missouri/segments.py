"""Two-digit segment numbers, which stay the same from year to year and change with the SCC."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import Any, NamedTuple

from airledger_api.inventory.v1.inventory_service_pb2 import ReadRecordsRequest, ReadRecordsResponse
from airledger_api.inventory.v1.process_pb2 import Process
from airledger_api.inventory.v1.site_pb2 import INVENTORY_KIND_ACTIVE, INVENTORY_KIND_SUBMITTAL
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core import names
from airledger_core.errors import NotFoundError, RefusedError
from airledger_core.findings import error, quoted, warning
from airledger_core.records import schema
from airledger_core.records.snapshot import Snapshot
from airledger_core.rpc.calls import Connection

Year = tuple[int, Sequence[Process]]


class Use(NamedTuple):
    """What a segment number last stood for."""

    year: int
    scc: str
    process_id: str
    was_stored: bool


def earlier_years(connection: Connection | None, snapshot: Snapshot) -> list[Year]:
    """Reads the processes of a stored inventory's earlier years, oldest first. A submittal speaks for its year."""
    if connection is None or not snapshot.inventory.revision:
        return []

    def read(parent: str, collection: str) -> ReadRecordsResponse:
        request = ReadRecordsRequest(parent=parent, collections=[collection], as_of=snapshot.as_of)
        return connection.call(request, ReadRecordsResponse)

    site, rank = names.ancestor(snapshot.name, 1), {INVENTORY_KIND_SUBMITTAL: 2, INVENTORY_KIND_ACTIVE: 1}
    try:
        inventories = sorted(read(site, "inventories").records.inventories, key=lambda i: (i.year, rank.get(i.kind, 0)))
    except (NotFoundError, RefusedError):  # records from elsewhere, or a server with no inventory service
        return []
    chosen = {i.year: schema.kind_of(i).name_of(site, i) for i in inventories if i.year < snapshot.inventory.year}
    return [(year, read(name, "processes").records.processes) for year, name in chosen.items()]


class Segments:
    """The numbers that each unit has used so far."""

    def __init__(self, earlier: Iterable[Year]) -> None:
        self._uses: dict[str, dict[str, Use]] = defaultdict(dict)
        for year, processes in earlier:
            numbers = self.assign(processes)
            for process in processes:
                use = Use(year, process.scc, process.process_id, bool(process.segment))
                self._uses[process.source_id][numbers[process.source_id, process.process_id]] = use

    def _before(self, process: Process) -> list[str]:
        """Returns the numbers that a process's SCC has had on its unit, the likeliest first."""
        uses = self._uses[process.source_id]
        fitting = [
            number
            for number, use in uses.items()
            if use.scc == process.scc and (use.scc or use.process_id == process.process_id)
        ]
        return sorted(fitting, key=lambda n: (uses[n].process_id != process.process_id, -uses[n].year, n))

    def assign(self, processes: Sequence[Process]) -> dict[tuple[str, str], str]:
        """Gives each process its stored number, else that of earlier years, else one that its unit never used."""
        numbers = {(p.source_id, p.process_id): p.segment for p in processes if p.segment}
        taken = {(source_id, number) for (source_id, _), number in numbers.items()}

        def is_new(process: Process) -> bool:
            return all(use.process_id != process.process_id for use in self._uses[process.source_id].values())

        for process in sorted(
            (p for p in processes if not p.segment), key=lambda p: (is_new(p), not p.process_id, p.process_id)
        ):
            source_id = process.source_id
            number = next((n for n in self._before(process) if (source_id, n) not in taken), "")
            fresh = (text for n in count(1) if (text := f"{n:02}") not in self._uses[source_id])
            numbers[source_id, process.process_id] = number = number or next(
                n for n in fresh if (source_id, n) not in taken
            )
            taken.add((source_id, number))
        return numbers

    def problems(self, snapshot: Snapshot) -> Iterator[Finding]:
        counts = Counter((process.source_id, process.segment) for process in snapshot.records.processes)
        for process in (process for process in snapshot.records.processes if process.segment):
            at: dict[str, Any] = {"resource": snapshot.name_of(process), "field": "segment"}
            uses = self._uses[process.source_id]
            use, before = uses.get(process.segment), self._before(process)
            if not re.fullmatch(r"[0-9]{2}", process.segment):
                yield error(
                    "MO_SEGMENT", f"The segment {quoted(process.segment)} is not two digits.", "Write it like 01.", **at
                )
            elif counts[process.source_id, process.segment] > 1:
                yield error("MO_SEGMENT", f"The unit has segment {process.segment} twice.", "Give each its own.", **at)
            elif use and use.scc and use.scc != process.scc:
                message = f"Segment {process.segment} had the SCC {use.scc} in {use.year}."
                report = error if use.was_stored else warning
                yield report("MO_SEGMENT_REUSED", message, "A new SCC takes a new segment number.", **at)
            elif not use and (free := [n for n in before if not counts[process.source_id, n]]):
                message = f"This SCC was segment {free[0]} in {uses[free[0]].year}, and is {process.segment} now."
                report = error if uses[free[0]].was_stored else warning
                yield report("MO_SEGMENT_CHANGED", message, "Keep the number from year to year.", **at)
