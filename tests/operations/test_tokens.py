"""Tokens: our own, and an identity provider's."""

import json
import os
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import jwt
import pytest
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, rsa

import airledger
from airledger import errors
from airledger_api.type.v1.annotations_pb2 import ROLE_EDITOR
from airledger_runtime.auth import Caller
from airledger_runtime.settings import Settings
from airledger_runtime.tokens import Verifier
from support import servers
from support.helpers import plant

KEYS = {
    "RS256": rsa.generate_private_key(65537, 2048),
    "ES256": ec.generate_private_key(ec.SECP256R1()),
    "EdDSA": ed25519.Ed25519PrivateKey.generate(),
}


def pem(key):
    return key.public_key().public_bytes(serialization.Encoding.PEM, serialization.PublicFormat.SubjectPublicKeyInfo)


def claims(**changes):
    usual = {"sub": "engineer", "role": "editor", "sites": ["A"], "aud": "airledger", "exp": time.time() + 3600}
    return {name: value for name, value in (usual | changes).items() if value is not None}


@pytest.fixture
def verifier(tmp_path):
    def make(keys=None, **settings):
        (tmp_path / "keys").write_bytes(keys or b"".join(map(pem, KEYS.values())))
        return Verifier(Settings.from_environment({"AIRLEDGER_TOKEN_KEYS": str(tmp_path / "keys"), **settings}))

    return make


@pytest.mark.parametrize("algorithm", KEYS)
def test_a_providers_token_is_verified_by_any_listed_key(verifier, algorithm):
    token = jwt.encode(claims(), KEYS[algorithm], algorithm)
    assert verifier()(token) == Caller("engineer", ROLE_EDITOR, frozenset("A"))


def test_a_key_set_and_the_providers_own_claim_names(verifier):
    key_set = json.dumps({"keys": [jwt.algorithms.RSAAlgorithm.to_jwk(KEYS["RS256"].public_key(), as_dict=True)]})
    verify = verifier(
        key_set.encode(),
        AIRLEDGER_TOKEN_ISSUER="provider",
        AIRLEDGER_TOKEN_NAME_CLAIM="upn",
        AIRLEDGER_TOKEN_ROLE_CLAIM="roles",
    )
    given = claims(upn="auditor", roles=["staff", "reader", "editor"], role="admin", sites="*", iss="provider")
    assert verify(jwt.encode(given, KEYS["RS256"], "RS256")) == Caller("auditor", ROLE_EDITOR, None)
    with pytest.raises(errors.UnauthenticatedError, match="issuer"):
        verify(jwt.encode(given | {"iss": "another"}, KEYS["RS256"], "RS256"))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"exp": None}, "'exp'"),
        ({"exp": "soon"}, "'exp'"),
        ({"exp": 1}, "expired"),
        ({"nbf": 2**40}, "not valid yet"),
        ({"aud": "payroll"}, "audience"),
        ({"aud": None}, "'aud'"),
        ({"sub": None}, "'sub'"),
        ({"sub": "two\nlines"}, "'sub'"),
        ({"role": "owner"}, "'role'"),
        ({"role": None}, "'role'"),
        ({"sites": None}, "'sites'"),
        ({"sites": [7]}, "'sites'"),
    ],
)
def test_a_token_with_a_bad_claim_is_refused_for_that(verifier, changes, cause):
    with pytest.raises(errors.UnauthenticatedError, match=cause):
        verifier()(jwt.encode(claims(**changes), KEYS["EdDSA"], "EdDSA"))


def test_the_algorithm_is_the_keys_and_not_the_tokens(verifier):
    others = [(None, "none"), ("s" * 64, "HS256"), (KEYS["RS256"], "PS256")]
    for token in [*(jwt.encode(claims(), key, algorithm) for key, algorithm in others), "a.b.c", "é"]:
        with pytest.raises(errors.UnauthenticatedError):
            verifier()(token)


def test_an_empty_list_of_sites_is_no_site(verifier):
    assert verifier()(jwt.encode(claims(sites=[]), KEYS["EdDSA"], "EdDSA")).sites == frozenset()


def test_a_remembered_token_still_expires(verifier, monkeypatch):
    verify, token, now = verifier(), jwt.encode(claims(), KEYS["EdDSA"], "EdDSA"), time.time()
    assert verify(token).name == "engineer"
    monkeypatch.setattr(time, "time", lambda: now + 3601)
    with pytest.raises(errors.UnauthenticatedError, match="expired"):
        verify(token)


@pytest.mark.parametrize("keys", [b"hello", b"{}", b'{"keys": 3}', pem(rsa.generate_private_key(65537, 1024))])
def test_unusable_keys_stop_the_server_from_starting(verifier, keys):
    with pytest.raises(errors.InvalidInputError, match="must hold public keys"):
        verifier(keys)


def test_those_that_start_together_share_one_key(tmp_path):
    with ThreadPoolExecutor(8) as pool:
        assert len(set(pool.map(airledger.public_key, [tmp_path / "new"] * 8))) == 1
    assert [path.name for path in (tmp_path / "new").iterdir()] == ["token.key"]


@pytest.mark.skipif(os.name != "posix", reason="file modes")
def test_data_and_keys_are_private(server, admin, site, tmp_path):
    admin.import_file(plant(site))
    modes = {path.name: path.stat().st_mode & 0o777 for path in (server.data_dir, *server.data_dir.iterdir())}
    assert modes == {"data": 0o700} | dict.fromkeys(["token.key", "ledger.db", "ledger.db-wal", "ledger.db-shm"], 0o600)
    airledger.public_key(tmp_path)
    (tmp_path / "token.key").chmod(0o644)
    with pytest.raises(errors.RefusedError, match="chmod 600"):
        airledger.create_token(data_dir=tmp_path)


def test_the_command_line_from_serve_to_history(server, admin, cli, site, tmp_path):
    assert f"airledger --data {server.data_dir} token create" in server.log_path.read_text()
    plant(site).save(tmp_path / "plant.csv")
    assert "no token" in cli("--server", server.address, "import", "plant.csv", exit_code=1).stderr
    token = cli("--data", server.data_dir, "token", "create", "--name", "night shift", "--site", site).stdout
    cli("--server", server.address, "import", "plant.csv", AIRLEDGER_TOKEN=token)
    assert [change.actor for change in admin.inventory(site, 2025).history()] == ["night shift"]


def test_the_sdk_asks_a_function_for_each_calls_token(server):
    tokens = [server.token(lifetime=timedelta(seconds=-1)), server.token(), "cut\nin two"]
    with server.connect(tokens.pop) as ledger:
        with pytest.raises(errors.UnauthenticatedError, match="line break"):
            ledger.formats()
        assert ledger.formats()
        with pytest.raises(errors.UnauthenticatedError, match="expired"):
            ledger.formats()


def test_no_token_or_throughput_reaches_the_log(server, site):
    token = server.token()
    with server.connect(token) as ledger:
        ledger.import_file(plant(site, throughput=918273.645))
        with pytest.raises(errors.InvalidInputError, match=r"918,?273"):
            ledger.import_file(plant(site, throughput=-918273.645))
    with server.connect(token[:-4]) as ledger, pytest.raises(errors.UnauthenticatedError):
        ledger.checks()
    servers.wait_for(lambda: "ListChecks" in server.log()[-1].get("method", ""))
    log = server.log_path.read_text()
    assert not [secret for secret in (*token[:-4].split("."), "918273.", "918,273") if secret in log]
