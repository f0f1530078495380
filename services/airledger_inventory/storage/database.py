"""Connections and transactions, on SQLite or PostgreSQL."""

import hashlib
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from airledger_core.errors import AirledgerError, ConflictError, InvalidInputError, RefusedError, UnavailableError
from airledger_runtime.servicer import Environment

_FILE = "ledger.db"
_WAIT_SECONDS = 120
_RETRY_STATES = ("40001", "40P01")  # PostgreSQL: serialization failure, deadlock
# Without these, a connection to a host that has vanished waits for many minutes.
_POSTGRESQL = {"connect_timeout": 5, "keepalives_idle": 20, "keepalives_interval": 5, "tcp_user_timeout": 30_000}


def _set_up_sqlite(connection: sqlite3.Connection, _record: Any) -> None:
    connection.isolation_level = None  # `Database` says BEGIN itself
    give_up = time.monotonic() + _WAIT_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            break
        except sqlite3.OperationalError as failure:  # this pragma ignores the busy timeout
            if "locked" not in str(failure) or time.monotonic() > give_up:
                raise
            time.sleep(0.02)
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA cache_size = -65536")


def _url(text: str, data_dir: Path) -> sa.URL:
    if not text:
        try:
            data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Closing any handle on an open database would drop this process's SQLite locks.
            if not (data_dir / _FILE).exists():
                (data_dir / _FILE).touch(mode=0o600)
        except OSError as failure:
            message = (
                f"Cannot keep the ledger in {data_dir}: {failure.strerror}. Choose a folder that you can write to."
            )
            raise RefusedError("BAD_DATA_DIR", message) from None
        return sa.URL.create("sqlite", database=str(data_dir.resolve() / _FILE))
    scheme, _, rest = text.partition("://")
    if scheme in ("postgres", "postgresql", "postgresql+psycopg") and rest:
        with suppress(ValueError, sa.exc.ArgumentError):
            return sa.make_url(f"postgresql+psycopg://{rest}")
    raise InvalidInputError("BAD_SETTING", "The database URL must look like postgresql://user:password@host/name.")


def _translated(failure: sa.exc.DBAPIError) -> AirledgerError | None:
    cause = failure.orig
    if getattr(cause, "sqlstate", None) in _RETRY_STATES:
        return ConflictError("CONCURRENT_CHANGE", "Another change was being made at the same time. Try again.")
    if isinstance(cause, sqlite3.Error):
        if getattr(cause, "sqlite_errorname", "").startswith("SQLITE_BUSY"):
            return UnavailableError("DATABASE_BUSY", "Another process has kept the ledger locked. Try again.")
        if type(cause) is sqlite3.DatabaseError or isinstance(cause, sqlite3.OperationalError):
            return RefusedError("DATABASE_UNUSABLE", f"The ledger's database file cannot be used: {cause}.")
    elif isinstance(failure, sa.exc.OperationalError) or failure.connection_invalidated:
        return UnavailableError("DATABASE_UNAVAILABLE", f"The database failed: {str(cause).splitlines()[0]}")
    return None


class Database:
    """A ledger's database."""

    def __init__(self, url: str, data_dir: Path, connections: int = 16) -> None:
        address = _url(url, data_dir)
        self.is_sqlite = address.get_backend_name() == "sqlite"
        self.engine = sa.create_engine(
            address,
            connect_args={"timeout": _WAIT_SECONDS} if self.is_sqlite else _POSTGRESQL,
            hide_parameters=True,
            pool_pre_ping=not self.is_sqlite,
            pool_size=connections,
        )
        # SQLite's own wait for its one writer polls, and lets a newcomer go ahead of those in line.
        self._writer = threading.Lock() if self.is_sqlite else nullcontext()
        if self.is_sqlite:
            sa.event.listen(self.engine, "connect", _set_up_sqlite)

    @contextmanager
    def _transaction(self, sqlite: str, postgresql: str) -> Iterator[sa.Connection]:
        try:
            with self.engine.begin() as connection:
                connection.exec_driver_sql(sqlite if self.is_sqlite else f"SET TRANSACTION {postgresql}")
                yield connection
        except sa.exc.DBAPIError as failure:
            raise _translated(failure) or failure from None

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        """Opens a transaction that sees the ledger as it stood at one moment."""
        with self._transaction("BEGIN", "ISOLATION LEVEL REPEATABLE READ READ ONLY") as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """Opens a transaction that commits unless it raises. Call `lock` before reading what will be changed."""
        with self._writer, self._transaction("BEGIN IMMEDIATE", "ISOLATION LEVEL READ COMMITTED") as connection:
            yield connection

    def ping(self) -> None:
        """Raises an AirledgerError unless the database answers."""
        try:
            with self.reading() as connection:
                connection.exec_driver_sql("SELECT version_num FROM alembic_version")
        except sa.exc.SQLAlchemyError as failure:
            raise UnavailableError("DATABASE_UNAVAILABLE", f"The database failed: {type(failure).__name__}.") from None


def lock(connection: sa.Connection, subject: str) -> None:
    """Keeps other writers of `subject` waiting until this transaction ends. SQLite has one writer anyway."""
    if connection.dialect.name == "postgresql":
        key = int.from_bytes(hashlib.sha256(subject.encode()).digest()[:8], signed=True)
        connection.execute(sa.select(sa.func.pg_advisory_xact_lock(sa.literal(key, sa.BigInteger))))


def is_started(environment: Environment) -> bool:
    """Says whether there is a ledger to open. Opening a folder that has none starts one."""
    settings = environment.settings
    return bool(settings.database_url) or (settings.data_dir / _FILE).exists()


def open_database(environment: Environment) -> Database:
    """Opens a server's database and brings its schema up to date."""
    from airledger_inventory.storage import migrate

    settings = environment.settings
    database = Database(settings.database_url, settings.data_dir, settings.workers)
    environment.closing.callback(database.engine.dispose)
    migrate.upgrade(database)
    return database
