"""Add the source models"""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

NAME = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def upgrade() -> None:
    op.create_table(
        "stream_components",
        sa.Column("parent", NAME, nullable=False),
        sa.Column("id", NAME, nullable=False),
        sa.Column("stream", sa.Text(), nullable=True),
        sa.Column("component", sa.Text(), nullable=True),
        sa.Column("weight_pct", sa.Double(), nullable=True),
        sa.Column("mole_pct", sa.Double(), nullable=True),
        sa.Column("molecular_weight", sa.Double(), nullable=True),
        sa.Column("net_btu_per_scf", sa.Double(), nullable=True),
        sa.Column("confidential", sa.Boolean(), nullable=True),
        sa.Column("comment", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(
            ["parent"],
            ["inventories.name"],
            name=op.f("fk_stream_components_parent"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("parent", "id", name=op.f("pk_stream_components")),
    )
    op.create_table(
        "drop_models",
        sa.Column("parent", NAME, nullable=False),
        sa.Column("id", NAME, nullable=False),
        sa.Column("source_id", sa.Text(), nullable=True),
        sa.Column("process_id", sa.Text(), nullable=True),
        sa.Column("throughput", sa.Double(), nullable=True),
        sa.Column("throughput_unit", sa.Text(), nullable=True),
        sa.Column("wind_mph", sa.Double(), nullable=True),
        sa.Column("moisture_pct", sa.Double(), nullable=True),
        sa.Column("drop_count", sa.Double(), nullable=True),
        sa.Column("pm10_multiplier", sa.Double(), nullable=True),
        sa.Column("pm25_multiplier", sa.Double(), nullable=True),
        sa.Column("capture_pct", sa.Double(), nullable=True),
        sa.Column("control_pct", sa.Double(), nullable=True),
        sa.Column("confidential", sa.Boolean(), nullable=True),
        sa.Column("comment", sa.Text(), nullable=True),
        sa.Column("carried_over", sa.Text(), nullable=True),
        sa.Column("link_source_id", NAME, nullable=True),
        sa.Column("link_process_id", NAME, nullable=True),
        sa.ForeignKeyConstraint(
            ["parent", "link_process_id"],
            ["processes.parent", "processes.id"],
            name=op.f("fk_drop_models_parent_link_process_id"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["parent", "link_source_id"],
            ["sources.parent", "sources.id"],
            name=op.f("fk_drop_models_parent_link_source_id"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["parent"], ["inventories.name"], name=op.f("fk_drop_models_parent"), initially="DEFERRED", deferrable=True
        ),
        sa.PrimaryKeyConstraint("parent", "id", name=op.f("pk_drop_models")),
    )
    op.create_index(
        op.f("ix_drop_models_link_process_id_parent"), "drop_models", ["link_process_id", "parent"], unique=False
    )
    op.create_index(
        op.f("ix_drop_models_link_source_id_parent"), "drop_models", ["link_source_id", "parent"], unique=False
    )
