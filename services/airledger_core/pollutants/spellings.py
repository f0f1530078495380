"""The index of a catalog's names, CAS numbers and agency codes. It finds only what is spelled as listed."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from airledger_api.inventory.v1 import pollutant_pb2 as pb
from airledger_core import tceq_codes
from airledger_core.pollutants.classes import Size, is_particulate_species

_ISSUED = re.compile(r"(tceq|epa|cas)\s*[:\-# ]\s*(.+)", re.IGNORECASE)
CAS_PATTERN = re.compile(r"0*(\d{2,7}-\d\d-\d)")
_NOT_COMPARED = re.compile(r"[\s\-_.,'()\[\]\u2010-\u2015]")

Key = tuple[str, str]
"""The kind of a spelling (name, tceq, epa or cas), and the spelling as it is compared."""


@dataclass(frozen=True)
class Match:
    """What a spelling stands for."""

    pollutant: pb.Pollutant
    size: Size = pb.SIZE_FRACTION_UNSPECIFIED
    by_tceq_code: bool = False
    """It was given as a Texas code, so it follows the itemised convention."""
    known: bool = True
    rivals: tuple[str, ...] = ()
    """The pollutants that an ambiguous spelling could mean."""
    is_rest: bool = False
    """It was called unspeciated or unclassified, so it is itemised too."""

    def selects(self, pollutant_id: str, size: Size) -> bool:
        """Says whether the spelling means an emission. A spelling that names no size means every size."""
        return pollutant_id == self.pollutant.pollutant_id and self.size in (pb.SIZE_FRACTION_UNSPECIFIED, size)


def unknown(text: str, rivals: Iterable[str] = ()) -> Match:
    return Match(pb.Pollutant(pollutant_id=text, category="UNKNOWN"), known=False, rivals=tuple(rivals))


class Entry(NamedTuple):
    pollutant_id: str
    size: Size = pb.SIZE_FRACTION_UNSPECIFIED
    by_tceq_code: bool = False


def fold(text: str) -> str:
    """Returns a name without its letter case, spaces and punctuation."""
    return _NOT_COMPARED.sub("", unicodedata.normalize("NFKC", text)).casefold()


_fold_listed = lru_cache(maxsize=1 << 14)(fold)


def cas_number(digits: str) -> str:
    """Writes a CAS number with its hyphens, or returns blank if its check digit is wrong."""
    digits = digits.replace("-", "").strip().lstrip("0")
    if not (digits.isascii() and digits.isdigit() and 5 <= len(digits) <= 10):
        return ""
    total = sum(weight * int(digit) for weight, digit in enumerate(reversed(digits[:-1]), 1))
    return f"{digits[:-3]}-{digits[-3:-1]}-{digits[-1]}" if total % 10 == int(digits[-1]) else ""


def entries_of(pollutant: pb.Pollutant, pollutant_id: str) -> Iterator[tuple[Key, Entry]]:
    """Yields a pollutant's spellings, each leading to an id."""
    plain = Entry(pollutant_id)
    for name in (pollutant.pollutant_id, pollutant.display_name, *pollutant.aliases):
        if name:
            yield ("name", _fold_listed(name)), plain
    if pollutant.cas_number:
        yield ("cas", pollutant.cas_number), plain
    if pollutant.epa_code:
        yield ("epa", _fold_listed(pollutant.epa_code)), plain
    if pollutant.tceq_code:
        has_sizes = is_particulate_species(pollutant) or pollutant.tceq_pm10_code
        is_total_pm = has_sizes and tceq_codes.size_of(pollutant.tceq_code) == pb.SIZE_FRACTION_PM
        size = pb.SIZE_FRACTION_PM if is_total_pm else pb.SIZE_FRACTION_UNSPECIFIED
        yield ("tceq", pollutant.tceq_code), Entry(pollutant_id, size, by_tceq_code=True)
    if pollutant.tceq_pm10_code:
        yield ("tceq", pollutant.tceq_pm10_code), Entry(pollutant_id, pb.SIZE_FRACTION_PM10, by_tceq_code=True)


def issuer_and_code(text: str) -> tuple[str, str]:
    """Divides `TCEQ:51796` in two. The issuer is blank where the text does not show it."""
    issued = _ISSUED.fullmatch(text)
    issuer, code = (issued[1].lower(), issued[2]) if issued else ("", text)
    return "cas" if CAS_PATTERN.fullmatch(code) else issuer, code


def keys_of(issuer: str, code: str) -> list[Key]:
    """Returns each way in which a spelling could be listed."""
    keys = [("name", fold(code)), ("tceq", code), ("epa", fold(code)), ("cas", cas_number(code))]
    return [key for key in keys if issuer in ("", key[0])]
