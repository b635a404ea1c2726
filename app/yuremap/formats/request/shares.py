"""What `yuremap asperities` wrote, read back for a simulation."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from yuremap.formats.files.folders import load
from yuremap.messages import Message, stored_warnings
from yuremap.model.errors import InputError, Problem
from yuremap.model.fields import Latitude, Longitude, Number, Value
from yuremap.model.request import parse
from yuremap.settings import Settings
from yuremap.source.simulation import Shares
from yuremap.source.subfaults import MAX_SUBFAULTS


class _Subfault(Value):
    lon: Longitude
    lat: Latitude
    depth_km: Number
    share: Number = Field(ge=0, le=1)


class _Result(Value):
    rupture_velocity_km_s: Number
    subfaults: tuple[_Subfault, ...] = Field(min_length=1, max_length=MAX_SUBFAULTS)
    warning_details: tuple[dict[str, Any], ...] = ()


def read_shares(given: Path | Mapping[str, Any], settings: Settings, notes: list[Message]) -> Shares:
    """The inversion's critical warnings hold for whatever is made from it."""
    value = load(given, settings.max_bytes).json() if isinstance(given, Path) else given
    result = parse(_Result, value, "asperities")
    rows = np.array([(each.lon, each.lat, each.depth_km, each.share) for each in result.subfaults])
    if not rows[:, 3].any():
        raise InputError(Problem("asperities.subfaults", "has no share above 0"))
    earlier = stored_warnings({"warning_details": result.warning_details})
    notes += [warning for warning in earlier if warning.level == "critical"]
    return Shares("asperities", result.rupture_velocity_km_s, rows)
