"""Synthetic reports in JMA's and USGS's forms, and a feed server for them."""

import hashlib
import json
from datetime import UTC, datetime

from yuremap.formats.stations.register import Entry, save_register
from yuremap.settings import load_settings

ORIGIN = datetime(2030, 1, 1, 3, 0, tzinfo=UTC).timestamp()
TITLES = {
    51: "震度速報",
    52: "震源に関する情報",
    53: "震源・震度に関する情報",
    61: "顕著な地震の震源要素更新のお知らせ",
}
SMALL_MAPS = {"resolution_m": 1000, "bbox": [134.8, 34.9, 135.2, 35.1], "method": "sawada2008"}


def iso(seconds):
    return datetime.fromtimestamp(seconds, UTC).isoformat()


def register():
    towns = [Entry(name=name, lat=35 + n / 20, lon=135.05) for n, name in enumerate("ABC")]
    save_register(towns, load_settings())


def telegram(kind, minute, mj=6.5, classes=(), event="1", status="通常", withdrawn=False, lat=35.0):
    stations = "".join(
        f"<IntensityStation><Name>{name}</Name><Int>{value}</Int></IntensityStation>"
        for name, value in zip("ABC", classes, strict=False)
    )
    strongest = f"<MaxInt>{max(classes)}</MaxInt>" if classes else ""
    return f"""<Report><Control><Title>{TITLES[kind]}</Title><DateTime>{iso(ORIGIN + 60 * minute)}</DateTime>
    <Status>{status}</Status></Control><Head><EventID>{event}</EventID>
    <InfoType>{"取消" if withdrawn else "発表"}</InfoType></Head><Body><Earthquake>
    <OriginTime>{iso(ORIGIN)}</OriginTime><Hypocenter><Area><Name>synthetic</Name>
    <Coordinate>+{lat}+135.0-10000/</Coordinate></Area></Hypocenter><Magnitude type="Mj">{mj}</Magnitude>
    </Earthquake><Intensity><Observation>{strongest}{stations}</Observation></Intensity></Body></Report>
    """.encode()


def feature(name="us1", minute=20, mag=6.3, seconds=25, lat=35.1, **fields):
    times = {"time": (ORIGIN + seconds) * 1000, "updated": (ORIGIN + 60 * minute) * 1000}
    properties = {"mag": mag, "magType": "mww", "place": "synthetic", "type": "earthquake"} | times | fields
    point = {"type": "Point", "coordinates": [135.1, lat, 12]}
    return {"type": "Feature", "id": name, "properties": properties, "geometry": point}


class FeedServer:
    """Serves `files` with ETags. `outage` is an answer to give instead."""

    def __init__(self):
        self.files, self.listed, self.answers, self.outage = {}, {}, [], None
        self.list_in("/eqvol.xml")

    def list_in(self, feed, *links):
        names = self.listed[feed] = [*reversed(links), *self.listed.get(feed, [])]
        entries = "".join(f'<entry><id>{name}</id><link href="{name}"/></entry>' for name in names)
        self.files[feed] = f'<feed xmlns="http://www.w3.org/2005/Atom">{entries}</feed>'.encode()

    def publish(self, name, content, feed="/eqvol.xml"):
        self.files[f"/{name}"] = content
        self.list_in(feed, name)

    def show(self, *features):
        collection = {"type": "FeatureCollection", "metadata": {"title": "USGS"}, "features": features}
        self.files["/all_day.geojson"] = json.dumps(collection).encode()

    def __call__(self, path, headers, body):
        content = self.files.get(path)
        etag = f'"{hashlib.sha256(content or b"").hexdigest()}"'
        status = 404 if content is None else 304 if headers["If-None-Match"] == etag else 200
        answer = self.outage or (status, {"ETag": etag}, content if status == 200 else b"")
        self.answers.append((path, answer[0]))
        return answer
