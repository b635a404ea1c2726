"""The routes that compute on request and store nothing."""

import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from anyio import from_thread
from fastapi import APIRouter, HTTPException
from fastapi import Request as HttpRequest
from fastapi.responses import JSONResponse, Response, StreamingResponse

from yuremap import workflow
from yuremap.service.http.downloads import GEOTIFF, attachment
from yuremap.service.http.problems import documented
from yuremap.service.http.schemas import REQUEST_BODY, Estimates
from yuremap.service.http.thread_pool import ThreadPool
from yuremap.service.http.uploads import Upload, receive_upload
from yuremap.settings import Settings
from yuremap.shaking.mapping import Progress

_ERRORS = documented(400, 413, 422, 503)


def map_routes(settings: Settings, pool: ThreadPool) -> APIRouter:
    router = APIRouter(prefix="/v1", tags=["maps"])

    @router.post(
        "/maps",
        summary="Map an earthquake",
        response_class=Response,
        responses={200: {"description": "The GeoTIFF", "content": {GEOTIFF: {}}}, **_ERRORS},
        openapi_extra=REQUEST_BODY,
    )
    async def make_map(http: HttpRequest) -> Response:
        """A Cloud Optimized GeoTIFF with a band for each measure, then a band for each sigma.

        Its tags hold the warnings and the rejected stations, and the `Yuremap-*` headers count them.
        """
        upload = await receive_upload(http, settings)
        return await pool.run(lambda: _map_response(upload, settings, _stop_if_abandoned(http)))

    @router.post(
        "/estimates",
        summary="Estimate shaking at sites, and report on each station",
        response_model=Estimates,
        responses=_ERRORS,
        openapi_extra=REQUEST_BODY,
    )
    async def make_estimates(http: HttpRequest) -> Response:
        """Sites and stations come back in the order given."""
        upload = await receive_upload(http, settings)
        return await pool.run(lambda: JSONResponse(workflow.estimate(upload.to_request(settings), settings)))

    return router


def _stop_if_abandoned(http: HttpRequest) -> Progress:
    checked = time.monotonic()

    def progress(done: int, total: int) -> None:
        nonlocal checked
        if time.monotonic() - checked > 0.5:
            checked = time.monotonic()
            if from_thread.run(http.is_disconnected):
                raise HTTPException(400, "The client went away.")

    return progress


def _map_response(upload: Upload, settings: Settings, progress: Progress) -> Response:
    request = upload.to_request(settings)
    # The folder removes itself once nothing refers to it, however the response ends.
    scratch = TemporaryDirectory(prefix="yuremap-")
    path = Path(scratch.name, "map.tif")
    try:
        summary = workflow.write_map(request, path, settings, progress)
    except BaseException:
        scratch.cleanup()
        raise

    def chunks() -> Iterator[bytes]:
        with scratch, path.open("rb") as file:
            while chunk := file.read(2**20):
                yield chunk

    headers = {
        "Content-Length": str(path.stat().st_size),
        **attachment(request.event.id, ".tif"),
        "Yuremap-Warnings": str(len(summary["warnings"])),
        "Yuremap-Stations-Used": str(summary["stations_used"]),
        "Yuremap-Stations-Rejected": str(summary["stations_rejected"]),
    }
    return StreamingResponse(chunks(), media_type=GEOTIFF, headers=headers)
