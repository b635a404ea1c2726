"""A place's tally, and the order of the worst first."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

import numpy as np

from yuremap.model.arrays import Floats
from yuremap.model.measures.jma_intensity import JMA_CLASSES
from yuremap.model.measures.steps import Classes
from yuremap.summary.model import Coverage

# JMA says that a station was not received only where it expects this or more.
_EXPECTED_WHERE_SILENT = "5-"


@dataclass
class Place:
    """Classes are steps, counted from 1. Step 0 is none."""

    name: str
    code: str | None = None
    prefecture: str | None = None
    name_en: str | None = None
    lon: float | None = None
    lat: float | None = None
    coverage: Coverage = "none"
    observed: int = 0
    estimated: int = 0
    stations: int = 0
    not_received: int = 0
    km2: Floats | None = None
    # By step, and last those beyond the map.
    people: Floats | None = None
    people_partial: bool = True
    members: list["Place"] = field(default_factory=list)

    def worst(self, classes: Classes) -> int:
        expected = (
            step_of(_EXPECTED_WHERE_SILENT, classes) if self.not_received and classes is JMA_CLASSES else 0
        )
        return max(self.observed, self.estimated, expected)

    def as_area(self, classes: Classes) -> dict[str, Any]:
        """The fields that municipalities and prefectures share."""
        people = None if self.people is None else whole_people(self.people)
        names = ("no_data", *classes.labels, "outside")
        return {
            "name": self.name,
            "worst_class": label_of(self.worst(classes), classes),
            "observed_class": label_of(self.observed, classes),
            "estimated_class": label_of(self.estimated, classes),
            "not_received": self.not_received,
            "people": people and sum(people),
            "people_by_class": people and {name: n for name, n in zip(names, people, strict=True) if n},
            "people_partial": self.people_partial,
        }


def step_of(label: str | None, classes: Classes) -> int:
    return 0 if label is None else classes.labels.index(label) + 1


def label_of(step: int, classes: Classes) -> str | None:
    return classes.labels[step - 1] if step else None


def whole_people(counts: Floats) -> list[int]:
    """Rounded so that the parts add up to the rounded whole."""
    rounded: list[int] = np.diff(counts.cumsum().round(), prepend=0).astype(int).tolist()
    return rounded


def worst_first(places: Iterable[Place], classes: Classes) -> list[Place]:
    """By the higher class. Then those that have fallen silent, then by the lower class, then by how much."""

    def severity(place: Place) -> tuple[int, bool, int]:
        lower = min(filter(None, (place.observed, place.estimated)), default=0)
        return place.worst(classes), place.not_received > 0, lower

    ranked: list[Place] = []
    for _, group in groupby(sorted(places, key=severity, reverse=True), severity):
        tied = sorted(group, key=lambda place: _reach(place, place.km2), reverse=True)
        # People and km2 cannot be compared, so those whose people are known change places among themselves.
        counted = [place for place in tied if not place.people_partial]
        by_people = iter(sorted(counted, key=lambda place: _reach(place, place.people), reverse=True))
        ranked += [place if place.people_partial else next(by_people) for place in tied]
    return ranked


def _reach(place: Place, amounts: Floats | None) -> float:
    """How much of it is at its estimated class or above."""
    if amounts is None or place.km2 is None or not place.estimated:
        return 0.0
    return float(amounts[place.estimated : len(place.km2)].sum())


def prefectures(places: Iterable[Place]) -> list[Place]:
    """Each as the sum of its members. One with no name holds the stations that name only the prefecture."""
    found: dict[str, Place] = {}
    for place in places:
        if place.prefecture:
            found.setdefault(place.prefecture, Place(place.prefecture)).members.append(place)
    for whole in found.values():
        parts = whole.members
        whole.observed, whole.estimated = max(p.observed for p in parts), max(p.estimated for p in parts)
        whole.not_received = sum(part.not_received for part in parts)
        whole.km2, whole.people = _sum([part.km2 for part in parts]), _sum([part.people for part in parts])
        whole.members = [part for part in parts if part.name]
        whole.people_partial = whole.people is None or any(part.people_partial for part in whole.members)
    return list(found.values())


def _sum(parts: list[Floats | None]) -> Floats | None:
    known = [part for part in parts if part is not None]
    return np.sum(known, axis=0) if known else None
