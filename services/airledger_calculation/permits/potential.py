"""Potential to emit, against major-source thresholds. docs/methods/permits.md gives the rules."""

import math
from collections.abc import Iterable, Iterator

from airledger_api.calculation.v1 import permit_service_pb2 as api
from airledger_api.inventory.v1.permit_pb2 import MajorSourceThreshold
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.estimates.batches import known
from airledger_calculation.permits import limits, shared_caps, sum_traces
from airledger_calculation.permits.capacity import Capacity
from airledger_calculation.permits.coverage import EACH_HAP, Key, Part, Parts
from airledger_core.errors import refuse_errors
from airledger_core.findings import info, quoted, warning
from airledger_core.records import field_rules
from airledger_core.rounding import significant as show
from airledger_core.rounding import to_decimal

_DEFAULT_TONS = {**dict.fromkeys(("NOX", "CO", "VOC", "SO2", "PM10", "PM25"), 100), "HAP": 25, EACH_HAP: 10}
DEFAULTS = [
    MajorSourceThreshold(pollutant_id=key, tons=tons, citation="Title V default (40 CFR 70.2)")
    for key, tons in _DEFAULT_TONS.items()
]


def _thresholds(index: Parts, layers: Iterable[Iterable[MajorSourceThreshold]]) -> dict[Key, MajorSourceThreshold]:
    """A later layer overrides an earlier one, and within a layer a named HAP overrides EACH-HAP."""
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
    unaided = row.HasField("unrestricted_tons") and to_decimal(row.unrestricted_tons) < threshold
    return api.MAJOR_SOURCE_STATUS_BELOW if unaided else api.MAJOR_SOURCE_STATUS_BELOW_BY_LIMITS


class Potential:
    def __init__(self, evaluation: Evaluation, *, include_trace: bool = False) -> None:
        self._evaluation, self._index, self._include_trace = evaluation, Parts(evaluation), include_trace
        self._findings: list[Finding] = []
        recorded = limits.on_record(self._index, self._findings)
        enforceable = [limit for limit in recorded if limit.record and not limit.record.not_enforceable]
        enforceable += limits.distinct(self._index, limits.on_emissions(self._index))
        self._capacity = Capacity(evaluation, [limit for limit in enforceable if limit.key is None])
        self._unrestricted = Capacity(evaluation, None)
        self._caps = [(limit.key, shared_caps.of_limit(self._index, limit)) for limit in enforceable if limit.key]
        self._unknown: set[int] = set()

    def _sum(self, capacity: Capacity, parts: list[Part], caps: Iterable[shared_caps.Cap] = ()) -> shared_caps.Capped:
        tons = {(part.row, part.point): float(capacity.tons[part.row] * part.weight) for part in parts}
        return shared_caps.Capped(tons, [*shared_caps.of_pools(self._index, capacity.pools, tons), *caps])

    def _row(self, key: Key, threshold: MajorSourceThreshold) -> api.PotentialRow:
        evaluation, parts = self._evaluation, list(self._index.select(key))
        caps = shared_caps.of_limits(self._index, key, self._caps, [(part.row, part.point) for part in parts])
        potential, unrestricted = self._sum(self._capacity, parts, caps), self._sum(self._unrestricted, parts)
        self._unknown |= potential.unknown_rows
        trace = None
        if self._include_trace:
            trace = sum_traces.of_parts(evaluation, parts, self._capacity.tons)
            trace.steps.extend([*potential.steps, potential.total_step("Potential to emit")])
            trace.steps.append(unrestricted.total_step("With no limit and no control"))
        row = api.PotentialRow(
            key=key.id,
            is_category=key.is_category,
            description=self._index.describe(key),
            actual_tons=known(math.fsum(evaluation.tons[part.row] * part.weight for part in parts)),
            unrestricted_tons=known(unrestricted.tons),
            capacity_tons=known(self._sum(self._capacity, parts).tons),
            potential_tons=known(potential.tons),
            known_tons=potential.least,
            threshold_tons=threshold.tons if threshold.HasField("tons") else None,
            threshold_citation=threshold.citation,
            trace=trace,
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
                "Default thresholds were used (unconfirmed against 40 CFR 70.2), and fugitives counted. "
                "A nonattainment area has lower ones."
            )
            yield info("DEFAULT_THRESHOLDS", message, "Set the thresholds that apply to this site.")

    def response(self, given: Iterable[MajorSourceThreshold] = ()) -> api.ComputePotentialToEmitResponse:
        evaluation, index, given = self._evaluation, self._index, list(given)
        refuse_errors(
            [problem for item in given for problem in field_rules.vet(item)], "BAD_THRESHOLD", "Nothing was calculated."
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
