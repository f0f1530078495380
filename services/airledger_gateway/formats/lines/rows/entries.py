"""A file's emissions as one long table: an entry for each row and pollutant, which remembers the cells it came from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from airledger_api.type.v1.finding_pb2 import Finding, Location
from airledger_core.findings import error
from airledger_gateway.formats.lines.rows.figures import PlanReader
from airledger_gateway.tables.row_kinds import Total

LABELS = (
    *("site", "source", "point", "process", "scc", "pollutant"),
    *("site_name", "state", "source_description", "point_description"),
)
"""The columns of text that say whose emission an entry is. They hold blank where any other holds None."""
TONS = "result_tons"
"""The column of annual tons, reported or else calculated, once they have been worked out."""


@dataclass(eq=False)
class View:
    """A table as it is read for one pollutant, year or source. A table with a row for each emission has one view."""

    reader: PlanReader
    year: int = 0
    """Set where the table has columns for each year."""
    keys: dict[str, str] = field(default_factory=dict)
    """For each column of the entries, the reader's column that it came from."""
    other_keys: dict[tuple[int, str], str] = field(default_factory=dict)
    """The same by row, where a row drew on another."""
    unknown_rows: set[int] = field(default_factory=set)
    """The rows whose tons are unknown because a cell says so."""
    given: set[str] = field(default_factory=set)
    """The columns of the `lines` table that it has, even if blank."""


@dataclass
class Entries:
    """`columns` holds a list for each of the `LABELS`, and for each field that some entry gives."""

    columns: dict[str, list[Any]]
    views: list[View]
    indexes: list[int]
    """Each entry's row among its view's."""
    findings: list[Finding]
    given: set[str] = field(default_factory=set)

    @classmethod
    def joined(cls, parts: Sequence["Entries"], findings: list[Finding]) -> "Entries":
        if len(parts) == 1:
            return parts[0]
        whole = cls({name: [] for name in LABELS}, [], [], findings)
        for name in dict.fromkeys(name for part in parts for name in part.columns):
            whole.columns[name] = [value for part in parts for value in part.column(name)]
        for part in parts:
            whole.views += part.views
            whole.indexes += part.indexes
            whole.given |= part.given
        return whole

    def __len__(self) -> int:
        return len(self.indexes)

    def __contains__(self, column: str) -> bool:
        return column in self.given

    def column(self, name: str) -> list[Any]:
        return self.columns.get(name) or [None] * len(self)

    def set(self, entry: int, name: str, value: Any) -> None:
        self.columns.setdefault(name, [None] * len(self))[entry] = value

    def only(self, kept: Sequence[int]) -> "Entries":
        def taken(values: list[Any]) -> list[Any]:
            return [values[entry] for entry in kept]

        columns = {name: taken(values) for name, values in self.columns.items()}
        return Entries(columns, taken(self.views), taken(self.indexes), self.findings, self.given)

    def without(self, dropped: Iterable[int]) -> "Entries":
        left_out = set(dropped)
        return self.only([entry for entry in range(len(self)) if entry not in left_out]) if left_out else self

    def reader(self, entry: int) -> PlanReader:
        return self.views[entry].reader

    def readers(self) -> list[PlanReader]:
        return list(dict.fromkeys(view.reader for view in dict.fromkeys(self.views)))

    def key(self, entry: int, column: str) -> str:
        """Returns the reader's name for the column that an entry's value came from."""
        view = self.views[entry]
        return view.other_keys.get((self.indexes[entry], column)) or view.keys.get(column, column)

    def is_unknown(self, entry: int) -> bool:
        return self.indexes[entry] in self.views[entry].unknown_rows

    def row_number(self, entry: int) -> int:
        return self.reader(entry).row_numbers[self.indexes[entry]]

    def total_kind(self, entry: int) -> Total | None:
        return self.reader(entry).body.totals.get(self.indexes[entry])

    def has_factor(self, entry: int) -> bool:
        return any(
            self.columns[name][entry] is not None for name in ("factor", "factor_formula") if name in self.columns
        )

    def skip(self, entry: int, reason: str) -> None:
        """Notes, for the receipt, why an entry's row is left out. It is listed only if none of its entries stays."""
        self.reader(entry).body.skipped[reason].append(self.row_number(entry))

    def locate(self, entry: int, column: str = "") -> Location:
        return self.reader(entry).locate(self.indexes[entry], self.key(entry, column))

    def report(self, entry: int, column: str, finding: Finding) -> None:
        """Adds a finding at the cell that an entry's column came from, unless that cell has been refused already."""
        self.reader(entry).report(self.indexes[entry], self.key(entry, column), finding, column)

    def refuse(self, entry: int, column: str, code: str, message: str, fix: str) -> None:
        self.report(entry, column, error(code, message, fix))
        self.reader(entry).bad_cells.add((self.indexes[entry], self.key(entry, column)))
