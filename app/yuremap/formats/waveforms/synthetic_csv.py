"""The CSV of a record that Yuremap computed."""

import csv
import io
import re

import numpy as np

from yuremap.formats.files.document import Content, Parts
from yuremap.formats.values.times import parse_time
from yuremap.formats.values.untyped import as_number
from yuremap.formats.waveforms.header import unreadable
from yuremap.messages import UnusableError, say
from yuremap.model.measured_table import from_cell
from yuremap.model.record import HORIZONTALS, Channel, Sensor
from yuremap.model.synthetic_record import CSV_MARK, SAMPLE_HEADER, TIME_HEADER
from yuremap.model.text import printable, quoted

_MARK = re.compile(rb'(\xef\xbb\xbf)?"?' + CSV_MARK[0].encode())
_DIRECTIONS = {SAMPLE_HEADER.format(name): name for name in HORIZONTALS}


def read_synthetic_csv(content: Content) -> Parts | None:
    if not _MARK.match(content.data):
        return None
    head, *rest = re.split(rf'\n"?{re.escape(TIME_HEADER)}"?,', content.text, maxsplit=1)
    rows = csv.reader(line[:1000] for line in head.splitlines()[:50])
    header = {row[0]: printable(from_cell(row[1])) for row in rows if len(row) > 1}
    lat, lon = as_number(header.get("lat")), as_number(header.get("lon"))
    sensor = Sensor(
        header.get("id") or content.name, "", header.get("name") or None, lat, lon, synthetic=True
    )
    try:
        return Parts(channels=_channels(sensor, header, "".join(rest)))
    except UnusableError as error:
        return unreadable(sensor, content.name, error.message)
    except ValueError as error:
        detail = printable(str(error))[:200]
        return unreadable(sensor, content.name, say("record_parser_failed", detail=detail))


def _channels(sensor: Sensor, header: dict[str, str], table: str) -> list[Channel]:
    columns, _, body = table.partition("\n")
    if not (rate := as_number(header.get("rate_hz"))):
        raise UnusableError(say("record_header_lacks", field="rate_hz"))
    if not body.strip():
        raise UnusableError(say("record_has_no_samples"))
    names = [name.strip('"') for name in columns.strip().rstrip(",").split(",")]
    if len(_DIRECTIONS.keys() & names) != len(names):
        raise UnusableError(say("record_columns_unknown", columns=quoted(columns.strip())))
    start = parse_time(header["start"]).timestamp() if header.get("start") else 0.0
    samples = np.loadtxt(
        io.StringIO(body), np.float32, delimiter=",", usecols=range(1, len(names) + 1), ndmin=2
    )
    return [
        Channel(sensor, _DIRECTIONS[name], rate, start, row)
        for name, row in zip(names, samples.T, strict=True)
    ]
