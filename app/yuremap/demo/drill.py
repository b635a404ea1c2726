"""A synthetic earthquake under an invented island in the open Pacific."""

from typing import Any

ISLAND_BBOX = (149.6, 29.7, 150.4, 30.3)
TOWN_BBOX = (149.95, 29.82, 150.15, 29.98)
GRID_NAME = "synthetic-island"

# Invented records: latitude, longitude, PGV and intensity.
_RECORDS = (
    (29.90, 150.04, 78.0, 6.1),
    (29.94, 150.08, 64.0, 5.9),
    (30.00, 150.00, 52.0, 5.8),
    (30.08, 149.95, 24.0, 5.2),
    (30.14, 150.06, 15.0, 4.8),
    (30.02, 149.80, 17.0, 4.9),
    (29.92, 149.84, 27.0, 5.3),
    (30.05, 150.20, 29.0, 5.3),
    (29.95, 150.24, 25.0, 5.2),
)
# A logger's mark for "missing", which the map rejects.
_BROKEN = {"id": "SYNTHETIC-10", "name": "架空の故障局", "lat": 30.09, "lon": 149.86, "pgv": 9999}


def drill(resolution_m: int, bbox: tuple[float, float, float, float]) -> dict[str, Any]:
    return {
        "event": {
            "id": f"synthetic-drill-{resolution_m}m",
            "name": "架空の島 Synthetic island" if bbox == ISLAND_BBOX else "架空の町 Synthetic town",
            "lat": 29.97,
            "lon": 150.05,
            "depth_km": 10,
            "mw": 6.6,
            "type": "crustal",
            "fault": [{"length_km": 26, "width_km": 13, "strike": 60, "dip": 70}],
            "drill": True,
            "synthetic": True,
        },
        "stations": [
            {"id": f"SYNTHETIC-{number}", "lat": lat, "lon": lon, "pgv": pgv, "intensity": intensity}
            for number, (lat, lon, pgv, intensity) in enumerate(_RECORDS, start=1)
        ]
        + [_BROKEN],
        "options": {"resolution_m": resolution_m, "bbox": list(bbox), "grid": GRID_NAME},
    }
