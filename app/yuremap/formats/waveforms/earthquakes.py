"""The stations that records give a map, and the earthquakes that their headers name."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from yuremap.formats.agencies.origins import Origin, with_origin
from yuremap.formats.files.document import Parts
from yuremap.formats.files.reading import Reading
from yuremap.formats.request.choice import choose
from yuremap.messages import Message, say
from yuremap.model.bulletin import Bulletin, coincide
from yuremap.model.errors import LimitError, Problem
from yuremap.model.record import HeaderEvent, Measured, synthetic_warnings
from yuremap.settings import Settings

MAX_EARTHQUAKES = 200
_MOST_WARNINGS = 50


@dataclass(frozen=True)
class Recorded:
    """Measured records by the name of their source, and a bulletin for each earthquake among them."""

    sources: list[tuple[str, list[Measured]]]
    bulletins: list[Bulletin]

    @classmethod
    def of(
        cls, named: Sequence[tuple[str, Parts]], reading: Reading, settings: Settings, notes: list[Message]
    ) -> "Recorded":
        sources = [(name, part.measured) for name, part in named if part.measured]
        if any(part.channels or part.records for _, part in named):
            # SciPy's filters are slow to load.
            from yuremap.formats.waveforms.joining import join_records
            from yuremap.waveforms.measure import measure_records

            records = join_records([part for _, part in named], reading, notes)
            settings.check_counts(len(records), 0)
            sources.insert(0, ("the records", measure_records(records)))
        return cls(sources, _bulletins([row for _, rows in sources for row in rows]))

    def select(
        self, wanted: str | None, own: dict[str, Any] | None, notes: list[Message]
    ) -> tuple[dict[str, Any] | None, list[tuple[str, list[Any]]]]:
        """The headers' event, and the stations of the earthquake that is wanted or that fits `own`."""
        event, left_out = None, set[int]()
        if self.bulletins:
            chosen = choose(self.bulletins, wanted, own)
            event, left_out = chosen.event, {id(row) for each in self.bulletins for row in each.stations}
            left_out -= {id(row) for row in chosen.stations}
            notes += chosen.notes
        sources = [(name, [row for row in rows if id(row) not in left_out]) for name, rows in self.sources]
        warnings = [warning for _, rows in sources for row in rows for warning in row.warnings]
        notes += synthetic_warnings(row for _, rows in sources for row in rows)
        notes += warnings[:_MOST_WARNINGS]
        if (rest := len(warnings) - _MOST_WARNINGS) > 0:
            notes.append(say("more_record_warnings", count=rest))
        return event, [(name, [row.station for row in rows]) for name, rows in sources]


def _bulletins(rows: list[Measured]) -> list[Bulletin]:
    """Their `stations` are the measured rows. The commonest header speaks for each earthquake."""
    headers = Counter(row.event for row in rows if row.event is not None)
    if len(headers) > MAX_EARTHQUAKES:
        raise LimitError(
            Problem("event", f"the records name more earthquakes than the limit of {MAX_EARTHQUAKES}")
        )
    leaders: dict[HeaderEvent, HeaderEvent] = {}
    for event, _ in headers.most_common():
        leaders[event] = next((first for first in leaders.values() if _same(first, event)), event)
    bulletins, seen = [], Counter[str]()
    for first in dict.fromkeys(leaders.values()):
        seen[stamp := f"{first.time:%Y%m%d%H%M%S}"] += 1
        name = stamp if seen[stamp] == 1 else f"{stamp}-{seen[stamp]}"
        note = say("event_from_record_headers", mj=first.mj)
        origin = Origin(first.lat, first.lon, first.depth_km, first.mj, "Mj", first.time, "")
        bulletin = with_origin(Bulletin("records", name, "a record's header", notes=[note]), origin)
        bulletins.append(
            replace(bulletin, stations=[r for r in rows if r.event and leaders[r.event] == first])
        )
    return bulletins


def _same(first: HeaderEvent, second: HeaderEvent) -> bool:
    """NIED cuts the time down to the minute, and JMA keeps the seconds."""
    minutes = [event.time.replace(second=0) for event in (first, second)]
    exact = first.time.second and second.time.second
    in_time = abs((first.time - second.time).total_seconds()) <= 5 if exact else minutes[0] == minutes[1]
    return in_time and coincide(*({"lat": event.lat, "lon": event.lon} for event in (first, second)))
