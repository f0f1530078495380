"""Emissions against permit limits and major-source thresholds, as the calculation service finds them."""

from collections.abc import Iterator, Sequence

from airledger_api.calculation.v1 import permit_service_pb2 as api
from airledger_api.calculation.v1.calculation_service_pb2 import Subject
from airledger_core.records.schema import optional
from airledger_reporting import options, redaction, sections
from airledger_reporting.document import Block, Cell, Column, Heading, Paragraph, Row, Table
from airledger_reporting.redaction import WITHHELD
from airledger_reporting.report import Context, Report
from airledger_reporting.sections import TONS_PLACES, category_label, entered

_STATUS = {
    api.LIMIT_STATUS_WITHIN: "Within",
    api.LIMIT_STATUS_EXCEEDED: "EXCEEDED",
    api.LIMIT_STATUS_UNKNOWN: "Unknown",
    api.LIMIT_STATUS_SUPPRESSED: "Not flagged",
}
_GRAVITY = {api.LIMIT_STATUS_EXCEEDED: 2, api.LIMIT_STATUS_UNKNOWN: 1}
_MAJOR = {
    api.MAJOR_SOURCE_STATUS_BELOW: "Below",
    api.MAJOR_SOURCE_STATUS_BELOW_BY_LIMITS: "Below, by permit limits",
    api.MAJOR_SOURCE_STATUS_MAJOR: "MAJOR",
    api.MAJOR_SOURCE_STATUS_UNKNOWN: "Unknown",
}
_PERMIT = {"permit": "Only this permit's limits."}


def _permit(context: Context) -> str:
    records, permit = context.snapshot.records, options.text(context.options, "permit")
    known = {emission.permit_number for emission in records.emissions}
    known |= {limit.permit_number for limit in records.permit_limits}
    known |= {number for point in records.points for number in point.permits}
    if permit and permit not in known:
        raise options.refusal("permit", permit, f"Give one of: {', '.join(sorted(known - {''})) or 'there are none'}.")
    return permit


def _against(limit: api.LimitComparison, is_withheld: bool = False) -> list[Cell]:
    """Returns the actual figure, the limit, the percent used and the status."""
    if not limit.HasField("allowable"):
        return [optional(limit, "actual"), "", "", ""]
    used = entered(limit, "used_pct") if limit.HasField("actual") else None
    actual, used = (WITHHELD, WITHHELD) if is_withheld else (optional(limit, "actual"), used)
    return [actual, limit.allowable, used, _STATUS.get(limit.status, "")]


def _table(rows: Sequence[api.PermitComplianceRow], safe: Sequence[api.PermitComplianceRow], by_point: bool) -> Table:
    """Lays out comparisons. A throughput is withheld unless it is the same in `safe`, which lacks the secrets."""
    are_limits, point_id = any(row.limit_id for row in rows), None
    laid_out = []
    for row in rows:
        if by_point and row.is_category and not (row.long_term.status or row.short_term.status):
            continue
        if by_point and row.point_id != point_id:
            point_id = row.point_id
            laid_out.append(Row([f"Point {point_id}" if point_id else "No point", point_id], "group"))
        name = f"{category_label(row.key)} total" if row.is_category and not are_limits else row.description
        short = _against(row.short_term) if row.short_term.HasField("allowable") else [""] * 4
        cells = [
            *([row.limit_id, name, row.long_term.unit] if are_limits else [name]),
            ", ".join(row.permit_numbers),
            *_against(row.long_term, not row.key and row not in safe),
            row.uncovered_tons or "",
            *short[:2],
            short[3],
        ]
        is_over = api.LIMIT_STATUS_EXCEEDED in (row.long_term.status, row.short_term.status)
        laid_out.append(Row(cells, "alert" if is_over else "total" if row.is_category and by_point else ""))
    unit = "per year" if are_limits else "tons/yr"
    columns = [
        *map(Column, ("Limit", "Covers", "Unit") if are_limits else ("Pollutant",)),
        Column("Permit", if_used=True),
        Column(f"Actual ({unit})", TONS_PLACES),
        Column(f"Allowable ({unit})", TONS_PLACES),
        Column("Used (%)", 1),
        Column("Annual status"),
        Column("Not under the limit (tons/yr)", TONS_PLACES, if_used=True),
        Column("Actual (lb/hr)", TONS_PLACES, if_used=True),
        Column("Allowable (lb/hr)", TONS_PLACES, if_used=True),
        Column("Hourly status", if_used=True),
    ]
    return Table(columns, laid_out, group_columns=["Point"] * by_point)


