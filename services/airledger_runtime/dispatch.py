"""Routes each call to its servicer, and wraps it with authentication, errors and a log line."""

import importlib
import os
import pkgutil
import re
import time
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, Protocol

import grpc
from google.protobuf import message_factory
from google.protobuf.descriptor import MethodDescriptor

from airledger_api.type.v1 import annotations_pb2
from airledger_core.errors import AirledgerError, CancelledError, LimitExceededError
from airledger_core.rpc import calls, chunks, status
from airledger_runtime import context, logs
from airledger_runtime.auth import Authenticator
from airledger_runtime.servicer import BaseServicer, Environment

_REQUEST_ID = re.compile(r"[\w.-]{1,64}", re.ASCII)
_IMPORT_GROWTH = 4
"""An upload reaches the inventory service as the file and its records, so that service takes this many times more."""


class Meter(Protocol):
    """Is told of each call."""

    def began(self) -> None: ...

    def ended(self, method: str, status: str, seconds: float) -> None: ...


def bearer_token(headers: Mapping[str, Any]) -> str:
    scheme, _, token = str(headers.get("authorization", "")).partition(" ")
    return token.strip() if scheme.lower() == "bearer" else ""


def _snake(name: str) -> str:
    return re.sub(r"(?<!^)(?=[A-Z])", "_", name).lower()


class Route:
    """One gRPC service. Its code is imported on first use, which keeps embedded start-up short."""

    def __init__(self, service: str, module: str, pool: ThreadPoolExecutor, environment: Environment) -> None:
        self.full_name = f"airledger_api.{service}.v1.{module.title().replace('_', '')}Service"
        self.pool = pool
        self._service, self._module, self._environment = service, module, environment

    def descriptor(self) -> Any:
        stubs = importlib.import_module(f"airledger_api.{self._service}.v1.{self._module}_service_pb2")
        return stubs.DESCRIPTOR.services_by_name[self.full_name.rpartition(".")[2]]

    def servicer(self) -> BaseServicer:
        module = importlib.import_module(f"airledger_{self._service}.servicers.{self._module}")
        servicer: BaseServicer = self._environment.shared(module.Servicer)
        return servicer


