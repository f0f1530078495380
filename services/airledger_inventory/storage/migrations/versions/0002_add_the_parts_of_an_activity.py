"""Add the parts of an activity"""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("emissions", sa.Column("activity_rate", sa.Double(), nullable=True))
    op.add_column("emissions", sa.Column("activity_rate_unit", sa.Text(), nullable=True))
    op.add_column("emissions", sa.Column("activity_load_pct", sa.Double(), nullable=True))
    op.add_column("emissions", sa.Column("activity_count", sa.Double(), nullable=True))
    op.add_column("emissions", sa.Column("factor_weight_pct", sa.Double(), nullable=True))
    op.add_column("processes", sa.Column("activity_rate", sa.Double(), nullable=True))
    op.add_column("processes", sa.Column("activity_rate_unit", sa.Text(), nullable=True))
    op.add_column("processes", sa.Column("activity_load_pct", sa.Double(), nullable=True))
    op.add_column("processes", sa.Column("activity_count", sa.Double(), nullable=True))
