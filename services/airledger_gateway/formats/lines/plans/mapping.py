"""A user's mapping: TOML that says how to read the sheets and columns whose headings leave it open."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

from airledger_api.type.v1.finding_pb2 import Finding, Location
from airledger_core.errors import InvalidInputError
from airledger_core.findings import error, quoted, suggest, warning
from airledger_gateway.formats.lines.layout import LAYOUT, UNIT_OF
from airledger_gateway.formats.lines.plans import roles
from airledger_gateway.formats.lines.plans.meanings import MONTHS, QUARTERS, YEAR, Meaning
from airledger_gateway.formats.lines.plans.unit_kinds import RATES, kind_of
from airledger_gateway.tables import toml
from airledger_gateway.tables.layout import fold

T = TypeVar("T")
IGNORE = "ignore"
IN_OWN_UNIT = "in_own_unit"
"""The qualifier of a column that is mapped to a name such as `tons`, which gives it a unit if nothing else does."""
FIX = "`airledger inspect FILE -o map.toml` writes a mapping to correct, and to pass with --map."

_PLACE = Location(file="the mapping")
_ANY_UNIT = "emissions"
_TEXT_ROLES = ("unit", "detail", *(column.name for column in LAYOUT.columns if not column.numeric))
_ROLES = (IGNORE, _ANY_UNIT, *roles.FIGURES, *_TEXT_ROLES)
_ENTRY_TYPES = {
    **dict.fromkeys(("as", "unit", "period", "source", "process"), str),
    "pollutant": str | list,
    "year": int,
}
_SHEET_TYPES = {
    **dict.fromkeys(("read", "summary", "fill_down", "skip_hidden_rows", "skip_struck_rows"), bool),
    **dict.fromkeys(("skip_rows", "keep_rows"), list),
    **dict.fromkeys(("columns", "values"), dict),
    "heading_row": int,
}
_OF_THE_HEADING = frozenset({"controlled", "uncontrolled", "total", "overall", "each", "actual"})
"""The qualifiers that still hold once a mapping has said what a column is."""


@dataclass(frozen=True)
class Entry:
    """What a mapping says of one column. What it leaves out comes from the heading."""

    role: str
    unit: str = ""
    pollutants: tuple[str, ...] = ()
    period: str = ""
    year: int = 0
    source: str = ""
    process: str = ""


def _refusal(message: str, fix: str) -> InvalidInputError:
    finding = error("BAD_MAPPING", message, fix, location=_PLACE)
    return InvalidInputError("BAD_MAPPING", "The mapping cannot be used.", [finding])


def _check(given: Mapping[str, Any], types: Mapping[str, Any], where: str) -> None:
    for key, value in given.items():
        if key not in types:
            raise _refusal(f"{where} has no setting {quoted(key)}.", f"{suggest(key, types)}Use: {', '.join(types)}.")
        if not isinstance(value, types[key]):
            raise _refusal(f"{where} cannot have {quoted(str(value))} for {key}.", "See what `inspect` writes.")


def _role(name: str, where: str) -> str:
    if name.lower() not in _ROLES:
        raise _refusal(f"{where} cannot be read as {quoted(name)}.", f"Use one of: {', '.join(_ROLES)}.")
    return name.lower()


def _entry(heading: str, given: Any) -> Entry:
    where = f"The column {quoted(heading)}"
    fields = dict(given) if isinstance(given, dict) else {"as": given}
    _check(fields, _ENTRY_TYPES, where)
    role = _role(fields.pop("as", ""), where)
    named = fields.pop("pollutant", [])
    entry = Entry(role, pollutants=(named,) if isinstance(named, str) else tuple(map(str, named)), **fields)
    if entry.unit and not roles.fits("tons" if role == _ANY_UNIT else role, entry.unit):
        problem = f"is not a unit of {role}" if kind_of(entry.unit) else "is not a known unit"
        raise _refusal(f"{where} has the unit {quoted(entry.unit)}, which {problem}.", "Correct one of them.")
    if entry.period not in ("", *MONTHS, *QUARTERS):
        raise _refusal(f"{where} has the period {quoted(entry.period)}.", "Use Jan to Dec, or Q1 to Q4.")
    return entry


def mapped(entry: Entry, own: Meaning) -> Meaning:
    """Returns a heading's meaning as an entry corrects it."""
    role = "tons" if entry.role == _ANY_UNIT else entry.role
    if role not in roles.FIGURES:
        of_units = own if role == "unit" and not own.other_words else Meaning()
        return replace(of_units, text_role=role, is_id=True, is_exact=True)
    is_for_less = "periodic" in own.qualifiers and not own.period and kind_of(own.unit) not in RATES
    has_unclear_unit = (is_for_less or any(map(roles.changes_a_unit, own.other_words))) and role in roles.WITH_UNITS
    is_in_own_unit = entry.role in UNIT_OF and not has_unclear_unit
    return Meaning(
        role=role,
        unit=entry.unit or ("" if has_unclear_unit else own.unit),
        pollutants=entry.pollutants or own.pollutants,
        period=entry.period or own.period,
        year=entry.year or own.year,
        source=entry.source,
        process=entry.process or own.process,
        qualifiers=(own.qualifiers & _OF_THE_HEADING) | ({IN_OWN_UNIT} if is_in_own_unit else set()),
        is_exact=True,
    )


