"""Synthetic files in outside formats, and a short way to read them."""

import io
import json

import openpyxl

from synthetic import EVENT
from yuremap.formats.files.document import Document
from yuremap.formats.request.assemble import read_request
from yuremap.settings import load_settings

TITLES = {
    "VXSE51": "震度速報",
    "VXSE52": "震源に関する情報",
    "VXSE53": "震源・震度に関する情報",
    "VXSE61": "顕著な地震の震源要素更新のお知らせ",
}
REGISTER = """code,name,lat,lon,avs30
0100001,架空市本町,35.01,135.01,250
0100002,架空市港,35.02,135.02,
0100002,仮想町山手,35.30,135.30,
0100003,仮想町役場,35.04,135.04,
"""
EVENT_XML = (
    '<earthquake id="q1" netid="xx" lat="35" lon="135" depth="10" mag="6.8" time="2030-01-01T00:00:00Z"/>'
)
STATION_XML = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE stationlist [<!ELEMENT stationlist (station+)>]>
<stationlist created="0">
<station code="A" name="Synthetic A" netid="XX" lat="35.1" lon="135.1" intensity="8.1">
<comp name="NS"><acc value="10"/><vel value="12" flag="0"/><psa03 value="20"/></comp>
<comp name="EW"><acc value="20"/><vel value="11" flag=""/></comp>
<comp name="UD"><acc value="90"/><vel value="90"/></comp>
</station>
<station code="B" netid="XX" lat="35.2" lon="135.2">
<comp name="HN1"><pga value="-2.302585093" units="ln(g)"/><pgv value="50" flag="G"/></comp>
<comp name="HNZ"><pgv value="5"/></comp>
</station>
<station code="90001" netid="CIIM" lat="35.3" lon="135.3"><comp name="x"><vel value="30"/></comp></station>
</stationlist>"""
FAULT_TEXT = "# synthetic\n134.9 35 1\n135.1 35 1\n135.1 35.05 15\n134.9 35.05 15\n134.9 35 1\n"
QUAKEML = """<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
<eventParameters><event publicID="smi:synthetic/event/q1"><preferredOriginID>smi:o2</preferredOriginID>
<origin publicID="smi:o1"><latitude><value>30</value></latitude>
<longitude><value>130</value></longitude></origin>
<origin publicID="smi:o2"><time><value>2030-01-01T00:00:20Z</value></time><depth><value>12000</value></depth>
<latitude><value>35</value></latitude><longitude><value>135</value></longitude></origin>
<magnitude><mag><value>6.1</value></mag><type>mb</type></magnitude>
<magnitude><mag><value>6.6</value></mag><type>Mww</type></magnitude>
</event></eventParameters></q:quakeml>"""


def telegram(kind="VXSE53", minute=5, magnitude="6.5", stations=(), **changes):
    given = {"id": "20300101090000", "status": "通常", "type": "発表", "at": "+35.0+135.0-10000/", "said": ""}
    given |= changes
    rows = "".join(
        f"<IntensityStation><Name>{name}</Name><Code>{code}</Code><Int>{value}</Int></IntensityStation>"
        for name, code, value in stations
    )
    return f"""<Report xmlns="http://xml.kishou.go.jp/jmaxml1/" xmlns:eb="urn:synthetic">
<Control><Title>{TITLES[kind]}</Title><DateTime>2030-01-01T00:{minute:02}:00Z</DateTime>
<Status>{given["status"]}</Status></Control>
<Head><EventID>{given["id"]}</EventID><InfoType>{given["type"]}</InfoType><Serial>1</Serial></Head>
<Body><Earthquake><OriginTime>2030-01-01T09:00:00+09:00</OriginTime>
<Hypocenter><Area><Name>架空沖</Name><eb:Coordinate>{given["at"]}</eb:Coordinate></Area></Hypocenter>
<eb:Magnitude type="Mj" description="{given["said"]}">{magnitude}</eb:Magnitude></Earthquake>
<Intensity><Observation><MaxInt>5+</MaxInt>{rows}</Observation></Intensity></Body></Report>"""


def p2pquake(origin="09:00", issued="09:05", magnitude=6.5, scale=50, lat=35.0):
    place = {"name": "架空沖", "latitude": lat, "longitude": 135.0, "depth": 10, "magnitude": magnitude}
    return {
        "code": 551,
        "issue": {"time": f"2030/01/01 {issued}:00", "type": "DetailScale"},
        "earthquake": {"time": f"2030/01/01 {origin}:00", "hypocenter": place, "maxScale": scale},
        "points": [
            {"addr": "架空市本町", "isArea": False, "scale": scale},
            {"addr": "架空市港", "isArea": False, "scale": 46},
            {"addr": "架空地方", "isArea": True, "scale": 40},
        ],
    }


def feature(coordinates, kind="Point", **properties):
    return {
        "type": "Feature",
        "geometry": {"type": kind, "coordinates": coordinates},
        "properties": properties,
    }


def collection(*features, **members):
    return {"type": "FeatureCollection", "features": list(features), **members}


def usgs(name="xx1", mag=6.4, lon=135.0, **more):
    fields = {"mag": mag, "magType": "mww", "time": 1893456010000, "updated": 1893457000000} | more
    return feature([lon, 35.0, 11.0], ids=f",{name},yy{name},", **fields) | {"id": name}


def stationlist(*flags):
    def one(number, flag):
        peaks = [{"name": "pga", "value": 10, "units": "%g", "flag": flag}, {"name": "pgv", "value": "null"}]
        channels = [{"name": "HN1", "amplitudes": peaks}]
        return feature([135.1, 35 + number / 10], code=f"S{number}", intensity=7.7, channels=channels)

    felt = feature([135.2, 35.2], code="F", station_type="macroseismic", pgv=9, intensity=5)
    return collection(*(one(number, flag) for number, flag in enumerate(flags)), felt)


def workbook(**sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


def as_bytes(content):
    if isinstance(content, dict | list):
        content = json.dumps(content, ensure_ascii=False)
    return content.encode() if isinstance(content, str) else content


def read(*contents, **options):
    documents = [Document(f"file{n}", as_bytes(content)) for n, content in enumerate(contents, start=1)]
    return read_request(documents, options, load_settings())


def read_beside_event(*contents, **options):
    return read(*contents, EVENT, **options)


def fields(request):
    """Each station's fields, with numbers rounded past the noise of a change of unit."""
    dumps = [station.model_dump(exclude_defaults=True) for station in request.stations]
    return [{k: round(v, 6) if isinstance(v, float) else v for k, v in dump.items()} for dump in dumps]


def said(request):
    return " ".join(note.en for note in request.notes)
