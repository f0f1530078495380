"""Emissions against permit limits and major-source thresholds, as the calculation service finds them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from operator import attrgetter

from airledger_api.calculation.v1 import permit_service_pb2 as api
from airledger_api.calculation.v1.calculation_service_pb2 import Subject
from airledger_api.calculation.v1.totals_pb2 import GROUPING_CATEGORY
from airledger_core.findings import is_error
from airledger_core.records.schema import optional
from airledger_reporting import limits, options, redaction, sections
from airledger_reporting.document import Block, Cell, Column, Heading, Internal, Paragraph, Row, Table
from airledger_reporting.redaction import WITHHELD
from airledger_reporting.report import Context, Report
from airledger_reporting.sections import TONS_PLACES, category_label, entered

_MAJOR = {
    api.MAJOR_SOURCE_STATUS_BELOW: "Below",
    api.MAJOR_SOURCE_STATUS_BELOW_BY_LIMITS: "Below, by permit limits",
    api.MAJOR_SOURCE_STATUS_MAJOR: "MAJOR",
    api.MAJOR_SOURCE_STATUS_UNKNOWN: "Unknown",
}
_NO_MONTHS = "NO_MONTHLY_RECORDS"
_PERMIT = {"permit": "Only this permit's limits."}


def _permit(context: Context) -> str:
    records, permit = context.snapshot.records, options.text(context.options, "permit")
    known = {emission.permit_number for emission in records.emissions}
    known |= {limit.permit_number for limit in records.permit_limits}
    known |= {number for point in records.points for number in point.permits}
    if permit and permit not in known:
        raise options.refusal("permit", permit, f"Give one of: {', '.join(sorted(known - {''})) or 'there are none'}.")
    return permit


def _repeats(total: api.PermitComplianceRow, rows: Sequence[api.PermitComplianceRow]) -> bool:
    """Says whether a category's total at a point has no limit, or only repeats the row of its one pollutant."""
    if not (total.long_term.status or total.short_term.status):
        return True
    singles = (row for row in rows if not row.is_category and row.key == total.key)
    return any(limits.cells(row) == limits.cells(total) for row in singles)


def _by_point(found: Sequence[api.PermitComplianceRow]) -> Table:
    rows = []
    for point_id, group in groupby(found, key=attrgetter("point_id")):
        at_point = list(group)
        rows.append(Row([f"Point {point_id}" if point_id else "No point", point_id], "group"))
        for row in at_point:
            if not row.is_category:
                rows.append(Row([row.description, *limits.cells(row)], "alert" if limits.is_exceeded(row) else ""))
            elif not _repeats(row, at_point):
                cells = [f"{category_label(row.key)} total", *limits.cells(row)]
                rows.append(Row(cells, "alert" if limits.is_exceeded(row) else "total"))
    return Table([Column("Pollutant"), *limits.columns("tons/yr")], rows, group_columns=["Point"])


def _site_totals(context: Context, categories: Sequence[api.PermitComplianceRow]) -> Table:
    """Gives the whole site's tons, under a limit or not, whichever permit was asked for."""
    covered = {row.key: optional(row.long_term, "actual") for row in categories if row.long_term.status}
    rows = [
        Row([f"{category_label(total.key)} total", optional(total, "tons"), covered.get(total.key, "")])
        for total in context.totals(GROUPING_CATEGORY)
    ]
    part = Column("Of which under the emissions' own allowables (tons/yr)", TONS_PLACES, if_used=True)
    return Table([Column("Pollutant"), Column("Actual (tons/yr)", TONS_PLACES), part], rows)


