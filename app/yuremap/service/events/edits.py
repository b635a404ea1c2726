"""What the operator has said about an event. It is kept apart from agencies' reports, and outranks them."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

from yuremap.formats.stations.identity import identity_of
from yuremap.messages import Message, as_message
from yuremap.service.events.release_1 import RELEASE_1_DEFAULTS
from yuremap.shaking.report import Json

_FORMAT = 2


@dataclass(frozen=True)
class Edits:
    # The whole event or, where an agency reports it, only the fields that the operator changed.
    event: Json = field(default_factory=dict)
    # The operator's own stations.
    stations: list[Json] = field(default_factory=list)
    # Each names a reported `station`, and has `changes` to it. None removes a field.
    amendments: list[Json] = field(default_factory=list)
    # Each names a station, and has its `use`.
    decisions: list[Json] = field(default_factory=list)
    options: Json = field(default_factory=dict)
    # The defaults of the release that first stored the event. Each holds until someone changes its option.
    held_options: Json = field(default_factory=dict)
    notes: list[Message] = field(default_factory=list)
    # A digest of the last post of observations, and of the stations that it left.
    last_post: str | None = None

    def with_options(self, options: Json, named: Iterable[str] = ()) -> "Edits":
        """An option that this changes, or that is `named`, follows today's default from here on."""
        changed = {
            *named,
            *(name for name in self.held_options if options.get(name) != self.options.get(name)),
        }
        held = {name: value for name, value in self.held_options.items() if name not in changed}
        return replace(self, options=options, held_options=held)

    def stored(self) -> Json:
        return vars(self) | {"format": _FORMAT, "notes": [note.details for note in self.notes]}

    @classmethod
    def from_stored(cls, stored: Json, reported: list[Json]) -> "Edits":
        fields = dict(stored) if "format" in stored else _from_format_1(stored, reported)
        fields.pop("format", None)
        fields["notes"] = [as_message(note) for note in fields.get("notes", ())]
        return cls(**fields)


def _from_format_1(stored: Json, reported: list[Json]) -> Json:
    """There, an id alone tied a change or a decision to every station that had it."""
    own, amendments, given = [], [], stored.get("stations", [])
    by_id: dict[str | None, list[Json]] = {}
    for station in reported:
        by_id.setdefault(station.get("id"), []).append(station)
    for changes in given:
        if changes.get("id") is None or changes["id"] not in by_id:
            own.append(changes)
        else:
            amendments += [
                {"station": identity_of(each), "changes": changes} for each in by_id[changes["id"]]
            ]
    decisions = [{"id": name, "use": use} for name, use in stored.get("decisions", {}).items()]
    held = {"held_options": dict(RELEASE_1_DEFAULTS)}
    return stored | held | {"stations": own, "amendments": amendments, "decisions": decisions}


def differences(given: Json, reported: Json) -> Json:
    """What `given` changes. A field that it merely repeats goes on following the agency."""
    return {name: value for name, value in given.items() if not _same(name, value, reported.get(name))}


def _same(name: str, first: Any, second: Any) -> bool:
    if name == "time" and first and second:
        return datetime.fromisoformat(first) == datetime.fromisoformat(second)
    if name == "problems" and first and second:
        first, second = ({key: as_message(why) for key, why in each.items()} for each in (first, second))
    return bool(first == second)
