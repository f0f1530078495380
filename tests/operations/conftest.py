import pytest

from airledger_core.rpc.transport import plain_channel
from support import servers


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One all-in-one server on SQLite."""
    settings = {"AIRLEDGER_METRICS_LISTEN": "127.0.0.1:0", "AIRLEDGER_HEALTH_LISTEN": "127.0.0.1:0"}
    with servers.Process("all", tmp_path_factory.mktemp("server"), **settings) as process:
        yield process


@pytest.fixture(scope="session")
def admin(server):
    with server.connect() as ledger:
        yield ledger


@pytest.fixture(scope="session")
def channel(server):
    with plain_channel(server.address) as opened:
        yield opened
