"""The routes of the site grids."""

import os
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from fastapi import APIRouter, HTTPException
from fastapi.responses import Response, StreamingResponse

from yuremap.grids.catalogue import Catalogue, GridDescription, catalogue, describe_grid
from yuremap.grids.folder import grid_paths
from yuremap.model.text import quoted
from yuremap.service.http.downloads import attachment
from yuremap.service.http.problems import documented
from yuremap.settings import Settings

_GEOTIFF = "image/tiff; application=geotiff"


def grid_routes(settings: Settings) -> APIRouter:
    router = APIRouter(prefix="/v1", tags=["grids"])

    def find(name: str) -> Path:
        if (path := grid_paths(settings.grids_dir).get(name)) is None:
            raise HTTPException(404, f"There is no grid {quoted(name)}. GET /v1/grids lists them.")
        return path

    @router.get("/grids", summary="List the site grids")
    def list_grids() -> Catalogue:
        """A grid that is `downloadable` is at `/v1/grids/{name}/avs30.tif`."""
        return catalogue(settings.grids_dir)

    @router.get(
        "/grids/{name}", summary="Describe a site grid", name="get_grid", responses=documented(404, 422, 503)
    )
    def describe(name: str) -> GridDescription:
        return describe_grid(find(name))

    @router.get(
        "/grids/{name}/avs30.tif",
        summary="Download a site grid, unless its terms forbid that",
        name="download_grid",
        response_class=Response,
        responses={
            200: {"description": "The GeoTIFF", "content": {_GEOTIFF: {}}},
            **documented(403, 404, 422, 503),
        },
    )
    def download(name: str) -> Response:
        return _file_response(find(name))

    return router


def _file_response(path: Path) -> Response:
    with ExitStack() as stack:
        file = stack.enter_context(path.open("rb"))
        grid, status = describe_grid(path), os.fstat(file.fileno())
        # The terms that were read must be those of the bytes that are sent.
        if not os.path.samestat(status, path.stat()):
            raise HTTPException(503, "The grid is being replaced.", {"Retry-After": "1"})
        if not grid.downloadable:
            raise HTTPException(403, f"The terms of the grid {grid.name} forbid passing it on.")
        stack.pop_all()

    def chunks() -> Iterator[bytes]:
        with file:
            yield from iter(lambda: file.read(2**20), b"")

    headers = {
        "Content-Length": str(status.st_size),
        **attachment(grid.name, ".tif"),
    }
    return StreamingResponse(chunks(), media_type=_GEOTIFF, headers=headers)
