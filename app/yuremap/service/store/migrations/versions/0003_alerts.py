"""The alert that a notice is, and what people were last told of an event."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("notices", sa.Column("alert", sa.LargeBinary))
    op.add_column("events", sa.Column("told", sa.LargeBinary))
