"""Says where a figure was not added because others hold it, and where a class is airledger's own judgement."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.checks.registry import check
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.emissions.groups import Overlap
from airledger_calculation.emissions.items import are_beside, whole_masses
from airledger_calculation.greenhouse import co2e_rows
from airledger_core import pollutants
from airledger_core.findings import info, listed, warning
from airledger_core.rounding import significant as show

_ROUNDING_SHARE = 0.01
_APART = "If the total leaves out the members that are listed, give it the convention itemised."


def _overlap_findings(evaluation: Evaluation, overlap: Overlap) -> Iterator[Finding]:
    name = pollutants.display_name(evaluation.items[overlap.totals[0]].pollutant)
    at = evaluation.name(overlap.totals[0])
    figures = f"{name} is {show(overlap.total_tons, 6)} tons, and its members beside it {show(overlap.member_tons, 6)}."
    if overlap.member_tons > overlap.total_tons * (1 + _ROUNDING_SHARE):
        yield warning("MEMBERS_ABOVE_GROUP", f"{figures} Only the members are counted.", _APART, resource=at)
    else:
        yield info("GROUP_COUNTED_ONCE", f"{figures} Only the larger is counted.", _APART, resource=at)
    for field in ("event_tons", "smss_tons"):
        if any(getattr(evaluation.emissions[row], field) for row in overlap.held):
            given = np.nan_to_num(evaluation.column(field))
            sides = (whole_masses(evaluation.items, rows) for rows in (overlap.held, overlap.counted))
            held, counted = (math.fsum(given[rows]) for rows in sides)
            if held > counted * (1 + _ROUNDING_SHARE):
                message = f"{name} and its members disagree in {field}. {show(counted, 6)} are in the totals, "
                message += f"and the rows that are not added have {show(held, 6)}."
                yield warning(
                    "GROUP_EVENTS_DIFFER", message, "Give them for both the total and the members.", resource=at
                )


@check("GROUP_COUNTED_ONCE", "MEMBERS_ABOVE_GROUP", "GROUP_EVENTS_DIFFER")
def groups_count_once(evaluation: Evaluation) -> Iterator[Finding]:
    """A group's total, such as xylenes, stands beside its members, so only the larger counts (a note). The members
    come to more than the total, or the side that is not counted has more event or maintenance tons (warnings)."""
    for overlap in evaluation.overlaps:
        if overlap.held:
            yield from _overlap_findings(evaluation, overlap)


@check("NOX_BESIDE_PARTS")
def nox_is_given_once(evaluation: Evaluation) -> Iterator[Finding]:
    """NO or NO2 stands beside NOx, and is added to it. That is right only where the NOx is itemised, as in Texas."""
    parts = defaultdict(list)
    for item in evaluation.items:
        if item.pollutant.pollutant_id in ("NO", "NO2") and item.tons > 0:
            parts[item.source].append(item)
    for row, item in enumerate(evaluation.items if parts else ()):
        is_whole = item.pollutant.pollutant_id == "NOX" and not item.is_itemised
        if is_whole and any(are_beside(item, part) for part in parts[item.source]):
            fix = "If the NOx includes them, delete them. If it does not, give it the convention itemised."
            yield warning(
                "NOX_BESIDE_PARTS", "The NO or NO2 beside it is added to it.", fix, resource=evaluation.name(row)
            )


@check(*co2e_rows.CODES)
def co2e_counts_once(evaluation: Evaluation) -> Iterator[Finding]:
    """A row gives CO2 equivalent, which is in no category's total (a note); or it differs by over 1% from the gases
    beside it, which are counted in its place (a warning)."""
    yield from co2e_rows.findings(evaluation, evaluation.snapshot.inventory.year)


@check("CLASS_JUDGED")
def classes_are_published(evaluation: Evaluation) -> Iterator[Finding]:
    """A species adds to VOC or particulate, and that class is airledger's own judgement (a note)."""
    rows = zip(evaluation.items, evaluation.counted_in, strict=True)
    judged = (item for item, counted in rows if item.pollutant.category_judged and item.pollutant.category in counted)
    if names := sorted({pollutants.display_name(item.pollutant) for item in judged}):
        message = f"No agency's table classes these, so airledger's own judgement does: {listed(names)}."
        fix = "See each in `records catalog`. A site's contaminant setting can change it."
        yield info("CLASS_JUDGED", message, fix, resource=evaluation.snapshot.name)
