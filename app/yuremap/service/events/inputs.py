"""A version's inputs: the agencies' reports and the operator's edits, joined into one request."""

import hashlib
import json
from contextlib import suppress

from yuremap import workflow
from yuremap.formats.reports.standing import FROM_JMA, Reported
from yuremap.formats.stations.merge import without_nulls
from yuremap.gmpe.auto import infers_fault
from yuremap.messages import as_message, first_few, say
from yuremap.model.bulletin import Bulletin
from yuremap.model.errors import InputError
from yuremap.model.event import Event
from yuremap.model.felt import set_apart
from yuremap.model.municipality import PLACE_NAMES
from yuremap.model.request import Options, Request, parse
from yuremap.service.events.edits import Edits
from yuremap.service.events.release_1 import as_in_release_1, completed
from yuremap.service.events.stations import EventStations
from yuremap.service.events.views import timestamp
from yuremap.settings import Settings
from yuremap.shaking.felt import left_out
from yuremap.shaking.report import Json
from yuremap.term_sets import NO_TERMS, TermSets

# In format 1, notes and stations' problems are bare text.
_FORMAT = 2
_NOT_IN_FORMAT_1 = {*PLACE_NAMES, "published_class"}
_SORTED = json.JSONEncoder(sort_keys=True)
_HYPOCENTRE = ("lat", "lon", "depth_km", "mw", "mj")


def compose(event_id: str, edits: Edits, reported: Reported, settings: Settings) -> Json:
    """The inputs to store. Every option is spelled out, so that no later default can change the map."""
    event = without_nulls(reported.event | edits.event | {"id": event_id})
    if reported.event.get("drill"):
        event["drill"] = True
    stations, notes = EventStations(reported.stations, edits), [*reported.notes, *edits.notes]
    if changed := [name for name in _HYPOCENTRE if name in edits.event and reported.event]:
        notes.append(say("operator_set_origin", fields=changed))
    if waiting := sorted(decision.get("id") or decision["name"] for decision in stations.waiting):
        notes.append(say("decisions_waiting", stations=first_few(waiting)))
    defaults = settings.trigger_options.model_dump(exclude_unset=True) if reported.reports else {}
    options = parse(Options, edits.held_options | defaults | reported.options | edits.options, "options")
    entries = stations.composed()
    if not options.felt_reports:
        entries, felt = set_apart(entries)
        notes += left_out(len(felt))
    return {
        "format": _FORMAT,
        "request": {
            "event": event,
            "stations": entries,
            "options": _pinned(event, options, settings),
            "notes": [note.details for note in notes],
        },
        "settings": settings.model_dump(include={"max_cells", "max_stations", "station_terms"}),
        "reports": [_named(report) for report in reported.reports],
    }


def _pinned(event: Json, options: Options, settings: Settings) -> Json:
    """A name that cannot be resolved stays as it is, for `check` or the map to report."""
    sets, pinned = TermSets(settings.data_dir), options.model_dump(mode="json")
    pinned["infer_fault"] = infers_fault(options)
    with suppress(InputError):
        pinned["gmpe"] = sets.equation(parse(Event, event), options).name
    label = options.station_terms or settings.station_terms or NO_TERMS
    if label == NO_TERMS:
        pinned["station_terms"] = label
    elif options.method != "sawada2008":
        with suppress(InputError):
            pinned["station_terms"] = sets.load(label).label
    return pinned


def _named(report: Bulletin) -> Json:
    issued = timestamp(report.issued.timestamp()) if report.issued else None
    named = {"agency": report.agency, "id": report.event_id, "kind": report.kind, "issued": issued}
    return named | {"max_class": report.max_class if report.agency in FROM_JMA else None}


def in_english(stored: Json) -> Json:
    """A request or a report as format 1 has it: notes and problems as bare text, and no later fields."""
    bare = [
        {name: each[name] for name in each if name not in _NOT_IN_FORMAT_1} for each in stored["stations"]
    ]
    stations = [
        station | {"problems": {name: as_message(why).en for name, why in station["problems"].items()}}
        if "problems" in station
        else station
        for station in bare
    ]
    return stored | {"stations": stations, "notes": [as_message(note).en for note in stored["notes"]]}


def digest(inputs: Json) -> str:
    """Equal for inputs that give the same map, whatever their format and the order of their stations."""
    request = in_english(inputs["request"]) | {"options": as_in_release_1(inputs["request"]["options"])}
    stations = sorted(map(_SORTED.encode, request["stations"]))
    return hashlib.sha256(_SORTED.encode(request | {"stations": stations}).encode()).hexdigest()


def stored_request(inputs: Json) -> Request:
    return parse(Request, inputs["request"] | {"options": completed(inputs["request"]["options"])})


def check(inputs: Json, settings: Settings) -> None:
    """Refuse now, while the sender is listening, what would certainly fail later."""
    workflow.check_map(stored_request(inputs), settings)
