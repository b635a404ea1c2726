"""The answer for a list of places as GeoJSON features, worst first."""

from collections.abc import Iterator

from pydantic_core import from_json, to_json
from shapely.geometry import mapping

from yuremap.model.assets import Assets
from yuremap.products.site_list import json_rows
from yuremap.shaking.exposure.answer import Answer
from yuremap.shaking.report import Json


def geometry_of(assets: Assets, index: int) -> Json | None:
    """None for an entry that could not be read."""
    if index in assets.shapes:
        return dict(mapping(assets.shapes[index]))
    if index in assets.problems:
        return None
    lon, lat = float(assets.lon[index]), float(assets.lat[index])
    return {"type": "Point", "coordinates": [lon - 360 * round(lon / 360), lat]}


def geojson_features(answer: Answer) -> Iterator[bytes]:
    """Between commas, in parts. Each one's properties are its entry in the JSON answer."""
    order = iter(answer.ranking().tolist())
    for number, part in enumerate(json_rows(answer)):
        features = [
            {"type": "Feature", "geometry": geometry_of(answer.assets, next(order)), "properties": row}
            for row in from_json(b"[" + part.lstrip(b",") + b"]")
        ]
        yield b"," * (number > 0) + to_json(features)[1:-1]
