"""Which stations and values can be used at all, and why the others cannot."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from yuremap.messages import Message, first_few, reason_of, say
from yuremap.model.errors import InputError, Problem
from yuremap.model.fields import PLAUSIBLE_AVS30, check_avs30, check_latitude, check_longitude
from yuremap.model.frame import Frame
from yuremap.model.measures import MEASURES
from yuremap.model.measures.jma_intensity import INTENSITY, JMA_CLASSES
from yuremap.model.measures.measure import Measure
from yuremap.model.station import Station

# Nothing is mapped farther than this from the epicentre.
REACH_KM = 3000.0
_NEAR_KM = 500.0
_ESTIMATE_SIGMA = 0.2
_NOT_RECEIVED = say("not_received")
_FATAL_FIELDS = ("station", "lat", "lon", "use", "sigma")


@dataclass(frozen=True)
class Verdict:
    """One station's way through the pipeline: the values still in use, and what became of the rest."""

    # Its place among the request's stations, which it keeps from stage to stage.
    index: int
    station: Station
    values: Mapping[str, float] = field(default_factory=dict)
    # The values that passed the screen, whatever became of them later.
    screened: Mapping[str, float] = field(default_factory=dict)
    # The class of each measure that is known no better than that. `values` then holds its middle.
    classes: Mapping[str, str] = field(default_factory=dict)
    avs30: float | None = None
    sigma: float = 0.0
    rejected_values: Mapping[str, Message] = field(default_factory=dict)
    rejection: tuple[Message, ...] = ()
    notes: tuple[Message, ...] = ()
    saturated: bool = False
    # By measure, the variance in log10 PGV that is added to a value which its neighbours disagree with.
    doubts: Mapping[str, float] = field(default_factory=dict)

    @property
    def id(self) -> str:
        return self.station.id or f"#{self.index + 1}"

    @property
    def used(self) -> bool:
        return not self.rejection and bool(self.values)

    @property
    def suspect(self) -> bool:
        return bool(self.doubts and self.used and self.doubts.keys() & self.values.keys())

    @property
    def not_received(self) -> bool:
        """JMA expects 5- or more there, and has heard nothing."""
        return self.station.problems.get("station") == _NOT_RECEIVED

    @property
    def published_class(self) -> str | None:
        """The agency's class, unless the station's intensity has since been changed to another."""
        label, intensity = self.station.published_class, self.screened.get(INTENSITY.name)
        return label if label and intensity is not None and JMA_CLASSES.label_of(intensity) == label else None

    @property
    def mapped_avs30(self) -> float | None:
        value, (low, high) = self.station.mapped_avs30, PLAUSIBLE_AVS30
        return value if value is not None and low <= value <= high else None

    @property
    def status(self) -> str:
        return "used" if self.used else "rejected"

    @property
    def reasons(self) -> tuple[Message, ...]:
        """Why the station, or some of its values, are not in the map."""
        given = self.rejection or tuple(self.rejected_values.values())
        return given if given or self.values else (say("station_has_no_measurement"),)

    def rejected(self, reason: Message) -> "Verdict":
        return replace(self, rejection=(reason,), values={})

    def without(self, name: str, reason: Message) -> "Verdict":
        values = {other: value for other, value in self.values.items() if other != name}
        return replace(self, values=values, rejected_values={**self.rejected_values, name: reason})

    def noted(self, note: Message) -> "Verdict":
        return self if note in self.notes else replace(self, notes=(*self.notes, note))


def revised(verdicts: Sequence[Verdict], changed: Sequence[Verdict]) -> tuple[Verdict, ...]:
    """The verdicts, with each changed one in the place of the same station's."""
    newer = {verdict.index: verdict for verdict in changed}
    return tuple(newer.get(verdict.index, verdict) for verdict in verdicts)


def with_reasons(verdicts: Sequence[Verdict]) -> object:
    """A message's parameter that names the first few stations, each with its reasons."""
    return first_few([say("station_with_reasons", id=v.id, reasons=v.reasons) for v in verdicts], 3)


def screen(stations: Sequence[Station], frame: Frame, warnings: list[Message]) -> tuple[Verdict, ...]:
    """A verdict for each station, in the order given."""
    verdicts = [screen_one(station, index) for index, station in enumerate(stations)]
    if repeated := [name for name, count in Counter(v.id for v in verdicts).items() if count > 1]:
        warnings.append(say("station_ids_repeated", ids=first_few(repeated)))
    return revised(verdicts, _too_far([verdict for verdict in verdicts if not verdict.rejection], frame))


