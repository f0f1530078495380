"""serve."""

from typing import Annotated, Literal

import typer

import airledger
from airledger_cli import app
from airledger_cli.app import command


@command("Operate")
def serve(
    service: Annotated[
        Literal["all", "inventory", "calculation", "gateway", "reporting"], typer.Argument(help="What to serve.")
    ] = "all",
    listen: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="The address. By default 127.0.0.1:50051.")
    ] = None,
) -> None:
    """Run a server for one service or all four."""
    airledger.serve(service, listen=listen, data_dir=app.run.data)
