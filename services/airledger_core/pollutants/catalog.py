"""A site's pollutants in one year: the built-in ones, a ledger's stored ones, and the site's settings."""

import re
from collections.abc import Iterable, Iterator
from copy import copy
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

from airledger_api.inventory.v1 import pollutant_pb2 as pb
from airledger_api.inventory.v1.emission_pb2 import CONVENTION_ITEMISED, CONVENTION_UNSPECIFIED, Convention, Emission
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core import tceq_codes
from airledger_core.pollutants import advice, own_records, spellings
from airledger_core.pollutants.classes import PM_TOTALS, Size
from airledger_core.pollutants.spellings import Entry, Key, Match, fold
from airledger_core.pollutants.table import built_in_table, read_table
from airledger_core.pollutants.typed_names import TypedNames

_MOST_REMEMBERED = 100_000
_ONE_MICRON = re.compile(r"PM\W?1[.,]0", re.IGNORECASE)
"""Without its point it would be PM10."""


class Identity(NamedTuple):
    """What an emission is of, in the form in which it is stored."""

    pollutant: pb.Pollutant
    size: Size
    convention: Convention.ValueType

    @property
    def is_itemised(self) -> bool:
        return self.convention == CONVENTION_ITEMISED


def _is_hap_in(pollutant: pb.Pollutant, year: int) -> bool:
    return (pollutant.hap_first_year or year) <= year <= (pollutant.hap_last_year or year)


