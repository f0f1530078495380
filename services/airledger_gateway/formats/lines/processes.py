"""Turns what a table's rows repeat into processes, so that a throughput is stored once."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from airledger_api.inventory.v1.process_pb2 import Process
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core import units
from airledger_core.findings import warning
from airledger_core.records import identity, schema
from airledger_core.records.frames import Frame
from airledger_gateway.formats.lines.layout import SEASONS
from airledger_states.pennsylvania import derived_records

_SHARED = (
    ("activity", ("throughput", "throughput_unit")),
    ("activity", ("heat_content", "heat_content_unit")),
    ("activity", ("rate", "rate_unit")),
    ("activity", ("load_pct",)),
    ("activity", ("count",)),
    ("activity", ("sulfur_pct",)),
    ("activity", ("ash_pct",)),
    ("seasons", SEASONS),
)
"""What a process can hold for its emissions. The fields of each entry move together, so a quantity keeps its unit."""
_PARTS = ("rate", "rate_unit", "load_pct", "count")
PART_FIELDS = [f"processes.activity.{name}" for name in _PARTS]
_MULTIPLY = (["activity.load_pct"], ["activity.count"])
"""A row that leaves one of these blank means none, so a process holds it only if all its rows give it."""

_Key = tuple[str | None, str | None]
"""An emission's source and process."""


def _values(process: Process, group: str, fields: Sequence[str]) -> dict[str, Any]:
    return {field.name: value for field, value in getattr(process, group).ListFields() if field.name in fields}


def _take_commonest(emissions: Frame, keys: list[_Key], paths: list[str]) -> dict[_Key, tuple[Any, ...]]:
    """Returns, by process, the values that most of its rows give in some columns, and blanks them on those rows."""
    given = list(zip(*(emissions.columns[path] for path in paths), strict=True))
    blank = (None,) * len(paths)
    commonest: dict[_Key, tuple[Any, ...]] = {}
    for (key, values), _ in Counter(zip(keys, given, strict=True)).most_common():
        _, process_id = key
        if process_id and values != blank:
            commonest.setdefault(key, values)
    if paths in _MULTIPLY:
        for key, values in zip(keys, given, strict=True):
            if values == blank:
                commonest.pop(key, None)
    shared = map(commonest.get, keys)
    kept = [blank if own == common else own for own, common in zip(given, shared, strict=True)]
    for position, path in enumerate(paths):
        emissions.columns[path] = [values[position] for values in kept]
    return commonest


def take_from(emissions: Frame, sccs: Sequence[str]) -> Frame:
    """Returns the emissions' processes. Each value that most of a process's rows give moves from them to it."""
    keys = list(zip(emissions.column("source_id"), emissions.column("process_id"), strict=True))
    first_sccs: dict[_Key, str | None] = {}
    for key, scc in dict.fromkeys(zip(keys, sccs, strict=True)):
        _, process_id = key
        if process_id and not first_sccs.get(key):
            first_sccs[key] = identity.plain_scc(scc) or None
    process_keys = list(first_sccs)
    columns: dict[str, Sequence[Any]] = {
        "source_id": [source_id for source_id, _ in process_keys],
        "process_id": [process_id for _, process_id in process_keys],
        "scc": list(first_sccs.values()),
    }
    for group, fields in _SHARED:
        paths = [f"{group}.{field}" for field in fields if f"{group}.{field}" in emissions.columns]
        if not paths:
            continue
        commonest = _take_commonest(emissions, keys, paths)
        for position, path in enumerate(paths):
            columns[path] = [commonest[key][position] if key in commonest else None for key in process_keys]
    return Frame(schema.KINDS["processes"], len(process_keys), columns)


def share_with_matched(new: Records, stored: Records) -> None:
    """Gives a stored process the throughput of rows that named no process, and were matched with its emissions.

    That is done where the rows agree on it, its unit suits the process, and the emissions had none of their own.
    """
    id_of = schema.KINDS["emissions"].id_of
    named = {(process.source_id, process.process_id) for process in new.processes}
    matched = [row for row in new.emissions if row.process_id and (row.source_id, row.process_id) not in named]
    with_own = {
        id_of(emission) for emission in stored.emissions if matched and emission.activity.HasField("throughput")
    }
    rows = defaultdict(list)
    for row in matched:
        if row.activity.HasField("throughput") and id_of(row) not in with_own:
            rows[row.source_id, row.process_id].append(row)
    for process in stored.processes:
        given = rows.get((process.source_id, process.process_id), [])
        amounts = {(row.activity.throughput, row.activity.throughput_unit) for row in given}
        if len(amounts) != 1 or derived_records.MARK in process.attributes:
            continue
        throughput, unit = amounts.pop()
        if units.amount_ratio(unit, process.activity.throughput_unit or unit):
            activity = {"throughput": throughput, "throughput_unit": unit}
            new.processes.add(source_id=process.source_id, process_id=process.process_id, activity=activity)
            for row in given:
                row.activity.ClearField("throughput")
                row.activity.ClearField("throughput_unit")


def with_stale_parts(new: Records, stored: Records) -> list[Process]:
    """Returns the file's processes that are stored with a rate, load or count. A new factor must not meet old ones."""
    with_parts = {(p.source_id, p.process_id) for p in stored.processes if _values(p, "activity", _PARTS)}
    return [process for process in new.processes if (process.source_id, process.process_id) in with_parts]


def _is_changed(new: Process, stored: Process) -> bool:
    """A value that the file does not give stays as it is stored."""
    for group, fields in _SHARED:
        given = _values(new, group, fields)
        if given and given != _values(stored, group, fields):
            return True
    return False


def warn_of_others(inventory: str, new: Records, emissions: Records, processes: Records) -> Iterator[Finding]:
    """Warns where the file changes a process that stored emissions outside the file also draw on."""
    if not emissions.emissions:
        return
    id_of = schema.KINDS["emissions"].id_of
    in_file = set(map(id_of, new.emissions))
    outside = (emission for emission in emissions.emissions if id_of(emission) not in in_file)
    others = Counter((emission.source_id, emission.process_id) for emission in outside)
    stored = {(process.source_id, process.process_id): process for process in processes.processes}
    for process in new.processes:
        key = (process.source_id, process.process_id)
        if others[key] and key in stored and _is_changed(process, stored[key]):
            message = (
                f"The file changes this process's activity, which {others[key]} emissions outside the file also use."
            )
            fix = "If they should not change, give these rows a process of their own."
            yield warning("PROCESS_CHANGED", message, fix, resource=schema.kind_of(process).name_of(inventory, process))