def screen_one(station: Station, index: int) -> Verdict:
    values, classes, avs30 = dict[str, float](), dict[str, str](), None
    rejected = {name: why for name, why in station.problems.items() if name not in _FATAL_FIELDS}
    for name, value in station.measurements.items():
        if reason := _impossible(MEASURES[name], value):
            rejected[name] = reason
        else:
            values[name] = value
    if (label := station.intensity_class) is not None:
        instrumental = values.get(INTENSITY.name)
        if reason := _class_rejection(label, instrumental):
            rejected["intensity_class"] = reason
        elif instrumental is None:
            classes[INTENSITY.name], values[INTENSITY.name] = label, sum(JMA_CLASSES.spans[label]) / 2
    if station.avs30 is not None:
        try:
            avs30 = check_avs30(station.avs30)
        except ValueError as error:
            rejected["avs30"] = say("station_avs30_not_used", value=station.avs30, why=reason_of(error))
    sigma = station.sigma or (0.0 if station.estimated_from is None else _ESTIMATE_SIGMA)
    verdict = Verdict(index, station, values, values, classes, avs30, sigma, rejected, _rejection(station))
    if station.estimated_from:
        return verdict.noted(say("station_estimated_from", origin=station.estimated_from, sigma=sigma))
    return verdict.noted(say("station_estimated", sigma=sigma)) if sigma else verdict


def _impossible(measure: Measure, value: float) -> Message | None:
    if value <= 0:
        return say("value_not_above_zero", measure=measure.name, value=value)
    if value > measure.ceiling:
        return say(
            "value_beyond_any_record",
            measure=measure.name,
            value=value,
            limit=measure.ceiling,
            unit=measure.unit,
        )
    return None


def _class_rejection(label: str, instrumental: float | None) -> Message | None:
    if instrumental is None:
        return say("class_0_like_dead_sensor") if label == "0" else None
    if JMA_CLASSES.label_of(instrumental) != label:
        return say("class_disagrees_with_intensity", label=label, intensity=instrumental)
    return None


def _rejection(station: Station) -> tuple[Message, ...]:
    if fatal := tuple(station.problems[name] for name in _FATAL_FIELDS if name in station.problems):
        return fatal
    if station.use is False:
        return (say("station_left_out_on_request"),)
    if station.sigma is not None and not 0 <= station.sigma <= 1:
        return (say("station_sigma_out_of_range", sigma=station.sigma),)
    if station.lat is None or station.lon is None:
        return (say("station_has_no_position"),)
    try:
        check_latitude(station.lat)
        check_longitude(station.lon)
    except ValueError as error:
        return (say("station_position_impossible", lat=station.lat, lon=station.lon, why=reason_of(error)),)
    return ()


def looks_swapped(frame: Frame, lon: float, lat: float) -> bool:
    """Whether a far place would be near the epicentre with its latitude and longitude exchanged."""
    near = min(_NEAR_KM, float(frame.distance(lon, lat)) / 3)
    return bool(abs(lon) <= 90 and frame.distance(lat, lon) < near)


def _too_far(verdicts: list[Verdict], frame: Frame) -> list[Verdict]:
    """The stations that their position rules out, rejected. If that is all of them, the request is wrong."""
    lon, lat = np.array([(v.station.lon, v.station.lat) for v in verdicts], dtype=float).reshape(-1, 2).T
    distance = frame.distance(lon, lat)
    far = np.flatnonzero(distance > 2 * _NEAR_KM)
    swapped = {int(index) for index in far if looks_swapped(frame, lon[index], lat[index])}
    if verdicts and (len(swapped) == len(verdicts) or (distance > REACH_KM).all()):
        if swapped:
            finding = "latitude and longitude look swapped, in the event or in the stations"
        else:
            finding = "check the signs, and that latitude and longitude are not swapped"
        message = f"the nearest is {distance.min():,.0f} km from the epicentre; {finding}"
        raise InputError(Problem("stations", message))
    rejected = []
    for index in far:
        verdict, km = verdicts[index], distance[index]
        if index in swapped and not (verdict.station.use and km <= REACH_KM):
            rejected.append(verdict.rejected(say("station_looks_swapped", km=km)))
        elif km > REACH_KM:
            rejected.append(verdict.rejected(say("station_beyond_reach", km=km, reach_km=REACH_KM)))
    return rejected
