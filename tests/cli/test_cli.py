import json
import subprocess
import sys

import rasterio
from matplotlib.image import imread

from synthetic import EVENT, PLANE, body, clustered_stations, station


def run(*arguments, cwd):
    command = [sys.executable, "-m", "yuremap", *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)


def test_map_takes_a_folder_and_flags(tmp_path):
    (tmp_path / "in").mkdir()
    for name, value in {"a": EVENT, "b": [PLANE], "c": [station(pga=300), station("B", pgv=-1)]}.items():
        (tmp_path / "in" / f"{name}.json").write_text(json.dumps(value))
    flags = ["--bbox", "134.9,34.9,135.1,35.1", "--measures", "pga,si", "--resolution", 500]
    done = run("map", "in", "-o", "m.tif", "--png", "m.png", "--report", "m.json", *flags, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "warning: Rejected 1 station: B" in done.stderr
    with rasterio.open(tmp_path / "m.tif") as raster:
        assert (raster.shape, raster.descriptions[:2]) == ((48, 32), ("pga", "si"))
        assert json.loads(raster.tags()["event"])["fault"] == [PLANE]
    assert imread(tmp_path / "m.png").std() > 0.1
    assert json.loads((tmp_path / "m.json").read_text())["stations"][1]["status"] == "rejected"


def test_an_error_is_one_line_and_loses_nothing(tmp_path):
    (tmp_path / "in.json").write_text(json.dumps(body(event={"depth_km": 12000})))
    (tmp_path / "old.tif").write_text("yesterday's map")
    for arguments, message in (
        (["in.json", "-o", "old.tif"], "metres"),
        (["absent.json", "-o", "old.tif"], "cannot be read"),
        (["in.json", "-o", "in.json"], "overwrite"),
    ):
        done = run("map", *arguments, cwd=tmp_path)
        assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
        assert message in done.stderr
    assert (tmp_path / "old.tif").read_text() == "yesterday's map"


def test_demo_maps_two_earthquakes_and_a_marked_drill(tmp_path):
    assert run("demo", cwd=tmp_path).returncode == 0
    maps = sorted((tmp_path / "yuremap-demo").glob("*.tif"))
    assert len(maps) == 4
    for path in maps:
        with rasterio.open(path) as raster:
            is_drill = "drill" in path.name
            assert ("SYNTHETIC" in raster.tags()["warnings"]) == is_drill
            assert (int(raster.tags()["stations_used"]) > 200) == is_drill
            assert ("pga" in raster.descriptions) != is_drill
        assert path.with_suffix(".png").exists()


def test_help_loads_no_heavy_module():
    script = "import sys, yuremap.cli; assert not {'numpy', 'pydantic', 'rasterio'} & set(sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_validate_scores_each_recorded_measure_and_plots_it(tmp_path):
    (tmp_path / "in.json").write_text(json.dumps({"event": EVENT, "stations": clustered_stations(30)}))
    done = run("validate", "in.json", "--json", "--png", "errors.png", cwd=tmp_path)
    scores = json.loads(done.stdout)["scores"]
    assert [score["measure"] for score in scores[::2]] == ["pgv", "pga", "si", "intensity"]
    assert all(score["stations"] == 30 and 0.05 < score["rmse"] < 0.6 for score in scores)
    assert imread(tmp_path / "errors.png").std() > 0.05
