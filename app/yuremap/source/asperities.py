"""From records to asperities: what is refused, which records are used, and what is doubted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from yuremap.messages import Message, UnusableError, first_few, say
from yuremap.model.errors import InputError, Problem
from yuremap.model.event import Event
from yuremap.model.record import Record
from yuremap.model.request import Request
from yuremap.model.source import Source, resolve_source
from yuremap.model.station import Station
from yuremap.model.text import counted, listing
from yuremap.source.envelope import Paths
from yuremap.source.inversion import VELOCITIES_KM_S, Radiation, fit_shares, fit_uniform
from yuremap.source.observed import (
    LEAD_S,
    LONGEST_S,
    STEP_S,
    Envelope,
    covers,
    main_shock_end,
    recorded_power,
    samples_until,
)
from yuremap.source.subfaults import Subfaults, divide

LEAST_STATIONS, MOST_STATIONS = 4, 60
REACH_KM = 200.0
_SHORTEST_S = 3.0
_WIDEST_GAP_DEGREES = 180.0
_POOR_MISFIT = 0.6

_Rejected = list[tuple[str, Message]]


@dataclass(frozen=True)
class Asperities:
    event: Event
    source: Source
    fitted: Radiation
    uniform: Radiation
    # The objective at each of VELOCITIES_KM_S.
    objectives: list[float]
    end_s: float
    # The nearest first, each cut at the main shock's end.
    envelopes: list[Envelope]
    rejected: _Rejected
    gap_degrees: float
    warnings: list[Message]


def find_asperities(
    request: Request,
    records: Sequence[Record],
    origin_time: datetime | None = None,
    end_s: float | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Asperities:
    """`origin_time` outranks the event's, and is taken as exact even on the minute."""
    event = request.event if origin_time is None else request.event.model_copy(update={"time": origin_time})
    origin = _origin(event, exact=origin_time is not None, end_s=end_s)
    warnings = [note for note in request.notes if _matters(note)]
    source = resolve_source(event, warnings)
    subfaults, rejected = divide(source), _Rejected()
    envelopes = _envelopes(records, request.stations, source, subfaults, origin, rejected)
    _check_count(envelopes, rejected)
    if end_s is None:
        end_s = main_shock_end(envelopes, subfaults, VELOCITIES_KM_S[0])
        warnings.append(say("main_shock_end_found", seconds=end_s))
    rejected += [
        (each.id, say("record_ends_in_main_shock", seconds=len(each.power) * STEP_S - LEAD_S, end=end_s))
        for each in envelopes
        if not covers(each, end_s)
    ]
    envelopes = [replace(e, power=e.power[: samples_until(end_s)]) for e in envelopes if covers(e, end_s)]
    _check_count(envelopes, rejected)
    fitted, objectives = fit_shares(subfaults, envelopes, progress)
    gap = _widest_gap(envelopes, subfaults)
    warnings += _doubts(fitted, envelopes, gap)
    if rejected:
        warnings.append(
            say("envelopes_left_out", count=len(rejected), ids=first_few([i for i, _ in rejected]))
        )
    uniform = fit_uniform(subfaults, envelopes)
    return Asperities(event, source, fitted, uniform, objectives, end_s, envelopes, rejected, gap, warnings)


def _matters(note: Message) -> bool:
    """Not what a record lacks of a map's measures, nor its aftershocks, which are cut off."""
    code = note.params["note"]["code"] if note.code == "record_note" else note.code
    return code not in ("record_lacks_measure", "record_holds_several_earthquakes")


def _origin(event: Event, exact: bool, end_s: float | None) -> float:
    """The origin in seconds since 1970, once all that the inversion needs is known to be there."""
    time, problems = event.time, []
    if time is None:
        problems.append(Problem("event.time", "is required, to the second and with its zone"))
    elif time.tzinfo is None:
        problems.append(
            Problem("event.time", "has no zone; add it, or the option timezone", time.isoformat())
        )
    elif not (exact or time.second or time.microsecond):
        message = (
            "is known only to the minute, as in K-NET's headers, and envelopes need the second; "
            "give the catalogue's time in the event, or as --origin-time, which may end in 00"
        )
        problems.append(Problem("event.time", message, time.isoformat()))
    if not event.fault:
        problems.append(Problem("event.fault", "is required: asperities are sought on a given fault"))
    if end_s is not None and not _SHORTEST_S <= end_s <= LONGEST_S:
        problems.append(
            Problem("end", f"must be from {_SHORTEST_S:g} to {LONGEST_S:g} seconds", f"{end_s:g}")
        )
    if problems or time is None:
        raise InputError(*problems)
    return time.timestamp()


