"""Summaries in the database. This needs only a connection, so a notice can carry one."""

from sqlalchemy import Connection, delete, func, insert, select, update

from yuremap.service.events.views import is_version
from yuremap.service.store.tables import summaries, versions
from yuremap.summary.model import Summary

# What a version's brief has of its summary, and so the list of events and every notice.
_IN_BRIEF = {"max_observed_class", "max_estimated_class"}


def stored_summary(db: Connection, event_id: str, number: int) -> Summary | None:
    """None for a version that is not done, or that release 1 made and nobody has yet asked about."""
    query = select(summaries.c.content).where(summaries.c.event_id == event_id, summaries.c.number == number)
    return None if (content := db.scalar(query)) is None else Summary.model_validate(content)


def keep_summary(db: Connection, event_id: str, number: int, summary: Summary) -> None:
    db.execute(delete(summaries).where(summaries.c.event_id == event_id, summaries.c.number == number))
    db.execute(insert(summaries).values(event_id=event_id, number=number, content=summary.model_dump()))
    brief = db.execute(select(versions.c.brief).where(is_version(event_id, number))).scalar_one()
    brief |= summary.model_dump(include=_IN_BRIEF)
    db.execute(update(versions).where(is_version(event_id, number)).values(brief=brief))


def finished_before(db: Connection, event_id: str, number: int) -> int | None:
    earlier = versions.c.event_id == event_id, versions.c.number < number, versions.c.status == "done"
    last: int | None = db.scalar(select(func.max(versions.c.number)).where(*earlier))
    return last
