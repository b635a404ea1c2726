"""The first schema."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _required(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _optional(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind) for name in names]


def _of_event() -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint(["event_id"], ["events.id"], ondelete="CASCADE")


def upgrade() -> None:
    op.create_table(
        "events",
        *_required(sa.Text, "id", "folder"),
        *_required(sa.Double, "created_at", "updated_at", "time"),
        *_required(sa.Boolean, "drill"),
        *_optional(sa.Text, "cancelled_by"),
        *_required(sa.Integer, "newest"),
        *_optional(sa.Integer, "latest"),
        *_required(sa.LargeBinary, "edits"),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_table(
        "versions",
        *_required(sa.Text, "event_id", "status", "cause", "digest"),
        *_required(sa.Integer, "number", "failures", "interruptions"),
        *_required(sa.Double, "priority", "created_at", "due_at"),
        *_optional(sa.Double, "finished_at"),
        *_optional(sa.Text, "owner", "claim", "reason"),
        *_required(sa.JSON, "brief"),
        *_required(sa.LargeBinary, "inputs"),
        *_optional(sa.LargeBinary, "result"),
        sa.PrimaryKeyConstraint("event_id", "number"),
        _of_event(),
    )
    op.create_table(
        "products",
        *_required(sa.Text, "event_id", "name", "key", "sha256"),
        *_required(sa.Integer, "number"),
        *_required(sa.BigInteger, "size"),
        sa.PrimaryKeyConstraint("event_id", "number", "name"),
        sa.ForeignKeyConstraint(
            ["event_id", "number"], ["versions.event_id", "versions.number"], ondelete="CASCADE"
        ),
    )
    op.create_table("trash", *_required(sa.Text, "folder"), sa.PrimaryKeyConstraint("folder"))
    op.create_table(
        "reports",
        *_required(sa.Text, "source", "kind"),
        *_required(sa.Double, "received_at"),
        *_required(sa.LargeBinary, "content"),
        sa.PrimaryKeyConstraint("source", "kind"),
    )
    op.create_table(
        "sources",
        *_required(sa.Text, "name", "source"),
        *_optional(sa.Text, "event_id"),
        sa.PrimaryKeyConstraint("name"),
        _of_event(),
    )
    op.create_table(
        "notices",
        sa.Column("sequence", sa.BigInteger, primary_key=True, autoincrement=False),
        *_required(sa.Text, "message_id", "event_id", "type", "body"),
        *_required(sa.Double, "created_at"),
    )
    op.create_table(
        "deliveries",
        *_required(sa.Text, "endpoint"),
        *_required(sa.BigInteger, "sequence"),
        *_required(sa.Integer, "attempts"),
        *_required(sa.Double, "tried_at"),
        *_optional(sa.Double, "due_at"),
        *_optional(sa.Text, "error"),
        sa.PrimaryKeyConstraint("endpoint", "sequence"),
        sa.ForeignKeyConstraint(["sequence"], ["notices.sequence"], ondelete="CASCADE"),
    )
    op.create_table(
        "feeds", *_required(sa.Text, "name"), *_required(sa.JSON, "state"), sa.PrimaryKeyConstraint("name")
    )
    op.create_table(
        "feed_entries",
        *_required(sa.Text, "feed", "entry"),
        *_required(sa.Double, "seen_at"),
        sa.PrimaryKeyConstraint("feed", "entry"),
    )
    op.create_table(
        "leases",
        *_required(sa.Text, "name", "owner"),
        *_required(sa.Double, "ends_at"),
        sa.PrimaryKeyConstraint("name"),
    )
    indexed = (("events", "time"), ("versions", "status"), ("sources", "source"), ("sources", "event_id"))
    for table, column in indexed:
        op.create_index(f"ix_{table}_{column}", table, [column])
