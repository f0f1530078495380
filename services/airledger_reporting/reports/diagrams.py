"""The block flow diagrams."""

from collections import defaultdict
from collections.abc import Iterator

from airledger_reporting import options
from airledger_reporting.document import Block, Figure, Heading
from airledger_reporting.drawings import flow
from airledger_reporting.report import Context, Report
from airledger_reporting.sections import natural

_OPTIONS = {"source": "Only these sources.", "process_unit": "Only the sources of these process units."}


def _chosen(context: Context) -> set[str] | None:
    sources = context.snapshot.sources
    ids = options.several(context.options, "source", sources)
    units = options.several(context.options, "process_unit", {source.process_unit for source in sources.values()})
    if not (ids or units):
        return None
    return {key for key in ids or sources if not units or sources[key].process_unit in units}


def _by_source(context: Context) -> list[Block]:
    return flow.diagram(context.snapshot, _chosen(context), flow.LANDSCAPE)


def _by_process(context: Context) -> Iterator[Block]:
    snapshot, chosen = context.snapshot, _chosen(context)
    units: dict[str, list[Figure]] = defaultdict(list)
    for source_id, figure in flow.figures(snapshot, chosen, flow.LANDSCAPE):
        units[snapshot.sources[source_id].process_unit if source_id in snapshot.sources else ""].append(figure)
    if not units:
        yield from _by_source(context)
        return
    yield flow.KEY
    for unit in sorted(units, key=lambda unit: (not unit, natural(unit))):
        yield Heading(f"Process unit {unit}" if unit else "No process unit")
        yield from units[unit]
    yield flow.table(snapshot, chosen)


REPORTS = [
    Report(
        "flow-diagram",
        "Block flow diagram",
        "Each source, its control devices and its points, with percent flow.",
        _by_source,
        _OPTIONS,
        landscape=True,
    ),
    Report(
        "flow-diagram-by-process",
        "Block flow diagram by process",
        "The block flow diagram grouped by process unit, as for New York.",
        _by_process,
        _OPTIONS,
        landscape=True,
    ),
]
