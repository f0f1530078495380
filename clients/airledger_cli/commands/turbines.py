"""turbine and analyses."""

import inspect
import os
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from airledger_cli import app, output, paths
from airledger_cli.app import command, ledger

if TYPE_CHECKING:
    from airledger import TurbineRun, types

analyses = app.group("Maintain", "analyses", "List, show, rerun, post or delete turbine analyses.")
Name = Annotated[str, typer.Argument(metavar="NAME", help="The analysis's name.")]
Options = dict[str, tuple[Any, str, str, str]]
"""By parameter: its type, flag, placeholder and help."""

_LIMITS: Options = {
    "nsps_limit": (float, "--nsps-limit", "PPM", "The NSPS limit, at 15% O2."),
    "nsps_equation": (Literal["a1", "a2"], "--nsps-equation", "", "Or work it out by 60.332(a)(1) or (a)(2)."),
    "heat_rate_kj_per_wh": (float, "--heat-rate", "KJ/WH", "The heat rate, for the equation."),
    "nitrogen_pct": (list[str], "--nitrogen", "FUEL=PCT", "A fuel's nitrogen content, for the equation."),
    "nitrogen_allowance_pct": (list[str], "--allowance", "FUEL=F", "Or its nitrogen allowance."),
    "nsps_fuel_limits": (list[str], "--nsps-fuel-limit", "FUEL=X", "The NSPS limit on one fuel."),
    "subpart": (Literal["gg", "kkkk-4-hour", "kkkk-30-day"], "--subpart", "", "The NSPS averaging; gg by default."),
    "permit_limit": (float, "--permit-limit", "X", "The permit's limit."),
    "permit_fuel_limits": (list[str], "--permit-fuel-limit", "FUEL=X", "The permit's limit on one fuel."),
    "permit_units": (Literal["ppm", "lb/mmbtu", "lb/hr"], "--permit-units", "", "Its units; ppm by default."),
    "permit_o2_pct": (float, "--permit-o2", "PCT", "The O2 that a ppm limit is stated at; 15 by default."),
    "period_hours": (int, "--period", "HOURS", "1 (the default), 2, 3, 4, 6, 8, 12 or 24."),
    "method": (Literal["block", "rolling-valid", "rolling-operating"], "--method", "", "The permit's averaging."),
    "iso_factor": (float, "--iso-factor", "X", "The ISO correction. --limits can calculate it."),
    "iso_applies": (Literal["nsps", "permit", "both"], "--iso-applies", "", "What it corrects; nsps by default."),
    "o2_cap": (bool, "--o2-cap/--no-o2-cap", "", "Cap O2 at 19%."),
    "bias_adjusted": (bool, "--bias-adjusted/--unadjusted", "", "The lb/MMBtu to test; unadjusted by default."),
    "exclude_events": (bool, "--exclude-events/--include-events", "", "Leave events out of the permit test."),
    "round_to_limit": (bool, "--round-to-limit/--no-round-to-limit", "", "Round averages to the limit's digits."),
    "nsps_digits": (int, "--nsps-digits", "N", "The NSPS limit's significant digits: 2 for 2.0, 3 for 2.50."),
    "permit_digits": (int, "--permit-digits", "N", "The permit limit's significant digits."),
    "whole_hours": (bool, "--whole-hours/--no-whole-hours", "", "Count part hours whole in the 60.7 report."),
}
_SETTINGS: Options = {
    "limits_file": (Path, "--limits", "FILE", "A TOML file of limits, by unit. Options override it."),
    "events": (Path, "--events", "FILE", "A table of startups, shutdowns, malfunctions and causes."),
    "same_units": (list[str], "--same-unit", "[ORIS/]ID=ID", "Join the first unit's hours to the second's."),
    "first_date": (str, "--from", "DATE", "The first day to report, as YYYY-MM-DD."),
    "last_date": (str, "--to", "DATE", "The last day to report."),
}
_SHOWING: Options = {
    "path": (Path, "--output -o", "FILE", "Write a .pdf, .html, .xlsx or .csv report."),
    "report": (Literal["full", "summary", "excess"], "--report", "", "Which one. excess is that of 40 CFR 60.7."),
    "excess": (Literal["nsps", "permit", "both", "any", "compliant"], "--excess", "", "List only these hours."),
    "status": (Literal["valid", "invalid", "downtime"], "--status", "", "List only these hours."),
    "particulars": (list[str], "--option -O", "NAME=VALUE", "company, address and so on, for the excess report."),
    "agency_copy": (bool, "--agency-copy", "", "Leave the findings out of the report."),
    "episodes": (bool, "--episodes", "", "Print each episode of excess."),
}
_SAVING: Options = {
    "save_as": (str, "--save", "NAME", "Save the analysis, with its hours and settings."),
    "replace": (bool, "--replace", "", "Replace a saved analysis of that name."),
    "reason": (str, "--reason", "TEXT", "Why, for the history."),
    "dry_run": (bool, "--dry-run", "", "Do all but save."),
}
_CALLBACKS = {"limits_file": paths.input_file, "events": paths.input_file, "path": paths.location}


