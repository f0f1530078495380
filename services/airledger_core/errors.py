"""The exceptions that services raise and that SDK users catch. Each maps to one gRPC status."""

from collections.abc import Iterable
from typing import Any

from airledger_api.type.v1.finding_pb2 import SEVERITY_ERROR, Finding
from airledger_core.findings import describe

_SHOWN = 20


class AirledgerError(Exception):
    """A failed call. `reason` is a stable key, and `findings` lists every problem in the input."""

    status = "INTERNAL"

    def __init__(self, reason: str, message: str, findings: Iterable[Any] = (), *, field: str = "") -> None:
        super().__init__(reason, message)
        self.reason = reason
        self.message = message
        self.findings: list[Any] = list(findings)
        """Messages in a service; the SDK turns them into `airledger.types.Finding`."""
        self.field = field
        errors = [finding for finding in self.findings if finding.severity == SEVERITY_ERROR]
        self._details = [f"  {describe(finding)}" for finding in errors[:_SHOWN]]
        if len(errors) > _SHOWN:
            self._details.append(f"  ... and {len(errors) - _SHOWN} more, in `findings`.")

    def __str__(self) -> str:
        return "\n".join([self.message, *self._details])


class InvalidInputError(AirledgerError):
    """The request, or a file in it, is wrong."""

    status = "INVALID_ARGUMENT"


class NotFoundError(AirledgerError):
    """What was asked for does not exist."""

    status = "NOT_FOUND"


class AlreadyExistsError(AirledgerError):
    """What was to be created exists."""

    status = "ALREADY_EXISTS"


class ConflictError(AirledgerError):
    """Someone else changed it first. Read it again and retry."""

    status = "ABORTED"


class RefusedError(AirledgerError):
    """The ledger's state does not allow it, such as a change to a submittal."""

    status = "FAILED_PRECONDITION"


class UnauthenticatedError(AirledgerError):
    """The token is missing or not valid."""

    status = "UNAUTHENTICATED"


class PermissionDeniedError(AirledgerError):
    """The token's role or sites do not cover it."""

    status = "PERMISSION_DENIED"


class LimitExceededError(AirledgerError):
    """A documented limit was passed."""

    status = "RESOURCE_EXHAUSTED"


class UnavailableError(AirledgerError):
    """A server or its database cannot be reached."""

    status = "UNAVAILABLE"


class DeadlineExceededError(AirledgerError):
    """The call ran out of time."""

    status = "DEADLINE_EXCEEDED"


class CancelledError(AirledgerError):
    """The caller gave up."""

    status = "CANCELLED"


BY_STATUS = {kind.status: kind for kind in AirledgerError.__subclasses__()}


def refuse_errors(findings: Iterable[Finding], reason: str, outcome: str) -> None:
    """Raises InvalidInputError with all of `findings` if any is an error."""
    findings = list(findings)
    if count := sum(finding.severity == SEVERITY_ERROR for finding in findings):
        raise InvalidInputError(reason, f"Found {count} problem{'s' * (count != 1)}. {outcome}", findings)
