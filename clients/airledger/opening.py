"""Opens a ledger: in this process, or on a server."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path

from airledger.ledger import Ledger
from airledger.session import Session
from airledger_core.rpc.transport import Transport, plain_channel

DEFAULT_TIMEOUT = 600.0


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
    session = Session(lambda _service: server.address, plain_channel, token, timeout, 0)
    return Ledger(session, on_close=server.stop)


def connect(
    address: str,
    *,
    token: str | Callable[[], str] | None = None,
    addresses: Mapping[str, str] | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    retry_seconds: float = 15,
    tls_ca: str | os.PathLike[str] | None = None,
    tls_cert: str | os.PathLike[str] | None = None,
    tls_key: str | os.PathLike[str] | None = None,
    plaintext: bool = False,
) -> Ledger:
    """Connects to a server at `host:port`. The token defaults to AIRLEDGER_TOKEN; a function is asked before each call.

    Beyond loopback it uses TLS, unless `plaintext`. `tls_ca` is a private authority's certificate, and
    `tls_cert` and `tls_key` are for mutual TLS. Each defaults to its AIRLEDGER_* variable.
    Where the services have no one address, `addresses` or AIRLEDGER_<SERVICE>_ADDRESS gives each its own.
    A call may take `timeout` seconds. While the server is unavailable it is tried again for `retry_seconds`.
    """

    def address_of(service: str) -> str:
        return (addresses or {}).get(service) or os.environ.get(f"AIRLEDGER_{service.upper()}_ADDRESS") or address

    token = token or os.environ.get("AIRLEDGER_TOKEN", "")
    given = {"TLS_CA": tls_ca, "TLS_CERT": tls_cert, "TLS_KEY": tls_key, "PLAINTEXT": plaintext}
    chosen = {f"AIRLEDGER_{name}": str(value) for name, value in given.items() if value}
    transport = Transport.from_environment({**os.environ, **chosen})
    return Ledger(Session(address_of, transport.channel, token, timeout, retry_seconds))
