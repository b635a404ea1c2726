"""Which of my places were hit? Nothing that is posted here is stored."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query
from fastapi import Request as HttpRequest
from fastapi.responses import Response

from yuremap.messages import warning_fields
from yuremap.model.errors import InputError, Problem
from yuremap.products.site_list import json_rows
from yuremap.service.events.paths import EventId, VersionName
from yuremap.service.http.pacing import Pacer
from yuremap.service.http.problems import documented
from yuremap.service.http.thread_pool import ThreadPool
from yuremap.service.http.uploads import Upload, receive_upload
from yuremap.service.outputs.addresses import VERSION_PATH
from yuremap.service.outputs.documents import PointEstimate, RankedPlaces
from yuremap.service.outputs.exposure import assess, assess_point
from yuremap.service.outputs.site_answers import (
    answer_json,
    exposure_csv,
    exposure_json,
    places_body,
    read_places,
)
from yuremap.service.outputs.version import Version
from yuremap.service.store import Store

# While this process makes a version, clicks start this far apart, so that a crowd cannot hold it up.
_CLICK_GAP_S, _LONGEST_WAIT_S = 0.4, 5.0


def site_routes(store: Store, pool: ThreadPool) -> APIRouter:
    errors = documented(400, 404, 409, 410, 413, 422, 503)
    router = APIRouter(prefix=VERSION_PATH, tags=["places"], responses=errors)
    clicks = Pacer(_CLICK_GAP_S, _LONGEST_WAIT_S)

    @router.post(
        "/exposure",
        summary="Rank facilities, routes and areas, and count people by class",
        response_model=RankedPlaces,
        responses={200: {"content": {"text/csv": {}}}},
        openapi_extra={"requestBody": places_body(with_population=True)},
    )
    async def post_exposure(
        id: EventId,
        version: VersionName,
        http: HttpRequest,
        format: Annotated[Literal["json", "csv"] | None, Query(description="Or use Accept: text/csv")] = None,
        scale: Annotated[
            Literal["intensity", "mmi"], Query(description="Of a CSV of people alone")
        ] = "intensity",
    ) -> Response:
        """The body is a file of places, or a form with `places`, `population` or both."""
        posted = await receive_upload(http, store.settings, ("places", "population"))
        if not posted.documents or len(posted.by_field.get("places", ())) > 1:
            raise InputError(Problem("the form", "needs one file as places, files as population, or both"))
        as_csv = format == "csv" if format else http.headers.get("accept", "").startswith("text/csv")
        return await pool.run(lambda: _respond(Version.open(store, id, version), posted, as_csv, scale))

    @router.get("/point", summary="The estimate at one place", response_model=PointEstimate)
    async def get_point(
        id: EventId,
        version: VersionName,
        lat: Annotated[float, Query(ge=-90, le=90)],
        lon: Annotated[float, Query(ge=-360, le=360)],
    ) -> Response:
        """`place` is as an entry of `places` from `exposure`."""

        def work() -> Response:
            opened = Version.open(store, id, version)
            answer, warnings = assess_point(opened, lon, lat)
            return answer_json(opened, warning_fields(warnings), [b'"place":', *json_rows(answer)])

        await clicks.turn(lambda: store.running)
        return await pool.run(work)

    return router


def _respond(version: Version, posted: Upload, as_csv: bool, scale: str) -> Response:
    version.require_done()
    found = assess(
        version, read_places(posted, version.store.settings), posted.by_field.get("population", [])
    )
    return exposure_csv(version, found, "exposure", scale) if as_csv else exposure_json(version, found, {})
