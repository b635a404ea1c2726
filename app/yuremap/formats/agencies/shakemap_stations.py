"""USGS ShakeMap's stations, in XML and in stationlist.json. Their intensity is MMI."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from xml.etree.ElementTree import Element

from yuremap.formats.agencies.dyfi import felt_report, is_felt
from yuremap.formats.files.document import Content, Parts
from yuremap.formats.values.units import compact, spectral_field, units_of
from yuremap.formats.values.untyped import as_list, as_number, as_text, dig, features_of, plain
from yuremap.messages import Message, UnusableError, first_few, say
from yuremap.model.components import directions, peak
from yuremap.model.text import quoted

_ORIENTATIONS = {"v": True, "z": True, "vertical": True} | dict.fromkeys(("h", "n", "e", "horizontal"), False)
_MISSING = ("", "null", "nan", "none")
_CLEAN = frozenset({"", "0"})
# Outlier is ShakeMap's own opinion, which has removed the strongest true records.
_HARMLESS = _CLEAN | {"unknownorientation", "outlier"}
# What ShakeMap and its global grid write where they know nothing.
_VS30_FILLERS = (600.0, 686.0, 760.0)
SHAKEMAP_PROPERTIES = {
    "channels",
    "instrumentType",
    "commType",
    "intensity_flag",
    "intensity_stddev",
    "nresp",
}


@dataclass(frozen=True)
class Amplitude:
    channel: str
    name: str
    value: Any
    units: str
    flag: str = ""
    # None unless the file states the channel's direction.
    vertical: bool | None = None
    ln_sigma: float = 0.0


def read_stationlist(content: Content) -> Parts | None:
    features = features_of(content.json)
    if dig(content.json, "type") == "FeatureCollection" and dig(content.json, "features") == []:
        return StationPeaks(content.name).parts()
    described = [fields for feature in features if isinstance(fields := dig(feature, "properties"), dict)]
    # A list of one's own may have one of these names too.
    if not any(
        len(SHAKEMAP_PROPERTIES & fields.keys()) > 1 or _has_amplitudes(fields) for fields in described
    ):
        return None
    stations = StationPeaks(content.name, _HARMLESS)
    fillers = _vs30_fillers([as_number(fields.get("vs30")) for fields in described])
    for feature in features:
        fields = dig(feature, "properties")
        lon, lat = (dig(feature, "geometry", "coordinates", axis) for axis in (0, 1))
        code = dig(fields, "code") or dig(feature, "id")
        if is_felt(*(dig(fields, key) for key in ("network", "source", "station_type"))):
            stations.add_felt(code, lat, lon, fields)
            continue
        amplitudes = [
            _amplitude(channel, dig(amplitude, "name"), amplitude)
            for channel in as_list(dig(fields, "channels"))
            for amplitude in as_list(dig(channel, "amplitudes"))
        ] or [_amplitude({}, name, {"value": dig(fields, name)}) for name in ("pga", "pgv")]
        vs30 = as_number(dig(fields, "vs30"))
        station = {"lat": lat, "lon": lon, "mapped_avs30": None if vs30 in fillers else vs30}
        stations.add(dig(fields, "network"), code, dig(fields, "name"), station, amplitudes)
    return stations.parts()


def _vs30_fillers(values: list[float | None]) -> set[float | None]:
    """The usual ones, and any that the operator set: no real ground is the same at so many stations."""
    counts = Counter(value for value in values if value is not None)
    return {*_VS30_FILLERS, *(value for value, n in counts.items() if n >= max(10, counts.total() / 3))}


def _has_amplitudes(fields: Any) -> bool:
    return dig(fields, "channels", 0, "amplitudes") is not None or dig(fields, "station_type") in (
        "seismic",
        "macroseismic",
    )


def read_station_xml(root: Element, name: str) -> Parts:
    stations = StationPeaks(name)
    for element in root.iter("station"):
        position = {key: plain(element.get(key, "")) for key in ("lat", "lon")}
        if is_felt(*(element.get(key) for key in ("netid", "source", "station_type"))):
            stations.add_felt(element.get("code"), position["lat"], position["lon"], element.attrib)
            continue
        amplitudes = [
            _amplitude(channel.attrib, amplitude.tag, amplitude.attrib)
            for channel in element.iterfind("comp")
            for amplitude in channel
        ]
        stations.add(element.get("netid"), element.get("code"), element.get("name"), position, amplitudes)
    return stations.parts()


def _amplitude(channel: Any, name: Any, fields: Any) -> Amplitude:
    return Amplitude(
        as_text(dig(channel, "name")),
        as_text(name),
        dig(fields, "value"),
        as_text(dig(fields, "units")),
        as_text(dig(fields, "flag")),
        _ORIENTATIONS.get(as_text(dig(channel, "orientation")).lower()),
        as_number(dig(fields, "ln_sigma")) or 0.0,
    )


def amplitude_field(name: str) -> str | None:
    name = name.lower()
    if tenths := re.fullmatch(r"psa(\d\d)", name):
        return spectral_field(int(tenths[1]) / 10)
    if period := re.fullmatch(r"p?sa\((\d+\.?\d*)\)", name):
        return spectral_field(float(period[1]))
    return {"acc": "pga", "pga": "pga", "vel": "pgv", "pgv": "pgv"}.get(name)


class StationPeaks:
    """One file's stations, with a tally of what was left out."""

    def __init__(self, name: str, harmless: frozenset[str] = _CLEAN) -> None:
        self._name, self._harmless = name, harmless
        self._found: list[tuple[str, dict[str, Any]]] = []
        self._felt: list[dict[str, Any]] = []
        # The codes of the stations that each warning concerns.
        self._concerned: dict[str, list[str]] = defaultdict(list)

    def add_felt(self, code: Any, lat: Any, lon: Any, fields: Any) -> None:
        place = {"id": as_text(code), "name": as_text(dig(fields, "name")), "lat": lat, "lon": lon}
        stated = (dig(fields, name) for name in ("intensity", "nresp", "intensity_flag"))
        self._felt.append(felt_report(place, *stated))

    def add(
        self, network: Any, code: Any, name: Any, station: dict[str, Any], amplitudes: Sequence[Amplitude]
    ) -> None:
        found = directions({amplitude.channel: amplitude.vertical for amplitude in amplitudes})
        usable: dict[str, list[tuple[float, float]]] = defaultdict(list)
        problems: dict[str, Message] = {}
        vertical = outlier = False
        for amplitude in amplitudes:
            field = amplitude_field(amplitude.name)
            if field is None or as_text(amplitude.value).lower() in _MISSING:
                continue
            if amplitude.channel in found.vertical:
                vertical = True
                continue
            try:
                value = self._value(field, amplitude)
            except UnusableError as error:
                problems[field] = say(
                    "channel_unusable", field=field, channel=amplitude.channel, why=error.message
                )
            else:
                usable[field].append((value, amplitude.ln_sigma))
                outlier |= "outlier" in amplitude.flag.lower()
        if vertical and not usable and not problems:
            problems["station"] = say("only_vertical")
        for warning, applies in (
            ("outliers", outlier),
            ("partial", problems.keys() & usable.keys()),
            ("contradicted", found.contradicted),
            ("undecided", found.undecided),
        ):
            if applies:
                self._concerned[warning].append(as_text(code))
        lost = {field: reason for field, reason in problems.items() if field not in usable}
        labels = {"id": as_text(code), "name": as_text(name), "problems": lost}
        self._found.append((as_text(network), station | _peaks(usable) | labels))

    def _value(self, field: str, amplitude: Amplitude) -> float:
        if {word.strip() for word in plain(amplitude.flag).lower().split(",")} - self._harmless:
            raise UnusableError(say("amplitude_flagged", flag=amplitude.flag))
        if (value := as_number(amplitude.value)) is None:
            raise UnusableError(say("amplitude_not_a_number", value=quoted(amplitude.value)))
        unit = compact(amplitude.units) or ("cms" if field == "pgv" else "%g")
        if unit.startswith("ln"):
            value, unit = math.exp(min(value, 100)), unit[2:]
        if unit not in units_of(field):
            raise UnusableError(say("amplitude_unit_unknown", unit=amplitude.units))
        return value * units_of(field)[unit]

    def parts(self) -> Parts:
        # A code is what other files call the station, so the network joins it only to tell two apart.
        networks = Counter(code for _, code in {(network, found["id"]) for network, found in self._found})
        stations = [
            found | {"id": f"{network}.{found['id']}"} if networks[found["id"]] > 1 else found
            for network, found in self._found
        ]
        notes: list[Message] = []
        if not stations and not self._felt:
            notes.append(say("station_list_empty", file=self._name))
        if codes := self._concerned["outliers"]:
            notes.append(
                say("outlier_flag_disregarded", count=len(codes), file=self._name, stations=first_few(codes))
            )
        if codes := self._concerned["partial"]:
            notes.append(
                say("channel_left_out", count=len(codes), file=self._name, stations=first_few(codes))
            )
        if codes := self._concerned["contradicted"]:
            notes.append(
                say("directions_contradicted", count=len(codes), file=self._name, stations=first_few(codes))
            )
        if codes := self._concerned["undecided"]:
            notes.append(
                say("vertical_unknown", count=len(codes), file=self._name, stations=first_few(codes))
            )
        return Parts(stations=[*stations, *self._felt], notes=notes)


def _peaks(usable: dict[str, list[tuple[float, float]]]) -> dict[str, float]:
    """Each field's peak, from its values and their ln_sigma. One with an error makes an estimate."""
    peaks = {}
    for field, pairs in usable.items():
        # These amplitudes have no sign, so a negative one is a placeholder, and is left to be rejected.
        values = [value for value, _ in pairs if value >= 0]
        peaks[field] = peak(values)[0] if values else max(pairs)[0]
    errors = [max(usable[field])[1] for field in (["pgv"] if "pgv" in usable else usable)]
    return peaks | ({"sigma": max(errors) / math.log(10)} if max(errors, default=0) > 0 else {})
