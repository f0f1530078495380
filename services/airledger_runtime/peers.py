"""Calls from one service to another, on behalf of the call being served."""

import threading
from collections.abc import Mapping

import grpc

from airledger_core import calls
from airledger_core.errors import RefusedError
from airledger_runtime import context


class Peers(calls.Connection):
    """Passes on the caller's token, request id and remaining time."""

    def __init__(self, addresses: Mapping[str, str], call_seconds: float) -> None:
        super().__init__()
        self._addresses = addresses
        self._call_seconds = call_seconds
        self._channels: dict[str, grpc.Channel] = {}
        self._lock = threading.Lock()

    def channel(self, service: str) -> tuple[str, grpc.Channel]:
        address = self._addresses.get(service)
        if not address:
            message = f"This call needs the {service} service. Set AIRLEDGER_{service.upper()}_ADDRESS on the server."
            raise RefusedError("SERVICE_NOT_CONFIGURED", message)
        with self._lock:
            if address not in self._channels:
                self._channels[address] = grpc.insecure_channel(address, calls.CHANNEL_OPTIONS)
            return address, self._channels[address]

    def metadata(self) -> calls.Metadata:
        call = context.current.get()
        return (("authorization", f"Bearer {call.token}"), (calls.REQUEST_ID_HEADER, call.request_id))

    def timeout(self) -> float:
        remaining = context.current.get().rpc.time_remaining()
        return self._call_seconds if remaining is None else min(remaining, self._call_seconds)

    def close(self) -> None:
        for channel in self._channels.values():
            channel.close()