def _compliance(context: Context) -> Iterator[Block]:
    permit = _permit(context)
    permitted_only = options.flag(context.options, "permitted_only")
    result, safe = context.ask_twice(
        lambda subject: api.ComputePermitComplianceRequest(
            subject=subject, permit_number=permit, permitted_only=permitted_only
        ),
        api.ComputePermitComplianceResponse,
    )
    found = redaction.public_findings(result.findings, safe.findings)
    tested = [*result.limits, *result.point_limits]
    scope = f" under permit {permit}" if permit else ""
    if not tested and not any(row.long_term.status or row.short_term.status for row in result.points):
        yield Paragraph(f"No allowable rates or permit limits that can be tested are on record{scope}.")
        yield from sections.remarks([finding for finding in found if finding.code != "NO_PERMIT_LIMITS"])
        return
    statuses = [term.status for row in tested for term in (row.long_term, row.short_term)]
    untested = statuses.count(api.LIMIT_STATUS_UNKNOWN) + sum(map(is_error, found))
    yield Paragraph(f"Limits exceeded{scope}: {result.exceeded_count}. Limits that could not be tested: {untested}.")
    yield Heading("Permit limits")
    yield limits.table(tested, safe.limits)
    yield Paragraph("Each limit is listed once, the gravest first. Annual figures are routine emissions.", is_note=True)
    not_in_the_table = [finding for finding in found if finding.code != "PERMIT_EXCEEDED"]
    yield Internal(list(sections.remarks(not_in_the_table)), found)
    yield Heading("Site totals")
    yield _site_totals(context, result.categories)
    yield sections.OVERLAP_NOTE
    if result.points:
        yield Heading("By point")
        yield from _point_notes(result)
        yield _by_point(result.points)


def _point_notes(result: api.ComputePermitComplianceResponse) -> Iterator[Paragraph]:
    if any(not row.limit_id for row in result.limits):
        yield Paragraph("An allowable that spans several points is tested above, and at none of them.", is_note=True)
    statuses = {term.status for row in (*result.points, *result.limits) for term in (row.long_term, row.short_term)}
    if api.LIMIT_STATUS_SUPPRESSED in statuses:
        note = "A row is “Not flagged” where its exceedance is suppressed. Its category's total is still tested."
        yield Paragraph(note, is_note=True)


def _months(series: api.RollingSeries, is_withheld: bool) -> Iterator[Row]:
    permits, unit = ", ".join(series.permit_numbers), series.months[0].total.unit
    title = [series.limit_id and f"Limit {series.limit_id}", series.description, permits and f"Permit {permits}", unit]
    yield Row(["  ·  ".join(filter(None, title)), series.limit_id, series.description, permits], "group")
    for month in series.months:
        total, limit, used, status = limits.against(month.total, is_withheld)
        own, room = (WITHHELD,) * 2 if is_withheld else (optional(month, "amount"), optional(month.total, "headroom"))
        cells = [f"{month.year}-{month.month:02}", unit, own, total, limit, "" if limit == "" else room, used, status]
        yield Row(
            [*cells, month.unknown_months or ""], "alert" if month.total.status == api.LIMIT_STATUS_EXCEEDED else ""
        )


def _worst(series: api.RollingSeries) -> api.RollingMonth:
    return max(series.months, key=lambda month: (limits.gravity(month.total)[0], month.total.known))


def _worst_months(found: Sequence[api.RollingSeries], withheld: Sequence[api.RollingSeries]) -> Table:
    rows = []
    for series in found:
        worst = _worst(series)
        is_withheld = series in withheld
        month = "" if is_withheld else f"{worst.year}-{worst.month:02}"
        figures = limits.against(worst.total, is_withheld)
        is_over = worst.total.status == api.LIMIT_STATUS_EXCEEDED
        rows.append(
            Row([series.limit_id, series.description, month, worst.total.unit, *figures], "alert" if is_over else "")
        )
    columns = [Column("Limit", if_used=True), *map(Column, ("Covers", "Month", "Unit"))]
    columns += [Column("12-month total", TONS_PLACES), Column("Allowable", TONS_PLACES), Column("Used (%)", 1)]
    return Table([*columns, Column("Status")], rows, if_empty="No limits are on record.")


def _month_by_month(found: Sequence[api.RollingSeries], withheld: Sequence[api.RollingSeries]) -> Table:
    columns = [Column("Month"), Column("Unit")]
    columns += [Column(heading, TONS_PLACES) for heading in ("In the month", "12-month total")]
    columns += [Column(heading, TONS_PLACES, if_used=True) for heading in ("Allowable", "Headroom")]
    columns += [Column("Used (%)", 1, if_used=True), Column("Status", if_used=True)]
    columns += [Column("Months unknown", 0, if_used=True)]
    rows = [row for series in found for row in _months(series, series in withheld)]
    return Table(columns, rows, if_empty="There are none.", group_columns=["Limit", "Covers", "Permit"])


