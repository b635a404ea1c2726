"""The page's land, shore and towns. They hold no user's data, and so need no key."""

from functools import partial
from typing import Annotated, Literal

from fastapi import APIRouter, HTTPException, Path, Query
from fastapi.responses import JSONResponse, Response

from yuremap.geography.towns import towns_to_label
from yuremap.products.base_tiles import base_tiles
from yuremap.products.web_tiles import MAX_ZOOM
from yuremap.service.http.thread_pool import ThreadPool

_KEPT = {"Cache-Control": "public, max-age=86400"}
_JAPAN = "122,24,146,46"
_Index = Annotated[int, Path(ge=0)]


def _numbers(count: int) -> object:
    return Query(pattern="^" + ",".join([r"-?[0-9]{1,6}(\.[0-9]{1,30})?"] * count) + "$")


def bearing_routes() -> APIRouter:
    # Threads of their own, so that no number of these requests keeps a map waiting.
    router, painters = APIRouter(prefix="/static"), ThreadPool(2, 1000)

    @router.get("/towns.json")
    async def get_towns(
        bbox: Annotated[str, _numbers(4)] = _JAPAN,
        width: Annotated[int, Query(ge=1, le=20_000)] = 1000,
        epicentre: Annotated[str | None, _numbers(2)] = None,
    ) -> Response:
        """Rows of the Japanese name, the Latin name, latitude and longitude, in order of precedence."""
        west, south, east, north = map(float, bbox.split(","))
        if west >= east or south >= north:
            raise HTTPException(422, "The order of bbox is west, south, east, north.")
        lon, _, lat = (epicentre or "").partition(",")
        near = (float(lon), float(lat)) if epicentre else None
        towns = await painters.run(partial(towns_to_label, (west, south, east, north), width, near))
        return JSONResponse(
            [(town.name("ja"), town.latin, town.lat, town.lon) for town in towns], headers=_KEPT
        )

    @router.get("/{layer}/{z}/{x}/{y}.png")
    async def get_tile(
        layer: Literal["land", "shore"], z: Annotated[int, Path(ge=0, le=MAX_ZOOM)], x: _Index, y: _Index
    ) -> Response:
        if max(x, y) >= 2**z:
            raise HTTPException(404, f"At zoom {z}, x and y are below {2**z}.")
        tiles = await painters.run(partial(base_tiles, z, x, y))
        return Response(tiles[layer], headers=_KEPT, media_type="image/png")

    return router
