"""Sets a sheet of throughputs or hours, such as a fuel log, beside the emissions that the other sheets give."""

import math
from collections import defaultdict
from typing import NamedTuple

from airledger_core.findings import listed, quoted, warning
from airledger_core.rounding import significant
from airledger_gateway.formats.lines.plans import unit_kinds
from airledger_gateway.formats.lines.rows.entries import Entries
from airledger_gateway.formats.lines.rows.figures import PlanReader
from airledger_gateway.tables.layout import fold


class _Logged(NamedTuple):
    amount: float
    unit: str
    year: int
    reader: PlanReader
    row: int
    key: str


def _read(reader: PlanReader) -> dict[str, list[_Logged]]:
    """Returns a log's figures by source. One that cannot be read is left out, with a warning."""
    by_source = defaultdict(list)
    sources = reader.labels(reader.plan.having("source")[0])
    for column in reader.plan.having("throughput", "hours", "days"):
        found = reader.figures(column)
        reader.used.add(column)
        for index, (source, amount, unit) in enumerate(zip(sources, found.values, found.units, strict=True)):
            if failure := found.failures.get(index):
                reader.report(index, found.key, warning(failure.code, f"{failure} It was left out.", failure.fix))
            elif amount is not None and index not in reader.body.totals:
                by_source[source].append(_Logged(amount, unit, column.meaning.year, reader, index, found.key))
    return by_source


def _meets(logged: _Logged, factor_unit: str, has_bridge: bool) -> bool:
    """Says whether a factor can multiply a logged figure: by itself, or through a heat content or a rate."""
    own, per = unit_kinds.parts_of(logged.unit), unit_kinds.parts_of(factor_unit)[1:]
    return bool(own and per) and (has_bridge or own[0].dimension == per[0].dimension)


def _fill(entries: Entries, entry: int, logged: list[_Logged]) -> _Logged | None:
    factor_unit = entries.column("factor_unit")[entry] or ""
    fitting = [each for each in logged if _meets(each, factor_unit, has_bridge=False)]
    if not fitting and entries.column("heat_content")[entry]:
        fitting = [
            each
            for each in logged
            if _meets(each, factor_unit, has_bridge=True) and unit_kinds.kind_of(each.unit) is not unit_kinds.Kind.TIME
        ]
    if len(fitting) != 1:
        return None
    entries.set(entry, "throughput", fitting[0].amount)
    entries.set(entry, "throughput_unit", fitting[0].unit)
    return fitting[0]


def _compare(logged: _Logged, throughputs: set[tuple[float, str]]) -> None:
    ratios = {(amount, unit): unit_kinds.ratio(unit, logged.unit) for amount, unit in throughputs}
    theirs = [amount * ratio for (amount, _), ratio in ratios.items() if ratio]
    if theirs and not any(
        math.isclose(amount, logged.amount, rel_tol=0.005) for amount in (*theirs, math.fsum(theirs))
    ):
        used = listed([significant(amount, 7) for amount in theirs])
        message = f"It gives {significant(logged.amount, 7)} {logged.unit}, and the source's emissions are worked out from {used}."
        logged.reader.report(logged.row, logged.key, warning("THROUGHPUT_DIFFERS", message, "Correct one of them."))


def apply(entries: Entries, reader: PlanReader) -> None:
    """Gives each factor that has no throughput its source's from the log, and compares the throughputs of the others."""
    by_source = defaultdict(list)
    for entry, source in enumerate(entries.columns["source"]):
        by_source[fold(source)].append(entry)
    throughputs, units, years = map(entries.column, ("throughput", "throughput_unit", "year"))
    unknown = []
    for source, logged in _read(reader).items():
        own = by_source.get(fold(source), [])
        given = {(throughputs[entry], units[entry] or "") for entry in own if throughputs[entry] is not None}
        for each in logged:
            _compare(each, given)
        for entry in own:
            if entries.has_factor(entry) and throughputs[entry] is None:
                _fill(entries, entry, [each for each in logged if not years[entry] or each.year in (0, years[entry])])
        if not own and any(each.amount for each in logged):
            unknown.append(quoted(source, 30))
    if unknown:
        message = f"It gives throughputs for sources that have no emissions in the file: {listed(unknown)}."
        reader.findings.append(
            warning("SOURCE_WITHOUT_EMISSIONS", message, "Check their ids.", location=reader.at(None, None))
        )
