"""The schema. A change here needs a migration. Times are seconds since 1970."""

import json
import zlib
from typing import Any

from pydantic_core import PydanticSerializationError, from_json, to_json
from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Dialect,
    Double,
    ForeignKey,
    ForeignKeyConstraint,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    TypeDecorator,
)


# Pydantic's JSON is several times as quick as Python's, but refuses a lone surrogate.
def _as_json(value: Any) -> bytes:
    try:
        return to_json(value)
    except PydanticSerializationError:
        return json.dumps(value).encode()


def _from_json(text: bytes) -> Any:
    try:
        return from_json(text)
    except ValueError:
        return json.loads(text)


class Packed(TypeDecorator[Any]):
    """Compressed JSON, for values that hold thousands of stations."""

    impl = LargeBinary
    cache_ok = True

    def process_bind_param(self, value: Any, dialect: Dialect) -> bytes | None:
        return None if value is None else zlib.compress(_as_json(value), 3)

    def process_result_value(self, value: bytes | None, dialect: Dialect) -> Any:
        return None if value is None else _from_json(zlib.decompress(value))


metadata = MetaData()

events = Table(
    "events",
    metadata,
    Column("id", Text, primary_key=True),
    # Names its files, so that a user's text is never a path and a reused id starts clean.
    Column("folder", Text, nullable=False),
    Column("created_at", Double, nullable=False),
    Column("updated_at", Double, nullable=False),
    # The earthquake's time, or else created_at.
    Column("time", Double, nullable=False, index=True),
    Column("drill", Boolean, nullable=False),
    Column("cancelled_by", Text),
    Column("newest", Integer, nullable=False),
    Column("latest", Integer),
    Column("edits", Packed, nullable=False),
    # What alerts last told of it.
    Column("told", Packed),
)

# A version is also its own job: accepting a change and queueing its map are one row.
versions = Table(
    "versions",
    metadata,
    Column("event_id", Text, ForeignKey("events.id", ondelete="CASCADE"), primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("status", Text, nullable=False, index=True),
    Column("cause", Text, nullable=False),
    Column("digest", Text, nullable=False),
    Column("priority", Double, nullable=False),
    Column("created_at", Double, nullable=False),
    Column("finished_at", Double),
    # When a queued version may start, when a running one's lease ends, or when a done one last gained a file.
    Column("due_at", Double, nullable=False),
    Column("owner", Text),
    Column("claim", Text),
    Column("failures", Integer, nullable=False),
    Column("interruptions", Integer, nullable=False),
    Column("reason", Text),
    Column("brief", JSON, nullable=False),
    Column("inputs", Packed, nullable=False),
    Column("result", Packed),
)

products = Table(
    "products",
    metadata,
    Column("event_id", Text, primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("name", Text, primary_key=True),
    Column("key", Text, nullable=False),
    Column("size", BigInteger, nullable=False),
    Column("sha256", Text, nullable=False),
    ForeignKeyConstraint(
        ["event_id", "number"], ["versions.event_id", "versions.number"], ondelete="CASCADE"
    ),
)

summaries = Table(
    "summaries",
    metadata,
    Column("event_id", Text, primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("content", Packed, nullable=False),
    ForeignKeyConstraint(
        ["event_id", "number"], ["versions.event_id", "versions.number"], ondelete="CASCADE"
    ),
)

inventories = Table(
    "inventories",
    metadata,
    Column("name", Text, primary_key=True),
    Column("created_at", Double, nullable=False),
    Column("updated_at", Double, nullable=False),
    Column("digest", Text, nullable=False),
    Column("brief", JSON, nullable=False),
    Column("content", Packed, nullable=False),
)

# The folders of deleted events and of dropped products, until their files are gone too.
trash = Table("trash", metadata, Column("folder", Text, primary_key=True))

# The newest report of each kind from each agency. It has no event while it is below the thresholds.
reports = Table(
    "reports",
    metadata,
    Column("source", Text, primary_key=True),
    Column("kind", Text, primary_key=True),
    Column("received_at", Double, nullable=False),
    Column("content", Packed, nullable=False),
)

# Each id by which an agency has named an earthquake.
sources = Table(
    "sources",
    metadata,
    Column("name", Text, primary_key=True),
    Column("source", Text, nullable=False, index=True),
    Column("event_id", Text, ForeignKey("events.id", ondelete="CASCADE"), index=True),
)

notices = Table(
    "notices",
    metadata,
    Column("sequence", BigInteger, primary_key=True, autoincrement=False),
    Column("message_id", Text, nullable=False),
    Column("event_id", Text, nullable=False),
    Column("type", Text, nullable=False),
    Column("created_at", Double, nullable=False),
    Column("body", Text, nullable=False),
    # Its words for people, if it is news to them.
    Column("alert", Packed),
)

# A notice that a webhook or an alert's channel has not yet taken. `due_at` is null once it has been given up.
deliveries = Table(
    "deliveries",
    metadata,
    Column("endpoint", Text, primary_key=True),
    Column("sequence", BigInteger, ForeignKey("notices.sequence", ondelete="CASCADE"), primary_key=True),
    Column("attempts", Integer, nullable=False),
    Column("tried_at", Double, nullable=False),
    Column("due_at", Double),
    Column("error", Text),
)

feeds = Table(
    "feeds", metadata, Column("name", Text, primary_key=True), Column("state", JSON, nullable=False)
)

feed_entries = Table(
    "feed_entries",
    metadata,
    Column("feed", Text, primary_key=True),
    Column("entry", Text, primary_key=True),
    Column("seen_at", Double, nullable=False),
)

leases = Table(
    "leases",
    metadata,
    Column("name", Text, primary_key=True),
    Column("owner", Text, nullable=False),
    Column("ends_at", Double, nullable=False),
)
