"""Turns one table into entries. A table with a column for each pollutant, year or source is read once for each."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from airledger_core import pollutants
from airledger_core.findings import quoted, warning
from airledger_core.records.frames import mapped
from airledger_core.rounding import significant
from airledger_gateway.formats.lines.layout import CONTROLS, SEASONS
from airledger_gateway.formats.lines.plans import meanings, roles, unit_kinds
from airledger_gateway.formats.lines.plans.sheet_columns import SheetColumn
from airledger_gateway.formats.lines.plans.survey import Plan
from airledger_gateway.formats.lines.plans.unit_kinds import RATES, kind_of
from airledger_gateway.formats.lines.rows import estimate_terms, text_fields
from airledger_gateway.formats.lines.rows.entries import LABELS, Entries, View
from airledger_gateway.formats.lines.rows.figures import Figures, PlanReader
from airledger_gateway.tables import numbers
from airledger_gateway.tables.layout import fold

_SIMPLE = (*roles.EFFICIENCIES, *SEASONS, "sulfur_pct", "ash_pct", *roles.TONS, *roles.POUNDS)
"""The roles that go into an entry as they are."""
_CHANGE_THE_TONS = ("tons", "uncontrolled_tons", *roles.EFFICIENCIES, "sulfur_pct", "ash_pct", *estimate_terms.ROLES)
_IDS = ("site", "source", "point", "process")
_PER_UNIT = re.compile(r"(\w+) ?(?:/|per) ?unit", re.IGNORECASE)


class Subject(NamedTuple):
    """What a view is of. Blank is whatever each row says."""

    year: int = 0
    pollutant: str = ""
    source: str = ""
    process: str = ""


def _subjects_of_one_year(plan: Plan) -> list[Subject]:
    results = plan.having(*roles.RESULTS)
    is_wide = not plan.having("pollutant")
    spellings = [name for column in results for name in column.meaning.pollutants if is_wide]
    names = {meanings.id_of(name): name for name in reversed(spellings)}
    subjects = []
    for pollutant_id in dict.fromkeys(map(meanings.id_of, spellings)) or [""]:
        subject = Subject(pollutant=names.get(pollutant_id, ""))
        own = [column.meaning for column in results if column.role in roles.EMISSIONS and _is_for(column, subject)]
        places = dict.fromkeys((meaning.source, meaning.process) for meaning in own) or [("", "")]
        subjects += [subject._replace(source=source, process=process) for source, process in places]
    return subjects


def _subjects(plan: Plan) -> list[Subject]:
    years = sorted({column.meaning.year for column in plan.having(*roles.FIGURES)} - {0}) or [0]
    return [subject._replace(year=year) for year in years for subject in _subjects_of_one_year(plan)]


def _is_for(column: SheetColumn, subject: Subject) -> bool:
    """Says whether a column is for a subject's pollutant. One that names none is for any."""
    named = column.meaning.pollutants
    return not (subject.pollutant and named) or meanings.id_of(subject.pollutant) in map(meanings.id_of, named)


def _controls(column: SheetColumn, name: str, plan: Plan) -> bool:
    """Says whether an efficiency that is headed for a class, such as `PM control`, holds for a pollutant within it."""
    if column.role not in roles.EFFICIENCIES:
        return False
    headed = {meanings.id_of(own) for other in plan.having(column.role) for own in other.meaning.pollutants}
    nearest = next((each for each in (meanings.id_of(name), *meanings.classes_of(name)) if each in headed), "")
    return nearest in map(meanings.id_of, column.meaning.pollutants)


def _serves(column: SheetColumn, subject: Subject, plan: Plan) -> bool:
    """An input that names no source or process serves them all. Emissions are only ever one's."""
    meaning = column.meaning
    if meaning.year not in (0, subject.year):
        return False
    if not (_is_for(column, subject) or _controls(column, subject.pollutant, plan)):
        return False
    if column.role in roles.EMISSIONS:
        return (meaning.source, meaning.process) == (subject.source, subject.process)
    return meaning.source in ("", subject.source)


