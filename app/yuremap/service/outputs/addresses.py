"""What the documents that point at a version's products share."""

from typing import Any
from urllib.parse import urlencode

from fastapi import Request as HttpRequest

from yuremap.service.events.views import link, scale_name
from yuremap.service.outputs.version import Version

VERSION_PATH = "/v1/events/{id}/versions/{version}"


def absolute(http: HttpRequest, version: Version, name: object, path: str) -> str:
    """The URL of `path` in the version called `name`. A key in the request's URL goes on to it."""
    settings, key = version.store.settings, http.query_params.get("api_key")
    base = "" if settings.public_url else str(http.base_url).rstrip("/")
    url = base + link(settings, version.event.id, "versions", name, path)
    return f"{url}?{urlencode({'api_key': key})}" if key else url


def about(version: Version) -> dict[str, Any]:
    """What must be said wherever a version's values appear."""
    event, cancelled = version.row.brief["event"], bool(version.event.cancelled_by)
    marks = {"CANCELLED": cancelled, "DRILL": event["drill"], "SYNTHETIC": event["synthetic"]}
    marks["SCENARIO"] = version.row.brief["scenario"]
    return {
        "event_id": version.event.id,
        "version": version.row.number,
        "event_status": "cancelled" if cancelled else "active",
        "drill": event["drill"] or event["synthetic"],
        "scale": scale_name(event),
        "scenario": marks["SCENARIO"],
        "notice": " ".join(word for word, applies in marks.items() if applies) or None,
    }


def title(version: Version) -> str:
    name = version.row.brief["event"]["name"] or version.event.id
    return " ".join(filter(None, [about(version)["notice"], name]))
