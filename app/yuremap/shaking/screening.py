"""Which stations and values can be used at all, and why the others cannot."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from yuremap.model.errors import InputError, Problem
from yuremap.model.fields import check_avs30, check_latitude, check_longitude
from yuremap.model.frame import Frame
from yuremap.model.measures import MEASURES
from yuremap.model.measures.jma_intensity import JMA_CLASSES
from yuremap.model.station import Station
from yuremap.model.text import listing

# Nothing is mapped farther than this from the epicentre.
REACH_KM = 3000.0
_NEAR_KM = 500.0
_ESTIMATE_SIGMA = 0.2
_FATAL_FIELDS = ("station", "lat", "lon", "use", "sigma")


@dataclass
class Verdict:
    """One station's way through the pipeline: the values still in use, and what became of the rest."""

    id: str
    station: Station
    values: dict[str, float] = field(default_factory=dict)
    # The values that passed the screen, whatever became of them later.
    screened: dict[str, float] = field(default_factory=dict)
    # Set when the intensity is known only to lie in a class. `values` then holds the middle.
    intensity_range: tuple[float, float] | None = None
    avs30: float | None = None
    sigma: float = 0.0
    rejected_values: dict[str, str] = field(default_factory=dict)
    rejection: str | None = None
    notes: list[str] = field(default_factory=list)
    saturated: bool = False

    @property
    def used(self) -> bool:
        return self.rejection is None and bool(self.values)

    @property
    def reason(self) -> str | None:
        """Why the station, or some of its values, are not in the map."""
        if self.rejection is not None:
            return self.rejection
        return "; ".join(self.rejected_values.values()) or (None if self.values else "it has no measurement")

    def reject_value(self, name: str, reason: str) -> None:
        self.values.pop(name, None)
        self.rejected_values[name] = reason


def screen(stations: Sequence[Station], frame: Frame, warnings: list[str]) -> list[Verdict]:
    """A verdict for each station, in the order given."""
    verdicts = [_screen_one(station, number) for number, station in enumerate(stations, start=1)]
    _screen_positions([verdict for verdict in verdicts if verdict.rejection is None], frame)
    if repeated := [name for name, count in Counter(v.id for v in verdicts).items() if count > 1]:
        warnings.append(f"Station ids stand more than once, and each entry counts: {listing(repeated)}.")
    return verdicts


def _screen_one(station: Station, number: int) -> Verdict:
    verdict = Verdict(station.id or f"#{number}", station, rejection=_rejection(station))
    verdict.rejected_values = {k: str(v) for k, v in station.problems.items() if k not in _FATAL_FIELDS}
    for name, value in station.measurements.items():
        measure = MEASURES[name]
        if value <= 0:
            verdict.reject_value(name, f"{name} {value:g} is not above zero (leave a missing value out)")
        elif value > measure.ceiling:
            limit = f"{measure.ceiling:g} {measure.unit}"
            verdict.reject_value(name, f"{name} {value:g} is beyond any real record (the limit is {limit})")
        else:
            verdict.values[name] = value
    if station.intensity_class is not None:
        _screen_class(verdict, station.intensity_class)
    if station.avs30 is not None:
        try:
            verdict.avs30 = check_avs30(station.avs30)
        except ValueError as error:
            verdict.reject_value("avs30", f"avs30 {station.avs30:g} was not used: {error}")
    verdict.screened = dict(verdict.values)
    if station.sigma or station.estimated_from is not None:
        verdict.sigma = station.sigma or _ESTIMATE_SIGMA
        origin = f" from {station.estimated_from}" if station.estimated_from else ""
        verdict.notes.append(f"estimated{origin}, not recorded (sigma {verdict.sigma:g} in log10 PGV)")
    return verdict


def _screen_class(verdict: Verdict, name: str) -> None:
    if (instrumental := verdict.values.get("intensity")) is not None:
        if JMA_CLASSES.label_of(instrumental) != name:
            reason = f"intensity_class {name} disagrees with intensity {instrumental:g}, which is used"
            verdict.reject_value("intensity_class", reason)
    elif name == "0":
        verdict.reject_value("intensity_class", "intensity_class 0 cannot be told from a dead sensor")
    else:
        low, high = verdict.intensity_range = JMA_CLASSES.spans[name]
        verdict.values["intensity"] = (low + high) / 2


def _rejection(station: Station) -> str | None:
    if fatal := [str(station.problems[name]) for name in _FATAL_FIELDS if name in station.problems]:
        return "; ".join(fatal)
    if station.use is False:
        return "left out on request (use is false)"
    if station.sigma is not None and not 0 <= station.sigma <= 1:
        return f"sigma {station.sigma:g} is not between 0 and 1 (it is in log10 units)"
    if station.lat is None or station.lon is None:
        return "it has no position (lat and lon)"
    try:
        check_latitude(station.lat)
        check_longitude(station.lon)
    except ValueError as error:
        return f"lat {station.lat:g}, lon {station.lon:g}: {error}"
    return None


def looks_swapped(frame: Frame, lon: float, lat: float) -> bool:
    """Whether a far place would be near the epicentre with its latitude and longitude exchanged."""
    near = min(_NEAR_KM, float(frame.distance(lon, lat)) / 3)
    return bool(abs(lon) <= 90 and frame.distance(lat, lon) < near)


def _screen_positions(verdicts: list[Verdict], frame: Frame) -> None:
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
    for index in far:
        verdict, where = verdicts[index], f"it is {distance[index]:,.0f} km from the epicentre"
        if index in swapped and not (verdict.station.use and distance[index] <= REACH_KM):
            verdict.rejection = f"{where}; latitude and longitude look swapped"
        elif distance[index] > REACH_KM:
            verdict.rejection = f"{where}, beyond the {REACH_KM:,.0f} km that are mapped"
