"""The entries that have been counted so far, and which of them a later table's figure may stand for."""

from collections import defaultdict

from airledger_gateway.formats.lines.accounts.sums import Sums
from airledger_gateway.formats.lines.rows.entries import Entries
from airledger_gateway.tables.layout import fold


def _stem(name: str) -> str:
    """Folds a name so that `Boilers`, `Boiler` and `Boiler emissions` are alike."""
    return fold(name).removesuffix("emissions").removesuffix("s") or fold(name)


class Counted:
    """A group is the entries of one table that have one source and pollutant."""

    def __init__(self, entries: Entries, sums: Sums) -> None:
        self._entries, self._sums = entries, sums
        self._sources = entries.columns["source"]
        self._descriptions = entries.columns["source_description"]
        self.entries: list[int] = []
        self._by_id: dict[str, list[int]] = defaultdict(list)
        self._by_description: dict[str, list[int]] = defaultdict(list)
        self._by_table: dict[str, list[int]] = defaultdict(list)

    def add(self, entries: list[int]) -> None:
        self.entries += entries
        for entry in entries:
            self._by_id[fold(self._sources[entry])].append(entry)
            self._by_description[fold(self._descriptions[entry])].append(entry)
            self._by_table[_stem(self._entries.reader(entry).plan.name)].append(entry)

    def sources_of(self, entries: list[int]) -> list[str]:
        return list(dict.fromkeys(self._sources[entry] for entry in entries))

    def by_id(self, group: list[int]) -> list[int]:
        """Returns the entries of the group's source, whatever the case and punctuation of its id."""
        return self._by_id.get(fold(self._sources[group[0]]), [])

    def by_name(self, group: list[int]) -> list[int]:
        """Returns those of the source, the table or the site that the group's label stands for."""
        source = self._sources[group[0]]
        description = self._descriptions[group[0]]
        if not source:
            return self.entries
        named_as_described = self._by_id.get(fold(description)) if description else None
        named = self._by_description.get(fold(source)) or named_as_described or self._by_table.get(_stem(source), [])
        return self.by_id(group) or named

    def by_figure(self, group: list[int], taken: set[int]) -> list[int]:
        """Returns those of any one source or table whose tons are the group's."""
        like = self._sums.like(self._sums.pollutant_ids[group[0]], self.entries)
        candidates: dict[object, list[int]] = defaultdict(list)
        for entry in (entry for entry in like if entry not in taken):
            candidates[self._sources[entry]].append(entry)
            candidates[self._entries.reader(entry)].append(entry)
        agreeing = (found for found in candidates.values() if self._sums.agree(group, found, is_sure=False))
        return next(agreeing, []) if self._sums.of(group) else []
