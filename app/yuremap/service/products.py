"""The table of a version's products, and the route that serves them."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from anyio import to_thread
from fastapi import APIRouter, HTTPException
from fastapi import Request as HttpRequest
from fastapi.responses import FileResponse, Response

from yuremap.model.text import quoted
from yuremap.service.errors import NotFoundError
from yuremap.service.events.paths import EventId, VersionName
from yuremap.service.events.views import link
from yuremap.service.kept import MAP, Version, Writer
from yuremap.service.maps import GEOTIFF, file_stem
from yuremap.service.problems import documented
from yuremap.service.store import Store
from yuremap.service.workers import Workers


@dataclass(frozen=True)
class Product:
    media_type: str
    # None for the map, which the version's job writes.
    write: Writer | None


def _write_request(version: Version, path: Path) -> None:
    request = {name: version.inputs["request"][name] for name in ("event", "stations", "options")}
    path.write_text(json.dumps(request, ensure_ascii=False), encoding="utf-8")


PRODUCTS = {
    MAP: Product(GEOTIFF, None),
    "request.json": Product("application/json", _write_request),
}


def product_routes(store: Store, workers: Workers) -> APIRouter:
    router, path = APIRouter(prefix="/v1/events", tags=["events"]), "/{id}/versions/{version}/{name}"
    content: dict[str, Any] = {"content": {product.media_type: {} for product in PRODUCTS.values()}}

    @router.head(path, include_in_schema=False)
    @router.get(
        path,
        summary="A product of a version",
        description=f"One of {', '.join(PRODUCTS)}. It carries an ETag, and serves byte ranges.",
        response_class=Response,
        responses={200: content, 206: content, 304: {}, **documented(404, 410, 412, 422, 503)},
    )
    async def get_product(id: EventId, version: VersionName, name: str, http: HttpRequest) -> Response:
        if name not in PRODUCTS:
            raise NotFoundError(f"There is no product {quoted(name)}. They are {', '.join(PRODUCTS)}.")
        opened = await to_thread.run_sync(Version.open, store, id, version)
        return await serve_product(http, workers, opened, name, PRODUCTS[name])

    return router


async def serve_product(
    http: HttpRequest, workers: Workers, version: Version, name: str, product: Product
) -> Response:
    """A route whose product has parameters calls this with a `name` that tells its variants apart."""
    stored, write = await to_thread.run_sync(version.find, name), product.write
    if stored is None:
        if write is None:
            version.require_done()
            raise NotFoundError("The event was deleted.")
        stored = await workers.run(lambda: version.keep(name, write))
    event_id, number, etag = version.event.id, version.row.number, f'"{stored.sha256[:32]}"'
    headers = version_headers(version) | {"ETag": etag}
    if name in PRODUCTS:
        headers["Content-Location"] = link(version.store.settings, event_id, "versions", number, name)
    if not _matches(http.headers.get("if-match", "*"), etag):
        raise HTTPException(412, f"The product has changed. It is now that of version {number}.")
    if _matches(http.headers.get("if-none-match", "").replace("W/", ""), etag):
        return Response(status_code=304, headers=headers)
    path = await to_thread.run_sync(version.path_of, stored)
    filename = f"{file_stem(event_id)}-v{number}-{name}"
    return FileResponse(path, headers=headers, media_type=product.media_type, filename=filename)


def version_headers(version: Version) -> dict[str, str]:
    """What must be said wherever a version's map appears."""
    brief = version.row.brief
    return {
        # Even a numbered version is checked each time, since its event may have been cancelled.
        "Cache-Control": "no-cache",
        "Yuremap-Version": str(version.row.number),
        "Yuremap-Event-Status": "cancelled" if version.event.cancelled_by else "active",
        "Yuremap-Drill": json.dumps(brief["event"]["drill"] or brief["event"]["synthetic"]),
        "Yuremap-Scenario": json.dumps(brief["scenario"]),
    }


def _matches(header: str, etag: str) -> bool:
    return bool({"*", etag} & {tag.strip() for tag in header.split(",")})
