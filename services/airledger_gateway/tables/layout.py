"""The columns that a table is expected to have, and how headings are matched to them."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache


@lru_cache(maxsize=4096)
def fold(heading: str) -> str:
    """Makes `Control %`, `control_pct` and `CONTROL (percent)` one heading."""
    text = unicodedata.normalize("NFKC", heading[:200]).casefold().replace("percent", "pct").replace("%", "pct")
    return re.sub(r"[\W_]", "", text).replace("pctpct", "pct")


@dataclass(frozen=True)
class Column:
    """One expected column."""

    name: str
    aliases: tuple[str, ...] = ()
    numeric: bool = False
    """Its cells help to settle the file's decimal mark."""
    percent: bool = False
    """Its cells may have a % sign. A percent-formatted 0.9 is 90."""
    adds_up: bool = False
    """Its figures are summed, so one that is merged over several rows cannot hold for each."""
    required: bool = False
    small: bool = False
    """Its cells are mostly whole numbers under 256, which a large file has parsed as such."""


@dataclass(frozen=True)
class Layout:
    """A kind of table."""

    name: str
    columns: Sequence[Column]
    sheet_names: tuple[str, ...] = ()
    """Of several worksheets that fit, the one with such a name is read."""
    least_headings: int = 2
    """How many known headings make a row the heading row."""
    note_unknown_columns: bool = True
    """Off for an agency's download, which has many columns that are of no use here."""

    @cached_property
    def _by_heading(self) -> dict[str, Column]:
        return {fold(heading): column for column in self.columns for heading in (*column.aliases, column.name)}

    def column_for(self, heading: str) -> Column | None:
        return self._by_heading.get(fold(heading))

    def score(self, row: Sequence[str]) -> int:
        """Counts the expected columns that a row names."""
        return len({column.name for cell in row if (column := self.column_for(cell))})
