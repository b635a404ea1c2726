"""XML from anyone: no entity is expanded, nothing is fetched, and an inline DTD is passed over."""

import re
from xml.etree.ElementTree import Element, ParseError, TreeBuilder
from xml.parsers.expat import ErrorString

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from yuremap.formats.files.decoding import decode
from yuremap.model.errors import InputError, LimitError, Problem

MAX_DEPTH = 100
MAX_ELEMENTS = 2_000_000
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)""")
_DECLARATION = re.compile(r"\A\s*(<\?xml\s[^>]*>)?")


def parse_xml(content: bytes, name: str, encoding: str | None = None) -> Element:
    """The root element, with namespaces taken off every tag and attribute.

    >>> parse_xml('<?xml version="1.0" encoding="Shift_JIS"?><a xmlns="urn:x">震度</a>'.encode(), "a").tag
    'a'
    """
    found = _DECLARED.match(content[:300])
    text = decode(content, name, encoding=encoding, declared=found[1].decode() if found else None)
    # The declaration no longer describes the text. Its lines stay, so that messages count them rightly.
    text = _DECLARATION.sub(lambda match: "\n" * match[0].count("\n"), text, count=1)
    parser = DefusedXMLParser(target=_Builder(name))
    # A DTD's default attributes would be copied onto every element.
    parser.parser.specified_attributes = True
    try:
        parser.feed(text)
        root: Element = parser.close()
    except DefusedXmlException:
        raise InputError(
            Problem(name, "declares XML entities, which are never expanded; remove them")
        ) from None
    except ParseError as error:
        where = f"{name}, line {error.position[0]}"
        raise InputError(Problem(where, f"is not valid XML: {ErrorString(error.code)}")) from None
    return root


class _Builder:
    def __init__(self, name: str) -> None:
        self._name = name
        self._depth = self._count = 0
        self._tree = TreeBuilder()
        self.data, self.close = self._tree.data, self._tree.close

    def start(self, tag: str, attributes: dict[str, str]) -> Element:
        self._depth += 1
        self._count += 1
        if self._depth > MAX_DEPTH or self._count > MAX_ELEMENTS:
            limits = f"{MAX_DEPTH} levels and {MAX_ELEMENTS:,} elements"
            raise LimitError(Problem(self._name, f"is past the limits for XML, which are {limits}"))
        return self._tree.start(_local(tag), {_local(key): value for key, value in attributes.items()})

    def end(self, tag: str) -> Element:
        self._depth -= 1
        return self._tree.end(_local(tag))


def _local(name: str) -> str:
    return name.rpartition("}")[2]
