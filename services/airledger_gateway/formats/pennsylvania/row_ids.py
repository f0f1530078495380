"""Gives imported rows their ids. The sheets have none, and what a user adds to a row hangs on its id."""

from collections import defaultdict, deque
from collections.abc import Sequence
from itertools import count
from typing import Any

from airledger_states.pennsylvania.layout import Sheet


def _words(sheet: Sheet, row: Any) -> str:
    return " ".join(" ".join(getattr(row, name) for name in sheet.named_by).split())[:40].strip()


def _entries(sheet: Sheet, row: Any) -> tuple[Any, ...]:
    return tuple(field.get(row) for field in sheet.fields if field.kind != "computed")


def name_rows(sheet: Sheet, rows: Sequence[Any], stored: Sequence[Any]) -> None:
    """A row takes the id of a stored one with the same entries, else of its source's next one of the same kind."""
    taken = set[tuple[str, str]]()
    for likeness in (_entries, _words):
        free = defaultdict[Any, deque[str]](deque)
        for row in (row for row in stored if (row.source_id, row.row_id) not in taken):
            free[row.source_id, likeness(sheet, row)].append(row.row_id)
        for row in (row for row in rows if not row.row_id):
            if ids := free[row.source_id, likeness(sheet, row)]:
                row.row_id = ids.popleft()
                taken.add((row.source_id, row.row_id))
    taken |= {(row.source_id, row.row_id) for row in stored}
    numbers = defaultdict[tuple[str, str], "count[int]"](lambda: count(1))
    for row in (row for row in rows if not row.row_id):
        words = _words(sheet, row)
        names = (str(n) if not words else words if n == 1 else f"{words} #{n}" for n in numbers[row.source_id, words])
        row.row_id = next(name for name in names if (row.source_id, name) not in taken)
        taken.add((row.source_id, row.row_id))
