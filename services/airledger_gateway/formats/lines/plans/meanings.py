"""What one heading says: `NOx EF (lb/MMBtu)` is a factor, for NOx, in lb/MMBtu.

A heading is taken apart into the vocabulary's phrases, units, pollutants, months and years. Words that are none of
those are kept, so that a heading is never taken for less than it says.
"""

import calendar
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from airledger_core import pollutants, printed_numbers
from airledger_gateway.formats.lines.layout import LAYOUT, UNIT_OF
from airledger_gateway.formats.lines.plans import pollutant_headings, unit_kinds
from airledger_gateway.formats.lines.plans.unit_kinds import Kind, kind_of
from airledger_gateway.tables import dates, numbers, vocabulary
from airledger_gateway.tables.cells import StoredDate, Superscripted
from airledger_gateway.tables.layout import fold
from airledger_gateway.tables.vocabulary import key_of

YEAR = re.compile(r"(?:[CRF]Y ?)?((?:19[89]|20[0-5])\d)(?:\.0+)?", re.IGNORECASE)
MONTHS = tuple(calendar.month_abbr[1:])
QUARTERS = ("Q1", "Q2", "Q3", "Q4")
CLASH = "clash"
"""The role of a heading that says two things at once."""
_GIVE_WAY = ("quantity", "throughput", "tons", "content", "weight_pct", "count")
"""Of several roles in one heading, the later in this list holds, and any other role overrides them all."""
_QUARTER = re.compile(r"q(?:tr|uarter)?([1-4])|([1-4])(?:st|nd|rd|th)?q(?:tr|uarter)?")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_ALSO_A_MATERIAL = ("grain", "grains")
_CONTROLLED_AS = {"PM25": ["PM25", "PM10", "PM"], "PM10": ["PM10", "PM"], "PB": ["PM"], "PM": ["PM"], "VOC": ["VOC"]}
_LONGEST_PHRASE = 6
_LONGEST_HEADING = 200


@dataclass(frozen=True)
class Meaning:
    role: str = ""
    """What its figures are, as far as its words say. `roles.settled` takes its unit into account."""
    text_role: str = ""
    """What it is if it holds text."""
    is_id: bool = False
    """Its text is said to be an id, rather than a name."""
    unit: str = ""
    pollutants: tuple[str, ...] = ()
    period: str = ""
    year: int = 0
    source: str = ""
    process: str = ""
    qualifiers: frozenset[str] = frozenset()
    other_words: tuple[str, ...] = ()
    is_exact: bool = False
    """It is one of the `lines` table's own headings, or a mapping gave it."""

    @property
    def names_a_figure(self) -> bool:
        return bool(self.role or self.pollutants or self.period or self.unit)

    @property
    def is_understood(self) -> bool:
        return bool(self.text_role) or not (self.other_words or self.role == CLASH)


class _Term(NamedTuple):
    kind: str
    """figures, qualifiers, filler, unit, pollutant, period, year or other."""
    value: str
    text: str = ""


def id_of(pollutant: str) -> str:
    return pollutants.standard().find(pollutant).pollutant.pollutant_id


def is_pollutant(text: str) -> bool:
    """Says whether text names a pollutant of the catalog. A bare code could be any number, and `Diesel` a fuel."""
    if not text or text.isdigit():
        return False
    match = pollutants.standard().find(text)
    is_a_fuel = match.pollutant.pollutant_id.endswith("-VAPOR") and "vapo" not in text.lower()
    return match.known and not is_a_fuel


def _is_one_pollutant(text: str) -> bool:
    """In a heading, the words around a pollutant's name are read one by one, and not as remarks on it."""
    match = pollutants.standard().as_listed(text)
    return match.known and is_pollutant(text) and match.pollutant.pollutant_id not in pollutants.JOINT_SIZES


def classes_of(pollutant: str) -> list[str]:
    """Returns the classes whose control efficiency holds for a pollutant that has none of its own, nearest first."""
    return _CONTROLLED_AS.get(pollutants.standard().find(pollutant).pollutant.category, [])


def family_of(pollutant: str) -> str:
    """Returns the kind of pollutant that one device removes alike."""
    classes = classes_of(pollutant)
    return classes[-1] if classes else pollutants.standard().find(pollutant).pollutant.category


