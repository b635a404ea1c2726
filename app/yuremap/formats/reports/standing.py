"""Which of an earthquake's reports stand, and what they say together."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from yuremap.formats.stations.merge import StationList
from yuremap.messages import Message, say
from yuremap.model.bulletin import Bulletin
from yuremap.model.station import as_entry

# JMA, and its relay.
FROM_JMA = ("jma", "p2pquake")
# The kind of report that holds the stations and the fault of a USGS event.
SHAKEMAP_PRODUCT = "shakemap"
# event.xml is what someone chose to run. The files made from it carry a copy that can be stale.
_FORM_RANKS = {
    "event.xml": 1,
    "stationlist.xml": -1,
    "grid.xml": -1,
    "packet": -1,
    "rupture.json": -2,
    "rupture.xml": -3,
    SHAKEMAP_PRODUCT: -1,
}


@dataclass(frozen=True)
class Reported:
    """The standing reports as one. `event` is empty when none of them has a hypocentre."""

    event: dict[str, Any] = field(default_factory=dict)
    stations: list[Any] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict)
    notes: list[Message] = field(default_factory=list)
    # The standing reports, from the highest authority down.
    reports: list[Bulletin] = field(default_factory=list)
    # Those whose stations count.
    observers: list[Bulletin] = field(default_factory=list)


def form_rank(report: Bulletin) -> int:
    return _FORM_RANKS.get(report.kind, 0)


def has_true_mw(report: Bulletin) -> bool:
    """Whether its Mw is a moment magnitude: neither assumed, nor another scale taken for one."""
    return "mw" in (report.event or {}) and report.agency not in FROM_JMA and not report.other_scale


def succeeding(last: Bulletin, report: Bulletin) -> Bulletin | None:
    """What stands in place of the last report of this kind from this source. None if `report` is older."""
    if report.order < last.order:
        return None
    if last.event is None or report.event or report.withdrawal or report.not_an_earthquake:
        return report
    # A revision that lacks a magnitude, say, is no withdrawal.
    notes = list(dict.fromkeys([*last.notes, *report.notes, say("last_origin_stands", about=report.about)]))
    return replace(report, event=last.event, other_scale=last.other_scale, notes=notes)


def _authority(report: Bulletin) -> tuple[object, ...]:
    """A request body, then JMA at home, then the rest. JMA's revision outranks its quick reports."""
    at_home = report.agency in FROM_JMA and not report.distant
    is_revision = report.kind == "VXSE61"
    return (
        report.agency == "yuremap",
        at_home,
        not report.distant,
        is_revision,
        form_rank(report),
        report.order,
    )


def _standing(reports: Sequence[Bulletin]) -> list[Bulletin]:
    """From the least authority up. Of two that tie, the later to arrive is higher."""
    live = [report for report in reports if not report.withdrawal]
    # A ShakeMap product falls with the event that it belongs to.
    if not any(each.agency == "usgs" and each.event and each.kind != SHAKEMAP_PRODUCT for each in live):
        live = [each for each in live if each.kind != SHAKEMAP_PRODUCT]
    return sorted(live, key=_authority)


def leading_event(reports: Sequence[Bulletin], notes: list[Message] | None = None) -> dict[str, Any]:
    """The event of the highest authority, with what it lacks taken from the others."""
    if not (located := [report for report in _standing(reports) if report.event]):
        return {}
    lead, notes = located.pop(), [] if notes is None else notes
    event = dict(lead.event or {})
    notes += lead.notes
    for other in reversed(located):
        theirs, agency, name = other.event or {}, other.agency, other.event_id or other.kind
        # JMA's "above 8" is only a floor, and an early Mw of a great earthquake is often too small.
        if has_true_mw(other) and not has_true_mw(lead) and theirs["mw"] > event.get("mw", 0):
            event["mw"] = theirs["mw"]
            notes.append(say("mw_borrowed", mw=event["mw"], agency=agency, report=name))
        for lacking in ("fault", "type", "rake"):
            if lacking in theirs and lacking not in event:
                event[lacking] = theirs[lacking]
                notes.append(say("field_borrowed", field=lacking, agency=agency, report=name))
    return event


def combine(reports: Sequence[Bulletin]) -> Reported:
    """`reports` are the newest of each kind from each source, in order of arrival."""
    standing, notes = _standing(reports), list[Message]()
    event = leading_event(standing, notes)
    # Each of JMA's reports repeats the stations before it, and may have taken a wrong one out.
    observers = [report for report in standing if report.stations]
    repeated = [report for report in observers if report.agency in FROM_JMA][:-1]
    observers = [report for report in observers if not any(report is other for other in repeated)]
    notes += [note for report in observers for note in report.notes]
    notes += [note for report in standing if report.kind == SHAKEMAP_PRODUCT for note in report.notes]
    stations = _stations(observers, notes)
    options = next((report.options for report in reversed(standing) if report.event), {})
    return Reported(event, stations, options, list(dict.fromkeys(notes)), standing[::-1], observers)


def _stations(observers: list[Bulletin], notes: list[Message]) -> list[Any]:
    if len(observers) == 1:
        return observers[0].stations
    merged = StationList()
    for report in observers:
        merged.add(
            f"{report.agency} {report.kind}", [as_entry(each) for each in report.stations], strict=False
        )
    notes += merged.notes()
    return merged.stations
