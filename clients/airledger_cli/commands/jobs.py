"""copy-year and job."""

from typing import Annotated, Any, Literal

import typer

import airledger
from airledger_cli import app, output
from airledger_cli.app import command, ledger

job = app.group("Maintain", "job", "Run a maintenance job.")


def _many(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=f"{text} May be repeated.")


Categories = Annotated[list[str] | None, _many("--category", "KEY", "Only this category, such as VOC.")]
Pollutants = Annotated[list[str] | None, _many("--pollutant", "NAME", "Only this pollutant.")]
Sources = Annotated[list[str] | None, _many("--source", "ID", "Only this source.")]
Points = Annotated[list[str] | None, _many("--point", "ID", "Only this point.")]
All = Annotated[bool, typer.Option("--all", help="Every emission.")]
FromSite = Annotated[str | None, typer.Option("--from-site", metavar="ID", help="Another site to copy from.")]
FromYear = Annotated[int | None, typer.Option("--from-year", metavar="Y", help="Another year to copy from.")]
FromKind = Annotated[
    app.KindName | None,
    typer.Option("--from-kind", help="By default download, or active if another site or year is given."),
]
WithEvents = Annotated[bool, typer.Option("--with-events", help="Carry events and maintenance to the other year.")]
OnlyBlank = Annotated[bool, typer.Option("--only-blank", help="Keep the values that are there.")]
Efficiency = Annotated[float, typer.Option("--efficiency", metavar="PCT", help="The overall control efficiency.")]


def _show(result: "airledger.types.JobResult") -> None:
    if not output.as_json(result):
        output.findings(result.findings)
        output.change(result.change)


@command("Maintain", "copy-year")
def copy_year(
    site: app.Site,
    from_year: Annotated[int, typer.Argument(metavar="FROM", help="The year to copy.", min=1900, max=2200)],
    to_year: Annotated[int, typer.Argument(metavar="TO", help="The year to make.", min=1900, max=2200)],
    with_events: WithEvents = False,
    without_reported: Annotated[
        bool, typer.Option("--without-reported", help="Drop reported totals where there is a factor.")
    ] = False,
    without_comments: Annotated[bool, typer.Option("--without-comments", help="Leave comments behind.")] = False,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace all that TO holds.")] = False,
    kind: app.Kind = "active",
    to_kind: Annotated[app.KindName, typer.Option(help="The kind of inventory to make.")] = "active",
    to_site: Annotated[str | None, typer.Option(metavar="ID", help="Another site to copy to.")] = None,
    reason: app.Reason = "",
    dry_run: app.DryRun = False,
    _json: app.Json = False,
) -> None:
    """Start a year from another."""
    with output.working("Copying"):
        origin = ledger().inventory(site, from_year, kind)
        result = origin.copy_to(
            to_year,
            to_kind,
            site=to_site,
            overwrite=overwrite,
            with_events=with_events,
            without_reported=without_reported,
            without_comments=without_comments,
            reason=reason,
            dry_run=dry_run,
        )
    _show(result)


def _run(context: typer.Context) -> None:
    """Runs the SDK's job of the command's name. The commands' parameters are named as the SDK's are."""
    options = {name: value for name, value in context.params.items() if name != "_json"}
    method, arguments = str(context.info_name).replace("-", "_"), options.pop("only", None) or ()
    opened, site, year = ledger(), options.pop("site"), options.pop("year")
    jobs = opened.inventory(site, year, options.pop("kind")).jobs
    if "from_kind" in options:
        from_site, from_year = options.pop("from_site") or site, options.pop("from_year") or year
        from_kind = options.pop("from_kind") or ("download" if (from_site, from_year) == (site, year) else "active")
        options["other"] = opened.inventory(from_site, from_year, from_kind)
    with output.working("Working"):
        result = getattr(jobs, method)(*arguments, **options)
    _show(result)


@job.command("copy-missing")
def copy_missing(
    context: typer.Context,
    site: app.Site,
    year: app.Year,
    from_site: FromSite = None,
    from_year: FromYear = None,
    from_kind: FromKind = None,
    with_events: WithEvents = False,
    category: Categories = None,
    pollutant: Pollutants = None,
    source: Sources = None,
    point: Points = None,
    kind: app.Kind = "active",
    reason: app.Reason = "",
    dry_run: app.DryRun = False,
    _json: app.Json = False,
) -> None:
    """Add the emissions that only another inventory has."""
    _run(context)


def _add_copier(name: str, summary: str) -> None:
    @job.command(name, help=summary)
    def copy(
        context: typer.Context,
        site: app.Site,
        year: app.Year,
        from_site: FromSite = None,
        from_year: FromYear = None,
        from_kind: FromKind = None,
        only_blank: OnlyBlank = False,
        category: Categories = None,
        pollutant: Pollutants = None,
        source: Sources = None,
        point: Points = None,
        kind: app.Kind = "active",
        reason: app.Reason = "",
        dry_run: app.DryRun = False,
        _json: app.Json = False,
    ) -> None:
        _run(context)


