"""Whatever a file holds, a reader gives a request or an InputError, and what was written comes back."""

import copy
import csv
import gzip
import io
import json
import re
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

import samples
from synthetic import EVENT, PLANE, body, station
from yuremap.formats.files.document import Document
from yuremap.formats.request.bulletins import read_bulletins
from yuremap.model.errors import InputError
from yuremap.settings import load_settings

RING = [[134.9, 35, 1], [135, 35, 1], [135.1, 35, 1], [135.1, 35.1, 9], [135, 35.1, 9], [134.9, 35.1, 9]]
VALUES = {
    "request": body([station(pgv=3)], {"fault": [PLANE], "time": "2030-01-01"}, timezone="JST", columns={}),
    "records": [{"Code": "A", "Latitude": 35.1, "Longitude": 135.1, "震度": "5弱"}],
    "p2pquake": [samples.p2pquake(), samples.p2pquake("09:20")],
    "usgs": samples.collection(samples.usgs(), samples.usgs("b")),
    "stationlist": samples.stationlist("0", "G"),
    "points": samples.collection(
        samples.feature([135.1, 35.1], id="A", pgv=3), crs={"properties": {"name": ""}}
    ),
    "rupture": samples.collection(
        samples.feature([[RING]], "MultiPolygon"), metadata={"lat": 35, "lon": 135, "mag": 6, "time": 2e9}
    ),
}
TEXTS = {
    "telegram": samples.telegram(stations=[("架空市本町", "1", "4")]),
    "quakeml": samples.QUAKEML,
    "event.xml": samples.EVENT_XML,
    "station xml": samples.STATION_XML,
    "fault": samples.FAULT_TEXT,
    "csv": "title\nid,緯度,経度,震度,pga NS,pga EW,use\n"
    ",度,度,,g,g,\nA,35°6′,135.1,5弱,0.1,0.2,yes\nB,35.2,135,4.4,1,-,1\n",
}
BINARIES = {
    "xlsx": samples.workbook(data=[["id", "lat", "lon", "pgv"], ["A", 35.1, 135.1, 3]]),
    "gzip": gzip.compress(samples.EVENT_XML.encode(), mtime=0),
    "cp932": TEXTS["csv"].encode("cp932"),
    "utf-16": TEXTS["telegram"].encode("utf-16"),
}
AWKWARD = [
    "",
    "NaN",
    "1e999",
    "-1",
    "0",
    "9" * 400,
    "²",
    "٣",
    "1,234",
    '"',
    "\n",
    "0001-01-01T00:00+14",
    "(",
    "lat",
]
words = st.sampled_from(AWKWARD) | st.text(max_size=8)
anything = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.just(10**400) | st.just("\ud800") | words,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(words, inner, max_size=3),
    max_leaves=4,
)


def answers(content):
    for beside in ([], [EVENT], [EVENT, content]):
        with suppress(InputError):
            request = samples.read(content, *beside)
            assert request.event.mw or request.event.mj
            assert all((note.en + note.ja).encode() for note in request.notes)
    with suppress(InputError):
        for bulletin in read_bulletins(Document("a", content), load_settings()):
            assert (bulletin.event is None) != (bulletin.about is None)


def slots(value):
    for key in (
        list(value) if isinstance(value, dict) else range(len(value) if isinstance(value, list) else 0)
    ):
        yield value, key
        yield from slots(value[key])


@pytest.mark.parametrize("form", VALUES)
@given(data=st.data())
def test_json_with_any_part_replaced(form, data):
    value = copy.deepcopy(VALUES[form])
    for _ in range(data.draw(st.integers(1, 2))):
        places = list(slots(value))
        holder, key = places[data.draw(st.integers(0, len(places) - 1))]
        holder[key] = data.draw(anything)
    answers(json.dumps(value).encode())


@pytest.mark.parametrize("form", TEXTS)
@given(data=st.data())
def test_text_with_any_words_replaced(form, data):
    pieces = re.split(r'([<>",\s])', TEXTS[form])
    filled = [index for index in range(0, len(pieces), 2) if pieces[index]]
    for index in data.draw(st.lists(st.sampled_from(filled), min_size=1, max_size=2)):
        pieces[index] = data.draw(words)
    answers("".join(pieces).encode())


@pytest.mark.parametrize("form", BINARIES)
@given(place=st.floats(0, 1), patch=st.binary(max_size=4), cut=st.booleans())
def test_damaged_bytes(form, place, patch, cut):
    content = BINARIES[form]
    at = int(place * len(content))
    answers(content[:at] + patch + (b"" if cut else content[at + len(patch) :]))


@given(
    rows=st.lists(
        st.tuples(st.floats(-80, 80), st.floats(-179, 179), st.floats(0.1, 3000)), min_size=1, max_size=5
    ),
    name=st.text('輪島市 ,;"ab', min_size=1, max_size=8).map(lambda text: f"観測{text}点"),
    separator=st.sampled_from(",;\t"),
    mark=st.sampled_from(".,"),
    codec=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp932"]),
    unit=st.sampled_from([("gal", 1), ("g", 980.665), ("%g", 9.80665), ("m/s2", 100)]),
    order=st.permutations(range(4)),
)
def test_what_a_csv_writer_wrote_comes_back(rows, name, separator, mark, codec, unit, order):
    table = [["観測点名", "緯度", "経度", f"最大加速度({unit[0]})"]]
    table += [
        [name, *(f"{x:.9f}".replace(".", mark) for x in (lat, lon, pga / unit[1]))] for lat, lon, pga in rows
    ]
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([row[index] for index in order] for row in table)
    stations = samples.read_beside_event(text.getvalue().encode(codec)).stations
    assert [(s.lat, s.lon, s.pga) for s in stations] == [pytest.approx(row, abs=1e-5) for row in rows]
    assert {s.name for s in stations} == {name}
