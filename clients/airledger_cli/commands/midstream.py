"""midstream rows, factors and fill."""

from pathlib import Path
from typing import Annotated

import typer

from airledger_cli import app, output, paths, views
from airledger_cli.app import ledger

midstream = app.group("Files", "midstream", "Work with Pennsylvania's midstream workbook.")


@midstream.command()
def rows(site: app.Site, year: app.Year, kind: app.Kind = "active", _json: app.Json = False) -> None:
    """Show how each row of the sheets is worked out."""
    result = ledger().inventory(site, year, kind).midstream()
    if not output.as_json({"rows": result.rows, "findings": result.findings}):
        for row in result.rows:
            output.say(f"{row.sheet}: source {row.source_id}, process {row.process_id}")
            if row.trace:
                views.trace(row.trace)
        if not result.rows:
            output.say("The inventory has no midstream sheets.")
        output.findings(result.findings)


@midstream.command()
def factors(
    site: app.Site, year: app.Year, reason: app.Reason = "", dry_run: app.DryRun = False, _json: app.Json = False
) -> None:
    """Give engines and heaters their library factors."""
    result = ledger().inventory(site, year).cite_midstream_factors(reason=reason, dry_run=dry_run)
    if not output.as_json(result):
        output.findings(result.findings)
        output.change(result.change)


@midstream.command()
def fill(
    site: app.Site,
    year: app.Year,
    workbook: Annotated[
        Path, typer.Argument(metavar="WORKBOOK", help="The workbook downloaded from DEP.", callback=paths.input_file)
    ],
    path: app.Output,
    force: Annotated[bool, typer.Option("--force", help="Fill it in although DEP's rules are broken.")] = False,
    kind: app.Kind = "active",
    _json: app.Json = False,
) -> None:
    """Fill in DEP's own workbook."""
    with output.working("Filling in"):
        file = ledger().inventory(site, year, kind).fill_midstream_workbook(workbook, force=force)
    file.save(path)
    output.wrote(path, file.findings)
