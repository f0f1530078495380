"""Potential to emit, against major-source thresholds. docs/methods/permits.md gives the rules."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from airledger_api.calculation.v1 import permit_service_pb2 as api
from airledger_api.inventory.v1.permit_pb2 import MajorSourceThreshold
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.batches import known
from airledger_calculation.evaluation import Evaluation
from airledger_calculation.permits import limits, sums
from airledger_calculation.permits.capacity import HOURS_PER_YEAR, Capacity
from airledger_calculation.permits.limits import Limit
from airledger_calculation.permits.parts import CO2E, EACH_HAP, Key, Parts
from airledger_core import rules
from airledger_core.errors import refuse_errors
from airledger_core.findings import info, quoted, warning
from airledger_core.rounding import significant as show
from airledger_core.rounding import to_decimal
from airledger_core.units import LB_PER_TON

_DEFAULT_TONS = {**dict.fromkeys(("NOX", "CO", "VOC", "SO2", "PM10", "PM25"), 100), "HAP": 25, EACH_HAP: 10}
DEFAULTS = [
    MajorSourceThreshold(pollutant_id=key, tons=tons, citation="Title V default (40 CFR 70.2)")
    for key, tons in _DEFAULT_TONS.items()
]
Place = tuple[int, str]
"""An emission's row and a point."""


@dataclass(frozen=True)
class _Block:
    """Emissions that have one potential between them."""

    places: frozenset[Place]
    tons: float
    least: float


def _cap(limit: Limit) -> float:
    return float(np.fmin(limit.long_term, limit.short_term * HOURS_PER_YEAR / LB_PER_TON))


def _thresholds(index: Parts, layers: Iterable[Iterable[MajorSourceThreshold]]) -> dict[Key, MajorSourceThreshold]:
    """A later layer goes ahead of an earlier one, and within a layer a named HAP goes ahead of EACH-HAP."""
    return {
        key: threshold
        for layer in layers
        for threshold in sorted(layer, key=lambda threshold: threshold.pollutant_id.upper() != EACH_HAP)
        for key in index.keys_for(threshold.pollutant_id)
    }


def _status(row: api.PotentialRow) -> api.MajorSourceStatus.ValueType:
    if not row.HasField("threshold_tons"):
        return api.MAJOR_SOURCE_STATUS_UNSPECIFIED
    threshold = to_decimal(row.threshold_tons)
    if to_decimal(max(row.known_tons, row.potential_tons, row.actual_tons)) >= threshold:
        return api.MAJOR_SOURCE_STATUS_MAJOR
    if not row.HasField("potential_tons"):
        return api.MAJOR_SOURCE_STATUS_UNKNOWN
    unaided = row.HasField("capacity_tons") and to_decimal(row.capacity_tons) < threshold
    return api.MAJOR_SOURCE_STATUS_BELOW if unaided else api.MAJOR_SOURCE_STATUS_BELOW_BY_LIMITS


