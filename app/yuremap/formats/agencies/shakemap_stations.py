"""USGS ShakeMap's stations, in XML and in stationlist.json. Its intensity is MMI, and is never read."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any
from xml.etree.ElementTree import Element

from yuremap.formats.files.document import Content, Parts
from yuremap.formats.values.units import compact, spectral_field, units_of
from yuremap.formats.values.untyped import as_list, as_number, as_text, dig, features_of, plain
from yuremap.messages import Message, UnusableError, first_few, say
from yuremap.model.text import quoted

_FELT = {"dyfi", "ciim", "mmi", "intensity", "macroseismic"}
_VERTICAL = re.compile(r".*z|(.*[^a-z])?(u-?d\d?|up|dwn|down|v|u|ver|vert|vertical)")
_MISSING = ("", "null", "nan", "none")
_CLEAN = frozenset({"", "0"})
# Outlier is ShakeMap's own opinion, which has removed the strongest true records.
_HARMLESS = _CLEAN | {"unknownorientation", "outlier"}
SHAKEMAP_PROPERTIES = {
    "channels",
    "instrumentType",
    "commType",
    "intensity_flag",
    "intensity_stddev",
    "nresp",
}


@dataclass(frozen=True)
class _Amplitude:
    channel: str
    name: str
    value: Any
    units: str
    flag: str


def is_felt(*labels: Any) -> bool:
    """Whether any of a row's network, source or type marks it as a felt report."""
    words = [plain(as_text(label)).lower() for label in labels]
    return any(word.rstrip(".") in _FELT or "did you feel it" in word for word in words)


def felt_note(count: int, name: str) -> list[Message]:
    return [say("felt_reports_left_out", count=count, file=name)] if count else []


def read_stationlist(content: Content) -> Parts | None:
    features = features_of(content.json)
    described = [fields for feature in features if isinstance(fields := dig(feature, "properties"), dict)]
    # A list of one's own may have one of these names too.
    if not any(
        len(SHAKEMAP_PROPERTIES & fields.keys()) > 1 or _has_amplitudes(fields) for fields in described
    ):
        return None
    stations = _Stations(content.name, _HARMLESS)
    for feature in features:
        fields = dig(feature, "properties")
        if is_felt(*(dig(fields, key) for key in ("network", "source", "station_type"))):
            stations.felt += 1
            continue
        amplitudes = [
            _amplitude(dig(channel, "name"), dig(amplitude, "name"), amplitude)
            for channel in as_list(dig(fields, "channels"))
            for amplitude in as_list(dig(channel, "amplitudes"))
        ] or [_amplitude("", name, {"value": dig(fields, name)}) for name in ("pga", "pgv")]
        lon, lat = (dig(feature, "geometry", "coordinates", axis) for axis in (0, 1))
        station = {"lat": lat, "lon": lon, "avs30": as_number(dig(fields, "vs30"))}
        code = dig(fields, "code") or dig(feature, "id")
        stations.add(dig(fields, "network"), code, dig(fields, "name"), station, amplitudes)
    return stations.parts()


def _has_amplitudes(fields: Any) -> bool:
    return dig(fields, "channels", 0, "amplitudes") is not None or dig(fields, "station_type") in (
        "seismic",
        "macroseismic",
    )


def read_station_xml(root: Element, name: str) -> Parts:
    stations = _Stations(name, _CLEAN)
    for element in root.iter("station"):
        if is_felt(*(element.get(key) for key in ("netid", "source", "station_type"))):
            stations.felt += 1
            continue
        amplitudes = [
            _amplitude(channel.get("name"), amplitude.tag, amplitude.attrib)
            for channel in element.iterfind("comp")
            for amplitude in channel
        ]
        position = {key: plain(element.get(key, "")) for key in ("lat", "lon")}
        stations.add(element.get("netid"), element.get("code"), element.get("name"), position, amplitudes)
    return stations.parts()


def _amplitude(channel: Any, name: Any, fields: Any) -> _Amplitude:
    units, flag = as_text(dig(fields, "units")), as_text(dig(fields, "flag"))
    return _Amplitude(as_text(channel), as_text(name).lower(), dig(fields, "value"), units, flag)


def _field(name: str) -> str | None:
    if tenths := re.fullmatch(r"psa(\d\d)", name):
        return spectral_field(int(tenths[1]) / 10)
    if period := re.fullmatch(r"p?sa\((\d+\.?\d*)\)", name):
        return spectral_field(float(period[1]))
    return {"acc": "pga", "pga": "pga", "vel": "pgv", "pgv": "pgv"}.get(name)


class _Stations:
    """One file's stations, with a tally of what was left out."""

    def __init__(self, name: str, harmless: frozenset[str]) -> None:
        self._name, self._harmless = name, harmless
        self._found: list[tuple[str, dict[str, Any]]] = []
        self.felt = 0
        self._outliers: list[str] = []
        self._partial: list[str] = []

    def add(
        self, network: Any, code: Any, name: Any, station: dict[str, Any], amplitudes: Iterable[_Amplitude]
    ) -> None:
        peaks: dict[str, float] = {}
        problems: dict[str, Message] = {}
        vertical = outlier = False
        for amplitude in amplitudes:
            field = _field(amplitude.name)
            if field is None or as_text(amplitude.value).lower() in _MISSING:
                continue
            if _VERTICAL.fullmatch(plain(amplitude.channel).lower().rstrip(".")):
                vertical = True
                continue
            try:
                peaks[field] = max(self._value(field, amplitude), peaks.get(field, -math.inf))
                outlier |= "outlier" in amplitude.flag.lower()
            except UnusableError as error:
                problems[field] = say(
                    "channel_unusable", field=field, channel=amplitude.channel, why=error.message
                )
        if vertical and not peaks and not problems:
            problems["station"] = say("only_vertical")
        self._outliers += [as_text(code)] * outlier
        self._partial += [as_text(code)] * bool(problems.keys() & peaks.keys())
        lost = {field: reason for field, reason in problems.items() if field not in peaks}
        labels = {"id": as_text(code), "name": as_text(name), "problems": lost}
        self._found.append((as_text(network), station | peaks | labels))

    def _value(self, field: str, amplitude: _Amplitude) -> float:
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
        notes = felt_note(self.felt, self._name)
        if codes := self._outliers:
            notes.append(
                say("outlier_flag_disregarded", count=len(codes), file=self._name, stations=first_few(codes))
            )
        if codes := self._partial:
            notes.append(
                say("channel_left_out", count=len(codes), file=self._name, stations=first_few(codes))
            )
        return Parts(stations=stations, notes=notes)
