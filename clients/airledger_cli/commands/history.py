"""history and undo."""

from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

import airledger
from airledger_cli import app, output, paths
from airledger_cli.app import command, ledger


def _when(change: "airledger.types.Change") -> str:
    return f"{change.time:%Y-%m-%d %H:%M:%S}"


def _extent(change: "airledger.types.Change") -> str:
    totals = {verb: sum(getattr(count, verb) for count in change.counts) for verb in ("created", "updated", "deleted")}
    return ", ".join(f"{total:,} {verb}" for verb, total in totals.items() if total)


def _show(change: "airledger.types.Change") -> None:
    output.say(f"Change {change.change_id}: {change.operation}, by {change.actor}, at {_when(change)} UTC.")
    if change.reason:
        output.say(f"Reason: {change.reason}")
    for original in change.originals:
        output.say(f"Original: {original.file_name} ({original.size_bytes:,} bytes, SHA-256 {original.sha256})")
    output.records_of(change, most=None)


def _fetch(opened: "airledger.Ledger", change: "airledger.types.Change", wanted: str | None, path: Path) -> None:
    files = [
        file for file in change.originals if not wanted or wanted == file.file_name or file.sha256.startswith(wanted)
    ]
    if len(files) != 1:
        listed = ", ".join(f"{file.file_name} ({file.sha256[:12]})" for file in change.originals) or "no files"
        advice = " Name one with --original." * bool(change.originals)
        raise airledger.errors.NotFoundError("NOT_FOUND", f"Change {change.change_id} imported {listed}.{advice}")
    opened.original(change.change_id or 0, files[0].sha256).save(path)
    if not output.as_json({"file": str(path), "original": files[0]}):
        output.say(f"Wrote {path}: {files[0].file_name}, as it was imported.")


@command("Maintain")
def history(
    site: Annotated[str | None, typer.Argument(metavar="SITE", help="The site. By default, the whole ledger.")] = None,
    year: Annotated[int | None, typer.Argument(metavar="YEAR", help="One of its years.", min=1900, max=2200)] = None,
    kind: app.Kind = "active",
    change_id: Annotated[
        int | None, typer.Option("--change", metavar="N", min=1, help="Show one change, record by record.")
    ] = None,
    path: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Write the file that --change imported.", callback=paths.location
        ),
    ] = None,
    original: Annotated[str | None, typer.Option(metavar="NAME", help="Which one, by name or SHA-256.")] = None,
    most: Annotated[int | None, typer.Option("--most", metavar="N", min=1, help="Only the newest N.")] = None,
    _json: app.Json = False,
) -> None:
    """Show who changed what, when and why."""
    if (path and change_id is None) or (original and not path):
        raise typer.BadParameter("to fetch an original, give --change N -o FILE")
    opened = ledger()
    if change_id is not None:
        change = opened.change(change_id)
        if path:
            _fetch(opened, change, original, path)
        elif not output.as_json(change):
            _show(change)
        return
    inventory = opened.inventory(site, year, kind) if site and year else None
    changes = list(islice(inventory.history() if inventory else opened.history(site=site), most))
    if site and not changes:
        raise airledger.errors.NotFoundError("NOT_FOUND", f"There is no history for {site} {year or ''}".strip() + ".")
    if not output.as_json({"changes": changes}):
        output.table(
            [">Change", "When (UTC)", "Who", "What", "Why", "Records"],
            [(c.change_id, _when(c), c.actor, c.operation, c.reason, _extent(c)) for c in changes],
        )


@command("Maintain")
def undo(
    change_id: Annotated[int, typer.Argument(metavar="CHANGE", min=1, help="Its number in the history.")],
    reason: app.Reason = "",
    dry_run: app.DryRun = False,
    _json: app.Json = False,
) -> None:
    """Reverse an import, a job or any other change."""
    with output.working("Undoing"):
        change = ledger().undo(change_id, reason=reason, dry_run=dry_run)
    if not output.as_json({"change": change}):
        output.change(change)
