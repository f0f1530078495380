"""An inventory's limits in one form, whether they are on its emissions or are `PermitLimit` records."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from airledger_api.calculation.v1 import permit_service_pb2 as api
from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_api.inventory.v1.permit_pb2 import PermitLimit
from airledger_api.inventory.v1.process_pb2 import Process
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.estimates.batches import known
from airledger_calculation.permits.coverage import Key, Outlets, Part, Parts
from airledger_core import units
from airledger_core.errors import NotFoundError
from airledger_core.findings import error, quoted, warning
from airledger_core.records.snapshot import Snapshot
from airledger_core.rounding import significant, to_decimal


@dataclass(frozen=True)
class Reach:
    """Which of a source's emissions an allowable covers."""

    outlets: Outlets
    """Emissions that are sent to these points are covered whole, wherever they leave."""
    limited: frozenset[Outlets]
    """The outlets of all the source's allowables on the pollutant. An emission under none is covered by point."""

    def covers(self, index: Parts, part: Part) -> bool:
        own = index.outlets(part.row)
        if own in self.limited:
            return own == self.outlets
        return part.point in self.outlets


@dataclass(frozen=True)
class Limit:
    """A limit on emissions, or with no `key`, on throughput. NaN means that there is no limit for that term."""

    key: Key | None
    sources: tuple[str, ...]
    """Empty for all."""
    point: str | None
    long_term: float
    short_term: float
    permit_numbers: tuple[str, ...]
    resource: str
    unit: str = "tons"
    record: PermitLimit | None = None
    is_suppressed: bool = False
    reach: Reach | None = None
    """For an emission's allowable, which has a `point` only if all that it covers leaves there."""
    points: tuple[str, ...] = ()
    """For an emission's allowable, every point that what it covers leaves by."""

    @property
    def has_terms(self) -> bool:
        return not (math.isnan(self.long_term) and math.isnan(self.short_term))

    @property
    def is_split(self) -> bool:
        return len(self.points) > 1

    @property
    def limit_id(self) -> str:
        return self.record.limit_id if self.record else ""

    @property
    def process_id(self) -> str:
        return self.record.process_id if self.record else ""

    def parts(self, index: Parts) -> list[Part]:
        if self.key is None:
            return []
        if self.reach:
            return [part for part in index.select(self.key, self.sources) if self.reach.covers(index, part)]
        parts = index.select(self.key, self.sources, self.point)
        return [part for part in parts if self.process_id in ("", index.evaluation.items[part.row].process)]

    def covers(self, process: Process) -> bool:
        return process.source_id in self.sources and self.process_id in ("", process.process_id)

    def processes(self, snapshot: Snapshot) -> list[Process]:
        return [process for process in snapshot.records.processes if self.covers(process)]

    def describe(self, index: Parts) -> str:
        what = index.describe(self.key) if self.key else "Throughput"
        sources = ", ".join(filter(None, (*self.sources, self.process_id and f"process {self.process_id}")))
        points = self.point or ", ".join(filter(None, self.points))
        where = (f" from {sources}" if sources else "") + (f" at {points}" if points else "")
        return what + (where or " at the site")


def compare(unit: str, values: Iterable[float], allowable: float, *, suppressed: bool = False) -> api.LimitComparison:
    """Sets the sum of some figures, of which NaN is unknown, against a limit. Equal to the limit is within it."""
    values = list(values)
    actual, least = math.fsum(values) if values else math.nan, math.fsum(v for v in values if not math.isnan(v))
    result = api.LimitComparison(unit=unit, actual=known(actual), known=least, allowable=known(allowable))
    if math.isnan(allowable):
        return result
    if to_decimal(least) > to_decimal(allowable):
        result.status = api.LIMIT_STATUS_SUPPRESSED if suppressed else api.LIMIT_STATUS_EXCEEDED
    else:
        result.status = api.LIMIT_STATUS_UNKNOWN if math.isnan(actual) else api.LIMIT_STATUS_WITHIN
    if not math.isnan(actual):
        result.headroom = float(to_decimal(allowable) - to_decimal(actual))
        if allowable and math.isfinite(100 * actual / allowable):
            result.used_pct = 100 * actual / allowable
    return result


