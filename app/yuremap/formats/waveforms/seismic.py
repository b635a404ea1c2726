"""miniSEED, SAC and StationXML, through ObsPy."""

import io
import re
import warnings
from collections.abc import Sequence
from dataclasses import replace
from importlib.util import find_spec
from threading import Lock
from typing import Any

import numpy as np

from yuremap.formats.files.document import Content, Parts
from yuremap.formats.waveforms.header import position, unreadable
from yuremap.messages import Message, say
from yuremap.model.components import SURFACE_M, dips_vertically
from yuremap.model.errors import InputError, Problem
from yuremap.model.record import DIRECTIONS, Channel, Sensor
from yuremap.model.synthetic_record import NETWORK
from yuremap.model.text import printable

# A sequence number, a quality code, the channel's names and a year in either byte order.
_MINISEED = re.compile(rb"[\d \x00]{6}[DRQM][ \x00][ -~\x00]{12}([\x07\x08].|.[\x07\x08])", re.S)
_SAC_VERSIONS = {number.to_bytes(4, order) for number in (6, 7) for order in ("little", "big")}
_AXES = {"N": "NS", "1": "NS", "E": "EW", "2": "EW", "Z": "UD", "3": "UD", "Y": "NS", "X": "EW"}
_GAL_PER_UNIT = {"M/S**2": 100.0, "M/S/S": 100.0, "CM/S**2": 1.0, "MM/S**2": 0.1, "NM/S**2": 1e-7}
# A vault is this deep at most, and a pier this high.
_ON_GROUND_M = 3.0
_STRUCTURE = re.compile(
    r"\b(roof|\w+ floor|floor \d+|basement|deck|crest|tower|pier|abutment)\b|屋上|\d階", re.I
)
# libmseed's logging is global, and crashes under two threads.
_ONE_AT_A_TIME = Lock()


def read_seismic(content: Content) -> Parts | None:
    data = content.data
    is_sac = len(data) >= 632 and data[304:308] in _SAC_VERSIONS and b"-12345" in data[440:632]
    if not is_sac and not _MINISEED.match(data):
        return None
    form = "SAC" if is_sac else "MSEED"
    try:
        traces, notes = _with_obspy(content, "read", form)
    except InputError:
        raise
    except Exception as error:  # ObsPy raises bare Exception.
        detail = printable(" ".join(str(error).split()))[:100]
        return unreadable(Sensor(content.name), content.name, say("record_parser_failed", detail=detail))
    channels = [channel for trace in traces if (channel := _channel(trace)) is not None]
    if others := sorted({printable(trace.id) for trace in traces if _direction(trace) is None}):
        notes.append(say("channels_ignored", file=content.name, channels=others[:9]))
    return Parts(channels=channels, notes=notes)


def read_station_xml(content: Content) -> Parts | None:
    # The project's own parser goes first, and refuses entities.
    if b"FDSNStationXML" not in content.data[:2000] or content.xml is None:
        return None
    try:
        inventory, notes = _with_obspy(content, "read_inventory", "STATIONXML")
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            Problem(content.name, f"is not valid StationXML: {printable(str(error))[:100]}")
        ) from None
    return Parts(inventories=[inventory], notes=notes)


def _with_obspy(content: Content, function: str, form: str) -> tuple[Any, list[Message]]:
    """What ObsPy reads, and its first complaint about the file."""
    if find_spec("obspy") is None:
        message = "is miniSEED, SAC or StationXML, which need the extra yuremap[seismic]: pip install obspy"
        raise InputError(Problem(content.name, message))
    import obspy

    with _ONE_AT_A_TIME, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = getattr(obspy, function)(io.BytesIO(content.data), format=form)
    complaints = [str(each.message) for each in caught if issubclass(each.category, UserWarning)]
    return found, [
        say("obspy_complaint", file=content.name, detail=printable(text)[:200]) for text in complaints[:1]
    ]


def _direction(trace: Any) -> str | None:
    code = trace.stats.channel.upper()
    if code[:2] in DIRECTIONS:
        return str(code[:2])
    # The middle letter is the kind of instrument: these are accelerometers, seismometers and geophones.
    return _AXES.get(code[-1:]) if len(code) < 3 or code[1] in "NGLHP" else None


def _channel(trace: Any) -> Channel | None:
    if (direction := _direction(trace)) is None or trace.data.dtype.kind not in "if":
        return None
    stats, sac = trace.stats, trace.stats.get("sac", {})
    # Files converted from KiK-net keep its names: NS1 is in the borehole.
    is_nied = stats.channel[:2] in DIRECTIONS
    sensor = Sensor(
        printable(".".join(filter(None, (stats.network, stats.station)))) or "unnamed",
        f"{stats.location}.{stats.channel[2:] if is_nied else stats.channel[:-1]}",
        None,
        *position(*(round(float(sac.get(key, 0)), 5) for key in ("stla", "stlo"))),
        borehole=(is_nied and stats.channel[2:] == "1") or bool(sac.get("stdp", 0) > SURFACE_M),
        synthetic=stats.network.upper() == NETWORK,
    )
    rate, start = round(float(stats.sampling_rate), 4), float(stats.starttime.timestamp)
    # SAC measures the angle from straight up.
    vertical = dips_vertically(float(sac["cmpinc"]) - 90 if "cmpinc" in sac else None)
    samples, unit = trace.data.astype(np.float32), say("record_unit_unknown")
    return Channel(sensor, direction, rate, start, samples, unit, trace.id, vertical=vertical)


def calibrated(channel: Channel, inventories: Sequence[Any], gal_per_unit: float | None) -> Channel:
    """The channel in gal and with its position, as far as StationXML or the user's unit tell."""
    if channel.code is None:
        return channel
    import obspy

    # A code with a dot of its own matches nothing.
    parts = dict(zip(("network", "station", "location", "channel"), channel.code.split("."), strict=False))
    time = obspy.UTCDateTime(channel.start)
    selected = (inventory.select(**parts, time=time) for inventory in inventories)
    found = ((site, c) for each in selected for network in each for site in network for c in site)
    site, entry = next(found, (None, None))
    if entry is not None:
        borehole = channel.sensor.borehole or float(entry.depth or 0) > SURFACE_M
        place = replace(
            channel.sensor, lat=float(entry.latitude), lon=float(entry.longitude), borehole=borehole
        )
        if place.synthetic and entry.description:
            # SEED's five letters cannot hold a site's id.
            place = replace(place, id=printable(entry.description)[:200])
        vertical = channel.vertical if entry.dip is None else dips_vertically(float(entry.dip))
        channel = replace(channel, sensor=place, vertical=vertical, off_ground=_is_off_ground(site, entry))
    sensitivity = entry and entry.response and entry.response.instrument_sensitivity
    if gal_per_unit is not None:
        return replace(channel, samples=channel.samples * gal_per_unit, uncalibrated=None)
    if not sensitivity or not sensitivity.value:
        return channel
    unit = printable(str(sensitivity.input_units)).upper()[:20]
    samples = channel.samples * (_GAL_PER_UNIT.get(unit, 1.0) / sensitivity.value)
    reason = None if unit in _GAL_PER_UNIT else say("sensor_not_accelerometer", unit=unit)
    return replace(channel, samples=samples, uncalibrated=reason)


def _is_off_ground(site: Any, entry: Any) -> bool:
    height = max(abs(float(entry.depth or 0)), float(entry.elevation) - float(site.elevation))
    words = [entry.description, entry.sensor and entry.sensor.description, *(c.value for c in entry.comments)]
    return height > _ON_GROUND_M or any(_STRUCTURE.search(text[:500]) for text in words if text)
