"""Bounds the reading of rows."""

from collections.abc import Iterable
from itertools import islice

from airledger_core.errors import LimitExceededError
from airledger_runtime.context import stop_if_abandoned

MAX_TEXT_ROWS = 5_000_000
MAX_SHEET_ROWS = 1_048_576
"""All that a spreadsheet program holds."""
_STEP = 5000


def gather(rows: list[list[str]], source: Iterable[list[str]], limit: int, what: str) -> None:
    """Adds rows to a list, up to a limit and for as long as the caller waits."""
    remaining, count = iter(source), -1
    while len(rows) > count:
        count = len(rows)
        rows.extend(islice(remaining, _STEP))
        if len(rows) > limit:
            raise LimitExceededError("TOO_MANY_ROWS", f"{what} has more than the limit of {limit:,} rows. Divide it.")
        stop_if_abandoned()
