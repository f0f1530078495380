"""Checks for one thing that is stored twice under different keys, and so counts twice."""

from collections import defaultdict
from collections.abc import Iterator

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.checks.registry import check
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_core import names
from airledger_core.findings import warning
from airledger_core.records import identity, twins
from airledger_core.records.counterparts import EQUIPMENT

_MERGE = "If they are one, run `job merge-twins`, with --dry-run first."


@check("TWIN_RECORD")
def no_twin_equipment(evaluation: Evaluation) -> Iterator[Finding]:
    """A source, point or device has the id that another had before a rename; or two processes of a source have one
    SCC, however it is dashed, and nothing else to tell them apart."""
    snapshot = evaluation.snapshot
    pairs = [
        (pair, "which had its id before a rename")
        for collection in EQUIPMENT.values()
        for pair in twins.of_equipment(getattr(snapshot.records, collection))
    ]
    pairs += [
        (pair, "which has the same SCC or once had its id") for pair in twins.of_processes(snapshot.records.processes)
    ]
    for (main, twin), why in pairs:
        message = f"It may be a twin of {names.describe(snapshot.name_of(main))}, {why}. The emissions of both count."
        yield warning("TWIN_RECORD", message, _MERGE, resource=snapshot.name_of(twin))


@check("SIMILAR_IDS")
def ids_differ(evaluation: Evaluation) -> Iterator[Finding]:
    """Two sources, points or devices have ids that differ only in leading zeros, letter case or spacing."""
    snapshot = evaluation.snapshot
    for collection in EQUIPMENT.values():
        ids = map(identity.own_id, getattr(snapshot.records, collection))
        yield from identity.similar_ids(snapshot.name, collection, ids)


def _repeated(evaluation: Evaluation) -> list[list[int]]:
    """Returns the rows of each pollutant that a source has more than once."""
    keys = [(item.source, item.pollutant.pollutant_id, item.size) for item in evaluation.items]
    if len(set(keys)) == len(keys):
        return []
    groups = defaultdict(list)
    for row, key in enumerate(keys):
        groups[key].append(row)
    return [rows for rows in groups.values() if len(rows) > 1]


def _sums(evaluation: Evaluation, groups: list[list[int]]) -> Iterator[int]:
    """Yields each row that gives for a whole source, process or point what other rows give for parts of it."""
    for rows in groups:
        places = {(evaluation.items[row].process, evaluation.items[row].point): row for row in rows}
        wider: set[tuple[str, str]] = set()
        for process, point in places:
            wider |= {(process, ""), ("", point), ("", "")} - {(process, point)}
        yield from (places[place] for place in sorted(wider & places.keys()))


def _respelled(evaluation: Evaluation, groups: list[list[int]]) -> Iterator[tuple[int, int]]:
    """Yields each two rows at one place, which were stored before their spellings were known to be one pollutant."""
    for rows in groups:
        first_rows: dict[tuple[str, str], int] = {}
        for row in rows:
            first = first_rows.setdefault((evaluation.items[row].process, evaluation.items[row].point), row)
            if first != row:
                yield first, row


@check("POLLUTANT_TWICE")
def nothing_listed_twice(evaluation: Evaluation) -> Iterator[Finding]:
    """A source gives a pollutant both as a whole and by process or point, or under two spellings. The two are added."""
    snapshot = evaluation.snapshot
    twin_names = set()
    groups = _repeated(evaluation)
    repeated = (evaluation.emissions[row] for rows in groups for row in rows)
    for main, twin in twins.of_emissions(repeated, snapshot.activity_of):
        twin_names.add(name := snapshot.name_of(twin))
        message = f"It may be a twin of the {main.pollutant_id} with {identity.place_of(main)}. Both are counted."
        yield warning("POLLUTANT_TWICE", message, _MERGE, resource=name)
    for main_row, row in _respelled(evaluation, groups):
        twin_names.add(name := evaluation.name(row))
        message = f"It is another spelling of the {evaluation.emissions[main_row].pollutant_id} beside it. Both count."
        yield warning("POLLUTANT_TWICE", message, "If they are one, delete one.", resource=name)
    for name in map(evaluation.name, _sums(evaluation, groups)):
        if name not in twin_names:
            message = "The source also gives this pollutant by process or by point, and both are counted."
            yield warning(
                "POLLUTANT_TWICE",
                message,
                "If this row is their sum, delete it. If it is a further one, acknowledge this.",
                resource=name,
            )


@check("SCC_REPEATED")
def named_processes_differ(evaluation: Evaluation) -> Iterator[Finding]:
    """Two processes of a source, each with a name of its own, have the same SCC and the same pollutant."""
    snapshot = evaluation.snapshot
    twin_keys = {(twin.source_id, twin.process_id) for _, twin in twins.of_processes(snapshot.records.processes)}
    sccs = {key: identity.scc_in(process) for key, process in snapshot.processes.items() if key not in twin_keys}
    process_ids = defaultdict(set)
    for item in evaluation.items:
        if scc := sccs.get((item.source, item.process)):
            process_ids[item.source, scc, item.pollutant.pollutant_id, item.size].add(item.process)
    repeated: dict[tuple[str, str], set[str]] = defaultdict(set)
    for (source_id, scc, _, _), sharing in process_ids.items():
        if len(sharing) > 1:
            repeated[source_id, scc] |= sharing
    for (source_id, scc), sharing in repeated.items():
        message = f"The processes {', '.join(sorted(sharing))} have the SCC {scc} and a pollutant in common."
        fix = "Make sure that they are different activities."
        yield warning("SCC_REPEATED", message, fix, resource=snapshot.name_of_place(source_id))
