"""What is worth another alert. It is judged against what was last told, so that small changes add up."""

from collections.abc import Sequence

from pydantic import BaseModel

from yuremap.messages import Message, first_few, say
from yuremap.service.notifications.alerts.situation import Situation
from yuremap.summary.model import MunicipalitySummary

_MAGNITUDE_CHANGE = 0.3
# An estimate near an edge flips between two classes, so a fall of one is no news.
_CLEAR_FALL = 2


class Told(BaseModel):
    """What people were last told of an event. Classes are steps."""

    drill: bool
    # None if they were told only that there was no map to judge.
    scale: str | None = None
    scenario: bool = False
    magnitude: float = 0
    worst: int = 0
    observed: int = 0
    places: dict[str, int] = {}
    not_received: list[str] = []
    critical: list[str] = []


def _key(place: MunicipalitySummary) -> str:
    return place.code or f"{place.prefecture} {place.name}"


def _magnitude(now: Situation) -> float:
    return now.summary.magnitude.mj or now.summary.magnitude.mw or 0


def remember(now: Situation, critical: Sequence[Message], drill: bool, scenario: bool, told: Told) -> Told:
    """A class that has slipped by one stays as it was told, or its return would be news."""

    def held(before: int, step: int) -> int:
        return before if 0 < before - step < _CLEAR_FALL else step

    places = {_key(p): held(told.places.get(_key(p), 0), now.step(p)) for p in now.places}
    return Told(
        drill=drill,
        scale=now.summary.scale,
        scenario=scenario,
        magnitude=_magnitude(now),
        worst=held(told.worst, now.worst),
        observed=now.observed,
        places={key: step for key, step in places.items() if step >= now.threshold},
        not_received=sorted({*told.not_received, *now.not_received}),
        critical=sorted({*told.critical, *(each.code for each in critical)}),
    )


def changes(now: Situation, critical: Sequence[Message], scenario: bool, told: Told) -> list[Message]:
    """The material ones, in words."""
    found = []

    if told.scenario and not scenario:
        found.append(say("alert_first_observations"))
    elif now.observed != told.observed and max(now.observed, told.observed) >= now.threshold:
        found.append(
            say("alert_observed_changed", before=now.label(told.observed), after=now.label(now.observed))
        )
    rose = now.worst > told.worst and now.worst >= now.threshold
    fell = told.worst - now.worst >= _CLEAR_FALL and told.worst >= now.threshold
    if (rose or fell) and not (found and now.worst == now.observed):
        found.append(say("alert_maximum_changed", before=now.label(told.worst), after=now.label(now.worst)))
    if now.worst < now.threshold:
        return found
    if round(abs(_magnitude(now) - told.magnitude), 2) >= _MAGNITUDE_CHANGE:
        found.append(say("alert_magnitude_changed", before=told.magnitude, after=_magnitude(now)))
    if risen := [place.name for place in now.places if _has_risen(place, now, told)]:
        found.append(say("alert_places_rose", names=first_few(risen, 4)))
    if silent := {*now.not_received} - {*told.not_received}:
        found.append(say("alert_more_not_received", count=len(silent)))
    if {each.code for each in critical} - {*told.critical}:
        found.append(say("alert_new_warning"))
    return found


def _has_risen(place: MunicipalitySummary, now: Situation, told: Told) -> bool:
    """In any version some of a thousand places cross an edge. Only the worst and the named ones count."""
    step = now.step(place)
    rise = step - told.places.get(_key(place), now.threshold - 1)
    return rise > 1 or (rise == 1 and (step >= now.worst - 1 or now.watch.singles_out(place)))
