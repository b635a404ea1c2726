"""The table of readers. Each knows its form by content, and returns None for any other."""

from collections.abc import Callable

from yuremap.formats.agencies.dyfi import read_dyfi
from yuremap.formats.agencies.jma import read_telegram
from yuremap.formats.agencies.openquake import read_openquake_rupture
from yuremap.formats.agencies.p2pquake import read_p2pquake
from yuremap.formats.agencies.quakeml import read_quakeml
from yuremap.formats.agencies.shakemap import read_rupture, read_shakemap_xml
from yuremap.formats.agencies.shakemap_packet import read_packet
from yuremap.formats.agencies.shakemap_source import read_source_text
from yuremap.formats.agencies.shakemap_stations import read_stationlist
from yuremap.formats.agencies.usgs import read_usgs
from yuremap.formats.files.document import Content, Parts, UnknownFormError
from yuremap.formats.request.faults import read_fault_text, refuse_flat_drawing
from yuremap.formats.request.native import read_native
from yuremap.formats.tables.reader import read_site_table, read_station_table
from yuremap.formats.waveforms.jma_csv import read_jma_csv
from yuremap.formats.waveforms.knet import read_knet
from yuremap.formats.waveforms.seismic import read_seismic, read_station_xml
from yuremap.formats.waveforms.synthetic_csv import read_synthetic_csv
from yuremap.model.errors import Problem
from yuremap.model.text import quoted

RECORD_READERS = (read_knet, read_jma_csv, read_synthetic_csv, read_seismic, read_station_xml)
# The first to answer wins. A binary form belongs at the top, ahead of any reader that decodes text.
READERS: tuple[Callable[[Content], Parts | None], ...] = (
    *RECORD_READERS,
    read_telegram,
    read_quakeml,
    read_shakemap_xml,
    read_openquake_rupture,
    read_packet,
    read_p2pquake,
    read_usgs,
    read_dyfi,
    read_stationlist,
    read_rupture,
    read_native,
    read_source_text,
    read_fault_text,
    read_station_table,
)


def read_content(content: Content) -> Parts:
    for reader in READERS:
        if (parts := reader(content)) is not None:
            parts.notes[:0] = content.notes
            return parts
    refuse_flat_drawing(content)
    raise UnknownFormError(
        Problem(content.name, f"holds no event, fault or stations: {_what_it_is(content)}")
    )


def read_sites(content: Content) -> Parts:
    """A document that its sender says holds sites: a table of them, or a request body."""
    return (read_native(content) if isinstance(content.json, dict) else None) or read_site_table(content)


def _what_it_is(content: Content) -> str:
    if content.xml is not None:
        return f"it is XML with the root {quoted(content.xml.tag)}, not a JMA telegram, QuakeML or ShakeMap's"
    if content.json is not None:
        return "it is JSON, but not a request, GeoJSON points, or from P2PQuake, USGS or ShakeMap"
    if not content.is_zip and not content.text.strip():
        return "it is empty"
    return (
        "it is not JSON or XML, and has no header row that names columns such as lat, lon and pgv, or "
        "緯度, 経度 and 震度 (the option columns says what other headers mean)"
    )
