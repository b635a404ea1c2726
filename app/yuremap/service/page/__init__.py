"""The map page: plain files, with Leaflet from its package."""

from importlib.resources import files
from pathlib import Path

from fastapi import APIRouter, HTTPException
from fastapi.responses import FileResponse, JSONResponse, Response

from yuremap.model.measures import MEASURES
from yuremap.products.colours import describe_measure
from yuremap.service.page.bearings import bearing_routes
from yuremap.settings import Settings

_STATIC = Path(__file__).parent / "static"
# Not from the system's table, which on Windows can call a script plain text.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
# The base map is the only thing that may come from elsewhere, and only when the user turns it on.
_POLICY = "default-src 'self'; img-src 'self' data: https://cyberjapandata.gsi.go.jp; base-uri 'none'"
_HEADERS = {"Cache-Control": "no-cache", "X-Content-Type-Options": "nosniff"}


def page_routes(settings: Settings) -> APIRouter:
    router, leaflet = APIRouter(include_in_schema=False), Path(str(files("xstatic.pkg.leaflet")), "data")
    served = {path.name: path for path in _STATIC.iterdir() if path.suffix in _TYPES}
    served |= {name: leaflet / name for name in ("leaflet.js", "leaflet.css")}

    router.include_router(bearing_routes(settings))

    @router.get("/")
    async def get_page() -> Response:
        return FileResponse(_STATIC / "index.html", headers=_HEADERS | {"Content-Security-Policy": _POLICY})

    @router.get("/static/measures.json")
    async def get_measures() -> Response:
        """As in /v1/models, which may need a key and fails on a damaged set of station terms."""
        return JSONResponse(
            {name: describe_measure(each) for name, each in MEASURES.items()}, headers=_HEADERS
        )

    @router.get("/static/{name}")
    async def get_file(name: str) -> Response:
        if name not in served:
            raise HTTPException(404, "The page has no such file.")
        return FileResponse(served[name], headers=_HEADERS, media_type=_TYPES[served[name].suffix])

    return router
