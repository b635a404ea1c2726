"""Which known station a reporting station is."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from yuremap.model.arrays import Floats, Integers
from yuremap.shaking.rounding import ROUNDINGS, is_rounded

_EARTH_RADIUS_KM = 6371.0
_SAME_SPOT_KM = 0.2


def earth_centred(lon: Floats, lat: Floats) -> Floats:
    """Rows of x, y and z in km, in which nearby distances are true anywhere."""
    east, north = np.radians(lon), np.radians(lat)
    return _EARTH_RADIUS_KM * np.column_stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )


def _rounding_km(lon: Floats, lat: Floats) -> Floats:
    blur = np.zeros(len(lon))
    for steps, km in ROUNDINGS:
        blur[is_rounded(lon, lat, steps)] = km
    return blur


class Matcher:
    """Matches by id where the position agrees, and then by position where only one pairing is possible."""

    def __init__(self, ids: Sequence[str | None], lon: Floats, lat: Floats) -> None:
        self._ids = ids
        self._tree = KDTree(earth_centred(lon, lat))
        self._blur = _rounding_km(lon, lat)

    def match(self, ids: Sequence[str | None], lon: Floats, lat: Floats) -> Integers:
        """For each station, the index of the known one, or -1."""
        blur, widest = _rounding_km(lon, lat), _SAME_SPOT_KM + 2 * ROUNDINGS[-1][1]
        pairs = KDTree(earth_centred(lon, lat)).sparse_distance_matrix(
            self._tree, widest, output_type="ndarray"
        )
        theirs, ours = blur[pairs["i"]], self._blur[pairs["j"]]
        # One place rounded twice in the same way gives the same position.
        pairs = pairs[pairs["v"] <= _SAME_SPOT_KM + np.where(theirs == ours, 0, theirs + ours)]
        candidates = np.sort(pairs, order="v")[["i", "j"]].tolist()
        matched, taken = np.full(len(ids), -1), set[int]()
        for new, known in candidates:
            if (
                ids[new] is not None
                and ids[new] == self._ids[known]
                and matched[new] < 0
                and known not in taken
            ):
                matched[new] = known
                taken.add(known)
        of_new, of_known = defaultdict(list), defaultdict(list)
        for new, known in candidates:
            if matched[new] < 0 and known not in taken:
                of_new[new].append(known)
                of_known[known].append(new)
        for new, (known, *rivals) in of_new.items():
            if not rivals and len(of_known[known]) == 1:
                matched[new] = known
        return matched
