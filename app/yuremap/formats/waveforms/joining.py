"""Channels from any number of files, joined into the records of surface sensors."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from yuremap.formats.files.document import Parts
from yuremap.formats.files.reading import GAL_PER_UNIT, Reading
from yuremap.formats.waveforms.seismic import calibrated
from yuremap.formats.waveforms.sensors import across_locations, oriented
from yuremap.messages import Message, UnusableError, first_few, reason_of, say
from yuremap.model.arrays import Floats
from yuremap.model.record import DIRECTIONS, MAX_SAMPLES, RATES_HZ, Channel, Record, Sensor
from yuremap.model.text import printable

# Gaps may make a component this many times longer than its samples.
_MOST_STRETCH = 4


def join_records(
    parts: Sequence[Parts], reading: Reading, notes: list[Message], *, boreholes: bool = False
) -> list[Record]:
    """With `boreholes`, the buried sensors' records are the ones wanted, if there are any."""
    inventories = [inventory for part in parts for inventory in part.inventories]
    scale = GAL_PER_UNIT[reading.record_unit] if reading.record_unit else None
    groups: dict[Sensor, list[Channel]] = defaultdict(list)
    for part in parts:
        for given in part.channels:
            channel = calibrated(given, inventories, scale)
            groups[channel.sensor].append(channel)
    records = {sensor: _record(sensor, channels) for sensor, channels in across_locations(groups).items()}
    for damaged in (record for part in parts for record in part.records):
        records[damaged.sensor] = damaged
    if boreholes and (wanted := [record for record in records.values() if record.sensor.borehole]):
        return wanted
    surface = [record for record in records.values() if not record.sensor.borehole]
    if scale is not None:
        surface = _accelerometers_first(surface, notes)
    covered = {(record.sensor.id, record.sensor.event) for record in surface}
    buried = [sensor for sensor in records if sensor.borehole]
    alone = [sensor for sensor in buried if (sensor.id, sensor.event) not in covered]
    if passed_over := len(buried) - len(alone):
        notes.append(say("surface_sensor_used", count=passed_over))
    reason = say("only_borehole_record")
    return surface + [replace(records[sensor], problem=reason) for sensor in alone]


def _accelerometers_first(records: list[Record], notes: list[Message]) -> list[Record]:
    """The user's unit is one of acceleration, but SEED's letters H and P name sensors of velocity."""
    velocity = {record.sensor for record in records if record.sensor.take.endswith(("H", "P"))}
    covered = {record.sensor.id for record in records if record.sensor not in velocity}
    ids = {sensor.id for sensor in velocity}
    if left_out := sorted(ids & covered):
        notes.append(say("velocity_channels_left_out", stations=first_few(left_out)))
    if taken := sorted(ids - covered):
        notes.append(say("velocity_channels_taken", stations=first_few(taken)))
    return [record for record in records if record.sensor not in velocity or record.sensor.id not in covered]


def _record(sensor: Sensor, channels: list[Channel]) -> Record:
    notes: list[Message] = []
    record = _joined(sensor, oriented(channels, notes))
    label = printable(sensor.take.lstrip(".")) if channels[0].code else ""
    return replace(record, label=label, off_ground=any(c.off_ground for c in channels), notes=tuple(notes))


def _joined(sensor: Sensor, channels: list[Channel]) -> Record:
    rate, (lowest, highest) = channels[0].rate, RATES_HZ
    try:
        if any(channel.rate != rate for channel in channels):
            raise UnusableError(say("sampling_rates_differ"))
        if not lowest <= rate <= highest:
            raise UnusableError(say("sampling_rate_out_of_range", rate=rate, low=lowest, high=highest))
        runs = {name: own for name in DIRECTIONS if (own := [c for c in channels if c.direction == name])}
        starts = [min(run.start for run in own) for own in runs.values()]
        # Channels are often cut a few seconds apart. One that starts much later has a gap.
        start = max(starts) if max(starts) - min(starts) <= 10 else min(starts)
        components = {name: _on_one_axis(own, start, rate) for name, own in runs.items()}
    except ValueError as error:
        return Record(sensor, rate, {}, problem=reason_of(error))
    stated = {channel.direction: (channel.stated_count, channel.stated_peak) for channel in channels}
    uncalibrated = next(filter(None, (channel.uncalibrated for channel in channels)), None)
    return Record(sensor, rate, components, stated, uncalibrated, start=start or None)


def _on_one_axis(runs: list[Channel], start: float, rate: float) -> Floats:
    offsets = [round((run.start - start) * rate) for run in runs]
    length = max(offset + len(run.samples) for offset, run in zip(offsets, runs, strict=True))
    if length > _MOST_STRETCH * sum(len(run.samples) for run in runs):
        raise UnusableError(say("component_in_pieces", direction=runs[0].direction))
    if length > MAX_SAMPLES:
        raise UnusableError(say("component_too_long", direction=runs[0].direction, limit=MAX_SAMPLES))
    if offsets == [0]:
        return runs[0].samples
    joined = np.full(max(length, 0), np.nan, np.float32)
    for offset, run in zip(offsets, runs, strict=True):
        samples = run.samples[max(-offset, 0) :]
        held = joined[max(offset, 0) :][: len(samples)]
        if not np.all(np.isnan(held) | (held == samples)):
            raise UnusableError(say("component_given_twice", direction=run.direction))
        held[:] = samples
    return joined
