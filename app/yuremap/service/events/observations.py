"""Stations sent for a stored event, as a change to its edits."""

import hashlib
import json
from dataclasses import replace

from yuremap.formats.reports.standing import Reported
from yuremap.formats.request.inputs import read_inputs
from yuremap.formats.stations.merge import merge_files
from yuremap.formats.stations.register import Placer, register_stamp
from yuremap.messages import Message
from yuremap.model.errors import InputError, Problem
from yuremap.model.felt import count_instruments
from yuremap.model.measures import MEASURES
from yuremap.model.station import Station, as_entry
from yuremap.service.events.changes import Edit
from yuremap.service.events.edits import Edits
from yuremap.service.events.operator import own_json
from yuremap.service.events.stations import EventStations
from yuremap.service.http.uploads import Upload
from yuremap.settings import Settings
from yuremap.shaking.report import Json

_REMOVABLE = sorted({*Station.model_fields, *MEASURES} - {"id", "problems"})


def observations(upload: Upload, settings: Settings, remarks: list[Message]) -> Edit:
    """Merge stations into the event's. What the sender should know about it is added to `remarks`."""
    notes: list[Message] = []
    rows = _read(upload, settings, notes)
    remarks += notes

    def digest(stations: EventStations) -> str:
        state = [rows, stations.composed(), stations.waiting, register_stamp(settings)]
        return hashlib.sha256(json.dumps(state, sort_keys=True).encode()).hexdigest()

    def edit(edits: Edits, reported: Reported) -> Edits:
        stations = EventStations(reported.stations, edits)
        # Rows that share an id could pair off differently with the stations that they have just made.
        if digest(stations) != edits.last_post:
            remarks.extend(stations.post(rows, Placer(settings)))
        stored_notes = list(dict.fromkeys([*edits.notes, *notes]))
        return replace(stations.into(edits), notes=stored_notes, last_post=digest(stations))

    return edit


def _read(upload: Upload, settings: Settings, notes: list[Message]) -> list[Json]:
    named = read_inputs(upload.documents, upload.reading(), settings)
    for name, part in named:
        if part.bulletins:
            raise InputError(Problem(name, "is an agency's report; send it to /v1/triggers"))
        if part.event or part.amends_event or part.sites or part.options:
            raise InputError(Problem(name, "observations are stations and nothing else"))
        settings.check_counts(count_instruments(part.stations), 0)
        notes += part.notes
    # An empty cell of a table says nothing, but a null in JSON removes the field.
    body = own_json(upload)
    if isinstance(body, list) or (isinstance(body, dict) and "stations" in body):
        return [_nulls(station) | as_entry(station) for _, part in named for station in part.stations]
    return merge_files([(name, part.stations) for name, part in named], notes)


def _nulls(station: object) -> Json:
    fields = station if isinstance(station, dict) else {}
    return {name: None for name in _REMOVABLE if name in fields and fields[name] is None}
