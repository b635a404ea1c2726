"""From any number of input files to one request."""

from collections.abc import Iterable, Mapping
from typing import Any

from yuremap.formats.files.document import Parts
from yuremap.formats.files.reading import Reading, split_options
from yuremap.formats.request.choice import choose
from yuremap.formats.request.faults import fault_from_text
from yuremap.formats.request.inputs import Input, read_inputs
from yuremap.formats.stations.merge import merge_files
from yuremap.formats.stations.register import Placer
from yuremap.formats.waveforms.earthquakes import Recorded
from yuremap.formats.waveforms.joining import join_records
from yuremap.messages import Message, first_few, say
from yuremap.model.errors import InputError, Problem
from yuremap.model.event import Event
from yuremap.model.felt import count_instruments
from yuremap.model.record import Record
from yuremap.model.request import Request, parse
from yuremap.model.station import Site
from yuremap.model.text import quoted
from yuremap.settings import Settings

_Named = list[tuple[str, Parts]]
# Files may repeat each other's stations, so the limit on stations applies once they are merged.
_MOST_REPEATS = 10


def read_request(inputs: Iterable[Input], options: Mapping[str, Any], settings: Settings) -> Request:
    """Join the inputs. `options` outrank any that the inputs hold."""
    return read_request_and_reading(inputs, options, settings)[0]


def read_request_and_reading(
    inputs: Iterable[Input], options: Mapping[str, Any], settings: Settings
) -> tuple[Request, Reading]:
    """The request, and how its files were read, for any that come later."""
    named, reading, options = _read(inputs, options, settings)
    return _assembled(named, reading, options, settings), reading


def read_more_sites(
    inputs: Iterable[Input], reading: Reading, settings: Settings
) -> tuple[list[Site], list[Message]]:
    """Sites for a request that is already fitted, and what their readers had to say."""
    parts = [part for _, part in read_inputs(inputs, reading, settings)]
    given = [site for part in parts for site in part.sites]
    settings.check_counts(0, len(given))
    sites = [parse(Site, site, f"sites[{index}]") for index, site in enumerate(given)]
    return sites, [note for part in parts for note in part.notes]


def read_request_and_records(
    inputs: Iterable[Input], options: Mapping[str, Any], settings: Settings
) -> tuple[Request, list[Record]]:
    """The request, and the waveforms that were measured for it."""
    named, reading, options = _read(inputs, options, settings)
    request = _assembled(named, reading, options, settings)
    return request, join_records([part for _, part in named], reading, [])


def _read(
    inputs: Iterable[Input], options: Mapping[str, Any], settings: Settings
) -> tuple[_Named, Reading, dict[str, Any]]:
    inputs, first = list(inputs), split_options(options)[0]
    named = read_inputs(inputs, first, settings, records=True)
    held = _only("options", [(name, part.options or None) for name, part in named]) or {}
    reading, options = split_options({**held, **options})
    if reading != first:
        named = read_inputs(inputs, reading, settings, records=True)
    return named, reading, options


def _assembled(named: _Named, reading: Reading, options: dict[str, Any], settings: Settings) -> Request:
    notes = [note for _, part in named for note in part.notes]
    event, observed = _event_and_records(named, reading, settings, notes)
    event = _with_fault(event, named, notes)
    files = [*observed, *((name, part.stations) for name, part in named)]
    sites = [site for _, part in named for site in part.sites]
    if (
        count := sum(count_instruments(stations) for _, stations in files)
    ) > settings.max_stations * _MOST_REPEATS:
        settings.check_counts(count, len(sites))
    stations = merge_files(files, notes, Placer(settings))
    settings.check_counts(count_instruments(stations), len(sites))
    body = {"event": event, "stations": stations, "sites": sites, "options": options}
    return parse(Request, body | {"notes": list(dict.fromkeys(notes))})


