"""What a grid says about itself, in its GeoTIFF tags."""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from yuremap.model.text import printable

FORMAT = 1
# Between the cautions of a grid that has several.
ALSO = " Also, "
# The values of the `rough` tag: what stands in for real data.
TERRAIN, CONSTANT = "terrain", "constant"


@dataclass(frozen=True)
class GridTags:
    credit: str | None = None
    caution: str | None = None
    rough: str | None = None
    downloadable: bool = True
    sources: list[dict[str, Any]] = field(default_factory=list)
    parameters: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def from_tags(cls, tags: Mapping[str, str]) -> "GridTags":
        """Any file has a record, if only an empty one."""
        made: dict[str, Any] = {}
        with suppress(ValueError, TypeError, KeyError):
            stored = json.loads(tags["yuremap_grid"])
            made = {"sources": list(map(dict, stored["sources"])), "parameters": dict(stored["parameters"])}
        downloadable = tags.get("downloadable", "yes").lower() in ("yes", "true")
        return cls(tags.get("credit"), tags.get("caution"), tags.get("rough"), downloadable, **made)

    def tags(self) -> dict[str, str]:
        texts = {"credit": self.credit, "caution": self.caution, "rough": self.rough}
        made = {"format": FORMAT, "sources": self.sources, "parameters": self.parameters}
        return {name: printable(text) for name, text in texts.items() if text} | {
            "downloadable": "yes" if self.downloadable else "no",
            "yuremap_grid": json.dumps(made, allow_nan=False),
        }


def combined(records: Iterable[GridTags], rough: str | None, parameters: dict[str, Any]) -> GridTags:
    """A grid made of others keeps all their credits, cautions and terms."""
    parts = list(records)
    return GridTags(
        "; ".join(dict.fromkeys(part.credit for part in parts if part.credit)) or None,
        ALSO.join(dict.fromkeys(part.caution for part in parts if part.caution)) or None,
        rough,
        all(part.downloadable for part in parts),
        [source for part in parts for source in part.sources],
        parameters,
    )
