"""The pollutant catalog: one identity for each pollutant, found by any of its spellings and codes."""

import csv
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple, TypeAlias

from airledger_api.inventory.v1 import pollutant_pb2 as pb
from airledger_api.inventory.v1.emission_pb2 import CONVENTION_ITEMISED, CONVENTION_UNSPECIFIED, Convention, Emission
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core import tceq_codes
from airledger_core.findings import error, quoted, suggest, warning

Size: TypeAlias = pb.SizeFraction.ValueType

CATEGORIES = {
    "NOX": "Nitrogen oxides",
    "CO": "Carbon monoxide",
    "VOC": "Volatile organic compounds",
    "SO2": "Sulfur dioxide",
    "PM": "Total particulate",
    "PM10": "Particulate to 10 microns",
    "PM25": "Particulate to 2.5 microns",
    "PB": "Lead",
    "NH3": "Ammonia",
    "HAP": "Hazardous air pollutants",
    "CO2": "Carbon dioxide",
    "CH4": "Methane",
    "N2O": "Nitrous oxide",
    "FGAS": "Fluorinated greenhouse gases",
    "OTHER": "Other pollutants",
    "UNKNOWN": "Not in the catalog",
}
"""Every category, in the order that tables show them."""
SIZE_CATEGORY = {pb.SIZE_FRACTION_PM: "PM", pb.SIZE_FRACTION_PM10: "PM10", pb.SIZE_FRACTION_PM25: "PM25"}
SIZE_NAMES = {pb.SIZE_FRACTION_PM: "total PM", pb.SIZE_FRACTION_PM10: "PM10", pb.SIZE_FRACTION_PM25: "PM2.5"}
PM_TOTALS = frozenset({"PM", "PM10", "PM25", "PM-FIL", "PM10-FIL", "PM25-FIL", "PM-CON"})
"""The pollutants that name their own size."""
TOTALS = PM_TOTALS | {"VOC", "HAP"}
"""The pollutants that are totals of others, and no species themselves."""

_ISSUED = re.compile(r"(tceq|epa|cas)\s*[:\-# ]\s*(.+)", re.IGNORECASE)
_CAS = re.compile(r"0*(\d{2,7}-\d\d-\d)")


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

    def selects(self, pollutant_id: str, size: Size) -> bool:
        """Says whether the spelling means an emission. A spelling that names no size means every size."""
        return pollutant_id == self.pollutant.pollutant_id and self.size in (pb.SIZE_FRACTION_UNSPECIFIED, size)


class Identity(NamedTuple):
    """What an emission is of, in the form in which it is stored."""

    pollutant: pb.Pollutant
    size: Size
    convention: Convention.ValueType

    @property
    def is_itemised(self) -> bool:
        return self.convention == CONVENTION_ITEMISED


@lru_cache(maxsize=1 << 14)
def _fold_known(text: str) -> str:
    """Folds a spelling of the catalog, as each site with settings of its own needs again."""
    return _fold(text)


def _fold(text: str) -> str:
    return re.sub(r"[\s\-_.,'()\[\]\u2010-\u2015]", "", unicodedata.normalize("NFKC", text)).casefold()


def cas_number(digits: str) -> str:
    """Writes a CAS number with its hyphens, or returns blank if its check digit is wrong."""
    digits = digits.replace("-", "").strip().lstrip("0")
    if not (digits.isascii() and digits.isdigit() and 5 <= len(digits) <= 10):
        return ""
    total = sum(weight * int(digit) for weight, digit in enumerate(reversed(digits[:-1]), 1))
    return f"{digits[:-3]}-{digits[-3:-1]}-{digits[-1]}" if total % 10 == int(digits[-1]) else ""


def is_particulate_species(pollutant: pb.Pollutant) -> bool:
    return pollutant.category in ("PM", "PM10", "PM25", "PB") and pollutant.pollutant_id not in PM_TOTALS


def is_greenhouse_gas(pollutant: pb.Pollutant) -> bool:
    return pollutant.greenhouse_gas or pollutant.category in ("CO2", "CH4", "N2O", "FGAS")


def display_name(pollutant: pb.Pollutant, size: Size = pb.SIZE_FRACTION_UNSPECIFIED) -> str:
    name = pollutant.display_name or pollutant.pollutant_id
    return f"{name} (in {SIZE_NAMES[size]})" if size in SIZE_NAMES else name


@cache
def built_in_table() -> str:
    return (Path(__file__).parent / "data/pollutants.csv").read_text(encoding="utf-8")


def built_in() -> tuple[pb.Pollutant, ...]:
    return read_table(built_in_table())


