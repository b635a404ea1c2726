"""Puts the service together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI
from fastapi.middleware.cors import CORSMiddleware
from fastapi_offline import FastAPIOffline

from yuremap import __version__
from yuremap.service.background.work import BackgroundWork
from yuremap.service.events.routes import change_routes, view_routes
from yuremap.service.http.access import Access
from yuremap.service.http.body_limit import BodyLimit
from yuremap.service.http.problems import answer_errors_with_problems
from yuremap.service.http.thread_pool import ThreadPool
from yuremap.service.inventories.routes import inventory_routes
from yuremap.service.monitoring.metrics import Metrics, Observed
from yuremap.service.monitoring.routes import operation_routes
from yuremap.service.notifications.stream import stream_routes
from yuremap.service.openapi import complete_openapi
from yuremap.service.outputs.export_routes import export_routes
from yuremap.service.outputs.site_routes import site_routes
from yuremap.service.outputs.tile_routes import tile_routes
from yuremap.service.page import page_routes
from yuremap.service.stateless.grid_routes import grid_routes
from yuremap.service.stateless.map_routes import map_routes
from yuremap.service.stateless.model_routes import model_routes
from yuremap.service.summaries.routes import summary_routes
from yuremap.service.triggers.feeds import feeds
from yuremap.service.triggers.poller import Poller
from yuremap.service.triggers.routes import trigger_routes
from yuremap.settings import Settings

_DESCRIPTION = """Maps of earthquake shaking, from an event and its station records.

PGV and SI are in cm/s, PGA in gal, AVS30 in m/s, positions in WGS 84 degrees, and depth in km downward.
`intensity` is JMA instrumental intensity. A sigma is in log10 units, or in intensity units for intensity.
"""
_WRITERS, _WAITING_WRITERS = 4, 256


def create_app(settings: Settings) -> FastAPI:
    background = BackgroundWork(settings)
    store, metrics = background.store, Metrics(background.store)
    polling = {f"feed {feed.name}": Poller(store, feed, background.stopping).step for feed in feeds(settings)}

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        with background.running(polling):
            yield

    app: FastAPI = FastAPIOffline(
        title="Yuremap",
        version=__version__,
        description=_DESCRIPTION,
        redoc_url=None,
        swagger_ui_parameters={"validatorUrl": None},
        lifespan=lifespan,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.background = background
    # The last to be added is the first to see a request.
    app.add_middleware(BodyLimit, max_bytes=settings.max_bytes)
    app.add_middleware(Access, settings=settings)
    if settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["*"],
            allow_headers=["*"],
            expose_headers=["*"],
        )
    app.add_middleware(Observed, metrics=metrics)
    answer_errors_with_problems(app)
    pool = ThreadPool(settings.max_running, settings.max_waiting)
    # Writes have threads of their own, so that long maps never keep an observation out.
    writers = ThreadPool(_WRITERS, _WAITING_WRITERS)
    app.include_router(map_routes(settings, pool))
    app.include_router(change_routes(store, writers))
    app.include_router(trigger_routes(store, writers))
    app.include_router(view_routes(store))
    app.include_router(tile_routes(store, pool))
    app.include_router(site_routes(store, pool))
    app.include_router(summary_routes(store))
    app.include_router(inventory_routes(store, pool))
    app.include_router(export_routes(store, pool))
    app.include_router(stream_routes(store, background.stopping))
    app.include_router(grid_routes(settings))
    app.include_router(model_routes(settings))
    app.include_router(operation_routes(background, metrics))
    app.include_router(page_routes(settings))
    complete_openapi(app, settings)
    return app
