"""One A4 page of real text, in points from its top left corner. Text never leaves the width it is given."""

import re
import threading
import unicodedata
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.transforms import Affine2D

from yuremap.model.text import printable
from yuremap.products.panel.lettering import ems, lettering

WIDTH, HEIGHT = 595.276, 841.89
DPI = 200
# A line's height, in ems.
LEADING = 1.35
# A line may break after a space, or after a Japanese character with the punctuation that closes it.
_WORD = re.compile(r"[!-~¡-ɏ]+[、。）」]* ?|.[、。）」]* ?")
# Matplotlib takes the kind of font from a setting that all threads share.
_SAVING = threading.Lock()


def width_of(text: str, size: float) -> float:
    return size * sum(map(ems, text))


def lines_of(text: str, size: float, width: float, most: int = 1) -> list[str]:
    """The text in lines of this width. What does not fit gives way to an ellipsis.

    >>> lines_of("one two\\nthree four five six", 10, 50, 2)
    ['one two', 'three fo…']
    """
    lines = [""]
    for word in _WORD.findall(unicodedata.normalize("NFC", printable(" ".join(text.split())))):
        for piece in word if most == 1 or width_of(word, size) > width else [word]:
            if width_of((lines[-1] + piece).rstrip(), size) > width:
                if len(lines) == most:
                    while lines[-1] and width_of(lines[-1] + "…", size) > width:
                        lines[-1] = lines[-1][:-1]
                    return [*map(str.strip, lines[:-1]), lines[-1].strip() + "…"]
                lines.append("")
            lines[-1] += piece
    return [line.strip() for line in lines]


class Paper:
    def __init__(self) -> None:
        self.figure = Figure(figsize=(WIDTH / 72, HEIGHT / 72), dpi=DPI)
        # With a canvas, each label is measured without drawing the figure.
        FigureCanvasAgg(self.figure)
        self._points = Affine2D().scale(1 / WIDTH, -1 / HEIGHT).translate(0, 1) + self.figure.transFigure

    def write(
        self, text: str, left: float, top: float, width: float, size: float, most: int = 1, **style: Any
    ) -> float:
        """Returns where the text ends, down the page."""
        x = left + width * {"left": 0, "center": 0.5, "right": 1}[style.get("ha", "left")]
        for line in lines_of(text, size, width, most):
            self.figure.text(x, top + size, line, size=size, transform=self._points, **style, **lettering())
            top += size * LEADING
        return top

    def box(self, left: float, top: float, width: float, height: float, **style: Any) -> None:
        self.figure.add_artist(Rectangle((left, top), width, height, transform=self._points, **style))

    def rule(self, left: float, top: float, width: float, weight: float = 0.6, colour: str = "black") -> None:
        self.box(left, top - weight / 2, width, weight, facecolor=colour, linewidth=0)

    def axes(self, left: float, top: float, width: float, height: float) -> Axes:
        return self.figure.add_axes(
            (left / WIDTH, 1 - (top + height) / HEIGHT, width / WIDTH, height / HEIGHT)
        )

    def save(self, path: Path, title: str) -> None:
        metadata = {"Title": printable(title), "Creator": "Yuremap", "CreationDate": None}
        with _SAVING, rc_context({"pdf.fonttype": 42}):
            self.figure.savefig(path, format="pdf", dpi=DPI, metadata=metadata)
