"""The register's stations that a cut list does not name."""

import hashlib
from collections.abc import Sequence

import numpy as np

from yuremap.formats.stations.identity import position_of
from yuremap.formats.stations.register import Entry, Register, load_register
from yuremap.messages import Message, say
from yuremap.model.errors import InputError
from yuremap.model.request import Request
from yuremap.model.station import Station
from yuremap.settings import Settings
from yuremap.shaking.cut import Cut, reported_from
from yuremap.shaking.matching import Matcher


def read_cut(request: Request, settings: Settings, warnings: list[Message]) -> Cut | None:
    """None if the list is not known to be cut. A damaged register does not cost the map."""
    if (label := reported_from(request)) is None:
        return None
    try:
        register = load_register(settings)
    except InputError as error:
        warnings.append(say("register_not_read", error=str(error)))
        register = Register()
    unlisted = _unlisted(register, request.stations)
    rows = np.array([(each.lon, each.lat, each.avs30) for each in unlisted], float).reshape(-1, 3)
    return Cut(
        label,
        tuple(each.id or each.name for each in unlisted),
        tuple(each.name for each in unlisted),
        lon=rows[:, 0],
        lat=rows[:, 1],
        avs30=rows[:, 2],
        identity=hashlib.sha256(rows.tobytes()).hexdigest()[:16],
        matched=len(register.entries) - len(unlisted),
    )


def _unlisted(register: Register, stations: Sequence[Station]) -> list[Entry]:
    """A station stands for every entry that its name could mean, whatever became of its record."""
    named, strangers = set[int](), []
    for station in stations:
        found = register.find(station.name, station.id) if station.name or station.id else []
        named.update(map(id, found))
        if not found and (position := position_of({"lon": station.lon, "lat": station.lat})):
            strangers.append(position)
    rest = [entry for entry in register.entries if id(entry) not in named]
    if not rest or not strangers:
        return rest
    matcher = Matcher([None] * len(rest), *np.array([(entry.lon, entry.lat) for entry in rest]).T)
    matched = set(matcher.match([None] * len(strangers), *np.array(strangers).T).tolist())
    return [entry for at, entry in enumerate(rest) if at not in matched]
