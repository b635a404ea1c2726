"""What tells one kind of table from another: the names of its columns."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from yuremap.formats.tables.headers import VALUE_FIELDS, meaning
from yuremap.formats.values.units import compact
from yuremap.formats.values.untyped import plain

MAX_COLUMNS = 500


@dataclass(frozen=True)
class TableKind:
    """With no `names`, it is a table of stations or places. Every kind shares their words for a position."""

    # The headers of each field, as `compact` spells them, the likeliest first.
    names: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # The option `columns`.
    hints: Mapping[str, str] = field(default_factory=dict)
    # The fields that set its header apart from another block of positions.
    values: frozenset[str] = VALUE_FIELDS
    # How many known things a header must name.
    least_fields: int = 2
    # The limits for a table, times this. They are made for uploads, and a grid's inputs are no uploads.
    size_factor: int = 1

    def field_of(self, header: str) -> str | None:
        header = renamed(header.strip(), self.hints)
        bare = _without_brackets(header) if self.names else ""
        if own := next((name for name, headers in self.names.items() if bare in headers), None):
            return own
        found = meaning(header)
        return found.field if found and (not self.names or found.field in ("lat", "lon", "x", "y")) else None

    def fields_in(self, cells: Sequence[str]) -> set[str]:
        """The things that a row names, if it is read as a header."""
        return {name for cell in cells[:MAX_COLUMNS] if cell and (name := self.field_of(cell))}

    def columns(self, headers: Sequence[str]) -> dict[str, int]:
        """Where each of its own fields is."""
        found = {name: find_column(headers, spellings) for name, spellings in self.names.items()}
        return {name: at for name, at in found.items() if at is not None}


def renamed(header: str, columns: Mapping[str, str]) -> str:
    """The header as the option `columns` would have it."""
    return next((new for old, new in columns.items() if compact(old) == compact(header[:200])), header)


def find_column(headers: Sequence[str], names: Sequence[str], *, any_unit: bool = True) -> int | None:
    """The first of `names` in a header, whatever its case, its spacing and, by default, its brackets.

    >>> find_column(["id", "N-value", "Depth (m)"], ["depth"])
    2
    """
    spelled = [_without_brackets(header) if any_unit else compact(header[:200]) for header in headers]
    return next((spelled.index(name) for name in names if name in spelled), None)


def _without_brackets(header: str) -> str:
    return compact(re.sub(r"\(.*\)|\[.*\]", "", plain(header[:200])))