class Potential:
    def __init__(self, evaluation: Evaluation, *, include_trace: bool = False) -> None:
        self._evaluation, self._index, self._include_trace = evaluation, Parts(evaluation), include_trace
        self._findings: list[Finding] = []
        recorded = limits.on_record(self._index, self._findings)
        enforceable = [limit for limit in recorded if limit.record and not limit.record.not_enforceable]
        enforceable += limits.distinct(self._index, limits.on_emissions(self._index))
        self._capacity = Capacity(evaluation, [limit for limit in enforceable if limit.key is None])
        caps = [(frozenset((p.row, p.point) for p in limit.parts(self._index)), limit) for limit in enforceable]
        self._caps = sorted(caps, key=lambda cap: len(cap[0]))
        self._unknown: set[int] = set()

    def _row(self, key: Key, threshold: MajorSourceThreshold) -> api.PotentialRow:
        evaluation, tons, parts = self._evaluation, self._capacity.tons, list(self._index.select(key))
        trace = sums.of_parts(evaluation, parts if self._include_trace else (), tons)
        blocks = {
            (part.row, part.point): _Block(
                frozenset({(part.row, part.point)}), value, 0 if math.isnan(value) else value
            )
            for part in parts
            for value in [float(tons[part.row] * part.weight)]
        }
        # From the narrowest limit to the widest. A block that a limit only partly covers stays outside it.
        for places, limit in self._caps:
            inside = {blocks[place] for place in places if place in blocks and blocks[place].places <= places}
            if inside and limit.key and (limit.key.id == CO2E) == (key.id == CO2E):
                before, cap = math.fsum(block.tons for block in inside), _cap(limit)
                if not before <= cap:
                    least = min(cap, math.fsum(block.least for block in inside))
                    merged = _Block(frozenset().union(*(block.places for block in inside)), cap, least)
                    blocks.update(dict.fromkeys(merged.places, merged))
                    note = f"In place of {'an unknown figure' if math.isnan(before) else show(before)}."
                    trace.steps.add(label=f"Limit: {limit.describe(self._index)}", value=cap, unit="tons", note=note)
        final = list(dict.fromkeys(blocks.values()))
        self._unknown.update(
            row for (row, _), block in blocks.items() if math.isnan(block.tons) and math.isnan(tons[row])
        )
        potential = math.fsum(block.tons for block in final)
        terms = "" if math.isnan(potential) or len(final) < 2 else " + ".join(show(block.tons) for block in final)
        trace.steps.add(label="Potential to emit", expression=terms, value=known(potential), unit="tons")
        row = api.PotentialRow(
            key=key.id,
            is_category=key.is_category,
            description=self._index.describe(key),
            actual_tons=known(math.fsum(evaluation.tons[part.row] * part.weight for part in parts)),
            capacity_tons=known(math.fsum(tons[part.row] * part.weight for part in parts)),
            potential_tons=known(potential),
            known_tons=math.fsum(block.least for block in final),
            threshold_tons=threshold.tons if threshold.HasField("tons") else None,
            threshold_citation=threshold.citation,
            trace=trace if self._include_trace else None,
        )
        row.status = _status(row)
        return row

    def _notes(self, rows: list[api.PotentialRow]) -> Iterator[Finding]:
        evaluation, seen = self._evaluation, set()
        for row in sorted(self._unknown):
            item, why = evaluation.items[row], self._capacity.why_unknown(row)
            if (item.source, item.process, why) not in seen:
                seen.add((item.source, item.process, why))
                yield warning(
                    "POTENTIAL_UNKNOWN", "Its potential to emit is unknown.", why, resource=evaluation.name(row)
                )
        for total in rows:
            if total.HasField("potential_tons") and to_decimal(total.actual_tons) > to_decimal(total.potential_tons):
                message = f"{total.description}: the actual {show(total.actual_tons, 7)} tons are above the potential."
                yield warning("ACTUAL_ABOVE_POTENTIAL", message, "Check the capacities and the limits.")
        yield from self._capacity.assumptions()
        if any(total.threshold_citation == DEFAULTS[0].citation for total in rows):
            message = (
                "Default thresholds were used, and fugitive emissions counted. A nonattainment area has lower ones."
            )
            yield info("DEFAULT_THRESHOLDS", message, "Set the thresholds that apply to this site.")

    def response(self, given: Iterable[MajorSourceThreshold] = ()) -> api.ComputePotentialToEmitResponse:
        evaluation, index, given = self._evaluation, self._index, list(given)
        refuse_errors(
            [problem for item in given for problem in rules.vet(item)], "BAD_THRESHOLD", "Nothing was calculated."
        )
        own = evaluation.snapshot.records.major_source_thresholds
        thresholds = _thresholds(index, (DEFAULTS, own, given))
        keys = [key for key in dict.fromkeys((*index.categories, *thresholds)) if any(index.select(key))]
        rows = [self._row(key, thresholds.get(key, MajorSourceThreshold())) for key in keys]
        response = api.ComputePotentialToEmitResponse(rows=rows, findings=[*self._findings, *self._notes(rows)])
        for threshold in (*own, *given):
            if not set(index.keys_for(threshold.pollutant_id)) & set(keys):
                message = f"The threshold for {quoted(threshold.pollutant_id)} covers no emission."
                response.findings.append(warning("THRESHOLD_COVERS_NOTHING", message, "Check its pollutant."))
        for row, item in enumerate(evaluation.items):
            response.emissions.add(
                name=evaluation.name(row),
                source_id=item.source,
                process_id=item.process,
                pollutant_id=item.pollutant.pollutant_id,
                actual_tons=known(item.tons),
                capacity_tons=known(self._capacity.tons[row]),
                trace=self._capacity.trace(row) if self._include_trace else None,
            )
        return response
