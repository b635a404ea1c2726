"""What changed between the summaries of two versions."""

from typing import Any

from yuremap.model.frame import Frame
from yuremap.model.measures import MEASURES
from yuremap.summary.model import Changes, GroundChange, MunicipalityChange, MunicipalitySummary, Summary
from yuremap.summary.ranking import step_of


def changes_since(number: int, before: Summary, after: Summary) -> Changes:
    """`before` is version `number`'s. Classes are compared only on one scale."""
    then, now, same_scale = before.hypocentre, after.hypocentre, before.scale == after.scale
    across = float(Frame(then.lon, then.lat).distance(now.lon, now.lat))
    moved = round(abs(complex(across, now.depth_km - then.depth_km)), 1)
    old, new = ([grid.name for grid in each.ground] for each in (before, after))
    maxima = {
        name: _change(getattr(before, name), getattr(after, name)) if same_scale else None
        for name in ("max_observed_class", "max_estimated_class")
    }
    comparable = same_scale and (before.basis == "towns") == (after.basis == "towns")
    rose, fell = _moves(before, after) if comparable else ([], [])
    return Changes(
        since_version=number,
        magnitude=_change(before.magnitude, after.magnitude),
        hypocentre_moved_km=moved or None,
        stations=_change(before.stations_used, after.stations_used),
        not_received=_change(len(before.not_received), len(after.not_received)),
        ground=None if {*before.ground} == {*after.ground} else GroundChange(before=old, after=new),
        rose=rose,
        fell=fell,
        **maxima,
    )


def _change(before: object, after: object) -> Any:
    return None if before == after else {"before": before, "after": after}


def _moves(before: Summary, after: Summary) -> tuple[list[MunicipalityChange], list[MunicipalityChange]]:
    """One that had no class has risen. One that has none any longer is unknown, and has not fallen."""
    classes = MEASURES[after.scale].classes
    assert classes is not None

    def key(place: MunicipalitySummary) -> tuple[object, ...]:
        position = (place.lat, place.lon) if after.basis == "towns" else ()
        return (place.code,) if place.code else (place.prefecture, place.name, *position)

    earlier = {key(place): place.worst_class for place in reversed(before.municipalities)}
    rose, fell = list[MunicipalityChange](), list[MunicipalityChange]()
    for place in after.municipalities:
        then, now = earlier.get(key(place)), place.worst_class
        # Only the first towns are listed, so a newcomer may have been there all along.
        if now is not None and now != then and (then is not None or after.basis != "towns"):
            names = {"code": place.code, "prefecture": place.prefecture}
            moved = MunicipalityChange(name=place.name, before=then, after=now, **names)
            (rose if step_of(now, classes) > step_of(then, classes) else fell).append(moved)
    return rose, fell
