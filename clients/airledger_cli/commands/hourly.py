"""hourly."""

from datetime import datetime, timedelta
from typing import Annotated

import typer

from airledger_cli import app, output
from airledger_cli.app import ledger
from airledger_cli.output import number

hourly = app.group("Calculate", "hourly", "Show, edit and export hourly emissions.")

_WHEN = "YYYY-MM-DD[THH]"
Source = Annotated[str, typer.Option("--source", metavar="ID", help="The source.")]
Point = Annotated[str, typer.Option("--point", metavar="ID", help="Only this point.")]
Pollutant = Annotated[str, typer.Option("--pollutant", metavar="NAME", help="Only this pollutant or category.")]
Start = Annotated[str, typer.Option("--from", metavar=_WHEN, help="The first day or hour.")]
End = Annotated[str, typer.Option("--to", metavar=_WHEN, help="The last day or hour, included.")]
DayStart = Annotated[int, typer.Option("--day-start", help="The hour at which a working day begins.", min=0, max=23)]
FollowSeasons = Annotated[bool, typer.Option("--follow-seasons", help="Give each season its percent of the tons.")]
_LISTED_HOURS = 168


@hourly.command()
def show(
    site: app.Site,
    year: app.Year,
    source: Source = "",
    point: Point = "",
    pollutant: Pollutant = "",
    start: Start = "",
    end: End = "",
    day_start: DayStart = 8,
    follow_seasons: FollowSeasons = False,
    kind: app.Kind = "active",
    _json: app.Json = False,
) -> None:
    """Summarize each series. For one series and up to a week, list its hours."""
    inventory = ledger().inventory(site, year, kind)
    result = inventory.hourly(
        source, pollutant, point=point, start=start, end=end, day_start_hour=day_start, follow_seasons=follow_seasons
    )
    if not output.as_json(result):
        output.findings(result.findings)
        output.table(
            ["Source", "Point", "Pollutant", ">Hours emitting", ">Edited", ">Highest (lb/hr)", ">Period (tons)"],
            [
                (
                    *(item.source_id, item.point_id, item.pollutant_name),
                    *(sum(map(bool, item.lb_per_hr)), len(item.edited)),
                    *(number(max(item.lb_per_hr)), number(item.period_tons)),
                )
                for item in result.series
            ],
        )
        if len(result.series) == 1 and len((item := result.series[0]).lb_per_hr) <= _LISTED_HOURS:
            first = datetime.fromisoformat(item.first_hour)
            output.say()
            output.table(
                ["Hour", ">lb/hr", "Edited"],
                [
                    (f"{first + timedelta(hours=n):%a %Y-%m-%d %H:00}", number(rate), "yes" * (n in item.edited))
                    for n, rate in enumerate(item.lb_per_hr)
                ],
            )
    raise typer.Exit(1 if any(finding.severity == "error" for finding in result.findings) else 0)


@hourly.command()
def edit(
    site: app.Site,
    year: app.Year,
    source: Source,
    start: Start,
    end: End = "",
    rate: Annotated[float | None, typer.Option(metavar="LB_PER_HR", help="The rate in each hour.")] = None,
    reset: Annotated[bool, typer.Option("--reset", help="Bring back the generated rates.")] = False,
    point: Point = "",
    pollutant: Pollutant = "",
    kind: app.Kind = "active",
    reason: app.Reason = "",
    dry_run: app.DryRun = False,
    _json: app.Json = False,
) -> None:
    """Set the rate for an hour, a day or a block. A rate of 0 may cover all pollutants."""
    if reset == (rate is not None):
        raise typer.BadParameter("give either --rate or --reset", param_hint="--rate")
    change = (
        ledger()
        .inventory(site, year, kind)
        .edit_hourly(
            source, pollutant, lb_per_hr=rate, start=start, end=end, point=point, reason=reason, dry_run=dry_run
        )
    )
    if not output.as_json(change):
        output.change(change)


@hourly.command()
def export(
    site: app.Site,
    year: app.Year,
    file: app.Output,
    source: Source = "",
    point: Point = "",
    pollutant: Pollutant = "",
    start: Start = "",
    end: End = "",
    day_start: DayStart = 8,
    follow_seasons: FollowSeasons = False,
    force: Annotated[bool, typer.Option("--force", help="Leave out series that cannot be worked out.")] = False,
    kind: app.Kind = "active",
    _json: app.Json = False,
) -> None:
    """Write a CSV or XLSX file with a row for each series and hour."""
    options = {"source": source, "point": point, "pollutant": pollutant, "start": start, "end": end}
    if follow_seasons:
        options["follow_seasons"] = "yes"
    with output.working("Exporting"):
        made = (
            ledger()
            .inventory(site, year, kind)
            .export("hourly", file_name=file.name, force=force, options=options | {"day_start_hour": str(day_start)})
        )
    made.save(file)
    output.wrote(file, made.findings)
