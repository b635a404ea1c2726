"""Events and versions as the API shows them."""

from datetime import UTC, datetime
from typing import Any
from urllib.parse import quote, urlencode

from sqlalchemy import ColumnElement, Connection, Row, and_, func, select

from yuremap.messages import as_message, reason_fields, say, stored_warnings, warning_fields
from yuremap.model.event import Event
from yuremap.model.scale import leading_scale
from yuremap.model.text import quoted
from yuremap.service.errors import NotFoundError
from yuremap.service.events.release_1 import completed
from yuremap.service.store.tables import events, versions
from yuremap.settings import Settings
from yuremap.shaking.report import Json, not_received

# Without the columns that hold every station.
_EVENTS = select(*(column for column in events.c if column.name not in ("edits", "told")))
_VERSIONS = select(*(column for column in versions.c if column.name not in ("inputs", "result")))
_MAXIMA = ("max_observed_class", "max_estimated_class")
_FIRST_PRODUCTS = ("map.tif", "map.png", "report.pdf", "summary.json", "municipalities.csv")


def is_version(event_id: str, number: int) -> ColumnElement[bool]:
    return and_(versions.c.event_id == event_id, versions.c.number == number)


def find_event(db: Connection, event_id: str) -> Row[Any] | None:
    return db.execute(_EVENTS.where(events.c.id == event_id)).first()


def event_row(db: Connection, event_id: str) -> Row[Any]:
    if (row := find_event(db, event_id)) is None:
        raise NotFoundError(f"There is no event {quoted(event_id)}.")
    return row


def version_row(db: Connection, event: Row[Any], version: int | str) -> Row[Any]:
    """`latest` is the newest finished version or, until there is one, the newest."""
    number = (event.latest or event.newest) if version == "latest" else int(version)
    if (row := db.execute(_VERSIONS.where(is_version(event.id, number))).first()) is None:
        raise NotFoundError(f"The event has no version {number}. Its newest is {event.newest}.")
    return row


def timestamp(seconds: float | None) -> str | None:
    if seconds is None:
        return None
    return datetime.fromtimestamp(seconds, UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def link(settings: Settings, event_id: str, *parts: object) -> str:
    path = "/".join([quote(event_id, safe=""), *map(str, parts)])
    return f"{(settings.public_url or '').rstrip('/')}/v1/events/{path}"


def scale_name(event: Json) -> str:
    """The scale that leads for the event of a version's brief."""
    return leading_scale(Event.model_construct(lat=event["lat"], lon=event["lon"], depth_km=0)).name


def page_link(settings: Settings, event_id: str) -> str:
    """The map page, on the event's latest version."""
    return f"{(settings.public_url or '').rstrip('/')}/#{urlencode({'event': event_id})}"


def event_links(settings: Settings, event_id: str) -> dict[str, str]:
    latest = link(settings, event_id, "versions", "latest")
    return {"self": link(settings, event_id), "latest": latest, "page": page_link(settings, event_id)}


def version_brief(settings: Settings, row: Row[Any]) -> Json:
    links = {"self": link(settings, row.event_id, "versions", row.number)}
    if row.status == "done":
        links |= {name: f"{links['self']}/{name}" for name in _FIRST_PRODUCTS}
    links["page"] = page_link(settings, row.event_id)
    return {
        "version": row.number,
        "status": row.status,
        "cause": row.cause,
        "reason": row.reason,
        "created": timestamp(row.created_at),
        "finished": timestamp(row.finished_at),
        **dict.fromkeys(_MAXIMA),
        **row.brief,
        "scale": scale_name(row.brief["event"]),
        "links": links,
    }


def event_brief(db: Connection, settings: Settings, row: Row[Any]) -> Json:
    newest = version_brief(settings, version_row(db, row, row.newest))
    latest = version_brief(settings, version_row(db, row, row.latest)) if row.latest else None
    return {
        "id": row.id,
        "status": "cancelled" if row.cancelled_by else "active",
        "cancelled_by": row.cancelled_by,
        "drill": row.drill,
        "scenario": (latest or newest)["scenario"],
        "event": newest["event"],
        "scale": newest["scale"],
        **{name: (latest or newest)[name] for name in _MAXIMA},
        "created": timestamp(row.created_at),
        "updated": timestamp(row.updated_at),
        "newest": newest,
        "latest": latest,
        "links": event_links(settings, row.id),
    }


def event_page(db: Connection, settings: Settings, limit: int, offset: int, drill: bool | None) -> Json:
    chosen = _EVENTS if drill is None else _EVENTS.where(events.c.drill == drill)
    total = db.execute(select(func.count()).select_from(chosen.subquery())).scalar_one()
    rows = db.execute(chosen.order_by(events.c.time.desc(), events.c.id).limit(limit).offset(offset)).all()
    links = {}
    if offset + limit < total:
        query = f"limit={limit}&offset={offset + limit}" + (
            "" if drill is None else f"&drill={drill}".lower()
        )
        links["next"] = f"{link(settings, '').rstrip('/')}?{query}"
    return {"events": [event_brief(db, settings, row) for row in rows], "total": total, "links": links}


def event_document(db: Connection, settings: Settings, event_id: str) -> Json:
    brief = event_brief(db, settings, event_row(db, event_id))
    rows = db.execute(_VERSIONS.where(versions.c.event_id == event_id).order_by(versions.c.number))
    return brief | {"versions": [version_brief(settings, row) for row in rows]}


def version_document(db: Connection, settings: Settings, event_id: str, version: str) -> Json:
    event = event_row(db, event_id)
    row = version_row(db, event, version)
    query = select(versions.c.inputs, versions.c.result).where(is_version(event_id, row.number))
    inputs, result = db.execute(query).one()
    result = {"summary": None, "stations": [], "silent_stations": [], "software": None} | (result or {})
    summary = result["summary"]
    warnings = stored_warnings(summary) if summary else [*map(as_message, inputs["request"]["notes"])]
    cancelled = [say("event_cancelled", by=event.cancelled_by)] if event.cancelled_by else []
    return version_brief(settings, row) | {
        "event_id": event_id,
        "event_status": "cancelled" if event.cancelled_by else "active",
        "drill": row.brief["event"]["drill"] or row.brief["event"]["synthetic"],
        "newest_version": event.newest,
        "options": completed(inputs["request"]["options"]),
        "settings": inputs["settings"],
        "reports": inputs["reports"],
        **warning_fields([*cancelled, *warnings]),
        "software": result["software"],
        "summary": summary and summary | warning_fields(warnings),
        "stations": [_with_details(station) for station in result["stations"]],
        "silent_stations": result["silent_stations"],
        "not_received": not_received(result["stations"]),
    }


def _with_details(station: Json) -> Json:
    """Release 1 stored a station's reason and notes as bare text."""
    if "reason_details" in station:
        return station
    reasons = [as_message(station["reason"])] if station["reason"] else []
    return (
        station | reason_fields(reasons) | {"note_details": [as_message(n).details for n in station["notes"]]}
    )
