"""Counts an emission once where several of a file's tables give it, and compares what they say."""

from collections import defaultdict
from typing import NamedTuple

from airledger_core.findings import error, info, listed, quoted, warning
from airledger_gateway.formats.lines.accounts.counted import Counted
from airledger_gateway.formats.lines.accounts.sums import Sums
from airledger_gateway.formats.lines.rows.entries import Entries
from airledger_gateway.formats.lines.rows.figures import PlanReader

_KEPT_FROM_A_REPEAT = {"point", "source_description", "allowable_tons", "allowable_lb_per_hr", "max_lb_per_hr"}
_NOT_TWICE = "If so, give this sheet summary = true or read = false in a mapping."


class _Pair(NamedTuple):
    group: list[int]
    """A table's entries of one source and pollutant."""
    counted: list[int]
    """The entries of other tables that it may repeat."""


class _Table:
    """Sets one table's entries beside those that have been counted."""

    def __init__(self, entries: Entries, sums: Sums, counted: Counted, own: list[int]) -> None:
        self._entries, self._sums, self._counted = entries, sums, counted
        self._sources = entries.columns["source"]
        self._own = own
        self._reader = entries.reader(own[0])
        self._has_inputs = any(map(entries.has_factor, own))
        self._groups = self._grouped()
        self.dropped: set[int] = set()
        self._repeated: list[int] = []
        """The entries of other tables that the dropped ones repeat."""

    def _grouped(self) -> list[list[int]]:
        groups = defaultdict(list)
        for entry in self._own:
            groups[self._sources[entry], self._sums.pollutant_ids[entry]].append(entry)
        return list(groups.values())

    def _pair(self, group: list[int], candidates: list[int]) -> _Pair:
        """One source's total of HAP is no repeat of its species: the totals count them once by themselves."""
        pollutant_id = self._sums.pollutant_ids[group[0]]
        like = self._sums.like(pollutant_id, candidates)
        if self._sources[group[0]] and len(self._counted.sources_of(candidates)) == 1:
            like = [entry for entry in like if self._sums.pollutant_ids[entry] == pollutant_id]
        return _Pair(group, like)

    def _mostly_agree(self, pairs: list[_Pair]) -> bool:
        compared = [pair for pair in pairs if pair.counted and self._sums.of(pair.group)]
        return 2 * sum(self._sums.agree(*pair) for pair in compared) > len(compared)

    def _for_the_site(self) -> list[_Pair]:
        """Returns its figures beside the whole site's, if it names no source and could be the site's totals."""
        counted = self._counted.entries
        is_more_than_a_twin = len(self._counted.sources_of(counted)) > 1 or any(map(self._entries.has_factor, counted))
        if not (self._reader.plan.has_assumed_source and is_more_than_a_twin):
            return []
        return [_Pair(group, self._sums.like(self._sums.pollutant_ids[group[0]], counted)) for group in self._groups]

    def holds_the_sites_totals(self) -> bool:
        """Says whether it names no source, and most of its figures are the sums of what has been counted."""
        plan = self._reader.plan
        return not (plan.is_added or self._has_inputs) and self._mostly_agree(self._for_the_site())

    def _is_summary(self) -> bool:
        """A table with no factors is a summary if it is named so, or if most of what it shares with others agrees."""
        plan = self._reader.plan
        if plan.is_summary or plan.is_added or self._has_inputs:
            return plan.is_summary
        if not any(map(self._sources.__getitem__, self._own)) and plan.has_assumed_source:
            return True
        pairs = [self._pair(group, self._counted.by_name(group)) for group in self._groups]
        return self._mostly_agree([pair for pair in pairs if not self._are_apart(pair, "process", "scc", "kind")])

    def _with_figures_matched(self, pairs: list[_Pair]) -> list[_Pair]:
        """Matches by their tons the groups whose labels name nothing on other tables."""
        taken = {entry for pair in pairs for entry in pair.counted}
        matched = []
        for pair in pairs:
            is_unnamed = not (pair.counted or self._counted.by_name(pair.group))
            matched.append(_Pair(pair.group, self._counted.by_figure(pair.group, taken)) if is_unnamed else pair)
            taken.update(matched[-1].counted)
        return matched

    def _are_apart(self, pair: _Pair, *names: str) -> bool:
        """Says whether the tables name different processes, points or fuels for the emission."""

        def differ(name: str, one: int, other: int) -> bool:
            first, second = self._entries.column(name)[one], self._entries.column(name)[other]
            if name == "kind":  # a heading and a value, which can be compared only under the same heading
                return bool(first and second) and first[0] == second[0] and first[1] != second[1]
            return bool(first and second) and first != second

        names = tuple(name for name in names if name in self._entries.columns)
        couples = [(one, other) for one in pair.group for other in pair.counted]
        return bool(couples) and all(any(differ(name, *couple) for name in names) for couple in couples)

    def _comparison(self, pair: _Pair) -> str:
        first = pair.group[0]
        subject = f"{self._sums.pollutant_ids[first]} for {quoted(self._sources[first] or 'the site', 40)}"
        theirs, ours = map(self._sums.shown, pair)
        return f"It gives {theirs} tons of {subject}, against {ours} in {self._tables_of(pair.counted)}."

    def _tables_of(self, entries: list[int]) -> str:
        readers = dict.fromkeys(map(self._entries.reader, entries))
        return listed([quoted(reader.plan.name or reader.file_name, 40) for reader in readers])

    def _note_repeats(self) -> None:
        """A table that is laid out as the one it repeats may be a copy, or another plant that is much like it."""
        plan = self._reader.plan
        message = (
            f"{len(self.dropped):,} of its figures repeat {self._tables_of(self._repeated)}, and count only there."
        )
        others = {self._entries.reader(entry).plan for entry in self._repeated}
        is_a_twin = any(other.table.headings == plan.table.headings for other in others)
        finding = info("COUNTED_ONCE", message)
        if is_a_twin and not plan.is_summary:
            finding = warning("COUNTED_ONCE", message, "If they are other emissions, map it with summary = false.")
        finding.location.CopyFrom(self._reader.at(None, None))
        self._reader.findings.append(finding)

    def _drop(self, pair: _Pair) -> None:
        entries = self._entries
        first = pair.group[0]
        self.dropped.update(pair.group)
        self._repeated += pair.counted
        for entry in pair.group:
            entries.skip(entry, "counted from another table")
        if len(pair.group) == len(pair.counted) == 1 and self._sources[first]:
            for column in map(entries.column, entries.columns.keys() & _KEPT_FROM_A_REPEAT):
                column[pair.counted[0]] = column[pair.counted[0]] or column[first]
        if self._sums.tons[first] is not None and not self._sums.agree(*pair):
            message = f"{self._comparison(pair)} Only the second was counted."
            entries.report(first, "tons", warning("SUMMARY_DIFFERS", message, "Correct one of them."))

    def _warn(self, message: str, fix: str = _NOT_TWICE) -> None:
        self._reader.findings.append(warning("MAY_COUNT_TWICE", message, fix, location=self._reader.at(None, None)))

    def _warn_of_other_names(self, pairs: list[_Pair]) -> None:
        """A summary and its details that each have sources of their own may only have named them differently."""
        counted = self._counted
        matched = set(counted.sources_of([entry for pair in pairs for entry in pair.counted]))
        new = [pair.group[0] for pair in pairs if not pair.counted and not counted.by_id(pair.group)]
        pollutant_ids = {self._sums.pollutant_ids[entry] for entry in new}
        like = [entry for entry in counted.entries if self._sums.pollutant_ids[entry] in pollutant_ids]
        if missed := [source for source in counted.sources_of(like) if source not in matched]:
            theirs = listed([quoted(name, 30) for name in counted.sources_of(new)], 5)
            ours = listed([quoted(name, 30) for name in missed], 5)
            fix = "If they are the same sources under other names, give the summary read = false in a mapping."
            self._warn(f"Only the summary has {theirs}, and it lacks {ours}. All of them were counted.", fix)

    def _count_summary(self) -> None:
        for group in self._groups:
            named = self._counted.sources_of(self._counted.by_name(group))
            for entry in group if len(named) == 1 and self._sources[group[0]] else ():
                self._sources[entry] = named[0]
        pairs = [self._pair(group, self._counted.by_name(group)) for group in self._groups]
        pairs = self._with_figures_matched(pairs)
        for pair in (pair for pair in pairs if pair.counted):
            is_of_species = self._sums.pollutant_ids[pair.counted[0]] != self._sums.pollutant_ids[pair.group[0]]
            has_more = self._sums.of(pair.group) > self._sums.of(pair.counted) and not self._sums.agree(*pair)
            if is_of_species and has_more:
                message = f"{self._comparison(pair)} Those are only its species, so both were counted."
                self._warn(message, "Give it by source.")
            else:
                self._drop(pair)
        self._warn_of_other_names(pairs)

    def _warn_if_like_a_summary(self, pairs: list[_Pair]) -> None:
        for_the_site = [pair for pair in self._for_the_site() if pair.counted]
        if for_the_site and all(2 * self._sums.of(pair.group) > self._sums.of(pair.counted) for pair in for_the_site):
            self._warn("The table names no source, and was counted as one. It may hold the site's totals.")
        same = [pair for pair in self._with_figures_matched(pairs) if pair.counted and pair not in pairs]
        if len(same) > 1 and 2 * len(same) > len(pairs):
            self._warn("Most of its figures are those of other sources too, and were counted. It may repeat them.")

    def _count_details(self) -> None:
        plan = self._reader.plan
        pairs = [self._pair(group, self._counted.by_id(group)) for group in self._groups]
        for pair in pairs:
            if not pair.counted or self._are_apart(pair, "process", "scc", "kind", "point"):
                continue
            if plan.is_added:
                for entry in pair.group:
                    self._entries.columns["process"][entry] = self._entries.columns["process"][entry] or plan.name
            elif self._sums.agree(*pair, is_sure=not self._has_inputs):
                self._drop(pair)
            else:
                message = f"{self._comparison(pair)} They could be one emission, or two."
                fix = "Map this sheet with summary = true to count only the other, or summary = false to add them."
                self._entries.report(pair.group[0], "tons", error("SHEETS_OVERLAP", message, fix))
        if not (self._has_inputs or plan.is_added) and plan.settings.summary is None:
            self._warn_if_like_a_summary(pairs)

    def drop_its_source(self) -> None:
        for entry in self._own:
            self._sources[entry] = ""
        self._groups = self._grouped()

    def count(self) -> None:
        if self._counted.entries and self._is_summary():
            self._count_summary()
        elif self._counted.entries:
            self._count_details()
        if self.dropped:
            self._note_repeats()
        self._counted.add([entry for entry in self._own if entry not in self.dropped])


