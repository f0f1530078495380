"""For whoever runs a server: serving, tokens and migration. Settings not given come from the environment."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

from airledger_runtime import auth
from airledger_runtime.settings import Settings

Location = str | os.PathLike[str] | None


def _settings(**given: object) -> Settings:
    chosen = {f"AIRLEDGER_{name.upper()}": str(value) for name, value in given.items() if value}
    return Settings.from_environment({**os.environ, **chosen})


def serve(
    service: str = "all",
    *,
    listen: str | None = None,
    data_dir: Location = None,
    tls_cert: Location = None,
    tls_key: Location = None,
    plaintext: bool = False,
) -> None:
    """Runs a server until SIGTERM or Ctrl-C. Beyond loopback it needs TLS, or `plaintext`."""
    from airledger_host import standalone

    settings = _settings(listen=listen, data=data_dir, tls_cert=tls_cert, tls_key=tls_key, plaintext=plaintext)
    standalone.serve(service, settings)


@dataclass(frozen=True)
class IssuedToken:
    """A new token, and what it allows. `sites` is None for all."""

    token: str = field(repr=False)
    name: str
    role: str
    sites: list[str] | None
    expire_time: datetime


def create_token(
    name: str | None = None,
    *,
    role: str = "editor",
    sites: str | Iterable[str] | None = None,
    lifetime: timedelta = timedelta(days=30),
    data_dir: Location = None,
) -> IssuedToken:
    """Signs a token with the data folder's key. The history will show `name`, by default this user's."""
    from airledger_runtime import tokens

    name = auth.local_user().name if name is None else name
    site_ids = None if sites is None else [sites] if isinstance(sites, str) else list(sites)
    expires = (datetime.now(UTC) + lifetime).replace(microsecond=0)
    token = tokens.create(_settings(data=data_dir), name, role, site_ids, int(expires.timestamp()))
    return IssuedToken(token, name, role, site_ids, expires)


def public_key(data_dir: Location = None) -> str:
    """Returns, as PEM, the key that verifies the data folder's tokens. It is no secret."""
    from airledger_runtime import keys

    return keys.public_pem(_settings(data=data_dir).data_dir)


def migrate(data_dir: Location = None, *, database_url: str = "") -> tuple[str | None, str]:
    """Brings a database's schema up to date. Returns its revision before (None if it was empty) and after."""
    from airledger_host import schema

    return schema.upgrade(_settings(data=data_dir, database_url=database_url))
