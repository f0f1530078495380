"""A gRPC server for some or all of the services."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import grpc

from airledger_core import calls
from airledger_core.errors import RefusedError
from airledger_runtime.auth import Authenticator
from airledger_runtime.dispatch import Dispatcher
from airledger_runtime.logs import Log
from airledger_runtime.peers import Peers
from airledger_runtime.servicer import Environment
from airledger_runtime.settings import Settings

_OPTIONS = (("grpc.max_receive_message_length", calls.MAX_MESSAGE_BYTES), ("grpc.so_reuseport", 0))
_ANY_HOST = {"0.0.0.0": "127.0.0.1", "[::]": "[::1]"}  # noqa: S104 - compared, not bound


class Server:
    """Binds on creation, and serves from `start` to `stop`."""

    def __init__(self, services: Sequence[str], settings: Settings, authenticate: Authenticator) -> None:
        self.log = Log(settings.log_level)
        self._server = grpc.server(ThreadPoolExecutor(4, thread_name_prefix="grpc"), options=_OPTIONS)
        try:
            port = self._server.add_insecure_port(settings.listen)
        except RuntimeError:
            message = f"Cannot listen on {settings.listen}. Give HOST:PORT with a port that is free."
            raise RefusedError("CANNOT_LISTEN", message) from None
        host = settings.listen.rpartition(":")[0]
        self.address = f"{_ANY_HOST.get(host, host)}:{port}"
        peers = Peers({**settings.addresses, **dict.fromkeys(services, self.address)}, settings.call_seconds)
        self._environment = Environment(settings, peers, self.log)
        self._environment.closing.callback(peers.close)
        self._dispatcher = Dispatcher(services, self._environment, authenticate)
        self._server.add_generic_rpc_handlers([self._dispatcher])
        self._health: Any = None

    def prepare(self) -> None:
        """Readies a standing server: loads every servicer, and adds health and reflection."""
        from grpc_health.v1 import health, health_pb2, health_pb2_grpc
        from grpc_reflection.v1alpha import reflection

        self._health = health.HealthServicer()
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self._server)
        for name, route in self._dispatcher.routes.items():
            route.descriptor()
            route.servicer().prepare()
            self._health.set(name, health_pb2.HealthCheckResponse.SERVING)
        served = [*self._dispatcher.routes, health.SERVICE_NAME, reflection.SERVICE_NAME]
        reflection.enable_server_reflection(served, self._server)

    def start(self) -> None:
        self._server.start()

    def stop(self, grace_seconds: float) -> None:
        """Takes no new calls, lets running ones finish within the grace, and frees everything."""
        if self._health is not None:
            self._health.enter_graceful_shutdown()
        self._server.stop(grace_seconds).wait()
        self._environment.closing.close()