def _when(text: str) -> list[_Term]:
    if year := YEAR.fullmatch(text):
        return [_Term("year", year[1])]
    if quarter := _QUARTER.fullmatch(fold(text)):
        return [_Term("period", f"Q{quarter[1] or quarter[2]}")]
    with suppress(dates.DateError):
        if not numbers.looks_numeric(text) and (found := dates.parse_month(text.removesuffix("."))):
            own_year, month = found
            return [_Term("period", MONTHS[month - 1]), *([_Term("year", str(own_year))] if own_year else [])]
    return []


def _unit_terms(text: str, *, in_brackets: bool) -> list[_Term]:
    """Words after a unit are its own only inside brackets, and only if they say nothing else of the column."""
    if kind_of(text) is None or (not in_brackets and key_of(text) in _ALSO_A_MATERIAL):
        return []
    if text.lower().endswith((" each", " ea")) and "/" in text:
        return []
    parts = unit_kinds.parts_of(text)
    last_words = " ".join(parts[-1].words) if parts else ""
    if last_words and (not in_brackets or is_pollutant(last_words) or vocabulary.found_in(last_words, "qualifiers")):
        return []
    named = " ".join(parts[0].words) if len(parts) > 1 else ""
    if is_pollutant(named):
        return [_Term("unit", text), _Term("pollutant", id_of(named))]
    return [] if named and not in_brackets else [_Term("unit", text)]


def _phrase_terms(words: list[str]) -> list[_Term]:
    """Reads some words as one phrase, or returns nothing."""
    text = " ".join(words)
    key = key_of(text)
    for section in ("figures", "qualifiers"):
        if key in vocabulary.section(section):
            return [_Term(section, vocabulary.section(section)[key], text)]
    if not key or vocabulary.section("words").get(key) == "filler":
        return [_Term("filler", text)]
    if found := _when(text) or _unit_terms(text, in_brackets=False):
        return found
    return [_Term("pollutant", text)] if key != "no" and _is_one_pollutant(text) else []


def _word_terms(word: str) -> list[_Term]:
    """Reads a word that is no phrase. `PM/PM10` is two pollutants, and `B-1` stays whole."""
    for sign in "/-":
        pieces = word.split(sign)
        found = [_phrase_terms([piece]) for piece in pieces] if len(pieces) > 1 else [[]]
        if all(found) and not any(term.kind == "unit" for terms in found for term in terms):
            return [term for terms in found for term in terms]
    return [_Term("other", word)]


def _terms_of_words(text: str) -> Iterator[_Term]:
    words = vocabulary.words_of(text)
    start = 0
    while start < len(words):
        for end in range(min(start + _LONGEST_PHRASE, len(words)), start, -1):
            if found := _phrase_terms(words[start:end]):
                break
        yield from found or _word_terms(words[start])
        start = end


def _terms(heading: str) -> Iterator[_Term]:
    if _is_one_pollutant(heading) and key_of(heading) != "no":
        yield _Term("pollutant", heading)
        return
    if parts := pollutant_headings.divided(heading):
        before, name, after = parts
        yield from (*_terms(before), _Term("pollutant", name), *_terms(after))
        return
    for position, piece in enumerate(_BRACKETS.split(heading)):
        is_bracketed = position % 2
        if is_bracketed and len(piece) == 1 and piece.islower() and not kind_of(piece):
            continue  # a footnote
        if is_bracketed and piece.casefold().startswith("as ") and id_of(piece[3:]) != pollutants.CO2E:
            continue  # as in NOx (as NO2)
        as_unit = _unit_terms(piece.strip(), in_brackets=True) if is_bracketed else []
        is_unit = as_unit and key_of(piece) not in vocabulary.section("qualifiers")
        yield from as_unit if is_unit else _terms_of_words(piece)


def _one_role(roles: list[str]) -> str:
    """`Control capture efficiency` is a capture, and `Capture and control efficiency` is two things."""
    given = set(roles)
    for overriding in ("unrelated", "model"):
        if overriding in given:
            return overriding
    if "control2_pct" in given or roles[-2:] == ["control_pct", "capture_pct"]:
        given.discard("control_pct")
    if "load_pct" in given:
        given.discard("rate")
    firm = given.difference(_GIVE_WAY)
    if firm:
        return firm.pop() if len(firm) == 1 else CLASH
    return max(given, key=_GIVE_WAY.index, default="")


