"""Reads and writes the rows of records."""

from collections.abc import Iterable, Sequence
from typing import Any

import sqlalchemy as sa

from airledger_core import schema
from airledger_inventory.storage import tables
from airledger_inventory.storage.codec import codec_of

_BATCH = 500


def select(
    connection: sa.Connection, kind: schema.Kind, parent: str, *conditions: Any, limit: int | None = None
) -> dict[str, schema.AnyRecord]:
    """Returns a parent's records by id, in the order of their ids."""
    table, codec = tables.RECORDS[kind.collection], codec_of(kind)
    columns = [*(table.c[leaf.column] for leaf in kind.leaves), table.c.id]
    query = sa.select(*columns).where(table.c.parent == parent, *conditions).order_by(table.c.id).limit(limit)
    return {row[-1]: codec.from_row(row) for row in connection.execute(query)}


def select_ids(
    connection: sa.Connection, kind: schema.Kind, parent: str, ids: Sequence[str]
) -> dict[str, schema.AnyRecord]:
    """Returns those of the given records that exist."""
    column, found = tables.RECORDS[kind.collection].c.id, {}
    for start in range(0, len(ids), _BATCH):
        found.update(select(connection, kind, parent, column.in_(ids[start : start + _BATCH])))
    return found


def delete(connection: sa.Connection, kind: schema.Kind, parent: str, ids: Sequence[str]) -> None:
    table = tables.RECORDS[kind.collection]
    for start in range(0, len(ids), _BATCH):
        connection.execute(
            sa.delete(table).where(table.c.parent == parent, table.c.id.in_(ids[start : start + _BATCH]))
        )


def insert(
    connection: sa.Connection,
    kind: schema.Kind,
    parent: str,
    records: Iterable[tuple[str, schema.AnyRecord, Sequence[str | None]]],
) -> None:
    """Inserts records, each given with its id and the value of each of its links."""
    codec, named = codec_of(kind), kind.collection in tables.CONTAINERS
    rows = [
        (parent, record_id, *([kind.name(parent, record_id)] if named else ()), *codec.to_row(record), *links)
        for record_id, record, links in records
    ]
    bulk_insert(connection, tables.RECORDS[kind.collection], rows)


def bulk_insert(connection: sa.Connection, table: sa.Table, rows: Sequence[tuple[Any, ...]]) -> None:
    """Inserts rows that have a value for each of the table's columns, by the driver's fastest way."""
    if not rows:
        return
    quote = connection.dialect.identifier_preparer.quote
    target = f"{quote(table.name)} ({', '.join(quote(column.name) for column in table.c)})"
    if connection.dialect.name == "sqlite":
        marks = ", ".join("?" * len(table.c))
        connection.exec_driver_sql(f"INSERT INTO {target} VALUES ({marks})", list(rows))  # noqa: S608 - our names
        return
    import psycopg

    driver: Any = connection.connection.driver_connection
    try:
        with driver.cursor() as cursor, cursor.copy(f"COPY {target} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)
    except psycopg.Error as failure:
        raise sa.exc.DBAPIError.instance(None, None, failure, psycopg.Error) from None
