"""A gRPC server for some or all of the services."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import grpc

from airledger_core.errors import RefusedError
from airledger_core.rpc import calls
from airledger_runtime.auth import Authenticator
from airledger_runtime.dispatch import Dispatcher, Meter
from airledger_runtime.logs import Log
from airledger_runtime.peers import Peers
from airledger_runtime.servicer import Environment
from airledger_runtime.settings import Settings

_OPTIONS = (
    ("grpc.max_receive_message_length", calls.MAX_MESSAGE_BYTES),
    ("grpc.so_reuseport", 0),
    ("grpc.http2.min_ping_interval_without_data_ms", calls.KEEPALIVE_MS // 2),
)


def listener(
    listen: str,
    credentials: grpc.ServerCredentials | None = None,
    max_calls: int | None = None,
    options: Sequence[tuple[str, int]] = (),
) -> tuple[grpc.Server, str]:
    """Returns a bound server without handlers, and its address with the port that it got."""
    pool = ThreadPoolExecutor(8, thread_name_prefix="grpc")
    server = grpc.server(pool, options=[*_OPTIONS, *options], maximum_concurrent_rpcs=max_calls)
    try:
        port = server.add_secure_port(listen, credentials) if credentials else server.add_insecure_port(listen)
    except RuntimeError:
        pair = ", and a TLS key that belongs to the certificate" if credentials else ""
        message = f"Cannot listen on {listen}. Give HOST:PORT with a port that is free{pair}."
        raise RefusedError("CANNOT_LISTEN", message) from None
    return server, listen if listen.startswith("unix:") else f"{listen.rpartition(':')[0]}:{port}"


class Server:
    """The services on a listener that stays on this machine. Binds on creation, and serves from `start` to `stop`."""

    def __init__(
        self,
        services: Sequence[str],
        settings: Settings,
        authenticate: Authenticator,
        listen: str = "127.0.0.1:0",
        meter: Meter | None = None,
    ) -> None:
        self.log = Log(settings.log_level)
        self._server, self.address = listener(listen)
        peers = Peers(settings, services, self.address)
        self._environment = Environment(settings, peers, self.log)
        self._environment.closing.callback(peers.close)
        self.dispatcher = Dispatcher(services, self._environment, authenticate, meter)
        self._server.add_generic_rpc_handlers([self.dispatcher])

    def start(self) -> None:
        self._server.start()

    def stop(self) -> None:
        """Cancels the calls that are running, and frees everything."""
        self._server.stop(0).wait()
        self._environment.closing.close()
