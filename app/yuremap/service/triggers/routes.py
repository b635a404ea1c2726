"""The route that takes agencies' reports."""

from fastapi import APIRouter
from fastapi import Request as HttpRequest
from pydantic import BaseModel, Field

from yuremap.formats.request.bulletins import read_bulletins
from yuremap.model.errors import InputError, LimitError, Problem
from yuremap.service.http.downloads import ANY_FILE, FILE
from yuremap.service.http.problems import documented
from yuremap.service.http.thread_pool import ThreadPool
from yuremap.service.http.uploads import Upload, receive_upload
from yuremap.service.store import Store
from yuremap.service.triggers.intake import Receipt, take_in

_MOST_REPORTS = 3000
_FORMS = {
    ANY_FILE: {"schema": FILE},
    "application/json": {"schema": {"type": "object"}},
    "application/xml": {"schema": {"type": "string"}},
}
_BODY = {"requestBody": {"required": True, "content": _FORMS}}


class Triggered(BaseModel):
    event_id: str | None = Field(description="Of the largest earthquake in the body that has an event")
    version: int | None
    reports: list[Receipt]


def trigger_routes(store: Store, writers: ThreadPool) -> APIRouter:
    router = APIRouter(prefix="/v1", tags=["events"])

    @router.post(
        "/triggers",
        summary="Take a telegram, a feed or any other form of event",
        status_code=202,
        responses=documented(400, 413, 422, 429, 503),
        openapi_extra=_BODY,
    )
    async def post_trigger(http: HttpRequest) -> Triggered:
        """Reports may come twice and in any order, so after an error the whole body can be sent again."""
        upload = await receive_upload(http, store.settings)
        return await writers.run(lambda: _take(store, upload))

    return router


def _take(store: Store, upload: Upload) -> Triggered:
    if upload.options is not None:
        raise InputError(Problem("options", "a trigger takes its options from YUREMAP_TRIGGER_OPTIONS"))
    bulletins = [each for document in upload.documents for each in read_bulletins(document, store.settings)]
    if len(bulletins) > _MOST_REPORTS:
        message = f"holds {len(bulletins):,} reports, and the limit is {_MOST_REPORTS:,}"
        raise LimitError(Problem("the request body", message))
    bulletins.sort(key=lambda bulletin: bulletin.order)
    receipts = [take_in(store, bulletin) for bulletin in bulletins]
    mapped = [(b.magnitude or 0, r.event_id) for b, r in zip(bulletins, receipts, strict=True) if r.event_id]
    event_id = max(mapped)[1] if mapped else None
    version = max((r.version for r in receipts if r.event_id == event_id and r.version), default=None)
    return Triggered(event_id=event_id, version=version, reports=receipts)