def _event_and_records(
    named: _Named, reading: Reading, settings: Settings, notes: list[Message]
) -> tuple[dict[str, Any], list[tuple[str, list[Any]]]]:
    """The event, and its stations from agencies and from records. Any other event outranks a header's."""
    recorded = Recorded.of(named, reading, settings, notes)
    reports = [bulletin for _, part in named for bulletin in part.bulletins]
    if recorded.bulletins and not any(b.event for b in reports) and all(p.event is None for _, p in named):
        if reports:
            notes.append(say("reports_left_out"))
        event, stations = recorded.select(reading.earthquake, None, notes)
        assert event is not None
        return event, stations
    wanted = reading.earthquake if any(reading.earthquake in b.ids for b in recorded.bulletins) else None
    if wanted is not None and not any(wanted in bulletin.ids for bulletin in reports):
        reading = reading.model_copy(update={"earthquake": None})
    event, reported = _event(named, reading, notes)
    own = _time_and_place(event) if recorded.bulletins else None
    return event, [("the agency's report", reported), *recorded.select(wanted, own, notes)[1]]


def _time_and_place(event: Any) -> dict[str, Any]:
    return parse(Event, event, "event").model_dump(mode="json", include={"lat", "lon", "time"})


def _event(named: _Named, reading: Reading, notes: list[Message]) -> tuple[dict[str, Any], list[Any]]:
    """The event, and the stations that an agency reported for it. The user's own event comes first."""
    own = _only("event", [(name, part.event) for name, part in named])
    bulletins = [bulletin for _, part in named for bulletin in part.bulletins]
    corrections = _only("event", [(name, part.corrections) for name, part in named]) or {}
    file = next((name for name, part in named if part.corrections), "")
    if corrections and own is not None:
        notes.append(say("corrections_outranked", file=file))
    elif not any(bulletin.event for bulletin in bulletins) and {"lat", "lon", "mw"} <= corrections.keys():
        own = corrections
    if not bulletins:
        if own is None:
            seen = "".join(f". {str(note).removesuffix('.')}" for note in notes[-3:])
            raise InputError(Problem("event", f"is required, with lat, lon, depth_km and mw{seen}"))
        if reading.earthquake not in (None, str(own.get("id"))):
            message = "is not the id of the one event in the input"
            raise InputError(Problem("options.earthquake", message, quoted(reading.earthquake)))
        return own, []
    chosen = choose(bulletins, reading.earthquake, None if own is None else _time_and_place(own))
    notes += chosen.notes
    event = chosen.event if own is None else own
    assert event is not None
    if own is None and corrections:
        kept = {key: value for key, value in event.items() if key != "mj" or "mw" not in corrections}
        event = {key: value for key, value in (kept | corrections).items() if value is not None}
        changes = [f"{key} = {value}" for key, value in corrections.items() if value is not None]
        notes.append(say("event_corrected", file=file, changes=first_few(changes, 10)))
    return event | {"drill": True} if chosen.drill and chosen.stations else event, chosen.stations


def _with_fault(event: dict[str, Any], named: _Named, notes: list[Message]) -> dict[str, Any]:
    fault = _only("fault", [(name, part.fault) for name, part in named])
    texts = [(name, part.fault_text) for name, part in named if part.fault_text is not None]
    if texts and fault is not None:
        notes += [say("fault_text_outranked", file=name) for name, _ in texts]
    elif texts:
        origin = parse(Event, event, "event")
        fault = _only("fault", [(name, fault_from_text(text, name, origin, notes)) for name, text in texts])
    spares = [(name, part.spare_fault) for name, part in named if part.spare_fault]
    if fault is None:
        fault = _only("fault", spares)
    else:
        notes += [say("rupture_xml_outranked", file=name) for name, _ in spares]
    if fault is None:
        return event
    if event.get("fault") and event["fault"] != fault:
        notes.append(say("fault_replaced"))
    return event | {"fault": fault}


def _only(what: str, candidates: list[tuple[str, Any]]) -> Any:
    """The one value that the inputs agree on, or None."""
    given = [(name, value) for name, value in candidates if value is not None]
    for name, value in given[1:]:
        if value != given[0][1]:
            raise InputError(Problem(what, f"{given[0][0]} and {name} each give a different one; keep one"))
    return given[0][1] if given else None
