"""PM2.5 lies within PM10, which lies within total particulate."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from itertools import combinations
from typing import TypeVar

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.checks.registry import check
from airledger_calculation.emissions import category_rules
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.emissions.items import Item
from airledger_core import pollutants
from airledger_core.findings import error, warning
from airledger_core.rounding import significant

K = TypeVar("K", bound=Hashable)
_NAMES = {"PM25": "PM2.5", "PM10": "PM10", "PM": "total PM"}
_FIX = "Each size includes the smaller ones. Raise the larger size, or lower the smaller."


def _sums(entries: Iterable[tuple[K, str, float]]) -> dict[K, dict[str, float]]:
    sums: dict[K, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for key, size, tons in entries:
        if size in _NAMES:
            sums[key][size] += tons
    return sums


def _disorder(sizes: Mapping[str, float], tolerance_tons: float) -> Iterator[str]:
    """Words each pair of given sizes that is out of order. An unknown (NaN) size compares with nothing."""
    for small, large in combinations([size for size in _NAMES if size in sizes], 2):
        if sizes[small] > sizes[large] + tolerance_tons:
            yield (
                f"{_NAMES[small]} ({significant(sizes[small], 6)} tons) is more than "
                f"{_NAMES[large]} ({significant(sizes[large], 6)} tons)"
            )


def _counted(evaluation: Evaluation) -> Iterator[tuple[Item, str]]:
    for item, categories in zip(evaluation.items, evaluation.counted_in, strict=True):
        yield from ((item, category) for category in categories)


def _sizes_by(evaluation: Evaluation, key_of: Callable[[Item], K]) -> dict[K, dict[str, float]]:
    """Species with no size do not by themselves make a figure for total PM, which a smaller size could exceed."""
    counted = list(_counted(evaluation))
    sums = _sums((key_of(item), size, item.tons) for item, size in counted)
    with_total = {key_of(item) for item, size in counted if size == "PM" and not category_rules.has_no_size(item)}
    for key in sums.keys() - with_total:
        sums[key].pop("PM", None)
    return sums


@check("PM_ORDER_SITE")
def site_order(evaluation: Evaluation) -> Iterator[Finding]:
    """In the site's totals, a smaller particulate size exceeds a larger one by over 0.001 ton."""
    sizes = _sizes_by(evaluation, lambda _: "")[""]
    for words in _disorder(sizes, 0.001):
        fix = "Give the larger size for every source that gives the smaller, or correct the figures."
        yield error("PM_ORDER_SITE", f"For the whole site, {words}.", fix, resource=evaluation.snapshot.name)


@check("PM_ORDER")
def process_order(evaluation: Evaluation) -> Iterator[Finding]:
    """For one source or process, a smaller particulate size exceeds a larger one by over 0.0001 ton."""
    snapshot = evaluation.snapshot
    sums = _sizes_by(evaluation, lambda item: (item.source, item.process))
    for place, sizes in sums.items():
        for words in _disorder(sizes if place[0] else {}, 0.0001):
            yield error("PM_ORDER", f"Its {words}.", _FIX, resource=snapshot.name_of_place(*place))


@check("PM_ORDER_SPECIES")
def species_order(evaluation: Evaluation) -> Iterator[Finding]:
    """For one species, a smaller size exceeds a larger one. A warning, as Texas's own data has such rows."""
    rows = {(*item[:3], item.pollutant.pollutant_id): row for row, item in enumerate(evaluation.items) if item.size}
    sums = _sums(
        ((*item[:3], item.pollutant.pollutant_id), pollutants.SIZE_CATEGORY[item.size], item.tons)
        for item in evaluation.items
        if item.size
    )
    for key, sizes in sums.items():
        for words in _disorder(sizes, 0.0001):
            yield warning("PM_ORDER_SPECIES", f"Its {words}.", _FIX, resource=evaluation.name(rows[key]))
