"""Installs JMA's lists of stations, and tells the register which municipality each station is in."""

import re
from contextlib import suppress
from pathlib import Path

import shapely

from yuremap.formats.files.document import Content
from yuremap.formats.files.reading import Reading
from yuremap.formats.stations.identity import station_key
from yuremap.formats.stations.register import Entry, Register, load_register, save_register
from yuremap.formats.stations.register_import import add_list, files_of
from yuremap.geography.municipalities import Municipalities, load_municipalities
from yuremap.geography.packed import DamagedDataError
from yuremap.messages import Message, first_few, say
from yuremap.model.frame import KM_PER_DEGREE
from yuremap.model.municipality import Municipality
from yuremap.settings import Settings

# A position is rounded by up to 0.7 km, and a simplified border strays further.
_NAMED_WITHIN_KM = 5.0
_ALONE_WITHIN_KM = 1.0
# A list that lacks more of the stations than this is an extract, and says nothing of the others.
_MOST_CLOSED = 0.2


def install_stations(path: Path, settings: Settings, notes: list[Message]) -> int:
    """Returns how many were read. A station that has left JMA's list becomes a past one."""
    register, count = load_register(settings), 0
    for file in files_of(path, settings):
        register, read = add_list(Content(file, Reading(), settings), register, notes)
        listed, _ = add_list(Content(file, Reading(), settings), Register(), [])
        register, count = _retired(register, listed, notes), count + read
    save_register(register.entries, settings, register.past)
    return count


def _retired(register: Register, listed: Register, notes: list[Message]) -> Register:
    of_jma = [entry for entry in register.entries if entry.in_jma_list]
    gone = dict.fromkeys(entry for entry in of_jma if not listed.named(entry.name))
    if not gone or len(gone) > _MOST_CLOSED * len(of_jma):
        return register
    notes.append(say("stations_closed", count=len(gone), stations=first_few([each.name for each in gone])))
    names = {station_key(entry.name) for entry in gone}
    past = [entry for entry in register.past if station_key(entry.name) not in names]
    return Register([entry for entry in register.entries if entry not in gone], [*past, *gone])


def name_municipalities(settings: Settings) -> None:
    """Fill in from the boundaries what the lists left out. Damaged boundaries are for `doctor` to report."""
    with suppress(DamagedDataError):
        if areas := load_municipalities(settings.data_dir):
            register = load_register(settings)
            entries, past = ([_named(e, areas) for e in each] for each in (register.entries, register.past))
            if (entries, past) != (register.entries, register.past):
                save_register(entries, settings, past)


def _named(entry: Entry, areas: Municipalities) -> Entry:
    if entry.municipality_code is not None or (area := municipality_of(entry, areas)) is None:
        return entry
    if entry.municipality is not None and not _naming(station_key(entry.municipality), area):
        return entry
    names = {"municipality": area.name, "municipality_code": area.code}
    return entry.model_copy(update=names | {"prefecture": area.prefecture or entry.prefecture})


def municipality_of(entry: Entry, areas: Municipalities) -> Municipality | None:
    """The nearby one that the station is named after, else the only one that it can be in."""
    point = shapely.Point(entry.lon, entry.lat)

    def within(km: float) -> list[Municipality]:
        circle = point.buffer(km / KM_PER_DEGREE, quad_segs=4)
        return [areas.areas[at] for at in areas.touching(circle)]

    def fits(area: Municipality) -> bool:
        return None in (entry.prefecture, area.prefecture) or entry.prefecture == area.prefecture

    label, candidates = station_key(entry.name), [*within(_NAMED_WITHIN_KM), *filter(fits, areas.shapeless)]
    named = [(size, area) for area in candidates if (size := _naming(label, area))]
    longest = [area for size, area in named if size == max(size for size, _ in named)]
    if len(longest) == 1:
        return longest[0]
    found = within(_ALONE_WITHIN_KM)
    # The neighbour across the border may not be installed, so nearness alone is not enough.
    is_sure = len(found) == 1 and fits(found[0]) and found[0].shape.intersects(point)
    return found[0] if is_sure else None


def _naming(label: str, area: Municipality) -> int:
    """How much of the start of a station's name is the area's. JMA shortens wards, and prefixes namesakes."""
    name = station_key(area.name)
    prefecture = re.sub("[都府県]$", "", area.prefecture or "")
    spellings = (name, re.sub("^(.+)市(.+区)$", r"\1\2", name), prefecture + name)
    return max((len(each) for each in spellings if label.startswith(each)), default=0)
