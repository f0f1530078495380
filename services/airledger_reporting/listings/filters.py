"""The filters that every emission report takes."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date

from airledger_api.inventory.v1.common_pb2 import OPERATING_STATUS_ACTIVE
from airledger_core import pollutants
from airledger_core.categories import key_of
from airledger_reporting import options
from airledger_reporting.document import Paragraph
from airledger_reporting.listings import lines
from airledger_reporting.listings.lines import Line
from airledger_reporting.report import Context

OPTIONS = {
    "source": "Only these sources.",
    "point": "Only these points.",
    "path": "Only these paths, each written SOURCE>POINT.",
    "process_unit": "Only these process units.",
    "permit": "Only emissions under these permits: their own, or else their point's.",
    "category": "Only these categories, such as VOC. With `pollutant`, what matches either.",
    "pollutant": "Only these pollutants, by name, agency code or CAS number.",
    "permitted_only": "yes keeps only emissions with an allowable rate.",
    "above_zero": "yes leaves out emissions of zero. Unknown ones stay.",
    "has_permit": "yes or no: whether a permit is named.",
    "source_status": "active, inactive or all. A status that is not given counts as active.",
    "point_status": "active, inactive or all.",
    "date": "Which date `since` and `until` test: entered, modified (the default) or calculated.",
    "since": "The first day, in UTC, such as 2026-01-31.",
    "until": "The last day, in UTC.",
}
_DATES = {"entered": "create_time", "modified": "update_time", "calculated": "calculate_time"}
_NAMES: dict[str, Callable[[Line], Iterable[str]]] = {
    "source": lambda line: [line.emission.source_id],
    "point": lambda line: [line.point_id],
    "path": lambda line: [f"{line.emission.source_id}>{line.point_id}"],
    "process_unit": lambda line: [line.source.process_unit],
    "permit": lambda line: line.permits,
}
Test = Callable[[Line], bool]


def is_inactive(status: int) -> bool:
    return status not in (0, OPERATING_STATUS_ACTIVE)


def categories(given: options.Options) -> list[str]:
    return options.several(given, "category", pollutants.CATEGORIES, key_of)


def _on_record(context: Context, name: str) -> Iterable[str]:
    """Returns the values of a filter that the equipment has, whether or not it emits."""
    records = context.snapshot.records
    return {
        "source": (source.source_id for source in records.sources),
        "point": (point.point_id for point in records.points),
        "path": (f"{path.source_id}>{path.point_id}" for path in records.paths),
        "process_unit": (source.process_unit for source in records.sources),
        "permit": (permit for point in records.points for permit in point.permits),
    }[name]


def _named(name: str, contexts: Sequence[Context], every: Sequence[Line]) -> Test:
    known = {value for line in every for value in _NAMES[name](line)}
    known.update(value for context in contexts for value in _on_record(context, name))
    wanted = set(options.several(contexts[0].options, name, known))
    return lambda line: not wanted.isdisjoint(_NAMES[name](line))


def _dated(given: options.Options) -> Iterator[Test]:
    field = _DATES[options.choice(given, "date", _DATES, "modified")]
    since, until = options.day(given, "since"), options.day(given, "until")
    if since and until and until < since:
        raise options.refusal("until", str(until), f"It is before since, {since}.")
    if options.text(given, "date") and not (since or until):
        raise options.refusal("date", given["date"], "Give since or until with it.")

    def test(line: Line) -> bool:
        stamp = getattr(line.emission, field)
        if field == "update_time" and not stamp.seconds:  # it is as it was entered
            stamp = line.emission.create_time
        return bool(stamp.seconds) and (since or date.min) <= stamp.ToDatetime().date() <= (until or date.max)

    if since or until:
        yield test


def _switched(given: options.Options) -> Iterator[Test]:
    if options.flag(given, "permitted_only"):
        yield lambda line: line.emission.HasField("allowable_tons") or line.emission.HasField("allowable_lb_per_hr")
    if options.flag(given, "above_zero"):
        yield lambda line: line.amount("tons") != 0 or bool(line.amount("event_tons") or line.amount("smss_tons"))
    if options.text(given, "has_permit"):
        has_permit = options.flag(given, "has_permit")
        yield lambda line: bool(line.permits) == has_permit
    source, point = (
        options.choice(given, name, ("active", "inactive", "all"), "all") for name in ("source_status", "point_status")
    )
    if source != "all":
        yield lambda line: is_inactive(line.source.status) == (source == "inactive")
    if point != "all":
        yield lambda line: is_inactive(line.point.status) == (point == "inactive")


def _pollutants(context: Context, every: Sequence[Line]) -> list[pollutants.Match]:
    catalog = context.snapshot.catalog
    known = {pollutant.pollutant_id for pollutant in catalog} | {line.result.pollutant_id for line in every}
    texts = options.listed(context.options, "pollutant", known, lambda text: catalog.find(text).pollutant.pollutant_id)
    return [catalog.find(text) for text in texts]


def select(*contexts: Context) -> list[list[Line]]:
    """Returns each inventory's lines that pass the filters. A value that none of them has is refused."""
    given, found = contexts[0].options, [lines.of(context) for context in contexts]
    every = [line for some in found for line in some]
    tests = [_named(name, contexts, every) for name in _NAMES if options.text(given, name)]
    tests += [*_dated(given), *_switched(given)]
    wanted, named = categories(given), _pollutants(contexts[0], every)

    def is_named(line: Line) -> bool:
        return any(match.selects(line.result.pollutant_id, line.result.size) for match in named)

    def chosen(some: list[Line]) -> list[Line]:
        kept = [line for line in some if all(test(line) for test in tests)]
        if not wanted:
            return [line for line in kept if not named or is_named(line)]
        # A pollutant asked for beside the categories is listed, but makes no part total of its own category.
        others = [line for line in kept if is_named(line) and not lines.within([line], wanted)]
        return [*lines.within(kept, wanted), *(line._replace(counted_in=()) for line in others)]

    return [chosen(some) for some in found]


def in_force(context: Context) -> str:
    given = context.options
    return "; ".join(f"{name.replace('_', ' ')}: {given[name]}" for name in OPTIONS if options.text(given, name))


def notes(context: Context) -> Iterator[Paragraph]:
    if words := in_force(context):
        yield Paragraph(f"Filtered by {words}. Totals cover only what passes the filters.")
