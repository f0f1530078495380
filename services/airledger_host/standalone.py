"""A server that runs until it is told to stop."""

import dataclasses
import signal
import threading
from pathlib import Path

from airledger_core.calls import SERVICES
from airledger_core.errors import InvalidInputError
from airledger_runtime import auth
from airledger_runtime.server import Server
from airledger_runtime.settings import Settings


def serve(service: str = "all", listen: str | None = None, data_dir: Path | None = None) -> None:
    """Serves one service or all of them, and drains on SIGTERM or Ctrl-C."""
    if service not in ("all", *SERVICES):
        raise InvalidInputError("UNKNOWN_SERVICE", f"There is no service {service!r}. Use all, {', '.join(SERVICES)}.")
    settings = Settings.from_environment()
    settings = dataclasses.replace(settings, listen=listen or settings.listen, data_dir=data_dir or settings.data_dir)
    services = SERVICES if service == "all" else (service,)
    user = auth.local_user()
    server = Server(services, settings, lambda _token: user)
    server.prepare()
    stopping = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: stopping.set())
    server.start()
    server.log.write("info", "serving", address=server.address, services=services)
    while not stopping.wait(0.5):  # a bare wait() ignores Ctrl-C on Windows
        pass
    server.log.write("info", "draining", seconds=settings.drain_seconds)
    server.stop(settings.drain_seconds)
    server.log.write("info", "stopped")
