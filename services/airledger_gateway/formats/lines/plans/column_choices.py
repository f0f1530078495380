"""Chooses among the columns that have one role: the year, the months or their total, the id or the name."""

from collections import defaultdict
from dataclasses import replace

from airledger_gateway.formats.lines.plans import meanings, roles, unit_kinds
from airledger_gateway.formats.lines.plans.sheet_columns import Columns, SheetColumn

OTHER_YEAR = "it is for"
_ADD_UP = ("throughput", "hours", "days", *roles.TONS)
_STAND_IN_FOR_SOURCE = ("id", "source_description", "point", "detail", "process")
_ONE_OF_EACH = (
    *("source", "point", "source_description", "site", "year", "scc", "process", "pollutant"),
    *("method", "factor_citation", "permit_number", "comment"),
)
_WHEN_SECOND = {"source": "source_description", "point": "point_description", "source_description": "detail"}


def _choose_year(columns: Columns, year: int) -> None:
    """Leaves the columns of other years. Beside a column that has a year, a like one with none is this year's."""
    figures = columns.having(*roles.FIGURES)
    undated = [column for column in figures if not (column.meaning.year or column.says("total"))]
    kinds = {(column.role, column.meaning.pollutants) for column in undated}
    for column in figures:
        is_beside_undated = (column.role, column.meaning.pollutants) in kinds
        if column.meaning.year not in (0, year) and (year or is_beside_undated):
            column.leave(f"{OTHER_YEAR} {column.meaning.year}", is_minor=bool(year))


def _is_total_of(column: SheetColumn, first: SheetColumn) -> bool:
    """Says whether the column after some months says nothing more than that it is their total."""
    meaning = column.meaning
    return (
        meaning.is_understood
        and not meaning.period
        and meaning.role in ("", first.meaning.role)
        and meaning.qualifiers <= {"total", "actual"} | first.meaning.qualifiers
        and meaning.year in (0, first.meaning.year)
        and meaning.pollutants in ((), first.meaning.pollutants)
        and (not column.unit or unit_kinds.is_same(column.unit, first.usual_unit))
    )


def _sum_of(members: list[SheetColumn], columns: Columns) -> SheetColumn:
    periods = [column for column in members if column.meaning.period in meanings.MONTHS] or members
    first, last = periods[0], periods[-1]
    whole = replace(first, label=f"{first.label} to {last.name}", periods=periods)
    whole.amend(period="")
    for column in members:
        column.leave("the months are read instead", is_minor=True)
    after = [column for column in columns if column.position > last.position and column not in members]
    if after and not after[0].meaning.text_role and _is_total_of(after[0], first):
        whole.total = after[0]
        whole.total.leave("it only checks the sum", is_minor=True)
    return whole


def _add_up_periods(columns: Columns) -> None:
    groups = defaultdict(list)
    are_throughputs = bool(columns.having("factor")) or not columns.having("pollutant")
    for column in columns:
        meaning = column.meaning
        if not meaning.period or column.reason:
            continue
        if are_throughputs and not (column.role or meaning.other_words or meaning.pollutants):
            column.role = "throughput"
        if column.role in _ADD_UP:
            groups[column.role, meaning.pollutants, meaning.year, column.unit].append(column)
        elif column.role in roles.FIGURES:
            column.role = ""
    columns += [_sum_of(members, columns) for members in groups.values()]


def _stand_in_for_source(columns: Columns) -> None:
    known = [column for role in _STAND_IN_FOR_SOURCE for column in columns.having(role)]
    unknown = [column for column in columns[:2] if column.is_undecided and not column.meaning.names_a_figure]
    candidates = [*known, *(column for column in unknown if not column.has_figures)]
    column = next((column for column in candidates if column.samples), None)
    if column is None or any(other.meaning.source for other in columns):
        return
    if column.role in ("point", "process"):
        columns.append(replace(column, role="source"))
        return
    if column.role != "id":
        column.assumption = "It was taken for the source, as no column is headed so."
    column.role = "source"


