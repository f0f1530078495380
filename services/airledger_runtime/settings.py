"""A server's settings, from AIRLEDGER_* environment variables."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path

from airledger_core.errors import InvalidInputError
from airledger_core.rpc.calls import SERVICES
from airledger_core.rpc.transport import Transport


def default_data_dir() -> Path:
    import platformdirs

    return platformdirs.user_data_path("airledger", appauthor=False)


def _number(environment: Mapping[str, str], name: str, default: int) -> int:
    text = environment.get(name, "").strip() or str(default)
    if not text.isdecimal() or not int(text):
        raise InvalidInputError("BAD_SETTING", f"{name} is {text!r}. Set it to a whole number above zero.")
    return int(text)


@dataclass(frozen=True)
class TokenRules:
    """Which tokens a server admits. docs/security.md describes each."""

    keys: str = ""
    """A file of public keys. Without one, the data folder's own key is used."""
    audience: str = "airledger"
    issuer: str = ""
    name_claim: str = "sub"
    role_claim: str = "role"
    sites_claim: str = "sites"

    @classmethod
    def from_environment(cls, environment: Mapping[str, str]) -> "TokenRules":
        given = {item.name: environment.get(f"AIRLEDGER_TOKEN_{item.name.upper()}") for item in fields(cls)}
        return cls(**{name: value for name, value in given.items() if value})


@dataclass(frozen=True)
class Settings:
    """docs/operations.md describes each."""

    data_dir: Path
    database_url: str = field(default="", repr=False)
    listen: str = "127.0.0.1:50051"
    addresses: Mapping[str, str] = field(default_factory=dict)
    """Where to find the services that run elsewhere."""
    health_listen: str = ""
    metrics_listen: str = ""
    transport: Transport = field(default_factory=Transport)
    tokens: TokenRules = field(default_factory=TokenRules)
    workers: int = 16
    max_calls: int = 512
    max_upload_mb: int = 500
    call_seconds: int = 600
    drain_seconds: int = 25
    log_level: str = "info"

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> "Settings":
        level = environment.get("AIRLEDGER_LOG_LEVEL", cls.log_level).lower()
        if level not in ("debug", "info", "warning", "error"):
            message = f"AIRLEDGER_LOG_LEVEL is {level!r}. Set it to debug, info, warning or error."
            raise InvalidInputError("BAD_SETTING", message)
        addresses = {name: environment.get(f"AIRLEDGER_{name.upper()}_ADDRESS", "") for name in SERVICES}
        return cls(
            data_dir=Path(environment.get("AIRLEDGER_DATA") or default_data_dir()).expanduser().absolute(),
            database_url=environment.get("AIRLEDGER_DATABASE_URL", ""),
            listen=environment.get("AIRLEDGER_LISTEN") or cls.listen,
            addresses={name: address for name, address in addresses.items() if address},
            health_listen=environment.get("AIRLEDGER_HEALTH_LISTEN", ""),
            metrics_listen=environment.get("AIRLEDGER_METRICS_LISTEN", ""),
            transport=Transport.from_environment(environment),
            tokens=TokenRules.from_environment(environment),
            max_calls=_number(environment, "AIRLEDGER_MAX_CALLS", cls.max_calls),
            max_upload_mb=_number(environment, "AIRLEDGER_MAX_UPLOAD_MB", cls.max_upload_mb),
            workers=_number(environment, "AIRLEDGER_WORKERS", cls.workers),
            call_seconds=_number(environment, "AIRLEDGER_CALL_SECONDS", cls.call_seconds),
            drain_seconds=_number(environment, "AIRLEDGER_DRAIN_SECONDS", cls.drain_seconds),
            log_level=level,
        )
