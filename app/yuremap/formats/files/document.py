"""One input file, and what a reader finds in it."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any
from xml.etree.ElementTree import Element

from yuremap.formats.files.decoding import decode
from yuremap.formats.files.reading import Reading
from yuremap.formats.files.safe_xml import MAX_DEPTH, parse_xml
from yuremap.messages import Message
from yuremap.model.bulletin import Bulletin
from yuremap.model.errors import InputError, Problem
from yuremap.model.record import Channel, Measured, Record
from yuremap.settings import Settings

# A table's title can start with a bracket too.
_JSON_START = re.compile(r'\s*(?://.*\n\s*)?(\{|\[\s*([\[\]{"]|$)|\[[^\n]*\]\s*\Z)')
OLE_START = b"\xd0\xcf\x11\xe0"
_XML_START = re.compile(r"\s*<([?!]|[A-Za-z])")


class UnknownFormError(InputError):
    """No reader knows the file. In a folder or an archive, that is only a warning."""


@dataclass(frozen=True)
class Document:
    """The bytes of a file or a request body. `name` is for messages only."""

    name: str
    content: bytes
    # Nothing in a list of places says whether they are sites or stations, so the sender does.
    holds_sites: bool = False

    def json(self) -> Any:
        return _parse_json(decode(self.content, self.name), self.name)


class Content:
    """A document as readers see it. Each view is made on first use, and is None where it does not apply."""

    def __init__(self, document: Document, reading: Reading, settings: Settings | None = None) -> None:
        self._settings = settings
        self.name, self.data, self.reading = document.name, document.content, reading
        self.notes: list[Message] = []

    @classmethod
    def of_value(cls, value: Any, name: str, reading: Reading, settings: Settings) -> "Content":
        """JSON that is already parsed."""
        content = cls(Document(name, b""), reading, settings)
        content.json = value
        return content

    def check_stations(self, count: int) -> None:
        """Refuse far too many at once. The exact limit applies after felt reports and repeats are gone."""
        if self._settings and count > self._settings.max_stations * 10:
            self._settings.check_counts(count, 0)

    @cached_property
    def text(self) -> str:
        try:
            text = decode(self.data, self.name, encoding=self.reading.encoding, notes=self.notes)
        except InputError as error:
            if b"\x00" in self.data[:4096] and not self.data.startswith((b"\xff\xfe", b"\xfe\xff")):
                raise UnknownFormError(Problem(self.name, "is a binary file in no known form")) from error
            raise
        # Text pasted from a chat comes in a Markdown fence.
        fence = re.match(r"\s*```\w*", text)
        return text[fence.end() :].rstrip().removesuffix("```") if fence else text

    @cached_property
    def is_zip(self) -> bool:
        """Or the container that xls has in its place. Neither has any text."""
        return self.data.startswith((b"PK\x03\x04", OLE_START))

    @cached_property
    def json(self) -> Any:
        if self.is_zip or self.xml is not None or not _JSON_START.match(self.text):
            return None
        return _parse_json(self.text, self.name)

    @cached_property
    def xml(self) -> Element | None:
        # Judged from the bytes, since the declaration has a say in how they are decoded.
        head = self.data[:1000].lstrip(b"\xef\xbb\xbf\xff\xfe\x00").replace(b"\x00", b"").decode("latin-1")
        return parse_xml(self.data, self.name, self.reading.encoding) if _XML_START.match(head) else None


@dataclass
class Parts:
    """The pieces of a request that one document holds, as plain JSON values."""

    event: Any = None
    fault: Any = None
    # Fault text does not say whether latitude or longitude comes first, so it waits for the event.
    fault_text: str | None = None
    # OpenQuake's, which is often a copy of one in those two forms, and yields to it.
    spare_fault: Any = None
    # Fields of an event that outrank the agencies' reports.
    corrections: dict[str, Any] | None = None
    stations: list[Any] = field(default_factory=list)
    sites: list[Any] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict)
    bulletins: list[Bulletin] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)
    # A record's components and their calibration come in separate files, so they wait for the rest.
    channels: list[Channel] = field(default_factory=list)
    inventories: list[Any] = field(default_factory=list)
    # Those whose files could not be read.
    records: list[Record] = field(default_factory=list)
    measured: list[Measured] = field(default_factory=list)

    def refuse_records(self, name: str) -> None:
        """For a caller that reads only `stations`, and would lose them."""
        if self.channels or self.inventories or self.records or self.measured:
            message = "holds waveform records or their table; send them with the event, as for a map"
            raise InputError(Problem(name, message))

    @property
    def amends_event(self) -> bool:
        return bool(self.fault or self.fault_text or self.spare_fault or self.corrections)

    @property
    def has_stations(self) -> bool:
        reported = any(bulletin.stations for bulletin in self.bulletins)
        return bool(reported or self.stations or self.channels or self.records or self.measured)


def _parse_json(text: str, name: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(merged := dict(pairs)) == len(pairs):
            return merged
        merged = {}
        for key, value in pairs:
            if merged.setdefault(key, value) is not value and merged[key] != value:
                raise InputError(Problem(name, f"gives {key[:40]!a} twice, with different values"))
        return merged

    decoder = json.JSONDecoder(object_pairs_hook=without_repeats)
    too_deep = InputError(Problem(name, f"is nested deeper than the limit of {MAX_DEPTH} levels"))
    try:
        value = _one_or_one_a_line(decoder, text)
    except json.JSONDecodeError as error:
        where = f"{name}, line {error.lineno}, column {error.colno}"
        rule = ". JSON allows no comments, and no comma after the last item"
        hint = rule if text[error.pos : error.pos + 1] in ("/", "}", "]") else ""
        raise InputError(Problem(where, f"is not valid JSON: {error.msg}{hint}")) from None
    except InputError:
        raise
    except RecursionError:
        raise too_deep from None
    except ValueError:
        raise InputError(Problem(name, "holds a number with thousands of digits")) from None
    level = [value]
    for _ in range(MAX_DEPTH):
        inner = (
            item.values() if isinstance(item, dict) else item
            for item in level
            if isinstance(item, (dict, list))
        )
        level = [item for items in inner for item in items if isinstance(item, (dict, list))]
    if level:
        raise too_deep
    return value


def _one_or_one_a_line(decoder: json.JSONDecoder, text: str) -> Any:
    try:
        return decoder.decode(text)
    except json.JSONDecodeError as error:
        if error.msg == "Extra data":
            with suppress(json.JSONDecodeError):
                return [decoder.decode(line) for line in text.split("\n") if line.strip()]
        raise
