"""The summary of a finished map."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from yuremap.geography.municipalities import NOWHERE
from yuremap.geography.towns import CREDIT as TOWNS_CREDIT
from yuremap.messages import Message, say, warning_fields
from yuremap.model.japan import in_japan
from yuremap.model.measures.jma_intensity import INTENSITY
from yuremap.model.measures.measure import Measure
from yuremap.model.measures.steps import Classes
from yuremap.model.request import Request
from yuremap.model.scale import leading_scale
from yuremap.products.stored_map import StoredMap
from yuremap.shaking.exposure.people import take_census
from yuremap.shaking.report import Json
from yuremap.summary.cells import Counts, claimed_step, count_cells, placements
from yuremap.summary.installed import Geography, open_geography
from yuremap.summary.model import Basis, Summary
from yuremap.summary.observed import Observer, observers
from yuremap.summary.places import ClassMap, add_stations, bounded_places, towns
from yuremap.summary.ranking import Place, label_of, prefectures, step_of, whole_people, worst_first


@dataclass(frozen=True)
class Mapped:
    """A map's request, what its tags hold, and the reports on its stations."""

    request: Request
    about: Json
    stations: Sequence[Json]
    # The greatest JMA class, as the agency states it.
    agency_max_class: str | None = None

    @property
    def scale(self) -> Measure:
        return leading_scale(self.request.event)


def build_summary(made: Mapped, stored: StoredMap, data_dir: Path) -> Summary:
    """`stored` is on the standard mesh, and has every scale that people are counted in."""
    scale, event, warnings = made.scale, made.request.event, list[Message]()
    classes, geography = scale.classes, open_geography(data_dir, warnings)
    assert classes is not None
    steps = np.concatenate([classes.of(stored.strip(scale.name, rows)) for rows in stored.strips()])
    mapped = ClassMap(stored.lattice, steps, classes)
    has_people = any(
        shapely.intersects(box, geography.population.coverage) for _, box in placements(stored.lattice)
    )
    settled = take_census(stored, geography.cells).in_cells if has_people else None
    counts = count_cells(stored.lattice, steps, len(classes.labels) + 1, settled, geography)
    stations = observers(made.stations, made.request.stations, scale, geography.municipalities)
    bounded = bounded_places(mapped, counts, geography)
    named = add_stations(bounded, stations, mapped)
    basis, listed = _listed(bounded, named, mapped, has_people)
    shown = {place.prefecture for place in (*listed, *named)}
    wholes = prefectures(place for place in (*bounded, *named) if place.prefecture in shown)
    stated = made.agency_max_class if scale is INTENSITY else None
    observed = max(step_of(label, classes) for label in (stated, *(s.observed_class for s in stations)))
    estimated = max([claimed_step(counts.km2.sum(axis=0), mapped.cell_km2), *(p.estimated for p in listed)])
    unknown = [label for label, is_bare in zip(classes.labels, counts.uncovered[1:], strict=True) if is_bare]
    warnings += _shortfalls(made, basis, has_people, unknown, counts, warnings)
    credits = {"boundaries": geography.municipalities.credits, "towns": [TOWNS_CREDIT]}.get(basis, [])
    return Summary.model_validate(
        {
            "scale": scale.name,
            "max_observed_class": label_of(observed, classes),
            "agency_max_class": stated,
            "max_estimated_class": label_of(estimated, classes),
            "magnitude": {"mw": event.mw, "mj": event.mj},
            "hypocentre": {"lat": event.lat, "lon": event.lon, "depth_km": event.depth_km},
            "stations_used": made.about["stations_used"],
            "ground": made.about["grids"],
            "population": _population(counts, geography, classes) if has_people else None,
            "population_partial": bool(unknown) or not has_people,
            "partial_classes": unknown,
            "basis": basis,
            "municipalities": [_municipality(place, classes) for place in worst_first(listed, classes)],
            "prefectures": [_prefecture(place, classes) for place in worst_first(wholes, classes)],
            "not_received": _not_received([s for s in stations if s.not_received], bounded, mapped),
            "installed": geography.installed,
            "credits": [*credits, *(geography.population.credits if has_people else ())],
            **warning_fields(warnings),
        }
    )


