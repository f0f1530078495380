"""A server for other processes to call: TLS, health, reflection, metrics and draining."""

import os
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from typing import Any

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection, reflection_pb2_grpc

from airledger_core.errors import AirledgerError, UnauthenticatedError
from airledger_runtime.auth import Authenticator
from airledger_runtime.dispatch import bearer_token
from airledger_runtime.server import Server, listener
from airledger_runtime.settings import Settings

LIVENESS = "liveness"
"""The health name that is serving whatever the state of the database."""
_CHECK_SECONDS = 1.0
_SERVING, _NOT_SERVING = health_pb2.HealthCheckResponse.SERVING, health_pb2.HealthCheckResponse.NOT_SERVING
# Callers look a name up again only when a connection ends. This is how they find new replicas.
_RECONNECT = ("grpc.max_connection_age_ms", 120_000)


class _Reflection(reflection.ReflectionServicer):
    def __init__(self, names: Sequence[str], authenticate: Authenticator) -> None:
        super().__init__(names)
        self._authenticate = authenticate

    def ServerReflectionInfo(self, request_iterator: Any, context: Any) -> Iterator[Any]:
        try:
            self._authenticate(bearer_token(dict(context.invocation_metadata())))
        except UnauthenticatedError as failure:
            context.abort(grpc.StatusCode.UNAUTHENTICATED, failure.message)
        yield from super().ServerReflectionInfo(request_iterator, context)


class StandingServer:
    """Binds on creation, and serves from `start` to `stop`.

    The services in this process call one another on a private listener. So a call that is running
    when the public one closes can still finish, and it counts once against the limit on calls.
    """

    def __init__(self, services: Sequence[str], settings: Settings, authenticate: Authenticator) -> None:
        credentials = settings.transport.server_credentials(settings.listen)
        self._settings, self._stopping, self._problem = settings, threading.Event(), ""
        with ExitStack() as stack:
            self._public, address = listener(settings.listen, credentials, settings.max_calls, [_RECONNECT])
            self.addresses = {"address": address}
            self._metrics = None
            if settings.metrics_listen:
                from airledger_runtime.metrics import Metrics

                self._metrics = Metrics(settings.metrics_listen)
                stack.callback(self._metrics.close)
                self.addresses["metrics_address"] = self._metrics.address
            private = "127.0.0.1:0"
            if os.name == "posix" and len(folder := stack.enter_context(tempfile.TemporaryDirectory())) < 90:
                private = f"unix:{folder}/grpc"  # a socket's path holds about 100 bytes
            self._private = Server(services, settings, authenticate, private, self._metrics)
            stack.callback(self._private.stop)
            self.log, self._routes = self._private.log, self._private.dispatcher.routes
            for route in self._routes.values():
                route.descriptor()
                route.servicer().prepare()
            self._public.add_generic_rpc_handlers([self._private.dispatcher])
            names = [*self._routes, health.SERVICE_NAME, reflection.SERVICE_NAME]
            add_reflection: Any = reflection_pb2_grpc.add_ServerReflectionServicer_to_server
            add_reflection(_Reflection(names, authenticate), self._public)
            self._health, self._listeners = health.HealthServicer(), [self._public]
            if settings.health_listen:  # Kubernetes' gRPC probes cannot use TLS
                probes, self.addresses["health_address"] = listener(settings.health_listen)
                self._listeners.append(probes)
                stack.callback(lambda: probes.stop(0).wait())
            for server in self._listeners:
                health_pb2_grpc.add_HealthServicer_to_server(self._health, server)
            self._closing = stack.pop_all()

    def _check_readiness(self) -> None:
        problems = {}
        for name, route in self._routes.items():
            try:
                route.servicer().require_ready()
            except AirledgerError as failure:
                problems[name] = failure.reason
        for name in self._routes:
            self._health.set(name, _NOT_SERVING if name in problems else _SERVING)
        self._health.set("", _NOT_SERVING if problems else _SERVING)
        if self._metrics:
            self._metrics.ready.set(not problems)
        problem = next(iter(problems.values()), "")
        if problem and not self._problem:
            self.log.write("warning", "not ready", reason=problem)
        elif self._problem and not problem:
            self.log.write("info", "ready")
        self._problem = problem

    def _watch(self) -> None:
        while not self._stopping.wait(_CHECK_SECONDS):
            self._check_readiness()

    def start(self) -> None:
        self._health.set(LIVENESS, _SERVING)
        self._check_readiness()
        self._private.start()
        for server in self._listeners:
            server.start()
        threading.Thread(target=self._watch, name="readiness", daemon=True).start()

    def stop(self) -> None:
        """Takes no new calls, gives running ones the drain time to finish, and frees everything."""
        self._stopping.set()
        self._health.enter_graceful_shutdown()
        self._public.stop(self._settings.drain_seconds).wait()
        self._closing.close()
