"""From any number of input files to one request."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from yuremap.formats.document import Document, Parts
from yuremap.formats.native import read_native
from yuremap.model.errors import InputError, LimitError, Problem
from yuremap.model.request import Request, parse
from yuremap.model.text import printable
from yuremap.settings import Settings

# A file, a folder of files, an upload, or a value of Yuremap's own JSON.
Input = Path | Document | Mapping[str, Any]


def read_request(inputs: Iterable[Input], options: Mapping[str, Any], settings: Settings) -> Request:
    """Join the inputs. `options` outrank any that the inputs hold."""
    named = [found for given in inputs for found in _read(given, settings)]
    parts = [part for _, part in named]
    stations = [station for part in parts for station in part.stations]
    sites = [site for part in parts for site in part.sites]
    settings.check_counts(len(stations), len(sites))
    notes = [note for part in parts for note in part.notes]
    event = _only("event", [(name, part.event) for name, part in named])
    if event is None:
        raise InputError(Problem("event", "is required, with lat, lon, depth_km and mw"))
    if (fault := _only("fault", [(name, part.fault) for name, part in named])) is not None:
        if event.get("fault") and event["fault"] != fault:
            notes.append("The fault that was given separately replaces the event's own.")
        event = {**event, "fault": fault}
    held = _only("options", [(name, part.options or None) for name, part in named]) or {}
    body = {"event": event, "stations": stations, "sites": sites, "options": {**held, **options}}
    return parse(Request, body | {"notes": notes})


def _only(what: str, candidates: list[tuple[str, Any]]) -> Any:
    """The one value that the inputs agree on, or None."""
    given = [(name, value) for name, value in candidates if value is not None]
    for name, value in given[1:]:
        if value != given[0][1]:
            raise InputError(Problem(what, f"{given[0][0]} and {name} each give a different one; keep one"))
    return given[0][1] if given else None


def _read(given: Input, settings: Settings) -> Iterator[tuple[str, Parts]]:
    if isinstance(given, Mapping):
        yield "the request", read_native(dict(given), "the request")
    elif isinstance(given, Document):
        yield given.name, read_native(given.json(), given.name)
    elif given.is_dir():
        for path in sorted(path for path in given.iterdir() if not path.name.startswith(".")):
            if path.suffix.lower() == ".json":
                yield from _read(path, settings)
            else:
                yield path.name, Parts(notes=[f"{printable(path.name)} is not JSON, and was ignored."])
    else:
        yield from _read(_load(given, settings.max_bytes), settings)


def _load(path: Path, max_bytes: int) -> Document:
    name = printable(path.name)
    try:
        with path.open("rb") as file:
            content = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(Problem(printable(str(path)), f"cannot be read: {error.strerror}")) from None
    if len(content) > max_bytes:
        raise LimitError(Problem(name, f"is larger than the limit of {max_bytes:,} bytes"))
    return Document(name, content)
