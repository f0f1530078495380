"""Sums an inventory's emissions by category, pollutant, source or point."""

from collections.abc import Iterator

import numpy as np

from airledger_api.calculation.v1 import totals_pb2 as pb
from airledger_api.calculation.v1.calculation_service_pb2 import ComputeTotalsRequest, ComputeTotalsResponse
from airledger_api.inventory.v1.pollutant_pb2 import SIZE_FRACTION_UNSPECIFIED
from airledger_calculation.controls.routes import Share
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.equations.arrays import Floats
from airledger_calculation.estimates.batches import known
from airledger_core import categories, pollutants
from airledger_core.findings import quoted, warning

_ORDER = {category: position for position, category in enumerate(pollutants.CATEGORIES)}
_WHOLE = [Share("", 1.0, 1.0)]

Key = tuple[str, str, str]
"""A total's key, category and description."""


def _keys(evaluation: Evaluation, by: int, row: int, point_id: str) -> Iterator[Key]:
    snapshot, item = evaluation.snapshot, evaluation.items[row]
    if by == pb.GROUPING_POLLUTANT:
        size = pollutants.SIZE_CATEGORY.get(item.size, "PM")
        key = item.pollutant.pollutant_id + ("" if size == "PM" else f":{size}")
        yield (
            key,
            categories.own_category(item),
            pollutants.display_name(item.pollutant, item.size if size != "PM" else SIZE_FRACTION_UNSPECIFIED),
        )
        return
    for category in evaluation.counted_in[row]:
        if by == pb.GROUPING_SOURCE:
            source = snapshot.sources.get(item.source)
            yield item.source, category, source.description if source else ""
        elif by == pb.GROUPING_POINT:
            point = snapshot.points.get(point_id)
            yield point_id, category, point.description if point else ""
        else:
            yield category, category, pollutants.CATEGORIES[category]


def _shares(
    evaluation: Evaluation, by: int, source_id: str, point_id: str
) -> Iterator[tuple[Key, int, float, float, float]]:
    """Yields each total that an emission adds to, its row, and its fractions: emitted, uncontrolled and ozone."""
    for row, item in enumerate(evaluation.items):
        if source_id in ("", item.source):
            shares = evaluation.shares(row) if by == pb.GROUPING_POINT or point_id else _WHOLE
            daily = evaluation.ozone.fractions(row) if len(shares) > 1 else (1.0,)
            for (point, emitted, uncontrolled), ozone in zip(shares, daily, strict=True):
                if point_id in ("", point):
                    yield from ((key, row, emitted, uncontrolled, ozone) for key in _keys(evaluation, by, row, point))


def rows_of(evaluation: Evaluation, source_id: str, point_id: str) -> list[int]:
    """Returns the rows of a source that leave by a point. Blank is any."""
    rows = [row for row, emission in enumerate(evaluation.emissions) if source_id in ("", emission.source_id)]
    return [row for row in rows if not point_id or point_id in dict(evaluation.releases(row))]


def compute(
    evaluation: Evaluation, by: int = pb.GROUPING_CATEGORY, source_id: str = "", point_id: str = ""
) -> list[pb.TotalRow]:
    """Returns the totals, optionally of one source or one point."""
    positions: dict[Key, int] = {}
    shares = [
        (positions.setdefault(key, len(positions)), *rest)
        for key, *rest in _shares(evaluation, by, source_id, point_id)
    ]
    if not shares:
        return []
    groups, rows, emitted, uncontrolled, daily = (np.array(column) for column in zip(*shares, strict=True))
    counts = np.bincount(groups)

    def add(values: Floats, fractions: Floats = emitted) -> tuple[Floats, Floats]:
        """Returns each group's sum of known values, and its count of unknown ones."""
        picked = values[rows] * fractions
        return np.bincount(groups, np.nan_to_num(picked)), np.bincount(groups, np.isnan(picked))  # type: ignore[return-value]

    def if_all_known(values: Floats, fractions: Floats) -> Floats:
        sums, unknown = add(values, fractions)
        return np.where(unknown == 0, sums, np.nan)

    def if_any_known(values: Floats) -> Floats:
        sums, unknown = add(values)
        return np.where(unknown < counts, sums, np.nan)

    known_tons, unknown = add(evaluation.tons)
    ozone = evaluation.ozone_lb_per_day
    # An emission of nothing needs no daily rate, but alone it does not make the total known.
    ozone_sums = if_all_known(np.where(np.isnan(ozone) & (evaluation.tons == 0), 0, ozone), daily)
    measures = {
        "tons": np.where(unknown == 0, known_tons, np.nan),
        "ozone_lb_per_day": np.where(np.isnan(if_any_known(ozone)), np.nan, ozone_sums),
        "event_tons": if_any_known(evaluation.column("event_tons")),
        "smss_tons": if_any_known(evaluation.column("smss_tons")),
        "uncontrolled_tons": if_all_known(evaluation.estimates.uncontrolled_tons, uncontrolled),
    }
    totals = [
        pb.TotalRow(
            key=key,
            category=category,
            description=description,
            known_tons=known_tons[group],
            emission_count=int(counts[group]),
            unknown_count=int(unknown[group]),
            **{name: known(values[group]) for name, values in measures.items()},
        )
        for (key, category, description), group in positions.items()
    ]
    if by in (pb.GROUPING_SOURCE, pb.GROUPING_POINT):
        return sorted(totals, key=lambda total: (total.key, _ORDER[total.category]))
    return sorted(totals, key=lambda total: (_ORDER[total.category], total.key != total.category, total.key))


def answer(evaluation: Evaluation, request: ComputeTotalsRequest) -> ComputeTotalsResponse:
    """Returns the totals asked for, with the findings that leave any unknown or unplaced."""
    doubtful = np.flatnonzero(np.isnan(evaluation.tons)).tolist()
    if request.by == pb.GROUPING_POINT or request.point_id:
        unplaced = (row for row in evaluation.findings if evaluation.release_route(row).problems)
        doubtful = sorted({*doubtful, *unplaced})
    snapshot, rows = evaluation.snapshot, compute(evaluation, request.by, request.source_id, request.point_id)
    findings = [finding for row in doubtful for finding in evaluation.findings.get(row, ())]
    for noun, key, ids in (
        ("source", request.source_id, snapshot.sources),
        ("point", request.point_id, snapshot.points),
    ):
        if key and key not in ids and not rows:
            message, fix = f"There is no {noun} {quoted(key)}.", f"See the {noun}s with `totals --by {noun}`."
            findings.append(warning("NO_SUCH_ID", message, fix, resource=snapshot.name))
    return ComputeTotalsResponse(rows=rows, findings=findings)