def _is_headed_for_one(column: SheetColumn) -> bool:
    """Says whether a figure in a column shows that its row has the subject's emission. A shared factor does not."""
    meaning = column.meaning
    is_named = meaning.pollutants or meaning.source or meaning.year
    return column.role in roles.RESULTS and bool(is_named or column.role in roles.EMISSIONS)


def _rank(found: Figures) -> tuple[bool, ...]:
    """A pollutant's own column comes before a shared one, the year's before the months, and tons before pounds."""
    column = found.column
    is_in_tons = unit_kinds.ratio(column.unit, "tons") == 1
    return not column.meaning.pollutants, column.value is not None, bool(column.periods), not is_in_tons


def _in_series(devices: tuple[float | None, ...]) -> tuple[float, ...] | None:
    """Returns a row's efficiencies up to its last device. A blank before that is a device that removes nothing."""
    last = max((position + 1 for position, device in enumerate(devices) if device is not None), default=0)
    return tuple(device or 0.0 for device in devices[:last]) or None


def _per_own_unit(units: tuple[str | None, str | None]) -> str | None:
    """A factor in `lb/unit` is per the unit of its row's throughput, as agencies' forms have it."""
    factor_unit, throughput_unit = units
    per_unit = _PER_UNIT.fullmatch(factor_unit or "")
    if not per_unit or kind_of(throughput_unit or "") in (None, *RATES):
        return factor_unit
    return f"{per_unit[1]}/{re.split('/| per ', throughput_unit or '')[0]}"


