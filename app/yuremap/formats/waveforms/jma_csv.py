"""JMA's strong-motion CSV: seven header lines, then NS, EW and UD in gal."""

import re
from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np

from yuremap.formats.files.decoding import decode
from yuremap.formats.files.document import Content, Parts
from yuremap.formats.values.times import JST
from yuremap.formats.values.untyped import as_number
from yuremap.formats.waveforms.header import header_event, position, unreadable
from yuremap.messages import UnusableError, say
from yuremap.model.errors import InputError
from yuremap.model.record import DIRECTIONS, Channel, Sensor
from yuremap.model.text import printable, quoted

_HEADER_LINES = 7
# The origin time is a spreadsheet's count of days.
_DAY_ZERO = datetime(1899, 12, 30, tzinfo=JST)


def read_jma_csv(content: Content) -> Parts | None:
    if not re.match(rb'(\xef\xbb\xbf)?[ "]*SITE CODE *=', content.data[:40]):
        return None
    try:
        text = decode(content.data, content.name, encoding=content.reading.encoding, declared="cp932")
    except InputError:
        return unreadable(Sensor(content.name), content.name, say("record_not_text"))
    *lines, body = text.split("\n", _HEADER_LINES)
    pairs = (line[:300].replace('"', "").partition("=") for line in lines)
    header = {key.strip(): value.strip().rstrip(",") for key, _, value in pairs}
    sensor = _sensor(header, content.name)
    try:
        rate, rows = _samples(header, lines, body)
    except UnusableError as error:
        return unreadable(sensor, content.name, error.message)
    except ValueError as error:
        return unreadable(
            sensor, content.name, say("record_parser_failed", detail=printable(str(error))[:200])
        )
    return Parts(
        channels=[Channel(sensor, name, rate, _start(sensor.take), row) for name, row in rows.items()]
    )


def _start(text: str) -> float:
    with suppress(ValueError):
        return datetime.strptime(text, "%Y %m %d %H %M %S").replace(tzinfo=JST).timestamp()
    return 0.0


def _sensor(header: dict[str, str], file: str) -> Sensor:
    site, *origin = (printable(cell.strip()) for cell in header.get("SITE CODE", "").split(","))
    found = re.fullmatch(r"([0-9A-Za-z]*)\s*(.*)", site)
    code, name = found.groups() if found else ("", site)
    days = as_number(origin[4]) if len(origin) > 4 else None
    time = _DAY_ZERO + timedelta(seconds=round(days * 86400)) if days and 0 < days < 1e5 else None
    return Sensor(
        code or name or file,
        header.get("INITIAL TIME", ""),
        name or None,
        *position(header.get("LAT."), header.get("LON.")),
        event=header_event(time, origin[:4]),
    )


def _samples(header: dict[str, str], lines: list[str], body: str) -> tuple[float, dict[str, np.ndarray]]:
    rate = as_number(header.get("SAMPLING RATE", "").removesuffix("Hz"))
    if len(lines) < _HEADER_LINES or not rate:
        raise UnusableError(say("record_header_lacks", field="SAMPLING RATE"))
    if not header.get("UNIT", "").lower().startswith("gal"):
        raise UnusableError(say("record_unit_not_gal", unit=quoted(header.get("UNIT"))))
    names = [name for name in re.split(r'[\s,"]+', lines[-1]) if name]
    if not names or len(set(names) & set(DIRECTIONS)) != len(names):
        raise UnusableError(say("record_columns_unknown", columns=quoted(lines[-1].strip())))
    # A download can stop in the middle of a row.
    whole, _, last = body.rpartition("\n")
    rows = [*whole.splitlines(), *([last] if re.fullmatch(r"([^,]+,){2} *-?\d+\.\d{3,}\s*", last) else [])]
    if not any(row.strip() for row in rows):
        raise UnusableError(say("record_has_no_samples"))
    table = np.loadtxt(rows, np.float32, comments=None, delimiter=",", usecols=range(len(names)), ndmin=2)
    return rate, dict(zip(names, table.T, strict=True))
