"""The operator's requests, as changes to the stored edits."""

from dataclasses import replace
from typing import Any

from yuremap.formats.files.document import Document
from yuremap.formats.reports.standing import Reported
from yuremap.formats.stations.merge import without_nulls
from yuremap.messages import Message, say
from yuremap.model.errors import InputError, Problem
from yuremap.model.event import Event
from yuremap.model.fields import as_stored
from yuremap.model.request import Options, parse
from yuremap.model.text import listing
from yuremap.service.events.changes import Edit
from yuremap.service.events.edits import Edits, differences
from yuremap.service.events.stations import EventStations
from yuremap.service.http.uploads import Upload
from yuremap.settings import Settings
from yuremap.shaking.report import Json


def replacement(
    upload: Upload, event_id: str, settings: Settings, remarks: list[Message], drill: bool = False
) -> Edit:
    """PUT. What the sender should know about it is added to `remarks`."""
    request = upload.to_request(settings)
    event, stations = (
        as_stored(request.event),
        [as_stored(each) for each in (*request.stations, *request.felt_stations)],
    )
    event |= {"drill": True} if drill else {}
    if event.pop("id", event_id) != event_id:
        remarks.append(say("stored_under_other_id", id=event_id, own_id=request.event.id))
    if request.sites:
        remarks.append(say("sites_not_stored"))
    body = own_json(upload)
    keeps_stations = not stations and not (isinstance(body, dict) and body.get("stations") == [])

    def edit(edits: Edits, reported: Reported) -> Edits:
        # Stations that stay must not lose their mark.
        marks = [note for note in edits.notes if keeps_stations and note.code == "synthetic_records"]
        if not keeps_stations:
            edits, left_out = EventStations(reported.stations, edits).put(stations, edits)
            remarks.extend([say("stations_replaced", count=left_out)] if left_out else [])
        return replace(
            edits.with_options(request.options.model_dump(mode="json", exclude_unset=True)),
            event=_with_magnitude(differences(event, reported.event), event, reported),
            notes=[*marks, *request.notes],
        )

    return edit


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
        own = without_nulls(edits.event | body["event"])
        whole = as_stored(parse(Event, reported.event | own, "event"))
        own = {name: whole.get(name) for name in own if name != "mw" or name in whole}
        options = parse(Options, without_nulls(edits.options | body["options"]), "options")
        return replace(
            edits.with_options(options.model_dump(mode="json", exclude_unset=True), body["options"]),
            event=_with_magnitude(own, own, reported),
        )

    return edit


def own_json(upload: Upload) -> Any:
    """The body, if it is one JSON document. Only there can null or an empty list be told from silence."""
    try:
        return upload.documents[0].json() if len(upload.documents) == 1 else None
    except InputError:
        return None
