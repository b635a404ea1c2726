"""An equation of Ikemoto's form whose coefficients `yuremap learn` fitted."""

import numpy as np

from yuremap.gmpe.equation import Equation
from yuremap.gmpe.ikemoto_2008 import Coefficients
from yuremap.messages import Message, say
from yuremap.model.arrays import Floats
from yuremap.model.measures import MEASURES
from yuremap.model.measures.peaks import PGV
from yuremap.model.places import Places
from yuremap.model.source import Source
from yuremap.model.terms import TermSet

_REGION_KM = 200.0


def learned_equation(terms: TermSet) -> Equation | None:
    fitted = {name: each.regression for name, each in terms.measures.items() if each.regression is not None}
    if not fitted:
        return None
    if scales := [name for name in fitted if MEASURES[name].pgv_stand_in]:
        fitted.setdefault(PGV.name, fitted[scales[0]])

    def level(measure: str, source: Source, places: Places) -> Floats:
        fit = fitted[measure]
        # Small events say little of c1, so the curve is not followed nearer than any record.
        distance = np.maximum(places.distance, fit.min_distance_km)
        log_a = Coefficients(fit.a, fit.b + fit.to_base, fit.c1, fit.k).log_amplitude(source.mj, distance)
        stand_in = MEASURES[measure].pgv_stand_in
        return stand_in.base_from_log_pgv(log_a) if stand_in else log_a

    def remarks(source: Source) -> list[Message]:
        away = source.frame.distance(*np.array([(event.lon, event.lat) for event in terms.events]).T).min()
        elsewhere = (
            [say("event_far_from_learned_ones", equation=terms.label, km=away)] if away > _REGION_KM else []
        )
        return elsewhere + [say("equation_synthetic", equation=terms.label)] * terms.synthetic

    widest = max(fitted.values(), key=lambda fit: fit.magnitude_range[1])
    return Equation(
        name=terms.label,
        citation=f"Two-stage regression (Ikemoto et al. 2008) on {len(terms.events):,} past events",
        measures=tuple(fitted),
        level=level,
        distances=("rupture",),
        source_values=("mj",),
        site_values=(),
        component="larger_horizontal",
        magnitude_range=widest.magnitude_range,
        max_depth_km=widest.max_depth_km,
        max_distance_km=widest.max_distance_km,
        remarks=remarks,
        region=None,
    )
