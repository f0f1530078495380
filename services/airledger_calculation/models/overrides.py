"""A total that is reported for a whole source overrides all of the source's models."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping

from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_calculation.models.runs import Run
from airledger_core.records.factors import has_factor


def _shares(tons: list[float]) -> list[float]:
    total = math.fsum(tons)
    return [own / total for own in tons] if total > 0 else [1, *[0] * (len(tons) - 1)]


def divide(
    emissions: list[Emission], runs: Mapping[tuple[str, str], Run], id_of: Callable[[Emission], str]
) -> list[Emission]:
    """Divides each such total among the source's modelled processes, as their results are.

    The first part takes the total's place in `emissions`. The others are returned.
    """
    processes = defaultdict(list)
    for source_id, process_id in runs:
        processes[source_id].append(process_id)
    several = [(row, item) for row, item in enumerate(emissions) if len(processes.get(item.source_id, ())) > 1]
    taken = {(item.source_id, item.process_id, id_of(item)) for _, item in several}
    further = []
    for row, whole in several:
        if whole.process_id or has_factor(whole) or not whole.HasField("reported_tons"):
            continue
        key = id_of(whole)
        results = {own: runs[whole.source_id, own].results.get(key) for own in processes[whole.source_id]}
        tons = {
            own: result.tons for own, result in results.items() if result and (whole.source_id, own, key) not in taken
        }
        if len(tons) < 2:
            continue
        parts: list[Emission] = []
        for process_id, share in zip(tons, _shares(list(tons.values())), strict=True):
            part = Emission(source_id=whole.source_id, point_id=whole.point_id, pollutant_id=whole.pollutant_id)
            if not parts:
                part.CopyFrom(whole)
            part.process_id = process_id
            part.convention = whole.convention
            part.method = whole.method
            part.reported_tons = whole.reported_tons * share
            parts.append(part)
            taken.add((whole.source_id, process_id, key))
        emissions[row] = parts[0]
        further += parts[1:]
    return further
