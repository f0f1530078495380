"""The four services inside the caller's process."""

import secrets
from pathlib import Path

from airledger_core.rpc.calls import SERVICES
from airledger_runtime import auth
from airledger_runtime.server import Server
from airledger_runtime.settings import Settings, default_data_dir

_ANY_TIME = 10**8
"""The caller's own timeout is the only limit."""


def start(data_dir: Path | None, database_url: str = "") -> tuple[Server, str]:
    """Starts a server on a free loopback port. Returns it, and the one token that it admits."""
    token = secrets.token_urlsafe(32)
    settings = Settings(data_dir or default_data_dir(), database_url, call_seconds=_ANY_TIME, log_level="off")
    server = Server(SERVICES, settings, auth.single_token(token))
    server.start()
    return server, token