@job.command()
def zero(
    context: typer.Context,
    site: app.Site,
    year: app.Year,
    category: Categories = None,
    pollutant: Pollutants = None,
    source: Sources = None,
    point: Points = None,
    all: All = False,
    rates: Annotated[list[str] | None, _many("--rate", "NAME", "Only annual, ozone, hourly, events or smss.")] = None,
    kind: app.Kind = "active",
    reason: app.Reason = "",
    dry_run: app.DryRun = False,
    _json: app.Json = False,
) -> None:
    """Set emissions to zero."""
    _run(context)


@job.command("delete-emissions")
def delete_emissions(
    context: typer.Context,
    site: app.Site,
    year: app.Year,
    category: Categories = None,
    pollutant: Pollutants = None,
    source: Sources = None,
    point: Points = None,
    all: All = False,
    kind: app.Kind = "active",
    reason: app.Reason = "",
    dry_run: app.DryRun = False,
    _json: app.Json = False,
) -> None:
    """Delete emissions."""
    _run(context)


def _add_adjuster(name: str, summary: str) -> None:
    @job.command(name, help=summary)
    def adjust(
        context: typer.Context,
        site: app.Site,
        year: app.Year,
        efficiency_pct: Efficiency,
        category: Categories = None,
        pollutant: Pollutants = None,
        source: Sources = None,
        point: Points = None,
        all: All = False,
        kind: app.Kind = "active",
        reason: app.Reason = "",
        dry_run: app.DryRun = False,
        _json: app.Json = False,
    ) -> None:
        _run(context)


@job.command("delete-orphans")
def delete_orphans(
    context: typer.Context,
    site: app.Site,
    year: app.Year,
    only: Annotated[list[str] | None, _many("--only", "COLLECTION", "Such as emissions or materials.")] = None,
    kind: app.Kind = "active",
    reason: app.Reason = "",
    dry_run: app.DryRun = False,
    _json: app.Json = False,
) -> None:
    """Delete orphans, or with --dry-run find them."""
    _run(context)


@job.command("apply-defaults")
def apply_defaults(
    context: typer.Context,
    site: app.Site,
    year: app.Year,
    method: Annotated[str | None, typer.Option(metavar="NAME", help="The determination method, such as ap42.")] = None,
    moisture_pct: Annotated[float | None, typer.Option("--moisture", metavar="PCT", help="For stacks.")] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Also replace values that are there.")] = False,
    kind: app.Kind = "active",
    reason: app.Reason = "",
    dry_run: app.DryRun = False,
    _json: app.Json = False,
) -> None:
    """Fill in methods and stack moisture."""
    _run(context)


@job.command("merge-twins")
def merge_twins(
    context: typer.Context,
    site: app.Site,
    year: app.Year,
    source: Sources = None,
    keep: Annotated[Literal["newer", "main", "twin"], typer.Option(help="Whose figures stand.")] = "newer",
    kind: app.Kind = "active",
    reason: app.Reason = "",
    dry_run: app.DryRun = False,
    _json: app.Json = False,
) -> None:
    """Merge what is stored twice under different keys."""
    _run(context)


@job.command()
def confirm(
    context: typer.Context,
    site: app.Site,
    year: app.Year,
    source: Sources = None,
    all: Annotated[bool, typer.Option("--all", help="Every figure.")] = False,
    kind: app.Kind = "active",
    reason: app.Reason = "",
    dry_run: app.DryRun = False,
    _json: app.Json = False,
) -> None:
    """Say that carried-over figures hold for this year too."""
    _run(context)


def _add_plain(name: str, summary: str) -> None:
    @job.command(name, help=summary)
    def plain(
        context: typer.Context,
        site: app.Site,
        year: app.Year,
        kind: app.Kind = "active",
        reason: app.Reason = "",
        dry_run: app.DryRun = False,
        _json: app.Json = False,
    ) -> None:
        _run(context)


_add_copier("copy-methods", "Copy determination methods from another inventory.")
_add_copier("copy-permits", "Copy permits and allowables from another inventory.")
_add_adjuster("adjust-uncontrolled", "Set uncontrolled to annual / (1 - efficiency).")
_add_adjuster("adjust-annual", "Set annual to uncontrolled x (1 - efficiency).")
_add_plain("create-total-pm", "Make total PM cover PM10 and PM2.5.")
_add_plain("assign-voc-permits", "Give VOC species their VOC permit.")
_add_plain("delete-materials", "Delete all activities and materials.")
_add_plain("apply-path-defaults", "Add implied paths and their flow percents.")
