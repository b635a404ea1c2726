"""The table of readers. Each knows its form by content, and returns None for any other."""

from collections.abc import Callable

from yuremap.formats.document import Content, Parts, UnknownFormError
from yuremap.formats.faults import read_fault_text
from yuremap.formats.jma import read_telegram
from yuremap.formats.native import read_native
from yuremap.formats.p2pquake import read_p2pquake
from yuremap.formats.quakeml import read_quakeml
from yuremap.formats.shakemap import read_rupture, read_shakemap_xml
from yuremap.formats.shakemap_stations import read_stationlist
from yuremap.formats.usgs import read_usgs
from yuremap.model.errors import Problem

# The first to answer wins. A binary form belongs at the top, ahead of any reader that decodes text.
READERS: tuple[Callable[[Content], Parts | None], ...] = (
    read_telegram,
    read_quakeml,
    read_shakemap_xml,
    read_p2pquake,
    read_usgs,
    read_stationlist,
    read_rupture,
    lambda content: None if content.json is None else read_native(content.json, content.name),
    read_fault_text,
)


def read_content(content: Content) -> Parts:
    for reader in READERS:
        if (parts := reader(content)) is not None:
            parts.notes[:0] = content.notes
            return parts
    raise UnknownFormError(Problem(content.name, "holds no event, fault or stations"))
