"""Add an emission's point split"""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("emissions", sa.Column("point_split_by_path_devices", sa.Boolean(), nullable=True))
    op.add_column("emissions", sa.Column("point_split_capture_pct", sa.Double(), nullable=True))
    op.add_column("emissions", sa.Column("point_split_control_pct", sa.Double(), nullable=True))
