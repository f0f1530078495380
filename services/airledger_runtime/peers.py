"""Calls from one service to another, on behalf of the call being served."""

import time
from collections.abc import Sequence
from typing import Any

import grpc

from airledger_core.errors import RefusedError
from airledger_core.rpc import calls, transport
from airledger_runtime import context
from airledger_runtime.settings import Settings


class Peers(calls.Connection):
    """Passes on the caller's token, request id, remaining time and cancellation."""

    def __init__(self, settings: Settings, own_services: Sequence[str], own_address: str) -> None:
        super().__init__()
        elsewhere = {name: address for name, address in settings.addresses.items() if name not in own_services}
        self._channels = {name: (address, settings.transport.channel(address)) for name, address in elsewhere.items()}
        self._channels |= dict.fromkeys(own_services, (own_address, transport.plain_channel(own_address)))

    def channel(self, service: str) -> tuple[str, grpc.Channel]:
        context.stop_if_abandoned()
        if service not in self._channels:
            message = f"This call needs the {service} service. Set AIRLEDGER_{service.upper()}_ADDRESS on the server."
            raise RefusedError("SERVICE_NOT_CONFIGURED", message)
        return self._channels[service]

    def metadata(self) -> calls.Metadata:
        call = context.current.get()
        return (("authorization", f"Bearer {call.token}"), (calls.REQUEST_ID_HEADER, call.request_id))

    def timeout(self) -> float:
        return context.current.get().deadline - time.monotonic()

    def began(self, stream: Any) -> None:
        if not context.current.get().rpc.add_callback(stream.cancel):
            stream.cancel()

    def close(self) -> None:
        for _, channel in self._channels.values():
            channel.close()
