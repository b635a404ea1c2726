"""Positions in the coordinate system that the user names."""

import re
from functools import lru_cache

from yuremap.formats.values.datum import from_tokyo_datum
from yuremap.messages import UnusableError, say
from yuremap.model.text import quoted

_TOKYO = 4301
# Surveys run a little past the edge of their zone.
_MARGIN_DEGREES = 2.0


class InputSystem:
    def __init__(self, code: int) -> None:
        from pyproj import CRS, Transformer

        crs = CRS.from_epsg(code)
        if crs.geodetic_crs is None or crs.is_geocentric:
            raise ValueError(f"EPSG:{code} gives no position on a map")
        self.name, self.is_projected, self._area = f"EPSG:{code}", crs.is_projected, crs.area_of_use
        # As in Japan's plane rectangular systems.
        self.x_is_north = any(axis.abbrev == "X" and axis.direction == "north" for axis in crs.axis_info)
        self._on_tokyo = crs.geodetic_crs.to_epsg() == _TOKYO
        self._transformer = Transformer.from_crs(crs, _TOKYO if self._on_tokyo else 4326, always_xy=True)

    def to_degrees(self, east: float, north: float) -> tuple[float, float]:
        lon, lat = self._transformer.transform(east, north)
        west, south, far_east, far_north = self._area.bounds if self._area else (-180, -90, 180, 90)
        width = (far_east - west) % 360 or 360
        is_within = (lon - west + _MARGIN_DEGREES) % 360 <= width + 2 * _MARGIN_DEGREES
        if not (is_within and south - _MARGIN_DEGREES <= lat <= far_north + _MARGIN_DEGREES):
            raise UnusableError(say("position_outside_system", crs=self.name))
        return from_tokyo_datum(lon, lat) if self._on_tokyo else (lon, lat)


@lru_cache(maxsize=16)
def input_system(name: str) -> InputSystem:
    """Only a code is taken, since PROJ's other spellings can name files."""
    from pyproj.exceptions import ProjError

    code = re.fullmatch(r"(?:epsg:?\s*)?([0-9]{4,6})", name.strip().lower())
    try:
        return InputSystem(int(code[1]) if code else 0)
    except ProjError:
        raise ValueError(f"{quoted(name)} is not a known EPSG code, such as EPSG:6677") from None
