"""Which reports tell of one earthquake: by id within an agency, and by time and place between two.

A *source* is one agency's record of one earthquake, under all the ids that the agency has given it.
"""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from itertools import count
from typing import Any, TypeVar

from yuremap.formats.reports.standing import FROM_JMA, leading_event
from yuremap.model.bulletin import Bulletin, coincide, magnitude_of, moment_of
from yuremap.model.frame import Frame
from yuremap.model.text import printable

# Wide enough for a first magnitude of a great earthquake, and no wider: the rest are its neighbours.
_MOST_MAGNITUDES_APART = 1.5
_MOST_ALIASES = 50
_Key = TypeVar("_Key")


def is_about_an_earthquake(report: Bulletin) -> bool:
    other_subject = report.agency in FROM_JMA and not report.kind.startswith("VXSE")
    return not other_subject and bool(report.event_id or report.event)


def report_id(report: Bulletin) -> str:
    """One with no id is known by its time, or else by all that it says of the earthquake."""
    event = report.event or {}
    unnamed = hashlib.sha256(repr(event.get("time") or sorted(event.items())).encode()).hexdigest()[:12]
    return printable(report.event_id or unnamed)[:200]


def source_names(report: Bulletin, reports_of: Callable[[str], Sequence[Bulletin]]) -> list[str]:
    """The names under which the report's source may already be known. The first names a new one."""
    # A drill may carry a real earthquake's id, and must never touch it.
    prefix = f"{'drill' if report.drill else 'real'}:{report.agency}:"
    names = [prefix + printable(name)[:200] for name in (report_id(report), *report.aliases[:_MOST_ALIASES])]
    if report.agency != "p2pquake" or (event := report.event) is None:
        return names
    # Its only id is the minute, which two earthquakes can share.
    variants = (names[0] + "+" * extra for extra in count())
    return [
        next(n for n in variants if not (known := leading_event(reports_of(n))) or coincide(known, event))
    ]


def ids_tell_apart(agency: str) -> bool:
    """ShakeMap's ids are labels that each operator and each program chooses."""
    return agency != "shakemap"


def may_join(own: Sequence[Bulletin], others: Sequence[Bulletin]) -> bool:
    """One agency's two ids are two earthquakes, however close, and a drill is nobody else's."""
    if any(report.drill for report in (*own, *others)):
        return False
    same = [report for report in others if report.agency == own[0].agency]
    if ids_tell_apart(own[0].agency):
        return not same
    # Each run has one event.xml, so two of them are one earthquake only if they give one origin.
    mine, theirs = (
        [r.event for r in reports if r.kind == "event.xml" and r.event] for reports in (own, same)
    )
    return all(a.get(key) == b.get(key) for a in mine for b in theirs for key in ("time", "lat", "lon"))


def closest(event: Mapping[str, Any], candidates: Mapping[_Key, Mapping[str, Any]]) -> _Key | None:
    """The candidate that is the same earthquake, if one is. Where a time is lacking, the rest decides."""
    scores = {}
    for key, other in candidates.items():
        if not other or not coincide(event, other):
            continue
        first, second = moment_of(event), moment_of(other)
        seconds = 0.0 if first is None or second is None else abs(first - second)
        apart = abs(magnitude_of(event) - magnitude_of(other))
        km = float(Frame(event["lon"], event["lat"]).distance(other["lon"], other["lat"]))
        if apart <= _MOST_MAGNITUDES_APART:
            # A minute, 100 km and one unit of magnitude count alike.
            scores[key] = seconds / 60 + km / 100 + apart
    return min(scores, key=scores.__getitem__, default=None)