class _ViewReader:
    def __init__(self, reader: PlanReader, subject: Subject, texts: dict[str, list[Any]], keys: dict[str, str]) -> None:
        self._reader, self._subject = reader, subject
        self._view = View(reader, subject.year, dict(keys), given=set(keys))
        self._columns = {name: list(values) for name, values in texts.items()}
        plan = reader.plan
        self._serving = [column for column in plan.having(*roles.FIGURES) if _serves(column, subject, plan)]
        self._by_role: dict[str, list[Figures]] = {}
        for name, value in zip(Subject._fields, subject, strict=True):
            if value:
                self._columns[name] = [value] * len(reader)
        self._own = list(filter(_is_headed_for_one, self._serving))
        if subject.pollutant and self._own:
            self._view.keys["pollutant"] = reader.key(self._own[0])

    def _figures_of(self, role: str) -> list[Figures]:
        if role not in self._by_role:
            found = [self._reader.figures(column) for column in self._serving if column.role == role]
            self._by_role[role] = [self._for_own_rows(each) for each in found]
        return self._by_role[role]

    def _for_own_rows(self, found: Figures) -> Figures:
        """In a table with a row for each pollutant, `NOx control (%)` holds only for the rows of NOx."""
        named = set(map(meanings.id_of, found.column.meaning.pollutants))
        if not named or self._subject.pollutant:
            return found

        def holds_for(name: str) -> bool:
            return meanings.id_of(name) in named or _controls(found.column, name, self._reader.plan)

        is_own = mapped(holds_for, self._columns["pollutant"])
        values = [value if own else None for value, own in zip(found.values, is_own, strict=True)]
        return replace(found, values=values)

    def _report_failures(self, found: Figures) -> None:
        """A bad cell is refused, unless its column is one that was only guessed at and changes no tons."""
        reader = self._reader
        changes_tons = found.column.role in _CHANGE_THE_TONS
        for index, failure in found.failures.items():
            if changes_tons or (found.column.meaning.is_exact and reader.is_strict):
                reader.refuse(index, found.key, failure.code, str(failure), failure.fix)
            else:
                reader.report(index, found.key, warning(failure.code, f"{failure} It was left out.", failure.fix))
        if changes_tons:
            self._view.unknown_rows.update(index for index, key in reader.unknown_cells if key == found.key)

    def _refuse_difference(self, index: int, first: Figures, other: Figures) -> None:
        role = first.column.role
        headings = f"{quoted(first.column.label)} and {quoted(other.column.label)}"
        figures = " and ".join(significant(found.values[index]) for found in (first, other))
        fix = "Ignore one in a mapping."
        if role in CONTROLS:
            fix += " For two devices in series, map one to control2_pct."
        self._reader.refuse(index, other.key, "DUPLICATE_COLUMN", f"{headings} both give its {role}: {figures}.", fix)

    def _merge(self, first: Figures, other: Figures) -> None:
        """Fills in a role's blanks from a later column. Where both give a figure they must agree.

        A pollutant's own column overrides a shared one, and any column a value that stands outside the table.
        """
        is_shared = first.column.meaning.pollutants and not other.column.meaning.pollutants
        is_overridden = is_shared or other.column.value is not None
        for index, (own, value) in enumerate(zip(first.values, other.values, strict=True)):
            if value is None or (own is not None and is_overridden):
                continue
            rounding = ((first.places[index] or 0) + (other.places[index] or 0)) / 2
            if own is not None and abs(own - value) > max(0.01 * value, rounding) * (1 + 1e-9):
                self._refuse_difference(index, first, other)
            elif not own:  # pounds may show what tons have rounded to nothing
                first.values[index] = value
                first.places[index] = other.places[index]
                self._view.other_keys[index, first.column.role] = other.key

    def _read_simple(self, role: str) -> None:
        given = sorted(self._figures_of(role), key=_rank)
        if not given:
            return
        merged = replace(given[0], values=list(given[0].values), places=list(given[0].places))
        for found in given:
            self._report_failures(found)
            self._reader.used.add(found.column)
        for other in given[1:]:
            self._merge(merged, other)
        self._view.keys[role] = given[0].key
        self._view.given.add(role)
        if role == "tons":
            self._columns["reported_tons"] = merged.values
            self._columns["reported_precision_tons"] = merged.places
        else:
            self._columns[role] = merged.values

    def _take_as_they_are(self) -> None:
        """With one column each of factors and throughputs, there is nothing to choose."""
        for role in ("factor", "throughput", "heat_content"):
            for found in self._figures_of(role):
                self._report_failures(found)
                self._reader.used.add(found.column)
                self._columns[role] = list(found.values)
                self._columns[f"{role}_unit"] = [unit or None for unit in found.units]
                self._view.keys[role] = found.key
                self._view.keys[f"{role}_unit"] = self._reader.key(found.column.unit_column or found.column)
                if role == "factor" and "controlled" in found.column.meaning.qualifiers:
                    self._columns["factor_status"] = [None if value is None else "controlled" for value in found.values]

    def _read_terms(self) -> None:
        counts = [len(self._figures_of(role)) for role in ("factor", "throughput", "heat_content")]
        has_parts = any(column.role in estimate_terms.PARTS for column in self._serving)
        if any(column.role in ("factor", "weight_pct") for column in self._serving):
            self._view.given.add("factor")
        if not has_parts and max(counts) < 2:
            self._take_as_they_are()
            return
        reported = self._columns.get("reported_tons") or [None] * len(self._reader)
        for index in range(len(self._reader)):
            row = estimate_terms.Row(self._view, index, self._figures_of, reported[index] is not None)
            row.settle()
            for name, value in row.fields.items():
                self._columns.setdefault(name, [None] * len(self._reader))[index] = value
        if "factor" in self._columns:
            self._view.given.add("factor")

    def _rows_to_keep(self) -> list[int]:
        """A blank under a pollutant's own column is no emission. Nor is a dash or N/A in any table."""
        reader = self._reader
        is_wide = bool(self._subject.pollutant or self._subject.source or self._subject.process or self._subject.year)
        results = [column for column in self._serving if column.role in roles.RESULTS]
        deciding = self._own if is_wide and self._own else results
        empty: Iterable[int] = range(len(reader))
        for column in deciding:
            values = reader.figures(column).values
            empty = [index for index in empty if values[index] is None]
        left_out = set()
        for index in empty:
            cells = {reader.cell_of(part, index).strip().casefold() for column in deciding for part in column.parts}
            if cells <= numbers.BLANKS and (is_wide or any(cells)):
                left_out.add(index)
        return [index for index in range(len(reader)) if index not in left_out]

    def _in_stored_form(self) -> dict[str, list[Any]]:
        """Returns the columns with their devices in series, and their factors as numbers or as formulas."""
        columns = self._columns
        if any(name in columns for name in CONTROLS):
            devices = [columns.pop(name, []) or [None] * len(self._reader) for name in CONTROLS]
            columns["control_pcts"] = mapped(_in_series, zip(*devices, strict=True))
        if str in set(map(type, columns.get("factor", ()))):
            columns["factor_formula"] = [factor if type(factor) is str else None for factor in columns["factor"]]
            columns["factor"] = [None if type(factor) is str else factor for factor in columns["factor"]]
        if "factor_unit" in columns and "throughput_unit" in columns:
            units = zip(columns["factor_unit"], columns["throughput_unit"], strict=True)
            columns["factor_unit"] = mapped(_per_own_unit, units)
        return columns

    def entries(self) -> Entries:
        for role in _SIMPLE:
            self._read_simple(role)
        self._read_terms()
        size = len(self._reader)
        views = [self._view] * size
        whole = Entries(self._in_stored_form(), views, list(range(size)), self._reader.findings, self._view.given)
        kept = self._rows_to_keep()
        return whole if len(kept) == size else whole.only(kept)