def _envelopes(
    records: Sequence[Record],
    stations: Sequence[Station],
    source: Source,
    subfaults: Subfaults,
    origin: float,
    rejected: _Rejected,
) -> list[Envelope]:
    """Those of the nearest stations. Of a station's records, the strongest on open ground stands."""
    known = {station.id: station for station in stations}
    found: dict[str, list[tuple[bool, Envelope]]] = {}
    reasons: dict[str, Message] = {}
    for record in records:
        name = record.sensor.id
        try:
            envelope = _envelope(record, known.get(name), source, subfaults, origin)
        except UnusableError as error:
            reasons.setdefault(name, error.message)
        else:
            found.setdefault(name, []).append((not record.off_ground, envelope))
    best = (max(takes, key=lambda take: (take[0], take[1].power.sum()))[1] for takes in found.values())
    ordered = sorted(best, key=lambda each: each.paths.distance.min())
    rejected += [(name, why) for name, why in reasons.items() if name not in found]
    rejected += [(each.id, say("not_among_nearest", count=MOST_STATIONS)) for each in ordered[MOST_STATIONS:]]
    return ordered[:MOST_STATIONS]


def _envelope(
    record: Record, station: Station | None, source: Source, subfaults: Subfaults, origin: float
) -> Envelope:
    if reason := record.problem or record.uncalibrated:
        raise UnusableError(reason)
    if station is not None and station.use is False:
        raise UnusableError(say("envelope_switched_off"))
    # A station table or the register can place a record whose header does not.
    place = record.sensor if station is None or station.lat is None else station
    if place.lon is None or place.lat is None or not abs(place.lat) <= 90:
        raise UnusableError(say("envelope_has_no_position"))
    x, y = source.frame.project([place.lon], [place.lat])
    if (km := float(source.rupture.distance(x, y)[0])) > REACH_KM:
        raise UnusableError(say("envelope_too_far", km=km, limit=REACH_KM))
    paths = Paths.to(subfaults, x[0], y[0])
    power = recorded_power(record, origin, paths.s_arrival)
    return Envelope(record.sensor.id, place.lon, place.lat, float(x[0]), float(y[0]), paths, power)


def _check_count(envelopes: Sequence[Envelope], rejected: _Rejected) -> None:
    if len(envelopes) < LEAST_STATIONS:
        message = (
            f"too few stations: {LEAST_STATIONS} with timed waveforms are needed, "
            f"and {counted(len(envelopes), 'station')} can be used"
        )
        why = listing([f"{name} ({reason})" for name, reason in rejected])
        raise InputError(Problem("records", f"{message}. Left out: {why}" if why else message))


def _widest_gap(envelopes: Sequence[Envelope], subfaults: Subfaults) -> float:
    """The widest angle without a station, seen from the middle of the fault."""
    x, y, _ = subfaults.uniform_shares @ subfaults.centres
    azimuths = np.sort(np.degrees([np.arctan2(each.x - x, each.y - y) for each in envelopes]))
    return float(np.diff(azimuths, append=azimuths[0] + 360).max())


def _doubts(fitted: Radiation, envelopes: Sequence[Envelope], gap: float) -> list[Message]:
    doubts, (slowest, *_, fastest) = [], VELOCITIES_KM_S
    if gap > _WIDEST_GAP_DEGREES:
        doubts.append(say("stations_to_one_side", degrees=gap))
    if (velocity := fitted.rupture_velocity) in (slowest, fastest):
        doubts.append(say("rupture_velocity_at_limit", velocity=velocity, low=slowest, high=fastest))
    poor = [each.id for each in envelopes if fitted.misfit(each) > _POOR_MISFIT]
    if len(poor) > len(envelopes) / 2:
        doubts.append(say("envelopes_fit_poorly"))
    elif poor:
        doubts.append(say("some_envelopes_fit_poorly", ids=first_few(poor)))
    return doubts
