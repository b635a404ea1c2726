"""The type and the name of a file that is sent."""

import re

GEOTIFF = "image/tiff; application=geotiff; profile=cloud-optimized"


def file_stem(event_id: str | None) -> str:
    """The id as part of a download's name."""
    return re.sub(r"[^A-Za-z0-9_-]+", "-", event_id or "").strip("-") or "map"
