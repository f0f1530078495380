"""Makes gRPC calls, for the SDK and for services that call one another.

Every method has a request message of its own, so the request says which method is meant.
"""

import random
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

import grpc
from google.protobuf import message_factory
from google.protobuf.message import Message

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core.errors import UnavailableError
from airledger_core.rpc import chunks, status

R = TypeVar("R", bound=Message)
Metadata = tuple[tuple[str, str], ...]

SERVICES = ("inventory", "calculation", "reporting", "gateway")
"""Each may call only those before it."""
REQUEST_ID_HEADER = "x-request-id"
MAX_MESSAGE_BYTES = 64 << 20
KEEPALIVE_MS = 30_000
"""How often a waiting call makes sure that its server is still there."""
CHANNEL_OPTIONS = (
    ("grpc.max_receive_message_length", MAX_MESSAGE_BYTES),
    ("grpc.lb_policy_name", "round_robin"),
    ("grpc.initial_reconnect_backoff_ms", 200),
    ("grpc.max_reconnect_backoff_ms", 2000),
    ("grpc.keepalive_time_ms", KEEPALIVE_MS),
    ("grpc.http2.max_pings_without_data", 0),
    ("grpc.dns_min_time_between_resolutions_ms", 2000),
    ("grpc.enable_http_proxy", 0),
)


@dataclass(frozen=True)
class Method:
    """An RPC, and the service (inventory, calculation, reporting or gateway) that has it."""

    service: str
    path: str
    response: type[Message]
    streams_requests: bool
    streams_responses: bool

    @property
    def shape(self) -> str:
        return "_".join("stream" if flag else "unary" for flag in (self.streams_requests, self.streams_responses))


def method_of(request: type[Message]) -> Method:
    return _method(request.DESCRIPTOR)


@cache
def _method(descriptor: Any) -> Method:
    (service,) = descriptor.file.services_by_name.values()
    method = service.methods_by_name[descriptor.name.removesuffix("Request")]
    return Method(
        service=service.full_name.split(".")[1],
        path=f"/{service.full_name}/{method.name}",
        response=message_factory.GetMessageClass(method.output_type),
        streams_requests=method.client_streaming,
        streams_responses=method.server_streaming,
    )


class Connection(ABC):
    """Calls any method with a deadline, in pieces where it streams, and raises our own errors."""

    retry_seconds = 0.0
    """How long a call is tried again while its server is unavailable."""

    def __init__(self) -> None:
        self._callables: dict[str, Any] = {}

    @abstractmethod
    def channel(self, service: str) -> tuple[str, grpc.Channel]:
        """Returns the address of a service, and a channel to it."""

    @abstractmethod
    def metadata(self) -> Metadata:
        """Returns the headers for a new call."""

    @abstractmethod
    def timeout(self) -> float:
        """Returns the seconds that a new call may take."""

    def began(self, stream: Any) -> None:  # noqa: B027 - optional
        """Is told of each stream of responses, which it may cancel."""

    def call(self, request: Message, response: type[R]) -> R:
        """Sends one whole request and returns the whole response."""
        method = method_of(type(request))
        if method.response is not response:
            raise TypeError(f"{method.path} returns {method.response.__name__}")

        def attempt() -> R:
            pieces = self.stream(type(request), chunks.split(request) if method.streams_requests else [request])
            first: R = next(pieces, response())
            return chunks.join(pieces, first)

        return self.retried(attempt)

    def retried(self, attempt: Callable[[], R]) -> R:
        """Makes an attempt, and makes it again while the server is unavailable."""
        give_up, pause = time.monotonic() + self.retry_seconds, 0.1
        while True:
            try:
                return attempt()
            except UnavailableError:
                if time.monotonic() + pause > give_up:
                    raise
            time.sleep(pause * random.uniform(0.5, 1))  # noqa: S311 - jitter, not a secret
            pause = min(2 * pause, 2.0)

    def stream(self, request_type: type[Message], requests: Iterable[Message]) -> Iterator[Any]:
        """Sends requests and yields responses as they come, without retries."""
        method = method_of(request_type)
        address, channel = self.channel(method.service)
        if method.path not in self._callables:
            make = getattr(channel, method.shape)
            self._callables[method.path] = make(method.path, request_type.SerializeToString, method.response.FromString)
        failures: list[Exception] = []
        argument = _guarded(requests, failures) if method.streams_requests else next(iter(requests))
        findings: list[Finding] = []
        try:
            result = self._callables[method.path](argument, timeout=self.timeout(), metadata=self.metadata())
            if not method.streams_responses:
                yield result
                return
            try:
                self.began(result)
                for piece in result:
                    findings.extend(getattr(piece, "findings", ()))
                    yield piece
            finally:
                result.cancel()
        except grpc.RpcError as failure:
            raise failures[0] if failures else status.decode(failure, findings, address) from None


def _guarded(requests: Iterable[Message], failures: list[Exception]) -> Iterator[Message]:
    """Keeps the cause when producing a request fails: gRPC only cancels the call."""
    try:
        yield from requests
    except Exception as failure:
        failures.append(failure)
        raise
