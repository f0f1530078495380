"""Brings a database's schema up to date with Alembic."""

import threading
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from airledger_core.errors import RefusedError
from airledger_inventory.storage.database import Database, lock

FOLDER = Path(__file__).parent / "migrations"
ALEMBIC = threading.Lock()  # Alembic keeps the running migration in module globals


def revisions() -> list[str]:
    """Returns this release's revisions, oldest first. Each migration's file name begins with its own."""
    return sorted(path.name.partition("_")[0] for path in (FOLDER / "versions").glob("[0-9]*.py"))


def alembic_config(connection: sa.Connection) -> Any:
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(FOLDER).replace("%", "%%"))
    return config


def _revision(connection: sa.Connection) -> str | None:
    if not sa.inspect(connection).has_table("alembic_version"):
        return None
    stored: str | None = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
    known = revisions()
    if stored is not None and stored not in known:
        message = (
            f"This ledger is from a newer airledger (schema {stored}; this one knows {known[-1]}). Upgrade airledger."
        )
        raise RefusedError("DATABASE_TOO_NEW", message)
    return stored


def upgrade(database: Database) -> str | None:
    """Runs the pending migrations in one transaction, and returns the revision that it found.

    Of servers that start together, one does the work.
    """
    newest = revisions()[-1]
    with database.reading() as connection:
        if _revision(connection) == newest:
            return newest
    from alembic import command

    with ALEMBIC, database.writing() as connection:
        lock(connection, "migrate")
        if (found := _revision(connection)) != newest:
            command.upgrade(alembic_config(connection), "head")
    return found
