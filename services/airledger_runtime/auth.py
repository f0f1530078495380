"""Who is calling, and what they may do."""

import getpass
import hmac
from collections.abc import Callable
from dataclasses import dataclass

from airledger_api.type.v1.annotations_pb2 import ROLE_ADMIN, Role
from airledger_core.errors import PermissionDeniedError, UnauthenticatedError


@dataclass(frozen=True)
class Caller:
    """The person or system behind a call."""

    name: str
    role: Role.ValueType = ROLE_ADMIN
    sites: frozenset[str] | None = None
    """The ids of the sites that the caller may see, or None for all."""

    def require_role(self, role: Role.ValueType) -> None:
        if self.role < role:
            needed = Role.Name(role).removeprefix("ROLE_").lower()
            raise PermissionDeniedError("ROLE_TOO_LOW", f"Your token does not have the {needed} role.")
        if role == ROLE_ADMIN:
            self.require_all_sites("This concerns the whole ledger")

    def require_all_sites(self, why: str) -> None:
        if self.sites is not None:
            raise PermissionDeniedError("SITE_NOT_ALLOWED", f"{why}, and your token does not cover every site.")

    def require_site(self, site_id: str) -> None:
        if self.sites is not None and site_id not in self.sites:
            raise PermissionDeniedError("SITE_NOT_ALLOWED", f"Your token does not cover the site {site_id!r}.")


Authenticator = Callable[[str], Caller]
"""Returns the caller that a bearer token stands for, or raises UnauthenticatedError."""


def local_user() -> Caller:
    """Returns the user who runs this process, with every right."""
    try:
        return Caller(getpass.getuser())
    except (KeyError, OSError):
        return Caller("unknown")


def single_token(secret: str) -> Authenticator:
    """Admits one token, as the user who runs this process."""
    caller = local_user()

    def authenticate(token: str) -> Caller:
        if not hmac.compare_digest(token.encode(), secret.encode()):
            raise UnauthenticatedError("BAD_TOKEN", "The call's token is missing or wrong.")
        return caller

    return authenticate
