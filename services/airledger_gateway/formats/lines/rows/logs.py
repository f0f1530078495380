"""Sets a sheet of throughputs or hours, such as a fuel log, beside the emissions that the other sheets give."""

import math
from collections import defaultdict
from typing import NamedTuple

from airledger_core.findings import listed, quoted, warning
from airledger_core.rounding import significant
from airledger_gateway.formats.lines.plans import unit_kinds
from airledger_gateway.formats.lines.plans.unit_kinds import Kind, kind_of
from airledger_gateway.formats.lines.rows.entries import Entries
from airledger_gateway.formats.lines.rows.figures import PlanReader
from airledger_gateway.tables.layout import fold

_SAME_SHARE = 0.005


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


def _fitting(logged: list[_Logged], factor_unit: str, has_heat_content: bool) -> list[_Logged]:
    """Returns the logged figures that a factor can multiply: as they are, or else through a heat content."""
    factor_parts = unit_kinds.parts_of(factor_unit)
    if len(factor_parts) < 2:
        return []
    wanted = factor_parts[1].dimension
    with_units = [each for each in logged if unit_kinds.parts_of(each.unit)]
    direct = [each for each in with_units if unit_kinds.parts_of(each.unit)[0].dimension == wanted]
    if direct or not has_heat_content:
        return direct
    return [each for each in with_units if kind_of(each.unit) is not Kind.TIME]


def _fill(entries: Entries, entry: int, logged: list[_Logged]) -> None:
    """Where several figures fit, none is taken, and the calculation says that the throughput is missing."""
    year = entries.column("year")[entry]
    of_the_year = [each for each in logged if not year or each.year in (0, year)]
    factor_unit = entries.column("factor_unit")[entry] or ""
    fitting = _fitting(of_the_year, factor_unit, bool(entries.column("heat_content")[entry]))
    if len(fitting) == 1:
        entries.set(entry, "throughput", fitting[0].amount)
        entries.set(entry, "throughput_unit", fitting[0].unit)


def _compare(logged: _Logged, throughputs: set[tuple[float, str]]) -> None:
    """A logged figure should be one of the source's throughputs, or their sum."""
    used = []
    for amount, unit in throughputs:
        if ratio := unit_kinds.ratio(unit, logged.unit):
            used.append(amount * ratio)
    candidates = (*used, math.fsum(used))
    if not used or any(math.isclose(amount, logged.amount, rel_tol=_SAME_SHARE) for amount in candidates):
        return
    own = f"{significant(logged.amount, 7)} {logged.unit}"
    theirs = listed([significant(amount, 7) for amount in sorted(used)])
    message = f"It gives {own}, and the source's emissions are worked out from {theirs}."
    logged.reader.report(logged.row, logged.key, warning("THROUGHPUT_DIFFERS", message, "Correct one of them."))


def apply(entries: Entries, reader: PlanReader) -> None:
    """Gives each factor that has no throughput its source's from the log, and compares the other throughputs."""
    by_source = defaultdict(list)
    for entry, source in enumerate(entries.columns["source"]):
        by_source[fold(source)].append(entry)
    throughputs = entries.column("throughput")
    units = entries.column("throughput_unit")
    unknown = []
    for source, logged in _read(reader).items():
        own = by_source.get(fold(source), [])
        given = {(throughputs[entry], units[entry] or "") for entry in own if throughputs[entry] is not None}
        for each in logged:
            _compare(each, given)
        for entry in own:
            if entries.has_factor(entry) and throughputs[entry] is None:
                _fill(entries, entry, logged)
        if not own and any(each.amount for each in logged):
            unknown.append(quoted(source, 30))
    if unknown:
        message = f"It gives throughputs for sources that have no emissions in the file: {listed(unknown)}."
        reader.findings.append(
            warning("SOURCE_WITHOUT_EMISSIONS", message, "Check their ids.", location=reader.at(None, None))
        )
