"""An event's stations: the agencies', with the operator's changes, additions and decisions laid over them."""

from collections.abc import Sequence
from dataclasses import replace

from yuremap.formats.stations.identity import MEASUREMENTS, Finder, has_measurement, identity_of
from yuremap.formats.stations.merge import INTENSITY_FIELDS, StationList, updated, without_nulls
from yuremap.formats.stations.register import Placer
from yuremap.messages import Message
from yuremap.service.events.edits import Edits, differences
from yuremap.shaking.report import Json

_SOURCE = "the request"


class EventStations:
    """The reported stations come first in `stations`, and the operator's own follow."""

    def __init__(self, reported: Sequence[Json], edits: Edits) -> None:
        self._reported = reported
        self._changes: dict[int, Json] = {}
        # Amendments that are of no use by themselves, until their station is reported again.
        self._dormant: list[Json] = []
        self.stations = [dict(station) for station in reported]
        orphans = self._amend(edits.amendments) if edits.amendments else []
        if own := [*orphans, *edits.stations]:
            self._add_own(own)
        self._decisions: dict[int, bool] = {}
        # Decisions on stations that have not reported.
        self.waiting: list[Json] = []
        for decision, fits in zip(edits.decisions, self._fits(edits.decisions), strict=True):
            self._decisions |= dict.fromkeys(fits, bool(decision["use"]))
            self.waiting += [] if fits else [decision]

    def composed(self) -> list[Json]:
        decided = {at: {"use": use} for at, use in self._decisions.items()}
        return [station | decided.get(at, {}) for at, station in enumerate(self.stations)]

    def into(self, edits: Edits) -> Edits:
        own, finder = self.stations[len(self._reported) :], Finder(self._reported)
        # An empty amendment records that a reported station is none of the operator's own.
        changes: dict[int, Json] = {at: {} for station in own for at in finder.namesakes(station)}
        amendments = [
            {"station": identity_of(self._reported[at]), "changes": each}
            for at, each in (changes | self._changes).items()
        ]
        decisions = [identity_of(self.stations[at]) | {"use": use} for at, use in self._decisions.items()]
        return replace(
            edits,
            stations=own,
            amendments=[*self._dormant, *amendments],
            decisions=[*self.waiting, *decisions],
        )

    def post(self, rows: Sequence[Json], placer: Placer) -> list[Message]:
        """Merge observations, and return the remarks. A `use` is kept as a decision."""
        finder = Finder(self.stations)
        self._settle_waiting([row for row in rows if "use" in row])
        early = [row.keys() == {"id", "use"} and not finder.find([row])[0] for row in rows]
        self.waiting += [
            r for r, is_early in zip(rows, early, strict=True) if is_early and r["use"] is not None
        ]
        merged = StationList(self.stations, placer)
        rows = merged.placed([row for row, is_early in zip(rows, early, strict=True) if not is_early])
        targets, self.stations = merged.add(_SOURCE, rows), merged.stations
        for row, at in zip(rows, targets, strict=True):
            if at is not None and at < len(self._reported):
                gone = INTENSITY_FIELDS - self.stations[at].keys() if INTENSITY_FIELDS & row.keys() else ()
                self._note_change(at, row | dict.fromkeys(gone))
            if at is not None and "use" in row and {"id", "name"} & self.stations[at].keys():
                self._decide(at, row["use"])
        return merged.notes()

    def put(self, rows: Sequence[Json], edits: Edits) -> tuple[Edits, int]:
        """The edits that make these the operator's stations, and how many earlier ones they leave out."""
        targets, own, amendments = self._targets(rows), [], []
        for row, at in zip(rows, targets, strict=True):
            if at is None or at >= len(self._reported):
                own.append(row)
            elif changes := differences(row, self._reported[at]):
                amendments.append({"station": identity_of(self._reported[at]), "changes": changes})
            if at is not None and "use" in row:
                self._decisions.pop(at, None)
        self._settle_waiting([row for row in rows if "use" in row])
        earlier = {
            *(at for at, each in self._changes.items() if each),
            *range(len(self._reported), len(self.stations)),
        }
        return replace(self.into(edits), stations=own, amendments=amendments), len(earlier - {*targets})

    def _targets(self, rows: Sequence[Json]) -> list[int | None]:
        """A whole list may also correct a position: then the station's record comes again, unchanged."""
        finder = Finder(self.stations)
        targets = [fits[0] if len(fits) == 1 else None for fits in finder.find(rows)]
        taken = set(targets)
        for number, row in enumerate(rows):
            for at in finder.namesakes(row) if targets[number] is None else ():
                if at not in taken and all(
                    self.stations[at].get(name) == row.get(name) for name in MEASUREMENTS
                ):
                    targets[number] = at
                    taken.add(at)
                    break
        return targets

    def _amend(self, amendments: Sequence[Json]) -> list[Json]:
        """Returns the records that the operator gave for stations which are no longer reported."""
        orphans, named = [], [amendment["station"] for amendment in amendments]
        for amendment, fits in zip(amendments, Finder(self._reported).find(named), strict=True):
            if len(fits) == 1:
                self._note_change(fits[0], amendment["changes"])
                self.stations[fits[0]] = without_nulls(updated(self.stations[fits[0]], amendment["changes"]))
            elif has_measurement(amendment["changes"]):
                orphans.append(amendment["station"] | amendment["changes"])
            else:
                self._dormant.append(amendment)
        return orphans

    def _add_own(self, rows: Sequence[Json]) -> None:
        """One that an agency has since reported becomes a change to the agency's."""
        untouched = [at for at in range(len(self._reported)) if at not in self._changes]
        merged = StationList(self.stations[at] for at in untouched)
        for row, target in zip(rows, merged.add(_SOURCE, rows, strict=False), strict=True):
            if target is not None and target < len(untouched):
                self._note_change(untouched[target], row)
                self.stations[untouched[target]] = merged.stations[target]
        self.stations += merged.stations[len(untouched) :]

    def _note_change(self, at: int, row: Json) -> None:
        self._changes[at] = updated(self._changes.get(at, {}), row)

    def _fits(self, decisions: Sequence[Json]) -> list[list[int]]:
        return Finder(self.stations).find(decisions) if decisions else []

    def _decide(self, at: int, use: bool | None) -> None:
        """It stands apart from the station's fields, so that it outlasts them."""
        self.stations[at].pop("use", None)
        self._decisions.pop(at, None)
        if use is not None:
            self._decisions[at] = use
            self._changes.get(at, {}).pop("use", None)
        if self._changes.get(at, {}).keys() <= {"id"}:
            self._changes.pop(at, None)

    def _settle_waiting(self, rows: Sequence[Json]) -> None:
        """These rows state `use` afresh, in place of any decision that waits for their stations."""
        settled = {
            at for fits in Finder(self.waiting).find([identity_of(row) for row in rows]) for at in fits
        }
        self.waiting = [decision for at, decision in enumerate(self.waiting) if at not in settled]