def _compliance(context: Context) -> Iterator[Block]:
    permit, permitted_only = _permit(context), options.flag(context.options, "permitted_only")
    result, safe = context.ask_twice(
        lambda subject: api.ComputePermitComplianceRequest(
            subject=subject, permit_number=permit, permitted_only=permitted_only
        ),
        api.ComputePermitComplianceResponse,
    )
    tested = [term.status for row in (*result.points, *result.limits) for term in (row.long_term, row.short_term)]
    scope = f" under permit {permit}" if permit else ""
    if not any(tested):
        yield Paragraph(f"No allowable rates or permit limits are on record{scope}, so nothing can be tested.")
        return
    untested = tested.count(api.LIMIT_STATUS_UNKNOWN)
    yield Paragraph(f"Limits exceeded{scope}: {result.exceeded_count}. Limits that could not be tested: {untested}.")
    yield Paragraph(
        "Annual figures are routine emissions. A row is “Not flagged” where its exceedance is suppressed; its "
        "category's total is still tested. A site total within its allowable can hold a point that is not.",
        is_note=True,
    )
    yield from sections.remarks(redaction.public_findings(result.findings, safe.findings))
    for heading, rows in (
        ("By point", result.points),
        ("Site totals", result.categories),
        ("Permit limits", result.limits),
    ):
        if rows:
            yield Heading(heading)
            yield _table(rows, safe.limits, by_point=heading == "By point")
    yield sections.OVERLAP_NOTE


def _months(series: api.RollingSeries, is_withheld: bool) -> Iterator[Row]:
    permits, unit = ", ".join(series.permit_numbers), series.months[0].total.unit
    title = [series.limit_id and f"Limit {series.limit_id}", series.description, permits and f"Permit {permits}", unit]
    yield Row(["  ·  ".join(filter(None, title)), series.limit_id, series.description, permits], "group")
    for month in series.months:
        total, limit, used, status = _against(month.total, is_withheld)
        own, room = (WITHHELD,) * 2 if is_withheld else (optional(month, "amount"), optional(month.total, "headroom"))
        cells = [f"{month.year}-{month.month:02}", unit, own, total, limit, "" if limit == "" else room, used, status]
        yield Row(
            [*cells, month.unknown_months or ""], "alert" if month.total.status == api.LIMIT_STATUS_EXCEEDED else ""
        )


def _highest(found: Sequence[api.RollingSeries], safe: Sequence[api.RollingSeries]) -> Table:
    """Gives each limit one row, so that an exceedance is not pages down."""
    rows = []
    for series in (series for series in found if series.months):
        worst = max(series.months, key=lambda month: (_GRAVITY.get(month.total.status, 0), month.total.actual))
        is_withheld = not series.key and series not in safe
        cells = [series.limit_id, series.description, "" if is_withheld else f"{worst.year}-{worst.month:02}"]
        is_over = worst.total.status == api.LIMIT_STATUS_EXCEEDED
        rows.append(Row([*cells, worst.total.unit, *_against(worst.total, is_withheld)], "alert" if is_over else ""))
    columns = [Column("Limit", if_used=True), *map(Column, ("Covers", "Month", "Unit"))]
    columns += [Column("12-month total", TONS_PLACES), Column("Allowable", TONS_PLACES), Column("Used (%)", 1)]
    return Table([*columns, Column("Status")], rows, if_empty="No limits are on record.")


