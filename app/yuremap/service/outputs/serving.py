"""How a version's files are served. Its map and its request are here, and the rest in `outputs`."""

import json
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from anyio import to_thread
from fastapi import HTTPException
from fastapi import Request as HttpRequest
from fastapi.responses import FileResponse, Response
from starlette.background import BackgroundTask

from yuremap.messages import as_message
from yuremap.service.events.release_1 import completed
from yuremap.service.events.views import link
from yuremap.service.http.downloads import GEOTIFF, attachment
from yuremap.service.http.thread_pool import ThreadPool
from yuremap.service.outputs.version import MAP, Version, Writer
from yuremap.shaking.report import Json

# Past this many files, a version keeps no more close-ups or reprojections, of which there is no end.
_MOST_STORED_PRODUCTS = 64


@dataclass(frozen=True)
class Product:
    media_type: str
    # None for the map, which the version's job writes.
    write: Writer | None


def _write_request(version: Version, path: Path) -> None:
    request = {name: version.inputs["request"][name] for name in ("event", "stations", "options")}
    request["options"] = completed(request["options"])
    request["stations"] = [_with_english_problems(station) for station in request["stations"]]
    path.write_text(json.dumps(request, ensure_ascii=False), encoding="utf-8")


def _with_english_problems(station: Json) -> Json:
    problems = {name: as_message(why).en for name, why in station.get("problems", {}).items()}
    return station | {"problems": problems} if problems else station


PRODUCTS = {
    MAP: Product(GEOTIFF, None),
    "request.json": Product("application/json", _write_request),
}


async def serve_product(
    http: HttpRequest, pool: ThreadPool, version: Version, name: str, product: Product, shown: str
) -> Response:
    """`shown` is its name in the URL. The `name` that it is kept under tells its variants apart."""
    stored, write = await to_thread.run_sync(version.find, name), product.write
    if stored is None and write is None:
        version.require_done()
        stored = await pool.run(version.stored_map)
    if stored is None:
        assert write is not None
        if name != shown and await to_thread.run_sync(version.count_products) >= _MOST_STORED_PRODUCTS:
            return await pool.run(lambda: _serve_without_storing(version, shown, product.media_type, write))
        stored = await pool.run(lambda: version.find_or_make(name, write))
    event_id, number, etag = version.event.id, version.row.number, f'"{stored.sha256[:32]}"'
    headers = version_headers(version) | {"ETag": etag}
    if name == shown:
        headers["Content-Location"] = link(version.store.settings, event_id, "versions", number, name)
    if not _matches(http.headers.get("if-match", "*"), etag):
        raise HTTPException(412, f"The product has changed. It is now that of version {number}.")
    if is_unchanged(http, etag):
        return Response(status_code=304, headers=headers)
    path = await to_thread.run_sync(version.path_of, stored)
    return FileResponse(path, 200, headers | download_name(version, shown), product.media_type)


def _serve_without_storing(version: Version, shown: str, media_type: str, write: Writer) -> Response:
    version.store.scratch.require_room()
    # The folder removes itself once nothing refers to it, however the response ends.
    scratch = TemporaryDirectory(dir=version.store.scratch.folder)
    write(version, path := Path(scratch.name, shown))
    headers, cleanup = version_headers(version), BackgroundTask(scratch.cleanup)
    return FileResponse(path, 200, headers | download_name(version, shown), media_type, cleanup)


def download_name(version: Version, shown: str) -> dict[str, str]:
    """A GeoTIFF and its style get the same stem, which is how QGIS pairs them."""
    return attachment(version.event.id, f"-v{version.row.number}-{shown}")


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


def is_unchanged(http: HttpRequest, etag: str) -> bool:
    return _matches(http.headers.get("if-none-match", "").replace("W/", ""), etag)


def _matches(header: str, etag: str) -> bool:
    return bool({"*", etag} & {tag.strip() for tag in header.split(",")})
