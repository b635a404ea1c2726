"""A loopback stand-in for every source of `yuremap setup`, and synthetic files in their layouts."""

import io
import json
import re
import threading
import zipfile
import zlib
from collections import defaultdict
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pyogrio
import shapely
from typer.testing import CliRunner

from synthetic_ground import JSHIS_HEADER
from yuremap.cli import app

JSHIS = "/jshis/Z-V4-JAPAN-AMP-VS400_M250.zip"
ADDRESSES = {
    "JSHIS": "/jshis/",
    "JMA_STATIONS": "/stations.json",
    "PAST_STATIONS": "/code_p.zip",
    "MUNICIPALITIES": "/landslides_{number}.json",
    "WARDS": "/wards.zip",
    "CENSUS": "/census?code={mesh}",
    "USGS_VS30": "/vs30.tif",
}


class Mirror:
    """`faults` has, by path, what goes wrong with each request in turn: cut, page, a status, or None."""

    def __init__(self):
        self.files, self.faults, self.asked, self.sent = {}, defaultdict(list), [], 0
        self.serves_ranges = True

    def paths(self):
        return [path for path, _ in self.asked]

    def answer(self, path, headers):
        self.asked.append((path, headers.get("Range")))
        fault = self.faults[path].pop(0) if self.faults[path] else None
        if fault == "page":
            return 200, {}, b"<!DOCTYPE html><title>Maintenance</title>", None
        if isinstance(fault, int) or path not in self.files:
            return fault or 404, {}, b"<html>Error</html>", None
        body, status = self.files[path], 200
        extra = {"ETag": f'"{zlib.crc32(body)}"'}
        wanted = re.fullmatch(r"bytes=(\d+)-(\d*)", headers.get("Range", ""))
        if wanted and self.serves_ranges and headers.get("If-Range", extra["ETag"]) == extra["ETag"]:
            first, last = int(wanted[1]), min(int(wanted[2] or len(body)), len(body) - 1)
            extra["Content-Range"] = f"bytes {first}-{last}/{len(body)}"
            body, status = body[first : last + 1], 206
        return status, extra, body, len(body) // 2 if fault == "cut" else None


@contextmanager
def serving(monkeypatch):
    mirror = Mirror()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, extra, body, cut = mirror.answer(self.path, self.headers)
            self.send_response(status)
            for name, value in (extra | {"Content-Length": len(body)}).items():
                self.send_header(name, value)
            self.end_headers()
            with suppress(ConnectionError):
                mirror.sent += self.wfile.write(body[:cut] if self.command == "GET" else b"")

        def do_HEAD(self):
            self.do_GET()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        mirror.url = f"http://127.0.0.1:{server.server_port}"
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr("yuremap.setup.download.RETRY_DELAYS_S", (0, 0))
        for name, path in ADDRESSES.items():
            monkeypatch.setenv(f"YUREMAP_{name}_URL", mirror.url + path)
        yield mirror
        server.shutdown()


def run(*arguments, answer=None):
    return CliRunner().invoke(app, [str(each) for each in arguments], input=answer, catch_exceptions=False)


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def polygons(*features):
    """GeoJSON of (bounds, properties)."""
    listed = [
        {"type": "Feature", "geometry": box and shapely.box(*box).__geo_interface__, "properties": fields}
        for box, fields in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed}, ensure_ascii=False).encode()


def shapefile(geojson, folder, encoding="cp932"):
    """A zip with a Japanese name inside, and with no word of its encoding or its system."""
    meta, _, geometry, columns = pyogrio.raw.read(geojson)
    keep = np.array([each is not None for each in geometry])
    how = {"geometry_type": "MultiPolygon", "crs": "EPSG:6668", "encoding": encoding}
    pyogrio.raw.write(folder / "a.shp", geometry[keep], [c[keep] for c in columns], meta["fields"], **how)
    return zipped({f"市町村等.{end}": (folder / f"a.{end}").read_bytes() for end in ("shp", "shx", "dbf")})


def census(mesh, *counts):
    """People in the first 250 m cells of a first-level mesh."""
    head = (
        "KEY_CODE,HTKSYORI,HTKSAKI,GASSAN,T001142001,T001142002\r\n,,,,　人口（総数）,　人口（総数）　男\r\n"
    )
    rows = "".join(f"{mesh}00001{at},0,,,{count},*\r\n" for at, count in enumerate(counts, 1))
    return zipped({f"tblT001142Q{mesh}.txt": (head + rows).encode("cp932")})


def jshis(avs30=171.5):
    return zipped({"Z/Z.csv": f"{JSHIS_HEADER}5339461132, 15, {avs30}, 2.0577, -, 0\n", "Z/rules.pdf": ""})


def stations(*rows):
    listed = [{"lat": lat, "lon": lon, "name": name, "pref": "13", "affi": "0"} for name, lon, lat in rows]
    return json.dumps(listed, ensure_ascii=False).encode()


def light(number):
    fields = {"code": f"{number + 20}20100", "name": f"第{number}市", "enName": "Synthetic"}
    return polygons(((130 + number / 2, 33, 130.5 + number / 2, 33.5), fields))


WARDS = polygons(
    (
        (139, 35, 139.5, 36),
        {"regioncode": "1310100", "regionname": "東京都架空市のうち西区", "name": "架空西区"},
    ),
    (
        (139.5, 35, 140, 36),
        {"regioncode": "1310200", "regionname": "東京都架空市のうち東区", "name": "架空東区"},
    ),
)
# The second is rounded across the border.
STATIONS = [
    ("架空西区本町", "139.20", "35.50"),
    ("架空東区境", 139.49, 35.5),
    ("架空空港", "139.80", "35.50"),
]
PAST = (
    "9000001\t架空西区本町＊\t3530\t13913\t199604011200\t\r\n"
    "9000002\t架空西区元町＊\t3536\t13906\t199604011200\t200303109999\r\n"
).encode("cp932")


def synthetic_files(folder):
    return {
        JSHIS: jshis(),
        "/stations.json": stations(*STATIONS),
        "/code_p.zip": zipped({"code_p.dat": PAST}),
        "/wards.zip": shapefile(WARDS, folder),
        **{f"/landslides_{number}.json": light(number) for number in range(10)},
        "/census?code=5339": census(5339, 10, 20),
        "/census?code=5340": census(5340, 7),
    }
