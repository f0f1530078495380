"""Spots a table that lies on its side, with a column for each source and a row for each input, and stands it up.

|                     | B-1   | B-2   |
| Fuel use (MMscf)    | 420   | 310   |
| Factors (lb/MMscf)  |       |       |
| NOx                 | 100   | 50    |
"""

from typing import NamedTuple

from airledger_gateway.formats.lines.plans import labelled_values, meanings, roles
from airledger_gateway.formats.lines.plans.meanings import Meaning
from airledger_gateway.tables import row_kinds
from airledger_gateway.tables.cells import Merge, Sheet

_MOST_ROWS = 500
_SOURCE = "Source"


class Turned(NamedTuple):
    sheet: Sheet
    titles: list[str]


def _filled(cells: list[str]) -> list[int]:
    return [position for position, _ in labelled_values.filled(cells)]


def _names_sources(cells: list[str], positions: set[int]) -> bool:
    """Says whether a row has names, rather than headings or figures, over the columns of figures."""
    names = [cells[position] for position in _filled(cells) if position in positions]
    unknown = [name for name in names if meanings.of_cell(name).other_words and not meanings.of_cell(name).unit]
    is_a_heading = any(meanings.of_cell(name).role or meanings.of_cell(name).pollutants for name in unknown)
    return 2 * len(unknown) > len(positions) and not is_a_heading and not any(map(row_kinds.is_figure, names))


def _figure_rows(sheet: Sheet, label_column: int) -> dict[int, Meaning]:
    """Returns the rows that have a heading for a label, and figures in several columns. A month needs only one."""
    found = {}
    for row, cells in enumerate(sheet.rows):
        label = sheet.cell(row, label_column)
        figure_count = sum(map(row_kinds.is_figure, cells[label_column + 1 :]))
        is_lone_month = figure_count == 1 and len(_filled(cells)) == 2 and meanings.of_cell(label).period
        if label.strip() and (figure_count > 1 or is_lone_month):
            found[row] = meanings.of_cell(label)
    return found


def _has_inputs(labels: list[Meaning]) -> bool:
    """A table with nothing but a row for each pollutant can be read as it lies."""
    by_pollutant = [meaning for meaning in labels if meaning.pollutants and not meaning.other_words]
    inputs = [meaning for meaning in labels if roles.settled(meaning, meaning.unit) in ("throughput", "hours")]
    return bool(by_pollutant and inputs) or any(meaning.unit for meaning in by_pollutant)


def _are_months(labels: list[Meaning]) -> bool:
    return len({meaning.period for meaning in labels if not meaning.other_words} - {""}) > 1


def _names_sources_of_a_log(cells: list[str], positions: set[int]) -> bool:
    """Over a column of months' figures, a source's name may come with their unit: `B-1 (MMscf)`."""
    headings = [meanings.of_cell(cells[position]) for position in _filled(cells) if position in positions]
    names = [heading for heading in headings if heading.other_words and heading.role in ("", "throughput", "hours")]
    return 2 * len(names) > len(positions) and not any(heading.pollutants for heading in headings)


def _stood_up(sheet: Sheet, top: int, label_column: int) -> Sheet:
    """Column n of the result is row n of the sheet. Its first row holds the titles that group the labels."""
    width = max(map(len, sheet.rows))
    rows = [[""] * len(sheet.rows) for _ in range(width + 1)]
    group = ""
    for row in range(top, len(sheet.rows)):
        filled = _filled(sheet.rows[row])
        if filled in ([], [label_column]):
            group = sheet.cell(row, label_column)
            continue
        rows[label_column][row] = group
        for position in range(label_column, width):
            rows[position + 1][row] = sheet.cell(row, position)
    if meanings.of_cell(rows[label_column + 1][top]).text_role != "source":
        rows[label_column + 1][top] = _SOURCE
    merges = [Merge(m.left + 1, m.top, m.right + 1, m.bottom) for m in sheet.merges if m.left > label_column]
    for merge in (merge for merge in merges if merge.left >= top and merge.bottom <= width):
        for position in range(merge.top + 1, merge.bottom + 1):
            rows[position][merge.left] = rows[merge.top][merge.left]
    return Sheet(
        sheet.name,
        rows,
        sheet.delimiter,
        sheet.is_hidden,
        merges,
        hidden_rows={column + 1 for column in sheet.hidden_columns},
        hidden_columns=sheet.hidden_rows,
        struck_cells={(column + 1, row) for row, column in sheet.struck_cells},
        is_turned=True,
    )


def turned(sheet: Sheet) -> Turned | None:
    """Returns the sheet stood up, if its table lies on its side."""
    if len(sheet.rows) > _MOST_ROWS or not any(map(_filled, sheet.rows)):
        return None
    label_column = min(filled[0] for filled in map(_filled, sheet.rows) if filled)
    labels = _figure_rows(sheet, label_column)
    is_a_log = _are_months(list(labels.values()))
    if not (is_a_log or _has_inputs(list(labels.values()))):
        return None
    first = min(labels)
    positions = {position for position, cell in enumerate(sheet.rows[first]) if row_kinds.is_figure(cell)}
    names_sources = _names_sources_of_a_log if is_a_log else _names_sources
    top = next((row for row in range(first) if names_sources(sheet.rows[row], positions)), None)
    if top is None:
        return None
    titles = [" ".join(cells).strip() for cells in sheet.rows[:top] if _filled(cells)]
    return Turned(_stood_up(sheet, top, label_column), titles)