def _read_labels(reader: PlanReader) -> tuple[dict[str, list[Any]], dict[str, str]]:
    """Returns the columns of text, and the reader's name for each."""
    plan = reader.plan
    texts: dict[str, list[Any]] = {name: [""] * len(reader) for name in LABELS}
    keys = {}
    for column in plan.having(*LABELS):
        texts[column.role] = reader.labels(column)
        keys[column.role] = reader.key(column)
    for name in keys.keys() & _IDS:  # a pasted no-break space must not make a second id
        texts[name] = mapped(lambda text: text.replace("\xa0", " ").replace("\n", " "), texts[name])
    if details := plan.having("detail", "source_description"):
        texts["details"] = list(zip(*map(reader.labels, details), strict=True))
    for column in plan.having("detail")[:1]:  # what kind of fuel or material it is, under what heading
        texts["kind"] = [(fold(column.label), fold(text)) if text else None for text in reader.labels(column)]
    for column in plan.having(*text_fields.ROLES):
        texts[column.role] = text_fields.read(reader, column)
        keys[column.role] = reader.key(column)
    return texts, keys


def _one_pollutant_each(entries: Entries) -> Entries:
    """A row for `PM/PM10/PM2.5` gives its figure for each of them."""

    texts = set(entries.columns["pollutant"])
    several = {text: names for text in texts if (names := pollutants.standard().nested_totals(text))}
    if not several:
        return entries
    each = [
        (entry, name) for entry, text in enumerate(entries.columns["pollutant"]) for name in several.get(text, [text])
    ]
    divided = entries.only([entry for entry, _ in each])
    divided.columns["pollutant"] = [name for _, name in each]
    return divided


def read(reader: PlanReader) -> Entries:
    """Returns a table's entries, in the order of its rows."""
    texts, keys = _read_labels(reader)
    parts = [_ViewReader(reader, subject, texts, keys).entries() for subject in _subjects(reader.plan)]
    entries = Entries.joined(parts, reader.findings)
    if len(parts) > 1:
        entries = entries.only(sorted(range(len(entries)), key=entries.indexes.__getitem__))
    return _one_pollutant_each(entries)
