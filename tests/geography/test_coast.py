"""The coast against shapely and known places, and the file that it is kept in."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import shapely

from yuremap.geography.cache import cached_array
from yuremap.geography.coast import Coast, open_coast
from yuremap.geography.coast_file import Shores, pack
from yuremap.model.lattice import Lattice
from yuremap.model.layer import centres
from yuremap.settings import cache_folder


def blob(lon, lat, radius, seed):
    angles = np.linspace(0, 2 * np.pi, 700, endpoint=False)
    radii = radius * np.random.default_rng(seed).uniform(0.8, 1, len(angles))
    return np.column_stack([lon + radii * np.cos(angles), lat + radii * np.sin(angles)]).round(7)


# Synthetic: a land with an inland sea and an island in that, and an island cut by the 180th meridian.
WORLD = shapely.MultiPolygon(
    [
        shapely.Polygon(blob(10, 0, 2, 0), [blob(10.3, 0.2, 0.7, 1)]),
        shapely.Polygon(blob(10.3, 0.2, 0.2, 2)),
        shapely.box(179.9, -1.05, 180, -0.95),
        shapely.box(-180, -1.05, -179.8, -0.95),
    ]
)
SYNTHETIC = Coast(Shores.unpacked(pack(shapely.to_wkb(WORLD, byte_order=1))))


def test_points_and_blocks_agree_with_shapely():
    lon, lat = np.random.default_rng(3).uniform((7, -3), (13, 3), (4000, 2)).T
    np.testing.assert_array_equal(SYNTHETIC.is_land(lon, lat), shapely.contains_xy(WORLD, lon, lat))
    across, down = lon[None, :70], lat[:60, None]
    np.testing.assert_array_equal(SYNTHETIC.is_land(across, down), shapely.contains_xy(WORLD, across, down))


def test_a_cell_has_land_if_the_shore_enters_it():
    lon, lat = centres(Lattice.covering((10.3, -0.2, 11.1, 0.5), 1000))
    east, north = np.meshgrid(lon, lat)
    found = SYNTHETIC.has_land(lon, lat, 1000)
    shapely.prepare(WORLD)

    def touched(share):
        half = share / 160, share / 240
        return shapely.intersects(
            WORLD, shapely.box(east - half[0], north - half[1], east + half[0], north + half[1])
        )

    assert (touched(0.7) <= found).all()
    assert (found <= touched(1.001)).all()
    assert found.sum() > touched(0.01).sum()


def test_the_180th_meridian_is_no_seam():
    lon, lat = centres(Lattice.covering((179.8, -1.01, 180.3, -0.99), 1000))
    land = SYNTHETIC.has_land(lon, lat, 1000)
    assert land[:, (lon > 179.9) & (lon < 180.2)].all()
    assert not land[:, (lon < 179.88) | (lon > 180.22)].any()
    assert shapely.union_all(SYNTHETIC.polygons((179, -2, 181, 0), 1e-4)).area == pytest.approx(0.03)


def test_polygons_keep_their_holes():
    box = (9, -1, 13, 1)
    area = sum(polygon.area for polygon in SYNTHETIC.polygons(box, 1e-4))
    assert area == pytest.approx(WORLD.intersection(shapely.box(*box)).area, rel=1e-3)


@pytest.mark.parametrize(
    ("lon", "lat", "is_land"),
    [
        pytest.param(139.78, 35.55, True, id="Haneda"),
        pytest.param(135.24, 34.433, True, id="Kansai airport"),
        pytest.param(136.1, 35.3, True, id="Lake Biwa"),
        pytest.param(139.85, 35.5, False, id="Tokyo Bay"),
        pytest.param(-122.41, 37.78, True, id="San Francisco"),
        pytest.param(-140.0, 30.0, False, id="the Pacific"),
    ],
)
def test_real_places(lon, lat, is_land):
    pytest.importorskip("roaring_landmask")
    assert open_coast().is_land(np.array([lon]), np.array([lat])).item() == is_land


def test_a_prepared_file_is_made_once_and_again_if_cut_short(tmp_path, caplog):
    path, made = tmp_path / "new" / "table.npy", []

    def load(_=None):
        return cached_array(path, "table", lambda: made.append(1) or np.arange(50_000)).sum()

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(load, range(4))) == {sum(range(50_000))}
    assert list(path.parent.iterdir()) == [path]
    assert "Preparing the table" in caplog.text
    made.clear()
    assert (load(), made) == (sum(range(50_000)), [])
    path.write_bytes(path.read_bytes()[:1000])
    assert (load(), made) == (sum(range(50_000)), [1])


def test_a_cache_folder_that_cannot_be_written_costs_only_time(tmp_path, monkeypatch, caplog):
    (tmp_path / "file").touch()
    monkeypatch.setenv("YUREMAP_CACHE_DIR", str(tmp_path / "file" / "cache"))
    assert cached_array(cache_folder() / "table.npy", "table", lambda: np.arange(3)).tolist() == [0, 1, 2]
    assert "YUREMAP_CACHE_DIR" in caplog.text
