"""The engine behind most reports: filter the lines, group them, and total them by category."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from airledger_reporting import options, sections
from airledger_reporting.document import Block, Cell, Column, Paragraph, Row, Table
from airledger_reporting.listings import filters, lines, measures
from airledger_reporting.listings.dimensions import CATEGORY, CATEGORY_ORDER, Dimension
from airledger_reporting.listings.lines import Line
from airledger_reporting.listings.measures import Lines, Measure
from airledger_reporting.report import Context, Report
from airledger_reporting.sections import category_label

UNIT_OPTION = {"unit": "tons or lb."}
_MEASURES = {
    "annual": measures.ANNUAL,
    "ozone": measures.OZONE,
    "events": measures.EVENTS,
    "smss": measures.SMSS,
    "total": measures.GROSS,
    "uncontrolled": measures.UNCONTROLLED,
}


@dataclass(frozen=True)
class Scope:
    """The emissions that a report is about."""

    pick: Callable[[list[Line]], list[Line]] = list
    if_empty: str = "The inventory has no emissions."
    remarks: Callable[[list[Line]], Iterable[Paragraph]] = lambda _: ()
    """Given the lines before they are picked, says what the reader should know of those left out."""

    @classmethod
    def of_category(cls, category: str) -> "Scope":
        return cls(
            lambda found: lines.within(found, [category]), f"The inventory has no {category_label(category)} emissions."
        )

    def why_empty(self, context: Context) -> str:
        return "No emissions pass the filters." if filters.in_force(context) else self.if_empty


EVERYTHING = Scope()


def split(some: Iterable[Line], by: Sequence[Dimension]) -> list[list[Line]]:
    """Returns the lines that share each key, in the order of the keys."""
    parts: dict[tuple[object, ...], list[Line]] = defaultdict(list)
    for line in some:
        parts[tuple((dimension.key(line), dimension.identity(line)) for dimension in by)].append(line)
    return sorted(parts.values(), key=lambda part: [dimension.order(part[0]) for dimension in by])


def names_of(line: Line, by: Sequence[Dimension]) -> list[str]:
    return [cell for dimension in by for cell in dimension.cells(line)]


def headings_of(by: Sequence[Dimension]) -> list[str]:
    return [heading for dimension in by for heading in dimension.headings]


def columns_of(by: Sequence[Dimension]) -> list[Column]:
    return [Column(heading, if_used=True) for heading in headings_of(by)]


def _group_row(line: Line, by: Sequence[Dimension]) -> Row:
    return Row(["  ·  ".join(filter(None, (dimension.title(line) for dimension in by))), *names_of(line, by)], "group")


def _closing_row(context: Context, by: Sequence[Dimension]) -> Row:
    title = "All that pass the filters" if filters.in_force(context) else "Whole site"
    return Row([title, title, *[""] * (len(headings_of(by)) - 1)], "group")


def _uncounted(context: Context, passed: Lines) -> Iterator[Paragraph]:
    """A report by category cannot show a pollutant that was asked for and adds to no category."""
    if options.text(context.options, "pollutant") and (
        hidden := sorted({line.result.pollutant_name for line in passed if not line.counted_in})
    ):
        text = f"Some or all {', '.join(hidden)} adds to no category here, and is not shown."
        yield Paragraph(text, warning="NOT_IN_A_CATEGORY", fix="Use a contaminant summary.")


def _closing_notes(found: Lines) -> Iterator[Paragraph]:
    if measures.tons(found) is None:
        yield sections.UNKNOWN_NOTE
    if any(line.amount("smss_tons") is not None or line.amount("event_tons") is not None for line in found):
        text = (
            "Annual is routine operation. Events are upsets, and SMSS is scheduled maintenance, startup and shutdown."
        )
        yield Paragraph(text, is_note=True)
    if found:
        yield sections.OVERLAP_NOTE


@dataclass(frozen=True)
class Listing:
    """A table with a row for each key of `rows`, under a heading for each key of `groups`."""

    groups: Sequence[Dimension]
    rows: Sequence[Dimension]
    shown: Sequence[Measure] = measures.RATES
    scope: Scope = EVERYTHING
    unit: str = "tons"
    has_totals: bool = True
    is_ranked: bool = False
    """Largest first, with each row's share. Only for a table, or groups, of one category."""
    alert: Callable[[Lines], bool] = lambda _: False
    note: str = ""
    appendix: Callable[[Context, Lines], Iterable[Block]] = lambda _context, _lines: ()

    def _cells(self, part: Lines, shown: Sequence[Measure], unit: str, whole: Lines, is_total: bool) -> list[Cell]:
        cells = [measure.cell(part, unit) if measure.in_totals or not is_total else "" for measure in shown]
        if self.is_ranked:
            amount, total = measures.tons(part), measures.tons(whole)
            cells.append(None if amount is None or total is None else 100 * amount / total if total else "")
        return cells

    def _totals(self, parts: Sequence[Lines], shown: Sequence[Measure], unit: str, least_rows: int) -> Iterator[Row]:
        """Yields the total of each category that at least `least_rows` of the rows belong to or count in."""
        rows = Counter(key for part in parts for key in {k for line in part for k in (line.category, *line.counted_in)})
        blanks = [""] * (len(headings_of(self.rows)) - 1)
        for total in split(lines.by_category(line for part in parts for line in part), [CATEGORY]):
            if self.has_totals and rows[total[0].category] >= least_rows:
                cells = self._cells(total, shown, unit, total, is_total=True)
                yield Row([f"{category_label(total[0].category)} total", *blanks, *cells], "total")

    def table(self, context: Context, found: Lines, name: str = "") -> Table:
        unit = options.choice(context.options, "unit", measures.UNITS, self.unit)
        if CATEGORY in (*self.groups, *self.rows):
            found = list(lines.by_category(found))
        shown = [measure for measure in self.shown if not measure.shown_if or any(map(measure.shown_if, found))]
        has_closing = self.has_totals and bool(self.groups) and CATEGORY not in self.groups
        rows: list[Row] = []
        for group in split(found, self.groups):
            rows += [_group_row(group[0], self.groups)] if self.groups else []
            parts = split(group, self.rows)
            if self.is_ranked:
                parts.sort(key=lambda part: (measures.tons(part) is not None, -(measures.tons(part) or 0)))
            counted = [line for line in group if line.counted_in]
            for part in parts:
                cells = [*names_of(part[0], self.rows), *self._cells(part, shown, unit, counted, is_total=False)]
                rows.append(Row(cells, "alert" if measures.tons(part) is None or self.alert(part) else ""))
            rows += self._totals(parts, shown, unit, least_rows=2 if has_closing else 1)
        if has_closing and (totals := list(self._totals([found], shown, unit, least_rows=1))):
            rows += [_closing_row(context, self.groups), *totals]
        columns = [*columns_of(self.rows), *(measure.column(unit) for measure in shown)]
        columns += [Column("Share (%)", 2)] * self.is_ranked
        return Table(columns, rows, name, self.scope.why_empty(context), headings_of(self.groups))

    def __call__(self, context: Context) -> Iterator[Block]:
        (passed,) = filters.select(context)
        found = self.scope.pick(passed)
        yield from filters.notes(context)
        yield from self.scope.remarks(passed)
        if CATEGORY in (*self.groups, *self.rows):
            yield from _uncounted(context, found)
        if found and self.note:
            yield Paragraph(self.note, is_note=True)
        yield self.table(context, found)
        yield from self.appendix(context, found)
        yield from _closing_notes(found)