class Endpoint:
    """One RPC."""

    def __init__(
        self, route: Route, method: MethodDescriptor, environment: Environment, auth: Authenticator, meter: Meter | None
    ) -> None:
        self._settings, self._meter = environment.settings, meter
        self._route, self._log, self._authenticate = route, environment.log, auth
        self._name = _snake(method.name)
        self._role = method.GetOptions().Extensions[annotations_pb2.role] or annotations_pb2.ROLE_ADMIN
        self._request = message_factory.GetMessageClass(method.input_type)
        self._method = calls.method_of(self._request)
        self._function: Any = None

    def handler(self) -> Any:
        def answer(request: Any, rpc: grpc.ServicerContext) -> Any:
            responses = self._serve(request, rpc)
            return responses if self._method.streams_responses else next(iter([*responses]), None)

        # Each service has threads of its own. Calls go one way, so a nested call always finds one.
        answer.experimental_thread_pool = self._route.pool  # type: ignore[attr-defined]
        make = getattr(grpc, f"{self._method.shape}_rpc_method_handler")
        return make(answer, self._request.FromString, self._method.response.SerializeToString)

    def _joined(self, pieces: Iterable[Any]) -> Any:
        limit_mb = self._settings.max_upload_mb * (_IMPORT_GROWTH if self._method.service == "inventory" else 1)
        whole, size = self._request(), 0
        for piece in pieces:
            size += piece.ByteSize()
            if size > limit_mb << 20:
                message = f"The upload is over the limit of {limit_mb:,} MB (AIRLEDGER_MAX_UPLOAD_MB). Divide it."
                raise LimitExceededError("UPLOAD_TOO_LARGE", message)
            whole.MergeFrom(piece)
        context.stop_if_abandoned()  # a stream that was cut off can look as if it had ended
        return whole

    def _respond(self, request: Any) -> Iterable[Any]:
        function = self._function = self._function or getattr(self._route.servicer(), self._name)
        if hasattr(function, "streaming"):
            result = function(request)
            return result if self._method.streams_responses else [result]
        response = function(self._joined(request) if self._method.streams_requests else request)
        return chunks.split(response) if self._method.streams_responses else [response]

    def _serve(self, request: Any, rpc: grpc.ServicerContext) -> Iterator[Any]:
        started, headers = time.monotonic(), dict(rpc.invocation_metadata())
        request_id = str(headers.get(calls.REQUEST_ID_HEADER, ""))
        if not _REQUEST_ID.fullmatch(request_id):
            request_id = os.urandom(8).hex()
        facts: dict[str, object] = {"method": self._method.path, "request_id": request_id, "status": "CANCELLED"}
        if self._meter:
            self._meter.began()
        try:
            token = bearer_token(headers)
            caller = self._authenticate(token)
            facts["caller"] = caller.name
            caller.require_role(self._role)
            deadline = started + min(rpc.time_remaining(), self._settings.call_seconds)
            context.current.set(context.Call(request_id, caller, token, rpc, deadline))
            context.stop_if_abandoned()  # it may have waited for a thread
            yield from self._respond(request)
            facts["status"] = "OK"
        except Exception as failure:
            error = self._as_error(failure, request_id, facts)
            facts.update(status=error.status, reason=error.reason)
            yield from self._fail(error, rpc, request_id)
        finally:
            seconds = time.monotonic() - started
            if self._meter:
                self._meter.ended(self._method.path, str(facts["status"]), seconds)
            level = "error" if facts["status"] == "INTERNAL" else "info"
            self._log.write(level, "call", ms=round(seconds * 1000, 1), **facts)

    @staticmethod
    def _as_error(failure: Exception, request_id: str, facts: dict[str, object]) -> AirledgerError:
        if isinstance(failure, AirledgerError):
            return failure
        if isinstance(failure, grpc.RpcError):
            return CancelledError("CANCELLED", "The call was cancelled.")
        frames = logs.where(failure)
        facts.update(exception=type(failure).__name__, frames=frames)
        message = f"airledger met a fault of its own: {type(failure).__name__} at {frames[-1]}, request {request_id}."
        return AirledgerError("INTERNAL", message)

    def _fail(self, error: AirledgerError, rpc: grpc.ServicerContext, request_id: str) -> Iterator[Any]:
        response: Any = self._method.response
        if error.findings and self._method.streams_responses and "findings" in response.DESCRIPTOR.fields_by_name:
            yield from chunks.split(response(findings=error.findings))
        code, message, trailers = status.encode(error)
        rpc.set_trailing_metadata((*trailers, (calls.REQUEST_ID_HEADER, request_id)))
        rpc.abort(code, message)


class Dispatcher(grpc.GenericRpcHandler):
    """Finds the handler for a method's path."""

    def __init__(
        self, services: Iterable[str], environment: Environment, auth: Authenticator, meter: Meter | None
    ) -> None:
        self.routes: dict[str, Route] = {}
        self._handlers: dict[str, Any] = {}
        self._endpoint = partial(Endpoint, environment=environment, auth=auth, meter=meter)
        for service in services:
            pool = ThreadPoolExecutor(environment.settings.workers, thread_name_prefix=service)
            environment.closing.callback(pool.shutdown, wait=False, cancel_futures=True)
            package = importlib.import_module(f"airledger_{service}.servicers")
            for module in pkgutil.iter_modules(package.__path__):
                route = Route(service, module.name, pool, environment)
                self.routes[route.full_name] = route

    def service(self, handler_call_details: grpc.HandlerCallDetails) -> Any:
        path = handler_call_details.method
        if path not in self._handlers:
            service, _, name = path.lstrip("/").partition("/")
            route = self.routes.get(service)
            method = route.descriptor().methods_by_name.get(name) if route else None
            if route is None or method is None:
                return None
            self._handlers[path] = self._endpoint(route, method).handler()
        return self._handlers[path]
