"""The operator's requests, as changes to the stored edits."""

from dataclasses import replace
from typing import Any

from yuremap.formats.files.document import Document
from yuremap.model.errors import InputError, Problem
from yuremap.model.event import Event
from yuremap.model.request import Options, parse
from yuremap.model.text import counted, listing
from yuremap.service.events.changes import Edit
from yuremap.service.events.edits import Edits, differences, plain, station_key
from yuremap.service.events.reports import Reported
from yuremap.service.http.uploads import Upload
from yuremap.settings import Settings
from yuremap.shaking.report import Json


def replacement(
    upload: Upload, event_id: str, settings: Settings, remarks: list[str], drill: bool = False
) -> Edit:
    """PUT. What the sender should know about it is added to `remarks`."""
    request = upload.to_request(settings)
    event, stations = plain(request.event), [plain(station) for station in request.stations]
    event |= {"drill": True} if drill else {}
    if event.pop("id", event_id) != event_id:
        remarks.append(f"The event is stored as {event_id}, not under its own id {request.event.id}.")
    if request.sites:
        remarks.append("Sites are not stored with an event, and were ignored.")
    body = own_json(upload)
    keeps_stations = not stations and not (isinstance(body, dict) and body.get("stations") == [])

    def edit(edits: Edits, reported: Reported) -> Edits:
        own = edits.stations if keeps_stations else _beyond(stations, reported.stations)
        if lost := {*map(station_key, edits.stations)} - {*map(station_key, own + stations)}:
            remarks.append(f"This replaced the stations, and left out {counted(len(lost), 'earlier one')}.")
        decided = {station.get("id") for station in stations if "use" in station}
        return Edits(
            event=_with_magnitude(differences(event, reported.event), event, reported),
            stations=own,
            decisions={name: use for name, use in edits.decisions.items() if name not in decided},
            options=request.options.model_dump(mode="json", exclude_unset=True),
            notes=list(map(str, request.notes)),
        )

    return edit


def _beyond(stations: list[Json], reported: list[Json]) -> list[Json]:
    """The stations, less whatever merely repeats a report."""
    known = {station["id"]: station for station in reported if "id" in station}
    own = []
    for station in stations:
        if station.get("id") not in known:
            own.append(station)
        elif changed := differences(station, known[station["id"]]):
            own.append({"id": station["id"]} | changed)
    return own


def _with_magnitude(changed: Json, given: Json, reported: Reported) -> Json:
    """An agency's Mw would outrank the operator's Mj, so it is set aside."""
    own_mj = reported.event and changed.get("mj") is not None and given.get("mw") is None
    return changed | {"mw": None} if own_mj else changed


def amendment(document: Document) -> Edit:
    """PATCH: set some fields of the event or the options. Null takes the operator's value away."""
    body = document.json()
    if not isinstance(body, dict) or not body or body.keys() - {"event", "options"}:
        raise InputError(Problem(document.name, 'must be like {"event": {"fault": [...]}, "options": {...}}'))
    for section, model in (("event", Event), ("options", Options)):
        if not isinstance(body.setdefault(section, {}), dict):
            raise InputError(Problem(section, "must be an object"))
        known = [name for name in model.model_fields if name != "id"]
        if unknown := [name[:40] for name in body[section] if name not in known]:
            raise InputError(Problem(section, f"has no {listing(unknown)}; it takes {', '.join(known)}"))

    def edit(edits: Edits, reported: Reported) -> Edits:
        own = _patched(edits.event, body["event"])
        whole = plain(parse(Event, reported.event | own, "event"))
        own = {name: whole.get(name) for name in own if name != "mw" or name in whole}
        options = parse(Options, _patched(edits.options, body["options"]), "options")
        return replace(
            edits,
            event=_with_magnitude(own, own, reported),
            options=options.model_dump(mode="json", exclude_unset=True),
        )

    return edit


def _patched(fields: Json, patch: Json) -> Json:
    return {name: value for name, value in (fields | patch).items() if value is not None}


def own_json(upload: Upload) -> Any:
    """The body, if it is one JSON document. Only there can null or an empty list be told from silence."""
    try:
        return upload.documents[0].json() if len(upload.documents) == 1 else None
    except InputError:
        return None
