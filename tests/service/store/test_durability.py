"""A 202 promises that the change survives a power cut. Killing a process cannot show that, since the
system's cache outlives it, so this asks SQLite how it commits."""

from yuremap.service.store.database import Database

# By SQLite's documentation, at any level below FULL a commit may be lost when the power fails.
FULL = 2


def test_sqlite_syncs_every_commit_to_disk(tmp_path):
    database = Database(None, tmp_path / "yuremap.sqlite")
    for _ in ("first connection", "a later one"):
        with database.write() as db:
            assert db.exec_driver_sql("PRAGMA synchronous").scalar() >= FULL
            assert db.exec_driver_sql("PRAGMA journal_mode").scalar() == "wal"
        database.close()