def _across(categories: Sequence[api.RollingSeries], figure: Callable[[api.RollingMonth], Cell]) -> Table:
    """Condenses the site's totals for print: a row for each month, and a column for each category."""
    rows = [
        Row([f"{months[0].year}-{months[0].month:02}", *map(figure, months)])
        for months in zip(*(series.months for series in categories), strict=True)
    ]
    columns = [Column(f"{category_label(series.key)} (tons)", TONS_PLACES) for series in categories]
    return Table([Column("Month"), *columns], rows, key_columns=1, in_sheets=False)


def _has_months(context: Context) -> bool:
    records = context.snapshot.records
    return bool(records.monthly_activities or records.monthly_emissions)


def _rolling(context: Context) -> Iterator[Block]:
    permit, snapshot = _permit(context), context.snapshot
    before = context.other(snapshot.site.site_id, snapshot.inventory.year - 1) if context.stored_name else None

    def ask(subject: Subject, previous: Subject | None) -> api.ComputeRollingTotalsResponse:
        request = api.ComputeRollingTotalsRequest(subject=subject, previous=previous, permit_number=permit)
        return context.peers.call(request, api.ComputeRollingTotalsResponse)

    result = ask(context.whole_subject, before.whole_subject if before else None)
    safe = ask(context.subject, before.subject if before else None) if context.is_public else result
    if lack := next((finding for finding in result.findings if finding.code == _NO_MONTHS), None):
        yield Paragraph(lack.message, warning=lack.code, fix=lack.fix)
        return
    withheld = [series for series in result.limits if not series.key and series not in safe.limits]
    ranked = sorted(result.limits, key=lambda s: limits.gravity(_worst(s).total, s in withheld), reverse=True)
    statuses = [_worst(series).total.status for series in ranked]
    exceeded = statuses.count(api.LIMIT_STATUS_EXCEEDED)
    untested = statuses.count(api.LIMIT_STATUS_UNKNOWN)
    earlier = f" Earlier months come from {before.page_header}." if before and _has_months(before) else ""
    yield Paragraph(f"Limits exceeded: {exceeded}. Other limits that could not be tested in every month: {untested}.")
    yield Heading("Each limit's worst month")
    yield _worst_months(ranked, withheld)
    yield Paragraph(
        f"Each total covers the 12 months that end with its month. A dash is unknown.{earlier}", is_note=True
    )
    yield from sections.remarks(redaction.public_findings(result.findings, safe.findings))
    yield Heading("Site totals")
    yield replace(_month_by_month(result.categories, ()), in_print=False)
    yield Heading("In the 12 months", 2)
    yield _across(result.categories, lambda month: optional(month.total, "actual"))
    yield Heading("In the month", 2)
    yield _across(result.categories, lambda month: optional(month, "amount"))
    yield Heading("Against limits")
    yield _month_by_month(ranked, withheld)


def _potential(context: Context) -> Iterator[Block]:
    result, safe = context.ask_twice(
        lambda subject: api.ComputePotentialToEmitRequest(subject=subject), api.ComputePotentialToEmitResponse
    )
    tested = {row.description for row in result.rows if row.HasField("threshold_tons")}
    rows = [
        Row(
            [
                f"\u2013 {row.description}" if row.group_key else row.description,
                *(optional(row, field) for field in ("actual_tons", "unrestricted_tons", "potential_tons")),
                entered(row, "threshold_tons"),
                _MAJOR.get(row.status, "With its group" if row.group_key else ""),
                row.threshold_citation,
            ],
            "alert" if row.status == api.MAJOR_SOURCE_STATUS_MAJOR else "",
        )
        for row in result.rows
        if row.HasField("threshold_tons") or row.group_key or row.description not in tested
    ]
    amounts = [Column(f"{name} (tons/yr)", TONS_PLACES) for name in ("Actual", "Unrestricted", "Potential")]
    columns = [Column("Pollutant"), *amounts, Column("Threshold (tons/yr)", numeric=True), Column("Status")]
    yield sections.site_facts(context)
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
        is_form=True,
        landscape=True,
    ),
    Report(
        "rolling-totals",
        "Rolling 12-month totals",
        "Each month's 12-month total against its limit, with the headroom.",
        _rolling,
        _PERMIT,
        is_form=True,
    ),
    Report(
        "potential-to-emit",
        "Potential to emit",
        "Potential to emit against major-source thresholds.",
        _potential,
        is_form=True,
        landscape=True,
    ),
]
