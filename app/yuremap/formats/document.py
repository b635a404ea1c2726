"""One input file, and what a reader finds in it."""

import json
from dataclasses import dataclass, field
from typing import Any

from yuremap.model.errors import InputError, Problem


@dataclass(frozen=True)
class Document:
    """The bytes of a file or a request body. `name` is for messages only."""

    name: str
    content: bytes

    def json(self) -> Any:
        try:
            return json.loads(self.content, object_pairs_hook=self._without_repeats)
        except json.JSONDecodeError as error:
            where = f"{self.name}, line {error.lineno}, column {error.colno}"
            raise InputError(Problem(where, f"is not valid JSON: {error.msg}")) from None
        except InputError:
            raise
        except (ValueError, RecursionError) as error:
            raise InputError(Problem(self.name, f"is not JSON in UTF-8 ({type(error).__name__})")) from None

    def _without_repeats(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        for key, value in pairs:
            if merged.setdefault(key, value) is not value and merged[key] != value:
                raise InputError(Problem(self.name, f"gives {key[:40]!a} twice, with different values"))
        return merged


@dataclass
class Parts:
    """The pieces of a request that one document holds, as plain JSON values."""

    event: Any = None
    fault: Any = None
    stations: list[Any] = field(default_factory=list)
    sites: list[Any] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
