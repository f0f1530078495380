"""Leaves out the rows that hold totals, and uses them to check our own sums."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import takewhile

from airledger_core.findings import error, info, listed, quoted, warning
from airledger_gateway.formats.lines.accounts.sums import Sums
from airledger_gateway.formats.lines.plans import meanings
from airledger_gateway.formats.lines.rows.entries import Entries
from airledger_gateway.tables import row_kinds
from airledger_gateway.tables.row_kinds import Total

CODES = ("TOTAL_ROW", "TOTAL_DIFFERS")
_SUM_WORD = re.compile(r"\b(?:grand )?(?:sub-?)?totals?\b:?", re.IGNORECASE)
_ENDS_AS_A_TOTAL = re.compile(r"totals?:?$", re.IGNORECASE)
_LONGEST_UNMARKED_RUN = 40
_MOST_SEARCHED = 5000
"""In a file with more entries than this, too many would be sums by chance."""


class _Checker:
    """Works on the entries of one sheet and year, in the order of their rows."""

    def __init__(self, entries: Entries, sums: Sums, own: list[int], elsewhere: list[int]) -> None:
        self._entries, self._sums = entries, sums
        self._own, self._elsewhere = own, elsewhere
        self._positions = {entry: position for position, entry in enumerate(own)}
        self._sources = entries.columns["source"]
        self._totals = {entry for entry in own if entries.total_kind(entry) is Total.SURE}
        self.dropped: set[int] = set()

    def _pollutant_of(self, total: int) -> str:
        """Returns what a total is of: `Total NOx` is of NOx. Blank means of every pollutant."""
        own = _SUM_WORD.sub("", self._entries.columns["pollutant"][total]).strip()
        of_source = _SUM_WORD.sub("", self._sources[total]).strip()
        named = next(filter(meanings.is_pollutant, (own, of_source)), "")
        if named:
            return meanings.id_of(named)
        return self._sums.pollutant_ids[total] if own else ""

    def _parts(self, among: Iterable[int], pollutant_id: str) -> list[int]:
        rows = [entry for entry in among if entry not in self._totals]
        return self._sums.like(pollutant_id, rows) if pollutant_id else rows

    def _group(self, total: int, step: int) -> list[int]:
        """Returns the rows between a total and the next of its kind, above it or under it, the nearest first."""
        pollutant_id = self._pollutant_of(total)
        reader = self._entries.reader(total)

        def is_in_group(entry: int) -> bool:
            is_boundary = entry in self._totals and pollutant_id in ("", self._pollutant_of(entry))
            return self._entries.reader(entry) is reader and not is_boundary

        positions = range(self._positions[total] + step, len(self._own) if step > 0 else -1, step)
        return self._parts(takewhile(is_in_group, map(self._own.__getitem__, positions)), pollutant_id)

    def _runs(self, total: int) -> Iterator[list[int]]:
        """Yields the runs of rows that a total may be of, the likeliest first."""
        pollutant_id = self._pollutant_of(total)
        reader = self._entries.reader(total)
        yield self._group(total, -1)
        above = self._parts(self._own[: self._positions[total]], pollutant_id)
        yield [entry for entry in above if self._entries.reader(entry) is reader]
        yield from (above[-length:] for length in range(1, min(len(above), _LONGEST_UNMARKED_RUN)))
        yield above
        if self._entries.total_kind(total) is Total.UNLABELLED:
            return
        under = self._group(total, 1)
        yield under
        yield from (under[:length] for length in range(2, min(len(under), _LONGEST_UNMARKED_RUN)))
        others = [entry for entry in self._own if entry != total]
        yield self._parts(others, pollutant_id)
        yield self._parts([*others, *self._elsewhere], pollutant_id)

    def _drop(self, total: int) -> None:
        self.dropped.add(total)
        self._entries.skip(total, "totals")

    def _check(self, total: int) -> None:
        entries, sums = self._entries, self._sums
        if not sums.tons[total] or any(run and sums.agree([total], run) for run in self._runs(total)):
            self._drop(total)
            entries.report(total, "", info("TOTAL_ROW", "The row holds totals, so it only checks the others."))
            return
        run = next(filter(None, self._runs(total)), None)
        name = self._pollutant_of(total) or "all pollutants"
        if run is None:
            self._sources[total] = ""
            message = f"The row holds a total of {name}, which no other row gives. It was counted, for the whole site."
            entries.report(total, "tons", warning("TOTAL_ROW", message, "Give it by source if you can."))
            return
        self._drop(total)
        stated = sums.shown([total])
        message = f"The row gives a total of {stated} tons of {name}. Its rows add up to {sums.shown(run)}."
        fix = "Only they were counted: look for one that is missing or wrong. To count this row, map it in keep_rows."
        entries.report(total, "tons", warning("TOTAL_DIFFERS", message, fix))

    def _is_beside_own_species(self, entry: int, run: list[int]) -> bool:
        """A source's total of HAP stays beside its species, and the totals then count it once."""
        is_of_species = all(self._sums.pollutant_ids[other] != self._sums.pollutant_ids[entry] for other in run)
        return is_of_species and all(self._sources[other] == self._sources[entry] for other in run)

    def _is_a_sum(self, entry: int) -> bool:
        """A row that may be a source is a total only if its figure is that of several rows."""
        ends_as_a_total = bool(_ENDS_AS_A_TOTAL.search(self._sources[entry]))
        if self._entries.has_factor(entry) and not ends_as_a_total:
            return False
        least = 1 if ends_as_a_total else 2
        runs = (run for run in self._runs(entry) if len(run) >= least and not self._is_beside_own_species(entry, run))
        return any(self._sums.agree([entry], run, is_sure=False) for run in runs)

    def _doubt(self, entry: int) -> None:
        """Says why a row that may be a total was not taken for one."""
        entries, sums = self._entries, self._sums
        group = self._group(entry, -1)
        not_the_sum = f"not the sum of the rows above it ({sums.shown(group)} tons)"
        if entries.total_kind(entry) is Total.UNLABELLED:
            own = [other for other in group if self._sources[other] == self._sources[entry]]
            if any(sums.pollutant_ids[other] == sums.pollutant_ids[entry] for other in own):
                fix = "Name its source or its process, or write Total."
                message = f"The row has no source, and is {not_the_sum}."
                entries.report(entry, "source", error("MISSING_KEY", message, fix))
            return
        is_large_enough = all(sums.of([entry]) >= sums.of([other]) for other in group)
        is_plainly_a_source = entries.has_factor(entry) or self._is_beside_own_species(entry, group)
        if len(group) > 1 and is_large_enough and not is_plainly_a_source:
            message = f"{quoted(self._sources[entry])} was counted as a source, as it is {not_the_sum}."
            entries.report(entry, "tons", warning("MAY_BE_A_TOTAL", message, "If it is a total, call it Subtotal."))

    def _is_a_total_row(self, row: list[int]) -> bool:
        """The entries of one row stand or fall together: it is a total if most of its figures are sums."""
        entries = self._entries
        if entries.total_kind(row[0]) is Total.SURE:
            return True
        with_tons = [entry for entry in row if self._sums.tons[entry]]
        if with_tons:
            return 2 * sum(map(self._is_a_sum, with_tons)) >= len(with_tons)
        has_result = any(self._sums.tons[e] is not None or entries.has_factor(e) or entries.is_unknown(e) for e in row)
        return entries.total_kind(row[0]) is Total.MAYBE and not has_result

    def _warn_of_rows_under_the_total(self) -> None:
        """Under a table's last total, people put limits and last year's figures."""
        last = max(self.dropped, key=self._positions.__getitem__)
        position = self._positions[last]
        reader = self._entries.reader(last)
        under = [entry for entry in self._own[position + 1 :] if self._entries.reader(entry) is reader]
        is_on_top = self._sums.agree([last], self._group(last, 1), is_sure=False)
        is_of_a_part = self._entries.total_kind(last) is Total.MAYBE or "sub" in self._sources[last].lower()
        if under and not (is_on_top or is_of_a_part) and self._parts(self._own[:position], ""):
            names = listed([quoted(name, 30) for name in dict.fromkeys(self._sources[entry] for entry in under)], 5)
            message = f"Rows under the last total were counted, though it does not include them: {names}."
            fix = "If they are not emissions, name them under skip_rows in a mapping."
            self._entries.report(under[0], "", warning("ROWS_UNDER_TOTAL", message, fix))

    def check(self) -> None:
        rows = defaultdict(list)
        for entry in filter(self._entries.total_kind, self._own):
            rows[self._entries.row_number(entry)].append(entry)
        for row in rows.values():
            if self._is_a_total_row(row):
                self._totals.update(row)
                for entry in row:
                    self._check(entry)
            else:
                for entry in filter(self._sums.tons.__getitem__, row):
                    self._doubt(entry)
        if self.dropped:
            self._warn_of_rows_under_the_total()


