"""estimate, calculate, ozone, explain, totals and check."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Literal

import typer

import airledger
from airledger_cli import app, output, paths, receipts, views
from airledger_cli.app import command, ledger
from airledger_cli.output import number


def _estimated_lines(lines: "Sequence[airledger.types.EstimatedLine]") -> None:
    """A line's sheet and year are shown only where the file has several."""
    several = [name for name in ("sheet", "year") if len({getattr(line, name) for line in lines}) > 1]
    headings = [">Row", "Source", "Pollutant", ">Uncontrolled (tons)", ">Control (%)", ">Annual (tons)"]
    rows = [
        (
            *(getattr(line, name) or "" for name in several),
            line.row,
            line.source,
            line.pollutant,
            number(line.uncontrolled_tons),
            number(line.overall_control_pct, 2),
            number(line.tons),
        )
        for line in lines
    ]
    output.table([*map(str.capitalize, several), *headings], rows)


@command("Start")
def estimate(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A table or a workbook of emissions.", callback=paths.input_file)
    ],
    trace: Annotated[bool, typer.Option("--trace", help="Show how each figure came about.")] = False,
    year: app.FileYear = None,
    mapping: app.Map = None,
    below_limit: app.BelowLimit = None,
    sheet: app.Sheet = None,
    encoding: app.Encoding = None,
    decimal: app.Decimal = None,
    _json: app.Json = False,
) -> None:
    """Estimate each row of a table, storing nothing."""
    with output.working("Estimating"):
        result = ledger().estimate_file(
            file,
            include_trace=trace,
            year=year,
            mapping=mapping,
            below_limit=below_limit,
            sheet=sheet,
            encoding=encoding,
            decimal_mark=decimal,
        )
    if output.as_json(result):
        return
    output.findings(result.findings)
    _estimated_lines(result.lines)
    for line in result.lines if trace else ():
        output.say()
        output.say(f"{f'{line.sheet}, row' if line.sheet else 'Row'} {line.row}: {line.source} {line.pollutant}")
        views.trace(line.trace)
    output.say()
    receipts.sheets(result.sheets)
    for own in result.totals:
        output.say()
        if len(result.totals) > 1:
            output.say(" ".join(filter(None, (own.site, str(own.year or "")))) + ":")
        views.totals(own)


@command("Calculate")
def calculate(
    site: app.Site,
    year: app.Year,
    off_line: Annotated[
        bool | None,
        typer.Option("--off-line/--no-off-line", help="From now on, lower efficiencies by devices' time off line."),
    ] = None,
    kind: app.Kind = "active",
    reason: app.Reason = "",
    dry_run: app.DryRun = False,
    _json: app.Json = False,
) -> None:
    """Calculate an inventory and store the results."""
    with output.working("Calculating"):
        inventory = ledger().inventory(site, year, kind)
        result = inventory.calculate(apply_off_line_time=off_line, reason=reason, dry_run=dry_run)
    if not output.as_json(result):
        output.findings(result.findings)
        counts = (result.calculated_count, result.reported_count, result.unknown_count)
        output.say("Emissions: {:,} calculated, {:,} as reported, {:,} unknown.".format(*counts))
        output.change(result.change)
    raise typer.Exit(1 if result.unknown_count else 0)


@command("Calculate")
def ozone(
    site: app.Site,
    year: app.Year,
    season: Annotated[
        Literal["jun-aug", "may-sep"] | None, typer.Option(help="By default the inventory's, else may-sep.")
    ] = None,
    replace_reported: Annotated[
        bool, typer.Option("--all", help="Replace all reported rates, not only stale ones.")
    ] = False,
    kind: app.Kind = "active",
    reason: app.Reason = "",
    dry_run: app.DryRun = False,
    _json: app.Json = False,
) -> None:
    """Calculate and store ozone season daily rates."""
    with output.working("Calculating"):
        inventory = ledger().inventory(site, year, kind)
        result = inventory.ozone(season, replace_reported=replace_reported, reason=reason, dry_run=dry_run)
    if not output.as_json(result):
        output.findings(result.findings)
        views.totals(result)
        counts = (result.calculated_count, result.reported_count, result.unknown_count)
        months = (result.season or "").replace("_", "-")
        output.say("Rates for {}: {:,} calculated, {:,} as reported, {:,} unknown.".format(months, *counts))
        if result.replaced_count:
            output.say(f"Reported rates that gave way to calculated ones: {result.replaced_count:,}.")
        output.change(result.change)
    raise typer.Exit(1 if result.unknown_count else 0)


