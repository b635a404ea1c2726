"""Waveforms: one channel as a file holds it, a station's three together, and what was measured on them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from yuremap.messages import Message, first_few, say
from yuremap.model.arrays import Floats

HORIZONTALS = ("NS", "EW")
DIRECTIONS = (*HORIZONTALS, "UD")
RATES_HZ = (20.0, 2000.0)
MAX_SAMPLES = 10_000_000


@dataclass(frozen=True)
class HeaderEvent:
    """The earthquake that a record's header names."""

    time: datetime
    lat: float
    lon: float
    depth_km: float
    mj: float


@dataclass(frozen=True)
class Sensor:
    """Channels with equal sensors are one record. `take` tells apart the records of one station."""

    id: str
    take: str = ""
    name: str | None = None
    lat: float | None = None
    lon: float | None = None
    event: HeaderEvent | None = None
    borehole: bool = False
    # Computed, and not observed.
    synthetic: bool = False


@dataclass(frozen=True)
class Channel:
    """An unbroken run of one component's samples."""

    sensor: Sensor
    direction: str
    rate: float
    # Seconds since 1970, or 0 if the file does not say.
    start: float
    samples: Floats
    # Why the samples are not known to be in gal. That does not matter to H/V.
    uncalibrated: Message | None = None
    # The network's own name for it, under which StationXML calibrates it.
    code: str | None = None
    stated_count: int | None = None
    stated_peak: float | None = None
    # None unless a dip is stated.
    vertical: bool | None = None
    # It is said to be on a structure, or a little below the ground.
    off_ground: bool = False


@dataclass(frozen=True)
class Record:
    """Components on one time axis, with NaN in gaps. One can end before the others."""

    sensor: Sensor
    rate: float
    components: dict[str, Floats]
    # What the headers promise, by direction: the count of samples and the peak.
    stated: dict[str, tuple[int | None, float | None]] = field(default_factory=dict)
    uncalibrated: Message | None = None
    # Why it cannot be used at all.
    problem: Message | None = None
    # Of the first sample, in seconds since 1970.
    start: float | None = None
    # The network's name for the sensor, where a station can have several.
    label: str = ""
    off_ground: bool = False
    notes: tuple[Message, ...] = ()


@dataclass(frozen=True)
class Measured:
    """A record's row. `station` is request JSON; `indices` are the measures that are not mapped."""

    station: dict[str, Any]
    event: HeaderEvent | None = None
    indices: dict[str, float] = field(default_factory=dict)
    notes: tuple[Message, ...] = ()
    synthetic: bool = False

    @property
    def warnings(self) -> list[Message]:
        label = self.station.get("id", say("unnamed_station"))
        lost = [
            say("record_rejected", station=label, why=why)
            if key == "station"
            else say("record_lacks_measure", station=label, measure=key, why=why)
            for key, why in self.station.get("problems", {}).items()
        ]
        return [*lost, *(say("record_note", station=label, note=note) for note in self.notes)]


def synthetic_warnings(rows: Iterable[Measured]) -> list[Message]:
    """What every result says that was given computed records."""
    ids = [row.station.get("id", say("unnamed_station")) for row in rows if row.synthetic]
    return [say("synthetic_records", stations=first_few(ids))] if ids else []