def _in_any_year(text: str) -> str:
    return fold(YEAR.sub("year", text))


class _ByName(Generic[T]):
    """Entries by heading or by sheet. A `lasting` one that names a year holds for the same name in other years."""

    def __init__(self, entries: Mapping[str, T], lasting: Iterable[str]) -> None:
        self._entries = entries
        self._names = {fold(name) or name: name for name in entries}
        self._lasting = {_in_any_year(name): name for name in lasting}
        self.unused = dict.fromkeys(entries)

    def find(self, *spellings: str) -> T | None:
        names = [self._names.get(fold(text) or text) for text in spellings]
        names.append(self._lasting.get(_in_any_year(spellings[0])))
        name = next((name for name in names if name is not None), None)
        if name is None:
            return None
        self.unused.pop(name, None)
        return self._entries[name]


@dataclass(frozen=True)
class SheetMap:
    """What a mapping says of one sheet. None leaves a choice to the reader."""

    read: bool | None = None
    summary: bool | None = None
    heading_row: int | None = None
    fill_down: bool = True
    skip_hidden_rows: bool = False
    skip_struck_rows: bool = False
    skip_rows: list[Any] = field(default_factory=list)
    keep_rows: list[Any] = field(default_factory=list)
    values: Mapping[str, str] = field(default_factory=dict)
    columns: tuple[_ByName[Entry], ...] = ()
    """The sheet's own, and then those for every sheet."""

    def entry_for(self, *spellings: str) -> Entry | None:
        """Returns what the mapping says of a column, given its heading and its other names."""
        return next(filter(None, (entries.find(*spellings) for entries in self.columns)), None)


def _sheet_map(given: Mapping[str, Any], outer: SheetMap, where: str) -> SheetMap:
    _check(given, _SHEET_TYPES, where)
    values = {_role(name, "A value"): str(value) for name, value in given.get("values", {}).items()}
    entries = {heading: _entry(heading, entry) for heading, entry in given.get("columns", {}).items()}
    # Last year's column is ignored by its own name, or next year the same entry would take this year's.
    lasting = [heading for heading, entry in entries.items() if entry.role != IGNORE and not entry.year]
    inherited = {"columns": (_ByName(entries, lasting), *outer.columns), "values": {**outer.values, **values}}
    return replace(outer, **{**given, **inherited})


class FileMap:
    """Settings at the top hold for every sheet, and those under `[sheets.NAME]` for one."""

    def __init__(self, text: str) -> None:
        try:
            content = toml.loads(text.lstrip("\ufeff"))
        except ValueError as failure:
            raise _refusal(f"It is not TOML: {failure}.", "Put each heading and each text in double quotes.") from None
        _check(content, _SHEET_TYPES | {"sheets": dict}, "The mapping")
        sheets = content.pop("sheets", {})
        _check(sheets, dict.fromkeys(sheets, dict), "[sheets]")
        self._for_all = _sheet_map(content, SheetMap(), "The mapping")
        own = {name: _sheet_map(given, self._for_all, f"The sheet {quoted(name)}") for name, given in sheets.items()}
        self._sheets = _ByName(own, [name for name, settings in own.items() if settings.read is not False])

    def of_sheet(self, name: str) -> SheetMap:
        return self._sheets.find(name) or self._for_all

    def unused(self, sheet_names: Iterable[str]) -> Iterator[Finding]:
        """Names the entries that match nothing, once the sheets of these names have been looked at."""
        looked_at = [self._for_all, *map(self.of_sheet, sheet_names)]
        headings = dict.fromkeys(heading for settings in looked_at for heading in settings.columns[0].unused)
        for what, names in (("sheet", self._sheets.unused), ("column", headings)):
            for name in names:
                message = f"The file has no {what} {quoted(name)}, so that entry did nothing."
                yield warning("MAPPING_NOT_USED", message, "`airledger inspect` shows the names.", location=_PLACE)
