"""The routes for probes and monitoring."""

from collections.abc import Callable

from fastapi import APIRouter
from fastapi import Request as HttpRequest
from fastapi.responses import JSONResponse, PlainTextResponse, Response
from prometheus_client import generate_latest

from yuremap.service.background.work import BackgroundWork
from yuremap.service.errors import UnavailableError
from yuremap.service.http.access import Keys
from yuremap.service.monitoring.documents import Health, Readiness
from yuremap.service.monitoring.grids import GridWatch
from yuremap.service.monitoring.metrics import Metrics
from yuremap.service.monitoring.status import store_status
from yuremap.shaking.report import Json

# Without these nothing can be accepted or served. Any other trouble only delays.
_VITAL = ("database", "disk", "files")


def operation_routes(background: BackgroundWork, metrics: Metrics) -> APIRouter:
    router, store = APIRouter(tags=["operations"]), background.store
    keys, grids = Keys(store.settings), GridWatch(store.settings.grids_dir)

    @router.get("/healthz", summary="Whether the process is alive")
    async def health() -> Health:
        return Health(status="ok")

    @router.get(
        "/readyz",
        summary="Whether it can accept work",
        response_model=Readiness,
        responses={503: {"description": "It cannot", "model": Readiness}},
    )
    def readiness(http: HttpRequest) -> JSONResponse:
        """`degraded`, still with a 200, means a damaged grid, or a feed, webhook, alert or Redis out."""
        details: Json = {}
        checks = {
            "database": _check(lambda: details.update(store_status(store))),
            "disk": _check(store.scratch.require_room),
            "files": _check(store.files.check),
            "grids": "; ".join(grids.damage().values()) or "ok",
        }
        if background.broker is not None:
            checks["broker"] = _check(background.broker.check)
        ready = all(checks[name] == "ok" for name in _VITAL)
        outside = [
            item for kind in ("feeds", "webhooks", "alerts") for item in details.get(kind, {}).values()
        ]
        troubled = {*checks.values()} != {"ok"} or any(item["error"] for item in outside)
        body: Json = {"status": "unavailable" if not ready else "degraded" if troubled else "ok"}
        if keys.admit(http):
            body |= {"checks": checks} | details
        return JSONResponse(body, 200 if ready else 503, None if ready else {"Retry-After": "5"})

    @router.get("/metrics", summary="Prometheus metrics", response_class=PlainTextResponse)
    def scrape() -> Response:
        return Response(generate_latest(metrics.registry), media_type="text/plain; version=0.0.4")

    return router


def _check(probe: Callable[[], None]) -> str:
    try:
        probe()
    except UnavailableError as error:
        return str(error)
    return "ok"
