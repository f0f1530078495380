"""Potential to emit, against major-source thresholds. docs/methods/permits.md gives the rules."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping

import numpy as np

from airledger_api.calculation.v1 import permit_service_pb2 as api
from airledger_api.inventory.v1.permit_pb2 import MajorSourceThreshold
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.equations.arrays import Floats
from airledger_calculation.estimates.batches import known
from airledger_calculation.permits import limits, shared_caps, sum_traces, thresholds
from airledger_calculation.permits.capacity import GONE, Capacity
from airledger_calculation.permits.coverage import CO2E, EACH_HAP, Key, Part, Parts, is_each_hap
from airledger_calculation.permits.unplaced import Unplaced
from airledger_core import agency_forms
from airledger_core.categories import PM_SIZES
from airledger_core.errors import refuse_errors
from airledger_core.findings import info, listed, quoted, warning
from airledger_core.records import field_rules
from airledger_core.rounding import significant as show
from airledger_core.rounding import to_decimal

_UNNAMED_HAP = Key(EACH_HAP, False)
_OPEN_TO_UNPLACED = (*(Key(category, True) for category in ("VOC", *PM_SIZES[1:], "HAP")), _UNNAMED_HAP)
"""The tests that are shown with no emissions of their own, where unplaced tons could decide them."""


def _thresholds(index: Parts, layers: Iterable[Iterable[MajorSourceThreshold]]) -> dict[Key, MajorSourceThreshold]:
    """A later layer overrides an earlier one, and within a layer a named HAP overrides EACH-HAP."""
    found = {}
    for layer in layers:
        for threshold in sorted(layer, key=lambda threshold: not is_each_hap(threshold.pollutant_id)):
            found.update(dict.fromkeys(index.keys_for(threshold.pollutant_id), threshold))
            if is_each_hap(threshold.pollutant_id):
                found[_UNNAMED_HAP] = threshold
    return found


def _reaches(tons: float, threshold: float) -> bool:
    """Unknown tons may."""
    return math.isnan(tons) or to_decimal(tons) >= to_decimal(threshold)


def _status(row: api.PotentialRow, least_actual: float, site_limit: float) -> api.MajorSourceStatus.ValueType:
    """`site_limit` holds the unplaced tons too. It is NaN if there is none."""
    if not row.HasField("threshold_tons"):
        return api.MAJOR_SOURCE_STATUS_UNSPECIFIED
    threshold = row.threshold_tons
    if _reaches(max(row.known_tons, row.potential_tons, least_actual), threshold):
        return api.MAJOR_SOURCE_STATUS_MAJOR
    if not row.HasField("potential_tons"):
        return api.MAJOR_SOURCE_STATUS_UNKNOWN
    unplaced = row.unplaced_tons if row.HasField("unplaced_tons") else math.nan
    if _reaches(row.potential_tons + unplaced, threshold) and _reaches(site_limit, threshold):
        return api.MAJOR_SOURCE_STATUS_UNKNOWN
    is_unaided = row.HasField("unrestricted_tons") and not _reaches(row.unrestricted_tons + unplaced, threshold)
    return api.MAJOR_SOURCE_STATUS_BELOW if is_unaided else api.MAJOR_SOURCE_STATUS_BELOW_BY_LIMITS


class Potential:
    def __init__(self, evaluation: Evaluation, *, include_trace: bool = False) -> None:
        self._evaluation, self._index, self._include_trace = evaluation, Parts(evaluation), include_trace
        self._findings: list[Finding] = []
        self._undecided: dict[tuple[str, str], list[str]] = defaultdict(list)
        recorded = limits.on_record(self._index, self._findings)
        enforceable = [limit for limit in recorded if limit.record and not limit.record.not_enforceable]
        enforceable += limits.distinct(self._index, limits.on_emissions(self._index))
        self._capacity = Capacity(evaluation, [limit for limit in enforceable if limit.key is None])
        self._unrestricted = Capacity(evaluation, None)
        self._caps = [(limit.key, shared_caps.of_limit(self._index, limit)) for limit in enforceable if limit.key]
        self._unknown: set[int] = set()
        self._unplaced = Unplaced(self._index, self._most_of_each())

    def _most_of_each(self) -> Floats:
        """Returns each emission's tons at capacity, or under a limit that it shares with others if that is less."""
        most = np.maximum(self._capacity.tons, np.nan_to_num(self._evaluation.tons))
        for key, cap in self._caps:
            rows = [row for row, _ in cap.places if len(self._evaluation.shares(row)) == 1 and key.id != CO2E]
            most[rows] = np.fmin(most[rows], cap.tons)
        return most

    def _site_limit(self, key: Key) -> float:
        """Returns the least enforceable limit that holds for the whole site on a key, or NaN."""
        is_one_hap = key == _UNNAMED_HAP or key in self._index.haps
        allowed = [math.inf]
        for record in self._evaluation.snapshot.records.permit_limits:
            is_narrower = record.source_id or record.group_source_ids or record.point_id or record.process_id
            if record.HasField("allowable_tons") and not (is_narrower or record.not_enforceable):
                keys = self._index.keys_for(record.pollutant_id)
                holds_haps = is_each_hap(record.pollutant_id) or Key("HAP", True) in keys
                if key in keys or (is_one_hap and holds_haps):
                    allowed.append(record.allowable_tons)
        return min(allowed) if len(allowed) > 1 else math.nan

    def _test(self, row: api.PotentialRow, key: Key, parts: list[Part]) -> None:
        """Gives a row its status, and says why if unplaced tons leave that unknown."""
        doubts = self._unplaced.of(key) if row.HasField("threshold_tons") else None
        if doubts is not None and not math.isnan(unplaced := math.fsum(doubt.tons for doubt in doubts)):
            row.unplaced_tons = unplaced
        actual = (self._evaluation.tons[part.row] * part.weight for part in parts)
        row.status = _status(row, math.fsum(tons for tons in actual if not math.isnan(tons)), self._site_limit(key))
        if row.status == api.MAJOR_SOURCE_STATUS_UNKNOWN and row.HasField("potential_tons"):
            for doubt in doubts or ():
                self._undecided[doubt.what, doubt.fix].append(row.description)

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
        self._test(row, key, parts)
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
        for (what, fix), tests in self._undecided.items():
            message = f"Tons of {what} could decide these tests: {listed(tests, 5)}."
            yield warning("POTENTIAL_UNKNOWN", message, fix, resource=evaluation.snapshot.name)
        yield from self._idle_sources()

    def _idle_sources(self) -> Iterator[Finding]:
        snapshot = self._evaluation.snapshot
        emitting = {item.source for item in self._evaluation.items}
        idle = [key for key, source in snapshot.sources.items() if key not in emitting and source.status not in GONE]
        if idle:
            message = f"These sources have no emissions on record, and are in no test: {listed(idle, 5)}."
            yield warning("SOURCES_NOT_COUNTED", message, "Give their emissions, or 0.", resource=snapshot.name)

    def _about_thresholds(self, rows: list[api.PotentialRow], set_by_user: Collection[Key]) -> Iterator[Finding]:
        snapshot = self._evaluation.snapshot
        by_default = [row for row in rows if row.status and Key(row.key, row.is_category) not in set_by_user]
        if by_default:
            message = (
                "The thresholds of 40 CFR 70.2 were used, and fugitives counted. A nonattainment area has lower ones."
            )
            yield info("DEFAULT_THRESHOLDS", message, "Set the thresholds that apply to this site.")
        elif not thresholds.defaults(snapshot):
            message = f"airledger has no major-source thresholds for {snapshot.inventory.year}."
            yield warning("NO_THRESHOLD", message, "Set the thresholds that apply to this site.")
        lower = thresholds.depending_on_place(snapshot)
        for row in by_default:
            is_below = row.status in (api.MAJOR_SOURCE_STATUS_BELOW, api.MAJOR_SOURCE_STATUS_BELOW_BY_LIMITS)
            if is_below and row.key in lower and _reaches(row.potential_tons, lower[row.key]):
                message = f"{row.description} would be major in the Ozone Transport Region, at {lower[row.key]} tons."
                yield warning("THRESHOLD_DEPENDS_ON_PLACE", message, "Give the site its state, or set its threshold.")
            if row.status == api.MAJOR_SOURCE_STATUS_MAJOR and "unconfirmed" in row.threshold_citation:
                yield info(agency_forms.UNCONFIRMED, f"{row.description} is tested by {row.threshold_citation}.")
        if any(row.group_key for row in rows):
            message = "Unconfirmed: a listed group of HAPs is tested as a whole, by EPA's guidance of 14 August 2000."
            yield info(agency_forms.UNCONFIRMED, message)

    def _untested(self, tested: Collection[Key]) -> Iterator[Finding]:
        """Names each pollutant that has no threshold, and would be major if it were regulated."""
        others = {item.pollutant.pollutant_id for item in self._evaluation.items if item.pollutant.category == "OTHER"}
        for key in (Key(pollutant_id, False) for pollutant_id in sorted(others)):
            pollutant = self._evaluation.snapshot.catalog.find(key.id).pollutant
            if key in tested or pollutant.hap or pollutant.greenhouse_gas:
                continue
            tons = self._sum(self._capacity, list(self._index.select(key))).least
            if _reaches(tons, thresholds.GENERAL_TONS):
                message = f"{self._index.describe(key)} could be {show(tons, 6)} tons a year, and has no threshold."
                yield warning("NO_THRESHOLD", message, "If your agency regulates it, set one.")

    def _rows(self, tests: Mapping[Key, MajorSourceThreshold]) -> Iterator[api.PotentialRow]:
        """Yields the categories, then each pollutant that has a threshold. A group's members follow it."""
        index = self._index
        members = {member for own in index.haps.values() for member in own}
        for key in dict.fromkeys((*index.categories, *tests)):
            if key in members or not (any(index.select(key)) or key in _OPEN_TO_UNPLACED):
                continue
            row = self._row(key, tests.get(key, MajorSourceThreshold()))
            if any(index.select(key)) or row.status == api.MAJOR_SOURCE_STATUS_UNKNOWN:
                yield row
            for member in index.haps.get(key, ()):
                row = self._row(member, tests.get(member, MajorSourceThreshold()))
                row.group_key = key.id
                yield row

    def response(self, given: Iterable[MajorSourceThreshold] = ()) -> api.ComputePotentialToEmitResponse:
        evaluation, index, given = self._evaluation, self._index, list(given)
        refuse_errors(
            [problem for item in given for problem in field_rules.vet(item)], "BAD_THRESHOLD", "Nothing was calculated."
        )
        snapshot = evaluation.snapshot
        own = snapshot.records.major_source_thresholds
        set_by_user = _thresholds(index, (own, given))
        tests = _thresholds(index, (thresholds.of_added_pollutants(snapshot), thresholds.defaults(snapshot)))
        tests |= set_by_user
        rows = list(self._rows(tests))
        keys = {Key(row.key, row.is_category) for row in rows}
        self._findings += [*self._notes(rows), *self._about_thresholds(rows, set_by_user), *self._untested(tests)]
        response = api.ComputePotentialToEmitResponse(rows=rows, findings=self._findings)
        for threshold in (*own, *given):
            if not set(index.keys_for(threshold.pollutant_id)) & keys:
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
