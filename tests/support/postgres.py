"""A throwaway PostgreSQL: a cluster from the installed programs, or a container where there are none."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import uuid
from contextlib import contextmanager
from pathlib import Path

import psycopg

# subprocess's own `user` forks this process whole, which crashes gRPC if other threads are in calls.
_AS_NOBODY = """
import os, pwd, sys
user = pwd.getpwnam("nobody")
os.setgid(user.pw_gid)
os.setuid(user.pw_uid)
os.execv(sys.argv[1], sys.argv[1:])
"""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def programs():
    """Returns the folder of PostgreSQL's server programs, or None."""
    found = [*sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), reverse=True), shutil.which("initdb")]
    return next((Path(path).resolve().parent for path in found if path), None)


class Postgres:
    def __init__(self, url):
        self.url = url

    def new_database(self):
        """Creates an empty database and returns its URL."""
        name = f"t{uuid.uuid4().hex}"
        with psycopg.connect(self.url, autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return f"{self.url.rpartition('/')[0]}/{name}"


class Cluster(Postgres):
    def __init__(self, durable=False):
        self._folder, self._port, self._durable = Path(tempfile.mkdtemp(prefix="airledger-pg-")), free_port(), durable
        self._user = "nobody" if hasattr(os, "geteuid") and os.geteuid() == 0 else None  # PostgreSQL refuses root
        if self._user:
            shutil.chown(self._folder, self._user)
        self._run("initdb", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
        super().__init__(f"postgresql://postgres@127.0.0.1:{self._port}/postgres")

    def _run(self, program, *arguments):
        command = [str(programs() / program), "-D", str(self._folder / "data"), *arguments]
        prefix = [sys.executable, "-ISc", _AS_NOBODY] if self._user else []
        subprocess.run([*prefix, *command], check=True, cwd=self._folder, stdout=subprocess.DEVNULL)

    def start(self):
        options = f"-p {self._port} -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c max_connections=200"
        self._run("pg_ctl", "start", "-w", "-l", str(self._folder / "log"), "-o", options + " -F" * (not self._durable))

    def stop(self, mode="fast"):
        self._run("pg_ctl", "stop", "-w", "-m", mode)

    def remove(self):
        shutil.rmtree(self._folder)


@contextmanager
def running(durable=False):
    """Yields a `Postgres`. Raises LookupError if there is no way to run one."""
    if programs():
        cluster = Cluster(durable)
        cluster.start()
        try:
            yield cluster
        finally:
            cluster.stop("immediate")
            cluster.remove()
        return
    try:
        from testcontainers.postgres import PostgresContainer

        container = PostgresContainer("postgres:16-alpine", driver=None).start()
    except Exception as failure:
        raise LookupError("neither PostgreSQL's programs nor a container engine is at hand") from failure
    try:
        yield Postgres(container.get_connection_url())
    finally:
        container.stop()
