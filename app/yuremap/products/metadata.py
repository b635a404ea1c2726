"""A map's summary as flat text, the form that GeoTIFF tags and NetCDF attributes take."""

import json

from yuremap import __version__
from yuremap.shaking.report import Json


def flat_metadata(summary: Json) -> dict[str, str]:
    """Text stays as it is, and everything else becomes JSON."""
    grids, event = summary["grids"], summary["event"]
    credits = [source["credit"] for source in (*grids, summary.get("coast")) if source and source["credit"]]
    fields = summary | {
        "software": f"yuremap {__version__}",
        "event_id": event.get("id"),
        "grid": ", ".join(grid["name"] for grid in grids) or "none",
        "credit": "; ".join(dict.fromkeys(credits)),
    }
    return {
        name: value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
        for name, value in fields.items()
        if value not in (None, "")
    }