class Catalog:
    """Its HAP flags are today's. `in_year` gives another year's."""

    def __init__(
        self,
        stored: Iterable[pb.Pollutant] = (),
        settings: Iterable[pb.Contaminant] = (),
        table: str | None = None,
        *,
        is_literal: bool = False,
    ) -> None:
        """A literal catalog finds a name only as it is listed, as the first editions did."""
        self._table = read_table(table or built_in_table())
        self._built_in_ids = {pollutant.pollutant_id for pollutant in self._table.pollutants}
        self._is_literal = is_literal
        own = list(stored)
        self._superseded = own_records.superseded(self._table, own)
        kept = (item for item in self._table.pollutants if item.pollutant_id not in self._superseded)
        own = list(own_records.with_groups(self._table, own, self._superseded))
        self._by_id = {pollutant.pollutant_id: pollutant for pollutant in (*kept, *own)}
        self._seen: dict[str, Match] = {}
        self._families: dict[str, tuple[str, ...]] = {}
        self._years: dict[tuple[str, ...], Catalog] = {}
        self.settings: dict[str, pb.Contaminant] = {}
        for setting in settings:
            self._apply(setting)
        self.__dict__.pop("_index", None)  # the settings' CAS numbers belong in it

    def __iter__(self) -> Iterator[pb.Pollutant]:
        return iter(self._by_id.values())

    @cached_property
    def _index(self) -> dict[Key, Entry]:
        """Where several share a name or a CAS number, the site's own setting wins, then the first listed."""
        numbers = {spellings.cas_number(setting.cas_number): key for key, setting in self.settings.items()}
        index = {("cas", number): Entry(key) for number, key in numbers.items() if number}
        stand_ins = [item for item in self._table.pollutants if item.pollutant_id in self._superseded]
        built_in = [item for item in self if item.pollutant_id in self._built_in_ids]
        own = [item for item in self if item.pollutant_id not in self._built_in_ids]
        for pollutant in (*built_in, *stand_ins, *own):
            pollutant_id = self._superseded.get(pollutant.pollutant_id, pollutant.pollutant_id)
            for key, entry in spellings.entries_of(pollutant, pollutant_id):
                index.setdefault(key, entry)
        return index

    def _apply(self, setting: pb.Contaminant) -> None:
        pollutant = own_records.copy_of(self.find(setting.pollutant_id).pollutant)
        if setting.category:
            pollutant.category = setting.category
            pollutant.category_judged = False
        pollutant.cas_number = setting.cas_number or pollutant.cas_number
        if setting.HasField("hap"):
            pollutant.hap = setting.hap
            pollutant.ClearField("hap_first_year")
            pollutant.ClearField("hap_last_year")
        if setting.HasField("greenhouse_gas"):
            pollutant.greenhouse_gas = setting.greenhouse_gas
        self._by_id[pollutant.pollutant_id] = pollutant
        self.settings[pollutant.pollutant_id] = setting
        self._seen.clear()

    @cached_property
    def _dated(self) -> list[pb.Pollutant]:
        return [pollutant for pollutant in self if pollutant.hap_first_year or pollutant.hap_last_year]

    def in_year(self, year: int) -> "Catalog":
        """Returns the catalog with the HAP list of a year. With no year it stays today's."""
        changed = tuple(item.pollutant_id for item in self._dated if year and item.hap != _is_hap_in(item, year))
        if not changed:
            return self
        if changed not in self._years:
            other = copy(self)
            other._by_id = dict(self._by_id)
            other._seen = {}
            other._families = {}
            other._years = {}
            for pollutant_id in changed:
                other._by_id[pollutant_id] = own_records.copy_of(self._by_id[pollutant_id])
                other._by_id[pollutant_id].hap = not self._by_id[pollutant_id].hap
            other.__dict__.pop("_dated")
            self._years[changed] = other
        return self._years[changed]

    # Spellings

    def find(self, text: str) -> Match:
        """Looks up an id, a name, a CAS number or an agency code, which may say whose it is: `TCEQ:51796`.

        An unknown spelling is kept as the id of a pollutant in the category UNKNOWN.
        """
        found = self._seen.get(text)
        if found is None:
            if len(self._seen) > _MOST_REMEMBERED:
                self._seen.clear()
            found = self._seen[text] = self._find(" ".join(text.split()))
        return found

    def _find(self, text: str) -> Match:
        found = self.as_listed(text)
        is_settled = found.known or found.rivals or found.by_tceq_code or text in self._by_id
        return found if is_settled or self._is_literal else TypedNames(self.as_listed).find(text)

    def _match(self, entry: Entry) -> Match:
        return Match(self._by_id[entry.pollutant_id], entry.size, entry.by_tceq_code)

    def as_listed(self, text: str) -> Match:
        """Finds a spelling only as the catalog has it, apart from letter case, spaces and punctuation."""
        if pollutant := self._by_id.get(text):
            return Match(pollutant, known=pollutant.category != "UNKNOWN")
        if text == "Co":  # in a list of metals it is cobalt, and folding its case would make it carbon monoxide
            return spellings.unknown(text, ("CO", "COBALT"))
        if _ONE_MICRON.search(text) and not self._is_literal:
            return spellings.unknown(text)
        issuer, code = spellings.issuer_and_code(text)
        found = [self._index[key] for key in spellings.keys_of(issuer, code) if key in self._index]
        rivals = dict.fromkeys(entry.pollutant_id for entry in found)
        if len(rivals) == 1 or (found and not code.isdigit()):
            return self._match(found[0])
        if not found and issuer == "tceq":
            return self._unlisted_tceq(code)
        return spellings.unknown(text, rivals)

    def _unlisted_tceq(self, code: str) -> Match:
        """A particulate's two codes are one species, which the catalog may know by the other code."""
        if tceq_codes.is_code(code) and (size := tceq_codes.size_of(code)):
            total = tceq_codes.in_total_pm(code)
            fine = tceq_codes.in_pm10(code)
            unlisted = pb.Pollutant(pollutant_id=f"TCEQ-{total}", category="PM", tceq_code=total, tceq_pm10_code=fine)
            twin = self._index.get(("tceq", total)) or self._index.get(("tceq", fine))
            return Match(
                self._by_id[twin.pollutant_id] if twin else unlisted, size, by_tceq_code=True, known=bool(twin)
            )
        unlisted = pb.Pollutant(pollutant_id=f"TCEQ-{code}", category="UNKNOWN", tceq_code=code)
        return Match(unlisted, by_tceq_code=True, known=False)

    def nested_totals(self, text: str) -> list[str]:
        """Returns the totals that a name such as `PM/PM10/PM2.5` gives one figure for. For any other it is empty."""
        return TypedNames(self.as_listed).nested(" ".join(text.split()))

    def search(self, query: str) -> list[pb.Pollutant]:
        """Returns the exact match, if any, then the active pollutants with the query in a name or code."""
        exact = self.find(query)
        words = fold(query)
        hidden = {key for key, setting in self.settings.items() if setting.HasField("active") and not setting.active}
        found = {exact.pollutant.pollutant_id: exact.pollutant} if exact.known else {}
        for item in self:
            codes = (item.cas_number, item.epa_code, item.tceq_code)
            texts = (item.pollutant_id, item.display_name, *codes, *item.aliases)
            if item.pollutant_id not in hidden and any(words in fold(text) for text in texts):
                found[item.pollutant_id] = item
        return list(found.values())

    def problem(self, text: str) -> Finding | None:
        """Returns an error for an ambiguous spelling, and a warning for an unknown one."""
        match = self.find(text)
        if match.rivals:
            return advice.ambiguous(text, match)
        return None if match.known else advice.not_listed(text, match, self)

    # Emissions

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
        if (match.by_tceq_code or match.is_rest) and spelling != pollutant_id:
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

    # Groups

    def listed_hap(self, pollutant: pb.Pollutant) -> str:
        """Returns the id of the listed HAP that a HAP counts toward: its group's, or else its own."""
        return self.find(pollutant.hap_group).pollutant.pollutant_id if pollutant.hap_group else pollutant.pollutant_id

    def totals_holding(self, pollutant: pb.Pollutant) -> tuple[str, ...]:
        """Returns the groups whose totals include a pollutant, narrowest first. Only a HAP is in a group of HAPs."""
        if not pollutant.part_of or (pollutant.hap_group and not pollutant.hap):
            return ()
        if pollutant.pollutant_id not in self._families:
            chain = [pollutant.pollutant_id]
            group = self.find(pollutant.part_of).pollutant
            while group.pollutant_id and group.pollutant_id not in chain:  # stored records could make a circle
                chain.append(group.pollutant_id)
                group = self.find(group.part_of).pollutant
            self._families[pollutant.pollutant_id] = tuple(chain[1:])
        return self._families[pollutant.pollutant_id]

    def counts_toward(self, pollutant: pb.Pollutant) -> set[str]:
        """Returns a pollutant's id, with that of every group which a limit or a threshold on it could name."""
        own = self.listed_hap(pollutant) if pollutant.hap else pollutant.pollutant_id
        return {pollutant.pollutant_id, own, *self.totals_holding(pollutant)}


@cache
def standard() -> Catalog:
    """Returns the built-in catalog alone."""
    return Catalog()


@lru_cache(maxsize=16)
def _catalog(stored: tuple[bytes, ...], settings: tuple[bytes, ...], table: str | None, is_literal: bool) -> Catalog:
    own = map(pb.Pollutant.FromString, stored)
    return Catalog(own, map(pb.Contaminant.FromString, settings), table, is_literal=is_literal)


def catalog_of(
    stored: Iterable[pb.Pollutant],
    settings: Iterable[pb.Contaminant] = (),
    table: str | None = None,
    *,
    is_literal: bool = False,
) -> Catalog:
    """Returns a catalog, which is shared among callers with the same records. Never change what it returns.

    `table` stands in for the built-in catalog.
    """
    keys = tuple(item.SerializeToString() for item in stored), tuple(item.SerializeToString() for item in settings)
    return _catalog(*keys, table, is_literal) if any(keys) or table else standard()
