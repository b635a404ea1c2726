"""Puts the service together."""

from typing import Any

from fastapi import FastAPI
from fastapi.responses import RedirectResponse
from fastapi_offline import FastAPIOffline
from pydantic.json_schema import models_json_schema

from yuremap import __version__
from yuremap.model.request import Request
from yuremap.service.body_limit import BodyLimit
from yuremap.service.grids import grid_routes
from yuremap.service.maps import map_routes
from yuremap.service.problems import ProblemDocument, answer_errors_with_problems
from yuremap.service.workers import Workers
from yuremap.settings import Settings

_DESCRIPTION = """Maps of earthquake shaking, from an event and its station records.

PGV and SI are in cm/s, PGA in gal, AVS30 in m/s, positions in WGS 84 degrees, and depth in km downward.
`intensity` is JMA instrumental intensity. A sigma is in log10 units, or in intensity units for intensity.
"""


def create_app(settings: Settings) -> FastAPI:
    app: FastAPI = FastAPIOffline(
        title="Yuremap",
        version=__version__,
        description=_DESCRIPTION,
        redoc_url=None,
        swagger_ui_parameters={"validatorUrl": None},
    )
    app.add_middleware(BodyLimit, max_bytes=settings.max_bytes)
    answer_errors_with_problems(app)
    app.include_router(map_routes(settings, Workers(settings.max_running, settings.max_waiting)))
    app.include_router(grid_routes(settings))

    @app.get("/healthz", tags=["operations"], summary="Whether the process is alive")
    async def health() -> dict[str, str]:
        return {"status": "ok"}

    @app.get("/", include_in_schema=False)
    async def home() -> RedirectResponse:
        return RedirectResponse("docs")

    _describe_unreferenced_models(app)
    return app


def _describe_unreferenced_models(app: FastAPI) -> None:
    """Add the schemas that routes name by `$ref` alone, which FastAPI cannot find for itself."""
    generate = app.openapi

    def openapi() -> dict[str, Any]:
        document = generate()
        _, schemas = models_json_schema(
            [(Request, "validation"), (ProblemDocument, "serialization")],
            ref_template="#/components/schemas/{model}",
        )
        document["components"]["schemas"].update(schemas["$defs"])
        return document

    app.openapi = openapi  # type: ignore[method-assign]
