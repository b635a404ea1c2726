"""Station terms and the site part of `yuremap_japan` describe the same ground. The records are synthetic."""

import numpy as np
import pytest
from typer.testing import CliRunner

import yuremap
from yuremap.cli import app
from yuremap.gmpe.yuremap_japan.correction import site_part

PLACES = [
    {"id": f"S{n}", "lat": 35.7 + n // 8 * 0.113, "lon": 139.1 + n % 8 * 0.137, "avs30": 400}
    for n in range(64)
]
PUBLISHED = {"gmpe": "si_midorikawa_1999"}


def intensities(event, **options):
    rows = yuremap.estimate({"event": event}, sites=PLACES, measures=["intensity"], **options)["sites"]
    return np.array([row["intensity"] for row in rows])


def test_what_the_trend_has_learned_is_not_added_again(tmp_path, monkeypatch):
    monkeypatch.setenv("YUREMAP_DATA_DIR", str(tmp_path))
    ground = site_part(*np.array([(place["lon"], place["lat"]) for place in PLACES]).T)
    events, records = ["event,lat,lon,depth_km,mw"], ["event,id,lat,lon,avs30,intensity"]
    for n in range(12):
        event = {"lat": 35.6 + n % 4 * 0.3, "lon": 139.1 + n // 4 * 0.5, "depth_km": 20, "mw": 5.5}
        events.append(",".join(map(str, [n, *event.values()])))
        for place, value in zip(PLACES, intensities(event, **PUBLISHED) + ground, strict=True):
            records.append(",".join(map(str, [n, *place.values(), round(value, 3)])))
    tables = [tmp_path / "events.csv", tmp_path / "records.csv"]
    for path, lines in zip(tables, (events, records), strict=True):
        path.write_text("\n".join(lines))
    assert CliRunner().invoke(app, ["learn", *map(str, tables), "--name", "own"]).exit_code == 0

    def share_added(**options):
        event = {"lat": 36.9, "lon": 140.9, "depth_km": 30, "mw": 4.8}
        added = intensities(event, station_terms="own", **options) - intensities(event, **options)
        return np.polyfit(ground, added, 1)[0]

    assert share_added(**PUBLISHED) == pytest.approx(1, abs=0.3)
    assert share_added() == pytest.approx(0, abs=0.3)
