"""Which of my places were hit? Nothing that is posted here is stored."""

import gc
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import chain
from typing import Annotated, Any, Literal

import numpy as np
from fastapi import APIRouter, HTTPException, Query
from fastapi import Request as HttpRequest
from fastapi.responses import Response, StreamingResponse
from pydantic_core import to_json
from starlette.datastructures import UploadFile
from starlette.requests import ClientDisconnect

from yuremap.formats.exposure.assets import read_assets
from yuremap.formats.exposure.population import read_population
from yuremap.formats.files.document import Content, Document
from yuremap.formats.files.reading import split_options
from yuremap.model.assets import Assets
from yuremap.model.errors import InputError, Problem
from yuremap.model.text import listing, printable
from yuremap.products.site_list import csv_people, csv_rows, json_rows
from yuremap.products.stored_map import open_stored
from yuremap.service.events.paths import EventId, VersionName
from yuremap.service.http.downloads import file_stem
from yuremap.service.http.problems import documented
from yuremap.service.http.thread_pool import ThreadPool
from yuremap.service.outputs.addresses import VERSION_PATH, about
from yuremap.service.outputs.rasters import in_degrees
from yuremap.service.outputs.refit import changes, refit, with_measures
from yuremap.service.outputs.serving import version_headers
from yuremap.service.outputs.version import Version
from yuremap.service.store import Store
from yuremap.shaking.exposure.answer import Answer, people_by_class
from yuremap.shaking.exposure.people import take_census
from yuremap.shaking.exposure.points import RANGE_PROBABILITY
from yuremap.shaking.report import Json

_FILE = {"type": "string", "format": "binary"}
_FORM = {"places": _FILE, "population": {"type": "array", "items": _FILE}, "options": {"type": "string"}}
_BODY = {
    "text/csv": {"schema": {"type": "string"}, "example": "name,lat,lon\nWajima,37.39,136.90\n"},
    "application/geo+json": {"schema": {"type": "object"}},
    "multipart/form-data": {"schema": {"type": "object", "properties": _FORM, "additionalProperties": False}},
}


@dataclass
class _Posted:
    places: list[Document] = field(default_factory=list)
    population: list[Document] = field(default_factory=list)
    options: list[Document] = field(default_factory=list)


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
    ) -> Response:
        """The body is a file of places, or a form with `places`, `population` or both."""
        posted = await _receive(http, store.settings.max_bytes)
        as_csv = format == "csv" if format else http.headers.get("accept", "").startswith("text/csv")
        return await pool.run(lambda: _respond(Version.open(store, id, version), posted, as_csv))

    @router.get("/point", summary="The estimate at one place", response_model=dict[str, Any])
    async def get_point(
        id: EventId,
        version: VersionName,
        lat: Annotated[float, Query(ge=-90, le=90)],
        lon: Annotated[float, Query(ge=-360, le=360)],
    ) -> Response:
        """`place` is as an entry of `places` from `exposure`."""

        def work() -> Response:
            opened, position = Version.open(store, id, version), np.array([[lon], [lat], [np.nan]])
            answer = Answer(
                Assets([1], [None], [None], {}, position[0], position[1], position[2], {}, {}, [])
            )
            warnings = [*_answer_points(opened, answer), *answer.warnings]
            return _json(opened, {"warnings": warnings}, [b'"place":', *json_rows(answer)])

        return await pool.run(work)

    return router


async def _receive(http: HttpRequest, max_bytes: int) -> _Posted:
    posted = _Posted()
    try:
        if not http.headers.get("content-type", "").lower().startswith("multipart/form-data"):
            return _Posted([Document("the request body", await http.body())])
        async with http.form(max_part_size=max_bytes) as form:
            for name, part in form.multi_items():
                if name not in _FORM:
                    raise InputError(Problem(name[:60], f"is not a form field; they are {', '.join(_FORM)}"))
                filename = part.filename if isinstance(part, UploadFile) else None
                content = await part.read() if isinstance(part, UploadFile) else part.encode(errors="replace")
                # A browser sends an empty part for an input that was left blank.
                if content or filename:
                    getattr(posted, name).append(Document(printable(filename or name)[:200], content))
    except ClientDisconnect:
        raise HTTPException(400, "The body ended early.") from None
    if len(posted.places) > 1 or len(posted.options) > 1 or not (posted.places or posted.population):
        raise InputError(Problem("the form", "needs one file as places, files as population, or both"))
    return posted


def _read_places(version: Version, posted: _Posted) -> Assets:
    options = posted.options[0].json() if posted.options else {}
    if not isinstance(options, dict):
        raise InputError(Problem("options", 'must be a JSON object, such as {"sheet": "Sites"}'))
    reading, others = split_options(options)
    if others:
        raise InputError(
            Problem("options", f"only say how to read the file, so not {listing([*others])[:200]}")
        )
    settings = version.store.settings
    return read_assets(Content(posted.places[0], reading, settings), settings.max_sites)


def _answer_points(version: Version, answer: Answer) -> list[str]:
    """Returns the warnings of what has changed."""
    if not (placed := np.isfinite(answer.assets.lon)).any():
        return []
    with refit(version, measures=with_measures(version, "intensity")) as shaking:
        answer.add_points(shaking)
        return changes(version, shaking, answer.assets.lon[placed], answer.assets.lat[placed])


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A long list is millions of objects with no cycles, and searching them is a third of the time."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


@_collector_paused()
def _respond(version: Version, posted: _Posted, as_csv: bool) -> Response:
    version.require_done()
    answer = Answer(_read_places(version, posted)) if posted.places else None
    warnings, people = _answer_points(version, answer) if answer else [], None
    if posted.population or (answer and answer.assets.shapes):
        with open_stored(in_degrees(version, "intensity")) as stored:
            batches = chain.from_iterable(read_population(file, warnings) for file in posted.population)
            census = take_census(stored, batches) if posted.population else None
            if answer and answer.assets.shapes:
                answer.add_shapes(stored, census)
            warnings += stored.warnings
        people = None if census is None else people_by_class(census)
    if people and (unclassed := people["outside"] + people["no_data"]):
        warnings.append(f"{unclassed:,} of {people['total']:,} people are beyond the map or in its water.")
    if answer:
        warnings = [*answer.unanswered(), *warnings, *answer.warnings]
    warnings = list(dict.fromkeys(warnings))
    if not as_csv:
        places = chain([b'"places":['], json_rows(answer) if answer else [], [b"]"])
        return _json(version, {"warnings": warnings, "population": people}, places)
    head = about(version) | {"warnings": warnings}
    content = csv_rows(answer, head) if answer else csv_people(people or {}, head)
    filename = f"{file_stem(version.event.id)}-v{version.row.number}-exposure.csv"
    headers = version_headers(version) | {
        "Content-Disposition": f'attachment; filename="{filename}"',
        "Yuremap-Warnings": str(len(warnings)),
    }
    return StreamingResponse(content, headers=headers, media_type="text/csv; charset=utf-8")


def _json(version: Version, body: Json, written: Iterable[bytes]) -> Response:
    """`written` is one more member, already as JSON."""
    head = about(version) | {"units": version.result["summary"]["units"], "range": RANGE_PROBABILITY}
    content = chain([to_json(head | body)[:-1] + b","], written, [b"}"])
    return StreamingResponse(content, headers=version_headers(version), media_type="application/json")
