"""What a servicer is given, and how its methods are called."""

import threading
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, TypeVar

from airledger_runtime.logs import Log
from airledger_runtime.peers import Peers
from airledger_runtime.settings import Settings

T = TypeVar("T")


class Environment:
    """What the servicers of one server share."""

    def __init__(self, settings: Settings, peers: Peers, log: Log) -> None:
        self.settings = settings
        self.peers = peers
        self.log = log
        self.closing = ExitStack()
        """Runs when the server has stopped."""
        self._shared: dict[object, Any] = {}
        self._lock = threading.RLock()

    def shared(self, make: Callable[["Environment"], T]) -> T:
        """Returns this server's one result of `make`, made on first use."""
        with self._lock:
            if make not in self._shared:
                self._shared[make] = make(self)
            result: T = self._shared[make]
            return result


class BaseServicer:
    """Serves `<name>_service.proto` as the class `Servicer` in a service's `servicers/<name>.py`.

    Each RPC is a method with the RPC's name in snake case. It takes the whole request and returns
    the whole response; the runtime merges and divides the pieces of streams.
    """

    def __init__(self, environment: Environment) -> None:
        self.environment = environment
        self.peers = environment.peers

    def prepare(self) -> None:
        """Does the start-up work that a standing server should not leave to its first call."""

    def require_ready(self) -> None:
        """Raises an AirledgerError while calls cannot be served. Health checks report it."""


def streaming(method: T) -> T:
    """Marks a method that takes an iterator of requests, or yields responses, as its RPC does."""
    method.streaming = True  # type: ignore[attr-defined]
    return method
