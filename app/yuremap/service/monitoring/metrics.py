"""Prometheus metrics. All but the HTTP ones are read from the database, so they cover every worker."""

import logging
import time
from collections.abc import Iterator
from http import HTTPMethod

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from yuremap.service.errors import UnavailableError
from yuremap.service.monitoring.status import store_status
from yuremap.service.store import Store

_log = logging.getLogger(__name__)


class Metrics:
    def __init__(self, store: Store) -> None:
        self.registry = registry = CollectorRegistry()
        labels = ["method", "route"]
        self.requests = Counter("yuremap_http_requests", "Requests", [*labels, "status"], registry=registry)
        self.seconds = Histogram("yuremap_http_seconds", "Time to a response", labels, registry=registry)
        ProcessCollector(registry=registry)
        registry.register(_StoreCollector(store))


class _StoreCollector(Collector):
    def __init__(self, store: Store) -> None:
        self._store = store

    def collect(self) -> Iterator[GaugeMetricFamily]:
        try:
            status = store_status(self._store)
        except UnavailableError:
            status = None
        yield GaugeMetricFamily("yuremap_database_up", "Whether the database answers", status is not None)
        if status is None:
            return
        jobs = status["jobs"]
        yield _labelled("versions", "Stored versions", "status", jobs["versions"])
        for name, meaning in (
            ("oldest_waiting_seconds", "How long the oldest unfinished version has waited"),
            ("last_map_seconds", "From acceptance to done, for the newest map"),
        ):
            yield GaugeMetricFamily(f"yuremap_{name}", meaning, jobs[name])
        for group, name, meaning in (
            ("webhook", "pending", "Notices that the endpoint has yet to take"),
            ("webhook", "given_up", "Notices that it never took"),
            ("alert", "pending", "Alerts that the channel has yet to take"),
            ("alert", "given_up", "Alerts that it never took"),
            ("feed", "up", "Whether the feed is being followed"),
            ("feed", "failures", "Polls that have failed in a row"),
            ("feed", "silent_seconds", "Time since the last good poll"),
            ("feed", "unreadable", "Entries that could not be read, in all"),
        ):
            values = {key: item[name] for key, item in status[f"{group}s"].items() if item[name] is not None}
            yield _labelled(f"{group}_{name}", meaning, group, values)


def _labelled(name: str, meaning: str, label: str, values: dict[str, float]) -> GaugeMetricFamily:
    family = GaugeMetricFamily(f"yuremap_{name}", meaning, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family


class Observed:
    """Counts and logs each request. The query is left out, since it may hold a key."""

    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app, self._metrics = app, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        started, answered = time.monotonic(), False

        def record(status: int) -> None:
            seconds, route = time.monotonic() - started, getattr(scope.get("route"), "path", "other")
            method = scope["method"] if scope["method"] in HTTPMethod.__members__ else "other"
            self._metrics.requests.labels(method, route, status).inc()
            self._metrics.seconds.labels(method, route).observe(seconds)
            about = {"method": method, "path": scope["path"], "status": status, "seconds": round(seconds, 3)}
            _log.info("request", extra=about | {"client": (scope.get("client") or [None])[0]})

        async def observing(message: Message) -> None:
            nonlocal answered
            if message["type"] == "http.response.start":
                answered = True
                record(message["status"])
            await send(message)

        try:
            await self._app(scope, receive, observing)
        except Exception:
            if scope["type"] == "http" and not answered:
                record(500)
            raise
