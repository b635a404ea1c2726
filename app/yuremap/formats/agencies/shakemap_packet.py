"""Ground-motion packets, the GeoJSON in which gmprocess hands its peaks to ShakeMap."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC
from typing import Any

from yuremap.formats.agencies.origins import Origin, with_origin
from yuremap.formats.agencies.shakemap_stations import Amplitude, StationPeaks, amplitude_field
from yuremap.formats.files.document import Content, Parts
from yuremap.formats.values.times import agency_time
from yuremap.formats.values.untyped import as_list, as_number, as_text, dig, features_of
from yuremap.messages import first_few, say
from yuremap.model.bulletin import Bulletin
from yuremap.model.components import SURFACE_M, dips_vertically, named_vertical
from yuremap.model.fields import DEEPEST_KM

# COSMOS's codes for housings on open ground end here. Buildings, bridges and dams follow.
_LAST_FREE_FIELD = 9
_DAMPING_PERCENT = 5.0


def read_packet(content: Content) -> Parts | None:
    features = features_of(content.json)
    if not any(dig(feature, "properties", "streams", 0, "traces") is not None for feature in features):
        return None
    content.check_stations(len(features))
    stations, doubted, housed, derived = StationPeaks(content.name), [], [], []
    for feature in features:
        fields = dig(feature, "properties")
        code, streams = as_text(dig(fields, "station_code")), as_list(dig(fields, "streams"))
        best = min(map(_remoteness, streams), default=0)
        traces = [t for each in streams if _remoteness(each) == best for t in as_list(dig(each, "traces"))]
        recorded, combined = (
            [
                a
                for t in traces
                if (dig(t, "properties", "as_recorded") is False) == wanted
                for a in _amplitudes(t)
            ]
            for wanted in (False, True)
        )
        # The format's own example gives its east channel a dip of -90.
        if all(a.vertical for a in recorded) and any(named_vertical(a.channel) is False for a in recorded):
            recorded = [replace(amplitude, vertical=None) for amplitude in recorded]
            doubted.append(code)
        have = {amplitude_field(a.name) for a in recorded if not a.vertical and not named_vertical(a.channel)}
        lacking = [replace(a, vertical=None) for a in combined if amplitude_field(a.name) not in have]
        derived += [code] * bool(lacking)
        housed += [code] * bool(best)
        lon, lat = (dig(feature, "geometry", "coordinates", axis) for axis in (0, 1))
        place = {"lat": lat, "lon": lon}
        stations.add(dig(fields, "network_code"), code, dig(fields, "name"), place, recorded + lacking)
    parts, file = stations.parts(), content.name
    if doubted:
        parts.notes.append(
            say("directions_contradicted", count=len(doubted), file=file, stations=first_few(doubted))
        )
    if housed:
        parts.notes.append(say("sensors_not_free_field", file=file, stations=first_few(housed)))
    if derived:
        parts.notes.append(say("combined_peaks_used", file=file, stations=first_few(derived)))
    if event := dig(content.json, "event"):
        parts.bulletins.append(_bulletin(event))
    return parts


def _remoteness(stream: Any) -> int:
    """From the open ground: 0 on it, 1 in a structure, 2 down a borehole."""
    housing = dig(stream, "properties", "stream_housing")
    if abs(as_number(dig(housing, "stream_depth")) or 0) > SURFACE_M:
        return 2
    return int(_LAST_FREE_FIELD < (as_number(dig(housing, "cosmos_code")) or 0) < 50)


def _amplitudes(trace: Any) -> Iterator[Amplitude]:
    channel, location = (as_text(dig(trace, "properties", key)) for key in ("channel_code", "location_code"))
    name = f"{location}.{channel}" if location.strip("-") else channel
    vertical = dips_vertically(as_number(dig(trace, "properties", "dip")))
    for metric in as_list(dig(trace, "metrics")):
        kind, units = (as_text(dig(metric, "properties", key)) for key in ("name", "units"))
        values = _spectrum(metric) if kind.lower() in ("sa", "psa") else [(kind, dig(metric, "values"))]
        for measure, value in values:
            if amplitude_field(measure):
                value = value[0] if isinstance(value, list) and len(value) == 1 else value
                yield Amplitude(name, measure, value, units or "?", vertical=vertical)


def _spectrum(metric: Any) -> Iterator[tuple[str, Any]]:
    """The values at 5 % damping, whichever axis that is on."""
    names = [as_text(name).lower() for name in as_list(dig(metric, "dimensions", "names"))]
    axes = [list(map(as_number, as_list(axis))) for axis in as_list(dig(metric, "dimensions", "axis_values"))]
    if "period" not in names or not len(axes) == len(names) <= 2:
        return
    along, path = names.index("period"), [0] * len(axes)
    if len(axes) == 2:
        fifth = [
            i for i, each in enumerate(axes[1 - along]) if each in (_DAMPING_PERCENT, _DAMPING_PERCENT / 100)
        ]
        if not fifth:
            return
        path[1 - along] = fifth[0]
    for index, period in enumerate(axes[along]):
        path[along] = index
        yield f"sa({period})", dig(metric, "values", *path)


def _bulletin(event: Any) -> Bulletin:
    lon, lat, height = (as_number(dig(event, "geometry", "coordinates", axis)) for axis in range(3))
    # It should be metres upward. Some writers give the depth.
    depth = height if height is None or 0 <= height <= DEEPEST_KM else abs(height) / 1000
    bulletin = Bulletin("shakemap", as_text(dig(event, "properties", "id")) or None, "packet")
    time = agency_time(dig(event, "properties", "time"), UTC, bulletin.notes)
    magnitude = as_number(dig(event, "properties", "magnitude"))
    return with_origin(bulletin, Origin(lat, lon, depth, magnitude, "Mw", time, ""))
