"""From a record to its station's values."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from yuremap.messages import Message, say
from yuremap.model.arrays import Floats
from yuremap.model.components import peak
from yuremap.model.measures import MEASURES
from yuremap.model.measures.jma_intensity import INTENSITY
from yuremap.model.record import DIRECTIONS, HORIZONTALS, HeaderEvent, Measured, Record
from yuremap.waveforms.choice import one_of
from yuremap.waveforms.motion import jma_intensity, peak_velocity, power_and_duration
from yuremap.waveforms.quality import bursts, inspect
from yuremap.waveforms.response import fatigue_index, spectral_acceleration, spectrum_intensity
from yuremap.waveforms.rock import rock_factor


def measure_records(
    records: Sequence[Record],
    progress: Callable[[int, int], None] | None = None,
    rock: tuple[float, float] | None = None,
) -> list[Measured]:
    """A row for each station and earthquake."""
    rows: dict[tuple[str, HeaderEvent | None], list[tuple[Record, Measured]]] = {}
    for done, record in enumerate(records, 1):
        rows.setdefault((record.sensor.id, record.sensor.event), []).append((record, measure(record, rock)))
        if progress is not None:
            progress(done, len(records))
    return [one_of(takes) for takes in rows.values()]


def measure(record: Record, rock: tuple[float, float] | None = None) -> Measured:
    """The record's row. `rock` is the S-wave velocity under it, and the one to correct it to."""
    sensor, notes = record.sensor, list(record.notes)
    problems = screen_record(record, notes)
    given = {"id": sensor.id, "name": sensor.name, "lat": sensor.lat, "lon": sensor.lon, "problems": problems}
    station: dict[str, Any] = {key: value for key, value in given.items() if value is not None}
    if "station" in problems:
        return Measured(station, sensor.event, synthetic=sensor.synthetic)
    gal = acceleration(record, HORIZONTALS if problems else _directions(record))
    if not problems and len(gal) < len(DIRECTIONS):
        gal = np.vstack([gal, np.zeros_like(gal[0])])
    if rock is not None:
        gal, station["avs30"] = gal * rock_factor(*rock), rock[1]
        notes.append(say("rock_corrected", from_vs=rock[0], to_vs=rock[1]))
    if record.off_ground:
        notes.append(say("sensor_off_ground"))
    if len(times := bursts(gal[:2], record.rate)) > 1:
        notes.append(say("record_holds_several_earthquakes", seconds=[round(time) for time in times[:9]]))
    values, indices = measure_motion(gal, record.rate)
    return Measured(station | values, sensor.event, indices, tuple(notes), sensor.synthetic)


def _directions(record: Record) -> Sequence[str]:
    """Computed motion is horizontal, and its intensity is that of a vertical at rest."""
    return HORIZONTALS if record.sensor.synthetic and "UD" not in record.components else DIRECTIONS


def screen_record(record: Record, notes: list[Message]) -> dict[str, Message]:
    """A station's `problems`. A bad vertical costs only the intensity."""
    if reason := record.problem or record.uncalibrated:
        return {"station": reason}
    faults = {name: fault for name in _directions(record) if (fault := inspect(record, name, notes))}
    if not faults:
        return {}
    return {
        INTENSITY.name if faults.keys() == {"UD"} else "station": say(
            "component_faults", faults=[*faults.values()]
        )
    }


def acceleration(record: Record, directions: Sequence[str] = DIRECTIONS) -> Floats:
    """A row for each component, less its mean. One that ends early is at rest from then on."""
    gal = np.zeros((len(directions), max(len(record.components[name]) for name in directions)))
    for row, name in zip(gal, directions, strict=True):
        samples = record.components[name]
        row[: len(samples)] = samples - samples.mean(dtype=float)
    return gal


def measure_motion(gal: Floats, rate: float) -> tuple[dict[str, float], dict[str, float]]:
    """The mapped measures and the other indices, of two horizontal rows and perhaps a vertical."""
    horizontal = gal[:2]
    values = {
        "pga": peak(np.abs(horizontal).max(axis=1).tolist())[0],
        "pgv": peak_velocity(horizontal, rate),
        "si": max(spectrum_intensity(row, rate) for row in horizontal),
    }
    if len(gal) == len(DIRECTIONS):
        values[INTENSITY.name] = jma_intensity(gal, rate)
    for name, kind in MEASURES.items():
        # The record holds nothing of periods below four samples that could be trusted.
        if kind.is_spectral and kind.period * rate >= 4:
            values[name] = spectral_acceleration(horizontal, rate, kind.period)
    power, duration = max(power_and_duration(row, rate) for row in horizontal)
    fatigue = max(fatigue_index(row, rate) for row in horizontal)
    return values, {"total_power": power, "t90": duration, "fsiv": fatigue}
