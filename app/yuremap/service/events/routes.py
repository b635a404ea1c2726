"""The routes of stored events."""

from dataclasses import asdict
from typing import Annotated, Any

from fastapi import APIRouter, Query
from fastapi import Request as HttpRequest
from fastapi.responses import JSONResponse, Response

from yuremap.messages import Message
from yuremap.model.errors import InputError, Problem
from yuremap.service.background.housekeeping import empty_trash
from yuremap.service.events import changes, operator, views
from yuremap.service.events.documents import Accepted, EventDocument, EventPage, VersionDocument
from yuremap.service.events.observations import observations
from yuremap.service.events.paths import EventId, VersionName
from yuremap.service.http.problems import documented
from yuremap.service.http.schemas import REQUEST_BODY
from yuremap.service.http.thread_pool import ThreadPool
from yuremap.service.http.uploads import receive_upload
from yuremap.service.outputs.export_routes import product_names
from yuremap.service.store import Store

_READ = documented(404, 422, 503)
_WRITE: dict[str, Any] = {"status_code": 202, "responses": documented(400, 404, 409, 413, 422, 429, 503)}


def _json_body(example: dict[str, Any]) -> dict[str, Any]:
    content = {"application/json": {"schema": {"type": "object"}, "example": example}}
    return {"requestBody": {"required": True, "content": content}}


_OBSERVATIONS = _json_body({"stations": [{"id": "A1", "lat": 37.3, "lon": 136.9, "pgv": 61.2}]})
_AMENDMENT = _json_body({"event": {"fault": [{"length_km": 36, "width_km": 24, "strike": 58, "dip": 66}]}})


def change_routes(store: Store, writers: ThreadPool) -> APIRouter:
    router, settings = APIRouter(prefix="/v1/events", tags=["events"]), store.settings

    def accepted(event_id: str, outcome: changes.Outcome, remarks: list[Message]) -> Accepted:
        links = {"self": views.link(settings, event_id, "versions", outcome.version)}
        said = {
            "remarks": [each.en for each in remarks],
            "remark_details": [each.details for each in remarks],
        }
        return Accepted.model_validate(asdict(outcome) | said | {"links": links})

    @router.put("/{id}", summary="Store an event, and map it", openapi_extra=REQUEST_BODY, **_WRITE)
    async def put_event(
        id: EventId,
        http: HttpRequest,
        drill: Annotated[bool, Query(description="Store it as a drill, whatever its files say")] = False,
    ) -> Accepted:
        """A 202 means that it is stored. Stations that are already stored stay if the body has none."""
        upload = await receive_upload(http, settings)

        def work() -> Accepted:
            remarks: list[Message] = []
            edit = operator.replacement(upload, id, settings, remarks, drill)
            return accepted(id, changes.edit_event(store, id, "put", edit, create=True), remarks)

        return await writers.run(work)

    @router.patch("/{id}", summary="Change some fields or options", openapi_extra=_AMENDMENT, **_WRITE)
    async def patch_event(id: EventId, http: HttpRequest) -> Accepted:
        """What is set here survives agencies' later reports. Null takes the operator's value away."""
        upload = await receive_upload(http, settings)
        if len(upload.documents) != 1 or upload.options is not None:
            raise InputError(Problem("the request body", "must be one JSON object"))

        def work() -> Accepted:
            edit = operator.amendment(upload.documents[0])
            return accepted(id, changes.edit_event(store, id, "patch", edit), [])

        return await writers.run(work)

    @router.post(
        "/{id}/observations", summary="Add or change stations", openapi_extra=_OBSERVATIONS, **_WRITE
    )
    async def post_observations(id: EventId, http: HttpRequest) -> Accepted:
        """Stations, or files of them, merge by id and place, field by field. Null removes a field."""
        upload = await receive_upload(http, settings)

        def work() -> Accepted:
            remarks: list[Message] = []
            edit = observations(upload, settings, remarks)
            return accepted(id, changes.edit_event(store, id, "observations", edit), remarks)

        return await writers.run(work)

    @router.post("/{id}/recompute", summary="Make a new version from the same inputs", **_WRITE)
    async def recompute_event(id: EventId) -> Accepted:
        """For use after a failure's cause is mended, or a site grid has changed."""
        outcome = await writers.run(
            lambda: changes.edit_event(store, id, "recompute", lambda edits, _: edits, force=True)
        )
        return accepted(id, outcome, [])

    @router.post("/{id}/cancel", summary="Cancel an event", response_model=EventDocument, responses=_READ)
    def cancel_event(id: EventId) -> Response:
        """It keeps its versions, but has no `latest` products, and no report revives it."""
        changes.cancel_event(store, id)
        with store.database.read() as db:
            return JSONResponse(views.event_document(db, settings, id))

    @router.post("/{id}/reinstate", summary="Undo a cancellation", **_WRITE)
    async def reinstate_event(id: EventId) -> Accepted:
        return accepted(id, await writers.run(lambda: changes.reinstate_event(store, id)), [])

    @router.delete("/{id}", summary="Delete an event and its products", status_code=204, responses=_READ)
    def delete_event(id: EventId) -> None:
        with store.database.write() as db:
            changes.delete_event(db, settings, id)
        store.announce()
        empty_trash(store)

    return router


def view_routes(store: Store) -> APIRouter:
    router, settings = APIRouter(prefix="/v1/events", tags=["events"], responses=_READ), store.settings

    @router.get("", summary="List the events, newest first", response_model=EventPage)
    def list_events(
        limit: Annotated[int, Query(ge=1, le=500)] = 50,
        offset: Annotated[int, Query(ge=0, le=10**9)] = 0,
        drill: Annotated[bool | None, Query(description="Only drills, or only real events")] = None,
    ) -> Response:
        with store.database.read() as db:
            return JSONResponse(views.event_page(db, settings, limit, offset, drill))

    @router.get("/{id}", summary="An event and its versions", response_model=EventDocument)
    def get_event(id: EventId) -> Response:
        with store.database.read() as db:
            return JSONResponse(views.event_document(db, settings, id))

    @router.get("/{id}/versions/{version}", summary="One version", response_model=VersionDocument)
    def get_version(id: EventId, version: VersionName) -> Response:
        """`latest` is the newest version that is done or, until there is one, the newest."""
        with store.database.read() as db:
            document = views.version_document(db, settings, id, version)
        done = document["status"] == "done"
        names = product_names(document["options"]["measures"]) if done else ["request.json"]
        document["links"] |= {name: f"{document['links']['self']}/{name}" for name in names}
        return JSONResponse(document)

    return router
