"""Reads a table's heading, which may be several rows: a group over its columns, and a row of units under them."""

from collections import Counter
from dataclasses import dataclass, replace

from airledger_gateway.formats.lines.plans import mapping, meanings, roles
from airledger_gateway.formats.lines.plans.mapping import SheetMap
from airledger_gateway.formats.lines.plans.meanings import CLASH, Meaning
from airledger_gateway.formats.lines.plans.unit_kinds import kind_of
from airledger_gateway.tables import numbers, row_kinds
from airledger_gateway.tables.cells import Merge, Sheet, column_letters
from airledger_gateway.tables.layout import fold

MOST_ROWS = 4
_ALWAYS_HOLD = frozenset({"limit", "potential", "other", "uncontrolled", "controlled"})
"""A group heading that says one of these says it of every column under it."""


@dataclass(frozen=True)
class Heading:
    position: int
    label: str
    """Its cells, joined. No two of a table are alike."""
    name: str
    """Its lowest cell that is more than a unit."""
    meaning: Meaning
    is_mapped: bool = False
    is_given: bool = True
    """Off for a column with nothing above it."""


def is_heading_cell(cell: str) -> bool:
    return not row_kinds.is_figure(cell) or bool(meanings.YEAR.fullmatch(cell.strip()) or meanings.of(cell).period)


def _says_enough(meaning: Meaning) -> bool:
    return bool(roles.settled(meaning, meaning.unit) or (meaning.period and meaning.is_understood))


def _under(upper: str, lower: str, lower_meaning: Meaning, *, is_directly_under: bool) -> Meaning:
    """Returns what a heading means under another. Words above it that cannot be its own are passed over."""
    above, joined = meanings.of(upper), meanings.of(f"{upper} {lower}")
    if not (above.names_a_figure or above.qualifiers or above.year or above.text_role) and lower_meaning.is_exact:
        return lower_meaning
    if lower_meaning.text_role and not lower_meaning.names_a_figure:
        is_one_label = joined.text_role and (is_directly_under or joined.text_role.endswith("unit"))
        return joined if is_one_label and joined.text_role != "id" else lower_meaning
    if _says_enough(joined) and not joined.other_words:
        return replace(joined, text_role=joined.text_role or lower_meaning.text_role)
    names_itself = lower_meaning.role or lower_meaning.pollutants or lower_meaning.period or lower_meaning.year
    if not names_itself or any(map(roles.changes_a_unit, above.other_words)):
        return joined
    known_only = replace(joined, other_words=lower_meaning.other_words, text_role=lower_meaning.text_role)
    if _says_enough(known_only):
        return known_only
    if joined.role == CLASH and above.unit and not lower_meaning.role and not lower_meaning.unit:
        return joined
    qualifiers = lower_meaning.qualifiers | (above.qualifiers & _ALWAYS_HOLD)
    return replace(lower_meaning, qualifiers=qualifiers, year=lower_meaning.year or above.year)


def _is_data_under(upper: str, text: str) -> bool:
    """Under a label such as `Source`, text that is no label itself is that column's data."""
    label = meanings.of(upper)
    is_only_a_label = label.text_role and not (label.names_a_figure or label.year)
    return bool(is_only_a_label) and not (meanings.of(text).text_role or meanings.of(f"{upper} {text}").text_role)


