"""Two earthquakes of 2007, from Kuse et al. (2008), tables 3.1 and 3.2, with NIED's station positions.

PGA is the larger horizontal at the surface. The paper does not place the hypocentre on the plane, so
the plane is centred on it.
"""

from typing import Any

_Rows = tuple[tuple[str, float, float, float], ...]

_NOTO_PGA: _Rows = (
    ("GIFH10", 36.3779, 137.3716, 93.68),
    ("GIFH13", 36.2743, 136.8979, 102.00),
    ("ISKH01", 37.5266, 137.2844, 360.24),
    ("ISKH02", 37.3644, 137.0413, 369.49),
    ("ISKH07", 36.5150, 136.6357, 96.75),
    ("ISKH09", 36.2667, 136.7168, 184.59),
    ("NIGH16", 36.9378, 137.8480, 59.55),
    ("TYMH04", 36.7914, 137.4689, 38.83),
    ("TYMH05", 36.5736, 136.9584, 113.05),
    ("TYMH06", 36.5711, 137.1595, 86.45),
    ("TYMH07", 36.4406, 137.0392, 82.03),
)
_CHUETSU_OKI_PGA: _Rows = (
    ("FKSH21", 37.3421, 139.3147, 100.72),
    ("GNMH13", 36.8620, 139.0627, 104.62),
    ("NGNH29", 36.9102, 138.4408, 101.44),
    ("NIGH06", 37.6527, 139.0676, 149.20),
    ("NIGH07", 37.6658, 139.2610, 72.38),
    ("NIGH09", 37.5386, 139.1279, 123.47),
    ("NIGH10", 37.5438, 139.3648, 91.72),
    ("NIGH11", 37.1728, 138.7440, 161.31),
    ("NIGH12", 37.2239, 138.9821, 187.94),
    ("NIGH13", 37.0544, 138.3966, 261.25),
    ("NIGH14", 37.0303, 138.8521, 90.00),
    ("NIGH15", 37.0533, 138.9951, 46.34),
    ("NIGH18", 36.9425, 138.2594, 95.87),
    ("NIGH19", 36.8114, 138.7849, 131.13),
)


def _stations(rows: _Rows) -> list[dict[str, Any]]:
    return [{"id": code, "lat": lat, "lon": lon, "pga": pga} for code, lat, lon, pga in rows]


NOTO: dict[str, Any] = {
    "event": {
        "id": "2007-noto",
        "name": "能登半島地震 2007 Noto Hanto",
        "time": "2007-03-25T09:41:00+09:00",
        "lat": 37.24,
        "lon": 136.65,
        "depth_km": 11,
        "mw": 6.7,
        "mj": 6.9,
        "type": "crustal",
        "fault": [{"length_km": 36, "width_km": 24, "strike": 58, "dip": 66}],
    },
    # ISK005's PGV is from Ikemoto et al. (2008).
    "stations": [*_stations(_NOTO_PGA), {"id": "ISK005", "lat": 37.2309, "lon": 136.9041, "pgv": 99}],
    "options": {"measures": ["pgv", "pga", "intensity"]},
}
CHUETSU_OKI: dict[str, Any] = {
    "event": {
        "id": "2007-chuetsu-oki",
        "name": "新潟県中越沖地震 2007 Chuetsu-oki",
        "time": "2007-07-16T10:13:00+09:00",
        "lat": 37.54,
        "lon": 138.61,
        "depth_km": 8,
        "mw": 6.6,
        "mj": 6.8,
        "type": "crustal",
        "fault": [{"length_km": 30, "width_km": 24, "strike": 49, "dip": 42}],
    },
    "stations": _stations(_CHUETSU_OKI_PGA),
    "options": {"measures": ["pgv", "pga", "intensity"]},
}
