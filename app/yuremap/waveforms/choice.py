"""Which of a station's several records stands for it."""

from collections.abc import Sequence
from dataclasses import replace

from yuremap.messages import Message, say
from yuremap.model.record import Measured, Record

# Sound sensors on the same ground give peaks within this factor.
_SUPPORT = 2.0


def one_of(takes: Sequence[tuple[Record, Measured]]) -> Measured:
    """Of one sensor's records, the strongest. Of several sensors, the best supported on open ground."""
    if len(takes) == 1:
        return takes[0][1]
    usable = [take for take in takes if "pgv" in take[1].station] or list(takes)
    notes: list[Message] = []
    if len({record.label for record, _ in takes}) == 1 or "pgv" not in usable[0][1].station:
        best = max((row for _, row in usable), key=lambda row: row.station.get("pgv", 0))
        notes.append(say("strongest_record_taken", count=len(takes)))
    else:
        free = [take for take in usable if not take[0].off_ground] or usable
        rows = [row for _, row in free]
        record, best = max(free, key=lambda take: (_support(take[1], rows), take[1].station["pgv"]))
        notes.append(say("sensor_chosen", count=len(takes), sensor=record.label or record.sensor.take))
        if len(rows) > 1 and _support(best, rows) == 1:
            notes.append(say("sensors_disagree"))
    lost = [why for _, row in takes if row is not best for why in row.station["problems"].values()]
    return replace(best, notes=(*best.notes, *notes, *(say("in_another_record", why=why) for why in lost)))


def _support(row: Measured, rows: Sequence[Measured]) -> int:
    """How many of the rows agree with it, itself among them."""
    return sum(
        all(
            row.station[f] / _SUPPORT <= other.station[f] <= row.station[f] * _SUPPORT for f in ("pga", "pgv")
        )
        for other in rows
    )