class HeadingReader:
    """Reads runs of a sheet's rows as headings."""

    def __init__(self, sheet: Sheet, settings: SheetMap) -> None:
        self._sheet, self._settings = sheet, settings
        self._merges: dict[int, list[Merge]] = {}
        for merge in sheet.merges:
            self._merges.setdefault(merge.top, []).append(merge)

    def texts(self, row: int) -> dict[int, str]:
        """Returns the cells of a row that say anything, by position."""
        cells = enumerate(self._sheet.rows[row])
        return {at: meanings.text_of(cell) for at, cell in cells if cell.strip().casefold() not in numbers.BLANKS}

    def _spread(self, rows: list[int], level: int, width: int) -> dict[int, str]:
        """Returns a row's cells with each group heading over all its columns.

        A merged cell says how far it reaches. Any other reaches to the next cell in its row or in a row above it.
        """
        row = rows[level]
        own = self.texts(row)
        spread = dict(own)
        reaches = {
            merge.left: merge.right
            for top in rows[: level + 1]
            for merge in self._merges.get(top, ())
            if merge.bottom >= row
        }
        stops = {position for above in rows[: level + 1] for position in self.texts(above)}
        below = [self.texts(lower) for lower in rows[level + 1 :]]
        for start, text in own.items():
            has_columns = any(start in texts and texts[start] != text for texts in below)
            for position in range(start + 1, min(reaches.get(start, width) + 1, width)):
                is_group = has_columns and position not in stops and any(position in texts for texts in below)
                if start not in reaches and not is_group:
                    break
                spread[position] = text
        return spread

    def _meaning(self, stack: list[tuple[str, bool]]) -> Meaning:
        """`stack` has a column's cells from the top, each with whether it stands in that very column."""
        lower = stack[-1][0]
        meaning = meanings.of(lower)
        for upper, is_own in reversed(stack[:-1]):
            meaning = _under(upper, lower, meaning, is_directly_under=is_own)
            if meaning.role == meanings.of(f"{upper} {lower}").role:
                lower = f"{upper} {lower}"
        return meaning

    def _heading(self, position: int, stack: list[tuple[str, bool]], seen: Counter[str]) -> Heading:
        by_letter = f"column {column_letters(position)}"
        label = " / ".join(text for text, _ in stack) or by_letter
        seen[fold(label)] += 1
        if seen[fold(label)] > 1:
            label += f" #{seen[fold(label)]}"
        name = next((text for text, _ in reversed(stack) if not kind_of(text)), label)
        meaning = self._meaning(stack) if stack else Meaning()
        entry = self._settings.entry_for(label, by_letter, *([name] if len(stack) > 1 else []))
        if entry:
            meaning = mapping.mapped(entry, meaning)
        return Heading(position, label, name, meaning, is_mapped=bool(entry), is_given=bool(stack))

    def read(self, rows: list[int], width: int = 0) -> list[Heading]:
        """Returns a heading for each column, blank ones too, up to `width` at the least."""
        width = max(width, *(len(self._sheet.rows[row]) for row in rows))
        levels = [(self._spread(rows, level, width), self.texts(row)) for level, row in enumerate(rows)]
        seen = Counter[str]()
        headings = []
        for position in range(width):
            stack = {spread[position]: position in own for spread, own in levels if position in spread}
            headings.append(self._heading(position, list(stack.items()), seen))
        return headings

    def supplied(self, texts: dict[int, str], width: int) -> list[Heading]:
        """Returns headings for a table that has none, from the text that some of its columns would have."""
        seen = Counter[str]()
        return [self._heading(at, [(texts[at], True)] if at in texts else [], seen) for at in range(width)]

    def _is_known(self, text: str) -> bool:
        meaning = meanings.of(text)
        return bool(meaning.is_understood or meaning.unit or self._settings.entry_for(text))

    def _is_mostly_known(self, texts: list[str]) -> bool:
        return bool(texts) and 2 * sum(map(self._is_known, texts)) >= len(texts)

    def _is_a_title(self, row: int, below: dict[int, str]) -> bool:
        """Tells a title, or a label with its value, from group headings."""
        texts = self.texts(row)
        first = min(texts)
        names_a_value = len(texts) == 2 and meanings.of(texts[first]).text_role in ("site", "year")
        stands_alone = len(texts) == 1 and first <= min(below)
        if texts[first].endswith(":") or names_a_value or stands_alone:
            return True
        is_over_repeats = len(set(below.values())) < len(below)
        is_merged_down = any(merge.bottom > row for merge in self._merges.get(row, ()))
        return not (is_merged_down or is_over_repeats or any(map(self._is_known, texts.values())))

    def goes_on(self, rows: list[int]) -> bool:
        """Says whether the row under some heading rows is part of the heading too."""
        row = rows[-1] + 1
        if len(rows) == MOST_ROWS or row == len(self._sheet.rows):
            return False
        if not all(map(is_heading_cell, self._sheet.rows[row])):
            return False
        upper = self.texts(rows[-1])
        lower = self.texts(row)
        new = {position: text for position, text in lower.items() if text != upper.get(position)}
        if not new or (len(rows) == 1 and self._is_a_title(rows[0], lower)):
            return False
        above = {position: text for earlier in rows for position, text in self.texts(earlier).items()}
        if any(_is_data_under(above.get(position, ""), text) for position, text in new.items()):
            return False
        is_merged_into = any(merge.bottom >= row for earlier in rows for merge in self._merges.get(earlier, ()))
        heads_pollutants = any(meanings.of(text).text_role == "pollutant" for text in new.values())
        if is_merged_into or heads_pollutants:
            return True
        joined = [f"{above.get(position, '')} {text}".strip() for position, text in new.items()]
        return self._is_mostly_known(list(new.values())) or self._is_mostly_known(joined)


def name_a_table(headings: list[Heading]) -> bool:
    """Says whether headings are a table's. A row of data can hold units and pollutants too, but no labels."""
    found = [heading.meaning for heading in headings if not heading.label.endswith(":")]
    labels = [meaning for meaning in found if meaning.text_role]
    named = [meaning for meaning in found if meaning.role and meaning.role != CLASH]
    figures = [meaning for meaning in found if meaning.names_a_figure or meaning.year]
    with_units = [meaning for meaning in figures if meaning.pollutants and meaning.unit]
    listed = [meaning for meaning in figures if meaning.pollutants or meaning.period]
    is_by_pollutant = any(meaning.text_role == "pollutant" for meaning in labels)
    if sum(meaning.is_exact for meaning in found) > 1 or len(named) > 1 or with_units or len(listed) > 2:
        return True
    return bool(labels) and (any(meaning not in labels for meaning in figures) or (is_by_pollutant and len(found) > 2))