def _listed(
    bounded: list[Place], named: list[Place], mapped: ClassMap, has_people: bool
) -> tuple[Basis, list[Place]]:
    """Where people are counted, those wholly beyond the map are listed too, so that the people add up."""
    on_map = any(place.km2 is not None and place.coverage != "none" for place in bounded)
    listed = [
        place
        for place in bounded
        if place.coverage != "none"
        or place.worst(mapped.classes)
        or (has_people and place.people is not None)
    ]
    listed += [place for place in named if place.name]
    if on_map:
        return "boundaries", listed
    return (
        ("stations", listed) if any(p.worst(mapped.classes) for p in listed) else ("towns", [*towns(mapped)])
    )


def _population(counts: Counts, geography: Geography, classes: Classes) -> dict[str, int]:
    inside, total = counts.people.sum(axis=0), sum(float(part.count.sum()) for part in geography.cells)
    people = whole_people(np.array([*inside[1:], inside[0], max(total - inside.sum(), 0)]))
    return dict(zip((*classes.labels, "no_data", "outside", "total"), (*people, sum(people)), strict=True))


def _municipality(place: Place, classes: Classes) -> Json:
    own = ("code", "prefecture", "name_en", "lat", "lon", "stations", "coverage")
    km2 = None if place.km2 is None else zip(classes.labels, place.km2[1:].round(2).tolist(), strict=True)
    areas = {"area_km2_by_class": km2 and {label: area for label, area in km2 if area}}
    return place.as_area(classes) | {name: getattr(place, name) for name in own} | areas


def _prefecture(place: Place, classes: Classes) -> Json:
    steps = Counter(member.worst(classes) for member in place.members)
    counts = {classes.labels[step - 1]: steps[step] for step in sorted(steps) if step}
    return place.as_area(classes) | {"municipalities_by_class": counts}


def _not_received(stations: list[Observer], bounded: list[Place], mapped: ClassMap) -> list[Json]:
    found, names = [], ("id", "name", "lat", "lon", "municipality", "municipality_code", "prefecture")
    for station, step in sorted(
        zip(stations, mapped.at_stations(stations), strict=True), key=lambda p: -p[1]
    ):
        entry = {name: station.report.get(name) for name in names}
        if station.owner != NOWHERE:
            place = bounded[station.owner]
            entry |= {"municipality": place.name, "municipality_code": place.code}
            entry["prefecture"] = place.prefecture or entry["prefecture"]
        found.append(entry | {"estimated_class": label_of(max(step, 0), mapped.classes)})
    return found


def _shortfalls(
    made: Mapped, basis: Basis, has_people: bool, unknown: list[str], counts: Counts, damage: list[Message]
) -> list[Message]:
    """What the summary lacks, and what to install. What is damaged has had its own warning."""
    found, damaged, at_home = [], {each.code for each in damage}, in_japan(made.request.event)
    if basis != "boundaries" and "boundaries_damaged" not in damaged:
        command = "yuremap setup japan" if at_home else "yuremap setup boundaries FILE"
        found.append(
            say("summary_by_stations", command=command)
            if basis == "stations"
            else say("summary_by_towns", command=command)
        )
    command = "yuremap setup japan" if at_home else "yuremap setup population FILE"
    if not has_people and "population_damaged" not in damaged:
        found.append(say("summary_without_people", command=command))
    elif has_people and unknown:
        found.append(say("summary_people_partial"))
    if basis == "boundaries" and (stray := round(counts.people[NOWHERE].sum())):
        found.append(say("summary_people_unplaced", count=stray))
    return found
