"""Prometheus metrics. Their labels are method names and status codes, never a request's data."""

import prometheus_client as prometheus

from airledger_core.errors import RefusedError
from airledger_core.rpc.transport import host_and_port

_BUCKETS = (0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60, 300)


class Metrics:
    """One server's metrics, served over HTTP until `close`."""

    def __init__(self, listen: str) -> None:
        registry = prometheus.CollectorRegistry()
        prometheus.ProcessCollector(registry=registry)
        self._calls = prometheus.Counter("airledger_calls", "Finished calls.", ["method", "status"], registry=registry)
        self._seconds = prometheus.Histogram(
            "airledger_call_seconds", "How long calls took.", ["method"], buckets=_BUCKETS, registry=registry
        )
        self._running = prometheus.Gauge("airledger_calls_running", "Calls being served.", registry=registry)
        self.ready = prometheus.Gauge("airledger_ready", "1 while the server is ready, else 0.", registry=registry)
        host, port = host_and_port(listen)
        try:
            self._http, _ = prometheus.start_http_server(port, host, registry)
        except OSError as failure:
            raise RefusedError("CANNOT_LISTEN", f"Cannot serve metrics on {listen}: {failure.strerror}.") from None
        self.address = f"{listen.rpartition(':')[0]}:{self._http.server_port}"

    def began(self) -> None:
        self._running.inc()

    def ended(self, method: str, status: str, seconds: float) -> None:
        self._running.dec()
        self._calls.labels(method, status).inc()
        self._seconds.labels(method).observe(seconds)

    def close(self) -> None:
        self._http.shutdown()
        self._http.server_close()
