"""Morikawa and Fujiwara (2013), Models 1 and 2, at the surface.

log A = magnitude term + b r + c - log(r + d 10^(0.5 M)) + Gd + Gs + AI + PH

The magnitude term is a (M - 16)^2 in Model 1 and a M in Model 2. Gd is for deep sediments, Gs for
shallow soil, AI for the anomalous intensity of deep events, and PH for the Philippine Sea slab.
"""

import csv
import math
from collections.abc import Callable
from dataclasses import dataclass
from importlib.resources import files

import numpy as np

from yuremap.gmpe.equation import Equation, absorbed_km
from yuremap.gmpe.volcanic_front import front_distance, subducting_plate
from yuremap.messages import Message, say
from yuremap.model.arrays import Floats, log10
from yuremap.model.measures.jma_intensity import INTENSITY
from yuremap.model.places import AVS30_RANGE, Places
from yuremap.model.source import Source

_SOUTH_WEST_DEPTH_KM = 60.0
_SOUTH_WEST_CAP_KM = 75.0
# The edges of its data. AI is a product of depth and Xvf, so it would run away beyond them.
_DEEPEST_KM = 120
_FARTHEST_KM = 200


def _table(name: str) -> dict[str, dict[str, float]]:
    rows = csv.DictReader((files("yuremap.gmpe") / "tables" / name).read_text().splitlines())
    return {row["measure"]: {k: float(v) for k, v in row.items() if k != "measure"} for row in rows}


@dataclass(frozen=True)
class Model:
    name: str
    table: dict[str, dict[str, float]]
    magnitude_cap: float
    magnitude_term: Callable[[float], float]
    reference_d1400: float

    def level(self, measure: str, source: Source, places: Places, front_km: Floats | None = None) -> Floats:
        """`front_km` is Xvf. It is worked out from the places unless it is given."""
        c, distance = self.table[measure], places.distance
        magnitude = min(source.mw, self.magnitude_cap)
        total = c[f"b_{source.type}"] * absorbed_km(distance)
        total += c["a"] * self.magnitude_term(magnitude) + c[f"c_{source.type}"]
        total -= log10(distance + c["d"] * math.pow(10, 0.5 * magnitude))
        total += c["ps"] * log10(np.clip(places.avs30, AVS30_RANGE[0], c["Vsmax"]) / 350)
        depth = np.maximum(np.nan_to_num(places.site_value("d1400"), nan=self.reference_d1400), c["Dlmin"])
        total += c["pd"] * log10(depth / self.reference_d1400)
        total += self._plate_terms(c, source, places, front_km)
        # The table's row for intensity predicts half of it.
        return 2 * total if measure == INTENSITY.name else total

    @staticmethod
    def _plate_terms(
        c: dict[str, float], source: Source, places: Places, front_km: Floats | None
    ) -> Floats | float:
        plate, depth = subducting_plate(source), min(source.depth_km, _DEEPEST_KM)
        if plate == "philippine_sea" and depth < _SOUTH_WEST_DEPTH_KM:
            return c.get("PH", 0.0) if source.type == "intraslab" else 0.0
        if plate is None or depth <= 30:
            return 0.0
        if front_km is None:
            front_km = front_distance(plate, source.frame, places.x, places.y)
        front_km = np.clip(front_km, -_FARTHEST_KM, _FARTHEST_KM)
        if plate == "pacific":
            return c["gamma_NE"] * (depth - 30) * front_km
        return c.get("gamma_SW", 0.0) * (depth - 30) * np.minimum(front_km, _SOUTH_WEST_CAP_KM)

    def remarks(self, source: Source) -> list[Message]:
        plate = subducting_plate(source)
        if plate is None:
            return (
                [] if source.type == "crustal" else [say("no_anomalous_intensity_term", equation=self.name)]
            )
        lacks_terms = plate == "philippine_sea" and "PH" not in self.table["pgv"]
        return [say("no_philippine_sea_terms", equation=self.name)] if lacks_terms else []

    def equation(self, citation: str) -> Equation:
        return Equation(
            name=self.name,
            citation=citation,
            measures=tuple(self.table),
            level=self.level,
            distances=("rupture",),
            source_values=("mw", "depth_km", "type", "plate"),
            site_values=("avs30", "d1400"),
            # Its peaks may be the horizontal vector's. That is unconfirmed, so they are taken as they are.
            component="larger_horizontal",
            magnitude_range=(5.5, 9.1),
            max_depth_km=_DEEPEST_KM,
            max_distance_km=_FARTHEST_KM,
            remarks=self.remarks,
        )


MODEL_1 = Model("morikawa_fujiwara_2013", _table("mf2013_model_1.csv"), 8.2, lambda m: (m - 16) ** 2, 300.0)
MODEL_2 = Model("morikawa_fujiwara_2013_model_2", _table("mf2013_model_2.csv"), 8.1, lambda m: m, 250.0)
EQUATION = MODEL_1.equation("Morikawa and Fujiwara (2013), Model 1")
MODEL_2_EQUATION = MODEL_2.equation("Morikawa and Fujiwara (2013), Model 2")
