"""What was sent to release 1. Every earthquake, station and borehole here is synthetic."""

import json

BBOX = [134.9, 34.9, 135.1, 35.1]
OPTIONS = {
    "method": "adaptive",
    "gmpe": "si_midorikawa_1999",
    "grid": "plain",
    "resolution_m": 1000,
    "bbox": BBOX,
}
TRIGGERS = {"YUREMAP_TRIGGER_MAGNITUDE": "5", "YUREMAP_TRIGGER_OPTIONS": json.dumps(OPTIONS)}
POINTS = [{"lat": 35.01, "lon": 135.02}, {"lat": 34.93, "lon": 134.94}, {"lat": 35.08, "lon": 135.07}]
REGISTER = "id,name,lat,lon,avs30\n9000001,合成市本町,35.03,135.05,260\n9000002,合成市港,34.96,134.97,\n"
BOREHOLES = "id,lat,lon,avs30\nB1,35.01,135.02,180\nB2,34.95,134.95,520\nB3,35.07,135.06,300\n"
STATIONS = [
    {"id": f"SYN{n:03}", "lat": round(34.912 + n // 4 * 0.057, 3), "lon": round(134.913 + n % 4 * 0.056, 3)}
    | {"pgv": 24 + n * 7 % 13}
    for n in range(16)
]
_FAULT = [{"length_km": 20, "width_km": 10, "strike": 40, "dip": 60}]


def body(day, stations=STATIONS, event=(), **options):
    source = {"name": "synthetic", "lat": 35.0, "lon": 135.0, "depth_km": 10, "mj": 6.6, "synthetic": True}
    return {
        "event": source | {"time": f"2020-01-{day:02}T12:00:00+09:00", "fault": _FAULT} | dict(event),
        "stations": stations,
        "options": OPTIONS | options,
    }


FLAWED = [
    {"id": "UNREADABLE", "lat": 35.05, "lon": 135.01, "pgv": "broken"},
    {"id": "NEGATIVE", "lat": 35.06, "lon": 134.99, "pgv": -4, "intensity": 5.4, "avs30": 5},
    {"id": "GROSS", "lat": 35.0, "lon": 135.0, "pgv": 0.03},
    {"id": "NOWHERE", "pgv": 20},
    {"id": "CLASS", "lat": 34.99, "lon": 135.06, "intensity_class": "5+", "colour": "red"},
    {"id": "GUESS", "lat": 34.94, "lon": 135.05, "pgv": 25, "sigma": 0.3, "estimated_from": "survey"},
    {"lat": 35.04, "lon": 134.94, "pga": 310},
]
OBSERVED = {"stations": [{"id": "SYN001", "pga": 280}, {"id": "LATE", "lat": 35.09, "lon": 135.0, "pgv": 22}]}
OBSERVED_TABLE = "id,lat,lon,pgv (m/s),remark\nTABLE1,34.92,135.09,0.21,synthetic\n"
DECISION = {"stations": [{"id": "SYN005", "use": False}]}


def telegram(day, mj=6.4, minute=5, shaken="5+"):
    """JMA's VXSE53. The register has the first two stations and lacks the third."""
    stations = "".join(
        f"<IntensityStation><Name>{name}</Name><Code>{code}</Code><Int>{shaken}</Int></IntensityStation>"
        for code, name in enumerate(["合成市本町", "合成市港", "合成村役場"], 9000001)
    )
    return f"""<Report><Control><Title>震源・震度に関する情報</Title>
    <DateTime>2020-02-{day:02}T03:{minute:02}:00Z</DateTime><Status>通常</Status></Control>
    <Head><EventID>202002{day:02}120000</EventID><InfoType>発表</InfoType></Head><Body><Earthquake>
    <OriginTime>2020-02-{day:02}T12:00:00+09:00</OriginTime><Hypocenter><Area><Name>synthetic</Name>
    <Coordinate>+35.0+135.0-10000/</Coordinate></Area></Hypocenter><Magnitude type="Mj">{mj}</Magnitude>
    </Earthquake><Intensity><Observation><MaxInt>{shaken}</MaxInt>{stations}</Observation></Intensity>
    </Body></Report>""".encode()


def usgs(day, magnitude=6.2):
    origin_ms = (1580526005 + (day - 1) * 86400) * 1000
    properties = {"mag": magnitude, "magType": "mww", "place": "synthetic", "type": "earthquake"}
    return {
        "type": "Feature",
        "id": f"synthetic{day}",
        "properties": properties | {"time": origin_ms, "updated": origin_ms + 1_200_000},
        "geometry": {"type": "Point", "coordinates": [135.03, 35.02, 12]},
    }


HELD = telegram(9, mj=4.6, shaken="3")


def past_events():
    """The two tables that `yuremap learn` takes."""
    events = [f"E{n},35.0,{134.9 + n / 20},12,{4.5 + n / 4},2010" for n in range(5)]
    records = [
        f"E{n},{s['id']},{s['lat']},{s['lon']},{s['pgv'] * 10 ** (n / 5 - 1.6) * (1 + (n + k) % 3 / 9):.3f}"
        for n in range(5)
        for k, s in enumerate(STATIONS)
    ]
    return "\n".join(["event,lat,lon,depth_km,mj,year", *events]), "\n".join(
        ["event,id,lat,lon,pgv", *records]
    )
