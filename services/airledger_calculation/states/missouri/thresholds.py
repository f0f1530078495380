"""Which emission units are reportable, and why."""

import math
import tomllib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from airledger_api.calculation.v1.missouri_service_pb2 import EiqThreshold, EiqUnit
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.emissions.items import whole_masses
from airledger_core import editions
from airledger_core.categories import is_hap
from airledger_core.records.snapshot import Snapshot
from airledger_core.rounding import significant, to_decimal
from airledger_core.units import LB_PER_TON
from airledger_states.missouri import eiq

_LABELS = {**eiq.LINES, "HAP1": "Category 1 HAPs", "HAP2": "Category 2 HAPs"}


@cache
def _data() -> dict[str, Any]:
    return tomllib.loads((Path(__file__).parent / "reporting_levels.toml").read_text(encoding="utf-8"))


def category_1(snapshot: Snapshot) -> set[str]:
    """Returns the year's Category 1 pollutants and the members of its groups, with the site's own changes."""
    year = snapshot.inventory.year or math.inf
    catalog = snapshot.catalog
    listed = {key for entry in _data()["category_1"] if entry["first_year"] <= year for key in entry["pollutants"]}
    listed |= {item.pollutant_id for item in catalog if item.hap_group and catalog.listed_hap(item) in listed}
    own = {catalog.find(c.pollutant_id).pollutant.pollutant_id: c.category for c in snapshot.records.hap_categories}
    return {key for key in listed | own.keys() if own.get(key, 1) == 1}


def hap_rows(evaluation: Evaluation, rows: Sequence[int]) -> list[int]:
    """Returns the rows of named HAPs, with each mass once: in one size, and as a group or as its members."""
    items = evaluation.items
    named = (row for row in rows if is_hap(items[row].pollutant) and items[row].pollutant.pollutant_id != "HAP")
    return whole_masses(items, (row for row in named if row not in evaluation.held))


def _could_be_reportable(evaluation: Evaluation, rows: list[int], least_lb: float) -> bool:
    """Says whether pollutants that are not in the catalog could reach a level, were they of the worst kind."""
    unknown = [evaluation.tons[row] for row in rows if evaluation.items[row].pollutant.category == "UNKNOWN"]
    return bool(unknown) and not math.fsum(unknown) * LB_PER_TON < least_lb


def _unit(evaluation: Evaluation, source_id: str, rows: list[int], first: set[str]) -> EiqUnit:
    levels, pounds = _data()["threshold_lb"], defaultdict[str, list[float]](list)
    for row in rows:
        for category in evaluation.counted_in[row]:
            pounds[category].append(float(evaluation.tons[row]) * LB_PER_TON)
    for row in hap_rows(evaluation, rows):
        is_first = evaluation.items[row].pollutant.pollutant_id in first
        pounds["HAP1" if is_first else "HAP2"].append(float(evaluation.tons[row]) * LB_PER_TON)
    named, total = (math.fsum(v for key in keys for v in pounds.get(key, ())) for keys in (("HAP1", "HAP2"), ("HAP",)))
    unnamed = 0.0 if total <= named or math.isclose(total, named) else total - named
    if unnamed:  # what a HAP total holds beyond its named species
        pounds["HAP2"].append(unnamed)
    source, is_open = evaluation.snapshot.sources.get(source_id), False
    unit = EiqUnit(source_id=source_id, description=source.description if source else "")
    for key in (key for key in levels if key in pounds):
        known = float(to_decimal(math.fsum(value for value in pounds[key] if not math.isnan(value))))
        is_open |= any(map(math.isnan, pounds[key]))
        unit.thresholds.append(
            EiqThreshold(label=_LABELS[key], known_lb=known, threshold_lb=levels[key], reached=known >= levels[key])
        )
    headroom_lb = min([levels["HAP1"], *(t.threshold_lb - t.known_lb for t in unit.thresholds)])
    if reached := [threshold for threshold in unit.thresholds if threshold.reached]:
        reasons = (f"{t.label} {significant(t.known_lb, 7)} lb (level {significant(t.threshold_lb)})" for t in reached)
        unit.reportable, unit.reason = True, "; ".join(reasons) + "."
    elif is_open:
        unit.reason = "Some of its emissions are unknown."
    elif not rows:
        unit.reason = "It has no emissions on record."
    elif to_decimal(unnamed + math.fsum(pounds["HAP1"])) >= levels["HAP1"]:
        unit.reason = "Its HAP total is not itemised, and could hold enough of Category 1."
    elif evaluation.snapshot.edition >= editions.LISTED_GROUPS and _could_be_reportable(evaluation, rows, headroom_lb):
        unit.reason = "It has a pollutant that is not in the catalog."
    elif "PM" in pounds and "PM10" not in pounds and not math.fsum(pounds["PM"]) < levels["PM10"]:
        unit.reason = "It gives total particulate, and no PM10."
    else:
        unit.reportable, unit.reason = False, "Every pollutant is below its level."
    return unit


def units(evaluation: Evaluation) -> Iterator[EiqUnit]:
    by_source: dict[str, list[int]] = {source_id: [] for source_id in evaluation.snapshot.sources}
    for row, emission in enumerate(evaluation.emissions):
        if emission.source_id:
            by_source.setdefault(emission.source_id, []).append(row)
    first = category_1(evaluation.snapshot)
    for source_id in sorted(by_source):
        yield _unit(evaluation, source_id, by_source[source_id], first)