@command("Calculate")
def explain(
    site: app.Site,
    year: app.Year,
    source: Annotated[str, typer.Argument(metavar="SOURCE", help='The source\'s id, or "" for all.')],
    pollutant: Annotated[str, typer.Argument(metavar="POLLUTANT", help="A pollutant in any spelling, or a category.")],
    kind: app.Kind = "active",
    _json: app.Json = False,
) -> None:
    """Show how an emission or a total was worked out."""
    inventory = ledger().inventory(site, year, kind)
    result = inventory.explain(source, pollutant)
    if not result.emissions:
        others = sorted({emission.pollutant_id for emission in inventory.evaluate(source).emissions})
        hint = f"It has: {', '.join(others)}." if others else "See the sources with `totals --by source`."
        raise airledger.errors.NotFoundError(
            "NOT_FOUND", f"The source {source!r} has no emission of {pollutant!r}. {hint}"
        )
    if output.as_json(result):
        return
    for emission in result.emissions:
        where = airledger.display.describe_name(emission.name)
        output.say(f"{where}: {number(emission.tons)} tons of {emission.pollutant_name}")
        for steps in (emission.trace, emission.release_trace, emission.ozone_trace):
            views.trace(steps)
        output.say(f"  Counts in: {', '.join(emission.counted_in) or 'no category total of its own'}")
        if uncounted := [category for category in emission.lies_in if category not in emission.counted_in]:
            output.say(f"  Lies in, but is not added to: {', '.join(uncounted)}. {emission.group_note}".rstrip(". "))
        output.say()
    if len(result.emissions) > 1 or result.emissions[0].event_tons or result.emissions[0].smss_tons:
        output.say(f"Total for {f'source {source}' if source else 'the site'}:")
        views.trace(result.total_trace)
    output.findings(result.findings)


@command("Calculate")
def totals(
    site: app.Site,
    year: app.Year,
    by: Annotated[
        Literal["category", "pollutant", "source", "point"], typer.Option(help="What to group by.")
    ] = "category",
    source: Annotated[str, typer.Option(metavar="ID", help="Only this source.")] = "",
    point: Annotated[str, typer.Option(metavar="ID", help="Only this point.")] = "",
    kind: app.Kind = "active",
    _json: app.Json = False,
) -> None:
    """Total by category, pollutant, source or point."""
    result = ledger().inventory(site, year, kind).totals(by, source=source, point=point)
    if not output.as_json(result):
        output.findings(result.findings)
        views.totals(result, by)
    raise typer.Exit(1 if any(row.unknown_count for row in result.rows) else 0)


@command("Calculate")
def check(
    site: app.Site,
    year: app.Year,
    state: Annotated[str, typer.Option(metavar="XX", help="Also run this state's checks.")] = "",
    in_full: Annotated[bool, typer.Option("--all", help="List long runs of one warning in full.")] = False,
    acknowledge: Annotated[str, typer.Option(metavar="CODE", help="Accept these warnings. Needs --reason.")] = "",
    withdraw: Annotated[str, typer.Option(metavar="CODE", help="Take back their acknowledgement.")] = "",
    source: Annotated[str, typer.Option(metavar="ID", help="With either: only this source's.")] = "",
    resource: Annotated[str, typer.Option(metavar="NAME", help="With either: only this record's.")] = "",
    reason: app.Reason = "",
    kind: app.Kind = "active",
    _json: app.Json = False,
) -> None:
    """Check an inventory. Exits 1 if it has errors."""
    inventory = ledger().inventory(site, year, kind)
    if (acknowledge and withdraw) or ((source or resource or reason) and not (acknowledge or withdraw)):
        raise typer.BadParameter("--source, --resource and --reason go with one of --acknowledge and --withdraw")
    if code := acknowledge or withdraw:
        done = inventory.acknowledge(
            code, reason, source=source, resource=resource, state=state, withdraw=bool(withdraw)
        )
        if not output.as_json(done):
            output.findings(done.findings, sys.stdout, in_full=True)
            output.change(done.change)
        return
    with output.working("Checking"):
        result = inventory.check(state)
    if not output.as_json(result):
        output.findings(result.findings, sys.stdout, in_full=in_full)
        output.say(views.tally(result.findings))
    raise typer.Exit(1 if any(finding.severity == "error" for finding in result.findings) else 0)
