"""The feeds that can be followed, and how each lists its reports."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from urllib.parse import urljoin

from yuremap.formats.agencies.usgs import shakemap_links
from yuremap.formats.files.document import Document
from yuremap.formats.files.safe_xml import parse_xml
from yuremap.formats.request.bulletins import read_bulletins
from yuremap.formats.values.times import agency_time
from yuremap.model.bulletin import Bulletin
from yuremap.model.errors import InputError, Problem
from yuremap.model.text import printable
from yuremap.service.triggers.shakemap import ShakeMapLink
from yuremap.settings import Settings

# The feed also carries volcanoes, tsunamis and early warnings, which are not fetched.
_EARTHQUAKE = re.compile("VXSE5[123]|VXSE61|震度速報|震源")


@dataclass(frozen=True)
class FeedEntry:
    """A report in a feed, or a link to one. `key` changes when the report does."""

    key: str
    time: float | None
    content: Bulletin | str | ShakeMapLink


@dataclass(frozen=True)
class Feed:
    name: str
    url: str
    # The same feed over several days, for catching up after an outage.
    long_url: str | None
    read: Callable[[bytes, str, Settings], list[FeedEntry]]
    needs_register: bool = False


def feeds(settings: Settings) -> list[Feed]:
    """Those that the settings name."""
    found = []
    if url := settings.jma_feed_url:
        found.append(Feed("jma", url, _beside(url, r"eqvol\.xml", "eqvol_l.xml"), _read_atom, True))
    if url := settings.usgs_feed_url:
        found.append(Feed("usgs", url, _beside(url, r"_(hour|day)\.geojson", "_week.geojson"), _read_geojson))
    return found


def _beside(url: str, ending: str, replacement: str) -> str | None:
    other = re.sub(rf"{ending}(?=$|\?)", replacement, url)
    return None if other == url else other


def _read_atom(content: bytes, url: str, settings: Settings) -> list[FeedEntry]:
    root = parse_xml(content, "the feed")
    if root.tag != "feed":
        raise InputError(Problem("the feed", "is not an Atom feed"))
    entries = []
    # The newest stands first.
    for element in reversed(root.findall("entry")):
        link = next((link.get("href", "") for link in element.iterfind("link")), "")
        if _EARTHQUAKE.search(f"{link} {element.findtext('title')}"):
            updated = agency_time(element.findtext("updated"), UTC)
            key = printable(element.findtext("id") or link)[:500]
            entries.append(FeedEntry(key, updated.timestamp() if updated else None, urljoin(url, link)))
    return entries


def _read_geojson(content: bytes, url: str, settings: Settings) -> list[FeedEntry]:
    entries, document = [], Document("the feed", content)
    bulletins, links = read_bulletins(document, settings), shakemap_links(document.json())
    for bulletin in reversed(bulletins):
        origin = (bulletin.event or {}).get("time")
        key = printable(f"{bulletin.event_id} {bulletin.issued}")[:500]
        time = datetime.fromisoformat(origin).timestamp() if origin else None
        entries.append(FeedEntry(key, time, bulletin))
        if bulletin.event and (link := links.get(bulletin.event_id or "")):
            entries.append(
                FeedEntry(f"shakemap {key}"[:500], time, ShakeMapLink(bulletin, urljoin(url, link)))
            )
    return entries
