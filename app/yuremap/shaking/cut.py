"""A list of stations that leaves out all below a class."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from yuremap.messages import Message, say
from yuremap.model.arrays import Floats, Integers, Mask
from yuremap.model.measures.jma_intensity import INTENSITY, JMA_CLASSES
from yuremap.model.places import Places
from yuremap.model.request import Request
from yuremap.shaking.network import Network
from yuremap.shaking.trend import Trend

# Every list of intensities starts here, and the trend allows for that.
_FELT = "1"
# A list looks cut if this many stations, and this share of them, should have read below its lowest class.
_MISSING, _MISSING_SHARE = 5, 0.05
# Instrumental values must also crowd against the class's edge: this share of them, within this of it.
_CROWD_SHARE, _CROWD_WIDTH = 0.12, 0.25
# So many there, with none just under the edge, need no other evidence.
_CROWD = 15


@dataclass(frozen=True)
class Cut:
    """The class that the list starts at, and the register's stations that are not in it."""

    label: str
    ids: tuple[str | None, ...]
    names: tuple[str | None, ...]
    lon: Floats
    lat: Floats
    # NaN where the register has none.
    avs30: Floats
    # It changes whenever these stations do.
    identity: str
    # How many of the register's stations the list does name.
    matched: int

    @property
    def edge(self) -> float:
        return JMA_CLASSES.spans[self.label][0]


@dataclass(frozen=True)
class Unlisted:
    """What became of a cut's stations. Each array has an entry for each of those in the region."""

    cut: Cut
    # Their places in the cut.
    rows: Integers
    places: Places
    # Those that count as below the class, and those that should have been listed. The rest are neither.
    below: Mask
    silent: Mask
    # The intensity and the variance of a record that says the same as "below". Infinite for no record.
    level: Floats
    variance: Floats

    @property
    def binding(self) -> Mask:
        return np.isfinite(self.variance)


def reported_from(request: Request) -> str | None:
    """The option, or else the lowest class that JMA published. None if nothing is known to be left out."""
    published = {station.published_class for station in request.stations}
    label = request.options.reported_from or next((c for c in JMA_CLASSES.labels if c in published), None)
    return None if label == JMA_CLASSES.labels[0] else label


def cut_warnings(
    request: Request, cut: Cut | None, unlisted: Unlisted | None, trend: Trend, network: Network
) -> list[Message]:
    if cut is None:
        label = None if request.options.reported_from else _apparent_cut(trend, network)
        return [say("list_looks_cut", label=label)] if label else []
    if unlisted is not None:
        return []
    if cut.label == _FELT and request.options.reported_from is None:
        return []
    if request.options.method == "sawada2008":
        return [say("cut_list_needs_adaptive", label=cut.label)]
    return [say("cut_list_without_register", label=cut.label)]


def _apparent_cut(trend: Trend, network: Network) -> str | None:
    levels = network.levels(INTENSITY.name)
    held = np.flatnonzero(np.isfinite(levels))
    if len(held) < _CROWD:
        return None
    levels, label = levels[held], JMA_CLASSES.label_of(levels[held].min())
    if JMA_CLASSES.labels.index(label) <= JMA_CLASSES.labels.index(_FELT):
        return None
    edge, expected = JMA_CLASSES.spans[label][0], trend.surface(INTENSITY.name, network.places[held])
    exact = levels[[not network.verdicts[row].classes for row in held]]
    if (crowd := np.count_nonzero(exact < edge + _CROWD_WIDTH)) >= _CROWD:
        return label
    if crowd < _CROWD_SHARE * len(exact):
        return None
    # A cut takes least from the stations where most is expected, so they give the event's bias.
    strongest = expected >= np.quantile(expected, 0.75)
    expected = expected + np.median((levels - expected)[strongest])
    missing = ndtr((edge - expected) / INTENSITY.scatter).sum()
    return label if missing >= max(_MISSING, _MISSING_SHARE * len(held)) else None
