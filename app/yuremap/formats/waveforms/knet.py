"""K-NET and KiK-net ASCII: one component a file, as 17 header lines and then counts."""

import re
from contextlib import suppress
from datetime import datetime

import numpy as np

from yuremap.formats.files.document import Content, Parts
from yuremap.formats.values.times import JST
from yuremap.formats.values.untyped import as_number
from yuremap.formats.waveforms.header import header_event, position, unreadable
from yuremap.messages import UnusableError, say
from yuremap.model.record import Channel, Sensor
from yuremap.model.text import printable, quoted

_HEADER_LINES = 17
_DELAY_SECONDS = 15
# KiK-net numbers its channels: 1 to 3 in the borehole, and 4 to 6 at the surface.
_DIRECTIONS = {"N-S": "NS", "E-W": "EW", "U-D": "UD"} | dict(
    zip("123456", ("NS", "EW", "UD") * 2, strict=True)
)
_LINE = re.compile(r"([A-Za-z. ]*[A-Za-z.])\s*(?:\([A-Za-z]+\))?(.*)")


def read_knet(content: Content) -> Parts | None:
    data = content.data
    if (
        not data[:20].removeprefix(b"\xef\xbb\xbf").startswith(b"Origin Time")
        or b"Station Code" not in data[:400]
    ):
        return None
    *lines, body = data.removeprefix(b"\xef\xbb\xbf").split(b"\n", _HEADER_LINES)
    header = _fields([printable(line[:200].decode("latin-1").strip().expandtabs()) for line in lines])
    origin = [header.get(key) for key in ("lat", "lon", "depth", "mag")]
    sensor = Sensor(
        header.get("stationcode") or content.name,
        header.get("recordtime", ""),
        None,
        *position(header.get("stationlat"), header.get("stationlon")),
        event=header_event(_time(header.get("origintime", "")), origin),
        borehole=header.get("dir") in ("1", "2", "3"),
    )
    try:
        return Parts(channels=[_channel(sensor, header, body)])
    except UnusableError as error:
        return unreadable(sensor, content.name, error.message)
    except ValueError as error:
        return unreadable(sensor, content.name, say("record_parser_failed", detail=str(error)))


def _fields(lines: list[str]) -> dict[str, str]:
    """Values by their labels, in lower case and with letters only."""
    fields = {}
    for line in lines:
        # These two have values that start with letters.
        if found := re.match(r"(Station Code|Dir\.?)(.*)", line) or _LINE.match(line):
            fields[re.sub("[^a-z]", "", found[1].lower()).replace("long", "lon")] = found[2].strip()
    return fields


def _time(text: str) -> datetime | None:
    with suppress(ValueError):
        return datetime.strptime(text, "%Y/%m/%d %H:%M:%S").replace(tzinfo=JST)
    return None


def _channel(sensor: Sensor, header: dict[str, str], body: bytes) -> Channel:
    if "scalefactor" not in header:
        raise UnusableError(say("record_header_lacks", field="Scale Factor"))
    gal, _, counts_per = header["scalefactor"].partition("(gal)/")
    numerator, denominator = as_number(gal), as_number(counts_per)
    if not numerator or not denominator:
        raise UnusableError(say("record_scale_unreadable", value=quoted(header["scalefactor"])))
    rate, time = as_number(header.get("samplingfreq", "").removesuffix("Hz")), _time(sensor.take)
    if not rate or time is None or header.get("dir") not in _DIRECTIONS:
        raise UnusableError(say("record_header_invalid"))
    seconds = as_number(header.get("durationtime"))
    stated = round(min(seconds * rate, 1e12)) if seconds and seconds > 0 and rate > 0 else None
    # A download can stop in the middle of a number.
    whole = body if body[-1:].isspace() else body.rstrip(b"-0123456789")
    if whole.translate(None, b"-0123456789 \t\r\n"):
        raise UnusableError(say("record_samples_not_whole"))
    counts = np.fromstring(whole, dtype=np.int64, sep=" ") if whole.strip() else np.zeros(0, np.int64)
    if stated == len(counts) + 1 and (last := body[len(whole) :]).lstrip(b"-"):
        counts = np.append(counts, float(last))
    samples = (counts - (counts.mean() if counts.size else 0)) * (numerator / denominator)
    return Channel(
        sensor,
        _DIRECTIONS[header["dir"]],
        rate,
        time.timestamp() - _DELAY_SECONDS,
        samples.astype(np.float32),
        stated_count=stated,
        stated_peak=as_number(header.get("maxacc")),
    )
