"""Finds the rows of a model's table that may be totals, and whose labels do not make that sure."""

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any

from airledger_core.findings import error, quoted, warning
from airledger_core.records.schema import Kind
from airledger_gateway.tables import row_kinds
from airledger_gateway.tables.table import Table

_ROUNDING = 0.002


def _is_a_sum(figures: Sequence[float | None], index: int) -> bool:
    """Says whether a row's figure is the sum of two or more rows just above it."""
    _, *sums = accumulate([figure or 0 for figure in reversed(figures[:index])] or [0])
    return any(math.isclose(figures[index] or math.nan, total, rel_tol=_ROUNDING) for total in sums)


def vet(table: Table, kind: Kind, columns: Mapping[str, Sequence[Any]]) -> None:
    amounts = [columns[leaf.path] for leaf in kind.leaves if leaf.rule.yearly and leaf.path in columns]
    amounts = [column for column in amounts if any(isinstance(cell, float | int) for cell in column)]
    for field in (field for field in kind.key if field in columns):
        for index, label in enumerate(columns[field]):
            if not (isinstance(label, str) and row_kinds.total_label(label)):
                continue
            if any(_is_a_sum(column, index) for column in amounts):
                message = f"{quoted(label)} adds up the rows above it, which would then count twice."
                table.report(index, field, error("TOTAL_ROW", message, "Remove the row, or give it another name."))
            elif "total" in label.casefold():
                message = f"{quoted(label)} may be a total. It was counted as a row of its own."
                table.report(index, field, warning("TOTAL_ROW", message, "If it is a total, remove the row."))
