"""serve, token and migrate."""

import re
import sys
from dataclasses import asdict
from datetime import timedelta
from pathlib import Path
from typing import Annotated, Literal

import typer

import airledger
from airledger_cli import app, output, paths
from airledger_cli.app import command

_UNITS = {"s": "seconds", "m": "minutes", "h": "hours", "d": "days"}


@command("Operate")
def serve(
    service: Annotated[
        Literal["all", "inventory", "calculation", "gateway", "reporting"], typer.Argument(help="What to serve.")
    ] = "all",
    listen: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="The address. By default 127.0.0.1:50051.")
    ] = None,
    tls_cert: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The server's certificate, as PEM.", callback=paths.input_file)
    ] = None,
    tls_key: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The certificate's key, as PEM.", callback=paths.input_file)
    ] = None,
    plaintext: Annotated[bool, typer.Option("--plaintext", help="Go without TLS beyond loopback.")] = False,
) -> None:
    """Run a server for one service or all four."""
    airledger.serve(
        service, listen=listen, data_dir=app.run.data, tls_cert=tls_cert, tls_key=tls_key, plaintext=plaintext
    )


token = app.group("Operate", "token", "Make tokens for a server's callers.")


@token.command()
def create(
    name: Annotated[
        str | None, typer.Option("--name", metavar="NAME", help="Who the history will name. By default, you.")
    ] = None,
    role: Annotated[Literal["reader", "editor", "admin"], typer.Option(help="What the holder may do.")] = "editor",
    site: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="A site that it covers; repeat for more. By default, all.")
    ] = None,
    expires: Annotated[str, typer.Option(metavar="TIME", help="How long it lasts, as in 90m, 8h or 30d.")] = "30d",
    _json: app.Json = False,
) -> None:
    """Print a token, signed with the data folder's key."""
    match = re.fullmatch(r"([1-9]\d{0,4})([smhd])", expires)
    if not match:
        raise typer.BadParameter("write a number and s, m, h or d, as in 8h or 30d", param_hint="--expires")
    lifetime = timedelta(**{_UNITS[match[2]]: int(match[1])})
    issued = airledger.create_token(name, role=role, sites=site or None, lifetime=lifetime, data_dir=app.run.data)
    if output.as_json(asdict(issued) | {"expire_time": issued.expire_time.isoformat()}):
        return
    output.say(issued.token)
    if sys.stdout.isatty():
        sites = ", ".join(issued.sites or ["all sites"])
        until = f"{issued.expire_time:%Y-%m-%d %H:%M} UTC"
        output.say(f"For {issued.name}, as {role} of {sites}, until {until}. Set AIRLEDGER_TOKEN to it.", sys.stderr)


@token.command("public-key")
def public_key(_json: app.Json = False) -> None:
    """Print the key that other servers verify tokens with."""
    pem = airledger.public_key(app.run.data)
    if not output.as_json({"public_key": pem}):
        print(pem, end="")


@command("Operate")
def migrate(_json: app.Json = False) -> None:
    """Bring the database's schema up to date."""
    if app.run.server:
        raise typer.BadParameter("migrate works on a database. Give --data, or set AIRLEDGER_DATABASE_URL")
    before, after = airledger.migrate(app.run.data)
    if not output.as_json({"previous_revision": before, "revision": after}):
        output.say(f"The schema is {'already' if before == after else 'now'} at revision {after}.")
