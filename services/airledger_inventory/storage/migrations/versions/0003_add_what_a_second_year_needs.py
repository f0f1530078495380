"""Add what a second year needs"""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

NAME = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def upgrade() -> None:
    op.create_table(
        "seals",
        sa.Column("parent", NAME, nullable=False),
        sa.Column("id", NAME, nullable=False),
        sa.Column("seal_id", sa.Text(), nullable=True),
        sa.Column("program_version", sa.Text(), nullable=True),
        sa.Column("rules_edition", sa.Integer(), nullable=True),
        sa.Column("catalog", sa.LargeBinary(), nullable=True),
        sa.Column("tons", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(
            ["parent"], ["inventories.name"], name=op.f("fk_seals_parent"), initially="DEFERRED", deferrable=True
        ),
        sa.PrimaryKeyConstraint("parent", "id", name=op.f("pk_seals")),
    )
    op.add_column("blowdown_rows", sa.Column("carried_over", sa.Text(), nullable=True))
    op.add_column("control_devices", sa.Column("former_ids", sa.Text(), nullable=True))
    op.add_column("dehydrator_rows", sa.Column("carried_over", sa.Text(), nullable=True))
    op.add_column("emissions", sa.Column("carried_over", sa.Text(), nullable=True))
    op.add_column("emissions", sa.Column("ozone_stale", sa.Boolean(), nullable=True))
    op.add_column("engine_rows", sa.Column("carried_over", sa.Text(), nullable=True))
    op.add_column("fuel_uses", sa.Column("carried_over", sa.Text(), nullable=True))
    op.add_column("fugitive_rows", sa.Column("carried_over", sa.Text(), nullable=True))
    op.add_column("heater_rows", sa.Column("carried_over", sa.Text(), nullable=True))
    op.add_column("materials", sa.Column("carried_over", sa.Text(), nullable=True))
    op.add_column("pigging_rows", sa.Column("carried_over", sa.Text(), nullable=True))
    op.add_column("pneumatic_rows", sa.Column("carried_over", sa.Text(), nullable=True))
    op.add_column("points", sa.Column("former_ids", sa.Text(), nullable=True))
    op.add_column("processes", sa.Column("carried_over", sa.Text(), nullable=True))
    op.add_column("processes", sa.Column("former_ids", sa.Text(), nullable=True))
    op.add_column("sources", sa.Column("carried_over", sa.Text(), nullable=True))
    op.add_column("sources", sa.Column("former_ids", sa.Text(), nullable=True))
    op.add_column("vessel_rows", sa.Column("carried_over", sa.Text(), nullable=True))
