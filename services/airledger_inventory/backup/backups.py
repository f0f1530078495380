"""Copies every table out of the database, and back in."""

import base64
from collections import Counter
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import IO

import sqlalchemy as sa

from airledger_api.inventory.v1.backup_service_pb2 import BackupSummary
from airledger_core.errors import RefusedError
from airledger_inventory.backup import backup_file, withdrawals
from airledger_inventory.storage import migrate, rows, tables
from airledger_inventory.storage.database import Database, lock
from airledger_runtime import context


def back_up(database: Database, summary: BackupSummary) -> Iterator[bytes]:
    """Yields the file in pieces, and fills in `summary`. Writers carry on meanwhile."""
    with database.reading() as connection:
        summary.create_time = datetime.now(UTC).isoformat(timespec="seconds")
        summary.schema_revision = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar_one()

        def contents() -> Iterator[backup_file.TableRows]:
            for table in tables.metadata.sorted_tables:
                batch = 1 if table is tables.originals else 500
                query = table.select().order_by(*table.primary_key).execution_options(yield_per=batch)
                yield table.name, table.c.keys(), connection.execute(query)

        yield from backup_file.write(summary, contents())


def _require_empty(connection: sa.Connection) -> None:
    if any(connection.execute(sa.select(1).select_from(t).limit(1)).first() for t in tables.metadata.sorted_tables):
        message = "The ledger is not empty. Restore into a new one, or ask to replace it, which discards its history."
        raise RefusedError("LEDGER_NOT_EMPTY", message, field="replace")


def _load(connection: sa.Connection, metadata: sa.MetaData, file: IO[bytes], summary: BackupSummary) -> None:
    counts = Counter[str]()
    try:
        for name, columns, batch in backup_file.batches(file):
            table = metadata.tables[name]
            columns = [table.c[str(column)].name for column in columns]
            for position in (n for n, column in enumerate(columns) if isinstance(table.c[column].type, sa.LargeBinary)):
                for row in (row for row in batch if row[position] is not None):
                    row[position] = base64.b64decode(row[position], validate=True)
            rows.bulk_insert(connection, table, list(map(tuple, batch)), columns)
            counts[name] += len(batch)
            context.stop_if_abandoned()
    except (KeyError, IndexError, TypeError, ValueError, OverflowError, sa.exc.DataError, sa.exc.ProgrammingError):
        raise backup_file.damaged(f"its tables are not those of schema {summary.schema_revision}") from None
    if counts != dict(summary.row_counts):
        raise backup_file.damaged("it does not hold the rows that it lists")
    if connection.dialect.name == "postgresql":
        connection.exec_driver_sql("SET CONSTRAINTS ALL IMMEDIATE")  # a table with checks pending cannot be altered


def _reset_sequences(connection: sa.Connection) -> None:
    """Moves each counter past the restored rows. A rollback would not undo this, so a counter never goes back."""
    for table in tables.metadata.sorted_tables:
        if (column := table.autoincrement_column) is not None:
            sequence = sa.func.pg_get_serial_sequence(table.name, column.name)
            highest = sa.select(sa.func.coalesce(sa.func.max(column), 0)).scalar_subquery()
            connection.execute(
                sa.select(sa.func.setval(sequence, sa.func.greatest(highest + 1, sa.func.nextval(sequence)), False))
            )


def _load_older(connection: sa.Connection, file: IO[bytes], summary: BackupSummary) -> None:
    """Rebuilds the schema as it was, loads that, and lets the migrations bring the data up to date."""
    from alembic import command

    tables.metadata.drop_all(connection)
    connection.exec_driver_sql("DELETE FROM alembic_version")
    with migrate.ALEMBIC:
        command.upgrade(migrate.alembic_config(connection), summary.schema_revision)
        old = sa.MetaData()
        old.reflect(connection)
        _load(connection, old, file, summary)
        command.upgrade(migrate.alembic_config(connection), "head")


def restore(database: Database, file: IO[bytes], *, replace: bool, validate_only: bool) -> BackupSummary:
    summary, known = backup_file.verify(file), migrate.revisions()
    if summary.schema_revision not in known:
        message = f"The backup is from a newer airledger (this one knows schema {known[-1]}). Upgrade airledger."
        raise RefusedError("BACKUP_TOO_NEW", message)
    if validate_only:
        return summary
    try:
        with database.writing() as connection:
            lock(connection, "migrate")
            if not database.is_sqlite:
                listed = ", ".join(map(connection.dialect.identifier_preparer.quote, tables.metadata.tables))
                connection.exec_driver_sql(f"LOCK TABLE {listed} IN ACCESS EXCLUSIVE MODE")
            if not replace:
                _require_empty(connection)
            trail = withdrawals.Trail(connection)
            if summary.schema_revision == known[-1]:
                for table in reversed(tables.metadata.sorted_tables):
                    connection.execute(table.delete())
                _load(connection, tables.metadata, file, summary)
            else:
                _load_older(connection, file, summary)
            if not database.is_sqlite:
                _reset_sequences(connection)
            trail.put_on_record(connection)
    except sa.exc.IntegrityError:
        raise backup_file.damaged("its rows contradict one another") from None
    return summary
