"""Checks that a fuel suits its source classification code."""

import re
from collections.abc import Iterator

from airledger_api.inventory.v1 import reference_service_pb2 as api
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.checks.registry import check
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.greenhouse import tables
from airledger_core.findings import quoted, warning
from airledger_core.reference_tables import scc_of

_FAMILIES = [
    re.compile(words, re.IGNORECASE)
    for words in (
        "natural gas",
        "distillate|diesel|kerosene",
        r"residual\b",
        r"\bLPG\b|propane|liqu.fied petroleum",
        "gasoline",
        "anthracite",
        r"\bbituminous",
        "subbituminous",
        "lignite",
        "petroleum coke",
        "wood",
    )
]
"""The words by which EPA's SCC table and 40 CFR 98, table C-1, name the same fuel."""
_COMBUSTION_SCC = re.compile(r"[12]\d{7}")


def _families(text: str) -> set[int]:
    return {number for number, words in enumerate(_FAMILIES) if words.search(text)}


@check("FUEL_NOT_FOR_SCC")
def fuels_suit_their_sccs(evaluation: Evaluation) -> Iterator[Finding]:
    """A fuel use names one fuel, and its boiler's or engine's SCC is for another. This runs on stored inventories,
    once EPA's SCC table has been loaded."""
    snapshot, uses = evaluation.snapshot, []
    for use in snapshot.records.fuel_uses:
        owner = snapshot.processes.get((use.source_id, use.process_id)) or snapshot.sources.get(use.source_id)
        if owner is not None and _COMBUSTION_SCC.fullmatch(scc := scc_of(owner.scc)):
            uses.append((use, scc))
    if evaluation.connection is None or not uses:
        return
    request = api.FindSourceClassificationsRequest(sccs=sorted({scc for _, scc in uses}))
    table = evaluation.connection.call(request, api.FindSourceClassificationsResponse)
    described = {entry.scc: entry.description for entry in table.source_classifications}
    fuels = tables.fuels(snapshot.inventory.year)
    for use, scc in uses:
        fuel, expected = fuels.find(use.fuel), _families(described.get(scc, ""))
        if fuel is not None and expected and not expected & _families(fuel.description):
            message = f"Its fuel is {quoted(use.fuel)}, and its SCC {scc} is for: {described[scc]}."
            fix = "Correct the fuel or the SCC. Each fuel needs a process of its own."
            yield warning("FUEL_NOT_FOR_SCC", message, fix, resource=snapshot.name_of(use), field="fuel")
