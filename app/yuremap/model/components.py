"""Which of a station's channels is vertical, and the peak that its components give.

Columns, rows, ShakeMap's channels, packets and waveforms all follow these two rules.
"""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

# As a header or a cell spells them, in lower case and without punctuation.
HORIZONTAL_WORDS = "ns|ew|h1|h2|南北|東西|north(?:south)?|east(?:west)?"
VERTICAL_WORDS = "ud|updown|vertical|上下|鉛直|垂直"
VECTOR_WORDS = "(?:[23]成分)?合成|vector"

_VERTICAL = re.compile(rf"(?:{VERTICAL_WORDS}|up|dwn|down|ver|vert|vrt|[uvz])\d?(?:動|成分|方向)*")
_HORIZONTAL = re.compile(rf"(?:{HORIZONTAL_WORDS}|水平|[nexylth])\d?(?:動|成分|方向)*|[a-z]{{2}}[ne]")
# SEED's code, perhaps between a location and a suffix. A place that ends in Z has more to its name.
_SEED_VERTICAL = re.compile(r"(?:\S*[-._:]|\d+ ?)?[a-z][a-z\d]?z(?:[-._: ]\S{0,2}|\d\d?)?")
# One word that no place is called: ACCZ, SM1Z, HNNZ.
_CODED_VERTICAL = re.compile(r"(?:(?:acc|vel|dis|comp|chan|dir|pg|fba)\w*|\w*\d\w*|e?[^\Waeiou]{1,4})z")
_AGREEMENT = 0.05
# A sensor that lies deeper is in a borehole.
SURFACE_M = 10.0


@dataclass(frozen=True)
class Directions:
    vertical: frozenset[str]
    # What the file states is impossible, so the names decided.
    contradicted: bool = False
    # They are numbered 1, 2 and 3, and nothing says which is the vertical.
    undecided: bool = False


def dips_vertically(dip: float | None) -> bool | None:
    """From the degrees below the horizontal, if they are stated."""
    return None if dip is None else 45 < abs(dip) < 135


def _spelled(name: str) -> str:
    return unicodedata.normalize("NFKC", name[:80]).lower().strip(" .")


def named_vertical(name: str) -> bool | None:
    """What a channel's name alone suggests, if anything.

    >>> [named_vertical(n) for n in ("01.HNZ", "V2", "KiK U-D", "上下動", "N-S", "ACCZ", "Jerez", "HN3")]
    [True, True, True, True, False, True, None, None]
    """
    text = _spelled(name)
    words = re.findall(r"[^\W_]+", re.sub(r"\bu-d", "ud", text))
    candidates = ["".join(words), *words[-1:], *words[:1] * (len(words) == 2 and "," not in text)]
    if (
        _SEED_VERTICAL.fullmatch(text)
        or _CODED_VERTICAL.fullmatch(text)
        or any(map(_VERTICAL.fullmatch, candidates))
    ):
        return True
    return False if any(map(_HORIZONTAL.fullmatch, candidates)) else None


def directions(stated: Mapping[str, bool | None]) -> Directions:
    """Sort one station's channels, given by name with whether the file states that each is vertical."""
    names = {_spelled(name) for name in stated}

    def guess(name: str) -> bool:
        text = _spelled(name)
        # HNV is vertical beside HNL and HNT.
        partners = {"z": "nexy12", "v": "nelt", "u": "ne"}.get(text[-1:], "")
        return bool(named_vertical(name)) or any(text[:-1] + letter in names for letter in partners)

    guessed = frozenset(filter(guess, stated))
    vertical = frozenset(name for name, says in stated.items() if (name in guessed if says is None else says))
    # Software fills in one dip for every channel when it knows none.
    if len(stated) >= 3 and len(vertical) in (0, len(stated)) and 0 < len(guessed) < len(stated):
        return Directions(guessed, contradicted=True)
    unsettled = {_spelled(name) for name, says in stated.items() if says is None}
    numbered = any({name[:-1] + digit for digit in "123"} <= unsettled for name in unsettled)
    return Directions(vertical, undecided=numbered and not vertical)


def agree(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=_AGREEMENT)


def peak(
    horizontals: Sequence[float], stated: float | None = None, vertical: float = 0.0
) -> tuple[float, bool]:
    """The larger horizontal, and whether a peak that is `stated` beside the components disagrees.

    A stated peak is lowered only if both horizontals are there, and it may be their sum or the vertical.

    >>> peak([-300, 120]), peak([120], 400), peak([300, 200], 350), peak([300, 200], 900)
    ((300, False), (400, True), (300, True), (900, True))
    """
    largest = max(map(abs, horizontals), default=0.0)
    if stated is None or (horizontals and agree(largest, abs(stated))):
        return largest, False
    if not horizontals:
        return stated, False
    explained = len(horizontals) > 1 and abs(stated) <= math.hypot(*horizontals, vertical) * (1 + _AGREEMENT)
    return largest if explained else max(largest, abs(stated)), True
