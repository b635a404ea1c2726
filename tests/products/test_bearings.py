"""Land, sea and towns, in the page's tiles and in the picture."""

import io
import math
from itertools import combinations

import numpy as np
import pytest
from matplotlib.colors import to_hex
from PIL import Image

import yuremap
from synthetic import body
from yuremap.products.base_tiles import base_tiles
from yuremap.products.colours import LAND_COLOUR, SEA_COLOUR
from yuremap.products.panel.content import read_content
from yuremap.products.preview import draw_preview

pytest.importorskip("roaring_landmask")


@pytest.mark.parametrize(
    ("lat", "lon", "zoom", "is_land"),
    [
        pytest.param(35.55, 139.785, 14, True, id="Haneda"),
        pytest.param(35.5, 139.9, 10, False, id="Tokyo Bay"),
        pytest.param(-43.53, 172.63, 8, True, id="Christchurch"),
        pytest.param(-43.4, 172.9, 8, False, id="Pegasus Bay"),
        pytest.param(-16.85, -179.96, 11, True, id="Taveuni"),
        pytest.param(45, 90, 2, True, id="Asia"),
    ],
)
def test_a_tile_has_land_where_there_is_land(lat, lon, zoom, is_land):
    x, y = (lon + 180) / 360 * 2**zoom, (1 - math.asinh(math.tan(math.radians(lat))) / math.pi) / 2 * 2**zoom
    tile = Image.open(io.BytesIO(base_tiles(zoom, int(x), int(y))["land"])).convert("RGBA")
    assert tile.getpixel((int(x % 1 * tile.width), int(y % 1 * tile.height)))[3] == 255 * is_land


def test_the_edge_of_a_tile_is_no_shore():
    inland = Image.open(io.BytesIO(base_tiles(8, 192, 92)["shore"])).convert("RGBA")
    assert not np.asarray(inland)[..., 3].any()


def test_the_picture_names_towns_clear_of_each_other_on_land_and_sea(tmp_path):
    noto = body(event={"lat": 37.5, "lon": 137.27}, bbox=[136.6, 36.4, 137.5, 38.0], resolution_m=1000)
    yuremap.write_map(noto, output=tmp_path / "map.tif")
    figure = draw_preview(
        read_content(tmp_path / "map.tif", [], cancelled=False, most_measures=2, longest_side=700)
    )
    figure.canvas.draw()
    pixels = np.asarray(figure.canvas.buffer_rgba())[::-1]
    for axes, names in zip(
        figure.axes[::2], ({"輪島", "珠洲", "七尾"}, {"Wajima", "Suzu", "Nanao"}), strict=True
    ):
        assert names < {text.get_text() for text in axes.texts}
        star = next(line for line in axes.lines if line.get_marker() == "*")
        boxes = [each.get_window_extent() for each in (*axes.texts, star)]
        assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
        for beyond_the_map, colour in (((136.5, 37.5), SEA_COLOUR), ((137.65, 36.55), LAND_COLOUR)):
            x, y = axes.transData.transform(beyond_the_map).astype(int)
            assert to_hex(pixels[y, x] / 255) == colour
    assert all(source in figure.texts[-1].get_text() for source in ("OpenStreetMap", "GeoNames"))
