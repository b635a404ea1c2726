"""The stored events as an archive to learn from."""

from collections.abc import Iterator
from contextlib import closing

from sqlalchemy import select

from yuremap.model.errors import InputError, Problem
from yuremap.model.request import Request
from yuremap.service.events.inputs import stored_request
from yuremap.service.events.views import is_version
from yuremap.service.store import Store
from yuremap.service.store.tables import events, versions
from yuremap.settings import Settings


def finished_requests(settings: Settings) -> Iterator[Request]:
    """The newest finished request of each event that is real and not cancelled, oldest first."""
    with closing(Store(settings)) as store:
        if store.database.path is not None and not store.database.path.exists():
            raise InputError(Problem("YUREMAP_DATA_DIR", "holds no stored events", str(settings.data_dir)))
        live = select(events.c.id, events.c.latest).where(
            ~events.c.drill, events.c.cancelled_by.is_(None), events.c.latest.is_not(None)
        )
        with store.database.read() as db:
            chosen = db.execute(live.order_by(events.c.time, events.c.id)).all()
        for event_id, number in chosen:
            with store.database.read() as db:
                inputs = db.scalar(select(versions.c.inputs).where(is_version(event_id, number)))
            request = None if inputs is None else stored_request(inputs)
            if request is not None and not (request.event.drill or request.event.synthetic):
                yield request
