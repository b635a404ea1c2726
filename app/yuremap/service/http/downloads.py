"""The type and the name of a file that is sent."""

import re
from urllib.parse import quote

GEOTIFF = "image/tiff; application=geotiff; profile=cloud-optimized"
ANY_FILE, FILE = "application/octet-stream", {"type": "string", "format": "binary"}
# With what follows, it fits the 255 bytes that file systems allow a name.
_LONGEST_STEM_BYTES = 150


def attachment(stem: str | None, ending: str) -> dict[str, str]:
    """The header that names a download, by RFC 6266. The stem is a user's text, and the ending may be.

    >>> attachment("noto", ".tif")
    {'Content-Disposition': 'attachment; filename="noto.tif"'}
    >>> print(*attachment("../能登 1", "-v2-map.tif").values())
    attachment; filename="1-v2-map.tif"; filename*=UTF-8''%E8%83%BD%E7%99%BB-1-v2-map.tif
    """

    def name(flags: int) -> str:
        words = re.sub(r"[^\w-]+", "-", stem or "", flags=flags).strip("-") or "map"
        short = words.encode()[:_LONGEST_STEM_BYTES].decode(errors="ignore")
        return short + re.sub(r"[^\w.-]+", "-", ending, flags=flags)

    plain, whole = name(re.ASCII), name(re.UNICODE)
    extended = "" if whole == plain else f"; filename*=UTF-8''{quote(whole, safe='')}"
    return {"Content-Disposition": f'attachment; filename="{plain}"{extended}'}
