"""report."""

from pathlib import Path
from typing import Annotated, Any

import typer

from airledger_cli import app, output, paths
from airledger_cli.app import command, ledger

AgencyCopy = Annotated[bool, typer.Option("--agency-copy", help="Print our findings here, not in the file.")]
Strict = Annotated[bool, typer.Option("--strict", help="Write nothing if the checks find an error.")]


def _only(what: str, metavar: str = "ID") -> Any:
    return typer.Option(metavar=metavar, help=f"Only this {what}. Repeat for several.")


def _list(name: str | None) -> None:
    reports = [ledger().report_info(name)] if name else list(ledger().reports())
    if output.as_json({"reports": reports}):
        return
    if name:
        output.say(f"{reports[0].name}: {reports[0].description}")
        rows = [(f"-O {item.name}=...", item.description) for item in reports[0].options]
        output.table(["Option", "Meaning"], rows)
    else:
        rows = [(r.name, r.description + "".join(f" Needs {need}." for need in r.needs)) for r in reports]
        output.table(["Report", "Shows"], rows)
        output.say("For a report's options: airledger report NAME --list")


@command("Files")
def report(
    name: Annotated[str | None, typer.Argument(metavar="NAME", help="The report.")] = None,
    site: Annotated[str | None, typer.Argument(metavar="SITE", help="The site's id.")] = None,
    year: Annotated[int | None, typer.Argument(metavar="YEAR", help="The inventory year.", min=1900, max=2200)] = None,
    path: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="A .pdf, .html, .xlsx or .csv.", callback=paths.location),
    ] = None,
    wants_list: Annotated[bool, typer.Option("--list", help="List the reports, or with NAME its options.")] = False,
    kind: app.Kind = "active",
    public: Annotated[bool, typer.Option("--public", help="Leave out confidential throughputs and factors.")] = False,
    agency_copy: AgencyCopy = False,
    strict: Strict = False,
    source: Annotated[list[str] | None, _only("source")] = None,
    point: Annotated[list[str] | None, _only("point")] = None,
    process_unit: Annotated[list[str] | None, _only("process unit")] = None,
    permit: Annotated[list[str] | None, _only("permit")] = None,
    category: Annotated[list[str] | None, _only("category", "KEY")] = None,
    pollutant: Annotated[list[str] | None, _only("pollutant", "NAME")] = None,
    above_zero: Annotated[bool, typer.Option("--above-zero", help="Leave out emissions of zero.")] = False,
    compare_year: Annotated[int | None, typer.Option(metavar="Y", help="The year to compare with.")] = None,
    compare_site: Annotated[str | None, typer.Option(metavar="ID", help="The site to compare with.")] = None,
    min_change: Annotated[float | None, typer.Option(metavar="PCT", help="Only changes of this size or more.")] = None,
    state: Annotated[str | None, typer.Option(metavar="XX", help="The state whose rules apply.")] = None,
    option: app.Options = None,
    _json: app.Json = False,
) -> None:
    """Render a report, or --list them."""
    if wants_list:
        _list(name)
        return
    if name is None or site is None or year is None or path is None:
        raise typer.BadParameter("give NAME SITE YEAR -o FILE, or --list")
    flags = {
        "public": public or None,
        "agency_copy": agency_copy or None,
        "strict": strict or None,
        "source": source or None,
        "point": point or None,
        "process_unit": process_unit or None,
        "permit": permit or None,
        "category": category or None,
        "pollutant": pollutant or None,
        "above_zero": above_zero or None,
        "compare_year": compare_year,
        "compare_site": compare_site,
        "min_change": min_change,
        "state": state,
    }
    given = [pair for text in option or () for pair in app.pairs([text]).items()]
    options: dict[str, object] = {key: value for key, value in flags.items() if value is not None}
    for key, value in given:
        if key in options:
            raise typer.BadParameter(f"{key} is given twice; separate several values with ;", param_hint="--option")
        options[key] = value
    with output.working("Rendering"):
        chosen = ledger().inventory(site, year, kind).report(name, **options)
        chosen.save(path)
    output.wrote(path, chosen.findings)
