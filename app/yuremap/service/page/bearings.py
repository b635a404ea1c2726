"""The page's land, shore, towns and municipalities. Only the last may be the operator's own data."""

from functools import partial
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, HTTPException, Path, Query
from fastapi.responses import JSONResponse, Response

from yuremap.geography.municipalities import Municipalities, load_municipalities
from yuremap.geography.packed import DamagedDataError
from yuremap.geography.towns import Town, towns_named, towns_to_label
from yuremap.model.request import Bounds
from yuremap.products.base_tiles import base_tiles
from yuremap.products.web_tiles import MAX_ZOOM
from yuremap.service.http.access import Keys
from yuremap.service.http.thread_pool import ThreadPool
from yuremap.service.page.areas import borders, directory
from yuremap.settings import Settings

_KEPT = {"Cache-Control": "public, max-age=86400"}
_FRESH = {"Cache-Control": "private, no-cache"}
_JAPAN = "122,24,146,46"
_Width = Annotated[int, Query(ge=1, le=20_000)]
_Index = Annotated[int, Path(ge=0)]


def _numbers(count: int) -> object:
    return Query(pattern="^" + ",".join([r"-?[0-9]{1,6}(\.[0-9]{1,30})?"] * count) + "$")


def _town_rows(towns: list[Town]) -> Response:
    return JSONResponse([(town.name("ja"), town.latin, town.lat, town.lon) for town in towns], headers=_KEPT)


def _box(text: str) -> Bounds:
    west, south, east, north = map(float, text.split(","))
    if west >= east or south >= north:
        raise HTTPException(422, "The order of bbox is west, south, east, north.")
    return west, south, east, north


def bearing_routes(settings: Settings) -> APIRouter:
    # Threads of their own, so that no number of these requests keeps a map waiting.
    router, painters = APIRouter(prefix="/static"), ThreadPool(2, 1000)
    guarded = [Depends(Keys(settings).require_reader)] if settings.protect_reads else []

    def installed() -> Municipalities:
        try:
            return load_municipalities(settings.data_dir)
        except DamagedDataError:
            # The summary, which the page shows, warns of it.
            return Municipalities()

    @router.get("/municipalities.json", dependencies=guarded)
    async def get_municipalities() -> Response:
        return await painters.run(lambda: JSONResponse(directory(installed()), headers=_FRESH))

    @router.get("/borders.json", dependencies=guarded)
    async def get_borders(bbox: Annotated[str, _numbers(4)], width: _Width = 1000) -> Response:
        box = _box(bbox)
        return await painters.run(lambda: JSONResponse(borders(installed(), box, width), headers=_FRESH))

    @router.get("/towns-named.json")
    async def get_towns_named(name: Annotated[str, Query(min_length=1, max_length=100)]) -> Response:
        """Rows as in towns.json."""
        return _town_rows(await painters.run(partial(towns_named, name)))

    @router.get("/towns.json")
    async def get_towns(
        bbox: Annotated[str, _numbers(4)] = _JAPAN,
        width: _Width = 1000,
        epicentre: Annotated[str | None, _numbers(2)] = None,
    ) -> Response:
        """Rows of the Japanese name, the Latin name, latitude and longitude, in order of precedence."""
        lon, _, lat = (epicentre or "").partition(",")
        near = (float(lon), float(lat)) if epicentre else None
        towns = await painters.run(partial(towns_to_label, _box(bbox), width, near))
        return _town_rows(towns)

    @router.get("/{layer}/{z}/{x}/{y}.png")
    async def get_tile(
        layer: Literal["land", "shore"], z: Annotated[int, Path(ge=0, le=MAX_ZOOM)], x: _Index, y: _Index
    ) -> Response:
        if max(x, y) >= 2**z:
            raise HTTPException(404, f"At zoom {z}, x and y are below {2**z}.")
        tiles = await painters.run(partial(base_tiles, z, x, y))
        return Response(tiles[layer], headers=_KEPT, media_type="image/png")

    return router
