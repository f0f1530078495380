"""Migration, readiness, and processes that share a database."""

import json
import sqlite3
import subprocess
from contextlib import closing

import pytest

import airledger
from airledger import errors
from support import postgres as postgres_support
from support import rpcs, servers
from support.helpers import plant, tons


def together(*commands, **settings):
    """Runs commands at once, and returns what each printed as JSON."""
    environment = servers.clean_environment(**settings)
    running = [
        subprocess.Popen([*servers.COMMAND, *map(str, command), "--json"], env=environment, stdout=subprocess.PIPE)
        for command in commands
    ]
    printed = [json.loads(process.communicate(timeout=300)[0]) for process in running]
    assert [process.returncode for process in running] == [0] * len(commands), printed
    return printed


def test_of_two_migrations_at_once_one_does_the_work(postgres):
    results = together(["migrate"], ["migrate"], AIRLEDGER_DATABASE_URL=postgres.new_database())
    assert {result["previous_revision"] for result in results} == {None, results[0]["revision"]}


def test_two_commands_at_once_on_one_new_sqlite_ledger(tmp_path):
    files = [plant("BOTH", sources=200, year=year).save(tmp_path / f"{year}.csv") for year in (2024, 2025)]
    together(*(["import", file] for file in files), AIRLEDGER_DATA=str(tmp_path / "ledger"))
    with airledger.local(tmp_path / "ledger") as ledger:
        assert [tons(ledger.inventory("BOTH", year)) for year in (2024, 2025)] == [{"NOX": 2000}] * 2


def test_a_database_from_a_newer_release_is_refused(tmp_path, cli):
    assert airledger.migrate(tmp_path)[0] is None
    with closing(sqlite3.connect(tmp_path / "ledger.db")) as connection, connection:
        connection.execute("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(errors.RefusedError, match="newer airledger"):
        airledger.migrate(tmp_path)
    with airledger.local(tmp_path) as ledger, pytest.raises(errors.RefusedError, match="newer airledger"):
        list(ledger.sites)
    assert "Upgrade airledger" in cli("--data", tmp_path, "serve", "--listen", "127.0.0.1:0", exit_code=1).stderr


@pytest.mark.parametrize("url", ["mysql://user:hunter2@127.0.0.1/x", "postgresql://user:hunter2@127.0.0.1:port/x"])
def test_a_bad_database_url_is_refused_without_its_password(url):
    with pytest.raises(errors.InvalidInputError, match="must look like") as refusal:
        airledger.migrate(database_url=url)
    assert "hunter2" not in str(refusal.value)


@pytest.mark.skipif(not postgres_support.programs(), reason="restarting PostgreSQL takes its programs")
def test_readiness_follows_the_database_and_liveness_does_not(tmp_path):
    with (
        postgres_support.running() as database,
        servers.Process("inventory", tmp_path, AIRLEDGER_DATABASE_URL=database.url) as server,
        server.connect(retry_seconds=0) as ledger,
    ):
        assert rpcs.health(server.address) == "SERVING"
        database.stop()
        try:
            servers.wait_for(lambda: rpcs.health(server.address) == "NOT_SERVING")
            assert rpcs.health(server.address, "liveness") == "SERVING"
            with pytest.raises(errors.UnavailableError, match="database"):
                list(ledger.sites)
        finally:
            database.start()
        servers.wait_for(lambda: rpcs.health(server.address) == "SERVING")
        assert list(ledger.sites) == []