def _text_role(heading: str) -> tuple[str, bool]:
    """Returns what a column of text holds, and whether the heading calls it an id."""
    texts, endings = vocabulary.section("texts"), vocabulary.section("endings")
    for spelling in (heading, _BRACKETS.sub("", heading), heading.partition("/")[0]):
        key = key_of(spelling)
        if key in texts:
            return texts[key], texts[key] in ("source", "point") and spelling.isupper() and len(key) <= 3
        for ending, kind in endings.items():
            role = texts.get(key.removesuffix(ending)) if key.endswith(ending) else None
            if role and kind == "name" and role in ("source", "point", "site", "process"):
                return {"site": "site_name", "process": "detail"}.get(role, f"{role}_description"), False
            if role:
                return role, kind == "id"
    last_word = key_of("".join(vocabulary.words_of(heading)[-1:]))
    is_some_id = last_word == "id" or key_of(heading) in ("idno", "idnumber", "tag", "tagno")
    return ("id", True) if is_some_id else ("", False)


def _of_terms(terms: list[_Term]) -> Meaning:
    def values(kind: str) -> list[str]:
        return list(dict.fromkeys(term.value for term in terms if term.kind == kind))

    found_units, periods, years = values("unit"), values("period"), values("year")
    has_one_unit = all(unit_kinds.is_same(found_units[0], unit) for unit in found_units[1:])
    role = _one_role(values("figures")) if has_one_unit and len(periods) < 2 and len(years) < 2 else CLASH
    by_id = {id_of(name): name for name in values("pollutant")}
    if pollutants.CO2E in by_id and len(by_id) > 1:  # a gas as CO2e is not its mass
        role = CLASH
    parts = [term.text.lower() for term in terms if (term.kind, term.value) == ("qualifiers", "part")]
    return Meaning(
        role=role,
        unit=found_units[-1] if found_units else "",
        pollutants=tuple(by_id.values()),
        period=periods[0] if periods else "",
        year=int(years[0]) if years else 0,
        process=" ".join(parts),
        qualifiers=frozenset(values("qualifiers")),
        other_words=tuple(term.value for term in terms if term.kind == "other"),
    )


def _as_own_heading(heading: str, meaning: Meaning) -> Meaning:
    """The `lines` table's own headings always mean what they meant."""
    column = LAYOUT.column_for(heading)
    if column is None:
        return meaning
    if column.numeric:
        unit = UNIT_OF.get(column.name, "%" if "pct" in fold(heading) else "")
        return Meaning(role=column.name, text_role=meaning.text_role, unit=unit, is_exact=True)
    figures = meaning.role if not meaning.other_words and column.name == "size" else ""
    return Meaning(role=figures, text_role=column.name, is_id=meaning.is_id, is_exact=True)


@lru_cache(maxsize=16_384)
def of(heading: str) -> Meaning:
    """Returns what a heading says. `heading` is as `text_of` gives it."""
    meaning = _of_terms(list(_terms(heading)))
    text_role, is_id = _text_role(heading)
    is_unit_column = "units" in meaning.qualifiers and not (meaning.other_words or meaning.unit)
    if is_unit_column and text_role in ("", "unit"):
        text_role = "unit"
    return _as_own_heading(heading, replace(meaning, text_role=text_role, is_id=is_id))


def text_of(cell: str) -> str:
    """Returns a heading's cell on one line, without its footnotes. A date in a heading stands for its month."""
    if isinstance(cell, StoredDate):
        return cell[:7]
    text = " ".join(cell[:_LONGEST_HEADING].split())
    if kind_of(text) or (text.endswith(")") and pollutant_headings.divided(text) == ("", text, "")):
        return text
    if isinstance(cell, Superscripted) and not re.search(r"(?:10|ft|m|yd)[²³⁴-⁹]", text):
        text = " ".join(cell.level[:_LONGEST_HEADING].split())
    return text if re.search(r"(?:ft|m|yd)[²³]$", text) else printed_numbers.without_footnote(text)


def of_cell(cell: str) -> Meaning:
    return of(text_of(cell))


def of_name(name: str) -> Meaning:
    """Returns what a sheet's name or a title says. Its words may be joined, as in `PTE-2025`."""
    return of_cell(name.replace("-", " "))


def units_in(text: str) -> list[str]:
    """Returns the units that a title or a note names. Words such as `year` and `sources` are not taken for units."""
    found = (term.value for term in _terms(text_of(text).removesuffix(".")) if term.kind == "unit")
    wanted = (Kind.MASS, Kind.AMOUNT, Kind.FACTOR, Kind.MASS_RATE)
    return [unit for unit in found if kind_of(unit) in wanted and len(unit) > 1 and not unit_kinds.is_a_number_of(unit)]


def masses_in(text: str) -> list[str]:
    return [unit for unit in units_in(text) if kind_of(unit) is Kind.MASS]


def without_brackets(heading: str) -> str:
    return _BRACKETS.sub("", heading).strip() or heading