def excess(comparison: api.LimitComparison) -> str:
    """Words an exceedance."""
    amount = ("" if comparison.HasField("actual") else "at least ") + significant(comparison.known, 7)
    return f"{amount} {comparison.unit}, above the allowable {significant(comparison.allowable, 7)}"


def has_allowable(emission: Emission) -> bool:
    return emission.HasField("allowable_tons") or emission.HasField("allowable_lb_per_hr")


def _allowable(index: Parts, key: Key, rows: Sequence[int], reach: Reach, field: str) -> float:
    """Adds up one term's allowables. Each counts once and in full, however many points its emission leaves by."""
    emissions = index.evaluation.emissions
    given = [row for row in rows if emissions[row].HasField(field)]  # type: ignore[arg-type]
    given = [row for row in given if index.outlets(row) == reach.outlets]
    # A species's own allowable is no limit on its category, unless every part of the category has one.
    names_category = any(index.evaluation.items[row].pollutant.pollutant_id == key.id for row in given)
    is_suppressed = any(emissions[row].suppress_exceedance for row in rows)
    is_complete = key.id != "HAP" and len(given) == len(rows) and not is_suppressed
    if not given or not (names_category or is_complete):
        return math.nan
    return math.fsum(getattr(emissions[row], field) for row in given)


def _limit_of(index: Parts, key: Key, source_id: str, reach: Reach) -> Limit:
    evaluation = index.evaluation
    parts = [part for part in index.select(key, [source_id]) if reach.covers(index, part)]
    rows = list(dict.fromkeys(part.row for part in parts))
    points = tuple(sorted({part.point for part in parts}))
    setters = [evaluation.emissions[row] for row in rows if has_allowable(evaluation.emissions[row])]
    named = next((emission for emission in setters if emission.pollutant_id == key.id), setters[0])
    return Limit(
        key=key,
        sources=(source_id,),
        point=points[0] if len(points) == 1 else None,
        long_term=_allowable(index, key, rows, reach, "allowable_tons"),
        short_term=_allowable(index, key, rows, reach, "allowable_lb_per_hr"),
        permit_numbers=tuple(sorted({emission.permit_number for emission in setters} - {""})),
        resource=evaluation.snapshot.name_of(named),
        is_suppressed=not key.is_category and all(emission.suppress_exceedance for emission in setters),
        reach=reach,
        points=points,
    )


def _limits_on(index: Parts, key: Key, source_id: str) -> list[Limit]:
    emissions = index.evaluation.emissions
    rows = [part.row for part in index.select(key, [source_id]) if has_allowable(emissions[part.row])]
    limited = frozenset(map(index.outlets, rows))
    found = [_limit_of(index, key, source_id, Reach(outlets, limited)) for outlets in sorted(limited)]
    # Allowables that make no limit on a category, as a species's own, do not keep their emission out of another.
    standing = frozenset(limit.reach.outlets for limit in found if limit.reach and limit.has_terms)
    if standing == limited:
        return found
    return [_limit_of(index, key, source_id, Reach(outlets, standing)) for outlets in sorted(standing)]


def on_emissions(index: Parts, permit_number: str = "") -> Iterator[Limit]:
    """Yields each source's allowables: for each pollutant, then for each category.

    Those of emissions that are sent to the same points make one limit, which is never divided among the points.
    """
    limited = filter(has_allowable, index.evaluation.emissions)
    sources = sorted({emission.source_id for emission in limited if permit_number in ("", emission.permit_number)})
    keys = [key for key in (*index.listed, *index.categories) if key.id not in ("OTHER", "UNKNOWN")]
    for key, source_id in product(keys, sources):
        for limit in _limits_on(index, key, source_id):
            if limit.has_terms and permit_number in ("", *limit.permit_numbers):
                yield limit


