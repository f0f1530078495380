"""The database schema: a table for each kind of record, derived from its proto, and the history.

A record's row has its `parent` name, its `id`, and a column for each leaf field. Each reference has
a `link_*` column under a foreign key. That is NULL for an orphan, whose key fields keep the
identifier that it came with.
"""

from typing import Any

import sqlalchemy as sa
from google.protobuf.descriptor import FieldDescriptor

from airledger_core.records import schema

metadata = sa.MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
    }
)

# Names sort by their bytes on both databases, so that pages and prefix ranges agree.
NAME = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
CONTAINERS = ("sites", "inventories")
_SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
_TYPES: dict[int, Any] = {
    FieldDescriptor.TYPE_DOUBLE: sa.Double,
    FieldDescriptor.TYPE_BOOL: sa.Boolean,
    FieldDescriptor.TYPE_INT32: sa.Integer,
    FieldDescriptor.TYPE_INT64: sa.BigInteger,
    FieldDescriptor.TYPE_BYTES: sa.LargeBinary,
    FieldDescriptor.TYPE_MESSAGE: sa.BigInteger,  # a timestamp, in microseconds since 1970
}


def link_column(fields: tuple[str, ...]) -> str:
    return f"link_{fields[-1]}"


def _record_table(kind: schema.Kind) -> sa.Table:
    deferred: dict[str, Any] = {"deferrable": True, "initially": "DEFERRED"}
    items: list[Any] = [sa.Column("parent", NAME, primary_key=True), sa.Column("id", NAME, primary_key=True)]
    if kind.collection in CONTAINERS:
        items.append(sa.Column("name", NAME, nullable=False, unique=True))
    if kind.depth:
        items.append(sa.ForeignKeyConstraint(["parent"], [f"{CONTAINERS[kind.depth - 1]}.name"], **deferred))
    for leaf in kind.leaves:  # lists and maps are JSON text; enums are their labels
        column_type = sa.Text if leaf.descriptor.is_repeated else _TYPES.get(leaf.descriptor.type, sa.Text)
        items.append(sa.Column(leaf.column, column_type))
    for target, fields in kind.links:
        link = link_column(fields)
        items.append(sa.Column(link, NAME))
        items.append(sa.ForeignKeyConstraint(["parent", link], [f"{target}.parent", f"{target}.id"], **deferred))
        items.append(sa.Index(None, link, "parent"))
    return sa.Table(kind.collection, metadata, *items)


RECORDS = {collection: _record_table(kind) for collection, kind in schema.KINDS.items()}

changes = sa.Table(
    "changes",
    metadata,
    sa.Column("change_id", _SERIAL, primary_key=True),
    sa.Column("time", sa.BigInteger, nullable=False),
    sa.Column("actor", sa.Text, nullable=False),
    sa.Column("operation", sa.Text, nullable=False),
    sa.Column("reason", sa.Text, nullable=False),
    sa.Column("undoes_change_id", sa.BigInteger),
    sa.Column("counts", sa.Text, nullable=False),
)
change_parents = sa.Table(
    "change_parents",
    metadata,
    sa.Column("change_id", sa.ForeignKey(changes.c.change_id), primary_key=True),
    sa.Column("parent", NAME, primary_key=True, index=True),
)
change_records = sa.Table(
    "change_records",
    metadata,
    sa.Column("change_id", sa.ForeignKey(changes.c.change_id), primary_key=True),
    sa.Column("resource", NAME, primary_key=True),
    sa.Column("before", sa.LargeBinary),  # the record's protobuf bytes
    sa.Column("after", sa.LargeBinary),
)
change_loads = sa.Table(  # records that a change created from columns, in place of a row each above
    "change_loads",
    metadata,
    sa.Column("change_id", sa.ForeignKey(changes.c.change_id), primary_key=True),
    sa.Column("parent", NAME, primary_key=True, index=True),
    sa.Column("collection", NAME, primary_key=True),
    sa.Column("columns", sa.LargeBinary, nullable=False),  # a RecordColumns message's bytes
)
originals = sa.Table(
    "originals",
    metadata,
    sa.Column("sha256", NAME, primary_key=True),
    sa.Column("size_bytes", sa.BigInteger, nullable=False),
    sa.Column("zlib_data", sa.LargeBinary, nullable=False),
)
change_originals = sa.Table(
    "change_originals",
    metadata,
    sa.Column("change_id", sa.ForeignKey(changes.c.change_id), primary_key=True),
    sa.Column("position", sa.Integer, primary_key=True),
    sa.Column("sha256", sa.ForeignKey(originals.c.sha256), nullable=False),
    sa.Column("file_name", sa.Text, nullable=False),
)
requests = sa.Table(
    "requests",
    metadata,
    sa.Column("actor", NAME, primary_key=True),
    sa.Column("request_id", NAME, primary_key=True),
    sa.Column("operation", sa.Text, nullable=False),
    sa.Column("change_id", sa.ForeignKey(changes.c.change_id), nullable=False),
)
