"""Tells the rows that are not data: totals, and notes."""

import re
from enum import Enum

from airledger_core import printed_numbers
from airledger_gateway.tables.cells import Broken, StoredDate, StoredNumber

_SUM_WORDS = frozenset({"total", "totals", "subtotal", "subtotals", "sum"})
_SCOPE_WORDS = frozenset(
    {"grand", "facility", "site", "plant", "station", "wide", "sitewide", "plantwide", "overall", "all", "of", "for"}
    | {"sources", "units", "emissions", "emission", "actual", "annual", "year", "ytd", "tpy", "tons", "ton", "per"}
    | {"yr", "lb", "lbs", "pounds", "reported", "point", "fugitive", "page", "the", "above", "cy"}
)
_THE_WHOLE = re.compile(
    r"(?:all(?: \w+){0,2}|(?:(?:entire|whole) )?(?:facility|site|plant|station)(?:[- ]?wide)?|overall|combined)"
    r"(?: emissions)?:?"
)
_AN_ID = re.compile(r"[A-Za-z][-_ #]?\d{1,3}\b|^[A-Za-z]?[-_ #]?\d+$")
_YEAR = re.compile(r"(?:cy)?(?:19|20)\d\d")
_NOTE = re.compile(
    r"(?i:(?:foot)?notes?|references?|assumptions?|legend|key|comments?)(?: ?\w{1,2})? ?(?::|$)"
    r"|(?:[(\[]\w{1,2}[)\]]|[*†‡]+|[⁰¹²³⁴-⁹]+|\w{1,2}[.)] )(?:$| ?\S+ \S)"
)
_FIGURE = re.compile(r"[<>≤≥~]?=? ?[+\-−]?[.,]?\d")
_WORD = re.compile(r"[^\W\d_⁰¹²³⁴-⁹]{2}|/\d+/")


class Total(Enum):
    """How surely a row holds totals."""

    SURE = "its label says no more than that"
    MAYBE = "its label may be a source's name"
    UNLABELLED = "it has no label"


def total_label(label: str) -> Total | None:
    """Says whether a label such as `Facility Total` marks totals. `Boilers Total` and `All sources` only may."""
    folded = label.casefold()
    if "total" not in folded and "sum" not in folded:
        return Total.MAYBE if _THE_WHOLE.fullmatch(folded.strip()) else None
    plain = re.sub(r"sub[- ]total", "subtotal", printed_numbers.without_footnote(folded.strip()))
    words = [word for word in re.findall(r"[^\W_]+", plain) if not _YEAR.fullmatch(word)]
    if _SUM_WORDS.isdisjoint(words):
        return None
    is_subtotal = any(word.startswith("subtotal") for word in words)
    return Total.SURE if is_subtotal or set(words) <= _SUM_WORDS | _SCOPE_WORDS else Total.MAYBE


def is_an_id(label: str) -> bool:
    """Says whether a label has a number in it as `B-1` and `Boiler 2` have."""
    return bool(_AN_ID.search(label))


def starts_a_note(cell: str) -> bool:
    """Says whether a row's first cell begins as a note does: `Notes:`, `(a) AP-42 Table 1.4-1`, `* Estimated by`."""
    return bool(_NOTE.match(cell.strip()))


def starts_as_figure(cell: str) -> bool:
    """Says whether a cell holds a number, perhaps with a unit or other text after it."""
    return isinstance(cell, Broken) or (bool(_FIGURE.match(cell.strip())) and not isinstance(cell, StoredDate))


def is_figure(cell: str) -> bool:
    """Says whether a cell holds a number or a formula and no words, so that it cannot be a heading or a name."""
    return isinstance(cell, StoredNumber | Broken) or (starts_as_figure(cell) and not _WORD.search(cell))


def holds_figures(rows: list[list[str]]) -> bool:
    return any(is_figure(cell) for row in rows for cell in row if cell)
