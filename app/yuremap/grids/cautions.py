"""A grid stores its cautions as English text. Those that Yuremap wrote are known again by their words."""

import re
from functools import reduce

from yuremap.grids.tags import ALSO
from yuremap.ground.background import doubt_warnings
from yuremap.messages import Message, as_message, say


def cautions_of(grid: str, stored: str | None) -> tuple[Message, ...]:
    """The warning for a grid's tag, if it has one. The maker's own words stay as they are."""
    if not stored:
        return ()
    parts = [_recognised(text) for text in stored.split(ALSO)]
    text = reduce(lambda first, second: say("grid_cautions_joined", first=first, second=second), parts)
    if say("ground_is_invented") in parts:
        return (say("grid_synthetic", grid=grid, text=text),)
    return (say("grid_caution", grid=grid, text=text),)


def _recognised(text: str) -> Message:
    count = re.match(r"[0-9][0-9,]{0,20}", text)
    known = [
        say("ground_is_invented"),
        say("grid_from_terrain"),
        say("grid_from_terrain_and_boreholes"),
        *(say("grid_from_constant", avs30=number) for number in re.findall(r"taken as (\S+) m/s", text)),
        *(doubt_warnings(int(count[0].replace(",", ""))).values() if count else ()),
    ]
    return next((each for each in known if each.en == text), as_message(text))
