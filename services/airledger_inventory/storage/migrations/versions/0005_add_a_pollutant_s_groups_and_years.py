"""Add a pollutant's groups and years"""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column("pollutants", sa.Column("hap_group", sa.Text(), nullable=True))
    op.add_column("pollutants", sa.Column("part_of", sa.Text(), nullable=True))
    op.add_column("pollutants", sa.Column("hap_first_year", sa.Integer(), nullable=True))
    op.add_column("pollutants", sa.Column("hap_last_year", sa.Integer(), nullable=True))
    op.add_column("pollutants", sa.Column("category_judged", sa.Boolean(), nullable=True))
