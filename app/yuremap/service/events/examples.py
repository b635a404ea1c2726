"""Stores the demo's events."""

import json
import threading
from collections.abc import Iterable
from contextlib import closing

from yuremap.formats.files.document import Document
from yuremap.service.events import changes, operator, views
from yuremap.service.http.uploads import Upload
from yuremap.service.jobs.compute import run_next
from yuremap.service.store import Store
from yuremap.settings import Settings
from yuremap.shaking.report import Json


def store_examples(settings: Settings, bodies: Iterable[Json]) -> None:
    """Each comes as a real one does: the hypocentre, and then the records. One that is stored is left."""
    with closing(Store(settings)) as store:
        for body in bodies:
            event_id = body["event"]["id"]
            with store.database.read() as db:
                row = views.find_event(db, event_id)
            for stage in (body | {"stations": []}, body)[0 if row is None else row.newest :]:
                upload = Upload([Document(event_id, json.dumps(stage).encode())])
                edit = operator.replacement(upload, event_id, settings, [])
                changes.edit_event(store, event_id, "put", edit, create=True)
                while run_next(store, threading.Event()):
                    pass