def _is_sum_of_those_above(sums: Sums, entry: int, above: list[int]) -> bool:
    total = 0.0
    for length, other in enumerate(reversed(above[-_LONGEST_UNMARKED_RUN:]), 1):
        total += sums.of([other])
        if length > 1 and sums.tons[other] and math.isclose(total, sums.of([entry]), rel_tol=0.001):
            return sums.of([entry]) > 1.001 * max(sums.of([part]) for part in above[-length:])
    return False


def warn_of_unlabelled_sums(entries: Entries) -> None:
    """Names the rows that count as sources, have no factor, and give just the sums of the rows above them."""
    if len(entries) > _MOST_SEARCHED:
        return
    sums = Sums(entries)
    sources = entries.columns["source"]
    above: dict[object, list[int]] = defaultdict(list)
    rows = defaultdict(list)
    for entry, view in enumerate(entries.views):
        earlier = above[view, sums.pollutant_ids[entry]]
        is_open = not (entries.has_factor(entry) or entries.total_kind(entry) or row_kinds.is_an_id(sources[entry]))
        is_a_sum = is_open and _is_sum_of_those_above(sums, entry, earlier)
        if sums.tons[entry]:
            rows[view.reader, entries.indexes[entry]].append((entry, is_a_sum))
        if not is_a_sum:
            earlier.append(entry)
    for row in rows.values():
        if 2 * sum(is_a_sum for _, is_a_sum in row) > len(row):
            message = f"{quoted(sources[row[0][0]])} was counted as a source, and is the sum of rows just above it."
            fix = "If it is a total, call it Subtotal, or name it under skip_rows in a mapping."
            entries.report(row[0][0], "tons", warning("MAY_BE_A_TOTAL", message, fix))


def checked(entries: Entries) -> set[int]:
    """Returns the entries that are totals of others."""
    if not any(reader.body.totals for reader in entries.readers()):
        return set()
    sums = Sums(entries)
    groups = defaultdict(list)
    for entry, view in enumerate(entries.views):
        groups[view.reader.sheet.name, view.year].append(entry)
    dropped: set[int] = set()
    for (sheet_name, _), own in groups.items():
        others = [entry for (name, _), group in groups.items() if name != sheet_name for entry in group]
        checker = _Checker(entries, sums, own, [entry for entry in others if not entries.total_kind(entry)])
        checker.check()
        dropped |= checker.dropped
    return dropped
