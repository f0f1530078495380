"""A row of CO2e restates the gases beside it. It counts only where there are none."""

import math
from collections import defaultdict
from collections.abc import Iterator

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.emissions.items import are_beside
from airledger_calculation.greenhouse import gases, tables
from airledger_core import editions, pollutants
from airledger_core.findings import info, warning
from airledger_core.rounding import significant as show

CODES = ("CO2E_ROW", "CO2E_DIFFERS")
_TOLERANCE = 0.01


def _gases_beside(evaluation: Evaluation, rows: list[int]) -> dict[int, list[int]]:
    """Returns, for each row of CO2e, the gases at its place. A row with no source is of the whole site."""
    if evaluation.snapshot.edition < editions.LISTED_GROUPS:
        return {}
    items = evaluation.items
    by_source = defaultdict(list)
    for row in rows:
        if items[row].pollutant.pollutant_id != pollutants.CO2E:
            by_source[items[row].source].append(row)
    found = {}
    for row in (row for row in rows if items[row].pollutant.pollutant_id == pollutants.CO2E):
        item = items[row]
        if item.source:
            found[row] = [other for other in by_source[item.source] if are_beside(item, items[other])]
        else:
            found[row] = [other for own in by_source.values() for other in own]
    return found


def _all_gases(evaluation: Evaluation) -> list[int]:
    return [row for row in range(len(evaluation.items)) if gases.is_greenhouse_gas(evaluation, row)]


def counted_rows(evaluation: Evaluation) -> list[int]:
    """Returns the rows that add to an inventory's CO2e."""
    rows = _all_gases(evaluation)
    beside = _gases_beside(evaluation, rows)
    return [row for row in rows if not beside.get(row)]


def findings(evaluation: Evaluation, year: int) -> Iterator[Finding]:
    """Says what became of each row of CO2e."""
    if pollutants.CO2E not in evaluation.pollutant_ids.values:
        return
    potentials = tables.potentials(year, evaluation.snapshot)

    def weighted(row: int) -> float:
        item = evaluation.items[row]
        return item.tons * potentials.of(item.pollutant.pollutant_id) * (1 - gases.biogenic_fraction(evaluation, row))

    for row, beside in _gases_beside(evaluation, _all_gases(evaluation)).items():
        given = evaluation.items[row].tons
        worked = math.fsum(map(weighted, beside))
        at = evaluation.name(row)
        if not beside:
            yield info("CO2E_ROW", f"{pollutants.CO2E_MEANING} There are none, so it counts as given.", resource=at)
        elif abs(given - worked) > _TOLERANCE * worked:
            message = f"It is {show(given, 7)} tons of CO2e, and the gases beside it make {show(worked, 7)}. "
            message += "Only the gases are counted."
            fix = "See whether a gas is missing, or the row is in metric tons or uses other warming potentials."
            yield warning("CO2E_DIFFERS", message, fix, resource=at)
        else:
            yield info("CO2E_ROW", f"{pollutants.CO2E_MEANING} They are counted in its place.", resource=at)
