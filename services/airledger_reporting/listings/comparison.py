"""Sets one inventory beside another."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from airledger_core.records import counterparts
from airledger_core.rounding import significant, to_decimal
from airledger_reporting import options, sections
from airledger_reporting.document import Block, Cell, Column, Heading, Paragraph, Row, Table
from airledger_reporting.listings import filters, lines, measures, tabulation
from airledger_reporting.listings.dimensions import CATEGORY, Dimension
from airledger_reporting.listings.measures import Lines, Measure
from airledger_reporting.listings.tabulation import EVERYTHING, Scope
from airledger_reporting.report import Context, Report

OTHER_OPTIONS = {
    "compare_year": "The other year. By default the year before, or the same year for another site or kind.",
    "compare_site": "The other site. By default this one.",
    "compare_kind": "The other inventory's kind: active, download or submittal.",
}
CHANGE_OPTION = {
    "min_change": "Only changes of at least this percentage, up or down. New, vanished and unknown rows stay."
}


def _renames(other: Context, this: Context) -> dict[str, dict[str, str]]:
    """Returns this inventory's ids for the other's equipment, unless two of those would become one."""
    theirs, ours = other.snapshot.records, this.snapshot.records
    found = {}
    for field, new_ids in counterparts.renames(partial(getattr, theirs), partial(getattr, ours)).items():
        ids = {getattr(record, field) for record in getattr(theirs, counterparts.EQUIPMENT[field])}
        if ids & new_ids.keys() and len({new_ids.get(key, key) for key in ids}) == len(ids):
            found[field] = {key: new_ids[key] for key in ids & new_ids.keys()}
    return found


@dataclass(frozen=True)
class Pair:
    """The report's inventory, and the one that changes are measured from."""

    this: Context
    other: Context | None
    this_label: str
    other_label: str
    other_name: str
    renamed: Sequence[str] = ()

    @classmethod
    def of(cls, context: Context, default_kind: str = "") -> "Pair":
        given, snapshot = context.options, context.snapshot
        here = (snapshot.site.site_id, snapshot.inventory.year, context.kind)
        site = options.text(given, "compare_site") or here[0]
        kind = options.choice(given, "compare_kind", ("active", "download", "submittal"), default_kind or here[2])
        year = options.year(given, "compare_year", here[1] - ((site, kind) == (here[0], here[2])))
        there = (site, year, kind)
        differing = [position for position in range(3) if here[position] != there[position]]
        this_label, other_label = (" ".join(str(side[n]) for n in differing) for side in (here, there))
        name = f"{year} {kind} inventory of {site or 'this site'}"
        other, renamed = context.other(*there), []
        if other is not None and site == here[0] and (new_ids := _renames(other, context)):
            other = other.with_ids(new_ids)
            renamed = [f"{old} is now {new}" for pairs in new_ids.values() for old, new in sorted(pairs.items())]
        return cls(context, other, this_label or "This", other_label or "Other", name, renamed)

    def introduction(self) -> Block:
        if self.other is None:
            return Paragraph(
                f"There is nothing to compare with: the ledger has no {self.other_name}.",
                warning="NOTHING_TO_COMPARE",
                fix="Import it, or choose another with the options compare_year, compare_site and compare_kind.",
            )
        renamed = f" Renamed equipment is matched by its agency id: {'; '.join(self.renamed)}." * bool(self.renamed)
        return Paragraph(f"Changes are measured from: {self.other.page_header}.{renamed}")

    def columns(self, unit: str) -> list[Column]:
        places = measures.UNITS[unit][1]
        amounts = [Column(f"{label} ({unit})", places) for label in (self.other_label, self.this_label, "Change")]
        return [*amounts, Column("Change (%)", 1), Column("Status")]

    def table(
        self, sides: Sequence[Lines], by: Sequence[Dimension], unit: str = "tons", measure: Measure = measures.ANNUAL
    ) -> Table:
        """Compares this inventory's lines, then the other's, key by key."""
        least, rows = options.percent(self.this.options, "min_change"), []
        mine = self.this.snapshot
        both = [line for side in sides for line in side]
        for part in tabulation.split(lines.by_category(both) if CATEGORY in by else both, by):
            now, before = ([line for line in part if (line.snapshot is mine) == wanted] for wanted in (True, False))
            cells = change(*(measure.cell(side, unit) if side else "" for side in (before, now)))
            if cells[:2] != ["", ""] and passes(cells, least):
                rows.append(Row([*tabulation.names_of(part[0], by), *cells], "alert" if None in cells[:2] else ""))
        columns = [*tabulation.columns_of(by), *self.columns(unit)]
        nothing = f"Nothing changed by {significant(least)}% or more." if least and both else "Neither has any."
        return Table(columns, rows, if_empty=nothing)


def change(before: Cell, now: Cell) -> list[Cell]:
    """Returns the two amounts, the change, the percent change and a status. Blank is absent, and None is unknown."""
    old, new = (None if amount is None else float(amount or 0) for amount in (before, now))
    step = measures.difference(new, old)
    if "" in (before, now):
        return [before, now, step, "", "New" if before == "" else "Vanished"]
    if step is None:
        return [before, now, None, None, "Unknown"]
    if not old:
        return [before, now, step, "" if step else 0.0, "Up from zero" if step else "Same"]
    return [before, now, step, 100 * step / old, "Up" if step > 0 else "Down" if step else "Same"]


def passes(cells: Sequence[Cell], least: float | None) -> bool:
    percent = cells[3]
    return not least or not isinstance(percent, float) or abs(to_decimal(percent)) >= to_decimal(least)


def change_notes(context: Context) -> Iterator[Paragraph]:
    if least := options.percent(context.options, "min_change"):
        yield Paragraph(
            f"Only changes of {significant(least)}% or more, and new, vanished and unknown rows, are shown."
        )


@dataclass(frozen=True)
class Comparison:
    """A table of changes under each heading."""

    tables: dict[str, Sequence[Dimension]]
    scope: Scope = EVERYTHING
    unit: str = "tons"
    measure: Measure = measures.ANNUAL
    note: str = "Routine annual emissions."

    def __call__(self, context: Context) -> Iterator[Block]:
        pair = Pair.of(context)
        unit = options.choice(context.options, "unit", measures.UNITS, self.unit)
        notes = [*filters.notes(context), *change_notes(context)]
        yield pair.introduction()
        if pair.other is None:
            return
        passed = filters.select(context, pair.other)
        sides = [self.scope.pick(side) for side in passed]
        yield from notes
        yield from self.scope.remarks([line for side in passed for line in side])
        if not any(sides):
            yield Paragraph(self.scope.why_empty(context))
            return
        yield Paragraph(f"{self.note} New and vanished rows are in only one of the two inventories.", is_note=True)
        if any(measures.tons(side) is None for side in sides):
            yield sections.UNKNOWN_NOTE
        for heading, by in self.tables.items():
            yield Heading(heading)
            yield pair.table(sides, by, unit, self.measure)
        yield sections.OVERLAP_NOTE


def declare(name: str, title: str, description: str, layout: Comparison, needs: tuple[str, ...] = ()) -> Report:
    offered = OTHER_OPTIONS | CHANGE_OPTION | filters.OPTIONS | tabulation.UNIT_OPTION
    return Report(name, title, description, layout, offered, needs)
