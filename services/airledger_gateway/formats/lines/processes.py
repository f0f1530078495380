"""Turns what a table's rows repeat into processes, so that a throughput is stored once."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_api.inventory.v1.process_pb2 import Process
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core import schema
from airledger_core.findings import warning

_SHARED = (
    ("activity", ("throughput", "throughput_unit")),
    ("activity", ("heat_content", "heat_content_unit")),
    ("activity", ("sulfur_pct",)),
    ("activity", ("ash_pct",)),
    ("seasons", ("winter_pct", "spring_pct", "summer_pct", "fall_pct")),
)


def _values(record: Any, group: str, fields: Sequence[str]) -> tuple[tuple[str, Any], ...]:
    return tuple((field.name, value) for field, value in getattr(record, group).ListFields() if field.name in fields)


def _lift(process: Process, emissions: Sequence[Emission]) -> None:
    """Moves each value that most rows give to the process. A row that differs keeps its own."""
    for group, fields in _SHARED:
        given = [_values(emission, group, fields) for emission in emissions]
        for common, _ in Counter(filter(None, given)).most_common(1):
            for name, value in common:
                setattr(getattr(process, group), name, value)
            for emission, values in zip(emissions, given, strict=True):
                for name, _ in values if values == common else ():
                    getattr(emission, group).ClearField(name)


def gather(records: Records, sccs: Sequence[str]) -> None:
    """Adds the processes of `records.emissions`, whose SCCs are `sccs`."""
    members: dict[tuple[str, str], list[Emission]] = defaultdict(list)
    codes: dict[tuple[str, str], str] = {}
    for emission, scc in zip(records.emissions, sccs, strict=True):
        if emission.process_id:
            key = (emission.source_id, emission.process_id)
            members[key].append(emission)
            codes[key] = codes.get(key) or scc
    for (source_id, process_id), emissions in members.items():
        process = records.processes.add(source_id=source_id, process_id=process_id, scc=codes[source_id, process_id])
        _lift(process, emissions)


def warn_of_others(inventory: str, new: Records, emissions: Records, processes: Records) -> Iterator[Finding]:
    """Warns where the file changes a process that stored emissions outside the file also draw on."""
    kind = schema.KINDS["emissions"]
    given = set(map(kind.id_of, new.emissions)) if emissions.emissions else set()
    others = Counter((e.source_id, e.process_id) for e in emissions.emissions if kind.id_of(e) not in given)
    before = {(process.source_id, process.process_id): process for process in processes.processes}
    for process in new.processes:
        key = (process.source_id, process.process_id)
        changed = key in before and any(
            _values(process, *part) not in ((), _values(before[key], *part)) for part in _SHARED
        )
        if changed and others[key]:
            message = (
                f"The file changes this process's activity, which {others[key]} emissions outside the file also use."
            )
            fix = "If they should not change, give these rows a process of their own."
            yield warning("PROCESS_CHANGED", message, fix, resource=schema.kind_of(process).name_of(inventory, process))
