"""Checks that a total holds its parts, and that nothing is listed twice."""

from collections import defaultdict
from collections.abc import Iterator

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.checks.registry import check
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.emissions.items import Item
from airledger_core import pollutants
from airledger_core.categories import is_hap, size_category
from airledger_core.findings import error, warning
from airledger_core.rounding import significant as show

Place = tuple[str, str]
"""A source and a process."""

_PARTS_APART_TONS = 1
_PARTS = (
    *((f"{size}-FIL", size) for size in ("PM", "PM10", "PM25")),
    *(("PM-CON", size) for size in ("PM", "PM10", "PM25")),
    ("PM25-FIL", "PM10-FIL"),
    ("PM10-FIL", "PM-FIL"),
)
_COMPARED = pollutants.PM_TOTALS | {"HF", "FLUORIDES", "NMOC"}


def _exceeds(part: float, whole: float) -> bool:
    """Allows for the rounding of reported figures. An unknown (NaN) figure exceeds nothing."""
    return part > whole * 1.001 + 0.0001


def _by_place(evaluation: Evaluation) -> dict[Place, dict[str, float]]:
    sums: dict[Place, dict[str, float]] = defaultdict(dict)
    for item in evaluation.items:
        if (key := item.pollutant.pollutant_id) in _COMPARED and not (item.is_itemised and key in pollutants.PM_TOTALS):
            own = sums[item.source, item.process]
            own[key] = own.get(key, 0) + item.tons
    return sums


@check("PM_PART_ABOVE", "PM_PARTS_SUM", "PM_SIZES_MISSING")
def particulate_parts(evaluation: Evaluation) -> Iterator[Finding]:
    """In one process, filterable or condensable particulate exceeds the primary figure, or a smaller filterable size
    a larger (errors); filterable plus condensable is over 1 ton from primary (an error); or total filterable or
    condensable is given with no PM10 or PM2.5 (a warning)."""
    for place, tons in _by_place(evaluation).items():
        for part, whole in _PARTS:
            # Filterable sizes with no primary figure are the totals themselves, which PM_ORDER compares.
            is_compared_already = whole.endswith("-FIL") and not tons.keys() & {"PM", "PM10", "PM25"}
            if part in tons and whole in tons and not is_compared_already and _exceeds(tons[part], tons[whole]):
                message = f"Its {part} ({show(tons[part], 6)} tons) is more than its {whole} ({show(tons[whole], 6)})."
                yield error(
                    "PM_PART_ABOVE", message, "Correct one of them.", resource=evaluation.snapshot.name_of_place(*place)
                )
        for size in (size for size in ("PM", "PM10", "PM25") if tons.keys() >= {size, f"{size}-FIL", "PM-CON"}):
            if abs((parts := tons[f"{size}-FIL"] + tons["PM-CON"]) - tons[size]) > _PARTS_APART_TONS + 1e-9:
                message = (
                    f"Its {size}-FIL and PM-CON make {show(parts, 6)} tons, and its {size} is {show(tons[size], 6)}."
                )
                fix = "Primary is filterable plus condensable. Correct one of them."
                yield error("PM_PARTS_SUM", message, fix, resource=evaluation.snapshot.name_of_place(*place))
        if tons.keys() & {"PM-FIL", "PM-CON"} and not tons.keys() & {"PM10", "PM25", "PM10-FIL", "PM25-FIL"}:
            message = "It gives total filterable or condensable particulate, and neither PM10 nor PM2.5."
            yield warning(
                "PM_SIZES_MISSING", message, "Give those sizes.", resource=evaluation.snapshot.name_of_place(*place)
            )


