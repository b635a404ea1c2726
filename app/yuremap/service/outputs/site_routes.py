"""Which of my places were hit? Nothing that is posted here is stored."""

from collections.abc import Iterable
from itertools import chain
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query
from fastapi import Request as HttpRequest
from fastapi.responses import Response, StreamingResponse
from pydantic_core import to_json

from yuremap.formats.exposure.assets import read_assets
from yuremap.formats.files.document import Content
from yuremap.messages import warning_fields
from yuremap.model.assets import Assets
from yuremap.model.errors import InputError, Problem
from yuremap.model.measures.mmi import MMI
from yuremap.products.site_list import csv_people, csv_rows, json_rows
from yuremap.service.events.paths import EventId, VersionName
from yuremap.service.http.downloads import file_stem
from yuremap.service.http.problems import documented
from yuremap.service.http.thread_pool import ThreadPool
from yuremap.service.http.uploads import Upload, receive_upload
from yuremap.service.outputs.addresses import VERSION_PATH, about
from yuremap.service.outputs.exposure import assess, assess_point
from yuremap.service.outputs.serving import version_headers
from yuremap.service.outputs.version import Version
from yuremap.service.store import Store
from yuremap.settings import Settings
from yuremap.shaking.exposure.classes import SCALES
from yuremap.shaking.exposure.points import RANGE_PROBABILITY
from yuremap.shaking.report import Json

_FILE = {"type": "string", "format": "binary"}
_FORM = {"places": _FILE, "population": {"type": "array", "items": _FILE}, "options": {"type": "string"}}
_BODY = {
    "text/csv": {"schema": {"type": "string"}, "example": "name,lat,lon\nWajima,37.39,136.90\n"},
    "application/geo+json": {"schema": {"type": "object"}},
    "multipart/form-data": {"schema": {"type": "object", "properties": _FORM, "additionalProperties": False}},
}


def site_routes(store: Store, pool: ThreadPool) -> APIRouter:
    errors = documented(400, 404, 409, 410, 413, 422, 503)
    router = APIRouter(prefix=VERSION_PATH, tags=["places"], responses=errors)

    @router.post(
        "/exposure",
        summary="Rank facilities, routes and areas, and count people by class",
        response_class=Response,
        responses={200: {"content": {"application/json": {}, "text/csv": {}}}},
        openapi_extra={"requestBody": {"required": True, "content": _BODY}},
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

    @router.get("/point", summary="The estimate at one place", response_model=dict[str, Any])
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
            return _json(opened, warning_fields(warnings), [b'"place":', *json_rows(answer)])

        return await pool.run(work)

    return router


def _read_places(posted: Upload, settings: Settings) -> Assets | None:
    # A body that is no form is the file of places.
    if not (files := posted.by_field.get("places", posted.documents)):
        return None
    return read_assets(Content(files[0], posted.reading(), settings), settings.max_sites)


def _respond(version: Version, posted: Upload, as_csv: bool, scale: str) -> Response:
    version.require_done()
    places = _read_places(posted, version.store.settings)
    found = assess(version, places, posted.by_field.get("population", []))
    answer, people, warnings = found.places, found.people, warning_fields(found.warnings)
    if not as_csv:
        rows = chain([b'"places":['], json_rows(answer) if answer else [], [b"]"])
        counts = {f"{each.prefix}population": people.get(name) for name, each in SCALES.items()}
        return _json(version, warnings | counts, rows)
    head = about(version) | warnings
    content = csv_rows(answer, head) if answer else csv_people(people.get(scale, {}), SCALES[scale], head)
    filename = f"{file_stem(version.event.id)}-v{version.row.number}-exposure.csv"
    headers = version_headers(version) | {
        "Content-Disposition": f'attachment; filename="{filename}"',
        "Yuremap-Warnings": str(len(warnings["warnings"])),
    }
    return StreamingResponse(content, headers=headers, media_type="text/csv; charset=utf-8")


def _json(version: Version, body: Json, written: Iterable[bytes]) -> Response:
    """`written` is one more member, already as JSON."""
    units = version.result["summary"]["units"] | {MMI.name: MMI.unit, MMI.sigma_name: MMI.sigma_unit}
    head = about(version) | {"units": units, "range": RANGE_PROBABILITY}
    content = chain([to_json(head | body)[:-1] + b","], written, [b"}"])
    return StreamingResponse(content, headers=version_headers(version), media_type="application/json")
