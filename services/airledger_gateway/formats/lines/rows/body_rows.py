"""Sorts the rows under a heading into data, totals and notes, and fills in what people leave to be understood."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from airledger_gateway.formats.lines.plans import meanings, roles
from airledger_gateway.formats.lines.plans.survey import Plan
from airledger_gateway.formats.lines.plans.unit_kinds import Kind, kind_of
from airledger_gateway.tables import row_kinds, vocabulary
from airledger_gateway.tables.column_reader import first_text
from airledger_gateway.tables.layout import fold
from airledger_gateway.tables.row_kinds import Total

NOT_EMISSIONS = "limits and other figures that are no source's actual emissions"
NOTES = "titles and notes"
_DITTO = frozenset({'"', "''", "〃", "”", "“", "ditto"})
_OF_A_SOURCE = ("site", "year", "source_description", "point", "point_description")
_OF_A_PROCESS = ("scc", "process", "detail")
_SHARED_FIGURES = (*roles.ACTIVITY, "rate", "load_pct", "heat_content", "sulfur_pct", "ash_pct")
_A_PART = re.compile(r"\W*(?:of which|incl(?:uding|udes|\.)|thereof)(?!\w)", re.IGNORECASE)
_A_LIMIT = re.compile(r"\b(?:limits?|thresholds?|allowables?|PTE|potential to emit)\b", re.IGNORECASE)


@dataclass
class Body:
    """`rows` are the data rows and the totals. The sets and `totals` hold positions in it."""

    rows: list[list[str]] = field(default_factory=list)
    row_numbers: list[int] = field(default_factory=list)
    totals: dict[int, Total] = field(default_factory=dict)
    total_units: dict[int, str] = field(default_factory=dict)
    """The unit of a total whose label has its own, as `Total (tons)` has under columns of pounds."""
    filled: set[int] = field(default_factory=set)
    """The rows that were given the source of the row above."""
    skipped: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    """The numbers of the other rows, by what they are."""


def _cell(row: list[str], position: int | None) -> str:
    return row[position].strip() if position is not None and position < len(row) else ""


def _is_no_source(label: str) -> bool:
    """Spots a label such as `Permit limit`, `Prior year` or `Emission factor` in the column of sources."""
    if row_kinds.is_an_id(label) and "/" not in label:
        return False
    if _A_PART.match(label):
        return True
    has_a_word_for_it = vocabulary.found_in(label, "qualifiers") or "factor" in vocabulary.found_in(label, "figures")
    if not has_a_word_for_it:
        return False
    said = meanings.of_cell(label)
    if said.role == "factor" and kind_of(said.unit) is Kind.FACTOR:
        return True
    is_other = said.qualifiers & {"limit", "potential", "other", "mean", "most"} or said.role == "factor"
    return bool(_A_LIMIT.search(label) or (is_other and not said.other_words)) and not row_kinds.is_an_id(label)


def _unit_of_total(cells: list[str]) -> str:
    found = [unit for cell in cells if row_kinds.total_label(cell) for unit in meanings.units_in(cell)]
    return found[0] if len(found) == 1 and kind_of(found[0]) is Kind.MASS else ""


class _Sorter:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._sheet = plan, plan.table.sheet
        self._source = next(iter(self._positions("source")), None)
        self._pollutant = next(iter(self._positions("pollutant")), None)
        self._figures = self._positions(*roles.FIGURES)
        self._is_own_export = bool(plan.having("calculated_tons"))
        self._rows = {row: self._sheet.rows[row] for row in plan.table.body}
        self._headers: set[int] = set()
        """Rows with nothing but a name in the column of sources."""
        self._filled: set[int] = set()
        self._totals: dict[int, Total] = {}
        self.body = Body()

    def _positions(self, *wanted: str) -> list[int]:
        return [part.position for column in self._plan.columns.in_table(*wanted) for part in column.parts]

    def _skip(self, rows: Iterable[int], reason: str) -> None:
        for row in list(rows):
            self.body.skipped[reason].append(row + 1)
            del self._rows[row]

    def _labelled(self, position: int | None, labels: set[str]) -> list[int]:
        return [row for row, cells in self._rows.items() if _cell(cells, position) in labels] if labels else []

    def _distinct(self, position: int | None) -> set[str]:
        if position is None:
            return set()
        given = {cells[position] for cells in self._rows.values() if position < len(cells)}
        return set(map(str.strip, given)) - {""}

    def _named_by(self, names: list[object]) -> list[int]:
        """Returns the rows that a mapping names, by their numbers or by any of their cells."""
        labels = {fold(name) for name in names if isinstance(name, str)} - {""}
        rows = self._rows.items() if names else ()
        return [row for row, cells in rows if row + 1 in names or not labels.isdisjoint(map(fold, cells))]

    def skip_as_asked(self) -> None:
        settings = self._plan.settings
        self._skip(self._named_by(settings.skip_rows), "named in the mapping")
        if settings.skip_hidden_rows:
            self._skip(sorted(self._sheet.hidden_rows & self._rows.keys()), "hidden")
        if settings.skip_struck_rows:
            labels = {self._source, self._pollutant}
            struck = {row for row, position in self._sheet.struck_cells if position in labels}
            self._skip(sorted(struck & self._rows.keys()), "struck out")

    def _is_note(self, cells: list[str], follows_note: bool) -> bool:
        """`cells` are those of a row that has no figure where figures belong."""
        if meanings.is_pollutant(_cell(cells, self._pollutant)):
            return False
        first = first_text(cells)
        if len([cell for cell in cells if cell.strip()]) == 1:
            return not any(_cell(cells, position) for position in self._figures) or len(first.split()) > 2
        is_prose = len(first.split()) > 2 and not any(_cell(cells, position) for position in self._figures)
        return follows_note or is_prose or first.endswith(":") or row_kinds.starts_a_note(first)

    def _rows_without_figures(self) -> list[int]:
        rows = list(self._rows)
        for position in self._figures:
            unsure = [row for row in rows if not _cell(self._rows[row], position)[:1].isdigit()]
            rows = [row for row in unsure if not row_kinds.starts_as_figure(_cell(self._rows[row], position))]
        return rows

    def _rows_with_footnote_marks(self) -> list[int]:
        """A note in a CSV file is cut at its commas, and may leave a figure in any column."""
        least_words = 5 if self._pollutant is None else 3
        labels = [label for label in self._distinct(0) if not label[0].isalnum() and len(label.split()) >= least_words]
        return self._labelled(0, set(filter(row_kinds.starts_a_note, labels)))

    def skip_notes(self) -> None:
        notes: list[int] = []
        last_marked = -2
        for row in sorted({*self._rows_without_figures(), *self._rows_with_footnote_marks()}):
            cells = self._rows[row]
            is_marked = row_kinds.starts_a_note(first_text(cells))
            if not self._is_note(cells, follows_note=last_marked == row - 1):
                continue
            last_marked = row if is_marked or last_marked == row - 1 else last_marked
            if not is_marked and _cell(cells, self._source) == "".join(cells).strip():
                self._headers.add(row)
            else:
                notes.append(row)
        self._skip_other_sections({*notes, *self._headers})
        self._skip(notes, NOTES)

    def _skip_other_sections(self, text_rows: set[int]) -> None:
        """Leaves out the rows from a title such as `Potential emissions` to the next title."""
        others = []
        is_other = False
        for row, cells in self._rows.items() if text_rows else ():
            if row in text_rows and not row_kinds.starts_a_note(first_text(cells)):
                said = meanings.of_name(first_text(cells))
                is_other = bool(said.qualifiers & {"potential", "limit"}) and "actual" not in said.qualifiers
                is_other &= len(said.other_words) < 2
            elif is_other and row not in text_rows:
                others.append(row)
        self._skip(sorted(set(others).difference(self._named_by(self._plan.settings.keep_rows))), NOT_EMISSIONS)

    def copy_dittos(self) -> None:
        columns = [column for column in self._plan.columns if not _DITTO.isdisjoint(map(str.strip, column.samples))]
        for position in (column.position for column in columns if column.value is None):
            above = ""
            for row, cells in self._rows.items():
                if _cell(cells, position) in _DITTO:
                    self._rows[row] = [*cells[:position], above, *cells[position + 1 :]]
                elif position < len(cells):
                    above = cells[position]

    def _shared_positions(self) -> list[int]:
        """Returns where the figures that a source's pollutants share are, with their units."""
        shared = self._plan.columns.in_table(*_SHARED_FIGURES)
        parts = [part for column in shared for part in (*column.parts, column.total, column.unit_column) if part]
        return [part.position for part in parts if part.value is None]

    def _continued(self, cells: list[str], above: list[str]) -> list[str]:
        """Returns a row with what it leaves to be understood from the row above. A new process shares no figures."""
        filled = cells + [""] * (len(above) - len(cells))
        own = self._positions(*_OF_A_PROCESS, "source_description", "point")
        is_new_process = any(_cell(cells, position) not in ("", _cell(above, position)) for position in own)
        positions = self._positions("source", *_OF_A_SOURCE)
        if not is_new_process and self._pollutant is not None:
            positions += self._positions(*_OF_A_PROCESS)
            activity = self._positions(*roles.ACTIVITY)
            has_own_activity = any(_cell(cells, position) for position in activity)
            if _cell(cells, self._pollutant) != _cell(above, self._pollutant):
                positions += [at for at in self._shared_positions() if not (has_own_activity and at in activity)]
        for position in positions:
            if position < len(above) and not filled[position].strip():
                filled[position] = above[position]
        return filled

    def _label_of_blank(self, cells: list[str]) -> Total | None:
        """Returns how surely a row with no source is labelled as a total in another cell."""
        skipped = self._positions("comment", "factor_citation")
        found = {row_kinds.total_label(cell) for position, cell in enumerate(cells) if position not in skipped}
        return next((total for total in Total if total in found), None)

    def fill_down(self) -> None:
        """A blank source is the one above, unless the row may be a total with no label."""
        if self._source is None or self._is_own_export or not self._plan.settings.fill_down:
            return
        source = self._source
        if all(len(cells) > source and cells[source].strip() for cells in self._rows.values()):
            return
        labels = self._positions(*_OF_A_PROCESS, "source_description", "point")
        above: list[str] = []
        seen: set[str] = set()
        previous = -1
        for row, cells in self._rows.items():
            pollutant = _cell(cells, self._pollutant)
            if _cell(cells, self._source):
                seen = set()
                above = cells
            elif total := self._label_of_blank(cells):
                self._totals[row] = total
                if total is Total.MAYBE and above:
                    self._rows[row] = self._continued(cells, above)
            elif above:
                has_label = any(_cell(cells, position) for position in labels)
                may_be_total = pollutant in seen or row > previous + 1 or previous in self._totals
                if may_be_total and not has_label and previous not in self._headers:
                    self._totals[row] = Total.UNLABELLED
                seen = set() if has_label else seen
                above = self._rows[row] = self._continued(cells, above)
                self._filled.add(row)
            seen.add(pollutant)
            previous = row

    def mark_totals(self) -> None:
        self._skip(sorted(self._headers), NOTES)
        if self._is_own_export:
            return
        sources = self._distinct(self._source)
        for label in sources:
            if total := row_kinds.total_label(label):
                self._totals |= dict.fromkeys(self._labelled(self._source, {label}), total)
        for position in self._positions("pollutant", "source_description", "point", *_OF_A_PROCESS):
            labels = {label for label in self._distinct(position) if row_kinds.total_label(label) is Total.SURE}
            for row in self._labelled(position, labels):
                source = _cell(self._rows[row], self._source)
                if position == self._pollutant or not source or len(self._labelled(self._source, {source})) > 1:
                    self._totals[row] = Total.SURE
        kept = set(self._named_by(self._plan.settings.keep_rows))
        others = {*self._labelled(self._source, set(filter(_is_no_source, sources))), *self._rows_of_other_cases()}
        unnamed = self._filled & self._rows.keys()
        for position in self._positions("source_description", "detail"):
            others.update(row for row in unnamed if _is_no_source(_cell(self._rows[row], position)))
        self._skip(sorted(others - kept), NOT_EMISSIONS)
        self._totals = {row: total for row, total in self._totals.items() if row not in kept}

    def _rows_of_other_cases(self) -> Iterator[int]:
        """In a column that marks some rows as `Actual`, finds those that it marks as potential or as limits."""
        for column in self._plan.columns:
            if column.value is None and any(fold(cell).startswith("actual") for cell in column.samples):
                yield from self._labelled(column.position, set(filter(_is_no_source, self._distinct(column.position))))

    def finished(self) -> Body:
        self.body.rows = list(self._rows.values())
        self.body.row_numbers = [row + 1 for row in self._rows]
        for index, row in enumerate(self._rows) if self._totals or self._filled else ():
            if row in self._totals:
                self.body.totals[index] = self._totals[row]
                if self._totals[row] is Total.SURE and (unit := _unit_of_total(self._rows[row])):
                    self.body.total_units[index] = unit
            if row in self._filled:
                self.body.filled.add(index)
        return self.body


def sort(plan: Plan) -> Body:
    sorter = _Sorter(plan)
    sorter.skip_as_asked()
    sorter.skip_notes()
    sorter.copy_dittos()
    sorter.fill_down()
    sorter.mark_totals()
    return sorter.finished()
