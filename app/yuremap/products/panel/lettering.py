"""Text in a figure: its fonts, its lines, and the halo that lifts it off a map."""

import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from importlib.metadata import distribution
from typing import Any

from matplotlib import font_manager, patheffects

HALO: list[patheffects.AbstractPathEffect] = [patheffects.withStroke(linewidth=2, foreground="white")]
# Of a character that no font has, in ems.
_UNKNOWN_WIDTH = 1.2


@cache
def lettering() -> dict[str, Any]:
    """Keywords for any text. It may be Japanese, and a user's dollar signs are not mathematics."""
    # Importing the package would change the font of every other figure in the user's program.
    font = distribution("matplotlib-fontja").locate_file("matplotlib_fontja/fonts/ipaexg.ttf")
    font_manager.fontManager.addfont(str(font))
    return {"fontfamily": ["DejaVu Sans", "IPAexGothic"], "parse_math": False}


@lru_cache(4096)
def ems(character: str) -> float:
    """How far it moves the next character along."""
    for family in lettering()["fontfamily"]:
        font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties(family=[family])))
        if font.get_char_index(ord(character)):
            font.set_size(100, 72)
            return float(font.load_char(ord(character)).linearHoriAdvance) / 65536 / 100
    return _UNKNOWN_WIDTH


@contextmanager
def any_script() -> Iterator[None]:
    """A name may be in a script that neither font has."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        yield


def wrapped(text: str, width: int, most: int) -> list[str]:
    """Lines in which a Japanese character counts as two. Such text has no spaces to break at."""
    lines, used = [""], 0
    for character in text:
        used += 2 if unicodedata.east_asian_width(character) in "WF" else 1
        if used > width or (character == " " and used > width - 12):
            lines.append("")
            used = 0
        lines[-1] += character
    return [line.strip() for line in lines[: most - 1]] + [
        line.strip() + "…" * (len(lines) > most) for line in lines[most - 1 : most]
    ]
