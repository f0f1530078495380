"""A year's actual emissions against the allowable ones. docs/methods/permits.md gives the rules."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from airledger_api.calculation.v1 import permit_service_pb2 as api
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_api.type.v1.trace_pb2 import Trace
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.estimates.batches import known
from airledger_calculation.permits import limits, scenarios, sum_traces
from airledger_calculation.permits.coverage import Key, Part, Parts
from airledger_calculation.permits.limits import Limit
from airledger_core.findings import info, warning

EXCEEDED = "PERMIT_EXCEEDED"


class Compliance:
    """An evaluation's limits, all or those of one permit."""

    def __init__(self, evaluation: Evaluation, permit_number: str = "", *, include_trace: bool = False) -> None:
        limits.require_permit(evaluation.snapshot, permit_number)
        self.evaluation, self.index = evaluation, Parts(evaluation)
        self._permit_number, self._include_trace = permit_number, include_trace
        self._faults: list[Finding] = []
        self._own = list(limits.on_emissions(self.index, permit_number))
        self._recorded = limits.on_record(self.index, self._faults, permit_number)
        self._actual = {"long_term": evaluation.tons, "short_term": evaluation.column("max_lb_per_hr")}
        self._distinct = limits.distinct(self.index, self._own)
        self._under_split_limits: dict[Key | None, set[Part]] = defaultdict(set)
        for limit in self._own:
            if limit.is_split and not math.isnan(limit.long_term):
                self._under_split_limits[limit.key].update(limit.parts(self.index))

    def _term(self, term: str, parts: list[Part], given: Sequence[Limit]) -> tuple[api.LimitComparison, list[Part]]:
        """Compares the parts that some limits cover; or with no limit, adds up all of them."""
        given = [limit for limit in given if not math.isnan(getattr(limit, term))]
        counted = [limit for limit in given if not limit.is_suppressed] or given
        under_limits = dict.fromkeys(part for limit in counted for part in limit.parts(self.index))
        covered = list(under_limits) if counted else parts
        comparison = limits.compare(
            "tons" if term == "long_term" else "lb/hr",
            (self._actual[term][part.row] * part.weight for part in covered),
            math.fsum(getattr(limit, term) for limit in counted) if counted else math.nan,
            suppressed=all(limit.is_suppressed for limit in counted),
        )
        return comparison, covered

    def _row(self, key: Key, point: str, parts: list[Part], given: Sequence[Limit]) -> api.PermitComplianceRow:
        evaluation, (long_term, covered) = self.evaluation, self._term("long_term", parts, given)
        numbers = {number for limit in given for number in limit.permit_numbers}
        uncovered = set(parts) - set(covered) - self._under_split_limits[key]
        rest = math.fsum(evaluation.tons[part.row] * part.weight for part in uncovered)
        return api.PermitComplianceRow(
            point_id=point,
            key=key.id,
            description=self.index.describe(key),
            is_category=key.is_category,
            source_ids=sorted({evaluation.items[part.row].source for part in covered} - {""}),
            permit_numbers=sorted(numbers or {evaluation.emissions[part.row].permit_number for part in parts} - {""}),
            long_term=long_term,
            short_term=self._term("short_term", parts, given)[0],
            uncovered_tons=known(rest) if long_term.status else None,
            trace=sum_traces.closed(sum_traces.of_parts(evaluation, covered, evaluation.tons), long_term)
            if self._include_trace
            else None,
        )

    def _throughput_row(self, limit: Limit) -> api.PermitComplianceRow:
        trace, values = Trace(), []
        for process in limit.processes(self.evaluation.snapshot):
            values.append(scenarios.amount_in(process.activity, limit.unit))
            label = f"source {process.source_id}, process {process.process_id}"
            trace.steps.add(label=label, value=known(values[-1]), unit=limit.unit)
        comparison = limits.compare(limit.unit, values, limit.long_term)
        return api.PermitComplianceRow(
            source_ids=limit.sources,
            permit_numbers=limit.permit_numbers,
            long_term=comparison,
            trace=sum_traces.closed(trace, comparison) if self._include_trace else None,
        )

    def limit_row(self, limit: Limit) -> api.PermitComplianceRow:
        if limit.key is None:
            row = self._throughput_row(limit)
        else:
            row = self._row(limit.key, limit.point or "", limit.parts(self.index), [limit])
        row.limit_id, row.description = limit.limit_id, limit.describe(self.index)
        return row

    def _rows(self, *, by_point: bool, permitted_only: bool) -> Iterator[api.PermitComplianceRow]:
        given: dict[tuple[Key | None, str | None], list[Limit]] = defaultdict(list)
        for limit in self._own:
            given[limit.key, limit.point if by_point else ""].append(limit)
        sources = {e.source_id for e in self.evaluation.emissions if e.permit_number == self._permit_number}
        if self._permit_number and not sources:
            return
        for key in (*(self.index.listed if by_point else ()), *self.index.categories):
            places: dict[str, list[Part]] = defaultdict(list)
            for part in self.index.select(key, sorted(sources) if self._permit_number else ()):
                places[part.point if by_point else ""].append(part)
            for point, parts in places.items():
                if given[key, point] or not permitted_only:
                    yield self._row(key, point, parts, given[key, point])

    def findings(self) -> Iterator[Finding]:
        """Tests each source's allowables apart, so that one source's headroom cannot hide another's excess."""
        yield from self._faults
        for limit in (*self._distinct, *self._recorded):
            row, at = self.limit_row(limit), limit.resource
            under = f" (permit {', '.join(limit.permit_numbers)})" if limit.permit_numbers else ""
            for comparison, fix in (
                (row.long_term, "Complete its inputs." if limit.key else f"Give each process's in {limit.unit}."),
                (row.short_term, "Give each emission's max_lb_per_hr."),
            ):
                if comparison.status == api.LIMIT_STATUS_EXCEEDED:
                    message = f"{row.description} is {limits.excess(comparison)}{under}."
                    yield warning(
                        EXCEEDED, message, "Check the figures, and what the permit has you report.", resource=at
                    )
                elif comparison.status == api.LIMIT_STATUS_UNKNOWN and row.source_ids:
                    message = f"{row.description} is not known in {comparison.unit}, so its limit was not tested."
                    yield warning("LIMIT_NOT_TESTED", message, fix, resource=at)
            emissions = [self.evaluation.emissions[part.row] for part in limit.parts(self.index)]
            if row.long_term.status and any(emission.event_tons or emission.smss_tons for emission in emissions):
                message = f"{row.description} also has tons from events or maintenance, which were not compared."
                yield info("EVENTS_NOT_COMPARED", message, "See whether the permit counts them.", resource=at)

    def response(self, *, permitted_only: bool = False) -> api.ComputePermitComplianceResponse:
        findings = list(self.findings())
        if not self._own and not self._recorded and not findings:
            findings.append(info("NO_PERMIT_LIMITS", "The inventory has no permit limits, so none was tested."))
        suppressed = [limit for limit in self._own if limit.is_suppressed]
        split = [limit for limit in (*self._distinct, *suppressed) if limit.is_split]
        return api.ComputePermitComplianceResponse(
            points=sorted(self._rows(by_point=True, permitted_only=permitted_only), key=lambda row: row.point_id),
            categories=self._rows(by_point=False, permitted_only=permitted_only),
            limits=map(self.limit_row, (*self._recorded, *split)),
            point_limits=[self.limit_row(limit) for limit in self._distinct if not limit.is_split],
            exceeded_count=sum(finding.code == EXCEEDED for finding in findings),
            findings=findings,
        )
