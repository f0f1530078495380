"""Turns what a table's rows repeat into processes, so that a throughput is stored once."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core.findings import warning
from airledger_core.records import schema
from airledger_core.records.frames import Frame

_SHARED = (
    ("activity", ("throughput", "throughput_unit")),
    ("activity", ("heat_content", "heat_content_unit")),
    ("activity", ("sulfur_pct",)),
    ("activity", ("ash_pct",)),
    ("seasons", ("winter_pct", "spring_pct", "summer_pct", "fall_pct")),
)


def _values(record: Any, group: str, fields: Sequence[str]) -> tuple[tuple[str, Any], ...]:
    return tuple((field.name, value) for field, value in getattr(record, group).ListFields() if field.name in fields)


def gather(emissions: Frame, sccs: Sequence[str]) -> Frame:
    """Returns the emissions' processes. Each value that most of a process's rows give moves from them to it."""
    keys = list(zip(emissions.column("source_id"), emissions.column("process_id"), strict=True))
    numbers = {key: number for number, key in enumerate(key for key in dict.fromkeys(keys) if key[1])}
    owners = list(map(numbers.get, keys))
    first_scc = {owner: scc for owner, scc in reversed(dict.fromkeys(zip(owners, sccs, strict=True))) if scc}
    columns: dict[str, Sequence[Any]] = {
        "source_id": [source_id for source_id, _ in numbers],
        "process_id": [process_id for _, process_id in numbers],
        "scc": list(map(first_scc.get, range(len(numbers)))),
    }
    for group, fields in _SHARED:
        paths = [f"{group}.{field}" for field in fields if f"{group}.{field}" in emissions.columns]
        if not paths:
            continue
        given, blank = list(zip(*(emissions.columns[path] for path in paths), strict=True)), (None,) * len(paths)
        counts = Counter(zip(owners, given, strict=True)).most_common()
        common = {owner: values for (owner, values), _ in reversed(counts) if owner is not None and values != blank}
        kept = [
            blank if values == shared else values for values, shared in zip(given, map(common.get, owners), strict=True)
        ]
        for position, path in enumerate(paths):
            columns[path] = [common.get(number, blank)[position] for number in range(len(numbers))]
            emissions.columns[path] = [values[position] for values in kept]
    return Frame(schema.KINDS["processes"], len(numbers), columns)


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
