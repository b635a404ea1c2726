"""What the picture draws for itself, against Matplotlib's and Pillow's own ways."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from PIL import Image

from yuremap.products.panel.cells import draw_cells
from yuremap.products.panel.lettering import lettering
from yuremap.products.panel.small_print import SmallPrint
from yuremap.products.png import write_png

COLOURS = ("none", "#ff0000", "#00aa00", "#0000ff")


def drawn(draw):
    canvas = FigureCanvasAgg(Figure((4, 3), dpi=150))
    draw(canvas.figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())


@pytest.mark.parametrize("bounds", [(1, 2, 8, 9), (-3, 4, 6, 15), (20, 20, 30, 30)])
def test_cells_lie_where_imshow_puts_them(bounds):
    steps, (west, south, east, north) = np.random.default_rng(0).integers(0, 4, (5, 7)), bounds

    def axes_on(figure):
        return figure.add_axes((0.1, 0.1, 0.8, 0.8), xlim=(0, 10), ylim=(0, 10), autoscale_on=False)

    style = {"vmin": 0, "vmax": 3, "extent": (west, east, south, north), "interpolation": "nearest"}
    theirs = drawn(lambda f: axes_on(f).imshow(steps, ListedColormap(COLOURS), aspect="auto", **style))
    ours = drawn(lambda figure: draw_cells(axes_on(figure), steps, COLOURS, bounds, zorder=0))
    assert (ours != theirs).any(axis=2).mean() < 0.02


def test_small_print_takes_the_room_of_ordinary_text():
    text, style = "志賀町 $5 and $6\nSmall print, gjy", {"size": 12, "va": "bottom", **lettering()}

    def inked(pixels):
        rows, columns = np.nonzero(pixels[..., 0] < 128)
        return rows.min(), rows.max(), columns.min(), columns.max()

    theirs = drawn(lambda figure: figure.text(0.1, 0.1, text, **style))
    ours = drawn(lambda f: f.add_artist(SmallPrint(0.1, 0.1, text, transform=f.transFigure, **style)))
    assert inked(ours) == pytest.approx(inked(theirs), abs=6)
    assert (255 - ours[..., 0]).mean() == pytest.approx((255 - theirs[..., 0]).mean(), rel=0.15)


def test_pillow_reads_the_png(tmp_path):
    pixels = np.random.default_rng(0).integers(0, 256, (7, 5, 4), dtype=np.uint8)
    write_png(pixels, tmp_path / "picture.png", 150)
    with Image.open(tmp_path / "picture.png") as image:
        image.verify()
    with Image.open(tmp_path / "picture.png") as image:
        np.testing.assert_array_equal(image, pixels)
        assert image.info["dpi"] == pytest.approx((150, 150), abs=0.1)
