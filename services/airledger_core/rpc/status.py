"""Errors to and from `google.rpc.Status`."""

from typing import Any

import grpc

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core import errors
from airledger_core.findings import describe, is_error

DOMAIN = "airledger"
_TRAILER = "grpc-status-details-bin"
# A status travels in trailing metadata, which clients cap at 8 KB. Streams carry the full list.
_MESSAGE_BYTES = 700
_DETAIL_BYTES = 2200


def encode(error: errors.AirledgerError) -> tuple[grpc.StatusCode, str, tuple[tuple[str, bytes], ...]]:
    """Returns the code, message and trailing metadata that stand for an error."""
    from google.rpc import error_details_pb2, status_pb2

    code = grpc.StatusCode[error.status]
    message = error.message.encode(errors="replace")[:_MESSAGE_BYTES].decode(errors="ignore")
    status = status_pb2.Status(code=code.value[0], message=message)
    facts = {"field": error.field[:200], "finding_count": str(len(error.findings))}
    status.details.add().Pack(error_details_pb2.ErrorInfo(reason=error.reason, domain=DOMAIN, metadata=facts))
    request = error_details_pb2.BadRequest()
    if error.field:
        request.field_violations.add(field=error.field[:200], description=message, reason=error.reason)
    budget = _DETAIL_BYTES
    for finding in filter(is_error, error.findings):
        budget -= 2 * finding.ByteSize() + 100
        if budget < 0:
            break
        status.details.add().Pack(finding)
        request.field_violations.add(field=finding.field, description=describe(finding), reason=finding.code)
    if request.field_violations:
        status.details.add().Pack(request)
    return code, message, ((_TRAILER, status.SerializeToString()),)


def decode(failure: Any, streamed: list[Finding], target: str) -> errors.AirledgerError:
    """Returns the error for a failed call. `streamed` holds the findings that came before its status."""
    from google.rpc import error_details_pb2
    from grpc_status import rpc_status

    name, message = failure.code().name, failure.details() or ""
    kind = errors.BY_STATUS.get(name, errors.AirledgerError)
    status = rpc_status.from_call(failure)
    if status is None:
        if kind is errors.UnavailableError:
            message = f"Cannot reach the server at {target}. Check the address, TLS, and that it runs. ({message})"
        elif kind is errors.LimitExceededError and "Concurrent RPC limit" in message:
            return kind("TOO_MANY_CALLS", "The server is at its limit of concurrent calls (AIRLEDGER_MAX_CALLS).")
        elif kind is errors.DeadlineExceededError:
            message = f"The server at {target} did not answer within the call's timeout."
        return kind(name, message)
    about, findings = error_details_pb2.ErrorInfo(), []
    for detail in status.details:
        if detail.Unpack(finding := Finding()):
            findings.append(finding)
        else:
            detail.Unpack(about)
    return kind(about.reason or name, message, streamed or findings, field=about.metadata.get("field", ""))
