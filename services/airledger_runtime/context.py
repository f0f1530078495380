"""The call that the current thread is serving."""

from contextvars import ContextVar
from dataclasses import dataclass, field

import grpc

from airledger_core.errors import CancelledError
from airledger_runtime.auth import Caller


@dataclass(frozen=True)
class Call:
    """What follows a call from one service to the next."""

    request_id: str
    caller: Caller
    token: str = field(repr=False)
    rpc: grpc.ServicerContext = field(repr=False)


current: ContextVar[Call] = ContextVar("call")


def caller() -> Caller:
    return current.get().caller


def stop_if_abandoned() -> None:
    """Raises if the call was cancelled or ran out of time. Long work calls this between steps."""
    call = current.get(None)
    if call is not None and not call.rpc.is_active():
        raise CancelledError("CANCELLED", "The call was cancelled.")
