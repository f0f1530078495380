"""The call that the current thread is serving."""

import time
from contextvars import ContextVar
from dataclasses import dataclass, field

import grpc

from airledger_core.errors import CancelledError, DeadlineExceededError
from airledger_runtime.auth import Caller


@dataclass(frozen=True)
class Call:
    """What follows a call from one service to the next."""

    request_id: str
    caller: Caller
    token: str = field(repr=False)
    rpc: grpc.ServicerContext = field(repr=False)
    deadline: float
    """On the monotonic clock: the caller's deadline or the server's limit, whichever comes first."""


current: ContextVar[Call] = ContextVar("call")


def caller() -> Caller:
    return current.get().caller


def stop_if_abandoned() -> None:
    """Raises if the call was cancelled or ran out of time. Long work calls this between steps."""
    call = current.get(None)
    if call is None:
        return
    if time.monotonic() > call.deadline:
        message = "The call ran out of time: its own deadline, or the server's AIRLEDGER_CALL_SECONDS."
        raise DeadlineExceededError("DEADLINE_EXCEEDED", message)
    if not call.rpc.is_active():
        raise CancelledError("CANCELLED", "The call was cancelled.")
