"""Signed, expiring tokens (JWT): made here, or by the company's identity provider."""

import time
from collections.abc import Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import jwt

from airledger_api.type.v1.annotations_pb2 import ROLE_ADMIN, ROLE_EDITOR, ROLE_READER
from airledger_core.errors import InvalidInputError, UnauthenticatedError
from airledger_runtime import keys
from airledger_runtime.auth import Caller
from airledger_runtime.settings import Settings

ROLES = {"reader": ROLE_READER, "editor": ROLE_EDITOR, "admin": ROLE_ADMIN}
ALL_SITES = "*"
MAX_LENGTH = 7000
"""gRPC's headers hold 8 KB in all."""
_MAX_NAME = 256
_CLOCK_SKEW_SECONDS = 60
_HOW = "Get one with `airledger token create` on the server, and set AIRLEDGER_TOKEN."


def _is_name(name: object) -> bool:
    return isinstance(name, str) and 0 < len(name.strip()) <= _MAX_NAME and name.isprintable()


def create(settings: Settings, name: str, role: str, sites: Sequence[str] | None, expires: int) -> str:
    """Returns a token signed with the data folder's key. `expires` is in seconds since 1970."""
    if role not in ROLES:
        raise InvalidInputError("BAD_ROLE", f"There is no role {role!r}. Use {', '.join(ROLES)}.", field="role")
    if not _is_name(name):
        raise InvalidInputError("BAD_NAME", f"A caller's name is 1 to {_MAX_NAME} printable characters.", field="name")
    rules = settings.tokens
    claims = {
        rules.name_claim: name,
        rules.role_claim: role,
        rules.sites_claim: [ALL_SITES] if sites is None else list(sites),
        "iss": rules.issuer or "airledger",
        "aud": rules.audience,
        "iat": int(time.time()),
        "exp": expires,
    }
    token = jwt.encode(claims, keys.signing_key(settings.data_dir), "EdDSA")
    if len(token) > MAX_LENGTH:
        message = f"So many sites make the token longer than {MAX_LENGTH:,} characters. Divide them among tokens."
        raise InvalidInputError("TOKEN_TOO_LONG", message, field="sites")
    return token


def _bad(problem: str) -> UnauthenticatedError:
    return UnauthenticatedError("BAD_TOKEN", f"The token was refused: {problem}.")


def _texts(value: object) -> list[str] | None:
    values = [value] if isinstance(value, str) else value
    return values if isinstance(values, list) and all(isinstance(item, str) for item in values) else None


class Verifier:
    """An `Authenticator` for signed tokens. It checks a signature once, and the expiry on every call."""

    def __init__(self, settings: Settings) -> None:
        self._rules = settings.tokens
        if self._rules.keys:
            self._keys = keys.public_keys(Path(self._rules.keys))
        else:
            self._keys = [keys.signing_key(settings.data_dir).public_key()]
        self._verified = lru_cache(maxsize=4096)(self._verify)

    def __call__(self, token: str) -> Caller:
        if not token:
            raise UnauthenticatedError("NO_TOKEN", f"The call has no token. {_HOW}")
        caller, expires = self._verified(token)
        if time.time() >= expires:
            raise UnauthenticatedError("TOKEN_EXPIRED", "The token has expired. Get a new one.")
        return caller

    def _claims(self, token: str) -> Mapping[str, Any]:
        for key in self._keys:
            try:
                return jwt.decode(
                    token,
                    key,
                    [keys.algorithm_of(key) or ""],
                    audience=self._rules.audience,
                    issuer=self._rules.issuer or None,
                    leeway=_CLOCK_SKEW_SECONDS,
                    options={"require": ["exp"], "verify_exp": False},
                )
            except (jwt.InvalidSignatureError, jwt.InvalidAlgorithmError):
                continue
            except jwt.MissingRequiredClaimError as failure:
                raise _bad(f"it has no {failure.claim!r} claim") from None
            except (jwt.InvalidAudienceError, jwt.InvalidIssuerError):
                raise _bad("its audience or issuer is not this server's") from None
            except jwt.ImmatureSignatureError:
                raise _bad("it is not valid yet. Check the clocks") from None
            except (jwt.PyJWTError, ValueError):
                raise _bad("it is damaged, or is not a token. Check that all of it was copied") from None
        raise _bad("it was not signed with a key that this server trusts")

    def _verify(self, token: str) -> tuple[Caller, float]:
        claims, rules = self._claims(token), self._rules
        name, sites = claims.get(rules.name_claim), _texts(claims.get(rules.sites_claim))
        roles = [ROLES[role] for role in _texts(claims.get(rules.role_claim)) or () if role in ROLES]
        if not isinstance(claims["exp"], int | float):
            raise _bad("its 'exp' claim is not a time")
        if not _is_name(name):
            raise _bad(f"its {rules.name_claim!r} claim does not name the caller")
        if not roles:
            raise _bad(f"its {rules.role_claim!r} claim has none of {', '.join(ROLES)}")
        if sites is None:
            raise _bad(f"its {rules.sites_claim!r} claim must list site ids, or {ALL_SITES!r} for all")
        return Caller(str(name), max(roles), None if ALL_SITES in sites else frozenset(sites)), claims["exp"]