@check("HF_ABOVE_FLUORIDES", "NMOC_WITHOUT_VOC", "RADIONUCLIDES_IN_TONS")
def particular_pollutants(evaluation: Evaluation) -> Iterator[Finding]:
    """Hydrogen fluoride exceeds total fluorides; non-methane organic compounds are given without VOC; or
    radionuclides, which EPA takes in curies, are given in tons."""
    with_voc = {item.source for item in evaluation.items if item.pollutant.category == "VOC"}
    for place, tons in _by_place(evaluation).items():
        if tons.keys() >= {"HF", "FLUORIDES"} and _exceeds(tons["HF"], tons["FLUORIDES"]):
            message = f"Its HF ({show(tons['HF'], 6)} tons) is more than its fluorides ({show(tons['FLUORIDES'], 6)})."
            yield warning(
                "HF_ABOVE_FLUORIDES",
                message,
                "Include it in the total.",
                resource=evaluation.snapshot.name_of_place(*place),
            )
        if "NMOC" in tons and place[0] not in with_voc:
            message, fix = "It gives NMOC and no VOC, so nothing counts in the VOC total.", "Give its VOC too."
            yield warning("NMOC_WITHOUT_VOC", message, fix, resource=evaluation.snapshot.name_of_place(*place))
    for row, item in enumerate(evaluation.items):
        if item.pollutant.pollutant_id == "RADIONUCLIDES" and item.tons > 0:
            message, fix = "Radionuclides are given in tons.", "Report them to the agency in curies."
            yield warning("RADIONUCLIDES_IN_TONS", message, fix, resource=evaluation.name(row))


def _covering(item: Item, counted_in: list[str]) -> Iterator[str]:
    """Yields the totals that hold a species, and that it is therefore not added to."""
    pollutant = item.pollutant
    totals = [size_category(item) or ("PM" if pollutants.is_particulate_species(pollutant) else "")]
    if pollutant.category == "VOC":
        totals.append("VOC")
    if is_hap(pollutant):
        totals.append("HAP")
    return (total for total in totals if total and total not in counted_in)


@check("SPECIES_ABOVE_TOTAL")
def totals_hold_their_species(evaluation: Evaluation) -> Iterator[Finding]:
    """A source's or process's species add up to more than the VOC, particulate or HAP total that includes them."""
    whole_sources = {item.source for item in evaluation.items if not item.process}
    totals: dict[tuple[Place, str], float] = defaultdict(float)
    species: dict[tuple[Place, str], dict[tuple[str, str, str], float]] = defaultdict(dict)
    inclusive = set()
    for row, (item, counted_in) in enumerate(zip(evaluation.items, evaluation.counted_in, strict=True)):
        if row in evaluation.held:
            continue
        place, key = (item.source, "" if item.source in whole_sources else item.process), item.pollutant.pollutant_id
        if key in pollutants.TOTALS:
            for category in () if item.is_itemised else counted_in:
                totals[place, category] += item.tons
                inclusive.update([(place, category)] if key != "PM-CON" else [])
            continue
        for category in _covering(item, counted_in):
            listed, listing = species[place, category], (item.process, item.point, key)
            listed[listing] = max(listed.get(listing, 0), item.tons)  # one mass, though it be listed in two sizes
    for (place, category), listed in species.items():
        if (place, category) in inclusive and _exceeds(tons := sum(listed.values()), total := totals[place, category]):
            message = f"Its {category} species come to {show(tons, 6)} tons, and its {category} is {show(total, 6)}."
            fix = "Only the total is counted. Raise it to include them, or mark it as itemised if it leaves them out."
            yield warning("SPECIES_ABOVE_TOTAL", message, fix, resource=evaluation.snapshot.name_of_place(*place))


@check("SITE_TOTAL_BESIDE_SOURCES")
def site_totals_stand_alone(evaluation: Evaluation) -> Iterator[Finding]:
    """A total for the whole site stands beside the sources' own figures in its category, so that the two are added."""
    if all(item.source for item in evaluation.items):
        return
    rows = list(zip(evaluation.items, evaluation.counted_in, strict=True))
    of_sources = {category for item, categories in rows if item.source for category in categories}
    for row, (item, categories) in enumerate(rows):
        if not item.source and item.tons and (shared := [key for key in categories if key in of_sources]):
            message = f"This total for the whole site is added to the sources' own {' and '.join(shared)}."
            fix = "If the sources' figures are part of it, delete it."
            yield warning("SITE_TOTAL_BESIDE_SOURCES", message, fix, resource=evaluation.name(row))
