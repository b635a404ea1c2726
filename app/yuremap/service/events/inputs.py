"""A version's inputs: the agencies' reports and the operator's edits, joined into one request."""

import hashlib
import json
from contextlib import suppress

from yuremap import workflow
from yuremap.model.errors import InputError
from yuremap.model.request import Options, Request, parse
from yuremap.model.text import listing
from yuremap.service.events.edits import Edits, merge_stations
from yuremap.service.events.reports import Reported
from yuremap.settings import Settings
from yuremap.shaking.report import Json
from yuremap.term_sets import NO_TERMS, TermSets

_FORMAT = 1
_HYPOCENTRE = ("lat", "lon", "depth_km", "mw", "mj")


def compose(event_id: str, edits: Edits, reported: Reported, settings: Settings) -> Json:
    """The inputs to store. Every option is spelled out, so that no later default can change the map."""
    event = _without_nulls(reported.event | edits.event | {"id": event_id})
    if reported.event.get("drill"):
        event["drill"] = True
    stations = [_without_nulls(station) for station in merge_stations(reported.stations, edits.stations)]
    for station in stations:
        if station.get("id") in edits.decisions:
            station["use"] = edits.decisions[station["id"]]
    notes = [*reported.notes, *edits.notes]
    if changed := [name for name in _HYPOCENTRE if name in edits.event and reported.event]:
        notes.append(f"The operator set {', '.join(changed)}, in place of what the agencies report.")
    if unmatched := sorted(edits.decisions.keys() - {station.get("id") for station in stations}):
        notes.append(f"The operator set use for stations that have not reported: {listing(unmatched)}.")
    defaults = settings.trigger_options.model_dump(exclude_unset=True) if reported.sources else {}
    options = parse(Options, defaults | reported.options | edits.options, "options")
    return {
        "format": _FORMAT,
        "request": {
            "event": event,
            "stations": stations,
            "options": _pinned(options, settings),
            "notes": notes,
        },
        "settings": settings.model_dump(include={"max_cells", "max_stations", "station_terms"}),
        "reports": reported.sources,
    }


def _pinned(options: Options, settings: Settings) -> Json:
    """A name that cannot be resolved stays as it is, for `check` or the map to report."""
    sets, pinned = TermSets(settings.data_dir), options.model_dump(mode="json")
    with suppress(InputError):
        pinned["gmpe"] = sets.equation(options.gmpe).name
    label = options.station_terms or settings.station_terms or NO_TERMS
    if label == NO_TERMS:
        pinned["station_terms"] = label
    elif options.method != "sawada2008":
        with suppress(InputError):
            pinned["station_terms"] = sets.load(label).label
    return pinned


def _without_nulls(fields: Json) -> Json:
    return {name: value for name, value in fields.items() if value is not None}


def digest(inputs: Json) -> str:
    """Equal for inputs that give the same map, whatever the order of their stations."""
    request = inputs["request"]
    stations = sorted(json.dumps(station, sort_keys=True) for station in request["stations"])
    return hashlib.sha256(json.dumps(request | {"stations": stations}, sort_keys=True).encode()).hexdigest()


def stored_request(inputs: Json) -> Request:
    return parse(Request, inputs["request"])


def check(inputs: Json, settings: Settings) -> None:
    """Refuse now, while the sender is listening, what would certainly fail later."""
    workflow.check_map(stored_request(inputs), settings)