def counted_elsewhere(entries: Entries) -> set[int]:
    """Returns the entries that repeat those of a more detailed table, for the same site and year."""
    if len(entries.readers()) < 2:
        return set()
    sums = Sums(entries)
    inventories: dict[object, dict[PlanReader, list[int]]] = defaultdict(lambda: defaultdict(list))
    for entry, key in enumerate(zip(entries.columns["site"], entries.column("year"), strict=True)):
        inventories[key][entries.reader(entry)].append(entry)

    def lack_of_detail(table: list[int]) -> tuple[float, ...]:
        plan = entries.reader(table[0]).plan
        lacks_inputs = not any(map(entries.has_factor, table))
        names_no_source = plan.has_assumed_source or not plan.names_sources
        size = sums.of(table) if names_no_source and lacks_inputs else 0  # a sum is larger than its parts
        return plan.is_summary, plan.is_added, lacks_inputs, size

    dropped: set[int] = set()
    for tables in inventories.values():
        counted = Counted(entries, sums)
        ordered = [_Table(entries, sums, counted, own) for own in sorted(tables.values(), key=lack_of_detail)]
        for_the_site = []
        for table in ordered:
            if table.holds_the_sites_totals():
                table.drop_its_source()
                for_the_site.append(table)
            else:
                table.count()
        for table in for_the_site:
            table.count()
        dropped.update(entry for table in ordered for entry in table.dropped)
    return dropped
