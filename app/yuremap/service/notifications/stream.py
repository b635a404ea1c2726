"""The notices as server-sent events."""

import threading
import time
from collections.abc import AsyncIterator
from typing import Annotated, Any

import anyio
from fastapi import APIRouter, Header, HTTPException, Query
from fastapi.responses import Response, StreamingResponse
from sqlalchemy import Row, func, select

from yuremap.service.errors import UnavailableError
from yuremap.service.http.problems import documented
from yuremap.service.notifications.notices import newest_sequence
from yuremap.service.store import Store
from yuremap.service.store.tables import notices

_LOOK_EVERY_S = 0.2
_KEEP_ALIVE_S = 15
_BATCH = 200
_SEQUENCE = r"^[0-9]{0,15}$"


class _Log:
    """The notices, with one look at the database serving every stream that is waiting."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._newest, self._looked = 0, 0.0
        self.streams = 0

    def span(self) -> tuple[int, int]:
        with self._store.database.read() as db:
            return db.scalar(select(func.min(notices.c.sequence))) or 1, newest_sequence(db)

    async def has_more(self, position: int) -> bool:
        if time.monotonic() - self._looked > _LOOK_EVERY_S:
            self._looked = time.monotonic()
            _, self._newest = await anyio.to_thread.run_sync(self.span)
        return self._newest > position

    def after(self, position: int) -> list[Row[Any]]:
        query = select(notices).where(notices.c.sequence > position).order_by(notices.c.sequence)
        with self._store.database.read() as db:
            return list(db.execute(query.limit(_BATCH)))


def stream_routes(store: Store, stopping: threading.Event) -> APIRouter:
    router, log = APIRouter(prefix="/v1", tags=["events"]), _Log(store)

    async def lines(opening: str, position: int, end: int | None, event: str | None) -> AsyncIterator[str]:
        log.streams += 1
        try:
            yield opening
            spoke = time.monotonic()
            while not stopping.is_set() and (end is None or position < end):
                more = end is not None or await log.has_more(position)
                rows = await anyio.to_thread.run_sync(log.after, position) if more else []
                for row in rows:
                    position = row.sequence
                    if event in (None, row.event_id):
                        yield f"id: {row.sequence}\nevent: {row.type}\ndata: {row.body}\n\n"
                if time.monotonic() - spoke > _KEEP_ALIVE_S:
                    spoke = time.monotonic()
                    yield ": alive\n\n"
                if not rows:
                    await anyio.sleep(_LOOK_EVERY_S)
        except UnavailableError:
            # The client reconnects by itself, and resumes where it was.
            return
        finally:
            log.streams -= 1

    @router.get(
        "/notifications",
        summary="Follow the notices, as server-sent events",
        response_class=Response,
        responses={200: {"content": {"text/event-stream": {}}}, **documented(422, 503)},
    )
    async def follow_notices(
        last_event_id: Annotated[str, Header(pattern=_SEQUENCE)] = "",
        after: Annotated[str, Query(pattern=_SEQUENCE, description="Where to start without the header")] = "",
        event: Annotated[str | None, Query(description="Only the notices of this event")] = None,
        follow: Annotated[bool, Query(description="False ends the stream once it has caught up")] = True,
    ) -> Response:
        """It starts after `Last-Event-ID`, or now. A `reset` event says that notices were missed."""
        if log.streams >= store.settings.max_streams:
            raise HTTPException(503, "Too many streams are open.", {"Retry-After": "10"})
        oldest, newest = await anyio.to_thread.run_sync(log.span)
        asked = int(last_event_id or after or newest)
        position = min(max(asked, oldest - 1), newest)
        # The id gives a client that has heard nothing yet a place to resume from.
        opening = f"retry: 2000\nid: {position}\n" + "event: reset\ndata: {}\n" * (position != asked) + "\n"
        return StreamingResponse(
            lines(opening, position, None if follow else newest, event),
            media_type="text/event-stream",
            headers={"Cache-Control": "no-store", "X-Accel-Buffering": "no"},
        )

    return router