def _with_options(*groups: Options) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Adds options that commands share. The command gets their values as its first argument."""
    options = {name: option for group in groups for name, option in group.items()}

    def decorate(function: Callable[..., None]) -> Callable[..., None]:
        @wraps(function)
        def run(**values: Any) -> None:
            function({name: values.pop(name) for name in options}, **values)

        own = [p.replace(kind=p.KEYWORD_ONLY) for p in list(inspect.signature(function).parameters.values())[1:]]
        shared = [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=None,
                annotation=Annotated[
                    kind | None,
                    typer.Option(
                        *flags.split(),
                        metavar=placeholder or None,
                        help=about,
                        case_sensitive=False,
                        callback=_CALLBACKS.get(name),
                    ),
                ],
            )
            for name, (kind, flags, placeholder, about) in options.items()
        ]
        run.__signature__ = inspect.Signature([*shared, *own])  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in (*shared, *own)}
        return run

    return decorate


def _same_units(texts: list[str]) -> dict[str, str]:
    pairs = [text.partition("=") for text in texts]
    if not all(old and new for old, _, new in pairs):
        raise typer.BadParameter("write each as ID=ID", param_hint="--same-unit")
    return {old: new for old, _, new in pairs}


def _keywords(given: dict[str, Any], site: str | None = None) -> dict[str, Any]:
    """Returns the SDK's keywords for the shared options."""
    limits = {name: given.get(name) for name in _LIMITS}
    for name, (kind, flag, *_) in _LIMITS.items():
        try:
            if kind == list[str]:
                limits[name] = {fuel: float(value) for fuel, value in (text.split("=") for text in limits[name] or ())}
        except ValueError:
            raise typer.BadParameter("write each as FUEL=NUMBER", param_hint=flag) from None
    if not given["path"] and any(given[name] for name in ("report", "excess", "status", "particulars", "agency_copy")):
        raise typer.BadParameter("--report, --excess, --status, --agency-copy and -O shape a report: give -o FILE too")
    saving = {name: given.get(name) for name in ("replace", "reason", "dry_run")} | {"site": site}
    if not given.get("save_as") and any(saving.values()):
        raise typer.BadParameter("--site, --replace, --reason and --dry-run go with --save NAME")
    keywords = {name: given.get(name) for name in (*_SETTINGS, "save_as")}
    keywords["same_units"] = _same_units(given.get("same_units") or [])
    return keywords | {"limits": limits, "saving": saving, "hourly": bool(given["path"] or given["episodes"])}


def _count(hours: int | None) -> str:
    return "-" if hours is None else f"{hours:,}"


def _excess(test: "types.LimitSummary") -> str:
    """A count of excess hours never stands without the hours that were not tested."""
    if not test.limit:
        return _count(None)
    if test.not_tested:
        return "not tested"
    if not test.untested_hours:
        return _count(test.excess_hours)
    return f"{test.excess_hours:,} ({test.untested_hours:,} untested)"


