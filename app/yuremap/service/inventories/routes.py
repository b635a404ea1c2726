"""The routes of inventories. They are private wherever a key is set, and no cache may keep an answer."""

from collections.abc import Iterator
from itertools import chain
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Path, Query
from fastapi import Request as HttpRequest
from fastapi.responses import Response
from pydantic import AfterValidator
from pydantic_core import to_json

from yuremap.messages import warning_fields
from yuremap.model.assets import Assets
from yuremap.model.errors import InputError, Problem
from yuremap.products.site_features import geojson_features, geometry_of
from yuremap.service.events.paths import EventId, VersionName, check_name
from yuremap.service.http.access import Keys
from yuremap.service.http.problems import documented
from yuremap.service.http.thread_pool import ThreadPool
from yuremap.service.http.uploads import receive_upload
from yuremap.service.inventories import kept
from yuremap.service.inventories.documents import (
    Inventory,
    InventoryBrief,
    InventoryList,
    RankedInventory,
)
from yuremap.service.outputs.addresses import VERSION_PATH
from yuremap.service.outputs.exports import GEOJSON
from yuremap.service.outputs.exposure import assess
from yuremap.service.outputs.site_answers import (
    answer_json,
    exposure_csv,
    exposure_json,
    places_body,
    read_places,
)
from yuremap.service.outputs.version import Version
from yuremap.service.store import Store
from yuremap.shaking.report import Json

_Name = Annotated[str, Path(max_length=100), AfterValidator(check_name)]
_Format = Annotated[Literal["json", "csv", "geojson"] | None, Query(description="Or use Accept")]
_PRIVATE = {"Cache-Control": "private, no-store"}
_FORMATS = {"text/csv": "csv", GEOJSON: "geojson"}
_OTHER_FORMS = {
    "text/csv": {"schema": {"type": "string"}},
    GEOJSON: {"schema": {"$ref": "#/components/schemas/RankedFeatures"}},
}


def inventory_routes(store: Store, pool: ThreadPool) -> APIRouter:
    private, errors = [Depends(Keys(store.settings).require_reader)], documented(401, 404, 422, 503)
    router = APIRouter(tags=["inventories"], dependencies=private, responses=errors)

    @router.get("/v1/inventories", summary="The kept lists of places", response_model=InventoryList)
    def list_inventories() -> Response:
        return _private({"inventories": kept.list_inventories(store)})

    @router.put(
        "/v1/inventories/{name}",
        summary="Keep a list of places, or replace it",
        response_model=InventoryBrief,
        responses={201: {"model": InventoryBrief}, **documented(400, 403, 413)},
        openapi_extra={"requestBody": places_body(with_population=False)},
    )
    async def put_inventory(name: _Name, http: HttpRequest) -> Response:
        """The body is a file of places as `exposure` takes it, or a form with one as `places`."""
        posted = await receive_upload(http, store.settings, ("places",))

        def work() -> Response:
            if len(posted.documents) != 1 or (places := read_places(posted, store.settings)) is None:
                raise InputError(Problem("the form", "needs one file as places"))
            brief, is_new = kept.keep_inventory(store, name, places)
            return _private(brief, 201 if is_new else 200)

        return await pool.run(work)

    @router.get("/v1/inventories/{name}", summary="A kept list of places", response_model=Inventory)
    async def get_inventory(name: _Name) -> Response:
        def work() -> Response:
            brief, places = kept.open_inventory(store, name)
            return _private(brief | {"places": [*_entries(places)]})

        return await pool.run(work)

    @router.delete(
        "/v1/inventories/{name}",
        summary="Forget a list of places",
        status_code=204,
        responses=documented(403),
    )
    def delete_inventory(name: _Name) -> None:
        kept.delete_inventory(store, name)

    @router.get(
        f"{VERSION_PATH}/inventories/{{name}}",
        summary="A kept list of places, worst first",
        response_model=RankedInventory,
        responses={200: {"content": _OTHER_FORMS}, **documented(409, 410, 413)},
    )
    async def rank_inventory(
        id: EventId, version: VersionName, name: _Name, http: HttpRequest, format: _Format = None
    ) -> Response:
        """As `exposure` answers. In GeoJSON, each feature's properties are its entry of `places`."""
        accepted = http.headers.get("accept", "").partition(",")[0].partition(";")[0].strip()

        def work() -> Response:
            opened = Version.open(store, id, version)
            opened.require_done()
            response = _ranked(opened, name, format or _FORMATS.get(accepted, "json"))
            response.headers.update(_PRIVATE)
            return response

        return await pool.run(work)

    return router


def _ranked(version: Version, name: str, form: str) -> Response:
    found = assess(version, kept.open_inventory(version.store, name)[1], [])
    assert found.places is not None
    if form == "csv":
        return exposure_csv(version, found, name)
    if form == "json":
        return exposure_json(version, found, {"inventory": name})
    head = {"type": "FeatureCollection", "inventory": name} | warning_fields(found.warnings)
    return answer_json(
        version, head, chain([b'"features":['], geojson_features(found.places), [b"]"]), GEOJSON
    )


def _entries(places: Assets) -> Iterator[Json]:
    numbers = zip(places.lat.tolist(), places.lon.tolist(), places.avs30.tolist(), strict=True)
    for index, (lat, lon, avs30) in enumerate(numbers):
        note = places.problems.get(index)
        yield {
            "row": places.rows[index],
            "id": places.ids[index],
            "name": places.names[index],
            "lat": lat,
            "lon": lon,
            "avs30": avs30,
            "geometry": geometry_of(places, index),
            "note": note and note.en,
            "note_details": [note.details] if note else [],
            "properties": {name: cells[index] for name, cells in places.properties.items()},
        }


def _private(body: Json, status: int = 200) -> Response:
    return Response(to_json(body, inf_nan_mode="null"), status, _PRIVATE, "application/json")
