"""The TCEQ contaminant code under which each emission is listed."""

from collections.abc import Iterator

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.emissions.items import Item
from airledger_core import categories, pollutants, tceq_codes
from airledger_core.findings import error, warning

UNCLASSIFIED = {"VOC": "50001", "PM": "10000", "PM10": "20000", "PM25": "39999", "HAP": "75001"}
"""By category, the code for what is left of it once its species have been listed."""


def _is_total(item: Item) -> bool:
    return item.pollutant.pollutant_id in (*pollutants.TOTALS, pollutants.CO2E)


def code_of(item: Item) -> str:
    """Returns the code under which an emission is listed by itself. It is blank for a total, or if there is none."""
    if _is_total(item):
        return ""
    code = item.pollutant.tceq_code or item.pollutant.tceq_pm10_code
    size = categories.size_category(item)
    if not tceq_codes.size_of(code):
        return "" if size else code  # the code of a gas cannot list a particulate
    if size == "PM25":  # Texas lists no species in PM2.5
        return ""
    if size == "PM10":
        return item.pollutant.tceq_pm10_code or tceq_codes.in_pm10(code)
    return tceq_codes.in_total_pm(code)


def description_of(code: str, catalog: pollutants.Catalog) -> str:
    match = catalog.find(f"TCEQ:{code}")
    name = pollutants.display_name(match.pollutant, match.size)
    is_beside_species = code in UNCLASSIFIED.values() and code != UNCLASSIFIED["PM25"]
    return f"{name}, unclassified" if is_beside_species else name


def _no_code(item: Item, resource: str) -> Finding:
    """Tons that the file would lose are an error, unless they are of a greenhouse gas."""
    pollutant = item.pollutant
    is_other_hap = pollutant.hap and pollutant.category == "OTHER"
    is_in_a_total = pollutant.category in UNCLASSIFIED or item.size or is_other_hap
    outcome = "is in the file only within the unclassified totals" if is_in_a_total else "is left out of the file"
    report = warning if is_in_a_total or pollutants.is_greenhouse_gas(pollutant) else error
    message = f"{pollutants.display_name(pollutant, item.size)} has no TCEQ code, so it {outcome}."
    fix = "Give the pollutant its tceq_code in the catalog, or enter it as TCEQ:code."
    return report("TX_NO_CODE", message, fix, resource=resource, field="pollutant_id")


def uncoded(evaluation: Evaluation) -> Iterator[Finding]:
    """Yields a finding for each species that has no code of its own, at its first emission."""
    seen = set()
    for row, item in enumerate(evaluation.items):
        species = (item.pollutant.pollutant_id, item.size)
        if species not in seen and not _is_total(item) and not code_of(item):
            seen.add(species)
            yield _no_code(item, evaluation.name(row))