def _print(run: "TurbineRun", with_episodes: bool) -> None:
    output.findings(run.findings)
    headings = [
        "ORIS",
        "Unit",
        ">Hours",
        ">Op. time",
        ">Down",
        ">Invalid",
        ">NSPS excess",
        ">Permit excess",
        ">NOx tons",
    ]
    rows = []
    for u in run.units:
        has_no_data = not u.operating_hours and (u.nsps.not_tested or u.permit.not_tested)
        counts = [_count(None if has_no_data else count) for count in (u.downtime_hours, u.invalid_hours)]
        counts += [_excess(u.nsps), _excess(u.permit)]
        time, tons = output.number(u.operating_time, 2), output.number(u.nox_tons, 3)
        rows.append([u.oris, u.unit, _count(u.operating_hours), time, *counts, tons])
    output.table(headings, rows)
    if run.left_out:
        output.say(f"Not analysed: {', '.join('/'.join(filter(None, [u.oris, u.unit])) for u in run.left_out)}.")
    applied: dict[str, list[str]] = {}
    for unit in run.units:
        for name, test in (("NSPS", unit.nsps), ("Permit", unit.permit)):
            applied.setdefault(f"{name}: {test.limit}. {test.averaging}." if test.limit else "", []).append(unit.unit)
    for words, units in applied.items():
        if words:
            output.say(words + (f" ({', '.join(units)})" if len(units) < len(run.units) else ""))
    if with_episodes:
        output.say()
        output.table(
            ["ORIS", "Unit", "Test", "Start", "End", ">Hours", ">Highest", ">Limit", "Event"],
            [
                (
                    e.oris,
                    e.unit,
                    e.test,
                    e.start,
                    e.end,
                    e.hours,
                    *(output.number(x, 3) for x in (e.highest_average, e.limit)),
                    ", ".join(e.kinds),
                )
                for e in run.episodes
            ],
        )


def _show(run: "TurbineRun", given: dict[str, Any]) -> None:
    written = []
    if given["path"]:
        options: dict[str, Any] = {**app.pairs(given["particulars"]), "agency_copy": bool(given["agency_copy"])}
        options |= {name: given[name] or "" for name in ("excess", "status")}
        with output.working("Rendering"):
            written = [str(path) for path in run.save_report(given["path"], given["report"] or "full", **options)]
    document = {
        "units": run.units,
        "left_out": run.left_out,
        "findings": run.findings,
        "files": written,
        "saved": run.names,
        "change": run.change,
    }
    if output.as_json(document | ({"episodes": run.episodes} if given["episodes"] else {})):
        return
    _print(run, given["episodes"])
    if written:
        output.say(f"Wrote {' and '.join(written)}.")
    if run.change is not None:
        output.say(f"{'Would save' if given['dry_run'] else 'Saved'} {', '.join(run.names)}.")


def _show_saved(given: dict[str, Any], site: str, name: str) -> None:
    keywords = _keywords(given)
    with output.working("Analysing"):
        run = ledger().load_turbine_analysis(site, name, **keywords)
    _show(run, given)


@command("Calculate")
@_with_options(_LIMITS, _SETTINGS, _SHOWING, _SAVING)
def turbine(
    given: dict[str, Any],
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="EDR, ECMPS, CAMPD, PUDL or plain files.", callback=paths.input_files),
    ],
    site: Annotated[
        str | None, typer.Option(metavar="ID", help="The site to save in; the ORIS code by default.")
    ] = None,
    unit: Annotated[list[str] | None, typer.Option(metavar="[ORIS/]ID", help="Only this unit.")] = None,
    utc_offset: Annotated[
        int | None, typer.Option(metavar="HOURS", help="For PUDL's files: standard time less UTC, such as -6.")
    ] = None,
    sheet: app.Sheet = None,
    encoding: app.Encoding = None,
    decimal: app.Decimal = None,
    date_order: app.DateOrder = None,
    _json: app.Json = False,
) -> None:
    """Test turbines' hourly NOx against their limits."""
    reading = {"sheet": sheet, "encoding": encoding, "decimal_mark": decimal, "date_order": date_order}
    keywords = _keywords(given, site)
    keywords["utc_offset_hours"] = utc_offset
    size = sum(path.stat().st_size for path in files if os.path.isfile(path))  # noqa: PTH113 - never raises
    with output.working("Reading", size or None, then="Analysing") as advance:
        run = ledger().analyze_turbines(*files, units=unit or (), read_options=reading, progress=advance, **keywords)
    _show(run, given)


