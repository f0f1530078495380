"""The migrations give the schema that the protos describe, on both databases."""

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from airledger_inventory.storage import migrate, tables
from airledger_inventory.storage.database import Database


@pytest.fixture(params=["sqlite", "postgresql"])
def database(request, tmp_path):
    opened = Database(
        request.getfixturevalue("postgres").new_database() if request.param == "postgresql" else "", tmp_path
    )
    migrate.upgrade(opened)
    yield opened
    opened.engine.dispose()


def test_no_migration_is_missing(database):
    with database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), tables.metadata) == []
        if database.is_sqlite:
            assert connection.exec_driver_sql("PRAGMA journal_mode").scalar() == "wal"


def test_foreign_keys_are_enforced(database):
    with pytest.raises(sa.exc.IntegrityError), database.writing() as connection:
        connection.execute(tables.RECORDS["sources"].insert(), {"parent": "sites/none/inventories/2025", "id": "B1"})
