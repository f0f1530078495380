"""TLS, mutual TLS, and when plaintext is allowed."""

import pytest

from airledger import errors
from airledger_core.rpc.transport import Transport
from support import certificates, rpcs, servers
from support.helpers import plant, tons


@pytest.mark.parametrize("address", ["127.0.0.1:1", "localhost:1", "[::1]:1", "127.0.0.1:1,127.0.0.2:1"])
def test_loopback_is_plaintext_by_default(address):
    assert not Transport().uses_tls(address)
    assert Transport().server_credentials(address) is None


@pytest.mark.parametrize("address", ["0.0.0.0:1", "[::]:1", "localhost.example.com:1", "127.0.0.1:1,192.0.2.1:1"])
def test_beyond_loopback_plaintext_takes_a_flag(address):
    assert Transport().uses_tls(address)
    with pytest.raises(errors.InvalidInputError, match="--plaintext"):
        Transport().server_credentials(address)
    assert not Transport(plaintext=True).uses_tls(address)
    assert Transport(plaintext=True).server_credentials(address) is None


def test_half_a_tls_set_up_is_refused(tmp_path):
    with pytest.raises(errors.InvalidInputError, match="go together"):
        Transport(certificate="tls.crt")
    with pytest.raises(errors.InvalidInputError, match="needs AIRLEDGER_TLS_CERT"):
        Transport(client_authority="ca.crt").server_credentials("127.0.0.1:0")
    with pytest.raises(errors.InvalidInputError, match="Cannot read the TLS key"):
        Transport(str(tmp_path / "tls.crt"), str(tmp_path / "tls.key")).server_credentials("127.0.0.1:0")


def test_mutual_tls_admits_only_the_authoritys_clients(tmp_path, site):
    ours, other = certificates.issue(tmp_path / "ours"), certificates.issue(tmp_path / "other")
    files = {"CERT": "tls.crt", "KEY": "tls.key", "CLIENT_CA": "ca.crt"}
    settings = {f"AIRLEDGER_TLS_{name}": str(ours / file) for name, file in files.items()}
    good = {"tls_ca": ours / "ca.crt", "tls_cert": ours / "tls.crt", "tls_key": ours / "tls.key"}
    with servers.Process("all", tmp_path, AIRLEDGER_HEALTH_LISTEN="127.0.0.1:0", **settings) as server:
        with server.connect(**good) as ledger:
            ledger.import_file(plant(site))
            assert tons(ledger.inventory(site, 2025)) == {"NOX": 10}
        for options in (
            {},
            {"tls_ca": ours / "ca.crt"},
            good | {"tls_cert": other / "tls.crt", "tls_key": other / "tls.key"},
            good | {"tls_ca": other / "ca.crt"},
        ):
            with server.connect(retry_seconds=0, **options) as ledger, pytest.raises(errors.UnavailableError):
                ledger.formats()
        assert rpcs.health(server.serving["health_address"]) == "SERVING"
