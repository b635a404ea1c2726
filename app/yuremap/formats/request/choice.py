"""Which earthquake to map among several."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from yuremap.formats.reports.grouping import Earthquake, by_earthquake
from yuremap.formats.reports.standing import Reported, combine, form_rank
from yuremap.messages import Message, first_few, say
from yuremap.model.bulletin import Bulletin, coincide
from yuremap.model.errors import InputError, LimitError, Problem
from yuremap.model.measures.jma_intensity import JMA_CLASSES
from yuremap.model.text import listing, quoted

MAX_REPORTS = 50_000
_MOST_LISTED = 10


def choose(bulletins: Sequence[Bulletin], wanted: str | None, own: dict[str, Any] | None) -> Bulletin:
    """One earthquake's reports as one bulletin, whose notes list the other earthquakes.

    It is the `wanted` one, or the one that fits the user's `own` event, or else the strongest.
    """
    if len(bulletins) > MAX_REPORTS:
        raise LimitError(Problem("event", f"there are more reports than the limit of {MAX_REPORTS:,}"))
    quakes = [_as_one(quake) for quake in by_earthquake(bulletins)]
    usable = _strongest_first([quake for quake in quakes if quake.event is not None or quake.stations])
    if wanted is not None:
        fitting = [quake for quake in quakes if wanted in quake.ids]
        if not fitting:
            message = f"is not in the input, which holds {_listed(usable or quakes)}"
            raise InputError(Problem("options.earthquake", message, quoted(wanted)))
    elif own is not None:
        fitting = [quake for quake in usable if quake.event is None or coincide(own, quake.event)]
        if not fitting and any(quake.stations for quake in usable):
            message = f"is far in time or place from what the stations recorded: {_listed(usable)}"
            raise InputError(Problem("event", f"{message}; to use them anyway, give the option earthquake"))
        if not fitting:
            note = say("own_event_used", reports=_labels(quakes))
            return Bulletin("yuremap", None, "request", notes=[note])
    else:
        fitting = usable or quakes
    chosen = fitting[0]
    if chosen.event is None and own is None:
        kinds = listing(list(dict.fromkeys(str(quake.about) for quake in fitting)), 3)
        raise InputError(Problem("event", f"there is no earthquake to map: the input is {kinds}"))
    notes = list(chosen.notes) if own is None else [say("event_replaces", earthquake=_label(chosen))]
    if others := [quake for quake in usable if quake is not chosen]:
        count = len(others) + 1
        notes.append(say("several_earthquakes", count=count, mapped=_label(chosen), others=_labels(others)))
    if unusable := [q for q in quakes if q is not chosen and q.event is None and not q.stations]:
        notes.append(say("nothing_to_map_in", reports=_labels(unusable, 3)))
    return replace(chosen, notes=notes)


def _as_one(quake: Earthquake) -> Bulletin:
    """What its standing reports say, under all their ids."""
    received, reported = quake.received, combine(quake.newest)
    ids = tuple(sorted({name for report in received for name in report.ids}))
    if not reported.reports:
        return replace(max(received, key=lambda each: each.order), aliases=ids)
    lead = next((report for report in reported.reports if report.event), reported.reports[0])
    notes = list(dict.fromkeys([*lead.notes, *reported.notes, *_choice_notes(lead, reported, quake)]))
    newest_first = sorted(reported.reports, key=lambda each: each.order, reverse=True)
    max_class = next((each.max_class for each in newest_first if each.max_class), None)
    event = reported.event or None
    return replace(
        lead, event=event, aliases=ids, stations=reported.stations, max_class=max_class, notes=notes
    )


def _choice_notes(lead: Bulletin, reported: Reported, quake: Earthquake) -> list[Message]:
    notes, count, observer = [], len(quake.received), next(reversed(reported.observers), lead)
    if count > 1 and lead.event is not None and form_rank(lead) == 0:
        if observer is lead:
            notes.append(say("report_chosen", count=count, report=_issue(lead)))
        else:
            notes.append(say("reports_chosen", count=count, report=_issue(lead), stations=_issue(observer)))
    elif len({each.magnitude for each in reported.reports if each.event is not None}) > 1:
        notes.append(say("magnitudes_differ", form=lead.kind))
    withdrawn = {(each.agency, each.kind) for each in quake.newest if each.withdrawal}
    if left_out := sum(
        (each.agency, each.kind) in withdrawn and not each.withdrawal for each in quake.received
    ):
        notes.append(say("reports_withdrawn", count=left_out))
    return notes


def _strongest_first(quakes: list[Bulletin]) -> list[Bulletin]:
    """Drills and distant notices come last. Intensity decides if the rest all have one, else magnitude."""
    by_class = all(quake.max_class for quake in quakes if not quake.distant and not quake.drill)

    def strength(quake: Bulletin) -> tuple[Any, ...]:
        rank = JMA_CLASSES.labels.index(quake.max_class) if by_class and quake.max_class else -1
        standing = form_rank(quake)
        return (
            quake.event is not None,
            standing,
            not quake.drill,
            not quake.distant,
            rank,
            quake.magnitude or 0,
        )

    return sorted(quakes, key=lambda quake: (strength(quake), quake.order), reverse=True)


def _issue(report: Bulletin) -> Message | str:
    if report.issued is None:
        return report.kind
    return say("report_issued", form=report.kind, time=report.issued.isoformat(timespec="seconds"))


def _label(quake: Bulletin) -> Message:
    facts: list[Message | str | None] = [quake.about]
    if quake.event is not None:
        strongest = say("greatest_class", name=quake.max_class) if quake.max_class else None
        facts = [f"M {quake.magnitude:g}", quake.event.get("name"), strongest]
    facts.append(say("a_drill") if quake.drill else None)
    return say("earthquake_label", id=quake.event_id or say("no_id"), facts=list(filter(None, facts)))


def _labels(quakes: Sequence[Bulletin], most: int = _MOST_LISTED) -> dict[str, Any]:
    return first_few([_label(quake) for quake in quakes], most)


def _listed(quakes: Sequence[Bulletin]) -> str:
    return listing([_label(quake).en for quake in quakes], _MOST_LISTED)
