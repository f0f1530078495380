"""package."""

import os
import secrets
import sys
from pathlib import Path
from typing import Annotated

import typer

import airledger
from airledger_cli import app, output
from airledger_cli.app import command, ledger

_VARIABLE = "AIRLEDGER_PASSPHRASE"


def _passphrase() -> str:
    """Never an argument: those show in the process list and the shell's history."""
    if given := os.environ.get(_VARIABLE):
        return given
    if not sys.stdin.isatty():
        raise typer.BadParameter(f"set {_VARIABLE}, or run this on a terminal", param_hint="--encrypt")
    return str(typer.prompt("Passphrase", hide_input=True, confirmation_prompt=True, err=True))


def _try_writing(path: Path) -> None:
    """Fails now, not after the submittal is frozen."""
    if path.is_dir():
        raise typer.BadParameter(f"{path} is a folder", param_hint="--output")
    airledger.File("", b"").save(path.with_name(f".airledger-{secrets.token_hex(6)}")).unlink()


@command("Files")
def package(
    site: app.Site,
    year: app.Year,
    path: app.Output,
    encrypt: Annotated[
        bool, typer.Option("--encrypt", help=f"Encrypt with a passphrase, asked for or taken from {_VARIABLE}.")
    ] = False,
    without_gases: Annotated[bool, typer.Option("--no-greenhouse-gases", help="Leave them out.")] = False,
    force: Annotated[bool, typer.Option("--force", help="Go on in spite of errors. That is recorded.")] = False,
    reason: app.Reason = "",
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Write the package, but store no submittal.")] = False,
    _json: app.Json = False,
) -> None:
    """Make the Texas submittal, and freeze a copy."""
    if path.suffix.lower() == ".age" and not encrypt:
        raise typer.BadParameter("an .age file needs --encrypt", param_hint="--output")
    passphrase = _passphrase() if encrypt else None
    _try_writing(path)
    with output.working("Packaging"):
        made = (
            ledger()
            .inventory(site, year)
            .package(
                passphrase=passphrase,
                force=force,
                without_greenhouse_gases=without_gases,
                reason=reason,
                dry_run=dry_run,
            )
        )
    airledger.File(path.name, made.file.data).save(path)  # it is frozen now, so no name may stop it
    if output.as_json(
        {"file": str(path), "submittal": made.submittal, "change": made.change, "findings": made.file.findings}
    ):
        return
    output.findings(made.file.findings)
    stored = "Dry run; no submittal was stored." if dry_run else f"Change {made.change.change_id} stored the submittal."
    output.say(f"Wrote {path}. {stored}")
