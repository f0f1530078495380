"""Comparisons with the site's previous inventory. Emissions are compared by source, so their detail may differ."""

import math
from collections import defaultdict
from collections.abc import Iterator

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.checks.registry import check
from airledger_calculation.checks.statuses import RUNNING
from airledger_calculation.controls.efficiencies import OUT_OF_SERVICE
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_core import pollutants
from airledger_core.findings import quoted, warning
from airledger_core.records.schema import AnyRecord
from airledger_core.rounding import significant as show

_LARGE_CHANGE = 0.2
_EXPLAIN = "If that is right, acknowledge it with the reason."


def _tons(evaluation: Evaluation) -> dict[tuple[str, str], float]:
    sums: dict[tuple[str, str], float] = defaultdict(float)
    for item in evaluation.items:
        sums[item.source, pollutants.display_name(item.pollutant, item.size)] += item.tons
    return sums


def _moved(before: float, after: float) -> bool:
    """An unknown (NaN) figure has not moved."""
    return before != after and abs(after - before) >= _LARGE_CHANGE * before * (1 - 1e-9)


@check("YEAR_CHANGE", "YEAR_SAME", "YEAR_DROPPED")
def emissions_against_previous(evaluation: Evaluation) -> Iterator[Finding]:
    """A source's emission has moved 20% or more since the previous inventory, or is exactly the same; or an active
    source no longer lists a pollutant."""
    if evaluation.previous is None:
        return
    now, year = _tons(evaluation), evaluation.previous.snapshot.inventory.year
    same, dropped = defaultdict(list), defaultdict(list)
    for (source_id, pollutant), before in _tons(evaluation.previous).items():
        after, source = now.get((source_id, pollutant)), evaluation.snapshot.sources.get(source_id)
        if after is None:
            if before > 0 and source is not None and source.status in RUNNING:
                dropped[source_id].append(pollutant)
        elif before and math.isclose(before, after, rel_tol=1e-12):
            same[source_id].append(pollutant)
        elif _moved(before, after):
            message = f"{pollutant} went from {show(before, 6)} tons in {year} to {show(after, 6)}."
            yield warning("YEAR_CHANGE", message, _EXPLAIN, resource=evaluation.snapshot.name_of_place(source_id))
    for code, words, found in (("YEAR_SAME", "Exactly as", same), ("YEAR_DROPPED", "No longer listed as", dropped)):
        for source_id, names in found.items():
            message = f"{words} in {year}: {'; '.join(names)}."
            yield warning(code, message, _EXPLAIN, resource=evaluation.snapshot.name_of_place(source_id))


@check("YEAR_THROUGHPUT", "YEAR_BASIS")
def processes_against_previous(evaluation: Evaluation) -> Iterator[Finding]:
    """A process's throughput has moved 20% or more since the previous inventory; or its throughput unit, or the SCC
    of a process or source, has changed."""
    if evaluation.previous is None:
        return
    snapshot, earlier = evaluation.snapshot, evaluation.previous.snapshot
    year = earlier.inventory.year
    changes: list[tuple[AnyRecord, str, str, str]] = [
        (source, "SCC", earlier.sources[key].scc, source.scc)
        for key, source in snapshot.sources.items()
        if key in earlier.sources
    ]
    for key, process in snapshot.processes.items():
        if (old := earlier.processes.get(key)) is not None:
            before, after = old.activity, process.activity
            changes += [(process, "SCC", old.scc, process.scc)]
            changes += [(process, "throughput unit", before.throughput_unit, after.throughput_unit)]
            is_comparable = before.HasField("throughput") and after.HasField("throughput")
            if (
                is_comparable
                and before.throughput_unit == after.throughput_unit
                and _moved(before.throughput, after.throughput)
            ):
                # No figures: a throughput may be a trade secret, and findings are printed in reports.
                way = "rose" if after.throughput > before.throughput else "fell"
                message = f"Its throughput {way} by 20% or more since {year}."
                yield warning("YEAR_THROUGHPUT", message, _EXPLAIN, resource=snapshot.name_of(process))
    for record, what, was, given in changes:
        if was and given and was != given:
            message = f"Its {what} was {quoted(was)} in {year}, and is {quoted(given)}."
            yield warning("YEAR_BASIS", message, _EXPLAIN, resource=snapshot.name_of(record))


@check("YEAR_FUEL")
def fuels_against_previous(evaluation: Evaluation) -> Iterator[Finding]:
    """A fuel use's own quantity has moved 20% or more since the previous inventory, or its fuel or unit has changed."""
    if evaluation.previous is None:
        return
    snapshot, earlier = evaluation.snapshot, evaluation.previous.snapshot
    year, before = earlier.inventory.year, {(use.source_id, use.process_id): use for use in earlier.records.fuel_uses}
    for use in snapshot.records.fuel_uses:
        old, name = before.get((use.source_id, use.process_id), use), snapshot.name_of(use)
        changes = [
            (what, was, given)
            for what, was, given in (("fuel", old.fuel, use.fuel), ("unit", old.unit, use.unit))
            if was and given and was != given
        ]
        for what, was, given in changes:
            message = f"Its {what} was {quoted(was)} in {year}, and is {quoted(given)}."
            yield warning("YEAR_FUEL", message, _EXPLAIN, resource=name, field=what)
        if not changes and old.HasField("quantity") and use.HasField("quantity") and _moved(old.quantity, use.quantity):
            message = f"Its quantity {'rose' if use.quantity > old.quantity else 'fell'} by 20% or more since {year}."
            yield warning("YEAR_FUEL", message, _EXPLAIN, resource=name, field="quantity")


@check("NEW_NOT_OPERATING")
def new_equipment_operates(evaluation: Evaluation) -> Iterator[Finding]:
    """A source, point or device that the previous inventory did not have is already idle or shut down."""
    if evaluation.previous is None:
        return
    snapshot, earlier = evaluation.snapshot, evaluation.previous.snapshot
    for kind in ("sources", "points", "devices"):
        for key, record in getattr(snapshot, kind).items() if getattr(earlier, kind) else ():
            if key not in getattr(earlier, kind) and record.status in OUT_OF_SERVICE:
                message = f"It is new since {earlier.inventory.year}, and is {OUT_OF_SERVICE[record.status]}."
                yield warning("NEW_NOT_OPERATING", message, _EXPLAIN, resource=snapshot.name_of(record), field="status")