@lru_cache(maxsize=8)
def read_table(text: str) -> tuple[pb.Pollutant, ...]:
    """Reads this release's built-in catalog, or an earlier one's."""
    rows = csv.DictReader(text.splitlines())
    pollutants = []
    for row in rows:
        flags, aliases = row.pop("flags"), row.pop("aliases")
        pollutant = pb.Pollutant(**row, hap="hap" in flags, greenhouse_gas="ghg" in flags)
        pollutant.aliases.extend(filter(None, aliases.split("|")))
        pollutants.append(pollutant)
    return tuple(pollutants)


class Catalog:
    """The built-in pollutants, with a ledger's stored ones and a site's settings laid over them."""

    def __init__(
        self, stored: Iterable[pb.Pollutant] = (), settings: Iterable[pb.Contaminant] = (), table: str | None = None
    ) -> None:
        listed = built_in() if table is None else read_table(table)
        self._by_id = {pollutant.pollutant_id: pollutant for pollutant in (*listed, *stored)}
        self._index: dict[tuple[str, str], Match] = {}
        self._seen: dict[str, Match] = {}
        self.settings: dict[str, pb.Contaminant] = {}
        self._reindex()
        for setting in settings:
            self._apply(setting)
        if self.settings:
            self._reindex()

    def __iter__(self) -> Iterator[pb.Pollutant]:
        return iter(self._by_id.values())

    def _reindex(self) -> None:
        self._index.clear()
        self._seen.clear()
        # Where several share a name or a CAS number, the site's own setting wins, then the first listed.
        for pollutant_id, setting in self.settings.items():
            self._index["cas", cas_number(setting.cas_number)] = Match(self._by_id[pollutant_id])
        for pollutant in self:
            plain = Match(pollutant)
            spellings = (pollutant.pollutant_id, pollutant.display_name, *pollutant.aliases)
            entries = {("name", _fold_known(spelling)): plain for spelling in spellings}
            entries["cas", pollutant.cas_number] = entries["epa", _fold_known(pollutant.epa_code)] = plain
            has_sizes = is_particulate_species(pollutant) or pollutant.tceq_pm10_code
            is_total_pm = has_sizes and tceq_codes.size_of(pollutant.tceq_code) == pb.SIZE_FRACTION_PM
            size = pb.SIZE_FRACTION_PM if is_total_pm else pb.SIZE_FRACTION_UNSPECIFIED
            entries["tceq", pollutant.tceq_code] = Match(pollutant, size, by_tceq_code=True)
            entries["tceq", pollutant.tceq_pm10_code] = Match(pollutant, pb.SIZE_FRACTION_PM10, by_tceq_code=True)
            for key, match in entries.items():
                if key[1]:
                    self._index.setdefault(key, match)
        self._index.pop(("cas", ""), None)

    def _apply(self, setting: pb.Contaminant) -> None:
        pollutant = pb.Pollutant()
        pollutant.CopyFrom(self.find(setting.pollutant_id).pollutant)
        pollutant.category = setting.category or pollutant.category
        pollutant.cas_number = setting.cas_number or pollutant.cas_number
        if setting.HasField("hap"):
            pollutant.hap = setting.hap
        if setting.HasField("greenhouse_gas"):
            pollutant.greenhouse_gas = setting.greenhouse_gas
        self._by_id[pollutant.pollutant_id] = pollutant
        self.settings[pollutant.pollutant_id] = setting

    def find(self, text: str) -> Match:
        """Looks up an id, a name, a CAS number or an agency code, which may say whose it is: `TCEQ:51796`.

        An unknown spelling is kept as the id of a pollutant in the category UNKNOWN.
        """
        if text not in self._seen:
            if len(self._seen) > 100_000:
                self._seen.clear()
            self._seen[text] = self._find(" ".join(text.split()))
        return self._seen[text]

    def identify(
        self,
        spelling: str,
        size: Size = pb.SIZE_FRACTION_UNSPECIFIED,
        convention: Convention.ValueType = CONVENTION_UNSPECIFIED,
    ) -> Identity:
        """Returns what an emission is of, given the pollutant, size and convention that it came with.

        A Texas code implies a size and the itemised convention, where the emission does not state its own. A stored id
        such as `TCEQ-19998` implies neither, as it stands for both sizes. PM10 and its like name their own size.
        """
        match = self.find(spelling)
        pollutant_id = match.pollutant.pollutant_id
        if match.by_tceq_code and spelling != pollutant_id:
            size = size or match.size
            convention = convention or CONVENTION_ITEMISED
        if pollutant_id in PM_TOTALS:
            size = pb.SIZE_FRACTION_UNSPECIFIED
        return Identity(match.pollutant, size, convention)

    def identity_of(self, emission: Emission) -> Identity:
        return self.identify(emission.pollutant_id, emission.size, emission.convention)

    def respell(self, emission: Emission) -> None:
        """Puts an emission's pollutant, size and convention in their stored form."""
        identity = self.identity_of(emission)
        emission.pollutant_id = identity.pollutant.pollutant_id
        emission.size = identity.size
        emission.convention = identity.convention

    def _find(self, text: str) -> Match:
        if pollutant := self._by_id.get(text):
            return Match(pollutant, known=pollutant.category != "UNKNOWN")
        if text == "Co":  # in a list of metals it is cobalt, and folding its case would make it carbon monoxide
            return Match(pb.Pollutant(pollutant_id=text, category="UNKNOWN"), known=False, rivals=("CO", "COBALT"))
        issuer, code = "", text
        if issued := _ISSUED.fullmatch(text):
            issuer, code = issued[1].lower(), issued[2]
        if _CAS.fullmatch(code):
            issuer = "cas"
        keys = {"name": _fold(code), "tceq": code, "epa": _fold(code), "cas": cas_number(code)}
        found = [self._index[key] for key in keys.items() if issuer in ("", key[0]) and key in self._index]
        rivals = tuple(dict.fromkeys(match.pollutant.pollutant_id for match in found))
        if len(rivals) == 1 or (found and not code.isdigit()):
            return found[0]
        if not found and issuer == "tceq":
            return self._unlisted_tceq(code)
        return Match(pb.Pollutant(pollutant_id=text, category="UNKNOWN"), known=False, rivals=rivals)

    def _unlisted_tceq(self, code: str) -> Match:
        """A particulate's two codes are one species, which the catalog may know by the other code."""
        if tceq_codes.is_code(code) and (size := tceq_codes.size_of(code)):
            total = tceq_codes.in_total_pm(code)
            fine = tceq_codes.in_pm10(code)
            unlisted = pb.Pollutant(pollutant_id=f"TCEQ-{total}", category="PM", tceq_code=total, tceq_pm10_code=fine)
            twin = self._index.get(("tceq", total)) or self._index.get(("tceq", fine))
            return Match(twin.pollutant if twin else unlisted, size, by_tceq_code=True, known=bool(twin))
        unlisted = pb.Pollutant(pollutant_id=f"TCEQ-{code}", category="UNKNOWN", tceq_code=code)
        return Match(unlisted, by_tceq_code=True, known=False)

    def search(self, query: str) -> list[pb.Pollutant]:
        """Returns the exact match, if any, then the active pollutants with the query in a name or code."""
        exact, words = self.find(query), _fold(query)
        hidden = {key for key, setting in self.settings.items() if setting.HasField("active") and not setting.active}
        found = {exact.pollutant.pollutant_id: exact.pollutant} if exact.known else {}
        for item in self:
            texts = (
                item.pollutant_id,
                item.display_name,
                item.cas_number,
                item.epa_code,
                item.tceq_code,
                *item.aliases,
            )
            if item.pollutant_id not in hidden and any(words in _fold(text) for text in texts):
                found[item.pollutant_id] = item
        return list(found.values())

    def problem(self, text: str) -> Finding | None:
        """Returns an error for an ambiguous spelling, and a warning for an unknown one."""
        match = self.find(text)
        if match.rivals:
            message = f"The code {quoted(text)} could mean {' or '.join(match.rivals)}."
            fix = f"Write TCEQ:{text}, EPA:{text} or the name." if text.strip().isdigit() else "Write one of those."
            return error("AMBIGUOUS_POLLUTANT", message, fix, field="pollutant")
        if match.known:
            return None
        hint = suggest(text[:60], (name for item in self for name in (item.pollutant_id, item.display_name)))
        message = f"The pollutant {quoted(text)} is not in the catalog. It is kept"
        message += ", and totalled apart." if match.pollutant.category == "UNKNOWN" else ", as a particulate."
        fix = f"{hint}Correct the spelling, or add it to the catalog with its category."
        return warning("UNKNOWN_POLLUTANT", message, fix, field="pollutant")


@cache
def standard() -> Catalog:
    """Returns the built-in catalog alone."""
    return Catalog()


@lru_cache(maxsize=16)
def _catalog(stored: tuple[bytes, ...], settings: tuple[bytes, ...], table: str | None) -> Catalog:
    return Catalog(map(pb.Pollutant.FromString, stored), map(pb.Contaminant.FromString, settings), table)


def catalog_of(
    stored: Iterable[pb.Pollutant], settings: Iterable[pb.Contaminant] = (), table: str | None = None
) -> Catalog:
    """Returns a catalog, which is shared among callers with the same records. Never change what it returns.

    `table` stands in for the built-in catalog.
    """
    keys = tuple(item.SerializeToString() for item in stored), tuple(item.SerializeToString() for item in settings)
    return _catalog(*keys, table) if any(keys) or table else standard()
