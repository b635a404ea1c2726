"""The yearly intensity files of JMA's bulletin, `iYYYY.dat`, whose stations `code_p.dat` places.

Columns are fixed, in bytes. A line that starts with a letter is a hypocentre, and its records follow it.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import datetime, timedelta, timezone
from pathlib import Path
from typing import Any

from yuremap.formats.files.archives import DAMAGE, Allowance
from yuremap.formats.files.decoding import decode
from yuremap.formats.files.folders import walk
from yuremap.formats.stations.past_stations import PastStation, is_past_stations, read_past_stations
from yuremap.messages import Message, first_few, say
from yuremap.model.errors import InputError, Problem
from yuremap.model.request import Request, parse
from yuremap.model.text import printable, quoted

_HYPOCENTRE = re.compile(rb"[A-Z][12][0-9]{3}[01][0-9][0-9 /]{10}")
_RECORD = re.compile(rb"[0-9]{7} .{14}")
_CLASSES = dict(zip(b"12347ABCD", ("1", "2", "3", "4", "7", "5-", "5+", "6-", "6+"), strict=True))
_JST = timezone(timedelta(hours=9))

_Block = tuple[list[bytes], list[bytes]]


def holds_yearly_files(paths: Sequence[Path]) -> bool:
    """Whether some file under any of these is a yearly file or the list of stations."""
    for path in paths:
        for name, opener in walk(path):
            try:
                with opener() as file:
                    start = file.read(300)
            except DAMAGE as error:
                raise InputError(Problem(printable(name), f"cannot be read: {error}")) from None
            if _HYPOCENTRE.match(start) or _is_station_list(start):
                return True
    return False


def _is_station_list(content: bytes) -> bool:
    return is_past_stations(content[:300].decode("utf-8-sig", "replace"))


def read_yearly_files(
    paths: Sequence[Path], excluded: Collection[str], max_bytes: int, notes: list[Message]
) -> Iterator[Request]:
    """A request for each earthquake, oldest first. Its id is its time, and `excluded` holds ids and years."""
    blocks, stations = _contents(paths, max_bytes, notes)
    if unknown := set(excluded) - {label for key in blocks for label in (_id(key), _id(key)[:4])}:
        message = "is neither an event's id nor a year of one"
        raise InputError(Problem("--exclude", message, quoted(min(unknown))))
    mixed, unsized, unplaced, valueless = [], [], set[str](), 0
    for key, (hypocentres, records) in sorted(blocks.items()):
        if (name := _id(key)) in excluded or name[:4] in excluded:
            continue
        if len(hypocentres) > 1:
            mixed += [_id(line) for line in hypocentres]
            continue
        codes = [record[:7].decode() for record in records]
        rows = [
            _row(record, stations[code])
            for record, code in zip(records, codes, strict=True)
            if code in stations
        ]
        try:
            request = parse(Request, {"event": _event(hypocentres[0]), "stations": list(filter(None, rows))})
        except (ValueError, InputError):
            unsized.append(name)
            continue
        unplaced |= set(codes) - stations.keys()
        valueless += rows.count(None)
        yield request
    if mixed:
        notes.append(say("yearly_events_share_records", count=len(mixed), ids=first_few(mixed)))
    if unsized:
        notes.append(say("yearly_events_incomplete", count=len(unsized), ids=first_few(unsized)))
    if unplaced:
        notes.append(say("yearly_stations_unplaced", count=len(unplaced), ids=first_few(sorted(unplaced))))
    if valueless:
        notes.append(say("yearly_records_without_value", count=valueless))


def _contents(
    paths: Sequence[Path], max_bytes: int, notes: list[Message]
) -> tuple[dict[bytes, _Block], Mapping[str, PastStation]]:
    """The earthquakes by their time and place, so that a file given twice counts once, and the stations."""
    blocks, stations, others = dict[bytes, _Block](), dict[str, PastStation](), []
    for name, opener in (entry for path in paths for entry in walk(path)):
        name = printable(name)
        try:
            with opener() as file:
                content = Allowance(max_bytes).take(name, file)
        except DAMAGE as error:
            raise InputError(Problem(name, f"cannot be read: {error}")) from None
        if _HYPOCENTRE.match(content):
            blocks |= {block[0][0][1:40]: block for block in _blocks(content, name)}
        elif _is_station_list(content):
            stations |= {each.code: each for each in read_past_stations(decode(content, name), name)}
        else:
            others.append(name)
    if not blocks or not stations:
        lacking = "code_p.dat, which places their stations" if blocks else "a yearly file, such as i2020.dat"
        raise InputError(Problem("learn", f"JMA's files also need {lacking}"))
    if others:
        notes.append(say("yearly_files_unknown", names=first_few(others)))
    return blocks, stations


def _blocks(content: bytes, name: str) -> list[_Block]:
    blocks: list[_Block] = []
    for number, line in enumerate(content.splitlines(), 1):
        if _RECORD.match(line):
            blocks[-1][1].append(line)
        elif line[:1].isalpha():
            if not blocks or blocks[-1][1]:
                blocks.append(([], []))
            blocks[-1][0].append(line)
        elif line.strip(b"\x1a "):
            message = "is neither a hypocentre nor a station's record"
            raise InputError(
                Problem(f"{name}, row {number}", message, quoted(line[:30].decode("ascii", "replace")))
            )
    return blocks


def _id(line: bytes) -> str:
    return printable(line.lstrip(b"ABCDEFGHIJKLMNOPQRSTUVWXYZ")[:16].decode("ascii", "replace").strip())


def _event(line: bytes) -> dict[str, Any]:
    """Raises ValueError where a field is blank, or the magnitude is negative and so written with a letter."""

    def hundredths(field: bytes) -> float:
        # Blank decimals mean a whole number: " 87  " is 87 km, and not 0.87.
        return int(field[:-2].strip() or b"0") + int(field[-2:].replace(b" ", b"0")) / 100

    if not all(line[start:end].strip() for start, end in ((24, 28), (36, 40), (44, 49))):
        raise ValueError("the hypocentre is not whole")
    minute = datetime.strptime(line[1:13].decode(), "%Y%m%d%H%M").replace(tzinfo=_JST)
    return {
        "id": _id(line),
        "time": minute + timedelta(seconds=hundredths(line[13:17])),
        "lat": int(line[21:24]) + hundredths(line[24:28]) / 60,
        "lon": int(line[32:36]) + hundredths(line[36:40]) / 60,
        "depth_km": hundredths(line[44:49]),
        "mj": int(line[52:54]) / 10,
    }


def _row(record: bytes, station: PastStation) -> dict[str, Any] | None:
    """None for a shock that was only felt, or has a class 5 or 6 of the scale before 1996."""
    row = {"id": station.code, "name": station.name, "lat": station.lat, "lon": station.lon}
    if record[20:22].isdigit():
        return row | {"intensity": int(record[20:22]) / 10}
    return row | {"intensity_class": _CLASSES[record[18]]} if record[18] in _CLASSES else None
