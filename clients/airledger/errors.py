"""The SDK's exceptions. All are `AirledgerError`, with `status`, `reason`, `message` and `findings`."""

from airledger_core.errors import (
    AirledgerError,
    AlreadyExistsError,
    CancelledError,
    ConflictError,
    DeadlineExceededError,
    InvalidInputError,
    LimitExceededError,
    NotFoundError,
    PermissionDeniedError,
    RefusedError,
    UnauthenticatedError,
    UnavailableError,
)

__all__ = [
    "AirledgerError",
    "AlreadyExistsError",
    "CancelledError",
    "ConflictError",
    "DeadlineExceededError",
    "InvalidInputError",
    "LimitExceededError",
    "NotFoundError",
    "PermissionDeniedError",
    "RefusedError",
    "UnauthenticatedError",
    "UnavailableError",
]
