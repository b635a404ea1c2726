"""A picture's small print. Matplotlib would load every letter three times, which is a quarter of its time."""

from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D

from yuremap.products.panel.lettering import ems, lettering

# In ems: from one line to the next, and from the lowest baseline down to the text's position.
LEADING, _DESCENT = 1.28, 0.22


@lru_cache(4096)
def _outline(character: str) -> Path:
    return TextPath((0, 0), character, size=1, prop=FontProperties(family=lettering()["fontfamily"]))


class SmallPrint(Text):
    """Black lines of text, whose lower left corner is its position."""

    def draw(self, renderer: Any) -> None:
        vertices, codes = [np.empty((0, 2))], [np.empty(0, Path.code_type)]
        for number, line in enumerate(reversed(self.get_text().split("\n"))):
            left = 0.0
            for character in line:
                if not character.isspace() and len(outline := _outline(character)):
                    vertices.append(np.add(outline.vertices, (left, _DESCENT + number * LEADING)))
                    codes.append(np.asarray(outline.codes))
                left += ems(character)
        placing = Affine2D().scale(renderer.points_to_pixels(self.get_fontsize()))
        placing.translate(*self.get_transform().transform(self.get_position()))
        context = renderer.new_gc()
        context.set_linewidth(0)
        context.set_snap(False)
        renderer.draw_path(context, Path(np.concatenate(vertices), np.concatenate(codes)), placing, (0, 0, 0))
        context.restore()
