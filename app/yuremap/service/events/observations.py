"""Stations sent for a stored event, as a change to its edits."""

from dataclasses import replace
from typing import Any

from yuremap.formats.files.reading import split_options
from yuremap.formats.request.inputs import read_inputs
from yuremap.formats.stations import merge
from yuremap.formats.stations.register import place, positioned
from yuremap.model.errors import InputError, Problem
from yuremap.model.measures import MEASURES
from yuremap.model.request import parse
from yuremap.model.station import Station
from yuremap.service.events.changes import Edit
from yuremap.service.events.edits import Edits, merge_stations, plain
from yuremap.service.events.operator import own_json
from yuremap.service.events.reports import Reported
from yuremap.service.http.uploads import Upload
from yuremap.settings import Settings
from yuremap.shaking.report import Json

_REMOVABLE = sorted({*Station.model_fields, *MEASURES} - {"id", "problems"})


def observations(upload: Upload, settings: Settings, remarks: list[str]) -> Edit:
    """Merge stations by id. What the sender should know about it is added to `remarks`."""
    notes: list[str] = []
    given = _read(upload, settings, notes)
    # An empty cell of a table says nothing, but a null in JSON removes the field.
    body = own_json(upload)
    nulls_remove = isinstance(body, list) or (isinstance(body, dict) and "stations" in body)
    remarks += notes

    def edit(edits: Edits, reported: Reported) -> Edits:
        decisions, changes = dict(edits.decisions), []
        stated = {station.get("id") for station in edits.stations if station.get("use") is not None}
        known = positioned([*reported.stations, *edits.stations])
        known |= positioned(station | {"lat": 0} for station in given if _only_decides(station))
        for sent, placed in zip(given, place(given, settings, remarks, known), strict=True):
            update = (_nulls(sent) if nulls_remove else {}) | plain(parse(Station, placed, "stations"))
            if "id" in update and "use" in update:
                decisions[update["id"]] = update.pop("use")
                if update["id"] in stated:
                    update["use"] = None
                if len(update) == 1:
                    continue
            changes.append(update)
        return replace(
            edits,
            stations=merge_stations(edits.stations, changes),
            decisions={name: use for name, use in decisions.items() if use is not None},
            notes=list(dict.fromkeys([*edits.notes, *notes])),
        )

    return edit


def _read(upload: Upload, settings: Settings, notes: list[str]) -> list[Any]:
    options = upload.options.json() if upload.options else {}
    reading, others = split_options(options if isinstance(options, dict) else {"options": options})
    if others:
        raise InputError(Problem("options", "here they may only say how to read files; PATCH the others"))
    named = read_inputs(upload.documents, reading, settings)
    for name, part in named:
        if part.bulletins:
            raise InputError(Problem(name, "is an agency's report; send it to /v1/triggers"))
        if part.event or part.fault or part.fault_text or part.sites or part.options:
            raise InputError(Problem(name, "observations are stations and nothing else"))
        settings.check_counts(len(part.stations), 0)
        notes += part.notes
    return merge.merge_stations([(name, part.stations) for name, part in named], notes)


def _only_decides(station: object) -> bool:
    """Such an entry needs no position."""
    return isinstance(station, dict) and station.keys() == {"id", "use"}


def _nulls(station: object) -> Json:
    fields = station if isinstance(station, dict) else {}
    return {name: None for name in _REMOVABLE if name in fields and fields[name] is None}
