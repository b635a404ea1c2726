"""A version's tiles, and the documents that describe them."""

import hashlib
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from anyio import from_thread
from fastapi import APIRouter
from fastapi import Path as InPath
from fastapi import Request as HttpRequest
from fastapi.responses import JSONResponse, Response

from yuremap import __version__
from yuremap.model.measures import MEASURES
from yuremap.model.text import quoted
from yuremap.products.colours import AVS30, legend, scale_of
from yuremap.products.stored_map import can_read
from yuremap.products.web_tiles import MAX_ZOOM, greatest, read_header, render_tile
from yuremap.products.wmts import TileSet, capabilities, tilejson
from yuremap.service.errors import NotFoundError
from yuremap.service.events.paths import EventId, VersionName
from yuremap.service.http.problems import documented
from yuremap.service.http.thread_pool import ThreadPool
from yuremap.service.outputs.addresses import VERSION_PATH, about, absolute, title
from yuremap.service.outputs.documents import Layers, TileJson
from yuremap.service.outputs.rasters import (
    in_degrees,
    in_degrees_name,
    layers_of,
    measure_of,
    product_path,
    write_ground,
)
from yuremap.service.outputs.serving import version_headers
from yuremap.service.outputs.version import Version
from yuremap.service.store import Store
from yuremap.shaking.report import number

_Index = Annotated[int, InPath(ge=0, lt=2**MAX_ZOOM)]
_Layer = Annotated[str, InPath(description="A measure, a measure's `_sigma`, or `avs30`")]
_SOFTEST = "softest.tif"
# More threads draw no faster, and keep the event loop waiting for the interpreter.
_PAINTERS, _WAITING_TILES = 3, 1000


def _gives(media_type: str) -> dict[str, Any]:
    return {"response_class": Response, "responses": {200: {"content": {media_type: {}}}, 304: {}}}


def tile_routes(store: Store, pool: ThreadPool) -> APIRouter:
    router = APIRouter(prefix=VERSION_PATH, tags=["tiles"], responses=documented(404, 409, 410, 422, 503))
    painters = ThreadPool(_PAINTERS, _WAITING_TILES)

    def source(version: Version, layer: str) -> Path:
        """Only a raster that has yet to be made waits for a worker."""
        if layer == AVS30:
            name, make = _SOFTEST, partial(product_path, version, _SOFTEST, partial(write_ground, sign=-1))
        elif kept_as := in_degrees_name(version, measure_of(layer)):
            name, make = kept_as, partial(in_degrees, version, measure_of(layer))
        else:
            return version.map_path
        stored = version.find(name)
        return version.path_of(stored) if stored else from_thread.run(pool.run, make)

    @router.get("/tiles/{layer}/{z}/{x}/{y}.png", summary="An XYZ tile", **_gives("image/png"))
    async def get_tile(
        id: EventId,
        version: VersionName,
        layer: _Layer,
        z: Annotated[int, InPath(ge=0, le=MAX_ZOOM)],
        x: _Index,
        y: _Index,
        http: HttpRequest,
    ) -> Response:
        """A pixel has the colour of the greatest cell that it touches. Beyond the map it is clear."""
        return await painters.run(partial(tile, id, version, layer, z, x, y, http))

    def tile(id: str, version: str, layer: str, z: int, x: int, y: int, http: HttpRequest) -> Response:
        opened = _open(store, id, version, layer)
        if max(x, y) >= 2**z:
            raise NotFoundError(f"At zoom {z}, x and y are below {2**z}.")
        path, steps = source(opened, layer), scale_of(layer).steps
        if layer == AVS30:
            steps = replace(
                steps, edges=tuple(1e-6 - e for e in steps.edges[::-1]), colours=steps.colours[::-1]
            )
        tag = hashlib.sha256(f"{opened.event.folder} {opened.row.number} {__version__}".encode()).hexdigest()
        headers = version_headers(opened) | {"ETag": f'"{tag[:32]}"'}
        if headers["ETag"] in http.headers.get("if-none-match", ""):
            return Response(status_code=304, headers=headers)
        return Response(render_tile(path, layer, steps, z, x, y), headers=headers, media_type="image/png")

    @router.get("/tiles/{layer}/tilejson.json", summary="A layer's TileJSON", response_model=TileJson)
    def get_tilejson(id: EventId, version: VersionName, layer: _Layer, http: HttpRequest) -> Response:
        opened = _open(store, id, version, layer)
        return JSONResponse(
            tilejson(_tile_set(http, opened, version), layer), headers=version_headers(opened)
        )

    @router.get("/WMTSCapabilities.xml", summary="Every layer, for WMTS clients", **_gives("application/xml"))
    def get_capabilities(id: EventId, version: VersionName, http: HttpRequest) -> Response:
        opened = Version.open(store, id, version)
        own = absolute(http, opened, version, "WMTSCapabilities.xml")
        document = capabilities(_tile_set(http, opened, version), own)
        return Response(document, headers=version_headers(opened), media_type="application/xml")

    @router.get("/layers.json", summary="Each layer's legend and greatest value", response_model=Layers)
    def get_layers(id: EventId, version: VersionName) -> Response:
        opened = Version.open(store, id, version)
        # A list of layers must not wait for a whole map that nobody may want.
        shown = (*read_header(opened.map_path).bands, about(opened)["scale"])
        known = [layer for layer in layers_of(opened) if can_read(shown, layer)]
        layers = {
            layer: {
                "title": scale_of(layer).title,
                "unit": scale_of(layer).unit,
                "max": number(greatest(source(opened, layer), layer), digits=8) if layer in known else None,
                "steps": legend(layer),
            }
            for layer in layers_of(opened)
        }
        header = read_header(opened.map_path)
        measures = [band for band in header.bands if band in MEASURES]
        document = about(opened) | {"bbox": header.lattice.bounds, "measures": measures, "layers": layers}
        return JSONResponse(document, headers=version_headers(opened))

    return router


def _open(store: Store, event_id: str, name: str, layer: str) -> Version:
    version = Version.open(store, event_id, name)
    if layer not in (layers := layers_of(version)):
        raise NotFoundError(f"This version has no layer {quoted(layer)}. It has {', '.join(layers)}.")
    return version


def _tile_set(http: HttpRequest, version: Version, name: str) -> TileSet:
    """The tiles of `latest` go on following the event."""
    header = read_header(version.map_path)
    return TileSet(
        title(version),
        " ".join([f"Version {version.row.number}.", *version.result["summary"]["warnings"]]),
        "; ".join(filter(None, [about(version)["notice"], "Yuremap", header.credit])),
        header.lattice,
        {
            layer: absolute(http, version, name, f"tiles/{layer}/{{z}}/{{x}}/{{y}}.png")
            for layer in layers_of(version)
        },
    )