@dataclass(frozen=True)
class Crosstab:
    """A table with a row for each key and a column for each category, so that only columns are ever added."""

    groups: Sequence[Dimension]
    rows: Sequence[Dimension]

    def __call__(self, context: Context) -> Iterator[Block]:
        measure = _MEASURES[options.choice(context.options, "measure", _MEASURES, "annual")]
        unit = options.choice(context.options, "unit", measures.UNITS, "tons")
        (passed,) = filters.select(context)
        found = list(lines.by_category(passed))
        categories = sorted({line.category for line in found}, key=CATEGORY_ORDER.__getitem__)
        headings, blanks = headings_of(self.rows), [""] * (len(headings_of(self.rows)) - 1)

        def across(part: Lines) -> list[Cell]:
            cells = {some[0].category: measure.cell(some, unit) for some in split(part, [CATEGORY])}
            return [cells.get(category, "") for category in categories]

        rows: list[Row] = []
        for group in split(found, self.groups):
            rows += [_group_row(group[0], self.groups)] if self.groups else []
            parts = split(group, self.rows)
            rows += [Row([*names_of(part[0], self.rows), *across(part)]) for part in parts]
            if self.groups and len(parts) > 1:
                rows.append(Row(["Subtotal", *blanks, *across(group)], "total"))
        if found:
            rows += [_closing_row(context, self.groups)] if self.groups else []
            rows.append(Row(["Total", *blanks, *across(found)], "total"))
        model, label = measure.column(unit), unit if measure.is_mass else "lb/day"
        columns = [
            *columns_of(self.rows),
            *(Column(f"{category_label(c)} ({label})", model.places) for c in categories),
        ]
        yield from filters.notes(context)
        yield from _uncounted(context, passed)
        if found:
            yield Paragraph(f"{model.heading}. A blank means that there is no such emission.")
        yield Table(columns, rows, "", EVERYTHING.why_empty(context), headings_of(self.groups), len(headings))
        yield from _closing_notes(found)


def declare(name: str, title: str, description: str, layout: Listing | Crosstab, landscape: bool = False) -> Report:
    """Returns a report that takes every filter."""
    if isinstance(layout, Listing):
        return Report(name, title, description, layout, filters.OPTIONS | UNIT_OPTION, landscape=landscape)
    measure = {"measure": f"What to total: {', '.join(_MEASURES)}. By default annual."}
    return Report(name, title, description, layout, filters.OPTIONS | UNIT_OPTION | measure, landscape=True)