def _choose_labels(columns: Columns) -> None:
    """Keeps one column for each label. An id comes before a name, and a column before a value."""

    def rank(column: SheetColumn) -> tuple[bool, ...]:
        return not column.is_mapped, column.value is not None, not column.meaning.is_id, not column.meaning.is_exact

    if not columns.having("source"):
        _stand_in_for_source(columns)
    first_figure = min((column.position for column in columns.in_table(*roles.FIGURES)), default=len(columns))
    for role in _ONE_OF_EACH:
        for column in sorted(columns.having(role), key=rank)[1:]:
            is_among_labels = column.value is None and column.position < first_figure
            column.role = _WHEN_SECOND.get(role, "remark") if is_among_labels else "remark"
    for column in columns.having("id"):
        column.role = "remark"


def _leave_values(columns: Columns) -> None:
    """Above a table of several sources, a figure of fuel or of tons is more likely their sum than each one's."""
    has_sources = bool(columns.in_table("source"))
    for column in columns.having(*roles.FIGURES):
        is_a_sum = column.role in roles.EMISSIONS or (column.role == "throughput" and has_sources)
        is_named = column.meaning.role or column.meaning.pollutants
        if column.value and not column.is_mapped and (is_a_sum or not is_named):
            column.leave("it stands outside the table, and is not said to be each row's")


def _leave_row_totals(columns: Columns) -> None:
    """Beside a column for each pollutant or source, emissions that name none are their sum."""
    results = columns.having(*roles.RESULTS)
    sources = {column.meaning.source for column in results} - {""}
    pollutants = {column.meaning.pollutants for column in results} - {()}
    is_wide = len(sources) > 1 or (len(pollutants) > 1 and not columns.having("pollutant"))
    for column in columns.having(*roles.EMISSIONS) if is_wide else ():
        if not (column.meaning.pollutants or column.meaning.source):
            column.leave("it is not for any one pollutant or source", is_minor=column.says("total"))
    for column in columns.in_table("site") if len(sources) > 1 else ():
        if column.has_figures and column.position > results[0].position:
            column.leave("it is not for any one source", is_minor=True)


def _leave_parts(columns: Columns) -> None:
    """Working and standing losses are each a process, unless their total stands beside them."""
    parts = [column for column in columns.having("tons") if column.meaning.process and not column.is_mapped]
    wholes = [column for column in columns.having("tons") if not column.meaning.process]
    for column in parts:
        named = column.meaning.pollutants
        own = [whole for whole in wholes if not named or whole.meaning.pollutants in ((), named)]
        if own and (len(parts) > 1 or any(whole.says("total") for whole in own)):
            column.leave("it is a part of the total beside it", is_minor=True)
        elif own:
            column.role = ""
    for column in columns:
        if column.role not in ("", "tons"):
            column.amend(process="")


def _is_plainer(other: SheetColumn, column: SheetColumn) -> bool:
    if other.meaning.other_words or not other.samples or other.meaning.pollutants != column.meaning.pollutants:
        return False
    return other.meaning.is_exact or unit_kinds.is_alike(other.usual_unit, column.usual_unit)


def _leave_second_choices(columns: Columns) -> None:
    """Of `Usage (gal)` and `Purchased (gal)`, the one whose words are all known is read."""
    for column in columns.having("throughput", "rate", "factor", "count", *roles.TIMES):
        has_plainer = any(_is_plainer(other, column) for other in columns.in_table(column.role))
        if column.meaning.other_words and (has_plainer or column.is_suspect):
            column.role = ""


def _leave_overall_or_parts(columns: Columns) -> None:
    efficiencies = columns.having(*roles.EFFICIENCIES)
    for overall in [column for column in efficiencies if column.says("overall")]:
        parts = [c for c in efficiencies if c is not overall and c.meaning.pollutants == overall.meaning.pollutants]
        has_devices = any(column.role != "capture_pct" for column in parts)
        for column in [overall] if has_devices else parts:
            column.leave("the overall efficiency and its parts say the same", is_minor=True)


def choose(columns: Columns, year: int) -> None:
    """With a `year`, the columns that are headed with another are left."""
    _choose_year(columns, year)
    _add_up_periods(columns)
    _choose_labels(columns)
    _leave_values(columns)
    _leave_row_totals(columns)
    _leave_parts(columns)
    _leave_second_choices(columns)
    _leave_overall_or_parts(columns)
