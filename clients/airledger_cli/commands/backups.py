"""backup and restore."""

from pathlib import Path
from typing import Annotated

import typer

import airledger
from airledger_cli import app, output, paths
from airledger_cli.app import command, ledger


def _contents(summary: "airledger.types.BackupSummary") -> str:
    counted = ("sites", "inventories", "emissions", "changes", "originals")
    return ", ".join(f"{table}: {summary.row_counts.get(table, 0):,}" for table in counted)


@command("Operate")
def backup(
    path: Annotated[
        Path | None, typer.Argument(metavar="FILE", help="The file to write.", callback=paths.location)
    ] = None,
    option: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="The same.", callback=paths.location)
    ] = None,
    _json: app.Json = False,
) -> None:
    """Write the whole ledger, with its history, to a file."""
    target = path or option
    if target is None or (path and option):
        raise typer.BadParameter("give one FILE to write")
    with output.working("Backing up"):
        summary = ledger().backup(target)
    if not output.as_json({"file": str(target), **summary.to_dict()}):
        output.say(f"Wrote {target} ({_contents(summary)}).")


@command("Operate")
def restore(
    path: Annotated[Path, typer.Argument(metavar="FILE", help="The backup.", callback=paths.input_file)],
    replace: Annotated[
        bool, typer.Option("--replace", help="Discard all that the ledger holds. This cannot be undone.")
    ] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only verify the backup.")] = False,
    _json: app.Json = False,
) -> None:
    """Load a backup into an empty ledger."""
    with output.working("Restoring"):
        summary = ledger().restore(path, replace=replace, dry_run=dry_run)
    if not output.as_json(summary):
        output.say(
            f"{'Verified' if dry_run else 'Restored'} the backup of {summary.create_time} ({_contents(summary)})."
        )
