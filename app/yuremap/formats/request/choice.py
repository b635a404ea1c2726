"""Which earthquake to map among several, and from which of its reports."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from yuremap.model.bulletin import Bulletin, coincide
from yuremap.model.errors import InputError, LimitError, Problem
from yuremap.model.measures.jma_intensity import JMA_CLASSES
from yuremap.model.text import counted, listing, quoted

MAX_REPORTS = 50_000
# event.xml is what someone chose to run. The files made from it carry a copy that can be stale.
_STANDING = {"event.xml": 1, "stationlist.xml": -1, "grid.xml": -1, "rupture.json": -2}
_CLASSES = list(JMA_CLASSES.spans)
_MOST_LISTED = 10


def choose(bulletins: Sequence[Bulletin], wanted: str | None, own: dict[str, Any] | None) -> Bulletin:
    """One earthquake's reports as one bulletin, whose notes list the other earthquakes.

    It is the `wanted` one, or the one that fits the user's `own` event, or else the strongest.
    """
    if len(bulletins) > MAX_REPORTS:
        raise LimitError(Problem("event", f"there are more reports than the limit of {MAX_REPORTS:,}"))
    quakes = [_current(reports) for reports in _by_earthquake(bulletins)]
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
            note = f"The event that was given is used, and not what other files report: {_listed(quakes)}."
            return Bulletin("yuremap", None, "request", notes=[note])
    else:
        fitting = usable or quakes
    chosen = fitting[0]
    if chosen.event is None and own is None:
        kinds = listing(list(dict.fromkeys(str(quake.about) for quake in fitting)), 3)
        raise InputError(Problem("event", f"there is no earthquake to map: the input is {kinds}"))
    notes = list(chosen.notes) if own is None else [f"The event that was given replaces {_label(chosen)}."]
    if others := [quake for quake in usable if quake is not chosen]:
        notes.append(
            f"The input holds {len(others) + 1:,} earthquakes, and {_label(chosen)} was mapped. "
            f"The option earthquake chooses another by its id: {_listed(others)}."
        )
    if unusable := [q for q in quakes if q is not chosen and q.event is None and not q.stations]:
        notes.append(f"Also in the input, with nothing to map: {_listed(unusable, 3)}.")
    return replace(chosen, notes=notes)


def _by_earthquake(bulletins: Sequence[Bulletin]) -> list[list[Bulletin]]:
    """Reports that share an id, or come from different agencies for one time and place."""
    groups: list[list[Bulletin]] = []
    agencies = sorted({bulletin.agency for bulletin in bulletins})
    index: dict[object, list[list[Bulletin]]] = defaultdict(list)
    # Those with an event go first, so that a flash or a withdrawal finds its group.
    for bulletin in sorted(bulletins, key=lambda each: each.event is None):
        degree = round(bulletin.event["lat"]) if bulletin.event else None
        nearby = [] if degree is None else [("lat", degree + step) for step in (0, -1, 1, -2, 2)]
        by_id = [group for key in sorted(bulletin.ids) for group in index[key][-_MOST_LISTED:]]
        by_place = [
            group
            for agency in agencies
            if agency != bulletin.agency
            for key in nearby
            for group in index[agency, key][-200:]
            if group[-1].agency != bulletin.agency
        ]
        group = next(
            (
                g
                for g in (*by_id, *by_place)
                if bulletin.same_earthquake(g[0]) or bulletin.same_earthquake(g[-1])
            ),
            None,
        )
        if group is None:
            groups.append(group := [])
            if nearby:
                index[bulletin.agency, nearby[0]].append(group)
        for name in bulletin.ids:
            index[name].append(group)
        group.append(bulletin)
    return groups


def _current(reports: list[Bulletin]) -> Bulletin:
    """The newest event and the newest stations among the reports that are not withdrawn."""
    standing: list[Bulletin] = []
    for report in sorted(reports, key=lambda each: each.order):
        if report.withdrawal:
            standing = [each for each in standing if (each.agency, each.kind) != (report.agency, report.kind)]
        else:
            standing.append(report)
    ids = tuple(sorted({name for report in reports for name in report.ids}))
    if not standing:
        return replace(max(reports, key=lambda each: each.order), aliases=ids)
    standing.sort(key=lambda each: _STANDING.get(each.kind, 0))
    source = ([each for each in standing if each.event is not None] or standing)[-1]
    observed = ([each for each in standing if each.stations] or [source])[-1]
    notes = list(source.notes)
    if len(reports) > 1 and source.event is not None and _STANDING.get(source.kind, 0) == 0:
        stations = f", and the stations from {_issue(observed)}" if observed is not source else ""
        notes.append(
            f"Of {len(reports)} reports on this earthquake, the event is from {_issue(source)}{stations}."
        )
    elif len({each.magnitude for each in standing if each.event is not None}) > 1:
        notes.append(f"The files give different magnitudes. That of {source.kind} was used.")
    if withdrawn := sum(not each.withdrawal for each in reports) - len(standing):
        notes.append(f"{counted(withdrawn, 'withdrawn report')} left out.")
    max_class = next((each.max_class for each in reversed(standing) if each.max_class), None)
    return replace(source, aliases=ids, stations=observed.stations, max_class=max_class, notes=notes)


def _strongest_first(quakes: list[Bulletin]) -> list[Bulletin]:
    """Drills and distant notices come last. Intensity decides if the rest all have one, else magnitude."""
    by_class = all(quake.max_class for quake in quakes if not quake.distant and not quake.drill)

    def strength(quake: Bulletin) -> tuple[Any, ...]:
        rank = _CLASSES.index(quake.max_class) if by_class and quake.max_class else -1
        standing = _STANDING.get(quake.kind, 0)
        return (
            quake.event is not None,
            standing,
            not quake.drill,
            not quake.distant,
            rank,
            quake.magnitude or 0,
        )

    return sorted(quakes, key=lambda quake: (strength(quake), quake.order), reverse=True)


def _issue(report: Bulletin) -> str:
    return (
        f"the {report.kind} of {report.issued.isoformat(timespec='seconds')}"
        if report.issued
        else report.kind
    )


def _label(quake: Bulletin) -> str:
    facts = [quake.about]
    if quake.event is not None:
        facts = [
            f"M {quake.magnitude:g}",
            quake.event.get("name"),
            quake.max_class and f"intensity {quake.max_class}",
        ]
    return (
        f"{quake.event_id or 'one with no id'} ({', '.join(filter(None, [*facts, 'a drill' * quake.drill]))})"
    )


def _listed(quakes: Sequence[Bulletin], most: int = _MOST_LISTED) -> str:
    return listing([_label(quake) for quake in quakes], most)
