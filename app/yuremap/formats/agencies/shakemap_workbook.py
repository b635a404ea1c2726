"""ShakeMap's amplitude workbook: a row for each station, and each channel's peaks under its name."""

import re

from yuremap.formats.agencies.dyfi import is_felt
from yuremap.formats.agencies.shakemap_stations import Amplitude, StationPeaks, amplitude_field
from yuremap.formats.files.document import Parts
from yuremap.formats.tables.headers import VALUE_FIELDS
from yuremap.formats.tables.kinds import TableKind
from yuremap.formats.tables.layout import Table
from yuremap.formats.values.handwritten import is_missing
from yuremap.formats.values.untyped import as_number, plain
from yuremap.messages import say

_SYNONYMS = {"latitude": "lat", "longitude": "lon", "network": "netid"}
_CHANNEL = re.compile(r"h[12]?|z|unk|[a-z]{2}[enz123]")


def amplitudes_of(table: Table) -> Parts | None:
    """It is known by its headers, and by the reference above them. Its intensity is MMI."""
    rows = [(number, [plain(cell).lower() for cell in cells]) for number, cells in table.top]
    named = [[_SYNONYMS.get(cell, cell) for cell in cells] for _, cells in rows]
    at = next((i for i, cells in enumerate(named) if {"station", "lat", "lon"} <= set(cells)), None)
    if at is None:
        return None
    headers, below = named[at], named[at + 1] if at + 1 < len(named) else []
    has_reference = any(cells[0] == "reference" for cells in named[:at])
    peaks = _under_channels(headers, below)
    is_long = {"channel", "imt", "value"} <= set(headers)
    last = rows[at + bool(peaks)][0]
    if not peaks and has_reference and "netid" in headers:
        peaks = [(index, "", name) for index, name in enumerate(headers) if amplitude_field(name)]
        is_own = bool(peaks) or is_long or VALUE_FIELDS & TableKind().fields_in(headers) == {"intensity"}
    else:
        is_own = bool(peaks or is_long) and (has_reference or "netid" in headers)
    if not is_own:
        return None
    stations = StationPeaks(table.name)
    found: dict[tuple[str, ...], tuple[dict[str, str], list[Amplitude]]] = {}
    for cells in (cells for number, cells in table.rows if number > last):
        row = dict(zip(headers, cells, strict=False))
        flag = "" if is_missing(flag := row.get("flag", "")) or as_number(flag) == 0 else flag
        given = [(channel, name, cells[index]) for index, channel, name in peaks if index < len(cells)]
        given += [(row.get("channel", ""), row.get("imt", ""), row.get("value", ""))] if is_long else []
        amplitudes = [
            Amplitude(c.upper(), name, cell, row.get("units", ""), flag)
            for c, name, cell in given
            if not is_missing(cell)
        ]
        if is_felt(row.get("netid"), row.get("source")) or (not amplitudes and row.get("intensity")):
            stations.add_felt(row["station"], plain(row["lat"]), plain(row["lon"]), row)
            continue
        key = tuple(row.get(field, "") for field in ("netid", "station", "lat", "lon"))
        found.setdefault(key, (row, []))[1].extend(amplitudes)
    for (network, code, lat, lon), (row, amplitudes) in found.items():
        stations.add(network, code, row.get("name"), {"lat": plain(lat), "lon": plain(lon)}, amplitudes)
    parts = stations.parts()
    parts.notes += [*table.notes, say("table_in_shakemap_units", file=table.name)]
    return parts


def _under_channels(headers: list[str], below: list[str]) -> list[tuple[int, str, str]]:
    """The column, channel and measure of each peak. A channel's name is merged over its columns."""
    peaks, channel = [], ""
    for index, name in enumerate(below):
        channel = headers[index] if index < len(headers) and headers[index] else channel
        if amplitude_field(name) and _CHANNEL.fullmatch(channel):
            peaks.append((index, channel, name))
    return peaks
