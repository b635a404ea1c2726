"""Tells the files that `setup` takes from one another, and from all others, by how they begin."""

import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Literal

from yuremap.formats.files.archives import DAMAGE, entries, is_archive
from yuremap.formats.stations.past_stations import is_past_stations
from yuremap.model.errors import InputError, Problem
from yuremap.setup.population import CENSUS_HEADER

Kind = Literal["jshis", "stations", "past stations", "boundaries", "population"]

_HEAD_BYTES = 2**16
_MOST_MEMBERS = 500
_SHAPEFILE = b"\x00\x00\x27\x0a"
_POLYGON_TYPES = (b"\x05", b"\x0f", b"\x19")


def kind_of(path: Path) -> Kind | None:
    try:
        return next(filter(None, (_kind(name, head) for name, head in _heads(path))), None)
    except DAMAGE as error:
        why = f"cannot be read: {error.strerror}" if isinstance(error, OSError) and error.strerror else None
        raise InputError(Problem(path.name, why or "is a damaged or incomplete archive")) from None


def _heads(path: Path) -> Iterator[tuple[str, bytes]]:
    with path.open("rb") as stream:
        if not is_archive(head := stream.read(_HEAD_BYTES)):
            yield path.name, head
            return
        stream.seek(0)
        for name, opener in islice(entries(path.name, stream), _MOST_MEMBERS):
            if opener is not None:
                with opener() as member:
                    yield name, member.read(_HEAD_BYTES)


def _kind(name: str, head: bytes) -> Kind | None:
    if head.startswith(_SHAPEFILE):
        # Its index begins in the same way.
        return "boundaries" if name.lower().endswith(".shp") and head[32:33] in _POLYGON_TYPES else None
    start = head.removeprefix(b"\xef\xbb\xbf").lstrip()
    if start.startswith(b"["):
        is_list = all(f'"{key}"'.encode() in head for key in ("lat", "lon", "name", "pref", "affi"))
        return "stations" if is_list else None
    if start.startswith(b"{"):
        return "boundaries" if b'"Feature' in head and b'Polygon"' in head else None
    if re.search(rb"(?m)^[# ]*CODE, *JCODE, *AVS", start):
        return "jshis"
    if is_past_stations(start[:300].decode("latin-1")):
        return "past stations"
    header = start.partition(b"\n")[0][:2000]
    words = header.decode("utf-8", "ignore") + header.decode("cp932", "ignore")
    names_people = re.search(
        r"(?i)(mesh|メッシュ)[^,\t]*[,\t](.*[,\t])?\W?(population|people|pop\b|総?人口)", words
    )
    return "population" if names_people or CENSUS_HEADER.search(header) else None
