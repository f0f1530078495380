"""permits."""

from collections.abc import Sequence
from operator import attrgetter
from typing import Annotated, Any

import typer

import airledger
from airledger_cli import app, output, views
from airledger_cli.app import ledger
from airledger_cli.commands.factors import Process, Source, numbers
from airledger_cli.commands.ghg import Trace
from airledger_cli.output import number

permits = app.group("Calculate", "permits", "Permit limits, rolling totals, potential to emit.")

Permit = Annotated[str, typer.Option(metavar="NUMBER", help="The permit.")]
Unit = Annotated[str, typer.Option("--unit", metavar="UNIT", help="The unit of the throughput.")]
_EXCEEDED = ("PERMIT_EXCEEDED", "ROLLING_TOTAL_EXCEEDED")


def _finish(findings: "Sequence[airledger.types.Finding]") -> typer.Exit:
    if not app.run.wants_json:
        output.findings(findings)
    return typer.Exit(1 if any(f.severity == "error" or f.code in _EXCEEDED for f in findings) else 0)


def _traces(labelled: "Sequence[tuple[str, airledger.types.Trace]]") -> None:
    for label, trace in labelled:
        if trace.steps:
            output.say()
            output.say(label)
            views.trace(trace)


def _status(status: str | None) -> str:
    return "EXCEEDED" if status == "exceeded" else (status or "").replace("_", " ")


def _repeats(row: "airledger.types.PermitComplianceRow", single: "airledger.types.PermitComplianceRow | None") -> bool:
    """Says whether a category's row only repeats that of its one pollutant."""
    terms = attrgetter("long_term", "short_term", "uncovered_tons")
    return row.is_category and single is not None and terms(row) == terms(single)


def _is_one_limit(
    total: "airledger.types.PermitComplianceRow", limit: "airledger.types.PermitComplianceRow | None"
) -> bool:
    """Says whether all of a category's allowables are this one limit, which has a row of its own."""
    terms = attrgetter("long_term", "short_term")
    return limit is not None and terms(total) == terms(limit)


def _write(site: str, year: int, record: Any, reason: str, *, dry_run: bool) -> None:
    inventory = ledger().inventory(site, year)
    inventory.read("inventories")  # writing would create an inventory that was only mistyped
    change = inventory.write([record], reason=reason, dry_run=dry_run)
    if not output.as_json(change):
        output.change(change)


@permits.command()
def status(
    site: app.Site,
    year: app.Year,
    permit: Permit = "",
    everything: Annotated[bool, typer.Option("--all", help="Also list what has no limit.")] = False,
    trace: Trace = False,
    kind: app.Kind = "active",
    _json: app.Json = False,
) -> None:
    """Set the year's emissions against their limits. Exits 1 if one is exceeded."""
    inventory = ledger().inventory(site, year, kind)
    result = inventory.permit_compliance(permit, permitted_only=not everything, include_trace=trace)
    if not output.as_json(result):
        singles = {(row.point_id, row.key): row for row in result.points if not row.is_category}
        points = [row for row in result.points if not _repeats(row, singles.get((row.point_id, row.key)))]
        split = {row.key: row for row in result.limits if not row.limit_id}
        totals = [row for row in result.categories if not _is_one_limit(row, split.get(row.key))]
        rows = [
            *((row.point_id or "(no point)", row.key + " total" * row.is_category, row) for row in points),
            *(("All points", f"{row.key} total", row) for row in totals),
            *((row.limit_id or "Several points", row.description, row) for row in result.limits),
        ]
        cells = [
            (
                *(where, what, term.unit, *map(number, (term.actual, term.allowable, term.headroom))),
                _status(term.status),
                number(row.uncovered_tons) if term.unit == "tons" and row.uncovered_tons else "",
            )
            for where, what, row in rows
            for term in (row.long_term, row.short_term)
            if term.status or (everything and term.unit == "tons")
        ]
        if cells:
            amounts = [">Actual", ">Allowable", ">Headroom"]
            output.table(["Point or limit", "What", "Unit", *amounts, "Status", ">Not covered"], cells)
        _traces([(f"{where}: {what}", row.trace) for where, what, row in rows])
        output.say(f"Limits exceeded: {result.exceeded_count:,}.")
    raise _finish(result.findings)


@permits.command()
def rolling(
    site: app.Site,
    year: app.Year,
    permit: Permit = "",
    month: Annotated[
        int | None, typer.Option(metavar="M", min=1, max=12, help="By default, the last on record.")
    ] = None,
    all_months: Annotated[bool, typer.Option("--all-months", help="List every month.")] = False,
    trace: Trace = False,
    kind: app.Kind = "active",
    _json: app.Json = False,
) -> None:
    """Show rolling 12-month totals and headroom. Exits 1 if a limit is exceeded."""
    result = ledger().inventory(site, year, kind).rolling_totals(permit, include_trace=trace)
    if not output.as_json(result):
        rows = [
            (f"{series.limit_id} {series.description}".strip(), f"{m.year}-{m.month:02}", m)
            for series in (*result.limits, *result.categories)
            for m in series.months
            if all_months or m.month == (month or len(series.months))
        ]
        cells = [
            (what, when, m.total.unit, *map(number, (m.amount, m.total.actual, m.total.allowable, m.total.headroom)))
            for what, when, m in rows
        ]
        headings = ["What", "To", "Unit", ">Month", ">12 months", ">Allowable", ">Headroom", "Status"]
        if rows:
            output.table(
                headings, [(*row, _status(m.total.status)) for row, (_, _, m) in zip(cells, rows, strict=True)]
            )
        _traces([(f"{what}, to {when}", m.trace) for what, when, m in rows])
    raise _finish(result.findings)


