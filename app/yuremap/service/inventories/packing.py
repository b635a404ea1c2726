"""A list of places as it is stored: already read, so that no later change to a reader can alter it."""

import numpy as np
import shapely

from yuremap.messages import as_message
from yuremap.model.assets import Assets
from yuremap.shaking.report import Json

_FORMAT = 1
_NUMBERS = ("lon", "lat", "avs30")


def packed(assets: Assets) -> Json:
    return {
        "format": _FORMAT,
        "rows": assets.rows,
        "ids": assets.ids,
        "names": assets.names,
        "properties": assets.properties,
        **{name: getattr(assets, name).tolist() for name in _NUMBERS},
        "shapes": [[index, shape.wkb_hex] for index, shape in assets.shapes.items()],
        "problems": [[index, problem.details] for index, problem in assets.problems.items()],
        "notes": [note.details for note in assets.notes],
    }


def unpacked(content: Json) -> Assets:
    lon, lat, avs30 = (np.array(content[name], dtype=float) for name in _NUMBERS)
    shapes = {index: shapely.from_wkb(text) for index, text in content["shapes"]}
    problems = {index: as_message(details) for index, details in content["problems"]}
    labels = content["rows"], content["ids"], content["names"], content["properties"]
    return Assets(*labels, lon, lat, avs30, shapes, problems, [*map(as_message, content["notes"])])