def distinct(index: Parts, limits: Iterable[Limit]) -> list[Limit]:
    """Drops suppressed limits, and a category's limit where it only repeats that of its one pollutant."""
    seen: dict[tuple[object, ...], Limit] = {}
    for limit in limits:
        if not limit.is_suppressed:
            seen.setdefault((*limit.parts(index), repr(limit.long_term), repr(limit.short_term)), limit)
    return list(seen.values())


def _fault(record: PermitLimit, sources: tuple[str, ...], snapshot: Snapshot) -> tuple[str, str] | None:
    on_mass = record.HasField("allowable_tons") or record.HasField("allowable_lb_per_hr")
    if missing := [source_id for source_id in sources if source_id not in snapshot.sources and snapshot.sources]:
        return f"There is no source {quoted(missing[0])}.", "Correct the limit's sources."
    if on_mass == record.HasField("allowable_throughput") or on_mass != bool(record.pollutant_id):
        return "It is not clear what is limited.", "Give a pollutant with tons or lb/hr, or else a throughput alone."
    if record.process_id and len(sources) != 1:
        return "A limit on a process needs exactly one source.", "Name that source alone."
    if not on_mass and (record.point_id or not sources):
        return "A limit on throughput needs a source, and can have no point.", "Name its sources."
    try:
        units.parse_annual("ton" if on_mass else record.throughput_unit)
    except units.UnitError as failure:
        return str(failure), failure.fix
    return None


def on_record(index: Parts, findings: list[Finding], permit_number: str = "") -> list[Limit]:
    """Returns the limits of the `PermitLimit` records. One that cannot be tested adds to `findings`."""
    snapshot, limits = index.evaluation.snapshot, list[Limit]()
    for record in snapshot.records.permit_limits:
        if permit_number not in ("", record.permit_number):
            continue
        sources = tuple(dict.fromkeys(filter(None, (record.source_id, *record.group_source_ids))))
        resource, permits = snapshot.name_of(record), (record.permit_number,) if record.permit_number else ()
        if fault := _fault(record, sources, snapshot):
            findings.append(
                error("BAD_PERMIT_LIMIT", f"The limit cannot be tested. {fault[0]}", fault[1], resource=resource)
            )
        elif not record.pollutant_id:
            unit = record.throughput_unit
            limits.append(
                Limit(None, sources, None, record.allowable_throughput, math.nan, permits, resource, unit, record)
            )
        else:
            tons = record.allowable_tons if record.HasField("allowable_tons") else math.nan
            rate = record.allowable_lb_per_hr if record.HasField("allowable_lb_per_hr") else math.nan
            found = [
                Limit(key, sources, record.point_id or None, tons, rate, permits, resource, record=record)
                for key in index.keys_for(record.pollutant_id)
            ]
            covering = [limit for limit in found if limit.parts(index)]
            limits += covering or found[:1] * (len(found) == 1)
            if not covering:
                message = f"The limit on {quoted(record.pollutant_id)} covers no emission, so it was not tested."
                fix = "Check its pollutant, sources and point."
                findings.append(warning("LIMIT_COVERS_NOTHING", message, fix, resource=resource))
    return limits


def require_permit(snapshot: Snapshot, permit_number: str) -> None:
    """Refuses a permit number that nothing has, which would otherwise look like full compliance."""
    numbers = {e.permit_number for e in snapshot.records.emissions}
    numbers |= {limit.permit_number for limit in snapshot.records.permit_limits}
    if permit_number and permit_number not in numbers:
        listed = ", ".join(sorted(numbers - {""})[:20]) or "none"
        message = f"The inventory has no permit {quoted(permit_number)}. It has: {listed}."
        raise NotFoundError("NOT_FOUND", message, field="permit_number")