@permits.command()
def potential(
    site: app.Site,
    year: app.Year,
    threshold: Annotated[list[str] | None, typer.Option(metavar="POLLUTANT=TONS", help="For this run only.")] = None,
    trace: Trace = False,
    kind: app.Kind = "active",
    _json: app.Json = False,
) -> None:
    """Show the potential to emit, against major-source thresholds."""
    inventory = ledger().inventory(site, year, kind)
    result = inventory.potential_to_emit(numbers(threshold, "--threshold"), include_trace=trace)
    if not output.as_json(result):
        cells = [
            (
                r.key if r.is_category else ("- " if r.group_key else "") + r.description,
                *map(number, (r.actual_tons, r.unrestricted_tons, r.potential_tons)),
                number(r.threshold_tons, 2),
                _status(r.status) if r.status or not r.group_key else "with its group",
            )
            for r in result.rows
        ]
        output.table(["Pollutant", ">Actual (tons)", ">Unrestricted", ">Potential", ">Threshold", "Status"], cells)
        _traces([(airledger.display.describe_name(e.name), e.trace) for e in result.emissions])
        _traces([(row.description, row.trace) for row in result.rows])
    raise _finish(result.findings)


@permits.command()
def limit(
    site: app.Site,
    year: app.Year,
    limit_id: Annotated[str, typer.Argument(metavar="ID", help="An id, such as the permit condition's number.")],
    pollutant: Annotated[str, typer.Option(metavar="NAME", help="A pollutant, a category, EACH-HAP or CO2E.")] = "",
    tons: Annotated[float | None, typer.Option(metavar="X", help="The limit on 12 months.")] = None,
    lb_per_hr: Annotated[float | None, typer.Option(metavar="X", help="The short-term limit.")] = None,
    throughput: Annotated[float | None, typer.Option(metavar="X", help="A limit on 12 months' throughput.")] = None,
    unit: Unit = "",
    source: Annotated[list[str] | None, typer.Option(metavar="ID", help="A source under it. By default, all.")] = None,
    process: Annotated[str, typer.Option(metavar="ID", help="Only this process of the source.")] = "",
    point: Annotated[str, typer.Option(metavar="ID", help="Only what leaves by this point.")] = "",
    permit: Permit = "",
    reason: app.Reason = "",
    dry_run: app.DryRun = False,
    _json: app.Json = False,
) -> None:
    """Set a limit on sources, a point or the site."""
    on_mass = tons is not None or lb_per_hr is not None
    if on_mass != bool(pollutant) or on_mass == (throughput is not None) or not (on_mass or (unit and source)):
        raise typer.BadParameter("give --pollutant with --tons or --lb-per-hr; or --throughput, --unit and --source")
    first, *others = source or [""]
    record = airledger.types.PermitLimit(
        limit_id=limit_id,
        permit_number=permit,
        source_id=first,
        group_source_ids=others,
        process_id=process,
        point_id=point,
        pollutant_id=pollutant,
        allowable_tons=tons,
        allowable_lb_per_hr=lb_per_hr,
        allowable_throughput=throughput,
        throughput_unit=unit,
    )
    tried = ledger().unstored([*ledger().inventory(site, year).sources, record]).permit_compliance()
    if faults := [finding for finding in tried.findings if finding.code == "BAD_PERMIT_LIMIT"]:
        raise airledger.errors.InvalidInputError("BAD_PERMIT_LIMIT", "Nothing was changed.", faults)
    _write(site, year, record, reason, dry_run=dry_run)


@permits.command()
def capacity(
    site: app.Site,
    year: app.Year,
    source: Source,
    hourly: Annotated[float, typer.Argument(metavar="HOURLY", help="The greatest throughput in one hour.")],
    unit: Annotated[str, typer.Argument(metavar="UNIT", help="Its unit, such as MMBtu or ton.")],
    process: Process = "",
    hours: Annotated[float | None, typer.Option(metavar="H", help="An enforceable limit on hours a year.")] = None,
    sulfur: Annotated[float | None, typer.Option(metavar="PCT", help="The most sulfur in its fuel.")] = None,
    controls: Annotated[bool, typer.Option("--controls-enforceable", help="A permit requires its controls.")] = False,
    reason: app.Reason = "",
    dry_run: app.DryRun = False,
    _json: app.Json = False,
) -> None:
    """Set a process's capacity, for its potential to emit."""
    own = [p.process_id for p in ledger().inventory(site, year).processes if p.source_id == source]
    if not process and len(own) != 1:
        raise typer.BadParameter(f"the source's processes are: {', '.join(own) or 'none'}", param_hint="--process")
    record = airledger.types.ProcessCapacity(
        source_id=source,
        process_id=process or own[0],
        hourly_throughput=hourly,
        throughput_unit=unit.removesuffix("/hr"),
        hours_per_year=hours,
        sulfur_pct=sulfur,
        controls_enforceable=controls,
    )
    _write(site, year, record, reason, dry_run=dry_run)


@permits.command()
def threshold(
    site: app.Site,
    year: app.Year,
    pollutant: Annotated[str, typer.Argument(metavar="POLLUTANT", help="A pollutant, a category, EACH-HAP or CO2E.")],
    tons: Annotated[float, typer.Argument(metavar="TONS", help="Tons a year.")],
    citation: Annotated[str, typer.Option(metavar="TEXT", help="The rule that sets it.")] = "",
    reason: app.Reason = "",
    dry_run: app.DryRun = False,
    _json: app.Json = False,
) -> None:
    """Set a major-source threshold for the site."""
    record = airledger.types.MajorSourceThreshold(pollutant_id=pollutant, tons=tons, citation=citation)
    _write(site, year, record, reason, dry_run=dry_run)
