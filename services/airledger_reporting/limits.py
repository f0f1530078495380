"""Permit limits as table rows, for every report that shows them."""

from collections.abc import Sequence

from airledger_api.calculation.v1 import permit_service_pb2 as api
from airledger_core.records.schema import optional
from airledger_reporting.document import Cell, Column, Row, Table
from airledger_reporting.redaction import WITHHELD
from airledger_reporting.sections import TONS_PLACES, entered

_STATUS = {
    api.LIMIT_STATUS_WITHIN: "Within",
    api.LIMIT_STATUS_EXCEEDED: "EXCEEDED",
    api.LIMIT_STATUS_UNKNOWN: "Unknown",
    api.LIMIT_STATUS_SUPPRESSED: "Not flagged",
}
_GRAVITY = {api.LIMIT_STATUS_EXCEEDED: 2, api.LIMIT_STATUS_UNKNOWN: 1}


def gravity(limit: api.LimitComparison, is_withheld: bool = False) -> tuple[int, float]:
    """Ranks an exceeded limit above an untested one, and those above the rest; then by the percent used."""
    return _GRAVITY.get(limit.status, 0), 0 if is_withheld else limit.used_pct


def against(limit: api.LimitComparison, is_withheld: bool = False) -> list[Cell]:
    """Returns the actual figure, the limit, the percent used and the status."""
    actual = WITHHELD if is_withheld else optional(limit, "actual")
    if not limit.HasField("allowable"):
        return [actual, "", "", ""]
    used = entered(limit, "used_pct") if limit.HasField("actual") else None
    return [actual, limit.allowable, WITHHELD if is_withheld else used, _STATUS.get(limit.status, "")]


def is_exceeded(row: api.PermitComplianceRow) -> bool:
    return api.LIMIT_STATUS_EXCEEDED in (row.long_term.status, row.short_term.status)


def columns(unit: str) -> list[Column]:
    return [
        Column("Permit", if_used=True),
        Column(f"Actual ({unit})", TONS_PLACES),
        Column(f"Allowable ({unit})", TONS_PLACES, if_used=True),
        Column("Used (%)", 1, if_used=True),
        Column("Annual status", if_used=True),
        Column("Not under the limit (tons/yr)", TONS_PLACES, if_used=True),
        Column("Actual (lb/hr)", TONS_PLACES, if_used=True),
        Column("Allowable (lb/hr)", TONS_PLACES, if_used=True),
        Column("Hourly status", if_used=True),
    ]


def cells(row: api.PermitComplianceRow, is_withheld: bool = False) -> list[Cell]:
    """Returns a row's cells under `columns`."""
    hourly: list[Cell] = ["", "", ""]
    if row.short_term.HasField("allowable"):
        actual, allowable, _, status = against(row.short_term)
        hourly = [actual, allowable, status]
    return [", ".join(row.permit_numbers), *against(row.long_term, is_withheld), row.uncovered_tons or "", *hourly]


def table(limits: Sequence[api.PermitComplianceRow], safe: Sequence[api.PermitComplianceRow]) -> Table:
    """Gives each limit a row, the gravest first. A throughput is withheld unless `safe`, without secrets, has it."""

    def is_withheld(row: api.PermitComplianceRow) -> bool:
        return not row.key and row not in safe

    def rank(row: api.PermitComplianceRow) -> tuple[int, float]:
        return max(gravity(row.long_term, is_withheld(row)), gravity(row.short_term))

    rows = [
        Row(
            [row.limit_id, row.description, row.long_term.unit, *cells(row, is_withheld(row))],
            "alert" if is_exceeded(row) else "",
        )
        for row in sorted(limits, key=rank, reverse=True)
    ]
    return Table([Column("Limit", if_used=True), Column("Covers"), Column("Unit"), *columns("per year")], rows)
