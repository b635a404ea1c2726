"""Which of a network's channels are one sensor, and which way each of them points."""

from collections import defaultdict
from dataclasses import replace

from yuremap.messages import Message, say
from yuremap.model.components import directions
from yuremap.model.record import DIRECTIONS, HORIZONTALS, Channel, Sensor

Groups = dict[Sensor, list[Channel]]


def across_locations(groups: Groups) -> Groups:
    """Some networks give each channel of one sensor a location code of its own."""
    alone: dict[Sensor, list[Sensor]] = defaultdict(list)
    for sensor, channels in groups.items():
        if channels[0].code and len(_names(channels)) == 1:
            alone[replace(sensor, take=sensor.take.rpartition(".")[2])].append(sensor)
    joined = dict(groups)
    for whole, sensors in alone.items():
        channels = [channel for sensor in sensors for channel in groups[sensor]]
        # Two channels of one name, or more than three, are of several sensors.
        if 1 < len(sensors) == len(_names(channels)) <= len(DIRECTIONS):
            for sensor in sensors:
                del joined[sensor]
            locations = "+".join(sorted(sensor.take.rpartition(".")[0] for sensor in sensors))
            joined[replace(whole, take=f"{locations}.{whole.take}")] = channels
    return joined


def _name(channel: Channel) -> str:
    return (channel.code or "").rpartition(".")[2]


def _names(channels: list[Channel]) -> dict[str, Channel]:
    return {_name(channel): channel for channel in channels}


def oriented(channels: list[Channel], notes: list[Message]) -> list[Channel]:
    """One sensor's channels, each in its true direction. A horizontal's name need not be its azimuth."""
    if not channels[0].code:
        return channels
    named = _names(channels)
    found = directions({name: channel.vertical for name, channel in named.items()})
    # Failing all else, the third of three is the vertical.
    vertical = found.vertical or {n for n, c in named.items() if c.direction == "UD" and c.vertical is None}
    level = sorted(
        named.keys() - vertical, key=lambda name: (name[-1:] not in "NE", named[name].direction == "UD", name)
    )
    if len(vertical) > 1 or len(level) > len(HORIZONTALS):
        return channels
    if found.contradicted:
        notes.append(say("dips_contradicted"))
    if found.undecided:
        notes.append(say("third_channel_taken_as_vertical"))
    way, free = dict.fromkeys(vertical, "UD"), list(HORIZONTALS)
    for name in level:
        way[name] = named[name].direction if named[name].direction in free else free[0]
        free.remove(way[name])
    return [replace(channel, direction=way[_name(channel)]) for channel in channels]
