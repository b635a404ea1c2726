"""The routes of a version's summary."""

import hashlib
from typing import Any

from fastapi import APIRouter
from fastapi import Request as HttpRequest
from fastapi.responses import Response

from yuremap.messages import stored_warnings
from yuremap.service.events.paths import EventId, VersionName
from yuremap.service.http.problems import documented
from yuremap.service.outputs.addresses import VERSION_PATH, about
from yuremap.service.outputs.serving import download_name, is_unchanged, version_headers
from yuremap.service.outputs.version import Version
from yuremap.service.store import Store
from yuremap.service.summaries.making import version_summary
from yuremap.summary.model import VersionSummary
from yuremap.summary.sheet import municipalities_csv

SUMMARY, MUNICIPALITIES = "summary.json", "municipalities.csv"
_CSV: dict[int | str, dict[str, Any]] = {200: {"content": {"text/csv": {"schema": {"type": "string"}}}}}


def summary_routes(store: Store) -> APIRouter:
    errors = documented(404, 409, 410, 422, 503) | {304: {}}
    router = APIRouter(prefix=VERSION_PATH, tags=["products"], responses=errors)

    @router.head(f"/{SUMMARY}", include_in_schema=False)
    @router.get(
        f"/{SUMMARY}", summary="Municipalities, worst first, and people", response_model=VersionSummary
    )
    def get_summary(id: EventId, version: VersionName, http: HttpRequest) -> Response:
        opened = Version.open(store, id, version)
        content = version_summary(opened).model_dump_json().encode()
        return _respond(http, content, "application/json", version_headers(opened))

    @router.head(f"/{MUNICIPALITIES}", include_in_schema=False)
    @router.get(f"/{MUNICIPALITIES}", summary="The same, for Excel", response_class=Response, responses=_CSV)
    def get_municipalities(id: EventId, version: VersionName, http: HttpRequest) -> Response:
        opened = Version.open(store, id, version)
        summary = version_summary(opened)
        warnings = stored_warnings(opened.result["summary"])
        content = b"".join(municipalities_csv(summary, about(opened), warnings))
        named = download_name(opened, MUNICIPALITIES)
        return _respond(http, content, "text/csv; charset=utf-8", version_headers(opened) | named)

    return router


def _respond(http: HttpRequest, content: bytes, media_type: str, headers: dict[str, str]) -> Response:
    headers = headers | {"ETag": f'"{hashlib.sha256(content).hexdigest()[:32]}"'}
    if is_unchanged(http, headers["ETag"]):
        return Response(status_code=304, headers=headers)
    return Response(content, headers=headers, media_type=media_type)