def _rolling(context: Context) -> Iterator[Block]:
    permit, snapshot = _permit(context), context.snapshot
    before = context.other(snapshot.site.site_id, snapshot.inventory.year - 1) if context.stored_name else None

    def ask(subject: Subject, previous: Subject | None) -> api.ComputeRollingTotalsResponse:
        request = api.ComputeRollingTotalsRequest(subject=subject, previous=previous, permit_number=permit)
        return context.peers.call(request, api.ComputeRollingTotalsResponse)

    result = ask(context.whole_subject, before.whole_subject if before else None)
    safe = ask(context.subject, before.subject if before else None) if context.is_public else result
    columns = [
        Column("Month"),
        Column("Unit"),
        Column("In the month", TONS_PLACES),
        Column("12-month total", TONS_PLACES),
    ]
    columns += [Column(heading, TONS_PLACES, if_used=True) for heading in ("Allowable", "Headroom")]
    columns += [Column("Used (%)", 1, if_used=True), Column("Status", if_used=True)]
    columns += [Column("Months unknown", 0, if_used=True)]
    if not (snapshot.records.monthly_activities or snapshot.records.monthly_emissions):
        yield Paragraph("The inventory has no monthly activity or monthly emissions, so there are no rolling totals.")
        return
    earlier = ""
    if before and (before.snapshot.records.monthly_activities or before.snapshot.records.monthly_emissions):
        earlier = f" Earlier months come from {before.page_header}."
    yield Paragraph(
        f"Each total covers the 12 months that end with its month. A dash is unknown.{earlier}", is_note=True
    )
    yield Heading("Each limit's worst month")
    yield _highest(result.limits, safe.limits)
    for heading, found in (("Against limits", result.limits), ("Site totals", result.categories)):
        rows = [row for s in found if s.months for row in _months(s, not s.key and s not in safe.limits)]
        yield Heading(heading)
        yield Table(columns, rows, if_empty="There are none.", group_columns=["Limit", "Covers", "Permit"])
    yield from sections.remarks(redaction.public_findings(result.findings, safe.findings))


def _potential(context: Context) -> Iterator[Block]:
    result, safe = context.ask_twice(
        lambda subject: api.ComputePotentialToEmitRequest(subject=subject), api.ComputePotentialToEmitResponse
    )
    tested = {row.description for row in result.rows if row.HasField("threshold_tons")}
    rows = [
        Row(
            [
                row.description,
                *(optional(row, field) for field in ("actual_tons", "unrestricted_tons", "potential_tons")),
                entered(row, "threshold_tons"),
                _MAJOR.get(row.status, ""),
                row.threshold_citation,
            ],
            "alert" if row.status == api.MAJOR_SOURCE_STATUS_MAJOR else "",
        )
        for row in result.rows
        if row.HasField("threshold_tons") or row.description not in tested
    ]
    amounts = [Column(f"{name} (tons/yr)", TONS_PLACES) for name in ("Actual", "Unrestricted", "Potential")]
    columns = [Column("Pollutant"), *amounts, Column("Threshold (tons/yr)", numeric=True), Column("Status")]
    yield Table([*columns, Column("Threshold from")], rows, if_empty="The inventory has no emissions.")
    if rows:
        yield Paragraph(
            "Unrestricted is at capacity, with no limit or control. Potential is after enforceable ones.", is_note=True
        )
        yield sections.OVERLAP_NOTE
    yield from sections.remarks(redaction.public_findings(result.findings, safe.findings))


REPORTS = [
    Report(
        "permit-compliance",
        "Permitted emissions",
        "Actual against allowable by point, category and limit, with exceedances marked.",
        _compliance,
        _PERMIT | {"permitted_only": "yes leaves out rows that have no limit."},
        landscape=True,
    ),
    Report(
        "rolling-totals",
        "Rolling 12-month totals",
        "Each month's 12-month total against its limit, with the headroom.",
        _rolling,
        _PERMIT,
    ),
    Report(
        "potential-to-emit",
        "Potential to emit",
        "Potential to emit against major-source thresholds.",
        _potential,
        landscape=True,
    ),
]