@analyses.command("list")
def list_analyses(
    site: Annotated[str | None, typer.Argument(metavar="[SITE]", help="Only this site's.")] = None,
    _json: app.Json = False,
) -> None:
    """List saved analyses."""
    opened = ledger()
    sites = [site] if site else [item.site_id for item in opened.sites]
    found = [(site_id, item) for site_id in sites for item in opened.turbine_analyses(site_id)]
    if not output.as_json({"analyses": [{"site": site_id, **item.to_dict()} for site_id, item in found]}):
        output.table(
            ["Site", "Name", "Units", "From", "To", ">Hours", ">NSPS excess", ">Permit excess"],
            [
                (
                    site_id,
                    a.analysis_id,
                    ", ".join(a.units),
                    a.first_hour[:10],
                    a.last_hour[:10],
                    *map(_count, (a.operating_hours, a.nsps_excess_hours, a.permit_excess_hours)),
                )
                for site_id, a in found
            ],
        )


@analyses.command()
@_with_options(_SHOWING)
def show(given: dict[str, Any], site: app.Site, name: Name, _json: app.Json = False) -> None:
    """Show a saved analysis, or write its reports."""
    _show_saved(given, site, name)


@analyses.command()
@_with_options(_LIMITS, _SETTINGS, _SHOWING, _SAVING)
def rerun(given: dict[str, Any], site: app.Site, name: Name, _json: app.Json = False) -> None:
    """Analyse saved hours with other settings. Only --save stores the outcome."""
    _show_saved(given, site, name)


@analyses.command()
def post(
    site: app.Site,
    name: Name,
    year: app.Year,
    unit: Annotated[str | None, typer.Option(metavar="ID", help="The unit, if the analysis has several.")] = None,
    source: Annotated[str | None, typer.Option(metavar="ID", help="The source; the unit's id by default.")] = None,
    process: Annotated[str | None, typer.Option(metavar="ID", help="The emission's process.")] = None,
    point: Annotated[str | None, typer.Option(metavar="ID", help="The emission's point.")] = None,
    to_site: Annotated[str | None, typer.Option(metavar="ID", help="The inventory's site, if another.")] = None,
    allow_missing_hours: Annotated[bool, typer.Option("--allow-missing-hours", help="Take them as idle.")] = False,
    reason: app.Reason = "",
    dry_run: app.DryRun = False,
    _json: app.Json = False,
) -> None:
    """Store a unit's NOx for a year in the inventory."""
    posted = (
        ledger()
        .inventory(to_site or site, year)
        .post_turbine_nox(
            name,
            unit,
            site=site,
            source=source,
            process=process,
            point=point,
            allow_missing_hours=allow_missing_hours,
            reason=reason,
            dry_run=dry_run,
        )
    )
    if not output.as_json(posted):
        output.findings(posted.findings)
        output.say(f"{output.number(posted.nox_tons)} tons of NOx in {year}.")
        output.change(posted.change)


@analyses.command()
def delete(
    site: app.Site, name: Name, reason: app.Reason = "", dry_run: app.DryRun = False, _json: app.Json = False
) -> None:
    """Delete a saved analysis and its hours."""
    change = ledger().turbine_analyses(site).delete(name, cascade=True, reason=reason, dry_run=dry_run)
    if not output.as_json({"change": change}):
        output.change(change)
