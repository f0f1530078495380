"""Opens a ledger: in this process, or on a server."""

import os
from collections.abc import Mapping
from pathlib import Path

import grpc

from airledger.ledger import Ledger
from airledger.session import Session
from airledger_core.calls import CHANNEL_OPTIONS

DEFAULT_TIMEOUT = 600.0


def _plain_channel(address: str) -> grpc.Channel:
    return grpc.insecure_channel(address, CHANNEL_OPTIONS)


def local(
    data_dir: str | os.PathLike[str] | None = None, *, database_url: str = "", timeout: float = DEFAULT_TIMEOUT
) -> Ledger:
    """Runs the four services in this process, on a loopback port that only this ledger can use.

    The data lives in `data_dir`, else in AIRLEDGER_DATA, else in the user's data directory; or in
    the PostgreSQL database at `database_url`. Nothing is created until something is stored or read.
    """
    from airledger_host import embedded

    folder = data_dir or os.environ.get("AIRLEDGER_DATA")
    server, token = embedded.start(Path(folder).expanduser().absolute() if folder else None, database_url)
    session = Session(lambda _service: server.address, _plain_channel, token, timeout, 0)
    return Ledger(session, on_close=lambda: server.stop(0))


def connect(
    address: str,
    *,
    token: str | None = None,
    addresses: Mapping[str, str] | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    retry_seconds: float = 15,
) -> Ledger:
    """Connects to a server at `host:port`. The token defaults to AIRLEDGER_TOKEN.

    Where the services have no one address, `addresses` or AIRLEDGER_<SERVICE>_ADDRESS gives each its own.
    A call may take `timeout` seconds. While the server is unavailable it is tried again for `retry_seconds`.
    """

    def address_of(service: str) -> str:
        return (addresses or {}).get(service) or os.environ.get(f"AIRLEDGER_{service.upper()}_ADDRESS") or address

    token = token or os.environ.get("AIRLEDGER_TOKEN", "")
    return Ledger(Session(address_of, _plain_channel, token, timeout, retry_seconds))


def serve(service: str = "all", *, listen: str | None = None, data_dir: str | os.PathLike[str] | None = None) -> None:
    """Runs a server until SIGTERM or Ctrl-C. Its other settings come from the environment."""
    from airledger_host import standalone

    standalone.serve(service, listen, Path(data_dir) if data_dir else None)
