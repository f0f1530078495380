"""model."""

from pathlib import Path
from typing import Annotated

import typer

from airledger_cli import app, output, paths, views
from airledger_cli.app import command, ledger
from airledger_cli.output import number

_KINDS = "The model, such as tank, leak, flare, loading, cooling-tower, coating, road or drop."
_FILES = "Its table, and any that it draws on, such as streams."


@command("Start")
def model(
    kind: Annotated[str, typer.Argument(metavar="KIND", help=_KINDS)],
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help=_FILES, callback=paths.input_files)],
    explain: Annotated[bool, typer.Option("--explain", help="Show how each figure came about.")] = False,
    year: Annotated[int | None, typer.Option(metavar="Y", help="The year, for its days and its rules.")] = None,
    sheet: app.Sheet = None,
    encoding: app.Encoding = None,
    decimal: app.Decimal = None,
    _json: app.Json = False,
) -> None:
    """Work out tanks, leaks, flares and the like, storing nothing."""
    reading = {"sheet": sheet, "encoding": encoding, "decimal_mark": decimal}
    with output.working("Calculating"):
        result = ledger().model_file(kind, *files, include_trace=explain, year=year, **reading)
    if output.as_json(result):
        return
    output.findings(result.findings)
    rows = [
        (row.source, row.process, row.pollutant, number(row.uncontrolled_tons), number(row.tons)) for row in result.rows
    ]
    output.table(["Source", "Process", "Pollutant", ">Uncontrolled (tons)", ">Annual (tons)"], rows)
    output.say("VOC and each size of particulate include their species: do not add them.")
    views.traces(
        (f"{row.source} {row.pollutant}", (row.source, row.process), row.trace) for row in result.rows if explain
    )
